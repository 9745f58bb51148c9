"""Newton's method on T3 while the knots and the loose legs stay as they are. `spider` defines the words."""

from dataclasses import replace
from enum import Enum, auto

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.estimators.solvers.spider import NO_LEG, Spider, SpiderFit, SpiderProblem
from treeviz_lc.hulls.kernels.legs import add_mass_derivatives, fill_newton_move

#: A move's *gain* is the rate at which the loss falls along it, and near the minimum twice what is left to win.
#: This much is not worth a step.
_NO_GAIN = 1e-15
#: A full step squares the gain, so one step from here is enough.
_LAST_GAIN = 1e-9
#: The rounding error of the loss, as a share of its size.
LOSS_ROUNDING = 1e-14
#: A step must win this share of what its gain promises (Armijo's rule), or it is shortened and tried again.
_ENOUGH = 0.1
_SHORTENING = 0.3
_MAX_SHORTENINGS = 100
#: No step is longer than this many times the heights themselves.
_LONGEST_STEP = 10
#: Constraints that a step would reach within this of each other are reached together.
_SAME_STEP = 1e-12


class Ending(Enum):
    """Why Newton's method stopped."""

    SETTLED = auto()  # at the minimum, to rounding error
    BLOCKED = auto()  # at a slack constraint, which is now tight
    STALLED = auto()  # short of the minimum, but no step lowers the loss
    OUT_OF_STEPS = auto()


class StepBudget:
    """Counts the Newton steps of a whole fit."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.used = 0

    def take(self) -> bool:
        """Use one step, or return False if none is left."""
        if self.used >= self.limit:
            return False
        self.used += 1
        return True


class _KnotProblem:
    """The loss as a function of the heights at a fit's knots, which are the nodes of a smaller spider."""

    def __init__(self, problem: SpiderProblem, fit: SpiderFit) -> None:
        nodes = problem.nodes
        self.fall = problem.fall
        self.rising = fit.rising
        self.knot_nodes = np.flatnonzero(fit.is_knot)
        self.knots = knots = Spider(nodes.leg[self.knot_nodes], nodes.length[self.knot_nodes])

        # Each node lies between an inner and an outer knot, which share its height and its weight.
        self.outer = np.repeat(np.arange(len(self.knot_nodes)), np.diff(self.knot_nodes, prepend=-1))
        self.inner = knots.parent[self.outer]
        self.outer_share = np.ones(len(self.outer))
        self.outer_share[1:] = (nodes.length[1:] - knots.length[self.inner[1:]]) / knots.gap[self.outer[1:]]
        from_inside = np.bincount(self.outer, problem.weights * self.outer_share)
        from_outside = np.bincount(self.inner, problem.weights * (1 - self.outer_share), len(self.knot_nodes))
        self.weights = from_inside + from_outside

        # The rising leg and the legs that are not loose tilt together about the origin, like a seesaw. When the rising
        # leg's first knot goes up by 1 and the origin stays, each leg's first knot goes up by its lever.
        self.is_tied = knots.is_first & (~fit.is_loose[knots.leg] | (knots.leg == fit.rising))
        self.lever = np.zeros(len(self.knot_nodes))
        if fit.rising != NO_LEG:
            rising_knot = knots.firsts[fit.rising]
            self.lever[knots.firsts] = -problem.fall * knots.gap[knots.firsts] / knots.gap[rising_knot]
            self.lever[rising_knot] = 1.0
        #: Every other knot but the origin has a slack constraint, on the slope that leads to it.
        self.bounded = np.flatnonzero(~self.is_tied)[1:]

    def loss(self, height: Floats) -> float:
        inner, outer = self.knots.end_masses(height)
        return float(inner.sum() + outer.sum() - self.weights @ height)

    def newton_move(self, height: Floats) -> tuple[Floats, float]:
        """Give the change of heights that Newton's method proposes, and its gain."""
        gradient = -self.weights.astype(float)
        curvature, coupling, move = np.zeros((3, len(height)))
        add_mass_derivatives(self.knots.parent, self.knots.gap, height, gradient, curvature, coupling)
        gain = fill_newton_move(self.knots.parent, self.is_tied, self.lever, gradient, curvature, coupling, move)
        return move, gain

    def slack(self, height: Floats) -> Floats:
        """Say how far the slope to each `bounded` knot is below its bound. This is linear in the heights."""
        knots = self.knots
        slopes = height - height[knots.parent]
        slopes[1:] /= knots.gap[1:]
        # Each slope is bounded by its parent's, so the origin is given the bound on the legs' first slopes.
        slopes[0] = 0.0 if self.rising == NO_LEG else -self.fall * slopes[knots.firsts[self.rising]]
        return (slopes[knots.parent] - slopes)[self.bounded]

    def room(self, height: Floats, move: Floats) -> Floats:
        """Give the multiple of `move` that would use up each slack, or inf."""
        closing = -self.slack(move)
        slack = np.maximum(self.slack(height), 0.0)
        return np.divide(slack, closing, out=np.full(len(slack), np.inf), where=closing > 0)

    def at_nodes(self, height: Floats) -> Floats:
        """Interpolate the knots' heights at all nodes."""
        return (1 - self.outer_share) * height[self.inner] + self.outer_share * height[self.outer]


def descend(problem: SpiderProblem, fit: SpiderFit, budget: StepBudget) -> tuple[SpiderFit, Ending]:
    """Take Newton steps until the loss is least for these knots and loose legs, or something ends them sooner."""
    reduced = _KnotProblem(problem, fit)
    height = fit.height[reduced.knot_nodes]
    loss = reduced.loss(height)
    ending = Ending.OUT_OF_STEPS
    while budget.take():
        move, gain = reduced.newton_move(height)
        if abs(gain) <= _NO_GAIN:
            ending = Ending.SETTLED
            break
        room = reduced.room(height, move)
        limit = float(room.min(initial=np.inf))
        found = _search_line(reduced, height, loss, move, gain, limit)
        if found is None:
            ending = Ending.STALLED
            break
        previous_loss = loss
        step, loss = found
        height = height + step * move
        if step == limit:
            fit = _tighten(fit, reduced, reduced.bounded[room <= limit + _SAME_STEP])
            ending = Ending.BLOCKED
            break
        if gain < _LAST_GAIN * step or loss >= previous_loss:
            ending = Ending.SETTLED if gain < _LAST_GAIN else Ending.STALLED
            break
    return replace(fit, height=reduced.at_nodes(height), loss=loss), ending


def _search_line(
    reduced: _KnotProblem, height: Floats, loss: float, move: Floats, gain: float, limit: float
) -> tuple[float, float] | None:
    """Find a multiple of `move`, at most `limit`, that lowers the loss enough. Gives it and the new loss, or None."""
    if not 0 < gain < np.inf:
        return None
    step = min(1.0, limit, _LONGEST_STEP * (1 + abs(height).max()) / abs(move).max())
    for _ in range(_MAX_SHORTENINGS):
        trial = reduced.loss(height + step * move)
        if trial <= loss - _ENOUGH * step * gain + LOSS_ROUNDING * (1 + abs(loss)):
            return step, trial
        step *= _SHORTENING
    return None


def _tighten(fit: SpiderFit, reduced: _KnotProblem, blocked: Ints) -> SpiderFit:
    """Hold the slopes to the `blocked` knots on their bounds: a leg stops being loose, or a parent being a knot."""
    knots = reduced.knots
    is_first = knots.is_first[blocked]
    is_loose = fit.is_loose.copy()
    is_loose[knots.leg[blocked[is_first]]] = False
    is_knot = fit.is_knot.copy()
    is_knot[reduced.knot_nodes[knots.parent[blocked[~is_first]]]] = False
    return replace(fit, is_knot=is_knot, is_loose=is_loose)
