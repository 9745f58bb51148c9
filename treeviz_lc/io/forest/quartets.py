"""The shares of the three ways to resolve four groups of tips, counted without listing quartets.

If a tree shows ab|cd, there is just one node at which a and b lie on two different sides, and c and d together on a
third. So the quartets can be counted node by node, from how many tips of each group lie on each side. That node is on
the path from a to each of the other three. With a from the smallest group, only the few nodes between the two smallest
groups need to be counted, and the rest are passed over at a glance.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from treeviz_lc._jit import inline_kernel, kernel
from treeviz_lc._types import Floats, Ints
from treeviz_lc.io.trees.packed import PackedTrees

#: The counts of all four groups share one integer, with this many bits each, so that one addition serves for all.
_BITS = 15
MAX_TIPS_IN_A_TREE = 2**_BITS - 1
_TWO_SMALLEST = 2 ** (2 * _BITS) - 1
#: The group of a tip that is in none of the four.
NO_GROUP = 4
_ONE_TIP_OF = np.array([1 << _BITS * group for group in range(4)] + [0])
#: Trees are counted in batches of about this many nodes, and progress is reported after each.
_BATCH_NODES = 20_000


class _Nodes(NamedTuple):
    """A batch of trees as the kernel reads it. Leaves are numbered in order, so a run of them lies under each node."""

    leaf_tips: Ints  # each leaf's tip
    first_leaf: Ints  # for each node
    end_leaf: Ints  # for each node, one past its last leaf
    first_node: Ints  # for each node, the first of the nodes under it
    inner: Ints  # the nodes that are not leaves
    inner_starts: Ints  # for each tree, where its nodes start in `inner`; and then the end


@inline_kernel
def _count_of(counts: int, group: int) -> int:
    return (counts >> _BITS * group) & MAX_TIPS_IN_A_TREE


@inline_kernel
def _quartets_at_node(sides: Ints, n_sides: int, totals: int, b: int, c: int, d: int) -> int:
    """Count the quartets with group 0 and group b on two sides of a node, and groups c and d together on a third."""
    quartets = 0
    all_ab = 0  # pairs that lie together on one side
    all_cd = 0
    for side in range(n_sides):
        here = sides[side]
        elsewhere = totals - here
        ab = _count_of(here, 0) * _count_of(here, b)
        cd = _count_of(here, c) * _count_of(here, d)
        # The pairs ab that lie elsewhere and apart are those that lie elsewhere, less all_ab, plus this side's own.
        quartets += cd * (_count_of(elsewhere, 0) * _count_of(elsewhere, b) + ab)
        all_ab += ab
        all_cd += cd
    return quartets - all_ab * all_cd


@kernel
def _count_tree(nodes: _Nodes, tree: int, group_of: NDArray[np.uint8], running: Ints, sides: Ints, out: Floats) -> None:
    """Write one tree's shares at one branch into `out`, and then 1, unless the tree lacks a group.

    `group_of` has each tip's group, the smallest first. The shares are those of group 0 with group 1, 2 and 3.
    `running` and `sides` are room for the counts before each leaf, and on each side of a node.
    """
    root = nodes.inner[nodes.inner_starts[tree + 1] - 1]
    totals = 0
    running[nodes.first_leaf[root]] = 0
    for leaf in range(nodes.first_leaf[root], nodes.end_leaf[root]):
        totals += _ONE_TIP_OF[group_of[nodes.leaf_tips[leaf]]]
        running[leaf + 1] = totals
    n_quartets = _count_of(totals, 0) * _count_of(totals, 1) * _count_of(totals, 2) * _count_of(totals, 3)
    if n_quartets == 0:
        return

    for place in range(nodes.inner_starts[tree], nodes.inner_starts[tree + 1]):
        node = nodes.inner[place]
        under = running[nodes.end_leaf[node]] - running[nodes.first_leaf[node]]
        if under & _TWO_SMALLEST == 0:
            continue
        sides[0] = totals - under
        n_sides = 1
        child = node - 1
        while child >= nodes.first_node[node]:
            sides[n_sides] = running[nodes.end_leaf[child]] - running[nodes.first_leaf[child]]
            n_sides += 1
            child = nodes.first_node[child] - 1
        out[0] += _quartets_at_node(sides, n_sides, totals, 1, 2, 3)
        out[1] += _quartets_at_node(sides, n_sides, totals, 2, 1, 3)
        out[2] += _quartets_at_node(sides, n_sides, totals, 3, 1, 2)
        if sides[0] & _TWO_SMALLEST == 0:  # the two smallest groups lie wholly under this node
            break
    for partner in range(3):
        out[partner] /= n_quartets
    out[3] = 1


@kernel
def _count_batch(nodes: _Nodes, groups: NDArray[np.uint8], running: Ints, sides: Ints, out: Floats) -> None:
    for tree in range(len(out)):
        for branch in range(len(groups)):
            _count_tree(nodes, tree, groups[branch], running, sides, out[tree, branch])


def _tree_shares(trees: PackedTrees, groups: NDArray[np.uint8]) -> Floats:
    """Give what `_count_tree` writes, for each tree and branch."""
    is_leaf = trees.tip_ids >= 0
    end_leaf = np.cumsum(is_leaf)
    first_leaf: Ints = (end_leaf - is_leaf)[trees.firsts]
    inner_starts = np.searchsorted(trees.inner, trees.starts)
    # In the inner loops, Numba need not test an unsigned index for being negative.
    unsigned = [column.astype(np.uint32) for column in (trees.tip_ids[is_leaf], first_leaf, end_leaf)]
    nodes = _Nodes(unsigned[0], unsigned[1], unsigned[2], trees.firsts, trees.inner, inner_starts)
    running, sides = np.zeros((2, len(is_leaf) + 1), dtype=np.int64)
    out = np.zeros((len(trees), len(groups), 4))
    _count_batch(nodes, groups, running, sides, out)
    return out


def branch_shares(
    trees: PackedTrees,
    weights: Floats,
    groups: NDArray[np.uint8],
    on_progress: Callable[[float], object] = lambda _: None,
) -> tuple[Floats, Ints]:
    """Average the shares over the trees that have all four groups. `groups`, shape (branches, tips), numbers those.

    The shares have shape (branches, 3): group 0 with group 1, with group 2 and with group 3. They are 0 where no tree
    counts. The numbers of trees that count come second.
    """
    sizes = np.column_stack([(groups == group).sum(axis=1) for group in range(4)])
    by_size = np.argsort(sizes, axis=1, kind="stable")
    ranks = np.column_stack([np.argsort(by_size, axis=1), np.full(len(groups), NO_GROUP)]).astype(np.uint8)
    ranked = np.take_along_axis(ranks, groups, axis=1)

    sums = np.zeros((len(groups), 4))
    n_trees = np.zeros(len(groups), dtype=np.int64)
    weights = weights / (weights.max() or 1)
    batch_of = np.cumsum(np.diff(trees.starts) + len(groups)) // _BATCH_NODES
    for rows in np.split(np.arange(len(trees)), np.flatnonzero(np.diff(batch_of)) + 1):
        found = _tree_shares(trees.take(rows), ranked)
        sums += np.tensordot(weights[rows], found, axes=1)
        n_trees += np.count_nonzero(found[:, :, 3], axis=0)
        on_progress(float(rows[-1] + 1) / len(trees))
    shares = sums[:, :3] / np.where(sums[:, 3:] > 0, sums[:, 3:], 1)
    # Numbered from 0 to 3, two groups are in the same resolution as the other two, and their exclusive or names it.
    resolutions = (ranks[:, :1] ^ ranks[:, 1:4]) - 1
    return np.take_along_axis(shares, resolutions, axis=1), n_trees
