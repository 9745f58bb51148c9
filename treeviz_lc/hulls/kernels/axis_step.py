"""The axis step: raise one axis's chain until no crossing is above it (the paper's section 4.2).

`book.cross_above` finds a crossing above any trial line. Vertical lines find the chain's two ends. Chords of the
chain then find the corners between them: when nothing is above any of its edges, it is complete. Unlike in
Quickhull, the crossing found need not be the highest above its chord, so a later one may displace it.
"""

from typing import NamedTuple

import numpy as np

from treeviz_lc._jit import inline_kernel, kernel
from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.book import Book, CandidateCounts, cross_above
from treeviz_lc.hulls.kernels.chains import SAME_PLACE, Chains, find_on_chain, raised
from treeviz_lc.hulls.kernels.idioms import VALUE, OutOfRoomError, new_ints
from treeviz_lc.hulls.kernels.pages import PAGES_PER_AXIS
from treeviz_lc.hulls.kernels.tape import Tape

_RIGHT, _LEFT = 1.0, -1.0
# The columns of `SpanStack.ends`.
_LOW, _HIGH = range(2)


class SpanStack(NamedTuple):
    """The spans that wait to be searched. (Numba cannot cache a recursive kernel.)"""

    ends: Floats  # (capacity, 2) places
    counts: Ints  # (capacity, 3) the span's candidates on each page


def new_span_stack(capacity: int) -> SpanStack:
    """Make room for `capacity` waiting spans."""
    return SpanStack(np.empty((capacity, 2)), new_ints(capacity, PAGES_PER_AXIS))


@kernel
def _extend(book: Book, counts: CandidateCounts, chains: Chains, tape: Tape, axis: int, side: float) -> None:
    """Carry a chain's _RIGHT end as far as crossings go, or its _LEFT end likewise until it has passed the origin.

    The trial line is vertical, just beyond the present end. Any corner at a negative place will do for the left
    end: only the chain from the origin on is wanted, and `build_chain` raises that part from whatever it is given.
    """
    rose = True
    while rose:
        size = chains.size[axis]
        end = chains.place[axis, size - 1 if side == _RIGHT else 0] if size else 0.0
        if side == _LEFT and end < 0:
            return
        # A crossing must clear the end by more than `insert` would merge with it, or it would be found for ever.
        margin = 4 * SAME_PLACE
        line = (side, 0.0, max(end, 0.0) * (side + margin))
        rose, counts = cross_above(book, counts, chains, tape, axis, line)


@inline_kernel
def _height_at(chains: Chains, tape: Tape, axis: int, place: float) -> tuple[float, int, int]:
    """Give a chain's height at `place`, and the corners on either side."""
    left, right, share = find_on_chain(chains.place[axis], chains.size[axis], place)
    height = (1 - share) * tape.height[chains.node[axis, left]] + share * tape.height[chains.node[axis, right]]
    return height, left, right


@kernel
def _search_spans(
    book: Book,
    counts: CandidateCounts,
    waiting: SpanStack,
    chains: Chains,
    tape: Tape,
    axis: int,
    span: tuple[float, float],
    tolerance: float,
    budget: int,
) -> None:
    """Find every corner in `span` that is higher than the chain by `tolerance`.

    Each round tries the chord over one span. If the span has a corner inside, old or new, it is split there.
    The chain is concave, so the halves' chords are above their parent's, and they need only its candidates.

    On a cliff between two almost equal places, rounding can make two crossings displace each other for ever.
    So after `budget` new corners no span is tried twice, and any that was still rising is added to
    ``chains.unsearched``, which `pitch` reports on.
    """
    places = chains.place[axis]
    low, high = span
    depth = 0
    while True:
        low_height, first, _ = _height_at(chains, tape, axis, low)
        high_height, _, last = _height_at(chains, tape, axis, high)
        low_height = raised(low_height, tolerance)
        high_height = raised(high_height, tolerance)
        tilt = (low_height - high_height) / (high - low) if high > low else 0.0
        # Either end gives the level. The lower may be so far down that rounding would swamp it.
        level = low_height + tilt * low if low_height > high_height else high_height + tilt * high
        rose, counts = cross_above(book, counts, chains, tape, axis, (tilt, 1.0, level))

        budget -= rose
        if rose and budget <= 0:
            chains.unsearched[axis] += high - low
            rose = False
        if rose:
            first, _, _ = find_on_chain(places, chains.size[axis], low)
            _, last, _ = find_on_chain(places, chains.size[axis], high)

        if last - first > 1 and counts[0] + counts[1] + counts[2] > 0:
            # Go on with the right half, while the left one waits.
            middle = places[(first + last) // 2]
            if depth == len(waiting.ends):
                raise OutOfRoomError
            waiting.ends[depth, _LOW], waiting.ends[depth, _HIGH] = low, middle
            for page in range(PAGES_PER_AXIS):
                waiting.counts[depth, page] = counts[page]
            depth += 1
            low = middle
        elif not rose:
            if depth == 0:
                return
            depth -= 1
            low, high = waiting.ends[depth, _LOW], waiting.ends[depth, _HIGH]
            counts = (waiting.counts[depth, 0], waiting.counts[depth, 1], waiting.counts[depth, 2])


@kernel
def build_chain(
    book: Book,
    counts: CandidateCounts,
    waiting: SpanStack,
    chains: Chains,
    tape: Tape,
    axis: int,
    tolerance: float,
    tries_per_point: int,
) -> None:
    """Raise the chain of `axis` over every crossing in `book`, from its last knot back to the origin.

    `counts` is what `open_book` returned. Tilting a trial line steadily changes each page's steepest point at most
    once for each point, so the chain gains about as many corners as the book has points, at most. A search that
    adds `tries_per_point` times as many is going round in a circle. A small book counts as five points larger.
    """
    places = chains.place[axis]
    chains.unsearched[axis] = 0.0
    _extend(book, counts, chains, tape, axis, _RIGHT)
    if chains.size[axis] == 0 or places[chains.size[axis] - 1] <= 0:
        return
    _extend(book, counts, chains, tape, axis, _LEFT)
    budget = tries_per_point * (5 + counts[0] + counts[1] + counts[2])
    whole = (max(places[0], 0.0), places[chains.size[axis] - 1])
    _search_spans(book, counts, waiting, chains, tape, axis, whole, tolerance, budget)

    # A crossing far beyond the origin can raise the edge that passes over it. Such a crossing is in no span, so its
    # ends may have been dropped from the candidates, or skipped as old. That edge is searched again with every point.
    if places[0] <= 0:
        chains.first_unseen[axis] = 0
        first_knot = 0
        while first_knot < chains.size[axis] - 1 and places[first_knot] <= 0:
            first_knot += 1
        _search_spans(book, counts, waiting, chains, tape, axis, (0.0, places[first_knot]), tolerance, budget)
    chains.first_unseen[axis] = tape.size[VALUE] if chains.unsearched[axis] == 0 else 0
