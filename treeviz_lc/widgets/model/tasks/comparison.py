"""The Compare view's work: the three kernel estimates that can stand beside the MLE.

Only the paper's is quick enough to follow a drag. The rest waits for the pointer to let go, and yields often.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from treeviz_lc._steps import Steps, result_of
from treeviz_lc._types import Floats
from treeviz_lc.estimators.smoothing.kde import KernelSum, cross_validate, fit_kernels
from treeviz_lc.estimators.smoothing.smoothed_mle import Fold, find_obstacle, fit_folds, smooth
from treeviz_lc.hulls.existence import distinct_sample
from treeviz_lc.plotting.densities import colour_levels, sample_sheet
from treeviz_lc.plotting.scene import Sheet
from treeviz_lc.space.operations import merge_equal
from treeviz_lc.space.sample import Sample
from treeviz_lc.study.ise import smooth_squared_error
from treeviz_lc.widgets.model.background.engine import Task, Work, shares_of
from treeviz_lc.widgets.model.background.results import Fitted
from treeviz_lc.widgets.model.background.worker import Job
from treeviz_lc.widgets.model.tasks import fitting

_MOST_TREES = 5000
#: A slow picture is drawn this many kernels at a time.
_KERNELS_A_STEP = 50


class Estimate(NamedTuple):
    """One estimate."""

    kernels: KernelSum
    bandwidth: float  # the median, where each tree has its own
    cell_masses: Floats


@dataclass(frozen=True, eq=False)
class Estimates:
    """The estimates so far, by the names of `State.rival`. The held-out scores also have one for the "mle"."""

    by_name: dict[str, Estimate] = field(default_factory=dict)
    scores: dict[str, float] = field(default_factory=dict)
    missed: float = 0.0  # the share of held-out trees to which the MLE gave density 0
    obstacle: str = ""  # why there is no smoothed MLE, and so no folds to score on
    revision: int = -1


@dataclass(frozen=True, eq=False)
class EstimatePicture:
    """The estimate that stands beside the MLE. Its own colour levels serve when there is no MLE."""

    name: str = ""
    sheet: Sheet | None = None
    levels: tuple[float, ...] = ()
    obstacle: str = ""


@dataclass(frozen=True)
class EstimateError:
    """Its integrated squared error."""

    name: str = ""
    value: float | None = None


def _find_kernel_obstacle(points: Sample) -> str:
    if len(points) > _MOST_TREES:
        return f"The kernel estimate is shown for at most {_MOST_TREES:,} trees."
    distinct, _ = merge_equal(points, shares_of(points))
    return "A kernel estimate needs two different trees: add more." if len(distinct) < 2 else ""


def _with_estimate(found: Estimates, name: str, kernels: KernelSum) -> Estimates:
    estimate = Estimate(kernels, float(np.median(kernels.bandwidths)), kernels.cell_masses())
    return replace(found, by_name=found.by_name | {name: estimate})


def _score_on_folds(folds: list[Fold], distinct: Sample, weights: Floats, bandwidth: float) -> Steps[dict[str, Floats]]:
    """Score each tree by the MLE and the two KDEs, fitted without its fold, as the smoothed MLE has been."""
    scores = {name: np.full(len(distinct), -np.inf) for name in ("mle", "paper", "cv")}
    for fold in folds:
        held_out = distinct[fold.is_held_out]
        shares = weights * ~fold.is_held_out / weights[~fold.is_held_out].sum()
        if fold.fit is not None:
            scores["mle"][fold.is_held_out] = fold.fit.log_density(held_out)
        for name, width in (("paper", None), ("cv", bandwidth)):
            scores[name][fold.is_held_out] = fit_kernels(distinct, shares, bandwidth=width).log_density(held_out)
            yield
    return scores


def _fit_estimates(work: Work) -> Task:
    points = work.now.points
    found = Estimates(revision=work.now.revision)
    if _find_kernel_obstacle(points):
        yield found
        return
    shares = shares_of(points)
    found = _with_estimate(found, "paper", fit_kernels(points, shares))
    yield found
    bandwidth = yield from cross_validate(points, shares)
    found = _with_estimate(found, "cv", fit_kernels(points, shares, bandwidth=bandwidth))
    yield found

    fit = work.results[Fitted].fit
    distinct, weights = distinct_sample(points, shares)
    if fit is None or find_obstacle(distinct):
        reason = find_obstacle(distinct) or "these trees have no MLE to smooth"
        yield replace(found, obstacle=f"There is no smoothed MLE: {reason}.")
        return
    rng = np.random.default_rng(0)
    folds = yield from fit_folds(fit, distinct, weights, rng)
    smoothing = yield from smooth(fit, folds, distinct, weights, rng)
    scores = yield from _score_on_folds(folds, distinct, weights, bandwidth)
    scores["smoothed"] = smoothing.held_out_scores
    yield replace(
        _with_estimate(found, "smoothed", smoothing.kernels),
        scores={name: float(weights @ each) for name, each in scores.items()},
        missed=float(weights @ np.isneginf(scores["mle"])),
    )


def _lay_sheet(kernels: KernelSum, extent: float) -> Steps[Sheet]:
    sheets = []
    for start in range(0, len(kernels.centres), _KERNELS_A_STEP):
        rows = slice(start, start + _KERNELS_A_STEP)
        part = KernelSum(kernels.centres[rows], kernels.weights[rows], kernels.bandwidths[rows])
        sheets.append(sample_sheet(part, extent))
        yield
    return Sheet(sheets[0].ticks, np.logaddexp.reduce([sheet.values for sheet in sheets]))


def _picture(work: Work, kernels: KernelSum, sheet: Sheet) -> EstimatePicture:
    return EstimatePicture(work.now.rival, sheet, colour_levels(kernels.log_density(work.now.points[:500])))


def _draw_at_once(work: Work) -> Task:
    """Do what can follow a drag: say what is in the way, or draw the paper's estimate."""
    now = work.now
    if obstacle := _find_kernel_obstacle(now.points):
        yield EstimatePicture(now.rival, obstacle=obstacle)
    elif now.rival == "paper":
        kernels = fit_kernels(now.points, shares_of(now.points))
        yield _picture(work, kernels, result_of(_lay_sheet(kernels, now.extent)))


def _draw_slowly(work: Work) -> Task:
    if work.now.rival == "paper":
        return
    estimates = work.results[Estimates]
    if estimate := estimates.by_name.get(work.now.rival):
        yield _picture(work, estimate.kernels, (yield from _lay_sheet(estimate.kernels, work.now.extent)))
    elif estimates.obstacle:
        yield EstimatePicture(work.now.rival, obstacle=estimates.obstacle)


def _measure_error(work: Work) -> Task:
    now = work.now
    yield EstimateError()
    if now.truth and (estimate := work.results[Estimates].by_name.get(now.rival)):
        yield EstimateError(now.rival, (yield from smooth_squared_error(estimate.kernels, now.truth)))


def compare(work: Work) -> Job:
    """Bring the MLE and the kernel estimates up to date."""
    now = work.now
    work.finish(_draw_at_once, now.revision, now.extent, now.rival)
    if now.rival == "paper":  # so that the next other choice is drawn afresh, even if it was the last one too
        work.finish(_draw_slowly, now.rival)
    yield from fitting.fit_density(work)
    yield from fitting.sum_up(work)
    if now.dragging:
        return
    yield from work.run(_fit_estimates, now.revision, now.bends)
    if now.rival != "paper":
        yield from work.run(_draw_slowly, now.revision, now.bends, now.extent, now.rival)
    if "truth" in now.layers:
        yield from work.run(_measure_error, now.revision, now.bends, now.rival)
