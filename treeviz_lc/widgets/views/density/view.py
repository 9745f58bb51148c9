"""The Density view: the log-concave MLE, and what it says about the sample."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from treeviz_lc.estimators.fit import Fit
from treeviz_lc.plotting.charts import Table
from treeviz_lc.plotting.colours import ORANGE
from treeviz_lc.plotting.paths import as_vertices, gather
from treeviz_lc.plotting.scene import Drawing, Layer
from treeviz_lc.widgets.model.background.engine import Work
from treeviz_lc.widgets.model.background.results import Fitted
from treeviz_lc.widgets.model.background.worker import Job
from treeviz_lc.widgets.model.examples import redraw
from treeviz_lc.widgets.model.tasks import checking
from treeviz_lc.widgets.views.density import diagnostics
from treeviz_lc.widgets.views.density.intervals import INTERVALS_BUTTON, interval_chart, shows_intervals
from treeviz_lc.widgets.views.density.sources import SOURCE_TOGGLE, with_sources
from treeviz_lc.widgets.views.fit_layers import FIT_LAYERS, draw_fit, error_chart, fit_tables, shows_errors
from treeviz_lc.widgets.views.view import Caption, Control, Frame, View, setting

_SIZES = (20, 50, 100, 200, 500, 1000, 2000, 5000)


def _size_look(frame: Frame) -> dict[str, Any]:
    # The option for any other size has no number, so that adding trees does not rebuild the list.
    options = (("choose", 0), *((f"{size:,}", size) for size in _SIZES))
    return {
        "shown": shows_errors(frame),
        "options": options,
        "value": len(frame.points) * (len(frame.points) in _SIZES),
    }


#: These are offered wherever the fit is the subject.
FIT_CONTROLS = (
    setting(
        "toggle",
        "bend",
        "Bend",
        "Let the log-density bend upward at the origin, as gene trees do (the paper's class G₀)",
        lambda frame: {"shown": frame.points.space.can_bend},
    ),
    Control(
        "choice",
        "Draw",
        "Draw this many new trees from the true density, and add their error to the chart",
        lambda state, _, size: redraw(state, size, state.seed) if size else None,
        _size_look,
    ),
    Control(
        "button",
        "Redraw",
        "Draw another sample of the same size from the true density",
        lambda state, *_: redraw(state, len(state.points), state.seed + 1),
        lambda frame: {"shown": shows_errors(frame)},
        "random",
    ),
)


def _origin_pair(fit: Fit, frame: Frame) -> list[tuple[int, float, float]]:
    """On three legs, give the two knots that set the origin's height, as (leg, length, height); none if it is free."""
    tent = fit.tent
    legs = enumerate(tent.profiles if frame.points.space.can_bend else ())
    knots = [
        (leg, float(profile[1, 0]), float(profile[1, 1]))
        for leg, profile in legs
        if len(profile) > 1 and profile[0, 0] == 0
    ]
    if len(knots) < 2:
        return []

    def slope(knot: tuple[int, float, float]) -> float:
        return (knot[2] - tent.origin_height) / knot[1]

    def are_equal(first: float, second: float) -> bool:
        return abs(first - second) <= 1e-6 * (abs(first) + 1 / frame.state.extent)

    *others, rising = sorted(knots, key=slope)
    # Two legs often fall alike, and then the one that is on show is the one to name.
    tied = [knot for knot in others if are_equal(slope(knot), slope(others[-1]))]
    falling = next((knot for knot in tied if knot[0] in frame.state.legs), others[-1])
    return [rising, falling] if are_equal(slope(rising), -(2 if fit.settings.bend else 1) * slope(falling)) else []


def _origin_layers(pair: list[tuple[int, float, float]]) -> tuple[Layer, ...]:
    (_, length, height), (_, other_length, other_height) = pair
    over_origin = (height * other_length + other_height * length) / (length + other_length)
    halves = [(leg, as_vertices(np.array([[place], [0.0]]), [top, over_origin])) for leg, place, top in pair]
    label = "knots that set the origin's height"
    knots = gather((leg, half[:1]) for leg, half in halves)
    return (
        Layer("line", gather(halves), ORANGE, size=1.3, dashed=True, on="raised"),
        Layer("mark", knots, ORANGE, size=1.3, symbol="diamond", on="raised", label=label),
    )


class DensityView(View):
    name = "density"
    tip = "The most likely log-concave density for these trees"
    layers = FIT_LAYERS
    charts: ClassVar = {"errors": error_chart, "intervals": interval_chart}
    controls = (*FIT_CONTROLS, SOURCE_TOGGLE, INTERVALS_BUTTON, *diagnostics.REMEDY_CONTROLS)

    def work(self, work: Work) -> Job:
        yield from super().work(work)
        yield from checking.examine_fit(work)

    def draw(self, frame: Frame) -> Drawing:
        drawing = draw_fit(frame)
        drawing = replace(drawing, dots=with_sources(frame, diagnostics.with_outliers(frame, drawing.dots)))
        fit = frame.results[Fitted].fit
        pair = _origin_pair(fit, frame) if fit and frame.state.shows_density else []
        return replace(drawing, layers=drawing.layers + _origin_layers(pair)) if pair else drawing

    def say(self, frame: Frame) -> Caption:
        fitted = frame.results[Fitted]
        if not frame.state.shows_density:
            return Caption("Each dot is a tree.")
        if fitted.verdict is not None and fitted.verdict.status == "unbounded":
            return Caption(fitted.verdict.reason, is_warning=True)
        if failure := diagnostics.failure_caption(frame, fitted.fit):
            return failure
        if fitted.verdict is not None and fitted.verdict.status == "exists":
            return Caption("The hull has a whisker, a part with no area, but it is short enough for the MLE to exist.")
        if fitted.verdict is not None and "existence" in frame.state.layers:
            return Caption("The paper's theorem guarantees the MLE: each topology is in its case (a), (b) or (c).")
        meaning = "dot is a tree, and the colour is their fitted density."
        text = f"Each {meaning}"
        hint = "Drag a dot across an axis and watch its tree change."
        if frame.state.board == "whole":
            text = f"This is the space of all trees with four tips, with a sheet for each shape: each {meaning}"
            hint = "Drag a dot, or turn the space."
        if frame.state.is_locked:
            hint = "Point at a dot to see its tree."
            if len(frame.state.branches) == 1:
                hint += " For gene flow, see Symmetry: the fit and its check are not about that."
        return Caption(text, diagnostics.suspects_hint(frame) or hint)

    def side(self, frame: Frame) -> tuple[str, ...]:
        if shows_intervals(frame) and frame.state.shows_numbers:
            return "map", "intervals"
        return "map", "tree", "errors" if shows_errors(frame) else "answers"

    def tables(self, frame: Frame) -> list[Table]:
        return fit_tables(frame)
