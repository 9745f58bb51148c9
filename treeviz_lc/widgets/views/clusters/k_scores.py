"""The Clusters view's Choose K button, its chart of the scores, and its words."""

from typing import Any

from treeviz_lc.estimators.mixture.cross_validation import far_cluster_cautions
from treeviz_lc.estimators.mixture.em import Stage
from treeviz_lc.hulls.existence import distinct_sample
from treeviz_lc.plotting.charts import Chart, Series
from treeviz_lc.plotting.colours import INK, ORANGE
from treeviz_lc.widgets.model.background.engine import shares_of
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.tasks.choose_k import Scored, is_choosing
from treeviz_lc.widgets.views.view import Control, Frame


def scored_in(frame: Frame) -> Scored | None:
    """Give the search on the trees as they are now, if one is running or has ended."""
    scored = frame.results[Scored]
    is_current = scored.edit == frame.state.edit
    if is_choosing(frame.state):
        return scored if is_current else Scored()
    return scored if is_current and scored.is_final else None


def score_chart(frame: Frame) -> Chart:
    """Chart each K's score, and mark the one that is chosen."""
    chart = Chart("Held-out score", "K", "score", has_whole_x=True)
    if (scored := scored_in(frame)) is None:
        return chart._replace(message="Press Choose K in the Clusters view.")
    choice = scored.choice
    if not (scores := choice.scores):
        return chart._replace(message=choice.reason if scored.is_final else "Scoring one cluster…")
    series = [Series("curve", list(scores), list(scores.values()), INK)]
    if scored.is_final:
        series.append(Series("dots", [choice.count], [scores[choice.count]], ORANGE, "best", is_emphasised=True))
    return chart._replace(series=tuple(series))


def choice_words(frame: Frame) -> list[str]:
    """Say how far the search has got, or what it found."""
    if (scored := scored_in(frame)) is None:
        return []
    if scored.is_final:
        return [scored.choice.reason]
    return [f"Choosing K: scoring K = {len(scored.choice.candidates) + 1} on held-out trees…"]


def far_cluster_words(frame: Frame, stage: Stage) -> list[str]:
    """Say if a cluster of a finished run is only a few far trees."""

    def find() -> list[str]:
        distinct, weights = distinct_sample(frame.points, shares_of(frame.points))
        return far_cluster_cautions(stage, weights) if distinct == stage.points else []

    return frame.keep("far clusters", (stage, frame.state.revision), find) if stage.converged else []


def _press(state: State, *_: object) -> None:
    if is_choosing(state):
        state.change(choosing=())
    else:
        state.change(choosing=state.edit, playing=False)


def _look(frame: Frame) -> dict[str, Any]:
    return {"description": "Cancel" if is_choosing(frame.state) else "Choose K", "disabled": len(frame.points) == 0}


CHOOSE_BUTTON = Control("button", "Choose K", "Score each number of clusters on held-out trees", _press, _look)
