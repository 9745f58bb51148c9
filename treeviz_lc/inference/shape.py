"""A test of whether a sample has a density's shape: its crowds and its gaps.

*Landmarks* are trees drawn from the density. A tree's *closeness* to one is a bell curve of their distance.
The statistic is the sum, over the landmarks, of the squared difference between the mean closeness of the sample and
that of the density: a kernel two-sample test with a fixed set of test places. Its cost is linear in the sample's size.
"""

import numpy as np

from treeviz_lc._steps import Steps
from treeviz_lc._types import Floats
from treeviz_lc.estimators.model import DensityModel
from treeviz_lc.inference.weighing import effective_size
from treeviz_lc.space.sample import Sample

_N_LANDMARKS = 100
#: The bell's width, as a share of the median distance between landmarks.
_WIDTH = 0.25
#: The density's side of the comparison is simulated, with this many draws for each tree, within these limits.
_DRAWS_PER_TREE = 10
_LEAST_DRAWS = 10_000
_MOST_DRAWS = 100_000
#: How many trees are handled between two yields.
_BATCH = 2500
#: How many values of the statistic are simulated. The least p-value is 1 / (this + 1).
_N_NULL = 3999


def shape_steps(model: DensityModel, sample: Sample, weights: Floats, rng: np.random.Generator) -> Steps[float]:
    """Yield between short pieces of work, and return the p-value."""
    landmarks = model.draw(_N_LANDMARKS, rng)
    width = _WIDTH * np.median(landmarks.distances(landmarks))

    def closeness(trees: Sample) -> Floats:
        # exp is very slow where it underflows.
        return np.asarray(np.exp(-0.5 * np.minimum(trees.distances(landmarks) / width, 10) ** 2))

    observed = np.zeros(_N_LANDMARKS)
    for first in range(0, len(sample), _BATCH):
        observed += weights[first : first + _BATCH] @ closeness(sample[first : first + _BATCH])
        yield None

    size = effective_size(weights)
    n_batches = int(np.clip(_DRAWS_PER_TREE * size, _LEAST_DRAWS, _MOST_DRAWS)) // _BATCH
    n_draws = n_batches * _BATCH
    expected = np.zeros(_N_LANDMARKS)
    products = np.zeros((_N_LANDMARKS, _N_LANDMARKS))
    for _ in range(n_batches):
        drawn = closeness(model.draw(_BATCH, rng))
        expected += drawn.sum(axis=0) / n_draws
        products += drawn.T @ drawn / n_draws
        yield None

    # For a sample from the density the differences are nearly normal, so the statistic is a weighted sum of χ²s.
    covariance = (products - np.outer(expected, expected)) * (1 / size + 1 / n_draws)
    null = rng.standard_normal((_N_NULL, _N_LANDMARKS)) ** 2 @ np.linalg.eigvalsh(covariance)
    statistic = np.sum((observed - expected) ** 2)
    return float((1 + np.count_nonzero(null >= statistic)) / (_N_NULL + 1))
