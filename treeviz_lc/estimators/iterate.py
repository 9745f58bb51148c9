"""One state of a solver. Every one is a valid log-concave density, so it can be drawn or resumed."""

from dataclasses import dataclass
from functools import cached_property

from treeviz_lc._types import Floats
from treeviz_lc.hulls.convex import make_tent
from treeviz_lc.hulls.tent import Tent
from treeviz_lc.space.points import Points


@dataclass(frozen=True, eq=False)
class Iterate:
    """Heights at some points. The tent over them is built only when it is asked for."""

    points: Points
    heights: Floats
    n_iter: int
    converged: bool
    #: False when the points already include every corner, and the origin must stay where it is.
    closed: bool = True

    @cached_property
    def tent(self) -> Tent:
        """The log-density."""
        return make_tent(self.points, self.heights, closed=self.closed)._normalised()
