"""The exact MLE on T3, with or without a bend (the paper's sections 3.1 and 3.3), by an active-set method.

`spider` defines the words. Each choice of the rising leg is a smooth convex problem, and the one in which none rises
shows which others are worth solving. Each is solved by taking turns:

1. Newton's method finds the best heights for the present knots and loose legs, giving up those that get in its way.
2. Wherever bending the log-density down would lower the loss, a knot is added or a leg is made loose.

Every turn takes a Newton step, and all steps come out of one budget, so every loop ends.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.estimators.solvers.iterate import FitSettings, Iterate
from treeviz_lc.estimators.solvers.spider import NO_LEG, Spider, SpiderFit, SpiderProblem
from treeviz_lc.estimators.solvers.t3_newton import LOSS_ROUNDING, Ending, StepBudget, descend
from treeviz_lc.hulls.tents.shape import TentShape
from treeviz_lc.space.operations import unit_of
from treeviz_lc.space.sample import Sample

#: Hinge gains below these are rounding error. The first is per unit of length between the knots on either side.
_WORTH_A_KNOT = 1e-10
_WORTH_RISING = 1e-13

#: Three legs take under 100 Newton steps, and 1000 legs about 3000.
MOST_STEPS = 20_000


def solve_t3(
    sample: Sample, weights: Floats, settings: FitSettings, start: TentShape | None = None
) -> Iterator[Iterate]:
    """Fit two or more distinct points, sorted by leg and then by length, and yield the result alone.

    The fit has converged unless Newton's method stalled or needed more than `MOST_STEPS` steps; either way it
    is a density of the class asked for. It is exact and quick, so only `settings.bend` counts, and not `start`.
    """
    legs = sample.cells
    lengths = sample.coords[:, 0]
    # Node 0 is the origin. If the sample lies on a single leg, its innermost point plays that part.
    if lengths[0] > 0 and legs[0] != legs[-1]:
        legs = np.insert(legs, 0, 0)
        lengths = np.insert(lengths, 0, 0.0)
        weights = np.insert(weights, 0, 0.0)
    _, renumbered = np.unique(legs[1:], return_inverse=True)
    nodes = Spider(np.concatenate([[NO_LEG], renumbered]), (lengths - lengths[0]) / unit_of(sample))
    problem = SpiderProblem(nodes, weights, fall=0.5 if settings.bend else 1.0)
    budget = StepBudget(MOST_STEPS)
    with np.errstate(over="ignore", invalid="ignore"):  # a trial step may overflow, and is then refused
        fit, converged = _best_fit(problem, budget)
    knots = sample.like(legs[fit.is_knot], lengths[fit.is_knot])
    yield Iterate(knots, fit.height[fit.is_knot], budget.used, converged, closed=False)


def _best_fit(problem: SpiderProblem, budget: StepBudget) -> tuple[SpiderFit, bool]:
    """Solve every problem that could hold the optimum. Also says whether all of them were solved."""
    none_rising, converged = _solve(problem, _uniform(problem.nodes), budget)
    fits = [none_rising]
    for leg in _legs_worth_raising(problem, none_rising):
        is_loose = none_rising.is_loose.copy()
        is_loose[leg] = True
        fit, solved = _solve(problem, replace(none_rising, is_loose=is_loose, rising=leg), budget)
        converged = converged and solved
        # If the leg ended up falling, its bound let the others rise together, which is not concave.
        if fit.height[problem.nodes.firsts[leg]] >= fit.height[0]:
            fits.append(fit)
    return min(fits, key=lambda fit: fit.loss), converged


def _uniform(nodes: Spider) -> SpiderFit:
    """Start from the uniform density, which has the fewest knots and no loose leg."""
    is_knot = np.zeros(len(nodes.leg), dtype=bool)
    is_knot[0] = True
    is_knot[nodes.tips()] = True
    height = np.full(len(nodes.leg), -np.log(nodes.gap.sum()))
    return SpiderFit(height, is_knot, is_loose=np.zeros(len(nodes.firsts), dtype=bool), rising=NO_LEG)


def _legs_worth_raising(problem: SpiderProblem, none_rising: SpiderFit) -> list[int]:
    """List the legs for which tilting that one up, and all the others down, starts to lower the loss."""
    own = _hinge_gains(problem, none_rising)[problem.nodes.firsts]
    others = own.sum() - own
    return np.flatnonzero(problem.fall * others - own > _WORTH_RISING).tolist()


def _solve(problem: SpiderProblem, fit: SpiderFit, budget: StepBudget) -> tuple[SpiderFit, bool]:
    """Improve a fit until it is the best with its rising leg. Also says whether it got there."""
    previous_loss = np.inf
    while True:
        ending = Ending.BLOCKED
        while ending is Ending.BLOCKED:
            fit, ending = descend(problem, fit, budget)
        # A stall is not yet the end: other knots may get past it.
        has_improved = fit.loss < previous_loss - LOSS_ROUNDING
        loosened = _loosen(problem, fit) if has_improved and ending is not Ending.OUT_OF_STEPS else None
        if loosened is None:
            return fit, ending is Ending.SETTLED
        previous_loss = fit.loss
        fit = loosened


def _hinge_gains(problem: SpiderProblem, fit: SpiderFit) -> Floats:
    """For each node, give the rate at which the loss falls as its leg is bent down at its parent, like a hinge."""
    nodes = problem.nodes
    inner, outer = nodes.end_masses(fit.height)
    surplus = inner + outer - problem.weights
    gains = np.zeros(len(surplus))
    for first, end in pairwise([*nodes.firsts.tolist(), len(surplus)]):
        leg = slice(first, end)
        # Steepening one segment lowers its outer end and all beyond, which pays where there is more mass than weight.
        by_segment = (_sums_to_tip(surplus[leg]) - inner[leg]) * nodes.gap[leg]
        gains[leg] = _sums_to_tip(by_segment)
    return gains


def _sums_to_tip(values: Floats) -> Floats:
    return np.cumsum(values[::-1])[::-1]


def _loosen(problem: SpiderProblem, fit: SpiderFit) -> SpiderFit | None:
    """Allow a new hinge at the best place between each two knots. Gives None if there is none worth having."""
    nodes = problem.nodes
    already_hinged = np.where(nodes.is_first, fit.is_loose[nodes.leg], fit.is_knot[nodes.parent])
    gains = np.where(already_hinged, 0.0, _hinge_gains(problem, fit))
    chosen = []
    for previous_knot, knot in pairwise(np.flatnonzero(fit.is_knot).tolist()):
        start = previous_knot + 1
        best = start + int(gains[start : knot + 1].argmax())
        width = nodes.length[knot] - nodes.length[nodes.parent[start]]
        if gains[best] > _WORTH_A_KNOT * width:
            chosen.append(best)
    if not chosen:
        return None
    is_knot = fit.is_knot.copy()
    is_loose = fit.is_loose.copy()
    for node in chosen:
        if nodes.is_first[node]:
            is_loose[nodes.leg[node]] = True
        else:
            is_knot[nodes.parent[node]] = True
    return replace(fit, is_knot=is_knot, is_loose=is_loose)
