"""Highest-density regions of a log-concave density. They are convex, and their mass has a closed form."""

from dataclasses import dataclass, field

import numpy as np

from treeviz_lc._types import Bools
from treeviz_lc.hulls.tent import Tent
from treeviz_lc.space.points import Points

#: Heights this close count as level, so that a flat top is taken whole.
_LEVEL = 1e-9


@dataclass(frozen=True)
class Region:
    """The trees whose log-density is at least `level`; `LogConcaveDensity.region` makes one.

    Attributes
    ----------
    level : float
    mass : float
        What was asked for, or more when the density is flat at that level.
    area : float
        On T3, the total length.

    Examples
    --------
    >>> p = tv.paper_case(1).sample(200, random_state=0)
    >>> region = tv.LogConcaveDensity().fit(p).region(0.5)
    >>> region.contains(tv.T3Points([0, 1], [0.8, 2.0])).tolist()
    [True, False]
    """

    level: float
    mass: float
    area: float
    _tent: Tent = field(repr=False)

    def contains(self, points: Points) -> Bools:
        """Say which of n points lie in the region, shape (n,)."""
        return self._tent(points) >= self.level


def highest_region(tent: Tent, mass: float) -> Region:
    """Find the highest level above which a normalised tent has at least this mass."""
    if not isinstance(mass, int | float | np.number) or not 0 < mass <= 1:
        raise ValueError(f"mass must be above 0 and at most 1, such as 0.95, not {mass!r}")
    facets = tent._facets
    low, high = float(facets.heights.min()), float(facets.heights.max())
    while mass < 1 and high - low > _LEVEL * max(1.0, abs(low)):
        middle = max(0.5 * (low + high), high - 20)
        low, high = (middle, high) if facets.above(middle)[1] >= mass else (low, middle)
    level = low - _LEVEL * max(1.0, abs(low))
    area, reached = facets.above(level)
    return Region(level, min(reached, 1.0), area, tent)
