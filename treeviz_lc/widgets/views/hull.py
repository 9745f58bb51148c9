"""The Hull view: the skeletons Sᵢ and hulls Hᵢ, stage by stage (the paper's section 4.2).

What was there before an iteration is blue, and what the iteration adds is orange.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import Any, ClassVar, NamedTuple

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.skeleton_step import Skeleton
from treeviz_lc.hulls.skeletons import find_obstacle, grow_skeletons
from treeviz_lc.plotting.charts import Chart, Series
from treeviz_lc.plotting.colours import BLUE, GREY, ORANGE, RED, SKY
from treeviz_lc.plotting.names import counted, indexed, number
from treeviz_lc.plotting.paths import Paths, as_vertices, gather, geodesic_paths, marks_at
from treeviz_lc.plotting.scene import Drawing, Featured, Layer
from treeviz_lc.space.metric import GeodesicPath
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.samples import on_axes
from treeviz_lc.widgets.model.engine import Task, Work
from treeviz_lc.widgets.model.state import CROSSING_STAGE, HULL_STAGE, KEEPING_STAGE, ORIGIN_STAGE, State
from treeviz_lc.widgets.model.worker import Job
from treeviz_lc.widgets.views.fit_layers import mean_layers
from treeviz_lc.widgets.views.view import Caption, Control, Frame, View, play_button, setting

#: Seconds for which Play shows each stage.
_PACE = 2.0
_MOST_CROSSINGS = 600
_MOST_GEODESICS = 60


@dataclass(frozen=True, eq=False)
class Growth:
    """The skeletons so far. `exact` holds those of the exact rule, when `steps` follow the paper's."""

    steps: tuple[Skeleton, ...] = ()
    exact: tuple[Skeleton, ...] = ()
    obstacle: str = ""


class Moment(NamedTuple):
    """The skeleton that is being built or was just finished, the one before it, and how far it has got."""

    step: Skeleton
    before: Skeleton | None
    stage: int
    marked: int | None  # the row of the skeleton point whose making is on show


def moment_of(frame: Frame) -> Moment | None:
    """Find the moment on show."""
    state = frame.state
    steps = frame.results[Growth].steps
    if not steps:
        return None
    step = steps[min(state.iteration, len(steps) - 1)]
    is_marked = state.marked is not None and state.marked < len(step.points) and step.makers[state.marked] is not None
    return Moment(
        step,
        steps[step.index - 1] if step.index else None,
        state.stage if 0 < step.index == state.iteration else HULL_STAGE,
        state.marked if is_marked else None,
    )


def grow(now: State, points: Sample, heights: Floats | None) -> Task:
    """Iterate the skeletons. Nothing is shown before the iteration that the user is looking at."""
    if obstacle := find_obstacle(points):
        yield Growth(obstacle=obstacle)
        return
    found = []
    for step in grow_skeletons(points, heights, "paper" if now.origin == "paper" else "exact"):
        found.append(step)
        if step.index >= now.iteration or step.converged:
            yield Growth(tuple(found))
    if now.origin == "paper":
        yield Growth(tuple(found), tuple(grow_skeletons(points, heights)))


def _grow_plain(work: Work) -> Task:
    return grow(work.now, work.now.points, None)


def _following(state: State, growth: Growth, *, whole: bool) -> dict[str, Any]:
    """Move on by one stage, or to the end of the next iteration. Play stops at the last."""
    last = max(len(growth.steps) - 1, 0)
    iteration = min(state.iteration, last)
    stage = state.stage if 0 < state.iteration <= last else HULL_STAGE
    if stage < HULL_STAGE:
        stage = HULL_STAGE if whole else stage + 1
    elif iteration < last:
        iteration += 1
        stage = HULL_STAGE if whole else ORIGIN_STAGE
    playing = state.playing and (iteration, stage) != (last, HULL_STAGE)
    return {"iteration": iteration, "stage": stage, "marked": None, "playing": playing}


def play_on(work: Work) -> Job:
    """While playing, go on to the next stage after a while."""
    if work.now.playing:
        work.caught_up()
        yield _PACE if work.now.iteration else 0.2
        work.change(**_following(work.now, work.results[Growth], whole=False))


def some_of(rows: Ints, most: int) -> Ints:
    """Thin rows evenly."""
    return rows[:: -(-len(rows) // most) or 1]


def _outline(step: Skeleton) -> Paths:
    return gather((cell, as_vertices(corners)) for cell, corners in enumerate(step.outlines()))


def _making(step: Skeleton, rows: list[int]) -> Paths:
    makers = [trees for row in rows if (trees := step.makers[row]) is not None]
    pairs = ((trees[i], trees[j]) for trees in makers for i, j in combinations(range(len(trees)), 2))
    return geodesic_paths(GeodesicPath(*pair) for pair in pairs)


def _crossing_layers(step: Skeleton, before: Skeleton, stage: int) -> list[Layer]:
    crossings = step.crossings
    if len(crossings) == 0:
        return []
    kept = np.flatnonzero(crossings.kept)
    others = np.flatnonzero(~crossings.kept)
    drawn = some_of(kept, _MOST_GEODESICS)
    marked = some_of(others, _MOST_CROSSINGS)
    if stage == CROSSING_STAGE:
        drawn = np.append(drawn, some_of(others, _MOST_GEODESICS))
        marked = np.append(marked, kept)
    pairs = np.unique(np.sort(crossings.pairs[drawn]), axis=0)
    lines = geodesic_paths(GeodesicPath(before.points[first], before.points[second]) for first, second in pairs)
    places = marks_at(on_axes(step.points, crossings.axes[marked], crossings.lengths[marked]))
    colour, label = (ORANGE, "crossing") if stage == CROSSING_STAGE else (GREY, "discarded crossing")
    return [
        Layer("line", lines, GREY if stage == CROSSING_STAGE else ORANGE, size=0.8, on_map=True, label="geodesic"),
        Layer("mark", places, colour, size=0.6, label=label),
    ]


def skeleton_layers(moment: Moment) -> list[Layer]:
    """Draw the hulls, the skeleton's made points, and the geodesics and crossings of the stage on show."""
    step, before, stage, marked = moment
    layers = []
    if stage == HULL_STAGE:
        colour = ORANGE if before else SKY
        label = f"added by {indexed('H', step.index)}" if before else "H₀"
        layers.append(Layer("area", _outline(step), colour, 0.5, rim=colour, on="both", on_map=True, label=label))
    if before is None:
        return layers
    layers.append(
        Layer("area", _outline(before), SKY, 0.85, rim=BLUE, on="both", on_map=True, label=indexed("H", before.index))
    )
    is_new = (step.born == step.index) & ((step.points.radii == 0) | (stage >= KEEPING_STAGE))
    if stage == ORIGIN_STAGE:
        layers.append(
            Layer("line", _making(step, np.flatnonzero(is_new).tolist()), ORANGE, size=1.8, on="both", on_map=True)
        )
    elif stage < HULL_STAGE:
        layers += _crossing_layers(step, before, stage)
    if marked is not None:
        layers.append(
            Layer(
                "line", _making(step, [marked]), RED, size=2, on="both", on_map=True, label="the geodesic that made it"
            )
        )
    is_old = (step.born > 0) & (step.born < step.index)
    for chosen, colour, label in ((is_old, BLUE, "earlier skeleton point"), (is_new, ORANGE, "new skeleton point")):
        rows = np.flatnonzero(chosen)
        marks = marks_at(step.points[rows], step.heights[rows])
        size = 1.4 if len(step.points) < 40 else 0.9
        layers.append(
            Layer("mark", marks, colour, size=size, symbol="diamond", on="both", label=label, ids=tuple(rows.tolist()))
        )
    return layers


def featured_point(moment: Moment) -> Featured | None:
    """Show the marked skeleton point as a tree."""
    if moment.marked is None:
        return None
    title = f"A point of {indexed('S', int(moment.step.born[moment.marked]))}"
    return Featured(title, moment.step.points[moment.marked], beats_selection=True)


def _origin_sentence(step: Skeleton, is_lifted: bool) -> str:
    if step.origin_range is None:
        return "no path between points of the last hull meets the origin, so the origin is not added."
    makers = [step.makers[row] for row in np.flatnonzero((step.points.radii == 0) & (step.born == step.index))]
    if not makers:
        return "the origin is in the hull already" + (", and its range of heights does not grow." if is_lifted else ".")
    cause = "a cone path passes through it" if len(makers[0] or ()) == 2 else "points of the hull surround it"
    if not is_lifted:
        return f"the origin joins the skeleton, because {cause}."
    low, high = (number(round(value, 12)) for value in step.origin_range)
    return f"over the origin the hull now reaches from {low} to {high}, because {cause}."


def describe_moment(moment: Moment, frame: Frame, *, is_lifted: bool) -> Caption:
    """Say what this stage does."""
    step, before, stage, marked = moment
    measure = frame.points.space.measure
    if marked is not None:
        return Caption(f"This point joined the skeleton in iteration {step.born[marked]}, from the red geodesic.")
    may_fall_short = is_lifted and frame.state.origin == "paper"
    ending = {
        None: "",
        "tolerance": " It grew by less than the tolerance, and is the hull in the limit.",
        "exact": " Another iteration would add nothing" + ("." if may_fall_short else ": this is the convex hull."),
    }[step.converged]
    if before is None:
        text = (
            f"S₀ is the sample, and H₀ its hull within each topology alone: {measure} {number(step.area, 4)}.{ending}"
        )
        return Caption(text, "" if step.converged else "Press Play to join them by geodesics.")
    kept = int(step.crossings.kept.sum())
    crossed = counted(len(step.crossings), "crossing")
    growth = f"The {measure} goes from {number(before.area, 4)} to {number(step.area, 4)}.{ending}"
    sentences = (
        _origin_sentence(step, is_lifted),
        f"geodesics between points of {indexed('S', before.index)} make {crossed} of the axes.",
        f"on each axis only new corners count, so {kept} kept and {len(step.crossings) - kept:,} discarded.",
        f"{indexed('H', step.index)} is the hull of {indexed('S', step.index)} in each topology. {growth}",
    )
    hint = "Click a diamond to see what made it." if stage == HULL_STAGE else ""
    return Caption(f"Iteration {step.index}, stage {stage + 1} of 4: {sentences[stage]}", hint)


def growth_chart(frame: Frame) -> Chart:
    """Chart the hull's area by iteration."""
    measure = frame.points.space.measure
    chart = Chart(f"{measure.capitalize()} of Hᵢ", "iteration i", measure, has_whole_x=True, starts_at_zero=True)
    if (moment := moment_of(frame)) is None:
        return chart._replace(message="The Hull and Lifted views fill this chart.")
    areas = [step.area for step in frame.results[Growth].steps]
    now = Series("dots", [moment.step.index], [moment.step.area], ORANGE, is_emphasised=True)
    return chart._replace(series=(Series("curve", range(len(areas)), areas, BLUE), now))


def _rewind_if_finished(state: State, frame: Frame) -> None:
    if state.iteration >= len(frame.results[Growth].steps) - 1 and state.stage == HULL_STAGE:
        state.change(iteration=0)


def _step(state: State, frame: Frame, _: None) -> None:
    state.change(**_following(state, frame.results[Growth], whole=False) | {"playing": False})


def _slider_look(frame: Frame) -> dict[str, Any]:
    last = max(len(frame.results[Growth].steps) - 1, 1)
    return {"max": last, "value": min(frame.state.iteration, last)}


PLAYER = (
    play_button("Watch the hull grow, or pause", _rewind_if_finished),
    Control("button", "Step", "Go on to the next stage", _step, icon="step-forward"),
    Control(
        "whole slider",
        "Iteration",
        "Jump to the end of an iteration",
        lambda state, _, index: state.change(iteration=index, stage=HULL_STAGE, playing=False, marked=None),
        _slider_look,
    ),
    setting(
        "choice",
        "origin",
        "Origin",
        "How the origin's range is found: exactly, or by the paper's linear programs",
        lambda _: {"options": ("exact", "paper")},
        marked=None,
    ),
)


class HullView(View):
    name = "hull"
    tip = "Watch the convex hull grow, stage by stage"
    charts: ClassVar = {"growth": growth_chart}
    controls = PLAYER

    def work(self, work: Work) -> Job:
        yield from work.run(_grow_plain, work.now.revision, work.now.origin, work.now.visit)
        yield from super().work(work)
        yield from play_on(work)

    def draw(self, frame: Frame) -> Drawing:
        if (moment := moment_of(frame)) is None:
            return Drawing()
        layers = frame.keep("skeleton", moment, lambda: skeleton_layers(moment))
        return Drawing((*layers, *mean_layers(frame)), height_name="", featured=featured_point(moment))

    def say(self, frame: Frame) -> Caption:
        if obstacle := frame.results[Growth].obstacle:
            return Caption(obstacle, is_warning=True)
        moment = moment_of(frame)
        return describe_moment(moment, frame, is_lifted=False) if moment else Caption("Building the skeletons…")

    def side(self, frame: Frame) -> tuple[str, ...]:
        return "map", "tree", "growth"

    def click_mark(self, state: State, frame: Frame, number: int) -> None:
        state.change(marked=number, playing=False)
