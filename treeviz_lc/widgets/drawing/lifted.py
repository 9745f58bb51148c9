"""The lifted hull: its cross-section over one axis, and the tent over the flat quadrants, seen in three dimensions."""

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.outline import outline
from treeviz_lc.hulls.skeleton_step import Skeleton
from treeviz_lc.space.petersen import CLADES, STRIP_DIRECTIONS, strip_frames
from treeviz_lc.space.samples import axis_places
from treeviz_lc.widgets.drawing.chart import Chart, padded
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.drawing.scene import (
    BLACK,
    BLUE,
    MUTED,
    ORANGE,
    RULE,
    WASH,
    WHITE,
    Scene,
    segments,
    tint,
    viridis,
)
from treeviz_lc.widgets.drawing.skeleton_layers import NEW_AREA, OLD_AREA, some_of
from treeviz_lc.widgets.model.state import CROSSING_STAGE, HULL_STAGE, KEEPING_STAGE

_SHADES, _MOST_POLES = 16, 60


def _section(step: Skeleton, axis: int) -> tuple[Ints, Floats]:
    """Give a skeleton's points over one axis and the origin: their rows, and their (length, height)."""
    axes, lengths = axis_places(step.points)
    rows = np.flatnonzero((axes == axis) | (lengths == 0))
    return rows, np.column_stack([lengths[rows], step.heights[rows]])


def draw_section(scene: Scene, frame: Frame) -> None:
    """Draw the crossings over the chosen axis, and their hull."""
    step, before, axis, stage = frame.step, frame.step_before, frame.state.section, frame.stage
    scene.title(f"Heights over the axis {frame.clade(CLADES[axis])}")
    if step is None:
        return
    final = _section(frame.results.skeletons[-1], axis)[1]
    if len(final) == 0:
        scene.message("The hull does not reach this axis.")
        return
    x_range = (0, 1.1 * final[:, 0].max() or frame.state.reach)
    chart = Chart(scene, (42, 20, scene.width - 10, scene.height - 24), x_range, padded(final[:, 1]))
    chart.axes()
    for shown, fill, stroke in [(step, NEW_AREA, ORANGE)] * (stage >= KEEPING_STAGE) + [(before, OLD_AREA, BLUE)]:
        if shown is not None and len(xy := _section(shown, axis)[1]):
            x, y = xy[np.resize(corners := outline(xy), len(corners) + 1)].T
            chart.area(x, y, fill)
            chart.line(x, y, stroke, 1.5)
    crossings = step.crossings
    if stage in (CROSSING_STAGE, KEEPING_STAGE, HULL_STAGE):
        rows = some_of(np.flatnonzero(crossings.axes == axis), 400)
        chart.dots(crossings.lengths[rows], crossings.heights[rows], ORANGE if stage == CROSSING_STAGE else RULE, 2)
    rows, xy = _section(step, axis)
    is_new = (step.born[rows] == step.index) & (step.index > 0)
    chart.dots_at(xy[step.born[rows] == 0], WHITE, 3.5, stroke=BLACK)
    chart.dots_at(xy[~is_new & (step.born[rows] > 0)], BLUE, 3.5, "diamond", BLACK)
    chart.dots_at(xy[is_new & ((xy[:, 0] == 0) | (stage >= KEEPING_STAGE))], ORANGE, 4, "diamond", BLACK)


def draw_tent(scene: Scene, frame: Frame) -> None:
    """Draw the top of the lifted hull over the three flat quadrants."""
    scene.title("The tent over them")
    scene.text(scene.width - 4, scene.height - 9, "drag to turn", MUTED, 10, "end")
    state, step = frame.state, frame.step if frame.stage == HULL_STAGE else frame.step_before
    if step is None or len(step.points) == 0:
        return
    heights = frame.results.skeletons[0].heights
    low, span = heights.min(), float(np.ptp(heights)) or 1.0
    frames = strip_frames(tuple(state.strip))
    placed = [(step.points.in_cell(cell), matrix) for cell, matrix in frames]
    rows = np.concatenate([found for (found, _), _ in placed])
    corners = np.column_stack([np.concatenate([xy @ matrix for (_, xy), matrix in placed]), step.heights[rows]])
    # The floor is cut to the sample, so that the tent fills the panel.
    first = frame.results.skeletons[-1].points
    spread = np.concatenate([first.in_cell(cell)[1] @ matrix for cell, matrix in frames])
    room = 0.3 * (abs(spread).max(initial=0.0) or state.reach)
    near, far = spread.min(axis=0, initial=-room), spread.max(axis=0, initial=room)
    middle, reach = (near + far) / 2, float((far - near).max()) / 2
    ends = STRIP_DIRECTIONS * np.where(STRIP_DIRECTIONS > 0, far, -near)
    cos, sin, size = np.cos(state.azimuth), np.sin(state.azimuth), 0.345 * scene.width

    def pixels(xyz: Floats) -> Floats:
        x, y, z = (
            (xyz[..., 0] - middle[0]) / reach,
            (xyz[..., 1] - middle[1]) / reach,
            0.2 + 1.3 * (xyz[..., 2] - low) / span,
        )
        up = (x * sin + y * cos) * np.sin(state.elevation) + (z - 0.6) * np.cos(state.elevation)
        return np.stack([x * cos - y * sin, up], axis=-1) * size + (scene.width / 2, scene.height / 2 - 8)

    def on_floor(xy: Floats) -> Floats:
        return pixels(np.insert(np.asarray(xy, dtype=float), 2, low - span * 0.2 / 1.3, axis=-1))

    scene.path(on_floor(np.array([(0, 0), ends[0], far, (near[0], far[1]), near, ends[3], (0, 0)])), RULE, WASH)
    scene.path(segments(on_floor(np.zeros(2)), on_floor(ends)), MUTED)
    is_sample = step.born[rows] == 0
    if is_sample.sum() <= _MOST_POLES:
        scene.path(segments(on_floor(corners[is_sample, :2]), pixels(corners[is_sample])), RULE)

    facets = step.upper.facets
    lifted = np.concatenate(
        [
            np.dstack([facets.corners[facets.cell == cell] @ matrix, facets.heights[facets.cell == cell]])
            for cell, matrix in frames
        ]
    )
    flat = pixels(lifted)
    u, v = flat[:, 1] - flat[:, 0], flat[:, 2] - flat[:, 0]
    w, z = lifted[:, 1] - lifted[:, 0], lifted[:, 2] - lifted[:, 0]
    faces_us = (u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]) * (w[:, 0] * z[:, 1] - w[:, 1] * z[:, 0]) > 0
    shade = np.rint((lifted[..., 2].mean(axis=1) - low) / span * (_SHADES - 1)).astype(np.int64)
    # Seen from above, a concave tent hides only its own far side, and higher parts hide lower ones.
    for side, level in sorted(set(zip(faces_us.tolist(), shade.tolist(), strict=True))):
        triangles = (
            flat[(faces_us == side) & (shade == level)][:, [0, 1, 2, 0, 0]] * np.array([1, 1, 1, 1, np.nan])[:, None]
        )
        scene.path(triangles, tint(WHITE, 0.5), viridis(level / (_SHADES - 1)), 0.6)
    if len(rows) <= _MOST_POLES:
        for axis, direction in zip(state.strip, STRIP_DIRECTIONS, strict=True):
            profile = step.upper.profiles[axis]
            scene.path(pixels(np.column_stack([profile[:, :1] * direction, profile[:, 1]])), ORANGE, width=1.5)
        scene.markers(pixels(corners[~is_sample]), 3, ORANGE, shape="diamond")
        scene.markers(pixels(corners[is_sample]), 3.5, WHITE)
    for axis, (x, y) in zip(state.strip, on_floor(ends + 0.16 * reach * STRIP_DIRECTIONS), strict=True):
        scene.text(x, y, frame.clade(CLADES[axis]), size=10, bold=True)
