"""A piecewise linear function as a list of simplices: segments on T3, triangles on T4.

Everything about exp of it that does not depend on the space is here: mass, level sets and sampling.
"""

from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.integrals import fill_masses


class Facets(NamedTuple):
    """k simplices of dimension d."""

    cell: Ints  # (k,) orthant or leg, increasing
    corners: Floats  # (k, d + 1, d)
    heights: Floats  # (k, d + 1)
    size: Floats  # (k,) length, or twice the area

    def masses(self) -> Floats:
        """Integrate exp(height) over each facet."""
        return _masses(self.heights, self.size)

    def measure(self) -> Floats:
        """Give each facet's length or area."""
        return self.size / self.corners.shape[2]

    def downhill(self) -> "Facets":
        """Put each facet's corners in order of falling height."""
        order = np.argsort(-self.heights, axis=1)
        corners = np.take_along_axis(self.corners, order[:, :, None], axis=1)
        return self._replace(corners=corners, heights=np.take_along_axis(self.heights, order, axis=1))

    def above(self, level: float) -> tuple[float, float]:
        """Give the measure and the mass of the set where the height is at least `level`."""
        heights = -np.sort(-self.heights, axis=1)
        kept = heights[:, 0] >= level
        heights, size = heights[kept], self.size[kept]
        top, bottom, cut = heights[:, 0], heights[:, -1], np.maximum(heights, level)
        if heights.shape[1] == 2:
            size = size * _reach(top, bottom, level)
        else:
            # The part above is the triangle down to the middle corner's cut, and a second one beside it.
            first, second = _reach(top, heights[:, 1], level), _reach(top, bottom, level)
            third = np.where(heights[:, 1] >= level, _reach(heights[:, 1], bottom, level), 0.0)
            beside = np.column_stack([cut[:, 1], cut[:, 2], cut[:, 2]])
            size = np.concatenate([size * first * second, size * (1 - second) * third])
            cut = np.concatenate([cut, beside])
        return float(size.sum() / self.corners.shape[2]), float(_masses(cut, size).sum())

    def sample(self, n: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
        """Draw cells and coordinates exactly from the density proportional to exp(height)."""
        masses, facets = self.masses(), self.downhill()
        chosen = rng.choice(len(masses), size=n, p=masses / masses.sum())
        rates = np.maximum(facets.heights[chosen, :1] - facets.heights[chosen, 1:], 1e-200)
        steps, waiting = np.empty_like(rates), np.arange(n)
        # Independent truncated exponentials down from the top corner; at least half land in the triangle.
        while len(waiting):
            rate = rates[waiting]
            steps[waiting] = -np.log1p(rng.random(rate.shape) * np.expm1(-rate)) / rate
            waiting = waiting[steps[waiting].sum(axis=1) > 1]
        parts = np.column_stack([1 - steps.sum(axis=1), steps])
        return self.cell[chosen], np.einsum("ij,ijk->ik", parts, facets.corners[chosen])


def _masses(heights: Floats, size: Floats) -> Floats:
    top = heights.max(axis=1)
    out = np.empty(len(size))
    fill_masses(heights - top[:, None], out)
    with np.errstate(divide="ignore", over="ignore"):
        return np.exp(top + np.log(size) + np.log(out))


def _reach(high: Floats, low: Floats, level: float) -> Floats:
    """Give the share of each edge, from its high end, that is at least `level`."""
    return np.where(low >= level, 1.0, (high - level) / np.where(high > low, high - low, 1.0))
