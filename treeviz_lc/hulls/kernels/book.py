"""Find a crossing above a trial line over one axis, without listing the pairs of points.

Take p and q on different pages, at distances b_p and b_q from the axis's line. The segment between them meets the
line a share b_p / (b_p + b_q) of the way from p. In terms of the nearnesses n = 1/b, that crossing is

    x = (n_p·p + n_q·q) / (n_p + n_q),

for its place and for its height alike. Let e be a point's excess over a trial line: tilt·place + up·height - level.
It is affine, so

    e(x) = (n_p·e(p) + n_q·e(q)) / (n_p + n_q).

Call n·e a point's *rise*. The denominator is positive, so x is above the line exactly when the rises of p and q
have a positive sum. A rise depends on one point only. So take the steepest rise on each page: some crossing is
above the line exactly when the best two of those three have a positive sum. That is one pass, not one for each pair.

A knot made from two pages is news only to the neighbour on the third. Seen from either of the other two neighbours,
its segment is straight within one page, so every crossing through the knot is a mean of crossings through its ends.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from treeviz_lc._jit import inline_kernel, kernel
from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.chains import Chains, insert
from treeviz_lc.hulls.kernels.idioms import VALUE, larger, new_ints, plain_int, unsigned
from treeviz_lc.hulls.kernels.pages import PAGES_PER_AXIS, Pages
from treeviz_lc.hulls.kernels.tape import EVERY_NEIGHBOUR, Tape, blend
from treeviz_lc.space.kernels import STRAIGHT
from treeviz_lc.space.petersen import NEIGHBOURS

# The rows of a page of `Book.points`. "Scaled" is times the nearness.
_SCALED_PLACE, _NEARNESS, _SCALED_HEIGHT = range(3)
#: The processor takes several points at a time, and is slow over a remainder. So counts are multiples of this.
_BATCH = 8
#: Sorting out the candidates costs several passes over them. It pays when there are this many, and this few stay.
_MANY_CANDIDATES = 200
_FEW_STAY = 0.25

#: For each page, how many of its first points are *candidates*: all that may yet be an end of a new corner's geodesic.
CandidateCounts: TypeAlias = tuple[int, int, int]
#: (tilt, up, level). A point is above it when tilt·place + up·height > level. With up = 0 the line is vertical.
TrialLine: TypeAlias = tuple[float, float, float]
#: A rise for each page.
_Rises: TypeAlias = tuple[float, float, float]


class Book(NamedTuple):
    """The points on the three pages of the axis that is being worked on."""

    points: Floats  # (3 pages, 3, capacity)
    node: Ints  # (3 pages, capacity)
    size: Ints  # (3 pages,) the number of points


def new_book(capacity: int) -> Book:
    """Make room for `capacity` points on each page."""
    room = capacity + _BATCH
    return Book(np.empty((PAGES_PER_AXIS, 3, room)), new_ints(PAGES_PER_AXIS, room), new_ints(PAGES_PER_AXIS))


@kernel
def open_book(pages: Pages, chains: Chains, tape: Tape, book: Book, axis: int) -> CandidateCounts:
    """Fill `book` with the samples round `axis`, and those of the neighbours' knots that it needs.

    A neighbour is at a right angle to the axis, so its knots have the place 0. Every point starts as a candidate.
    """
    for page in range(PAGES_PER_AXIS):
        points = book.points[page]
        nodes = book.node[page]
        count = 0
        for i in range(pages.starts[PAGES_PER_AXIS * axis + page], pages.starts[PAGES_PER_AXIS * axis + page + 1]):
            nodes[count] = pages.node[i]
            points[_SCALED_PLACE, count] = pages.place[i] * pages.nearness[i]
            points[_NEARNESS, count] = pages.nearness[i]
            count += 1
        neighbour = NEIGHBOURS[axis, page]
        for i in range(chains.size[neighbour]):
            needed_by = tape.needed_by[chains.node[neighbour, i]]
            if chains.place[neighbour, i] > 0 and (needed_by == axis or needed_by == EVERY_NEIGHBOUR):  # noqa: SIM109
                nodes[count] = chains.node[neighbour, i]
                points[_SCALED_PLACE, count] = 0.0
                points[_NEARNESS, count] = 1 / chains.place[neighbour, i]
                count += 1
        while count % _BATCH:  # copies of a point change nothing
            nodes[count] = nodes[0]
            points[_SCALED_PLACE, count] = points[_SCALED_PLACE, 0]
            points[_NEARNESS, count] = points[_NEARNESS, 0]
            count += 1
        for i in range(count):
            points[_SCALED_HEIGHT, i] = tape.height[unsigned(nodes[i])] * points[_NEARNESS, i]
        book.size[page] = count
    return book.size[0], book.size[1], book.size[2]


@inline_kernel
def _rise(points: Floats, i: int, line: TrialLine) -> float:
    """Give the rise of point i of a page. The loops that call this have no branches, so that they vectorise."""
    tilt, up, level = line
    return tilt * points[_SCALED_PLACE, i] + up * points[_SCALED_HEIGHT, i] - level * points[_NEARNESS, i]


@kernel
def _steepest_rise(points: Floats, count: int, line: TrialLine) -> float:
    steepest = -np.inf
    for i in range(count):
        steepest = larger(_rise(points, i, line), steepest)
    return steepest


@kernel
def _find_steepest(points: Floats, count: int, line: TrialLine, steepest: float) -> int:
    found = 0
    for i in range(count):
        found = max(found, i * (_rise(points, i, line) >= steepest))
    return found


@kernel
def _least_useful_rise(steepest: _Rises, page: int) -> float:
    """Give the rise that a point on `page` must exceed to have a positive sum with any point of another page."""
    return -max(steepest[(page + 1) % PAGES_PER_AXIS], steepest[(page + 2) % PAGES_PER_AXIS])


@inline_kernel
def _count_useful(book: Book, counts: CandidateCounts, line: TrialLine, steepest: _Rises, first_node: int) -> int:
    """Count the candidates, from the node `first_node` on, that are an end of some crossing above `line`."""
    total = 0
    for page in range(PAGES_PER_AXIS):
        points, nodes = book.points[page], book.node[page]
        least = _least_useful_rise(steepest, page)
        for i in range(counts[page]):
            total += (_rise(points, i, line) > least) & (nodes[i] >= first_node)
    return total


@kernel
def _keep_above(points: Floats, nodes: Ints, count: int, line: TrialLine, least: float) -> int:
    """Of a page's `count` candidates, move those whose rise exceeds `least` to the front, and give the new count.

    They are only permuted, so an earlier and larger count still names the same set.
    """
    kept = 0
    for i in range(count):
        if _rise(points, i, line) > least:
            k = unsigned(kept)
            nodes[i], nodes[k] = nodes[k], nodes[i]
            for row in range(3):
                points[row, i], points[row, k] = points[row, k], points[row, i]
            kept += 1
    return kept + -kept % _BATCH


@inline_kernel
def _add_crossing(
    book: Book, counts: CandidateCounts, chains: Chains, tape: Tape, axis: int, line: TrialLine, steepest: _Rises
) -> bool:
    """Put on the chain the crossing of p and q, the steepest points of the best two pages. Say if it went in."""
    third_page = 0
    for page in range(PAGES_PER_AXIS):
        third_page = page if steepest[page] <= steepest[third_page] else third_page
    p_page, q_page = (third_page + 1) % PAGES_PER_AXIS, (third_page + 2) % PAGES_PER_AXIS
    i = _find_steepest(book.points[p_page], counts[p_page], line, steepest[p_page])
    j = _find_steepest(book.points[q_page], counts[q_page], line, steepest[q_page])
    p, q = book.points[p_page, :, i], book.points[q_page, :, j]

    place = (p[_SCALED_PLACE] + q[_SCALED_PLACE]) / (p[_NEARNESS] + q[_NEARNESS])
    if abs(p[_SCALED_PLACE] + q[_SCALED_PLACE]) <= STRAIGHT * (abs(p[_SCALED_PLACE]) + abs(q[_SCALED_PLACE])):
        place = 0.0  # an angle of π but for rounding: the geodesic goes through the origin
    node = blend(tape, book.node[p_page, i], book.node[q_page, j], p[_NEARNESS], q[_NEARNESS])
    rose = insert(chains, tape, axis, place, node)
    if not rose:
        tape.size[VALUE] -= 1  # nothing refers to the blend, so take it back
    elif place > 0:
        tape.needed_by[node] = NEIGHBOURS[axis, third_page]
        chains.stale[NEIGHBOURS[axis, third_page]] = True
    return rose


@kernel
def cross_above(
    book: Book, counts: CandidateCounts, chains: Chains, tape: Tape, axis: int, line: TrialLine
) -> tuple[bool, CandidateCounts]:
    """Add to the chain of `axis` a crossing of two candidates that is above `line`, if there is one.

    Returns whether the chain rose, and the candidates that are left for any line above this one. A point need stay
    only if its rise has a positive sum with the steepest of another page: otherwise all its crossings are too low.
    """
    points, nodes, _ = book
    nobody = (plain_int(0), plain_int(0), plain_int(0))
    a, b, c = steepest = (
        _steepest_rise(points[0], counts[0], line),
        _steepest_rise(points[1], counts[1], line),
        _steepest_rise(points[2], counts[2], line),
    )
    if not max(a + b, a + c, b + c) > 0:
        return False, nobody
    first_unseen = chains.first_unseen[axis]
    if first_unseen and not _count_useful(book, counts, line, steepest, first_unseen):
        return False, nobody  # the chain has been built over all of these crossings before

    rose = _add_crossing(book, counts, chains, tape, axis, line, steepest)
    total = counts[0] + counts[1] + counts[2]
    if total < _MANY_CANDIDATES or _count_useful(book, counts, line, steepest, plain_int(0)) > _FEW_STAY * total:
        return rose, counts
    return rose, (
        _keep_above(points[0], nodes[0], counts[0], line, _least_useful_rise(steepest, plain_int(0))),
        _keep_above(points[1], nodes[1], counts[1], line, _least_useful_rise(steepest, plain_int(1))),
        _keep_above(points[2], nodes[2], counts[2], line, _least_useful_rise(steepest, plain_int(2))),
    )
