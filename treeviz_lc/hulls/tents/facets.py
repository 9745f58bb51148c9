"""A piecewise linear function as a list of simplices: segments on T3, triangles on T4.

Everything about exp of it that does not depend on the space is here: mass, level sets and sampling.
"""

from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.integrals import fill_masses

#: Stands in for the rate 0 of a level edge, where the draw would divide 0 by 0.
_LEAST_RATE = 1e-200


class Facets(NamedTuple):
    """k simplices of dimension d, on each of which the function is linear."""

    cell: Ints  # (k,) orthant or leg, increasing
    corners: Floats  # (k, d + 1, d) coordinates in that cell
    heights: Floats  # (k, d + 1) at the corners
    size: Floats  # (k,) as a multiple of the unit simplex's: the length, or twice the area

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
        dimension = self.corners.shape[2]
        falling = -np.sort(-self.heights, axis=1)
        reaches = falling[:, 0] >= level
        heights, size = _CUT_SIMPLICES[dimension](falling[reaches], self.size[reaches], level)
        return float(size.sum() / dimension), float(_masses(heights, size).sum())

    def sample(self, n: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
        """Draw cells and coordinates exactly from the density proportional to exp(height)."""
        masses = self.masses()
        chosen = rng.choice(len(masses), size=n, p=masses / masses.sum())
        facets = self.downhill()
        # From the top corner, go a share of the way along each edge. The shares are independent truncated exponentials,
        # drawn again if they overshoot the triangle's far side, which fewer than half do.
        rates = np.maximum(facets.heights[chosen, :1] - facets.heights[chosen, 1:], _LEAST_RATE)
        shares = np.empty_like(rates)
        waiting = np.arange(n)
        while len(waiting):
            rate = rates[waiting]
            shares[waiting] = -np.log1p(rng.random(rate.shape) * np.expm1(-rate)) / rate
            waiting = waiting[shares[waiting].sum(axis=1) > 1]
        corner_weights = np.column_stack([1 - shares.sum(axis=1), shares])
        return self.cell[chosen], np.einsum("ij,ijk->ik", corner_weights, facets.corners[chosen])


def _masses(heights: Floats, size: Floats) -> Floats:
    """Integrate exp over simplices. In logarithms, since a huge density on a tiny facet can have an ordinary mass."""
    top = heights.max(axis=1)
    unit_masses = np.empty(len(size))
    fill_masses(heights - top[:, None], unit_masses)
    with np.errstate(divide="ignore", over="ignore"):
        return np.exp(top + np.log(size) + np.log(unit_masses))


def _share_above(high: Floats, low: Floats, level: float) -> Floats:
    """Give the share of each edge, from its high end, that is at least `level`."""
    return np.where(low >= level, 1.0, (high - level) / np.where(high > low, high - low, 1.0))


def _cut_segments(falling: Floats, size: Floats, level: float) -> tuple[Floats, Floats]:
    """Give the heights and sizes of the parts of segments above `level`. Each row of `falling` starts above it."""
    top, bottom = falling.T
    return np.maximum(falling, level), size * _share_above(top, bottom, level)


def _cut_triangles(falling: Floats, size: Floats, level: float) -> tuple[Floats, Floats]:
    """Do the same for triangles. Each leaves one at its top corner, and a second if its middle corner is above too."""
    top, middle, bottom = falling.T
    top_to_middle = _share_above(top, middle, level)
    top_to_bottom = _share_above(top, bottom, level)
    middle_to_bottom = np.where(middle >= level, _share_above(middle, bottom, level), 0.0)
    first = np.maximum(falling, level)
    second = np.maximum(np.column_stack([middle, bottom, bottom]), level)
    sizes = [size * top_to_middle * top_to_bottom, size * (1 - top_to_bottom) * middle_to_bottom]
    return np.concatenate([first, second]), np.concatenate(sizes)


#: By the dimension of the simplices.
_CUT_SIMPLICES = {1: _cut_segments, 2: _cut_triangles}
