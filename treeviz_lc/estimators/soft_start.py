"""Where EM starts: k-means++ seeds, refined as a mixture of normal-like densities.

A log-concave component never regains a tree outside its support, so the start must give soft weights.
"""

from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.estimators.base import log_sum_exp
from treeviz_lc.estimators.em import least_trees
from treeviz_lc.estimators.kmeans import seed_centres
from treeviz_lc.space.gaussian import log_normaliser
from treeviz_lc.space.mean import MeanFinder
from treeviz_lc.space.metric import distance, nearest
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import join

#: Each seeding's power of the distance. k-means++'s 2 favours the fringe of a broad cluster over a
#: second tight one, so lower powers are tried as well.
_SEEDINGS = (2, 1, 0) * 6
_TRIAL_ITERATIONS, _FINAL_ITERATIONS = 3, 15
#: The widths tried, as multiples of the one that would be best in a plane or on a line.
_WIDTHS = np.geomspace(0.6, 1.6, 41)[:, None]
#: No component starts narrower than this share of the sample's spread.
_NARROWEST = 1e-3


class _Start(NamedTuple):
    log_likelihood: float
    responsibilities: Floats


def _refine(
    points: Points, weights: Floats, mean: MeanFinder, floor: float, responsibilities: Floats, n_iter: int
) -> _Start:
    for _ in range(n_iter):
        members = weights[:, None] * (responsibilities + 1e-12)
        proportions = members.sum(axis=0)
        centres = join([mean(member) for member in members.T])
        squares = distance(points, centres) ** 2
        spread = (members * squares).sum(axis=0) / proportions
        trials = _WIDTHS * np.maximum(np.sqrt(spread / points._dimension), floor)
        best = (spread / (2 * trials**2) + log_normaliser(centres, trials)).argmin(axis=0)
        sigma = trials[best, np.arange(len(best))]
        joint = np.log(proportions) - squares / (2 * sigma**2) - log_normaliser(centres, sigma)
        total = log_sum_exp(joint)
        responsibilities = np.exp(joint - total[:, None])
    # A component on a handful of trees has a high likelihood and is of no use.
    is_sound = (responsibilities.sum(axis=0) > least_trees(points)).all()
    return _Start(float(weights @ total) if is_sound else -np.inf, responsibilities)


def soft_start(points: Points, weights: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Give first responsibilities for distinct points, shape (n, count)."""
    if count == 1:
        return np.ones((len(points), 1))
    mean = MeanFinder(points)
    floor = _NARROWEST * float(np.sqrt(weights @ distance(points, mean(weights))[:, 0] ** 2))
    trials = []
    for power in _SEEDINGS:
        labels = nearest(points, seed_centres(points, weights, count, rng, power))
        trials.append(_refine(points, weights, mean, floor, np.eye(count)[labels], _TRIAL_ITERATIONS))
    best = max(trials, key=lambda trial: trial.log_likelihood)
    final = _refine(points, weights, mean, floor, best.responsibilities, _FINAL_ITERATIONS)
    return (final if final.log_likelihood > -np.inf else best).responsibilities
