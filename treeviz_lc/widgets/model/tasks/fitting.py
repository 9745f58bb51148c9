"""The tasks of every view that shows the fit: the fit itself, and its summary."""

import time
from dataclasses import dataclass
from functools import cached_property

from treeviz_lc._types import Floats
from treeviz_lc.estimators.fit import Fit, fit_steps
from treeviz_lc.estimators.model import mean_score
from treeviz_lc.estimators.solvers.iterate import FitSettings
from treeviz_lc.hulls.existence import Verdict, distinct_sample, judge
from treeviz_lc.inference.summary import FitSummary, summarise
from treeviz_lc.plotting.densities import colour_levels
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.background.findings import Drafts, Frame, Inputs, Task
from treeviz_lc.widgets.model.document import shares_of

#: Seconds of solving before an edit's first picture, and at most between two later ones.
_FIRST_SLICE = 0.004
_LONGEST_SLICE = 0.5
#: A drag shows only first pictures. On a small sample each takes a few steps, so that the fit keeps up with it.
_LEAST_STEPS = 2
_QUICK_SAMPLE = 2000


@dataclass(frozen=True, eq=False)
class Fitted:
    """The log-concave fit to some trees, if they have one."""

    points: Sample | None = None
    verdict: Verdict | None = None
    fit: Fit | None = None
    #: In a drag, the colour bands from before it.
    held_levels: tuple[float, ...] = ()

    @cached_property
    def scores(self) -> Floats | None:
        """The log-density at each tree, shape (n,). Most frames of a drag never ask for it."""
        return None if self.fit is None or self.points is None else self.fit.log_density(self.points)

    @cached_property
    def levels(self) -> tuple[float, ...]:
        """The edges of the colour bands."""
        return self.held_levels or (() if self.scores is None else colour_levels(self.scores))

    @cached_property
    def log_likelihood(self) -> float:
        """The mean over the trees."""
        if self.scores is None or self.points is None:
            return -float("inf")
        return mean_score(self.scores, shares_of(self.points))


def _fit(points: Sample, bends: bool, is_dragging: bool, *, latest: Fitted | None) -> Drafts[Fitted]:
    """Fit the density, showing it at once and then at growing intervals.

    The first picture starts from the last fit, and so do all in a drag. The final fit does not: where the solver stops
    depends a little on where it started, and a save must reopen to the same numbers.
    """
    distinct, weights = distinct_sample(points, shares_of(points))
    verdict = judge(distinct, weights)
    if verdict.status == "unbounded":
        return Fitted(points, verdict)
    start = latest.fit.tent if latest and latest.fit else None
    levels = latest.levels if latest and is_dragging else ()

    def described(fit: Fit) -> Fitted:
        fit.tent  # noqa: B018 - built here, and not on the painter's thread
        return Fitted(points, verdict, fit, levels)

    settings = FitSettings(bend=bends, trusts_start=is_dragging)
    steps = fit_steps(distinct, weights, settings, start)
    least_steps = _LEAST_STEPS if len(distinct) <= _QUICK_SAMPLE else 0
    deadline = time.monotonic() + _FIRST_SLICE
    for fit in steps:
        if fit.n_iter >= least_steps and time.monotonic() > deadline:
            break
    shown = described(fit)
    yield shown

    pause = 4 * _FIRST_SLICE
    deadline = time.monotonic() + pause
    for fit in steps if start is None or is_dragging else fit_steps(distinct, weights, settings):
        if time.monotonic() < deadline or fit.converged:
            yield None
            continue
        if (draft := described(fit)).log_likelihood > shown.log_likelihood:
            shown = draft
            yield shown
        pause = min(4 * pause, _LONGEST_SLICE)
        deadline = time.monotonic() + pause
    return described(fit)


FIT: Task[Fitted] = Task(
    _fit,
    lambda frame: (frame.points, frame.document.bends, frame.is_dragging),
    hints=lambda frame: {"latest": frame.last_seen(FIT)},
)


def latest_fit(frame: Frame) -> Fitted:
    """Give the fit to draw. It may lag behind an edit."""
    return frame.latest(FIT) or Fitted()


def settled_fit(frame: Frame) -> Fitted | None:
    """Give the finished fit to the trees as they are now, once the pointer has let go."""
    return None if frame.is_dragging else frame.final(FIT)


def fit_and_trees(frame: Frame) -> Inputs | None:
    """Give the inputs of a task that needs a settled fit."""
    fitted = settled_fit(frame)
    return (fitted.fit, frame.points) if fitted and fitted.fit else None


def _summarise(fit: Fit, points: Sample) -> FitSummary:
    return summarise(fit, points, shares_of(points))


SUMMARY: Task[FitSummary] = Task(_summarise, fit_and_trees)
