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
from treeviz_lc.hulls.kernels.idioms import VALUE, new_ints, plain_int, unsigned
from treeviz_lc.hulls.kernels.pages import PAGES_PER_AXIS, Pages
from treeviz_lc.hulls.kernels.tape import EVERY_NEIGHBOUR, Tape, blend
from treeviz_lc.space.kernels import STRAIGHT
from treeviz_lc.space.petersen import NEIGHBOURS

# The columns of `Book.points`. "Scaled" is times the nearness. The rise is over the last line tried.
_SCALED_PLACE, _NEARNESS, _SCALED_HEIGHT, _RISE = range(4)

#: For each page, how many points are still *candidates*: ones that may yet be an end of a new corner's geodesic.
CandidateCounts: TypeAlias = tuple[int, int, int]
#: (tilt, up, level). A point is above it when tilt·place + up·height > level. With up = 0 the line is vertical.
TrialLine: TypeAlias = tuple[float, float, float]


class Book(NamedTuple):
    """The points on the three pages of the axis that is being worked on."""

    points: Floats  # (3, capacity, 4)
    node: Ints  # (3, capacity)
    order: Ints  # (3, capacity) the rows of each page, candidates first
    size: Ints  # (3,) the number of rows on each page


def new_book(capacity: int) -> Book:
    """Make room for `capacity` points on each page."""
    shape = (PAGES_PER_AXIS, capacity)
    return Book(np.empty((*shape, 4)), new_ints(*shape), new_ints(*shape), new_ints(PAGES_PER_AXIS))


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
            points[count, _SCALED_PLACE] = pages.place[i] * pages.nearness[i]
            points[count, _NEARNESS] = pages.nearness[i]
            count += 1
        neighbour = NEIGHBOURS[axis, page]
        for i in range(chains.size[neighbour]):
            needed_by = tape.needed_by[chains.node[neighbour, i]]
            if chains.place[neighbour, i] > 0 and (needed_by == axis or needed_by == EVERY_NEIGHBOUR):  # noqa: SIM109
                nodes[count] = chains.node[neighbour, i]
                points[count, _SCALED_PLACE] = 0.0
                points[count, _NEARNESS] = 1 / chains.place[neighbour, i]
                count += 1
        for i in range(count):
            points[i, _SCALED_HEIGHT] = tape.height[nodes[i]] * points[i, _NEARNESS]
            book.order[page, i] = i
        book.size[page] = count
    return book.size[0], book.size[1], book.size[2]


@inline_kernel
def _steepest(book: Book, page: int, count: int, line: TrialLine) -> tuple[float, int]:
    """Store the rise over `line` of each of a page's `count` candidates. Return the steepest, and its row."""
    tilt, up, level = line
    points = book.points[page]
    order = book.order[page]
    steepest = -np.inf
    found = unsigned(0)
    for i in range(count):
        row = unsigned(order[i])
        rise = tilt * points[row, _SCALED_PLACE] + up * points[row, _SCALED_HEIGHT] - level * points[row, _NEARNESS]
        points[row, _RISE] = rise
        # Two selections and no branch: the processor could not predict one.
        found = row if rise > steepest else found
        steepest = rise if rise > steepest else steepest
    return steepest, plain_int(found)


@inline_kernel
def _keep_above(book: Book, page: int, count: int, least: float) -> int:
    """Of a page's `count` candidates, move those whose rise exceeds `least` to the front, and count them.

    They are only permuted, so an earlier and larger count still names the same set.
    """
    points = book.points[page]
    order = book.order[page]
    kept = unsigned(0)
    for i in range(count):
        row = order[i]
        order[i], order[kept] = order[kept], row
        kept += unsigned(points[unsigned(row), _RISE] > least)
    return plain_int(kept)


@inline_kernel
def _has_unseen(book: Book, counts: CandidateCounts, first_unseen: int) -> bool:
    """Say whether any candidate is new since the chain was last built. If none is, no crossing is new either."""
    for page in range(PAGES_PER_AXIS):
        for i in range(counts[page]):
            if book.node[page, unsigned(book.order[page, i])] >= first_unseen:
                return True
    return False


@kernel
def cross_above(
    book: Book, counts: CandidateCounts, chains: Chains, tape: Tape, axis: int, line: TrialLine
) -> tuple[bool, CandidateCounts]:
    """Add to the chain of `axis` a crossing of two candidates that is above `line`, if there is one.

    Returns whether the chain rose, and the candidates that are left for any line above this one. A point stays
    only if its rise has a positive sum with the steepest of another page: otherwise all its crossings are too low.
    """
    page_a, page_b, page_c = plain_int(0), plain_int(1), plain_int(2)
    rise_a, row_a = _steepest(book, page_a, counts[page_a], line)
    rise_b, row_b = _steepest(book, page_b, counts[page_b], line)
    rise_c, row_c = _steepest(book, page_c, counts[page_c], line)

    # p and q are the best two of the three.
    p_rise, p_page, p_row = rise_a, page_a, row_a
    q_rise, q_page, q_row = rise_b, page_b, row_b
    if rise_b > rise_a:
        p_rise, p_page, p_row = rise_b, page_b, row_b
        q_rise, q_page, q_row = rise_a, page_a, row_a
    if rise_c > q_rise:
        q_rise, q_page, q_row = rise_c, page_c, row_c
    nobody = (plain_int(0), plain_int(0), plain_int(0))
    if not p_rise + q_rise > 0:
        return False, nobody

    p = book.points[p_page, p_row]
    q = book.points[q_page, q_row]
    place = (p[_SCALED_PLACE] + q[_SCALED_PLACE]) / (p[_NEARNESS] + q[_NEARNESS])
    if abs(p[_SCALED_PLACE] + q[_SCALED_PLACE]) <= STRAIGHT * (abs(p[_SCALED_PLACE]) + abs(q[_SCALED_PLACE])):
        place = 0.0  # an angle of π but for rounding: the geodesic goes through the origin
    node = blend(tape, book.node[p_page, p_row], book.node[q_page, q_row], p[_NEARNESS], q[_NEARNESS])
    rose = insert(chains, tape, axis, place, node)
    if not rose:
        tape.size[VALUE] -= 1  # nothing refers to the blend, so take it back
    elif place > 0:
        third = NEIGHBOURS[axis, page_a + page_b + page_c - p_page - q_page]
        tape.needed_by[node] = third
        chains.stale[third] = True
    kept = (
        _keep_above(book, page_a, counts[page_a], -max(rise_b, rise_c)),
        _keep_above(book, page_b, counts[page_b], -max(rise_a, rise_c)),
        _keep_above(book, page_c, counts[page_c], -max(rise_a, rise_b)),
    )
    return rose, kept if _has_unseen(book, kept, chains.first_unseen[axis]) else nobody
