"""Where EM starts: k-means++ seeds, refined as a mixture of normal-like densities.

A log-concave component never regains a tree outside its support, so the start must give soft weights.
"""

from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.estimators.kmeans import seed_centres
from treeviz_lc.estimators.model import log_sum_exp_in_place
from treeviz_lc.estimators.soundness import least_trees
from treeviz_lc.space.mean import mean_finder
from treeviz_lc.space.metric import nearest
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.samples import join

#: Each seeding's power of the distance. k-means++'s 2 favours the fringe of a broad cluster over a
#: second tight one, so lower powers are tried as well.
_SEEDINGS = (2, 1, 0) * 6
_TRIAL_ITERATIONS = 3
_FINAL_ITERATIONS = 15
#: The widths tried, as multiples of the one that would be best in a plane or on a line.
_WIDTHS = np.geomspace(0.6, 1.6, 41)[:, None]
#: No component starts narrower than this share of the sample's spread.
_NARROWEST = 1e-3


class _Start(NamedTuple):
    log_likelihood: float
    responsibilities: Floats


class _NormalMixtures:
    """EM for mixtures of normal-like densities on one sample."""

    def __init__(self, sample: Sample, weights: Floats) -> None:
        self._sample = sample
        self._weights = weights
        self._mean = mean_finder(sample)
        spread = np.sqrt(weights @ sample.distances(self._mean(weights))[:, 0] ** 2)
        self._narrowest = _NARROWEST * float(spread)

    def refine(self, responsibilities: Floats, n_iter: int) -> _Start:
        """Iterate from some responsibilities."""
        for _ in range(n_iter):
            joint = self._m_step(responsibilities)
            total = log_sum_exp_in_place(joint.copy())
            responsibilities = np.exp(joint - total[:, None])
        # A component on a handful of trees has a high likelihood and is of no use.
        has_enough = (responsibilities.sum(axis=0) > least_trees(self._sample.space)).all()
        return _Start(float(self._weights @ total) if has_enough else -np.inf, responsibilities)

    def _m_step(self, responsibilities: Floats) -> Floats:
        """Fit the components, and give the log of each one's weight times its density, shape (n, K)."""
        members = self._weights[:, None] * (responsibilities + 1e-12)
        proportions = members.sum(axis=0)
        centres = join([self._mean(member) for member in members.T])
        squares = self._sample.distances(centres) ** 2
        sigma = self._best_widths(centres, (members * squares).sum(axis=0) / proportions)
        return np.log(proportions) - squares / (2 * sigma**2) - centres.space.log_normal_mass(centres, sigma)

    def _best_widths(self, centres: Sample, mean_squares: Floats) -> Floats:
        trials = _WIDTHS * np.maximum(np.sqrt(mean_squares / centres.space.dimension), self._narrowest)
        losses = mean_squares / (2 * trials**2) + centres.space.log_normal_mass(centres, trials)
        return trials[losses.argmin(axis=0), np.arange(len(centres))]


def soft_start(sample: Sample, weights: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Give first responsibilities for distinct trees, shape (n, count)."""
    if count == 1:
        return np.ones((len(sample), 1))
    mixtures = _NormalMixtures(sample, weights)
    trials = []
    for power in _SEEDINGS:
        labels = nearest(sample, seed_centres(sample, weights, count, rng, power))
        trials.append(mixtures.refine(np.eye(count)[labels], _TRIAL_ITERATIONS))
    best = max(trials, key=lambda trial: trial.log_likelihood)
    final = mixtures.refine(best.responsibilities, _FINAL_ITERATIONS)
    return (final if final.log_likelihood > -np.inf else best).responsibilities
