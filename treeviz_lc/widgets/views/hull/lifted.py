"""The Lifted view: the hull's growth with a height at each tree. Its top is the tent (the paper's section 4.2)."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.hulls.outline import outline
from treeviz_lc.hulls.skeletons.step import Skeleton
from treeviz_lc.plotting.charts import Chart, Series
from treeviz_lc.plotting.colours import BLUE, GREEN, GREY, ORANGE
from treeviz_lc.plotting.densities import N_BANDS, density_artist
from treeviz_lc.plotting.scene import Dots, Drawing, Probe
from treeviz_lc.space.operations import axis_places
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.background.engine import Task, Work
from treeviz_lc.widgets.model.background.results import Fitted
from treeviz_lc.widgets.model.background.worker import Job
from treeviz_lc.widgets.model.navigation import navigator_of
from treeviz_lc.widgets.model.settings import HULL_STAGE
from treeviz_lc.widgets.model.state import NO_TEST, State
from treeviz_lc.widgets.model.tasks import fitting
from treeviz_lc.widgets.views.hull import view
from treeviz_lc.widgets.views.hull.layers import draw_moment, some_of
from treeviz_lc.widgets.views.hull.player import PLAYER, play_on
from treeviz_lc.widgets.views.hull.story import Growth, hull_so_far, moment_of
from treeviz_lc.widgets.views.view import Control, Frame, setting

#: Leaves room to raise a pole of a flat tent.
_LEAST_SPAN_BY_HAND = 3.0


def _grow_lifted(work: Work) -> Task:
    now = work.now
    if now.lift == "hand":
        yield from view.grow(now, now.points, now.heights)
    elif (scores := work.results[Fitted].scores) is None:
        yield Growth(obstacle="There is no fit to take heights from: add trees, or set heights by hand.")
    else:
        is_supported = np.isfinite(scores)
        yield from view.grow(now, now.points[is_supported], scores[is_supported].round(3))  # the rest is noise


def _section_of(step: Skeleton, axis: int) -> Floats:
    """Give a skeleton's points over one axis and the origin, as rows of (length, height)."""
    axes, lengths = axis_places(step.points)
    return np.column_stack([lengths, step.heights])[(axes == axis) | (lengths == 0)]


def _axis_of(frame: Frame) -> int:
    return min(frame.state.section, len(frame.naming.axes) - 1)


def _lengths_along(points: Sample, axis: int) -> Floats:
    """Give each tree's length of one edge, which is 0 if it lacks that edge."""
    return (points.coords * (points.space.cell_axes()[points.cells] == axis)).sum(axis=1)


def _section_chart(frame: Frame) -> Chart:
    axis = _axis_of(frame)
    chart = Chart(f"Heights over the axis {frame.naming.axes[axis]}", "length", "height")
    if (moment := moment_of(frame)) is None:
        return chart._replace(message="The Lifted view fills this chart.")
    step, before, _, _, cause, told = moment
    series = []
    trees = frame.results[Growth].steps[0]
    along = _lengths_along(trees.points, axis)
    beside = some_of(np.flatnonzero((along > 0) & (axis_places(trees.points)[0] != axis)), 200)
    if len(beside):
        series.append(Series("dots", along[beside], trees.heights[beside], GREY, "trees beside it"))
    now = hull_so_far(moment, [*told, *cause.rows]) if cause else step
    for shown, colour in ((now, ORANGE if before else BLUE), (before, BLUE)):
        if shown is not None and len(section := _section_of(shown, axis)):
            corners = outline(section)
            lengths, heights = section[np.append(corners, corners[0])].T
            series += [Series("area", lengths, heights, colour), Series("dots", lengths[1:], heights[1:], colour)]
    return chart._replace(series=tuple(series), message="No tree has this edge, so the hull does not reach it.")


def _origin_chart(frame: Frame) -> Chart:
    growth = frame.results[Growth]
    series = []
    for steps, colour, label in ((growth.exact, GREEN, "exact"), (growth.steps, BLUE, frame.state.origin)):
        tops = {step.index: step.origin_range[1] for step in steps if step.origin_range}
        if tops:
            series.append(Series("curve", list(tops), list(tops.values()), colour, label if growth.exact else ""))
    moment = moment_of(frame)
    if moment is not None and moment.step.origin_range is not None:
        series.append(Series("dots", [moment.step.index], moment.step.origin_range[1:], ORANGE, is_emphasised=True))
    message = "The hull never reaches the origin." if moment else "The Lifted view fills this chart."
    return Chart("Height over the origin", "iteration i", "height", tuple(series), message, has_whole_x=True)


def _scale(frame: Frame, poles: Floats) -> tuple[float, float]:
    """Give the lowest height of the colour scale, and its span. It holds still while a pole is dragged."""
    least = _LEAST_SPAN_BY_HAND if frame.state.lift == "hand" else 0.0
    if not (frame.state.dragging and least and "pole scale" in frame.memory):
        frame.memory["pole scale"] = None, (float(poles.min()), max(float(np.ptp(poles)), least) or 1.0)
    return frame.memory["pole scale"][1]


def _lift_selected(state: State, _: Frame, height: float) -> None:
    state.set_heights(np.where(np.isin(np.arange(len(state.points)), state.selection), height, state.heights))


def _height_look(frame: Frame) -> dict[str, Any]:
    state = frame.state
    value = float(state.heights[state.selection[0]]) if state.selection else 0.0
    return {"shown": state.lift == "hand", "disabled": not state.selection, "value": value, "step": 0.25}


def _axis_look(frame: Frame) -> dict[str, Any]:
    return {"options": tuple((name, axis) for axis, name in enumerate(frame.naming.axes)), "value": _axis_of(frame)}


class LiftedView(view.StoryView):
    name = "lifted"
    tip = "The same growth with a height at each tree: the tent"
    charts: ClassVar = {"section": _section_chart, "origin": _origin_chart}
    controls = (
        *PLAYER,
        setting(
            "choice",
            "lift",
            "Heights",
            "Take each tree's height from the fitted log-density, or drag or type it",
            lambda _: {"options": (("from the fit", "fit"), ("by hand", "hand"))},
            **NO_TEST,
        ),
        Control("number", "Height", "The height of the selected trees", _lift_selected, _height_look),
        setting("choice", "section", "Axis", "The axis that the chart cuts along", _axis_look),
    )

    def enter(self, state: State) -> None:
        if state.board not in ("tent", "line"):
            state.show_board("tent")
        points = state.points
        busiest = max(np.unique(points.space.cell_axes()), key=lambda axis: _lengths_along(points, axis).sum())
        section = state.section if _lengths_along(points, state.section).any() else int(busiest)
        state.change(**navigator_of(points.space).showing_all(state, points), section=section, stage=HULL_STAGE, beat=0)

    def leave(self, state: State) -> None:
        super().leave(state)
        if state.board == "tent":
            state.show_board(navigator_of(state.points.space).boards[0])

    def work(self, work: Work) -> Job:
        now = work.now
        inputs = (now.revision, now.origin, now.lift, now.visit)
        if now.lift == "hand":
            yield from work.run(_grow_lifted, *inputs)
        for count, pause in enumerate(fitting.fit_density(work)):
            if now.lift == "fit" and count == 0:  # something to see during a drag
                next(work.run(_grow_lifted, *inputs, work.results[Fitted].fit), None)
            yield pause
        if now.lift == "fit":
            yield from work.run(_grow_lifted, *inputs, work.results[Fitted].fit)
        yield from fitting.sum_up(work)
        yield from play_on(work)

    def draw(self, frame: Frame) -> Drawing:
        moment = moment_of(frame)
        if moment is None or len(moment.step.points) == 0:
            return Drawing()
        poles = frame.results[Growth].steps[0].heights
        low, span = _scale(frame, poles)
        levels = tuple(np.linspace(low, low + span, N_BANDS + 1).tolist())
        artist = density_artist(frame.points.space, levels, frame.state.extent)
        # The roof is raised after a string has been seen to pass over it.
        key = (moment, artist.extent, levels)
        shown = frame.keep("top", key, lambda: hull_so_far(moment, moment.told) if moment.cause else moment.step)
        top = shown.upper
        roof = frame.keep("lifted", key, lambda: artist.tent(top) + artist.roof(top))
        drawing = draw_moment(frame, moment)
        has_all = len(poles) == len(frame.points)
        return replace(
            drawing,
            layers=(*(layer for layer in roof if layer.on == "raised"), *drawing.layers),
            dots=Dots(heights=poles, are_poles=True, can_lift=frame.state.lift == "hand") if has_all else Dots(),
            levels=levels if frame.state.board in ("tent", "line") else (),
            height_range=(levels[0] - span / 4, levels[-1]),
            height_name="height",
            probes=(Probe("top of the hull", top.facets),),
        )

    def side(self, frame: Frame) -> tuple[str, ...]:
        return "map", "section", "origin"

    def click_mark(self, state: State, frame: Frame, number: int) -> None:
        super().click_mark(state, frame, number)
        if (moment := moment_of(frame)) is not None and state.marked is not None:
            axis = int(axis_places(moment.step.points[state.marked])[0][0])
            state.change(section=state.section if axis < 0 else axis)
