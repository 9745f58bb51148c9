"""The T4 solver: short runs of BFGS, each preconditioned by the creases of the tent it starts from."""

from collections.abc import Iterator

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.estimators.solvers.bfgs import BfgsRun, Waypoint
from treeviz_lc.estimators.solvers.creases import crease_preconditioner
from treeviz_lc.estimators.solvers.iterate import FitSettings, Iterate
from treeviz_lc.estimators.solvers.objective import Objective
from treeviz_lc.hulls.kernels.sites import sort_sites
from treeviz_lc.hulls.tent_shape import TentShape
from treeviz_lc.space.metric import nearest
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.samples import unit_of

#: The trials in the first run, by the number of trees. Among a few trees the creases are a poor guide, so BFGS has
#: more to learn. Among very many, their model is dear to build.
_FIRST_RUN = {30: 32, 70: 10, 10_000: 10, 100_000: 18}
#: The creases change less and less, so a model of them lasts longer and longer.
_RUN_GROWTH = 1.1
_LONGEST_RUN = 200
#: The softness (see `crease_preconditioner`) follows this share of the last gain, but falls no faster than by it.
_FIRST_SOFTNESS = 2e-3
_SOFTNESS_SHARE = 0.15
#: The step length that the first run starts from, and the least that a later one does.
_FIRST_STEP = 0.1
_LEAST_STEP = 1e-3
#: Near the optimum, a first step that long would only be cut back.
_TRUSTED_STEP = 0.02
#: How far a step may rise (see `BfgsRun`), and the factor by which that grows when runs keep getting stuck.
_FIRST_SLACK = 1e-10
_SLACK_GROWTH = 10
#: On slivers, rounding leaves tiny pits in the objective. A run that ends with so short a step may be in one, so the
#: next starts from heights that are shaken by this share.
_COLLAPSED_STEP = 1e-6
_SHAKE = 1e-6
#: How many trees are tried as the peak of a cold start.
_N_CENTRES = 48


def _ripple(n: int) -> Floats:
    """Give n uneven numbers between -1 and 1, the same each time."""
    return np.sin(np.arange(n) ** 2)


def _cone_heights(sample: Sample, weights: Floats, peak: Sample) -> Floats:
    """Give a cone round one tree, which scales with the data."""
    away = peak.distances(sample)[0]
    # The ripple keeps nearly equal trees from starting level, which is exactly on a kink.
    ripple = 1e-3 * _ripple(len(sample))
    return -2 * away / max(weights @ away, 1e-6 * away.max()) + ripple


def _warm_heights(sample: Sample, previous: TentShape, cold: Floats) -> Floats | None:
    """Read heights off an earlier tent. A point outside it goes a little under its nearest neighbour inside."""
    heights = previous.heights_at(sample)
    inside = np.isfinite(heights)
    if not inside.any():
        return None
    if not inside.all():
        neighbour = np.flatnonzero(inside)[nearest(sample[~inside], sample[inside])]
        heights[~inside] = heights[neighbour] - abs(cold[~inside] - cold[neighbour]) - 0.1
    # A trace of the cone makes coplanar samples into corners again, so that their creases are modelled.
    return heights - heights.max() + 1e-4 * cold


def _centre(sample: Sample, weights: Floats) -> Sample:
    """Give a tree near the mean: of a few that are spread evenly through the weight, the nearest to the others."""
    few = sample[np.searchsorted(np.cumsum(weights), (np.arange(_N_CENTRES) + 0.5) / _N_CENTRES)]
    return few[int((few.distances(few) ** 2).sum(axis=1).argmin())]


def _best_start(sample: Sample, objective: Objective, previous: TentShape | None, is_trusted: bool) -> Waypoint:
    weights = objective.weights
    if previous is not None and is_trusted:
        warm = _warm_heights(sample, previous, _cone_heights(sample, weights, sample[int(sample.radii.argmin())]))
        if warm is not None:
            return Waypoint(warm, *objective(warm), _TRUSTED_STEP)
    cold = _cone_heights(sample, weights, _centre(sample, weights))
    warm = None if previous is None else _warm_heights(sample, previous, cold)
    starts = [Waypoint(heights, *objective(heights), _FIRST_STEP) for heights in (cold, warm) if heights is not None]
    return min(starts, key=lambda start: start.value)


def solve_t4(
    sample: Sample, weights: Floats, settings: FitSettings, start: TentShape | None = None
) -> Iterator[Iterate]:
    """Yield ever better fits to distinct points that have an MLE, until two runs together gain less than the tolerance.

    If both runs got stuck, their small gain proves nothing: on slivers, or with heights far apart,
    the objective's rounding error can exceed the slack. The slack is then raised and the fit goes on, or it ends as not
    converged if the slack would reach the tolerance. The caller stops at ``settings.max_iter``.
    """
    sites, order = sort_sites(sample.cells, sample.coords / unit_of(sample))
    sample = sample[order]
    objective = Objective(sites, weights[order])
    here = _best_start(sample, objective, start, settings.trusts_start)
    n_iter = 0
    yield Iterate(sample, here.heights, n_iter, converged=False)

    n_trials = float(np.interp(len(sample), list(_FIRST_RUN), list(_FIRST_RUN.values())))
    softness = _FIRST_SOFTNESS
    slack = _FIRST_SLACK
    last_gain = np.inf
    was_stuck = False
    while True:
        # The objective ignores a common shift. Evaluating it here also leaves this tent on its bench for the creases.
        heights = here.heights - here.heights.max()
        if was_stuck or here.step < _COLLAPSED_STEP:
            heights = heights + _SHAKE * (1 - heights) * _ripple(len(heights))
        last_value = here.value
        first = here = Waypoint(heights, *objective(heights), min(max(here.step, _LEAST_STEP), 1.0))
        run = BfgsRun(objective, first, crease_preconditioner(objective, softness), int(n_trials), slack)
        for here in run:
            n_iter += 1
            yield Iterate(sample, here.heights, n_iter, converged=False)
        gain = min(first.value - here.value, abs(last_value - here.value))  # falling back into a pit gains nothing
        if not gain + last_gain >= settings.tol:  # written so that NaN stops too
            converged = not (run.is_stuck and was_stuck)
            slack *= _SLACK_GROWTH
            if converged or slack >= settings.tol:
                yield Iterate(sample, here.heights, n_iter, converged)
                return
        softness = max(_SOFTNESS_SHARE * softness, min(softness, _SOFTNESS_SHARE * gain))
        n_trials = min(n_trials * _RUN_GROWTH, _LONGEST_RUN)
        last_gain = gain
        was_stuck = run.is_stuck
