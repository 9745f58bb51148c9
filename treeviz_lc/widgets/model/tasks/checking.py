"""Whether to believe a fit: the check, the suspects and the intervals, each on a thread of its own."""

from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from treeviz_lc.estimators.fit import Fit
from treeviz_lc.estimators.mixture.em import Stage
from treeviz_lc.inference.check import FitCheck, check_steps
from treeviz_lc.inference.intervals import N_RESAMPLES, interval_steps
from treeviz_lc.inference.outliers import Suspects, find_suspects
from treeviz_lc.inference.remedies import MOST_TREES, Remedy, remedy_steps
from treeviz_lc.inference.topology_table import TopologyTable
from treeviz_lc.widgets.model.background.engine import Work, shares_of
from treeviz_lc.widgets.model.background.results import Fitted
from treeviz_lc.widgets.model.background.threaded_task import Findings
from treeviz_lc.widgets.model.background.worker import Job
from treeviz_lc.widgets.model.state import State

#: Progress is shown once in so many resamples, since each showing is a whole frame.
_PROGRESS_STEP = 5


@dataclass(frozen=True, eq=False)
class Screened:
    """The suspects among the trees of one edit."""

    revision: int = -1
    suspects: Suspects = Suspects()  # noqa: RUF009 - it is immutable


@dataclass(frozen=True, eq=False)
class Checked:
    """The check of one model against the trees of one edit."""

    model: Fit | Stage | None = None
    edit: tuple[int, bool] | None = None
    result: FitCheck | None = None


@dataclass(frozen=True, eq=False)
class Remedied:
    """What the search for a remedy found, for the trees of one edit."""

    edit: tuple[int, bool] | None = None
    remedy: Remedy | None = None


@dataclass(frozen=True, eq=False)
class Resampled:
    """The intervals for one edit, or how far they have got, or why there are none."""

    edit: tuple[int, bool] | None = None
    n_done: int = 0
    table: TopologyTable | None = None
    obstacle: str = ""


def _find_suspects(now: State, _: None) -> Findings:
    if (weights := shares_of(now.points)).any():
        yield Screened(now.revision, find_suspects(now.points, weights))


def _check(now: State, model: Fit | Stage) -> Findings:
    result = yield from check_steps(model, now.points, shares_of(now.points), np.random.default_rng(now.seed))
    yield Checked(model, now.edit, result)


def _search(now: State, _: Fit) -> Findings:
    remedy = yield from remedy_steps(now.points, shares_of(now.points), bends=now.bends, seed=now.seed)
    yield Remedied(now.edit, remedy)


def _resample(now: State, fit: Fit) -> Findings:
    yield Resampled(now.edit)
    rng = np.random.default_rng(now.seed)
    try:
        with closing(interval_steps(fit, now.points, shares_of(now.points), rng)) as steps:
            for step in steps:
                if isinstance(step, TopologyTable):
                    yield Resampled(now.edit, N_RESAMPLES, step)
                elif step % _PROGRESS_STEP == 0:
                    yield Resampled(now.edit, step)
                else:
                    yield None
    except ValueError as error:  # too few different trees, which only the resamples can show
        yield Resampled(now.edit, obstacle=f"No intervals: {error}.")


def _needs_of_check(state: State) -> tuple[Any, ...]:
    return state.edit, state.seed


def check(work: Work, model: Fit | Stage) -> Job:
    """Check a settled model against the trees, once the pointer has let go."""
    if not work.now.dragging:
        yield from work.run_threaded(_check, model, _needs_of_check)


def examine_fit(work: Work) -> Job:
    """Look for suspects, check the fit, resample if that was asked for, and try remedies if it fails."""
    now = work.now
    if now.dragging:
        return
    yield from work.run_threaded(_find_suspects, None, lambda state: (state.revision,))
    if (fit := work.results[Fitted].fit) is None:
        return
    yield from check(work, fit)
    if now.resampled == now.edit:
        yield from work.run_threaded(_resample, fit, lambda state: (state.edit, state.resampled))
    result = work.results[Checked].result
    if result is not None and not result.passed and len(now.points) <= MOST_TREES:
        yield from work.run_threaded(_search, fit, _needs_of_check)
