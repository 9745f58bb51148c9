"""The Choose K button: its search on a thread of its own, its answer, its chart and its words."""

from dataclasses import dataclass
from typing import Any, ClassVar

from treeviz_lc.estimators.mixture.cross_validation import CountChoice, choice_steps
from treeviz_lc.estimators.mixture.em import start_seeds
from treeviz_lc.hulls.existence import distinct_sample, why_no_mle
from treeviz_lc.plotting.charts import Chart, Series
from treeviz_lc.plotting.colours import INK, ORANGE
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.background.engine import Work
from treeviz_lc.widgets.model.background.findings import Drafts, Frame, Inputs, Task
from treeviz_lc.widgets.model.background.worker import Job
from treeviz_lc.widgets.model.document import shares_of
from treeviz_lc.widgets.model.settings import ViewSettings
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.views.clusters.em_run import Mixing, start_of, started_afresh
from treeviz_lc.widgets.views.view import Control


@dataclass(frozen=True)
class Choosing(ViewSettings):
    """Whether a search has been asked for, and has been neither finished nor cancelled nor outdated."""

    part: ClassVar = "activity"
    is_about_trees: ClassVar = True
    is_choosing: bool = False


@dataclass(frozen=True)
class Chosen(ViewSettings):
    """What the last search found. It is slow, so a save keeps it."""

    part: ClassVar = "document"
    is_about_trees: ClassVar = True
    count_choice: CountChoice | None = None


def chosen_count(state: State) -> int | None:
    """Give the K that was chosen for these trees, if any was."""
    choice = state[Chosen].count_choice
    return None if choice is None else choice.count


def _search(points: Sample, bends: bool, seed: int) -> Drafts[CountChoice]:
    distinct, weights = distinct_sample(points, shares_of(points))
    if reason := why_no_mle(distinct, weights):
        return CountChoice(obstacle=reason)
    shown = CountChoice()
    for choice in choice_steps(distinct, weights, start_seeds(seed, 1)[0], bend=bends):
        yield None if choice == shown else choice
        shown = choice
    return shown


def _inputs(frame: Frame) -> Inputs | None:
    state = frame.state
    return (state.points, state.document.bends, start_of(state)[1]) if state[Choosing].is_choosing else None


_SEARCH: Task[CountChoice] = Task(_search, _inputs, is_slow=True)


def _answered(state: State, choice: CountChoice) -> State:
    state = state.with_record(Choosing()).with_record(Chosen(choice))
    if choice.obstacle or choice.count == state[Mixing].n_clusters:
        return state
    return started_afresh(state.with_settings(Mixing, n_clusters=choice.count))


def choose_count(work: Work) -> Job:
    """Search if that was asked for, and then let EM play with the K that was chosen."""
    yield from work.run(_SEARCH)
    if (choice := work.frame.final(_SEARCH)) is not None:
        work.perform(lambda frame: _answered(frame.state, choice))


def choice_in(frame: Frame) -> CountChoice | None:
    """Give the search on the trees as they are now, if one is running or has ended."""
    if frame.state[Choosing].is_choosing:
        return frame.current(_SEARCH) or CountChoice()
    return frame.state[Chosen].count_choice


def score_chart(frame: Frame) -> Chart:
    """Chart each K's score, and mark the one that is chosen."""
    chart = Chart("Held-out score", "K", "score", has_whole_x=True)
    if (choice := choice_in(frame)) is None:
        return chart._replace(message="Press Choose K in the Clusters view.")
    is_final = not frame.state[Choosing].is_choosing
    if not (scores := choice.scores):
        return chart._replace(message=choice.reason if is_final else "Scoring one cluster…")
    series = [Series("curve", list(scores), list(scores.values()), INK)]
    if is_final and choice.count in scores:
        series.append(Series("dots", [choice.count], [scores[choice.count]], ORANGE, "chosen", is_emphasised=True))
    return chart._replace(series=tuple(series))


def choice_words(frame: Frame) -> list[str]:
    """Say how far the search has got, or what it found."""
    if (choice := choice_in(frame)) is None:
        return []
    if frame.state[Choosing].is_choosing:
        return [f"Choosing K: scoring K = {len(choice.candidates) + 1} on held-out trees…"]
    return [choice.reason]


def _press(frame: Frame, _: None) -> State:
    return frame.state.with_record(Choosing(not frame.state[Choosing].is_choosing)).with_activity(playing=False)


def _look(frame: Frame) -> dict[str, Any]:
    words = "Cancel" if frame.state[Choosing].is_choosing else "Choose K"
    return {"description": words, "disabled": len(frame.points) == 0}


CHOOSE_BUTTON = Control("button", "Choose K", "Score each number of clusters on held-out trees", _press, _look)
