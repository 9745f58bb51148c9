"""The panels that show T4 itself: the Petersen map, the flat view and the atlas."""

import numpy as np

from treeviz_lc.space.petersen import CLADES, ORTHANTS, STRIP_DIRECTIONS
from treeviz_lc.widgets.drawing import layers, paths, skeleton_layers
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.drawing.marks import draw_trees
from treeviz_lc.widgets.drawing.scene import (
    CLEAR,
    GREEN,
    INK,
    MUTED,
    PAPER,
    RED,
    RULE,
    SKY,
    WASH,
    Scene,
    number,
    percent,
    segments,
    shortened,
    text_width,
    ticks,
    tint,
)
from treeviz_lc.widgets.drawing.surfaces import Atlas, Flat, PetersenMap, Surface
from treeviz_lc.widgets.model.state import FIT_VIEWS, HULL_VIEWS

_LABEL_SHIFTS = ((0, 13), (-4, 15), (-6, -14), (6, -14), (4, 15), (19, 2), (2, 14), (-19, 1), (19, 1), (-2, 14))


def _draw_content(scene: Scene, frame: Frame, surface: Surface, *, kde: bool = False) -> None:
    """Draw what the view is about, under the trees."""
    view, has_area = frame.state.view, not isinstance(surface, PetersenMap)
    if view in HULL_VIEWS:
        skeleton_layers.draw_hull(scene, frame, surface)
    elif has_area:
        (layers.draw_components if view == "clusters" else layers.draw_kde if kde else layers.draw_fit)(
            scene, frame, surface
        )
        layers.draw_truth(scene, frame, surface)
    if has_area and not kde and (view in FIT_VIEWS or "existence" in frame.state.layers):
        layers.draw_whiskers(scene, frame, surface)


def _draw_over(scene: Scene, frame: Frame, surface: Surface) -> None:
    if frame.state.view in HULL_VIEWS:
        skeleton_layers.draw_stage(scene, frame, surface)
    draw_trees(scene, frame, surface)
    if frame.state.view == "geodesic":
        layers.draw_geodesics(scene, frame, surface)


def _masses(frame: Frame) -> list[float] | None:
    density = frame.results.density
    if density is None or frame.state.view not in FIT_VIEWS:
        return None
    return frame.keep("masses", density, lambda: density.tent.cell_masses().tolist())


def draw_map(scene: Scene, frame: Frame, surface: PetersenMap) -> None:
    """Draw the Petersen graph, with each edge as thick as its topology is probable."""
    scene.title("Map of the 15 topologies")
    ends = surface.vertices[ORTHANTS]
    scene.path(segments(*ends[frame.state.flat_cells].transpose(1, 0, 2)), tint(SKY, 0.28), width=22)
    scene.path(segments(ends[:, 0], ends[:, 1]), RULE)
    if (masses := _masses(frame)) and frame.state.view != "geodesic":
        across = (ends[:, 1] - ends[:, 0])[:, ::-1] * (1, -1)
        across *= (10 * np.sqrt(masses) / np.hypot(*across.T))[:, None].clip(max=0.16)
        bars = ends[:, [0, 1, 1, 0, 0, 0]] + across[:, None] * np.array([1, 1, -1, -1, 1, np.nan])[:, None]
        scene.path(bars, fill=tint(GREEN, 0.6))
    _draw_content(scene, frame, surface)
    scene.markers(surface.vertices, 2.2, INK, CLEAR, "disc")
    scene.markers(surface.origin, 3, RULE, CLEAR, "plus")
    _draw_over(scene, frame, surface)
    for axis, (x, y) in enumerate(surface.vertices):
        label = frame.clade(CLADES[axis])
        if len(label) <= 3:
            scene.text(x + _LABEL_SHIFTS[axis][0], y + _LABEL_SHIFTS[axis][1], label, size=10, bold=True)
            continue
        half = text_width(label, 9) / 2 + 1  # too wide to stand between the edges, so it gets a backing
        x, y = float(np.clip(x, half, scene.width - half)), y + (13 if y > surface.origin[1] else -14)
        y += 10 * (axis in (1, 4))
        scene.box(x - half, y - 6, x + half, y + 6, fill=PAPER)
        scene.text(x, y, label, size=9)
    scene.text(scene.width / 2, 22, "Vertices are clades; edges are topologies.", MUTED, 10)
    scene.text(scene.width / 2, 9, "Near on this map is not always near in T4.", MUTED, 10)


def tab_boxes(frame: Frame, surface: Flat) -> list[tuple[float, float, float, float]]:
    """Give the box of each axis's label."""
    boxes = []
    for place, (x, y) in enumerate(surface.tabs()):
        width = text_width(frame.clade(CLADES[frame.state.strip[place]])) + 22
        left = min((x - width - 2, x + 4, x + 2, x + 4)[place], surface.high[0] - width)
        boxes.append((left, y - 8, left + width, y + 8))
    return boxes


def _draw_axes(scene: Scene, frame: Frame, surface: Flat) -> None:
    state, (left, bottom), (right, top) = frame.state, surface.low, surface.high
    far = state.extent * surface.scale
    rays = segments(surface.origin, surface.origin + STRIP_DIRECTIONS * far)
    scene.path(paths.clipped(rays, (left, bottom), (right, top), filled=False)[0], MUTED)
    x, y = np.clip(surface.origin, surface.low, surface.high)
    # Lengths are marked along an outer axis, where the missing quadrant leaves room.
    for value in ticks(
        max(left - surface.origin[0], 0) / surface.scale,
        (right - 12 - surface.origin[0]) / surface.scale,
        3 if right - x > 130 else 2,
    ):
        if value > 0 and y > bottom + 14:
            place = surface.origin[0] + value * surface.scale
            scene.path([(place, y), (place, y - 4)], MUTED)
            scene.text(place, y - 11, number(value), MUTED, 10)
    if right - x > 60 and y - bottom > 85:
        is_roomy = right - x > 120 and y - bottom > 120
        hint = (
            ("No quadrant lies here.", "Click a clade to turn", "to its other quadrants.")
            if is_roomy
            else ("no quadrant", "lies here")
        )
        for line, text in enumerate(hint):
            scene.text((x + right) / 2 + 2, (y + bottom) / 2 + 8 * is_roomy - 4 - 13 * line, text, MUTED, 10)
    if right - x < 40 or y <= bottom + 14:  # the marks are out of view
        length = float(ticks(0, state.reach / 1.5, 1)[-1] or ticks(0, state.reach / 1.5, 3)[-1])
        scene.path([(right - 8 - length * surface.scale, bottom + 8), (right - 8, bottom + 8)], RED, width=2)
        scene.text(right - 8, bottom + 18, number(length), RED, 10, "end")


def _draw_colour_bar(scene: Scene, frame: Frame, left: float) -> None:
    levels = frame.results.levels
    if not levels or (frame.results.density is None and frame.state.view != "compare"):
        return
    edges = np.linspace(24, scene.height - 56, len(levels))
    for band, colour in enumerate(layers.band_colours(frame)):
        scene.box(left, edges[band], left + 10, edges[band + 1] + 0.5, fill=colour)
    for level, y in list(zip(levels, edges, strict=True))[2::2]:
        scene.text(left + 13, y, number(level, 4), MUTED, 10, "start")
    scene.text(left + 13, edges[0] + 2, "lower", MUTED, 10, "start")
    scene.text(left, scene.height - 29, "log-", MUTED, 10, "start")
    scene.text(left, scene.height - 41, "density", MUTED, 10, "start")


def draw_flat(scene: Scene, frame: Frame, surface: Flat, *, kde: bool = False) -> None:
    """Draw three quadrants at true scale."""
    state = frame.state
    scene.title(
        "Kernel estimate" if kde else "Log-concave MLE" if state.view == "compare" else "Three quadrants, laid flat"
    )
    far = 2 * state.extent
    square = np.array([(0, 0), (far, 0), (far, far), (0, far)])
    scene.path(
        surface.trace(paths.gather([(cell, square) for cell in state.flat_cells], closed=True), filled=True), fill=WASH
    )
    _draw_content(scene, frame, surface, kde=kde)
    _draw_axes(scene, frame, surface)
    _draw_over(scene, frame, surface)
    for axis, box in zip(state.strip, tab_boxes(frame, surface), strict=True):
        scene.box(*box, RULE, PAPER)
        scene.text(box[0] + 4, box[1] + 8, f"{frame.clade(CLADES[axis])} ↻", anchor="start")
    if hidden := len(surface.unclipped(frame.points)[0]) - len(surface.place(frame.points)[0]):
        scene.text(surface.high[0], scene.height - 9, f"{hidden} beyond the view", MUTED, 10, "end")
    if state.view in FIT_VIEWS and scene.width - surface.high[0] > 40:
        _draw_colour_bar(scene, frame, surface.high[0] + 7)
    elif state.view in HULL_VIEWS and scene.width - surface.high[0] > 40:
        for line, (colour, word) in enumerate(((skeleton_layers.NEW_AREA, "new"), (skeleton_layers.OLD_AREA, "old"))):
            y, x = scene.height - 32 - 18 * line, surface.high[0] + 7
            scene.box(x, y - 5, x + 10, y + 5, fill=colour)
            scene.text(x + 14, y, word, MUTED, 10, "start")


def draw_kde_flat(scene: Scene, frame: Frame, surface: Flat) -> None:
    """Draw the same quadrants with the kernel estimate."""
    draw_flat(scene, frame, surface, kde=True)


def draw_atlas(scene: Scene, frame: Frame, surface: Atlas, *, kde: bool = False) -> None:
    """Draw every quadrant small, with its clades under it and its probability over it."""
    state, side = frame.state, surface.side
    square = np.array([(0, 0), (side, 0), (side, side), (0, side), (0, 0), (np.nan, np.nan)])
    scene.path(surface.corners[:, None] + square, fill=WASH)
    _draw_content(scene, frame, surface, kde=kde)
    scene.path(surface.corners[state.flat_cells, None] + square * (side + 4) / side - 2, SKY, width=2)
    _draw_over(scene, frame, surface)
    if kde:
        scene.text(4, 14, "The kernel estimate in the same quadrants. It is nowhere 0.", MUTED, 10, "start")
    else:
        _label_atlas(scene, frame, surface)


def _label_atlas(scene: Scene, frame: Frame, surface: Atlas) -> None:
    masses, verdict = _masses(frame), frame.results.verdict
    cases = verdict.cases if verdict and "existence" in frame.state.layers else ()
    for cell, (x, y) in enumerate(np.add(surface.corners, (surface.side / 2, 0))):
        for axis, arrow, drop in zip(ORTHANTS[cell], "→↑", (9, 20), strict=True):
            if len(label := frame.clade(CLADES[axis])) <= 3:
                scene.text(x, y - drop, f"{label} {arrow}", MUTED, 10)
            else:
                scene.text(x, y - drop, shortened(label.replace("+", "·"), surface.pitch, 8), MUTED, 8)
        case, mass = cases[cell] if cases else "", masses[cell] if masses else None
        if case == "none":
            text, colour = "whisker" if "b" in cases else "no area", RED
        else:
            text = f"{f'({case})' if case else ''} {'' if mass is None else percent(mass)}".strip()
            colour = INK if case == "b" or mass else MUTED
        scene.text(x, y + surface.side + 10, text, colour, 10, bold=True)


def draw_kde_atlas(scene: Scene, frame: Frame, surface: Atlas) -> None:
    """Draw the same atlas with the kernel estimate."""
    draw_atlas(scene, frame, surface, kde=True)
