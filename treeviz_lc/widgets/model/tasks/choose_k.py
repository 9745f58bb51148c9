"""Choosing the number of clusters, on a thread of its own."""

from dataclasses import dataclass, field

from treeviz_lc.estimators.mixture.cross_validation import CountChoice, choice_steps
from treeviz_lc.estimators.mixture.em import start_seeds
from treeviz_lc.hulls.existence import distinct_sample, why_no_mle
from treeviz_lc.widgets.model.background.engine import Work, shares_of
from treeviz_lc.widgets.model.background.threaded_task import Findings
from treeviz_lc.widgets.model.background.worker import Job
from treeviz_lc.widgets.model.state import State


@dataclass(frozen=True, eq=False)
class Scored:
    """The search for the best K on the trees of one edit, as far as it has got."""

    edit: tuple[int, bool] | None = None
    choice: CountChoice = field(default_factory=CountChoice)
    is_final: bool = False


def _search(now: State, _: None) -> Findings:
    distinct, weights = distinct_sample(now.points, shares_of(now.points))
    if reason := why_no_mle(distinct, weights):
        yield Scored(now.edit, CountChoice(obstacle=reason), is_final=True)
        return
    shown = Scored(now.edit)
    yield shown
    (rng,) = start_seeds(now.seed, 1)
    for choice in choice_steps(distinct, weights, rng, bend=now.bends):
        if choice != shown.choice:
            shown = Scored(now.edit, choice)
        yield shown
    yield Scored(now.edit, shown.choice, is_final=True)


def is_choosing(state: State) -> bool:
    """Say whether a search has been asked for, and has been neither finished nor cancelled nor outdated."""
    return state.choosing == state.edit


def choose_count(work: Work) -> Job:
    """Search if that was asked for, and then let EM play with the best K."""
    if not is_choosing(work.now):
        return
    yield from work.run_threaded(_search, None, lambda state: (state.edit, state.choosing, state.seed))
    scored = work.results[Scored]
    if scored.is_final and scored.edit == work.now.edit:
        best = {} if scored.choice.obstacle else {"n_clusters": scored.choice.count, "playing": True}
        work.change(choosing=(), **best)
