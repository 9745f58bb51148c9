"""The arrays that the T4 tent's kernels work on.

A *node* is a sample or a blend of two earlier nodes. Recording the blends on a tape lets a
gradient be passed back from the tent's corners to the samples.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from treeviz_lc._jit import kernel
from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.roof import Roof, new_roof
from treeviz_lc.space.petersen import N_AXES, N_ORTHANTS, NEIGHBOURS, ORTHANTS

_T = TypeVar("_T")

NO_NODE = -1
#: Samples are grouped by the orthant they are inside, then by the axis they are on, then the origin.
FIRST_AXIS_GROUP, ORIGIN_GROUP = N_ORTHANTS, N_ORTHANTS + N_AXES
#: A length this small beside the other one of its tree is rounding noise.
_NOISE = 1e-14


class OutOfRoomError(Exception):
    """A kernel filled one of its buffers. `Workbench.run` makes more room and tries again."""


class Sites(NamedTuple):
    """Sample positions, sorted by group and within an orthant by angle."""

    xy: Floats  # (n, 2); on an axis, (length, 0)
    starts: Ints  # (27,) where each group begins


class Pages(NamedTuple):
    """For each axis, the samples on its three pages, each page laid flat as a half-plane."""

    node: Ints
    along: Floats
    nearness: Floats  # 1 / distance from the axis's line
    starts: Ints  # (31,) page k of an axis begins at starts[3 * axis + k]


class Tape(NamedTuple):
    """Every node's height, and how each blend was made."""

    height: Floats
    parents: Ints  # (capacity, 2)
    share: Floats  # (capacity, 2) the weight on each parent
    size: Ints  # (1,) nodes in use
    origin: Ints  # (1,) the highest node at the origin, or NO_NODE


class Chains(NamedTuple):
    """The upper hull over each axis's whole line. Its entries at positive places are the knots."""

    along: Floats  # (10, capacity), increasing
    node: Ints  # (10, capacity)
    size: Ints  # (10,)
    stale: Ints  # (10,) whether a neighbour's knots have changed since this chain was built


class Book(NamedTuple):
    """Work space for one axis step: the samples and knots on the three pages."""

    values: Floats  # (3, capacity, 4) place, 1 and height, each over the distance from the line; and the rise
    node: Ints  # (3, capacity)
    order: Ints  # (3, capacity) rows that are still candidates come first
    spans: Floats  # (depth, 5) stretches of the axis left to search, with their numbers of candidates


class Mesh(NamedTuple):
    """The tent's triangles, orthant by orthant."""

    node: Ints  # (capacity, 3)
    xy: Floats  # (capacity, 3, 2)
    double_area: Floats
    starts: Ints  # (16,)


class Rays(NamedTuple):
    """Work space for the origin's height: the directions in which the tent may be steepest."""

    ends: Ints  # (capacity, 3) orthant, and the two nodes blended
    values: Floats  # (capacity, 5) x, y, height, slope, share of the first node


class Frame(NamedTuple):
    """What holds the tent up: the samples, the knots and the origin."""

    sites: Sites
    chains: Chains
    tape: Tape


class Work(NamedTuple):
    """Everything one tent needs."""

    frame: Frame
    pages: Pages
    book: Book
    rays: Rays
    roof: Roof
    mesh: Mesh


@kernel
def blend(tape: Tape, first: int, second: int, first_part: float, second_part: float) -> int:
    """Record a weighted mean of two nodes, and return the new node."""
    node = tape.size[0]
    if node == len(tape.height):
        raise OutOfRoomError
    total = first_part + second_part
    tape.parents[node, 0], tape.parents[node, 1] = first, second
    tape.share[node, 0], tape.share[node, 1] = first_part / total, second_part / total
    tape.height[node] = tape.share[node, 0] * tape.height[first] + tape.share[node, 1] * tape.height[second]
    tape.size[0] += 1
    return node


@kernel
def pass_back(tape: Tape, n_samples: int, gradient: Floats) -> None:
    """Turn a gradient by every node's height into one by the samples' heights, in place."""
    for node in range(tape.size[0] - 1, n_samples - 1, -1):
        for side in range(2):
            gradient[tape.parents[node, side]] += tape.share[node, side] * gradient[node]


def group_points(cells: Ints, coords: Floats) -> tuple[Ints, Floats]:
    """Give each T4 point's group, and its coordinates there. The largest sample length should be near 1."""
    x, y = coords.T
    longer = np.maximum(x, y)
    group, xy = cells.copy(), coords.copy()
    on_axis = np.flatnonzero(np.minimum(x, y) <= _NOISE * longer)
    group[on_axis] = FIRST_AXIS_GROUP + ORTHANTS[cells[on_axis], coords[on_axis].argmax(axis=1)]
    xy[on_axis, 0], xy[on_axis, 1] = longer[on_axis], 0
    at_origin = longer <= _NOISE**4
    group[at_origin], xy[at_origin] = ORIGIN_GROUP, 0
    return group, xy


def sort_sites(cells: Ints, coords: Floats) -> tuple[Sites, Ints]:
    """Group T4 points for the kernels. Also returns the order in which they were taken."""
    group, xy = group_points(cells, coords)
    order = np.lexsort((xy[:, 0], xy[:, 1] / np.maximum(xy.sum(axis=1), _NOISE**4), group))
    return Sites(np.ascontiguousarray(xy[order]), np.searchsorted(group[order], np.arange(ORIGIN_GROUP + 2))), order


#: Three rows for each page: an orthant on it, the column that is the distance from the axis's
#: line, and the sign of the other column (negative for the two orthants beyond the neighbour).
_PAGE_PARTS = np.array(
    [
        (orthant, pair.index(neighbour), 1 if axis in pair else -1)
        for axis in range(N_AXES)
        for neighbour in NEIGHBOURS[axis].tolist()
        for orthant, pair in enumerate(ORTHANTS.tolist())
        if neighbour in pair
    ]
)


def lay_pages(sites: Sites) -> Pages:
    """Lay the three pages of every axis flat."""
    counts = np.diff(sites.starts)[_PAGE_PARTS[:, 0]]
    ends = np.concatenate([[0], np.cumsum(counts)])
    part = np.repeat(np.arange(len(counts)), counts)
    orthant, away, sign = _PAGE_PARTS[part].T
    node = sites.starts[orthant] + np.arange(ends[-1]) - ends[part]
    return Pages(node, sign * sites.xy[node, 1 - away], 1 / sites.xy[node, away], ends[::3].copy())


class Workbench:
    """The buffers for tents over fixed sites. They grow when a kernel runs out of room."""

    def __init__(self, sites: Sites, knots_per_axis: int = 64) -> None:
        self.sites, self._pages = sites, lay_pages(sites)
        self._allocate(knots_per_axis)

    def _allocate(self, knots: int) -> None:
        def ints(*shape: int) -> Ints:
            return np.empty(shape, dtype=np.int64)

        self._knots, n = knots, len(self.sites.xy)
        nodes, corners = n + 40 * knots, n + N_ORTHANTS * (2 * knots + 2)
        tape = Tape(np.empty(nodes), ints(nodes, 2), np.empty((nodes, 2)), ints(1), ints(1))
        chains = Chains(np.empty((N_AXES, knots)), ints(N_AXES, knots), ints(N_AXES), ints(N_AXES))
        self.work = Work(
            Frame(self.sites, chains, tape),
            self._pages,
            Book(np.empty((3, n + knots, 4)), ints(3, n + knots), ints(3, n + knots), np.empty((knots, 5))),
            Rays(ints(2 * n + 6 * N_ORTHANTS, 3), np.empty((2 * n + 6 * N_ORTHANTS, 5))),
            new_roof(n + 2 * knots + 1),
            Mesh(ints(2 * corners, 3), np.empty((2 * corners, 3, 2)), np.empty(2 * corners), ints(N_ORTHANTS + 1)),
        )

    def run(self, job: Callable[[Work], _T]) -> _T:
        """Call ``job(work)``, with larger buffers for as long as it needs them."""
        while True:
            try:
                return job(self.work)
            except OutOfRoomError:
                if self._knots > 20_000 + 4 * len(self.sites.xy):
                    raise RuntimeError("the tent's knots do not settle; this is a bug in treeviz-lc") from None
                self._allocate(4 * self._knots)
