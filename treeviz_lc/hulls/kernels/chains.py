"""Chains: the concave broken line over each axis, and how a point is added to one or read off it."""

from typing import NamedTuple, TypeAlias

import numpy as np

from treeviz_lc._jit import kernel
from treeviz_lc._types import Bools, Floats, Ints
from treeviz_lc.hulls.kernels.idioms import OutOfRoomError, new_ints
from treeviz_lc.hulls.kernels.tape import NO_NODE, Tape, blend
from treeviz_lc.space.petersen import N_AXES

#: Places on an axis that differ by less than this share are one place.
SAME_PLACE = 1e-13

_PlaceAndHeight: TypeAlias = tuple[float, float]


class Chains(NamedTuple):
    """The corners of the upper hull over each axis, to just past the origin. Those at positive places are knots."""

    place: Floats  # (10, capacity) increasing
    node: Ints  # (10, capacity)
    size: Ints  # (10,) the number of corners
    stale: Bools  # (10,) whether a neighbour has gained a knot that this chain's book needs
    first_unseen: Ints  # (10,) at positive places, the crossings of all earlier nodes are under the chain already
    unsearched: Floats  # (10,) the length of the spans that its last search gave up on; normally 0


def new_chains(capacity: int) -> Chains:
    """Make room for `capacity` corners on each axis."""
    return Chains(
        place=np.empty((N_AXES, capacity)),
        node=new_ints(N_AXES, capacity),
        size=new_ints(N_AXES),
        stale=np.empty(N_AXES, dtype=bool),
        first_unseen=new_ints(N_AXES),
        unsearched=np.zeros(N_AXES),
    )


@kernel
def raised(height: float, tolerance: float) -> float:
    """Return the least height that counts as higher than `height`."""
    return height + tolerance * (1 + abs(height))


@kernel
def _under_chord(left: _PlaceAndHeight, middle: _PlaceAndHeight, right: _PlaceAndHeight) -> bool:
    """Say whether the middle point is on or under the segment between the other two."""
    left_place, left_height = left
    place, height = middle
    right_place, right_height = right
    before = place - left_place
    after = right_place - place
    return height * (before + after) <= left_height * after + right_height * before


@kernel
def insert(chains: Chains, tape: Tape, axis: int, place: float, node: int) -> bool:
    """Put `node` on an axis's chain at `place`, unless the chain is as high there already. Say if it went in.

    The corners from `left` up to `right` are the ones that it replaces: any at the same place, and then on
    each side those that are no longer above the chord between their neighbours. So the chain stays concave.
    """
    places = chains.place[axis]
    nodes = chains.node[axis]
    size = chains.size[axis]
    height = tape.height
    new = (place, height[node])
    margin = SAME_PLACE * abs(place)

    left = 0
    while left < size and places[left] < place - margin:
        left += 1
    right = left
    while right < size and places[right] <= place + margin:
        if height[nodes[right]] >= height[node]:
            return False
        right += 1
    if left == right and 0 < left < size:
        before = (places[left - 1], height[nodes[left - 1]])
        after = (places[left], height[nodes[left]])
        if _under_chord(before, new, after):
            return False

    while left >= 2 and _under_chord(
        (places[left - 2], height[nodes[left - 2]]), (places[left - 1], height[nodes[left - 1]]), new
    ):
        left -= 1
    while right + 1 < size and _under_chord(
        new, (places[right], height[nodes[right]]), (places[right + 1], height[nodes[right + 1]])
    ):
        right += 1

    shift = left + 1 - right
    if size + shift > len(places):
        raise OutOfRoomError
    for step in range(size - right):
        i = size - 1 - step if shift > 0 else right + step  # in the order that overwrites nothing unmoved
        places[i + shift] = places[i]
        nodes[i + shift] = nodes[i]
    places[left] = place
    nodes[left] = node
    chains.size[axis] = size + shift
    return True


@kernel
def find_on_chain(places: Floats, size: int, place: float) -> tuple[int, int, float]:
    """Give the corners on either side of `place` among ``places[:size]``, and the weight on the second.

    At a corner, or beyond an end, both are that corner.
    """
    right = 0
    last = size - 1
    while right < last:
        middle = (right + last) // 2
        if places[middle] < place:
            right = middle + 1
        else:
            last = middle
    if right == 0 or places[right] <= place:
        return right, right, 1.0
    return right - 1, right, (place - places[right - 1]) / (places[right] - places[right - 1])


@kernel
def node_over_origin(chains: Chains, tape: Tape, axis: int) -> int:
    """Return a node for an axis's chain at the place 0, or NO_NODE if the chain does not reach it.

    A corner at a negative place is a mean of trees round the origin, and is no tree on this axis. But its mean
    with a knot, taken so that the place is 0, is a height that every concave function reaches over the origin.
    This is what the supplement's linear programs find, and why chains are built over the whole line.
    """
    places = chains.place[axis]
    nodes = chains.node[axis]
    for i in range(chains.size[axis]):
        if places[i] == 0:
            return nodes[i]
        if places[i] > 0:
            return blend(tape, nodes[i - 1], nodes[i], places[i], -places[i - 1]) if i else NO_NODE
    return NO_NODE
