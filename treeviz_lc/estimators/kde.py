"""The kernel density estimator of Weyenberg et al. (2014), which the paper compares with the MLE."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from treeviz_lc._types import Floats
from treeviz_lc.estimators.base import Density, Estimator
from treeviz_lc.space import checks
from treeviz_lc.space.gaussian import log_normaliser
from treeviz_lc.space.metric import distance, row_blocks
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import as_points, shares


class KernelDensity(Estimator, Density):
    """A sum of kernels exp(-(d/h)²), one at each tree, each normalised exactly over tree space.

    Parameters
    ----------
    quantile : float
        A tree's h is this quantile of its distances to the other trees, whatever their weights.
        If so many equal it that h would be 0, only the distances to different trees count.
    bandwidth : float, optional
        One h for every tree, in place of that rule.

    Attributes
    ----------
    bandwidths_ : ndarray, shape (n,)
        The h of each tree that has a positive weight.

    Examples
    --------
    >>> kde = tv.KernelDensity(bandwidth=1.0).fit(tv.T3Points([0], [0.0]))
    >>> kde.pdf(tv.T3Points([1], [0.0])).round(4).tolist()
    [0.3761]
    """

    def __init__(self, *, quantile: float = 0.2, bandwidth: float | None = None) -> None:
        self.quantile, self.bandwidth = quantile, bandwidth

    def fit(self, points: Points, sample_weight: ArrayLike | None = None) -> Self:
        """Fit n points, with optional weights of shape (n,), and return self."""
        points = as_points(points)
        weights = shares(points, sample_weight)
        centres = points[weights > 0]
        if len(centres) == 0:
            raise ValueError("a kernel density needs at least one tree")
        if self.bandwidth is not None:
            widths = np.full(len(centres), checks.as_positive(self.bandwidth, "bandwidth"))
        elif checks.as_positive(self.quantile, "quantile") > 1:
            raise ValueError(f"quantile must be at most 1, not {self.quantile!r}")
        else:
            widths = self._neighbour_widths(centres)
        self._centres, self.bandwidths_ = centres, widths
        self._log_heights = np.log(weights[weights > 0]) - log_normaliser(centres, widths / np.sqrt(2))
        return self

    def _neighbour_widths(self, centres: Points) -> Floats:
        n = len(centres)
        if not distance(centres[0], centres).any():
            raise ValueError("all the trees are equal, so their distances give no bandwidth: pass bandwidth=")
        # The smallest distance is each tree's own, which is left out.
        rank, part = divmod(1 + self.quantile * (n - 2), 1)
        ranks = [int(rank), min(int(rank) + 1, n - 1)]
        widths = np.empty(n)
        for block in row_blocks(n, n):
            away = distance(centres[block], centres)
            own = np.partition(away, ranks, axis=1)[:, ranks] @ (1 - part, part)
            for row in np.flatnonzero(own == 0):
                own[row] = np.quantile(away[row][away[row] > 0], self.quantile)
            widths[block] = own
        return widths

    @property
    def _template(self) -> Points:
        centres: Points = self._require("_centres")
        return centres[:0]

    def _log_density(self, points: Points) -> Floats:
        scores = np.empty(len(points))
        for block in row_blocks(len(points), len(self._centres)):
            terms = distance(points[block], self._centres)
            terms /= self.bandwidths_
            np.subtract(self._log_heights, np.square(terms, out=terms), out=terms)
            top = np.maximum(terms.max(axis=1), -1e300)
            terms -= top[:, None]
            scores[block] = top + np.log(np.exp(np.maximum(terms, -700, out=terms), out=terms).sum(axis=1))
        return scores

    def _features(self) -> tuple[Floats, Floats]:
        return self._centres._coords.ravel(), np.repeat(self.bandwidths_ / np.sqrt(2), self._centres._dimension)
