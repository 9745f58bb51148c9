"""The memory that the kernels work in. It is allocated once for a sample, and used again for each set of heights."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from treeviz_lc.hulls.kernels.axis_step import SpanStack, new_span_stack
from treeviz_lc.hulls.kernels.book import Book, new_book
from treeviz_lc.hulls.kernels.chains import new_chains
from treeviz_lc.hulls.kernels.idioms import OutOfRoomError
from treeviz_lc.hulls.kernels.origin_step import Directions, new_directions
from treeviz_lc.hulls.kernels.pages import Pages, lay_pages
from treeviz_lc.hulls.kernels.scaffold import Scaffold
from treeviz_lc.hulls.kernels.sites import Sites
from treeviz_lc.hulls.kernels.tape import new_tape
from treeviz_lc.hulls.kernels.upper_hull import Solid, Triangles, new_solid, new_triangles
from treeviz_lc.space.petersen import N_AXES, N_ORTHANTS

_T = TypeVar("_T")
#: Many blends are covered by later ones, but stay on the tape.
_BLENDS_PER_KNOT = 4
_GROWTH = 4
#: No tent needs room for this many knots on an axis, beyond a few for each sample.
_TOO_MANY_KNOTS = 20_000


class Buffers(NamedTuple):
    """Everything one tent needs. The result is in `scaffold` and `triangles`."""

    scaffold: Scaffold
    triangles: Triangles
    pages: Pages
    book: Book
    spans: SpanStack
    directions: Directions
    solid: Solid


class BufferPool:
    """The buffers for tents over fixed sites. The number of knots is not known beforehand, so they can grow."""

    def __init__(self, sites: Sites, knots_per_axis: int = 64) -> None:
        self._sites = sites
        self._pages = lay_pages(sites)
        self._knots = knots_per_axis
        self.buffers = self._allocate()

    def _allocate(self) -> Buffers:
        n = len(self._sites.xy)
        knots = self._knots
        tape = new_tape(n + _BLENDS_PER_KNOT * N_AXES * knots)
        on_rim = 2 * knots + 1  # of one orthant: the knots of its two axes, and the origin
        return Buffers(
            scaffold=Scaffold(self._sites, new_chains(knots), tape),
            triangles=new_triangles(2 * (n + N_ORTHANTS * on_rim)),  # fewer than two for each corner
            pages=self._pages,
            book=new_book(n + knots),
            spans=new_span_stack(knots),
            directions=new_directions(n),
            solid=new_solid(n + on_rim),
        )

    def run(self, job: Callable[[Buffers], _T]) -> _T:
        """Call ``job(buffers)``, again with larger buffers whenever it fills one.

        Every round of every search adds to the tape, so this also stops a search that would never end.
        """
        while True:
            try:
                return job(self.buffers)
            except OutOfRoomError:
                if self._knots > _TOO_MANY_KNOTS + _GROWTH * len(self._sites.xy):
                    raise RuntimeError("the tent's knots do not settle; this is a bug in treeviz-lc") from None
                self._knots *= _GROWTH
                self.buffers = self._allocate()
