"""The Hull view: the skeletons Sᵢ and hulls Hᵢ, one geodesic at a time (the paper's section 4.2).

The modules beside it hold its parts, which the Lifted view shares.
"""

from typing import ClassVar

from treeviz_lc._types import Floats
from treeviz_lc.hulls.skeletons.iteration import find_obstacle, grow_skeletons
from treeviz_lc.plotting.charts import Chart, Series
from treeviz_lc.plotting.colours import BLUE, ORANGE
from treeviz_lc.plotting.scene import Drawing
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.background.engine import Task, Work
from treeviz_lc.widgets.model.background.worker import Job
from treeviz_lc.widgets.model.navigation import navigator_of
from treeviz_lc.widgets.model.settings import HULL_STAGE, End
from treeviz_lc.widgets.model.state import NO_TEST, State
from treeviz_lc.widgets.views.hull.captions import describe
from treeviz_lc.widgets.views.hull.layers import draw_moment
from treeviz_lc.widgets.views.hull.pairs import pick_end, pick_place
from treeviz_lc.widgets.views.hull.player import PLAYER, play_on
from treeviz_lc.widgets.views.hull.story import (
    Growth,
    finished_iteration,
    marked_cause,
    moment_of,
    towards_chords,
    whole_story,
)
from treeviz_lc.widgets.views.view import Caption, Control, Frame, View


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


def _growth_chart(frame: Frame) -> Chart:
    measure = frame.points.space.measure
    chart = Chart(f"{measure.capitalize()} of Hᵢ", "iteration i", measure, has_whole_x=True, starts_at_zero=True)
    if moment_of(frame) is None:
        return chart._replace(message="The Hull and Lifted views fill this chart.")
    finished = finished_iteration(frame)
    areas = [step.area for step in frame.results[Growth].steps[: finished + 1]]  # later ones would tell the ending
    now = Series("dots", [finished], [areas[finished]], ORANGE, is_emphasised=True)
    return chart._replace(series=(Series("curve", range(len(areas)), areas, BLUE), now))


class StoryView(View):
    """What Hull and Lifted share: the story, its player, and the test of two points."""

    controls: ClassVar[tuple[Control, ...]] = PLAYER

    def leave(self, state: State) -> None:
        state.change(**NO_TEST | navigator_of(state.points.space).back_to_bulk(state))

    def say(self, frame: Frame) -> Caption:
        return describe(frame)

    def recording(self, frame: Frame) -> list[Frame]:
        return whole_story(frame)

    def adds_on_click(self, frame: Frame) -> bool:
        return frame.state.pair_test != "picked"

    def click_tree(self, state: State, row: int) -> None:
        if state.pair_test == "picked":
            pick_end(state, End(state.points[row]))

    def click_place(self, state: State, frame: Frame, tree: Sample) -> None:
        if state.pair_test == "picked":
            pick_place(state, frame, tree)

    def click_mark(self, state: State, frame: Frame, number: int) -> None:
        moment = moment_of(frame)
        if moment is None or not (made := marked_cause(frame, moment, number)):
            return
        if state.pair_test == "picked":
            pick_end(state, End(moment.step.points[number], float(moment.step.heights[number])))
        else:
            state.change(**NO_TEST | towards_chords(state, made[0].chords) | {"marked": number, "playing": False})


class HullView(StoryView):
    name = "hull"
    tip = "Watch the convex hull grow, one geodesic at a time"
    charts: ClassVar = {"growth": _growth_chart}

    def enter(self, state: State) -> None:
        # A hull is made by the outermost trees, so none may be left out of view.
        state.change(**navigator_of(state.points.space).showing_all(state, state.points), stage=HULL_STAGE, beat=0)

    def work(self, work: Work) -> Job:
        yield from work.run(_grow_plain, work.now.revision, work.now.origin, work.now.visit)
        yield from super().work(work)
        yield from play_on(work)

    def draw(self, frame: Frame) -> Drawing:
        moment = moment_of(frame)
        return Drawing() if moment is None else draw_moment(frame, moment)

    def side(self, frame: Frame) -> tuple[str, ...]:
        return "map", "tree", "growth"
