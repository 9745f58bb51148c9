"""A run of BFGS steps with a weak Wolfe line search, which keeps making progress at kinks."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats

_ENOUGH_DECREASE, _ENOUGH_FLATTENING, _MAX_TRIALS = 1e-4, 0.5, 30
_STEP_GROWTH, _BACKTRACK = 1.1, 0.4
#: Standing on a kink, no step goes down. This lets a tiny one cross it, so that the update learns of it.
_SLACK = 1e-10
#: No height moves by more than this many times the heights' range in one step.
_LONGEST_MOVE = 10.0

Function = Callable[[Floats], tuple[float, Floats]]


class Position(NamedTuple):
    """A point of the descent, and the step length that led to it."""

    heights: Floats
    value: float
    gradient: Floats
    step: float


def _line_search(function: Function, start: Position, direction: Floats) -> Position | None:
    slope = float(start.gradient @ direction)
    if not -np.inf < slope < -1e-13:
        return None
    longest = _LONGEST_MOVE * (1 + start.heights.max() - start.heights.min()) / abs(direction).max()
    # Kinks keep good steps far below 1, so the last step is a much better first guess.
    short, long, step, fallback = 0.0, np.inf, min(1.0, _STEP_GROWTH * start.step, longest), None
    for _ in range(_MAX_TRIALS):
        heights = start.heights + step * direction
        trial = Position(heights, *function(heights), step)
        if not trial.value <= start.value + _ENOUGH_DECREASE * step * slope + _SLACK:
            long = step
        elif trial.gradient @ direction < _ENOUGH_FLATTENING * slope and step < longest:
            short, fallback = step, trial
        else:
            return trial
        step = min(3 * step, longest) if long == np.inf else 0.5 * (short + long) if short else _BACKTRACK * long
    return fallback


def descend(
    function: Function, start: Position, precondition: Callable[[Floats], Floats], n_steps: int
) -> Iterator[Position]:
    """Yield up to `n_steps` ever lower positions.

    The inverse Hessian is `precondition` plus the updates, kept as pairs of vectors: no n×n matrix is formed.
    """
    updates = np.empty((n_steps, 2, len(start.heights)))
    here, direction = start, -precondition(start.gradient)
    for count in range(n_steps):
        there = _line_search(function, here, direction)
        if there is None:
            return
        yield there
        past = updates[:count].reshape(2 * count, len(direction))
        pulled = precondition(there.gradient) + (past @ there.gradient).reshape(count, 2)[:, ::-1].ravel() @ past
        move, change = there.step * direction, there.gradient - here.gradient
        curvature, pulled_change = move @ change, pulled + direction
        if not curvature > 0:
            return
        partner = (0.5 * (1 + pulled_change @ change / curvature) * move - pulled_change) / curvature
        updates[count] = move, partner
        here, direction = there, -(pulled + move * (partner @ there.gradient) + partner * (move @ there.gradient))
