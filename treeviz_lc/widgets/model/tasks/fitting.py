"""The work that all views share: the fit, its summary, the mean, and the truth that the trees were drawn from."""

import time
from dataclasses import dataclass, replace

from treeviz_lc.estimators.fit import Fit, fit_steps
from treeviz_lc.estimators.model import DensityModel
from treeviz_lc.estimators.regions import LevelSet
from treeviz_lc.estimators.solvers.iterate import FitSettings
from treeviz_lc.hulls.existence import distinct_sample, judge
from treeviz_lc.inference.summary import FitSummary, regions_of, summarise
from treeviz_lc.plotting.densities import colour_levels, sample_sheet
from treeviz_lc.plotting.scene import Sheet
from treeviz_lc.space.sample import Sample
from treeviz_lc.study.ise import squared_error
from treeviz_lc.widgets.model.background.engine import Task, Work, shares_of
from treeviz_lc.widgets.model.background.results import Fitted
from treeviz_lc.widgets.model.background.worker import Job

#: Seconds of solving before an edit's first picture, and at most between two later ones.
_FIRST_SLICE = 0.004
_LONGEST_SLICE = 0.5
#: A drag shows only first pictures. On a small sample each takes a few steps, so that the fit keeps up with it.
_LEAST_STEPS = 2
_QUICK_SAMPLE = 2000
#: After that first picture the solver rests, to leave the core to the frame that shows it and to the next move.
REST = 0.05
#: In a drag it rests until the next move is overdue: the browser sends few while it draws its own fit.
_REST_IN_A_DRAG = 0.4


@dataclass(frozen=True)
class Settled:
    """The fit's summary, once it has settled."""

    summary: FitSummary | None = None


@dataclass(frozen=True)
class Regions:
    """The highest-density regions of the fit on show."""

    sets: tuple[LevelSet, ...] = ()


@dataclass(frozen=True)
class Mean:
    """The Fréchet mean."""

    tree: Sample | None = None


@dataclass(frozen=True)
class TruthSheet:
    """The true log-density over the view."""

    sheet: Sheet | None = None


@dataclass(frozen=True)
class Errors:
    """The fit's integrated squared error now, and at each sample size that was tried with the same truth and bend."""

    now: float | None = None
    by_size: tuple[tuple[int, float], ...] = ()


class _ErrorLog(dict[tuple[DensityModel, bool], dict[int, float]]):
    """Outlives a sample, so that drawing another size adds a point."""


def _find_mean(work: Work) -> Task:
    weights = shares_of(work.now.points)
    yield Mean(work.now.points.mean_finder()(weights) if weights.any() else None)


def _fit(work: Work) -> Task:
    """Fit the density from where it was, showing it at once and then at growing intervals."""
    now = work.now
    before = work.results[Fitted]
    weights = shares_of(now.points)
    distinct, merged = distinct_sample(now.points, weights)
    verdict = judge(distinct, merged)
    if verdict.status == "unbounded":
        yield Fitted(verdict, None, now.revision, is_final=True)
        return

    def describe(step: Fit, is_final: bool) -> Fitted:
        levels = before.levels if now.dragging and before.levels else colour_levels(step.log_density(now.points))
        step.tent  # noqa: B018 - built here, and not on the painter's thread
        return Fitted(verdict, step, now.revision, is_final, now.points, levels)

    least_steps = _LEAST_STEPS if len(distinct) <= _QUICK_SAMPLE else 0
    pause = _FIRST_SLICE
    deadline = time.monotonic() + pause
    settings = FitSettings(bend=now.bends, trusts_start=now.dragging)
    for step in fit_steps(distinct, merged, settings, before.fit.tent if before.fit else None):
        if step.n_iter >= least_steps and time.monotonic() > deadline and not step.converged:
            yield describe(step, is_final=False)
            pause = min(4 * pause, _LONGEST_SLICE)
            deadline = time.monotonic() + pause
        elif pause > _FIRST_SLICE:
            yield None
    yield describe(step, is_final=True)


def _find_regions(work: Work) -> Task:
    fit = work.results[Fitted].fit
    yield Regions(regions_of(fit) if fit else ())


def _summarise(work: Work) -> Task:
    fitted = work.results[Fitted]
    if fitted.fit is not None and fitted.scores is not None:
        yield replace(fitted, levels=colour_levels(fitted.scores))  # they were held still for the drag
    yield Settled(summarise(fitted.fit, work.now.points, shares_of(work.now.points)) if fitted.fit else None)


def _lay_truth(work: Work) -> Task:
    yield TruthSheet(sample_sheet(work.now.truth, work.now.extent) if work.now.truth else None)


def _measure_error(work: Work) -> Task:
    now = work.now
    fit = work.results[Fitted].fit
    if fit is None or now.truth is None:
        yield Errors()
        return
    by_size = work.keep(_ErrorLog).setdefault((now.truth, now.bends), {})
    by_size[len(now.points)] = squared_error(fit, now.truth)
    yield Errors(by_size[len(now.points)], tuple(sorted(by_size.items())))


def fit_density(work: Work) -> Job:
    """Bring the fit up to date. Nothing yields until it has something new to show."""
    now = work.now
    if "mean" in now.layers:
        work.finish(_find_mean, now.revision)
    if "truth" in now.layers:
        work.finish(_lay_truth, now.extent)
    for count, pause in enumerate(work.run(_fit, now.revision, now.bends)):
        if "regions" in now.layers:
            work.finish(_find_regions, work.results[Fitted].fit)
        yield pause if count else _REST_IN_A_DRAG if now.dragging else REST
    if "regions" in now.layers:
        work.finish(_find_regions, work.results[Fitted].fit)


def sum_up(work: Work) -> Job:
    """Work out what needs a settled fit, once the pointer has let go."""
    now = work.now
    if not now.dragging:
        yield from work.run(_summarise, now.revision, now.bends)
        if "truth" in now.layers:
            yield from work.run(_measure_error, now.revision, now.bends)
