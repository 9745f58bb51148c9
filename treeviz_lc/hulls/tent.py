"""The tent: the least concave function over heights at sample points (the paper's section 2.3)."""

import copy
from typing import Self

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.hulls.facets import Facets
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import as_points


class Tent:
    """A piecewise linear concave function on T3 or T4; `concave_hull` makes one.

    Call it with n points for their heights, shape (n,). Outside its support the height is -inf.

    Attributes
    ----------
    origin_height : float
        The height over the origin, or -inf if the origin is outside.

    Examples
    --------
    >>> tent = tv.concave_hull(tv.T3Points([0, 1], [1, 1]), [0, 2])
    >>> tent.origin_height, tent(tv.T3Points([1, 2], [0.5, 0.5])).tolist()
    (1.0, [1.5, -inf])
    """

    origin_height: float
    #: No points, but their space and taxa.
    _template: Points
    _facets: Facets
    #: The tent over each axis (on T3, each leg), as rows of (length, height).
    _profiles: list[Floats]

    def _heights(self, points: Points) -> Floats:
        raise NotImplementedError

    def _summit(self) -> tuple[Points, float]:
        """Give the highest point and its height."""
        raise NotImplementedError

    def __call__(self, points: Points) -> Floats:
        return self._heights(as_points(points, self._template))

    def integral(self) -> float:
        """Integrate exp(tent) over tree space, exactly."""
        return float(self._facets.masses().sum())

    def _cell_masses(self) -> Floats:
        masses = np.bincount(self._facets.cell, self._facets.masses(), minlength=self._template._n_cells)
        return np.asarray(masses, dtype=float)

    def _mapped(self, stretch: float, shift: float) -> Self:
        """Return ``stretch * tent + shift``, for a positive stretch."""
        other = copy.copy(self)
        other.origin_height = stretch * self.origin_height + shift
        other._facets = self._facets._replace(heights=stretch * self._facets.heights + shift)
        other._profiles = [profile * (1, stretch) + (0, shift) for profile in self._profiles]
        return other

    def _normalised(self) -> Self:
        """Shift the tent so that its exp has mass 1."""
        lowered = self._mapped(1.0, -float(self._facets.heights.max()))
        return lowered._mapped(1.0, -float(np.log(lowered.integral())))

    def __repr__(self) -> str:
        return f"<Tent on {self._template._space}: {len(self._facets.cell)} facets>"
