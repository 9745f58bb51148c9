"""EM's M-step: fit each component to the trees, weighted by its responsibility for them (the paper's section 5.4)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from treeviz_lc._steps import last_of
from treeviz_lc._types import Floats
from treeviz_lc.estimators.fit import Fit, fit_steps
from treeviz_lc.estimators.mixture.soundness import CORE_SHARE, is_sound
from treeviz_lc.estimators.solvers.iterate import DEFAULT_TOL, FitSettings
from treeviz_lc.hulls.existence import distinct_sample, has_mle
from treeviz_lc.space.sample import Sample

#: A first fit that is not sound gets this much more responsibility for every tree, until it is.
_WIDENINGS = (CORE_SHARE, 0.5)


class Component(NamedTuple):
    """One component after an M-step."""

    fit: Fit
    scores: Floats  # its log-density at each tree
    is_held: bool  # see `soundness`


@dataclass(frozen=True, eq=False)
class MStep:
    """What one M-step knows. `first` fits a component for the first time, and `improve` every time after."""

    sample: Sample
    weights: Floats
    responsibilities: Floats  # (n, K)
    solver: FitSettings

    def first(self, number: int, previous: Fit | None) -> Component:
        """Fit a component to this sample. After a warm start, `previous` is its fit to an earlier one."""
        sound = is_sound(self.sample, self.weights, self.responsibilities, number)
        is_held = not (sound or self._is_alone)
        fit = self._refit(self.responsibilities[:, number], previous, self.solver.tol) if sound else None
        if is_held and previous is not None and self._covers_its_trees(previous, number):
            fit = previous
        fit = fit or self._widened_fit(number, previous)
        return Component(fit, fit.log_density(self.sample), is_held)

    def improve(self, number: int, previous: Component) -> Component:
        """Refit a component, unless it has to be held or the new fit is no better."""
        own = self.responsibilities[:, number]
        may_move = self._is_alone or is_sound(self.sample, self.weights, self.responsibilities, number)
        fit = self._refit(own, previous.fit, self.solver.tol) if may_move else None
        if fit is None:
            return previous._replace(is_held=True)
        scores = fit.log_density(self.sample)
        counted = own > 0
        gain = (self.weights * own)[counted] @ (scores[counted] - previous.scores[counted])
        return previous._replace(is_held=False) if gain < 0 else Component(fit, scores, is_held=False)

    @property
    def _is_alone(self) -> bool:
        """A single component is the plain MLE, which cannot collapse."""
        return self.responsibilities.shape[1] == 1

    def _refit(self, own: Floats, previous: Fit | None, tol: float) -> Fit | None:
        """Fit the trees with their weights multiplied by `own`, or give None if those have no MLE."""
        sample, weights = distinct_sample(self.sample, self.weights * own)
        return self._solve(sample, weights, previous, tol) if has_mle(sample, weights) else None

    def _solve(self, sample: Sample, weights: Floats, previous: Fit | None, tol: float) -> Fit:
        start = None if previous is None else previous.tent
        return last_of(fit_steps(sample, weights, self.solver._replace(tol=tol), start))

    def _covers_its_trees(self, fit: Fit, number: int) -> bool:
        its_trees = self.sample[self.responsibilities.argmax(axis=1) == number]
        return bool(np.isfinite(fit.log_density(its_trees)).all())

    def _widened_fit(self, number: int, previous: Fit | None) -> Fit:
        """Give a component more of every tree. It is likely to be held from now on, so it is fitted in full."""
        for extra in _WIDENINGS:
            widened = self.responsibilities.copy()
            widened[:, number] += extra
            if is_sound(self.sample, self.weights, widened, number):
                fit = self._refit(widened[:, number], previous, DEFAULT_TOL)
                if fit is not None:
                    return fit
        return self._solve(self.sample, self.weights, previous, DEFAULT_TOL)
