"""A run of BFGS steps with no line search: a trial that fails still teaches the model of the curvature.

A trial usually fails because it went over a kink. A line search would throw its gradient away and try a shorter step
in the same direction. Here the gradient updates the model, so the next trial goes along the kink. Bundle methods call
this a *null step*. SciPy's BFGS asks for a slope near zero at the end of each step, which a kink cannot give.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from treeviz_lc._types import Floats

#: A trial that ends on more than this share of its first slope was too short, and the next is this much longer.
_STILL_STEEP = 0.5
_LENGTHEN = 2.0
#: The k-th failure in a row shortens the step by the k-th power of this.
_SHORTEN = 0.95
#: A run goes on for up to `_SPARE_TRIALS` more, until this share of its planned trials have succeeded.
_LEAST_SUCCESS = 0.4
_SPARE_TRIALS = 30
#: A trial that changes the slope by less than this share says too little of the curvature to be used.
_LEAST_BEND = 1e-3
#: A slope this gentle is rounding error: the point is a minimum.
_LEVEL = 1e-13
#: No height moves by more than this many times the heights' range in one step.
_LONGEST_MOVE = 10.0

ValueAndGradient: TypeAlias = Callable[[Floats], tuple[float, Floats]]
Preconditioner: TypeAlias = Callable[[Floats], Floats]


class Waypoint(NamedTuple):
    """A point of the descent, and the step length to try from it."""

    heights: Floats
    value: float
    gradient: Floats
    step: float


class _InverseHessian:
    """A preconditioner plus the BFGS updates. Each adds move·partnerᵀ + partner·moveᵀ, so no n×n matrix is formed."""

    def __init__(self, precondition: Preconditioner, capacity: int, n: int) -> None:
        self._precondition = precondition
        self._moves = np.empty((capacity, n))
        self._partners = np.empty((capacity, n))
        self._count = 0

    def times(self, vector: Floats) -> Floats:
        moves = self._moves[: self._count]
        partners = self._partners[: self._count]
        return self._precondition(vector) + (partners @ vector) @ moves + (moves @ vector) @ partners

    def learn(self, move: Floats, change: Floats, product: Floats) -> Floats:
        """Add the update for a `move` and the gradient's `change`, and give its partner. `product` is times(change)."""
        curvature = move @ change
        partner = (0.5 * (1 + product @ change / curvature) / curvature) * move - product / curvature
        self._moves[self._count] = move
        self._partners[self._count] = partner
        self._count += 1
        return partner


class BfgsRun:
    """Iterate over this for the ever lower waypoints that about `n_trials` trials find after `start`.

    Standing on a kink, no step goes down. So a step may rise by `slack`, to cross it.
    """

    def __init__(
        self, function: ValueAndGradient, start: Waypoint, precondition: Preconditioner, n_trials: int, slack: float
    ) -> None:
        self._function = function
        self._start = start
        self._n_trials = n_trials
        self._slack = slack
        self._inverse = _InverseHessian(precondition, n_trials + _SPARE_TRIALS, len(start.heights))
        #: Whether the run ended in a long row of failures. Its gain then says nothing about how near the minimum is.
        self.is_stuck = False

    def __iter__(self) -> Iterator[Waypoint]:
        here = self._start
        step = here.step
        longest_move = _LONGEST_MOVE * (1 + np.ptp(here.heights))
        direction = -self._inverse.times(here.gradient)
        n_successes = 0
        n_failures = 0  # in a row
        for count in range(1, self._n_trials + _SPARE_TRIALS + 1):
            slope = float(here.gradient @ direction)
            if not slope < -_LEVEL:
                self.is_stuck = not slope < _LEVEL  # rounding has spoilt the model
                return
            step = min(step, longest_move / abs(direction).max())
            move = step * direction
            heights = here.heights + move
            value, gradient = self._function(heights)
            end_slope = float(gradient @ direction)

            last = here
            if value <= here.value + self._slack:
                n_successes += 1
                n_failures = 0
                step *= _LENGTHEN if end_slope < _STILL_STEEP * slope else 1.0
                here = Waypoint(heights, value, gradient, step)
                yield here
            else:
                n_failures += 1
                step *= _SHORTEN**n_failures
            if count >= self._n_trials and n_successes >= _LEAST_SUCCESS * self._n_trials:
                return
            if not np.isfinite(value + end_slope):
                continue

            product = self._inverse.times(gradient)
            product_of_change = product + direction  # the direction was minus the product with the last gradient
            if here is not last:
                direction = -product
            if end_slope > (1 - _LEAST_BEND) * slope:
                partner = self._inverse.learn(move, gradient - last.gradient, product_of_change)
                direction = direction - move * (partner @ here.gradient) - partner * (move @ here.gradient)
        self.is_stuck = n_failures >= _SPARE_TRIALS
