"""The axis step: the upper hull of all the places where geodesics cross one axis.

The pairs are never listed. To test a line, take from each page the point that rises above it most
steeply: some crossing lies above the line exactly when the best two rises have a positive sum.
"""

from typing import TypeAlias

import numpy as np

from treeviz_lc._jit import inline_kernel, kernel
from treeviz_lc._types import Floats
from treeviz_lc.hulls.kernels.layout import NO_NODE, Book, Chains, OutOfRoomError, Pages, Tape, blend
from treeviz_lc.hulls.kernels.locate import find_on_chain
from treeviz_lc.space.metric import STRAIGHT
from treeviz_lc.space.petersen import NEIGHBOURS

#: Places on an axis that differ by less than this share are one place.
SAME_PLACE = 1e-13
PLACE, NEARNESS, HEIGHT, RISE = range(4)

#: How many rows of each page are candidates.
Counts: TypeAlias = tuple[int, int, int]
#: A point is above the line (tilt, up, level) when tilt·place + up·height > level.
Line: TypeAlias = tuple[float, float, float]


@kernel
def raised(height: float, tolerance: float) -> float:
    """Return the least height that counts as higher than `height`."""
    return height + tolerance * (1 + abs(height))


@kernel
def _under_chord(left: tuple[float, float], middle: tuple[float, float], right: tuple[float, float]) -> bool:
    before, after = middle[0] - left[0], right[0] - middle[0]
    return middle[1] * (before + after) <= left[1] * after + right[1] * before


@kernel
def insert(chains: Chains, tape: Tape, axis: int, place: float, node: int) -> bool:
    """Put a node on a chain and drop the entries it covers, unless it is covered itself."""
    along, nodes, height, size = chains.along[axis], chains.node[axis], tape.height, chains.size[axis]
    new, margin = (place, height[node]), SAME_PLACE * abs(place)
    left = 0
    while left < size and along[left] < place - margin:
        left += 1
    right = left
    while right < size and along[right] <= place + margin:
        if height[nodes[right]] >= height[node]:
            return False
        right += 1
    if left == right and 0 < left < size:
        before, after = (along[left - 1], height[nodes[left - 1]]), (along[left], height[nodes[left]])
        if _under_chord(before, new, after):
            return False
    while left >= 2 and _under_chord(
        (along[left - 2], height[nodes[left - 2]]), (along[left - 1], height[nodes[left - 1]]), new
    ):
        left -= 1
    while right + 1 < size and _under_chord(
        new, (along[right], height[nodes[right]]), (along[right + 1], height[nodes[right + 1]])
    ):
        right += 1

    shift = left + 1 - right
    if size + shift > len(along):
        raise OutOfRoomError
    for step in range(size - right):
        i = size - 1 - step if shift > 0 else right + step
        along[i + shift], nodes[i + shift] = along[i], nodes[i]
    along[left], nodes[left] = place, node
    chains.size[axis] = size + shift
    return True


@kernel
def open_book(pages: Pages, chains: Chains, height: Floats, book: Book, axis: int) -> Counts:
    """Copy an axis's three pages, with its neighbours' knots, into `book`."""
    for page in range(3):
        values, nodes, count = book.values[page], book.node[page], 0
        for i in range(pages.starts[3 * axis + page], pages.starts[3 * axis + page + 1]):
            nodes[count] = pages.node[i]
            values[count, PLACE], values[count, NEARNESS] = pages.along[i] * pages.nearness[i], pages.nearness[i]
            count += 1
        neighbour = NEIGHBOURS[axis, page]
        for i in range(chains.size[neighbour]):
            if chains.along[neighbour, i] > 0:
                nodes[count] = chains.node[neighbour, i]
                values[count, PLACE], values[count, NEARNESS] = 0.0, 1 / chains.along[neighbour, i]
                count += 1
        for i in range(count):
            values[i, HEIGHT], book.order[page, i] = height[nodes[i]] * values[i, NEARNESS], i
        book.spans[0, page] = count
    return int(book.spans[0, 0]), int(book.spans[0, 1]), int(book.spans[0, 2])


@inline_kernel
def _steepest(book: Book, page: int, count: int, line: Line) -> tuple[float, int, int]:
    """Give the largest rise over a line on one page, with the page and the row."""
    values, order, rise, found = book.values[page], book.order[page], -np.inf, np.uint64(0)
    for i in range(count):
        row = np.uint64(order[i])
        value = line[0] * values[row, PLACE] + line[1] * values[row, HEIGHT] - line[2] * values[row, NEARNESS]
        values[row, RISE] = value
        found = row if value > rise else found
        rise = value if value > rise else rise
    return rise, page, int(np.int64(found))


@inline_kernel
def _keep_above(book: Book, page: int, count: int, least: float) -> int:
    """Move the rows whose rise exceeds `least` to the front, and count them."""
    values, order, kept = book.values[page], book.order[page], np.uint64(0)
    for i in range(count):
        row = order[i]
        order[i], order[kept] = order[kept], row
        kept += np.uint64(values[np.uint64(row), RISE] > least)
    return int(np.int64(kept))


@kernel
def _cross_above(book: Book, counts: Counts, chains: Chains, tape: Tape, axis: int, line: Line) -> tuple[bool, Counts]:
    """Insert a crossing that lies above a line. Say if the chain rose, and how many rows could give another."""
    page = 0 * axis
    best, second = _steepest(book, page, counts[0], line), _steepest(book, page + 1, counts[1], line)
    third = _steepest(book, page + 2, counts[2], line)
    rises = (best[0], second[0], third[0])
    if second[0] > best[0]:
        best, second = second, best
    if third[0] > second[0]:
        second = third
    if not best[0] + second[0] > 0:
        return False, (page, page, page)

    p, q = book.values[best[1], best[2]], book.values[second[1], second[2]]
    place = (p[PLACE] + q[PLACE]) / (p[NEARNESS] + q[NEARNESS])
    if abs(p[PLACE] + q[PLACE]) <= STRAIGHT * (abs(p[PLACE]) + abs(q[PLACE])):
        place = 0.0
    node = blend(tape, book.node[best[1], best[2]], book.node[second[1], second[2]], p[NEARNESS], q[NEARNESS])
    rose = insert(chains, tape, axis, place, node)
    if not rose:
        tape.size[0] -= 1
    elif place > 0:
        for neighbour in NEIGHBOURS[axis]:
            chains.stale[neighbour] = 1
    return rose, (
        _keep_above(book, page, counts[0], -max(rises[1], rises[2])),
        _keep_above(book, page + 1, counts[1], -max(rises[0], rises[2])),
        _keep_above(book, page + 2, counts[2], -max(rises[0], rises[1])),
    )


@kernel
def _stretch(book: Book, counts: Counts, chains: Chains, tape: Tape, axis: int, sign: float) -> None:
    """Carry a chain's right end (sign 1) as far as crossings go, or its left end (-1) past the origin."""
    rose = True
    while rose:
        size = chains.size[axis]
        end = chains.along[axis, size - 1 if sign > 0 else 0] if size else 0.0
        if sign < 0 and end < 0:
            return
        line = (sign, 0.0, max(end, 0.0) * (sign + 4 * SAME_PLACE))
        rose, counts = _cross_above(book, counts, chains, tape, axis, line)


@inline_kernel
def _height_at(chains: Chains, tape: Tape, axis: int, place: float) -> tuple[float, int, int]:
    left, right, part = find_on_chain(chains.along[axis], chains.size[axis], place)
    return (1 - part) * tape.height[chains.node[axis, left]] + part * tape.height[chains.node[axis, right]], left, right


@kernel
def _search_spans(book: Book, counts: Counts, chains: Chains, tape: Tape, axis: int, tolerance: float) -> None:
    """Quickhull along the axis. Each stretch inherits only the rows that could beat its parent's chord."""
    spans, along = book.spans, chains.along[axis]
    low, high, depth = along[0], along[chains.size[axis] - 1], 0
    # A true chain has fewer corners than this. On a cliff between near twins, rounding can swap two for ever.
    budget = 50 + 10 * (counts[0] + counts[1] + counts[2])
    while True:
        left, before, _ = _height_at(chains, tape, axis, low)
        right, _, after = _height_at(chains, tape, axis, high)
        left, right = raised(left, tolerance), raised(right, tolerance)
        tilt = (left - right) / (high - low) if high > low else 0.0
        line = (tilt, 1.0, left + tilt * low if left > right else right + tilt * high)
        rose, counts = _cross_above(book, counts, chains, tape, axis, line)
        budget -= rose
        rose &= budget > 0
        if rose:
            before = find_on_chain(along, chains.size[axis], low)[0]
            after = find_on_chain(along, chains.size[axis], high)[1]
        if after - before > 1 and counts[0] + counts[1] + counts[2] > 0:
            middle = along[(before + after) // 2]
            if middle > 0:
                if depth == len(spans):
                    raise OutOfRoomError
                spans[depth, 0], spans[depth, 1], spans[depth, 2] = counts
                spans[depth, 3], spans[depth, 4] = low, middle
                depth += 1
            low = middle
        elif not rose:
            if depth == 0:
                return
            depth -= 1
            counts = (int(spans[depth, 0]), int(spans[depth, 1]), int(spans[depth, 2]))
            low, high = spans[depth, 3], spans[depth, 4]


@kernel
def build_chain(book: Book, counts: Counts, chains: Chains, tape: Tape, axis: int, tolerance: float) -> None:
    """Raise one axis's chain over every crossing, from its last knot back to the origin."""
    _stretch(book, counts, chains, tape, axis, 1.0)
    if chains.size[axis] > 0 and chains.along[axis, chains.size[axis] - 1] > 0:
        _stretch(book, counts, chains, tape, axis, -1.0)
        _search_spans(book, counts, chains, tape, axis, tolerance)


@kernel
def node_over_origin(chains: Chains, tape: Tape, axis: int) -> int:
    """Return the point of a chain that lies over the origin, or NO_NODE."""
    along, nodes = chains.along[axis], chains.node[axis]
    for i in range(chains.size[axis]):
        if along[i] == 0:
            return nodes[i]
        if along[i] > 0:
            return blend(tape, nodes[i - 1], nodes[i], along[i], -along[i - 1]) if i else NO_NODE
    return NO_NODE
