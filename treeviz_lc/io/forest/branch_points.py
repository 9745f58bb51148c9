"""Each tree's point in the T3 round every branch at once, from one random tip of each of the branch's four groups.

The tips are drawn as `place` draws them, so the points are those that opening the branch gives. That takes a pass over
all the nodes for each branch, though, and this only climbs from four leaves.
"""

import numpy as np
from numpy.typing import NDArray

from treeviz_lc._jit import kernel
from treeviz_lc._types import Floats, Ints
from treeviz_lc.io.taxa.placing import Rules, draws_of
from treeviz_lc.io.trees.packed import PackedTrees

#: The leg of a pair of groups, written as bits. A pair with the fourth group splits them as the other two do.
_LEG_OF_PAIR = np.full(16, -1)
_LEG_OF_PAIR[[0b0011, 0b1100, 0b0101, 0b1010, 0b0110, 0b1001]] = 0, 0, 1, 1, 2, 2


@kernel
def _climb(picked: Ints, steps: NDArray[np.int32], firsts: Ints, lengths: Floats) -> tuple[int, float]:
    """Add up the edges that have just two of four leaves under them. The length is NaN if one of those has none."""
    leg = 0
    total = 0.0
    for group in range(3):
        node = picked[group]
        while steps[node] > 0:
            under = 0
            count = 0
            for other in range(4):
                if firsts[node] <= picked[other] <= node:
                    under |= 1 << other
                    count += 1
            if count > 2 or under & ((1 << group) - 1):  # an earlier group has climbed from here
                break
            if count == 2:
                leg = _LEG_OF_PAIR[under]
                total += 0.0 if lengths[node] < 0 else lengths[node]
            node += steps[node]
    return leg, total


@kernel
def _pick(
    leaves: Ints, tips: Ints, group_of: NDArray[np.uint8], draws: NDArray[np.uint64], room: Ints, picked: Ints
) -> bool:
    """Choose one of a tree's leaves from each group, and say whether it has all four. `room` is scratch space."""
    picked[:] = 0
    for leaf in range(len(leaves)):
        group = group_of[tips[leaf]]
        room[group, picked[group]] = leaves[leaf]
        picked[group] += 1
    for group in range(4):
        if picked[group] == 0:
            return False
        picked[group] = room[group, draws[group] % np.uint64(picked[group])]
    return True


@kernel
def _place_tree(
    leaves: Ints,
    tips: Ints,
    columns: tuple[NDArray[np.int32], Ints, Floats],
    groups: NDArray[np.uint8],
    draws: NDArray[np.uint64],
    room: tuple[Ints, Ints],
    out: tuple[NDArray[np.int8], Floats],
) -> None:
    for branch in range(len(groups)):
        if _pick(leaves, tips, groups[branch], draws, room[0], room[1]):
            out[0][branch], out[1][branch] = _climb(room[1], *columns)


def branch_points(
    trees: PackedTrees, numbers: Ints, groups: NDArray[np.uint8], random_state: int
) -> tuple[NDArray[np.int8], Floats]:
    """Give the legs and the lengths, each of shape (trees, branches). A tree that has no point has a length of NaN."""
    seed = Rules.of(0, 0, "sample", random_state).seed
    draws = np.column_stack([draws_of(numbers, seed + group) for group in range(4)])
    leaves = np.flatnonzero(trees.tip_ids >= 0)
    tips = trees.tip_ids[leaves].astype(np.int64)
    ends = np.searchsorted(leaves, trees.starts)
    legs = np.zeros((len(trees), len(groups)), dtype=np.int8)
    lengths = np.full(legs.shape, np.nan)
    room = np.zeros((5, np.diff(ends).max()), dtype=np.int64), np.zeros(5, dtype=np.int64)
    columns = trees.steps, trees.firsts, trees.lengths
    for tree, own in enumerate(map(slice, ends[:-1].tolist(), ends[1:].tolist())):
        _place_tree(leaves[own], tips[own], columns, groups, draws[tree], room, (legs[tree], lengths[tree]))
    return legs, lengths
