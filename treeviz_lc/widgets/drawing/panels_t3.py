"""The panels that show T3: the star of legs, two legs opened into a line, and the density on each leg."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.hulls.tent_shape import TentShape
from treeviz_lc.widgets.drawing.chart import Chart
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.drawing.marks import draw_trees
from treeviz_lc.widgets.drawing.scene import (
    BLACK,
    BLUE,
    CLUSTER_COLOURS,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    RED,
    RULE,
    SKY,
    WHITE,
    Scene,
    percent,
    segments,
    tint,
)
from treeviz_lc.widgets.drawing.surfaces_t3 import LegRow, OpenedLine, Rays, Star
from treeviz_lc.widgets.drawing.tree import draw_branches
from treeviz_lc.widgets.model.results import Sheet


class Curve(NamedTuple):
    """A log-density to plot."""

    name: str
    colour: str
    on_leg: Callable[[int], Floats]  # rows of (length, log-density)
    is_filled: bool


def _tent_curve(name: str, colour: str, tent: TentShape, extent: float, shift: float = 0.0) -> Curve:
    def on_leg(leg: int) -> Floats:
        knots, heights = tent.profiles[leg].T
        if len(knots) < 2:
            return np.empty((0, 2))
        grid = np.linspace(0, extent, 121)
        lengths = np.union1d(knots, grid[(grid > knots[0]) & (grid < knots[-1])])
        rows = np.column_stack([lengths, np.interp(lengths, knots, heights) + shift])
        return np.concatenate([np.reshape([knots[0], -np.inf] * bool(knots[0]), (-1, 2)), rows, [(knots[-1], -np.inf)]])

    return Curve(name, colour, on_leg, True)


def _sheet_curve(name: str, colour: str, sheet: Sheet) -> Curve:
    return Curve(name, colour, lambda leg: np.column_stack([sheet.ticks, sheet.values[leg]]), False)


def _curves(frame: Frame, surface: Rays) -> list[Curve]:
    state, results, curves = frame.state, frame.results, []
    if state.view != "clusters" and results.density is not None:
        curves.append(_tent_curve("MLE", BLUE, results.density.tent, surface.extent))
    if frame.clustering and (mixture := frame.clustering.mixture).name != "start":
        for part, weight, colour in zip(mixture.components, mixture.proportions, CLUSTER_COLOURS, strict=False):
            curves.append(_tent_curve("", colour, part.tent, surface.extent, np.log(weight)))
    if state.view == "compare" and results.kde_sheet is not None:
        curves.append(_sheet_curve("KDE", GREEN, results.kde_sheet))
    if "truth" in state.layers and results.truth_sheet is not None:
        curves.append(_sheet_curve("truth", RED, results.truth_sheet))
    return curves


def _peak(frame: Frame, curves: list[Curve]) -> float:
    """Give the log-density at the top of every plot. It holds still during a drag."""
    legs = range(frame.points.space.n_cells)
    top = max((curve.on_leg(leg)[:, 1].max(initial=-np.inf) for curve in curves for leg in legs), default=0.0)
    return frame.steady("peak", float(top) if np.isfinite(top) else 0.0)


def leg_name(frame: Frame, leg: int) -> str:
    """Name a leg by its clade."""
    return frame.clade(frame.points.space.clades(leg)[0]) if frame.points.space.has_trees else f"leg {leg}"


def draw_star(scene: Scene, frame: Frame, surface: Star) -> None:
    """Draw the legs with their trees, each as wide as the density along it."""
    scene.title("T3: one leg for each topology" if frame.points.space.has_trees else f"{surface.n_legs} legs")
    tips, curves = surface.starts + surface.spans, _curves(frame, surface)
    scene.path(segments(surface.starts[frame.state.legs], tips[frame.state.legs]), tint(SKY, 0.28), width=10)
    peak = _peak(frame, curves)
    for curve in (curve for curve in curves if curve.is_filled):
        for leg in surface.shown:
            rows = curve.on_leg(leg)
            lengths, scores = rows[rows[:, 0] <= surface.extent].T
            middle = surface.pixels(np.full(len(lengths), leg), lengths)
            across = np.outer(np.exp(np.minimum(scores - peak, 0.5)), surface.spans[leg, ::-1] * (0.2, -0.2))
            scene.path(np.concatenate([middle + across, (middle - across)[::-1]]), fill=tint(curve.colour, 0.45))
    scene.path(segments(surface.starts, tips), MUTED, width=1.5)
    for leg, (x, y) in enumerate(tips):
        if frame.points.space.has_trees:
            left, bottom = ((x + 26, y - 6), (x - 32, y - 66), (x - 58, y - 66))[leg]
            draw_branches(
                scene, frame.points.like([leg], [0.5]), (left, bottom, left + 90, bottom + 30), 1.0, lengths=False
            )
        x, y = tips[leg] + 0.14 * surface.spans[leg] if leg == 0 or not frame.points.space.has_trees else (x, y - 16)
        scene.text(np.clip(x, 26, scene.width - 26), y, leg_name(frame, leg), bold=True)
    draw_trees(scene, frame, surface)


def origin_pair(frame: Frame) -> list[tuple[int, float, float]]:
    """Give the two knots whose chord sets the origin's height, as (leg, length, height); none if it stands above."""
    density = frame.results.density
    if density is None or frame.state.view == "clusters":
        return []
    tent = density.tent
    firsts = [
        (leg, *profile[1]) for leg, profile in enumerate(tent.profiles) if len(profile) > 1 and profile[0, 0] == 0
    ]
    slopes = sorted(((height - tent.origin_height) / length, leg, length, height) for leg, length, height in firsts)
    if len(slopes) < 2:
        return []
    rise, fall = slopes[-1][0], slopes[-2][0]
    is_tight = abs(rise + (2 if density.settings.bend else 1) * fall) <= 1e-6 * (abs(rise) + 1 / frame.state.reach)
    # Two legs often fall alike, and then the one that is on show is the one to name.
    ties = [row for row in slopes[:-1] if abs(row[0] - fall) <= 1e-6 * (abs(fall) + 1 / frame.state.reach)]
    partner = next((row for row in ties if row[1] in frame.state.legs), slopes[-2])
    return [slopes[-1][1:], partner[1:]] if is_tight else []


def draw_line(scene: Scene, frame: Frame, surface: OpenedLine) -> None:
    """Plot the log-density along two legs, through the origin."""
    state, curves = frame.state, _curves(frame, surface)
    scene.title("Log-density along two legs")
    peak, (left, _, right, _) = _peak(frame, curves), surface.box
    chart = Chart(scene, surface.box, surface.x_range, (peak - 5.5, peak + 0.5))
    chart.axes(unsigned=True, y_ticks=6 if curves else 0)
    chart.line(0, chart.y_range, RULE, 1, dashed=True)
    if "regions" in state.layers and state.view != "clusters":
        for region, name in zip(frame.results.regions, ("50%", "95%"), strict=False):
            chart.line(surface.x_range, region.level, MUTED, 1, dashed=True)
            if region.level > chart.y_range[0]:
                scene.text(left + 4, chart.pixels(0, region.level)[0, 1] + 7, f"{name} region", MUTED, 10, "start")
    for number, curve in enumerate(curves):
        rows = np.concatenate([curve.on_leg(state.legs[0])[::-1] * (-1, 1), curve.on_leg(state.legs[1])])
        chart.line(rows[:, 0], rows[:, 1], curve.colour, 2.5 if curve.is_filled else 1.5, dashed=curve.name == "truth")
        scene.text(
            right - 38 * (len(curves) - 1 - number), scene.height - 9, curve.name, curve.colour, anchor="end", bold=True
        )
    signs = {state.legs[0]: -1, state.legs[1]: 1}
    if state.view != "clusters" and (density := frame.results.density) is not None:
        for leg, sign in signs.items():
            chart.dots_at((density.tent.profiles[leg] * (sign, 1)), WHITE, 2.5, stroke=BLUE)
        pair = [(signs[leg] * length, height) for leg, length, height in origin_pair(frame) if leg in signs]
        if len(pair) == 2:
            chart.line([x for x, _ in pair], [y for _, y in pair], ORANGE, 1.5, dashed=True)
        chart.dots_at(np.reshape(pair, (-1, 2)), ORANGE, 4.5, "diamond", BLACK)
    scene.path([(left, 24), (right, 24)], MUTED, width=1.5)
    scene.text(left, 7, f"← {leg_name(frame, state.legs[0])}", anchor="start", bold=True)
    scene.text(right, 7, f"{leg_name(frame, state.legs[1])} →", anchor="end", bold=True)
    if left + 60 < surface.starts[0, 0] < right - 60:
        scene.text(surface.starts[0, 0], 7, "origin", MUTED, 10)
    draw_trees(scene, frame, surface)


def draw_leg_row(scene: Scene, frame: Frame, surface: LegRow) -> None:
    """Plot the density over each leg, on one scale."""
    curves, density = _curves(frame, surface), frame.results.density
    top = float(np.exp(_peak(frame, curves))) * 1.1
    masses = density.tent.cell_masses() if density is not None and frame.state.view != "clusters" else None
    for leg, (left, bottom) in enumerate(surface.starts):
        right = left + surface.spans[leg, 0]
        chart = Chart(scene, (left, bottom, right, scene.height - 20), (0, surface.extent), (0, top))
        chart.axes(None if surface.n_legs <= 4 else [], y_ticks=3 * (leg == 0 and bool(curves)))
        for curve in curves:
            if len(rows := curve.on_leg(leg)):
                x, y = rows[:, 0], np.exp(rows[:, 1])
                if curve.is_filled:
                    chart.area([x[0], *x, x[-1]], [0, *y, 0], tint(curve.colour, 0.25))
                chart.line(x, y, curve.colour, 1.5, dashed=curve.name == "truth")
        name = ("Density on " if surface.n_legs <= 4 else "") + leg_name(frame, leg)
        scene.text(
            left,
            scene.height - 9,
            name + ("" if masses is None else f": {percent(masses[leg])}"),
            INK,
            11,
            "start",
            True,
        )
    draw_trees(scene, frame, surface)
