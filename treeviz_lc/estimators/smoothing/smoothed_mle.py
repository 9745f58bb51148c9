"""Smoothing the MLE, so that it is a density for new trees. `SmoothedDensity` covers this for users.

The MLE's mass is gathered into *lumps*, one for each box of a fine lattice, and each lump gets a kernel. A few wide
kernels, the *tail*, allow for a tree unlike any in the sample. The bandwidth is chosen on *folds*: parts of the
sample, each of which is scored by a fit to the rest.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from treeviz_lc._steps import Steps
from treeviz_lc._types import Bools, Floats
from treeviz_lc.estimators.fit import Fit, fit_steps
from treeviz_lc.estimators.smoothing.bandwidths import best_bandwidth
from treeviz_lc.estimators.smoothing.kde import KernelSum
from treeviz_lc.hulls.existence import has_mle
from treeviz_lc.space.operations import join
from treeviz_lc.space.sample import Sample

LEAST_TREES = 10
_N_FOLDS = 5
#: Smoothing hides the last digits of a fold's fit, so its solver stops early.
_FOLD_TOL = 1e-3
_N_DRAWS = 40_000
#: By the dimension of the space.
_MOST_LUMPS = {1: 300, 2: 1500}
#: The finest lattice has this many boxes along an axis.
_MOST_BOXES = 2**20
#: The tail's bandwidths, as multiples of the trees' spread, and how its mass is shared among them.
_TAIL_WIDTHS = np.array([2.0, 6.0, 18.0])
_TAIL_SHARES = np.array([0.9, 0.09, 0.01])


class Lumps(NamedTuple):
    """A density that awaits its bandwidth."""

    centres: Sample
    weights: Floats
    spacing: float  # of the lattice; narrower kernels would show it
    tail: KernelSum
    tail_mass: float

    def smoothed(self, bandwidth: float) -> KernelSum:
        """Give each lump a kernel, and add the tail."""
        return KernelSum(
            join([self.centres, self.tail.centres]),
            np.concatenate([(1 - self.tail_mass) * self.weights, self.tail_mass * self.tail.weights]),
            np.concatenate([np.full(len(self.centres), bandwidth), self.tail.bandwidths]),
        )


class Fold(NamedTuple):
    """Some trees that are held out, and the fit to the others, if they have an MLE."""

    is_held_out: Bools
    fit: Fit | None
    lumps: Lumps


@dataclass(frozen=True, eq=False)
class Smoothing:
    """The smoothed MLE, and how it scored each distinct tree when that tree was held out."""

    kernels: KernelSum
    bandwidth: float
    held_out_scores: Floats
    weights: Floats


def find_obstacle(distinct: Sample) -> str:
    """Say why these distinct trees are too few to smooth their fit, if they are."""
    if len(distinct) >= LEAST_TREES:
        return ""
    return (
        f"smoothing holds some trees out to choose its bandwidth, so it needs at least {LEAST_TREES} different trees, "
        f"not {len(distinct)}"
    )


def _tail(sample: Sample, weights: Floats) -> KernelSum:
    mean = sample.mean_finder()(weights)
    away = sample.distances(mean)[:, 0]
    spread = np.hypot.reduce(np.sqrt(weights) * away)
    return KernelSum(mean[[0] * len(_TAIL_WIDTHS)], _TAIL_SHARES, spread * _TAIL_WIDTHS)


def _gather(drawn: Sample) -> Steps[tuple[Sample, Floats, float]]:
    """Sort draws into the boxes of a lattice. Gives the centroid and the share of each box, and the spacing."""
    dimension = drawn.space.dimension
    most = max(_MOST_LUMPS[dimension], drawn.space.n_cells)
    spacing = float(drawn.coords.max()) / (_MOST_BOXES - 1)
    shape = (drawn.space.n_cells, *[_MOST_BOXES] * dimension)
    while True:
        keys = np.ravel_multi_index((drawn.cells, *(drawn.coords / spacing).astype(np.int64).T), shape)
        occupied, boxes, counts = np.unique(keys, return_inverse=True, return_counts=True)
        if len(occupied) <= most:
            break
        spacing *= 1.03 * (len(occupied) / most) ** (1 / dimension)
        yield
    centroids = np.column_stack([np.bincount(boxes, lengths) / counts for lengths in drawn.coords.T])
    return drawn.like(np.unravel_index(occupied, shape)[0], centroids), counts / len(drawn), spacing


def _lumps(fit: Fit | None, sample: Sample, weights: Floats, rng: np.random.Generator) -> Steps[Lumps]:
    # Of n + 1 trees, the new one is the farthest out with this chance.
    tail_mass = 1 / (len(sample) + 1)
    tail = _tail(sample, weights)
    if fit is None:  # an unbounded likelihood piles the mass on the trees themselves
        return Lumps(sample, weights, 0.0, tail, tail_mass)
    centres, shares, spacing = yield from _gather(fit.draw(_N_DRAWS, rng))
    return Lumps(centres, shares, spacing, tail, tail_mass)


def fit_folds(fit: Fit, distinct: Sample, weights: Floats, rng: np.random.Generator) -> Steps[list[Fold]]:
    """Deal the distinct trees into folds, and fit without each. No tree is then scored by a fit that saw its copy."""
    settings = fit.settings._replace(tol=_FOLD_TOL, trusts_start=False)
    numbers = rng.permutation(len(distinct)) % _N_FOLDS
    folds = []
    for number in range(_N_FOLDS):
        is_held_out = numbers == number
        rest = distinct[~is_held_out]
        shares = weights[~is_held_out] / weights[~is_held_out].sum()
        last = None
        if has_mle(rest, shares):
            # A start from the whole fit would leak the held-out trees into this one.
            for step in fit_steps(rest, shares, settings):
                last = step
                yield
        folds.append(Fold(is_held_out, last, (yield from _lumps(last, rest, shares, rng))))
    return folds


def smooth(
    fit: Fit, folds: list[Fold], distinct: Sample, weights: Floats, rng: np.random.Generator
) -> Steps[Smoothing]:
    """Smooth a fit with the bandwidth that its folds prefer."""
    lumps = yield from _lumps(fit, distinct, weights, rng)
    scores: dict[float, Floats] = {}

    def score(bandwidth: float) -> Steps[float]:
        scores[bandwidth] = np.empty(len(distinct))
        for fold in folds:
            kernels = fold.lumps.smoothed(bandwidth)
            scores[bandwidth][fold.is_held_out] = kernels.log_density(distinct[fold.is_held_out])
            yield
        return float(weights @ scores[bandwidth])

    bandwidth = yield from best_bandwidth(score, lumps.spacing, float(lumps.tail.bandwidths[0]))
    return Smoothing(lumps.smoothed(bandwidth), bandwidth, scores[bandwidth], weights)
