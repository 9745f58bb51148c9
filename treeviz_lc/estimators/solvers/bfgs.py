"""A run of BFGS steps with a weak Wolfe line search, which keeps making progress at kinks.

SciPy's BFGS asks for the strong Wolfe conditions, a slope near zero, which a step over a kink cannot give.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from treeviz_lc._types import Floats

#: The weak Wolfe conditions: a step gains this share of what the slope promised, and ends on at most this share of it.
_ENOUGH_DECREASE = 1e-4
_ENOUGH_FLATTENING = 0.5
#: The budget of one line search.
MAX_TRIALS = 30
#: The first trial is the last step times the first of these. Until both ends are known, the others scale it.
_STEP_GROWTH = 1.1
_LENGTHEN = 3.0
_SHORTEN = 0.4
#: A slope this gentle is rounding error: the point is a minimum.
_LEVEL = 1e-13
#: No height moves by more than this many times the heights' range in one step.
_LONGEST_MOVE = 10.0

ValueAndGradient: TypeAlias = Callable[[Floats], tuple[float, Floats]]
Preconditioner: TypeAlias = Callable[[Floats], Floats]


class Waypoint(NamedTuple):
    """A point of the descent, and the step length that led to it."""

    heights: Floats
    value: float
    gradient: Floats
    step: float


class BfgsRun:
    """Iterate over this for up to `n_steps` ever lower waypoints after `start`.

    The inverse Hessian is `precondition` plus the updates, kept as pairs of vectors: no n×n matrix is formed.
    Standing on a kink, no step goes down. So a step may rise by `slack`: it crosses, and the update learns of the kink.
    """

    def __init__(
        self, function: ValueAndGradient, start: Waypoint, precondition: Preconditioner, n_steps: int, slack: float
    ) -> None:
        self._function = function
        self._start = start
        self._precondition = precondition
        self._n_steps = n_steps
        self._slack = slack
        #: Whether the run ended because a line search failed. Its gain then says nothing about how near the minimum is.
        self.is_stuck = False

    def __iter__(self) -> Iterator[Waypoint]:
        here = self._start
        direction = -self._precondition(here.gradient)
        # Update k adds move·partnerᵀ + partner·moveᵀ to the inverse Hessian H.
        updates = np.empty((self._n_steps, 2, len(direction)))
        for count in range(self._n_steps):
            slope = float(here.gradient @ direction)
            if slope >= -_LEVEL:
                return
            there = _line_search(self._function, here, direction, slope, self._slack)
            if there is None:
                self.is_stuck = True
                return
            yield there

            move = there.step * direction
            change = there.gradient - here.gradient
            curvature = move @ change
            if not curvature > 0:  # no positive definite H fits this step, so leave the rest to a new run
                return
            past = updates[:count].reshape(2 * count, len(direction))
            swapped_products = (past @ there.gradient).reshape(count, 2)[:, ::-1].ravel()
            h_gradient = self._precondition(there.gradient) + swapped_products @ past
            h_change = h_gradient + direction  # the direction was -H times the old gradient
            partner = (0.5 * (1 + h_change @ change / curvature) * move - h_change) / curvature
            updates[count] = move, partner
            direction = -(h_gradient + move * (partner @ there.gradient) + partner * (move @ there.gradient))
            here = there


def _line_search(
    function: ValueAndGradient, start: Waypoint, direction: Floats, slope: float, slack: float
) -> Waypoint | None:
    """Find a step that meets both conditions. Out of trials, settle for one that goes down, or return None."""
    if not np.isfinite(slope):
        return None
    longest = _LONGEST_MOVE * (1 + start.heights.max() - start.heights.min()) / abs(direction).max()
    # Kinks keep good steps far below 1, so the last step is a much better first guess.
    step = min(1.0, _STEP_GROWTH * start.step, longest)
    too_short: Waypoint | None = None
    too_long = np.inf
    for _ in range(MAX_TRIALS):
        heights = start.heights + step * direction
        trial = Waypoint(heights, *function(heights), step)
        if not trial.value <= start.value + _ENOUGH_DECREASE * step * slope + slack:
            too_long = step
        elif trial.gradient @ direction < _ENOUGH_FLATTENING * slope and step < longest:
            too_short = trial
        else:
            return trial

        if too_long == np.inf:
            step = min(_LENGTHEN * step, longest)
        elif too_short is None:
            step = _SHORTEN * too_long
        else:
            step = 0.5 * (too_short.step + too_long)
    return too_short
