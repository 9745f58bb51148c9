"""The Fréchet mean (the paper's section 2.2), exactly.

Tree space is a cone. The mean lies in the direction that maximises the sample's pull Σ w·r·cos(angle),
with angles capped at π, and that pull is its distance from the origin. If no pull is positive, it sticks there.
"""

import numpy as np
from numpy.typing import ArrayLike

from treeviz_lc._types import Floats
from treeviz_lc.space.petersen import ANTICLOCKWISE, CLOCKWISE, FAR, RELATION, UNFOLDING
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import as_points, shares

#: A pull this small beside the mean radius is rounding error: the mean sticks.
_STICKS = 1e-14


class MeanFinder:
    """Weighted means of one sample. The geometry is worked out once, so that each new weighting is quick."""

    def __init__(self, points: Points) -> None:
        self._points, self._radii = points, points._radii
        if points._dimension == 2:
            self._lay_out()

    def _lay_out(self) -> None:
        """Cut each orthant's directions where a sample's geodesic starts or stops being a cone path."""
        cells, coords = self._points._cells, self._points._coords
        relation = RELATION[:, cells]
        flat = np.einsum("nj,onjk->onk", coords, UNFOLDING[:, cells])
        straight = np.dstack([flat, np.zeros(relation.shape)])
        cone = np.dstack([0 * flat, np.broadcast_to(-self._radii, relation.shape)])
        # A sample in the opposite corner of a strip is on a cone path on one side of its antipode.
        before = np.where(np.isin(relation, (FAR, ANTICLOCKWISE))[..., None], cone, straight)
        after = np.where(np.isin(relation, (FAR, CLOCKWISE))[..., None], cone, straight)
        antipode = np.arctan2(abs(flat[..., 1]), abs(flat[..., 0]))
        self._order = np.argsort(antipode, axis=1)
        self._before = before
        self._change = np.take_along_axis(after - before, self._order[..., None], axis=1)
        cuts = np.pad(np.take_along_axis(antipode, self._order, axis=1), ((0, 0), (1, 1)))
        cuts[:, -1] = np.pi / 2
        self._cos, self._sin = np.sin(np.pi / 2 - cuts), np.sin(cuts)

    def __call__(self, weights: Floats) -> Points:
        weights = weights / weights.sum()
        total = float(weights @ self._radii)
        if self._points._dimension == 1:
            pulls = 2 * np.bincount(self._points._cells, weights * self._radii) - total
            cell, coords = int(pulls.argmax()), pulls.max(keepdims=True)
        else:
            cell, coords = self._best_direction(weights)
        return self._points._like([cell], np.where(coords > _STICKS * total, coords, 0.0))

    def _best_direction(self, weights: Floats) -> tuple[int, Floats]:
        start = np.einsum("n,onk->ok", weights, self._before)[:, None]
        steps = np.concatenate([start, self._change * weights[self._order][..., None]], axis=1)
        # Between two cuts the pull is x·cos + y·sin + rest, which peaks in the direction (x, y) or at a cut.
        x, y, rest = np.cumsum(steps, axis=1).transpose(2, 0, 1)
        cos, sin = self._cos, self._sin
        between = (cos[:, :-1] * y > sin[:, :-1] * x) & (cos[:, 1:] * y < sin[:, 1:] * x)
        size = np.sqrt(x * x + y * y)
        peaks = np.where(between, size + rest, -np.inf)
        at_cuts = np.column_stack([x * cos[:, :-1] + y * sin[:, :-1] + rest, y[:, -1] + rest[:, -1]])
        peak, cut = (np.unravel_index(values.argmax(), values.shape) for values in (peaks, at_cuts))
        # A true peak beside a cut beats it only to second order, which rounding can hide.
        if peaks[peak] >= at_cuts[cut] - _STICKS * abs(at_cuts[cut]):
            return int(peak[0]), np.array([x[peak], y[peak]]) * peaks[peak] / size[peak]
        return int(cut[0]), np.array([cos[cut], sin[cut]]) * at_cuts[cut]


def frechet_mean(points: Points, sample_weight: ArrayLike | None = None) -> Points:
    """Find the tree with the least weighted sum of squared distances to a sample.

    A mean on an axis or at the origin is returned exactly there.

    Parameters
    ----------
    points : T3Points or T4Points
    sample_weight : array_like, shape (n,), optional

    Returns
    -------
    T3Points or T4Points
        A sample of one.

    Examples
    --------
    >>> tv.frechet_mean(tv.T3Points([0, 1, 2], [1.0, 1.0, 1.9]))
    <T3Points: (A,B,C);>
    """
    points = as_points(points)
    if len(points) == 0:
        raise ValueError("an empty sample has no mean")
    return MeanFinder(points)(shares(points, sample_weight))
