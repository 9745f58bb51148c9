"""The T4 solver: short runs of BFGS, each preconditioned by the creases of the tent it starts from."""

from collections.abc import Iterator

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.estimators.solvers.bfgs import Position, descend
from treeviz_lc.estimators.solvers.creases import crease_preconditioner
from treeviz_lc.estimators.iterate import Iterate
from treeviz_lc.estimators.solvers.objective import Objective
from treeviz_lc.hulls.kernels.layout import sort_sites
from treeviz_lc.hulls.tent import Tent
from treeviz_lc.space.mean import MeanFinder
from treeviz_lc.space.metric import distance, nearest
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import unit_of

_FIRST_RUN, _GROWTH, _LONGEST_RUN = 16, 1.1, 200
_FIRST_SOFTNESS = 2e-3


def _cold_heights(points: Points, weights: Floats) -> Floats:
    """Start from a cone round the mean, which scales with the data."""
    away = distance(MeanFinder(points)(weights), points)[0]
    # The ripple keeps nearly equal trees from starting level, which is exactly on a kink.
    return -2 * away / max(weights @ away, 1e-6 * away.max()) + 1e-3 * np.sin(np.arange(len(points)) ** 2)


def _warm_heights(points: Points, previous: Tent, cold: Floats) -> Floats | None:
    """Read heights off an earlier tent. A point outside it goes a little under its nearest neighbour inside."""
    heights = previous(points)
    inside = np.isfinite(heights)
    if not inside.any():
        return None
    if not inside.all():
        neighbour = np.flatnonzero(inside)[nearest(points[~inside], points[inside])]
        heights[~inside] = heights[neighbour] - abs(cold[~inside] - cold[neighbour]) - 0.1
    # A trace of the cone makes coplanar samples into corners again, so that their creases are modelled.
    return heights - heights.max() + 1e-4 * cold


def solve_t4(points: Points, weights: Floats, tol: float, previous: Tent | None = None) -> Iterator[Iterate]:
    """Yield ever better fits to distinct points that have an MLE, until two runs together gain less than `tol`."""
    sites, order = sort_sites(points._cells, points._coords / unit_of(points))
    points, weights = points[order], weights[order]
    objective = Objective(sites, weights)
    cold = _cold_heights(points, weights)
    warm = None if previous is None else _warm_heights(points, previous, cold)
    starts = [Position(heights, *objective(heights), 0.1) for heights in (cold, warm) if heights is not None]
    here = min(starts, key=lambda start: start.value)
    yield Iterate(points, here.heights, 0, False)

    n_iter, n_steps, softness, last_gain = 0, float(_FIRST_RUN), _FIRST_SOFTNESS, np.inf
    while True:
        heights = here.heights - here.heights.max()
        start = here = Position(heights, *objective(heights), max(here.step, 1e-3))
        for here in descend(objective, start, crease_preconditioner(objective, softness), int(n_steps)):
            n_iter += 1
            yield Iterate(points, here.heights, n_iter, False)
        gain = start.value - here.value
        if gain + last_gain < tol:
            yield Iterate(points, here.heights, n_iter, True)
            return
        softness = max(0.3 * softness, min(softness, 0.3 * gain))
        n_steps, last_gain = min(n_steps * _GROWTH, _LONGEST_RUN), gain
