"""What a solver is given, and what it yields. Every iterate is a valid density, so it can be drawn or resumed."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from treeviz_lc._types import Floats
from treeviz_lc.hulls.convex import make_tent
from treeviz_lc.hulls.tents.shape import TentShape
from treeviz_lc.space.sample import Sample

DEFAULT_TOL = 5e-5
DEFAULT_MAX_ITER = 20_000


class FitSettings(NamedTuple):
    """The parameters of `LogConcaveDensity` that a solver needs."""

    bend: bool = False
    tol: float = DEFAULT_TOL
    max_iter: int = DEFAULT_MAX_ITER
    #: The start is the fit to almost the same trees, as in a drag, so no other start is tried.
    trusts_start: bool = False


@dataclass(frozen=True, eq=False)
class Iterate:
    """Heights at some points. The tent over them is built only when it is asked for."""

    points: Sample
    heights: Floats
    n_iter: int
    converged: bool
    #: False when the points already include every corner, and the origin must stay where it is.
    closed: bool = True

    @cached_property
    def tent(self) -> TentShape:
        """The log-density, of mass 1."""
        return make_tent(self.points, self.heights, closed=self.closed).normalised()
