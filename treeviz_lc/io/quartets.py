"""The shares of the three ways to resolve four groups of tips, counted without listing quartets.

A tree shows ab|cd if the smallest clade with a and b has neither c nor d, or the same holds the other way round.
So we add up the first case and the second over the nodes, and take away the quartets for which both hold: those
whose two pairs lie under different children of one node. Each term needs only the groups' counts under the node.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from treeviz_lc._types import Floats, Ints
from treeviz_lc.io.packed import PackedTrees

#: The first two groups against the last two, in each resolution.
_RESOLUTIONS = ((0, 1, 2, 3), (0, 2, 1, 3), (1, 2, 0, 3))
#: Blocks of this many branches, by about this many nodes, stay in the processor's cache.
_BLOCK_BRANCHES = 128
_BLOCK_NODES = 1200
#: Up to this size no count passes 2**24, so single precision is exact.
_MOST_TIPS_IN_SINGLE = 200


def _tree_shares(trees: PackedTrees, membership: NDArray[Any]) -> tuple[Floats, NDArray[np.bool_]]:
    """Give each tree's shares, shape (3, trees, branches), and whether it has all four groups."""
    inner = trees.inner
    is_tip = trees.tip_ids >= 0
    tips_before: Ints = np.cumsum(is_tip) - is_tip
    running = np.zeros((4, is_tip.sum() + 1, membership.shape[2]), dtype=membership.dtype)
    np.cumsum(membership[:, trees.tip_ids[is_tip]], axis=1, out=running[:, 1:])
    under = running.take(tips_before[inner], axis=1) - running.take(tips_before[trees.firsts[inner]], axis=1)
    is_root = trees.steps[inner] == 0
    tree_of = trees.tree_of[inner]
    totals = np.zeros((4, len(trees), membership.shape[2]), dtype=membership.dtype)
    totals[:, tree_of[is_root]] = under[:, is_root]
    outside = totals.take(tree_of, axis=1) - under

    ones = np.ones(len(inner), dtype=membership.dtype)
    children = np.flatnonzero(~is_root)
    parents = np.searchsorted(inner, trees.parents[inner[children]])
    sum_children = csr_array((ones[children], (parents, children)), shape=(len(inner), len(inner)))
    sum_trees = csr_array((ones, (tree_of, np.arange(len(inner)))), shape=(len(trees), len(inner)))
    counts = []
    for a, b, c, d in _RESOLUTIONS:
        ab = under[a] * under[b]
        cd = under[c] * under[d]
        ab_in_a_child = sum_children @ ab
        cd_in_a_child = sum_children @ cd
        in_both = ab_in_a_child * cd_in_a_child - sum_children @ (ab * cd)
        ab_apart = (ab - ab_in_a_child) * outside[c] * outside[d]
        cd_apart = (cd - cd_in_a_child) * outside[a] * outside[b]
        counts.append(sum_trees @ (ab_apart + cd_apart - in_both))
    n_quartets = totals.prod(axis=0, dtype=float)
    return np.array(counts) / np.maximum(n_quartets, 1), n_quartets > 0


def branch_shares(
    trees: PackedTrees,
    weights: Floats,
    branches: Sequence[Sequence[Sequence[int]]],
    on_progress: Callable[[float], object] = lambda _: None,
) -> tuple[Floats, Ints]:
    """Average the shares over the trees that have all four groups, for branches given as four lists of tip ids.

    The shares have shape (branches, 3), and are 0 where no tree counts. The numbers of such trees come second.
    """
    sums = np.zeros((3, len(branches)))
    total_weights = np.zeros(len(branches))
    n_trees = np.zeros(len(branches), dtype=np.int64)
    weights = weights / (weights.max() or 1)
    is_small = trees.count_by_tree(trees.tip_ids >= 0).max() <= _MOST_TIPS_IN_SINGLE
    chunks = np.split(np.arange(len(trees)), np.flatnonzero(np.diff(trees.starts[:-1] // _BLOCK_NODES)) + 1)
    for first in range(0, len(branches), _BLOCK_BRANCHES):
        block = slice(first, first + _BLOCK_BRANCHES)
        width = len(branches[block])
        membership = np.zeros((4, len(trees.tips), width), dtype=np.float32 if is_small else np.float64)
        for column, groups in enumerate(branches[block]):
            for group, tips in enumerate(groups):
                membership[group, list(tips), column] = 1
        for rows in chunks:
            shares, has_all = _tree_shares(trees.take(rows), membership)
            sums[:, block] += weights[rows] @ shares
            total_weights[block] += weights[rows] @ has_all
            n_trees[block] += has_all.sum(axis=0)
            on_progress(float(first + width * (rows[-1] + 1) / len(trees)) / len(branches))
    return (sums / np.where(total_weights > 0, total_weights, 1)).T, n_trees
