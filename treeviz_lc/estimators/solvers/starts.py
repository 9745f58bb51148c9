"""Where the T4 solver starts: from a guess, from an earlier fit, or from the fit to a thinned sample."""

from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.estimators.solvers.bfgs import Waypoint
from treeviz_lc.estimators.solvers.objective import Objective
from treeviz_lc.hulls.tents.shape import TentShape
from treeviz_lc.space.metric import nearest
from treeviz_lc.space.operations import pick_evenly
from treeviz_lc.space.sample import Sample

#: How many trees are tried as the peak of a cold start.
_N_CENTRES = 48
#: The step length that the first run starts from. Near the optimum, the usual one would only be cut back.
_USUAL_STEP = 0.1
_TRUSTED_STEP = 0.02
#: The gap to assume when nothing is known of it.
_USUAL_GAP = 0.013
#: Trees that are new to a fit lie flat on its facets, where every step meets kinks. So a curved surface is added, times
#: the gap and this.
_ROUNDING_OFF = 25


class Start(NamedTuple):
    """Where the solver begins."""

    point: Waypoint
    gap: float  # about how far the objective is above its minimum
    least_runs: int = 2  # before small gains may end the descent


def ripple(n: int) -> Floats:
    """Give n uneven numbers between -1 and 1, the same each time."""
    return np.sin(np.arange(n) ** 2)


def _centre(sample: Sample, weights: Floats) -> Sample:
    """Give a tree near the mean: of a few that are spread evenly through the weight, the nearest to the others."""
    rows, shares = pick_evenly(weights, _N_CENTRES)
    few = sample[rows]
    return few[int((few.distances(few) ** 2 @ shares).argmin())]


def _cone_heights(sample: Sample, weights: Floats, peak: Sample) -> Floats:
    """Give a cone round one tree, which scales with the data."""
    away = peak.distances(sample)[0]
    # The ripple keeps nearly equal trees from starting level, which is exactly on a kink.
    return -2 * away / max(weights @ away, 1e-6 * away.max()) + 1e-3 * ripple(len(sample))


def _warm_heights(sample: Sample, previous: TentShape, cone: Floats) -> Floats | None:
    """Read heights off an earlier tent. A point outside it goes a little under its nearest neighbour inside."""
    heights = previous.heights_at(sample)
    inside = np.isfinite(heights)
    if not inside.any():
        return None
    if not inside.all():
        neighbour = np.flatnonzero(inside)[nearest(sample[~inside], sample[inside])]
        heights[~inside] = heights[neighbour] - abs(cone[~inside] - cone[neighbour]) - 0.1
    # A trace of the cone makes coplanar samples into corners again, so that their creases are modelled.
    return heights - heights.max() + 1e-4 * cone


def _point(objective: Objective, heights: Floats, step: float = _USUAL_STEP) -> Waypoint:
    return Waypoint(heights, *objective(heights), step)


def best_start(sample: Sample, objective: Objective, previous: TentShape | None, is_trusted: bool) -> Start:
    """Take the better of a cone and `previous`. With no such tent, the rival is a rounded cone, for light tails."""
    weights = objective.weights
    if previous is not None and is_trusted:
        warm = _warm_heights(sample, previous, _cone_heights(sample, weights, sample[int(sample.radii.argmin())]))
        if warm is not None:
            return Start(_point(objective, warm, _TRUSTED_STEP), _USUAL_GAP)
    cone = _cone_heights(sample, weights, _centre(sample, weights))
    rival = None if previous is None else _warm_heights(sample, previous, cone)
    if rival is None:
        paraboloid = -(cone**2) / (weights @ cone**2)
        rival = (cone + paraboloid) / 2
    points = [_point(objective, cone), _point(objective, rival)]
    return Start(min(points, key=lambda point: point.value), _USUAL_GAP)


def refined_start(sample: Sample, objective: Objective, coarse: TentShape, gap: float) -> Start:
    """Start from the fit to a thinned sample, which is about `gap` short of this sample's."""
    weights = objective.weights
    cone = _cone_heights(sample, weights, _centre(sample, weights))
    warm = _warm_heights(sample, coarse, cone)
    curved = -np.hypot(cone, 2)  # a hyperboloid: a paraboloid would sink the far trees, which are slow to rise again
    heights = cone if warm is None else warm + _ROUNDING_OFF * gap * curved
    # The first run from here may gain little although much is left.
    return Start(_point(objective, heights), gap, least_runs=3)
