"""The greedy consensus: take the splits in order of weight, and keep each that fits those already kept.

A set of tips is an integer with a bit for each. A split is written as its side without the lowest tip.
A tree that lacks a tip votes as if it stood beside its nearest relative there, which is only a first guess:
`branches` then corrects it by the quartets.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.io.packed import PackedTrees

#: Relatives, the usual root and corrections are worked out from at most this many trees.
_MOST_SURVEYED = 300


def surveyed_rows(trees: PackedTrees) -> Ints:
    """Pick some trees, evenly spaced."""
    return np.unique(np.linspace(0, len(trees) - 1, _MOST_SURVEYED).astype(np.int64))


def tips_in(clade: int) -> list[int]:
    """List the tips of a set."""
    return [tip for tip, digit in enumerate(reversed(f"{clade:b}")) if digit == "1"]


def _tip_distances(trees: PackedTrees) -> Floats:
    """Average the number of inner edges between two tips, over the trees that have both."""
    sums = np.zeros((len(trees.tips), len(trees.tips)))
    counts = np.zeros_like(sums)
    for row in surveyed_rows(trees):
        tree = trees.take(np.array([row]))
        leaves = np.flatnonzero(tree.tip_ids >= 0)
        is_under = ((tree.firsts[tree.inner, None] <= leaves) & (leaves < tree.inner[:, None])).astype(np.float32)
        shared = is_under.T @ is_under
        pairs = np.ix_(tree.tip_ids[leaves], tree.tip_ids[leaves])
        sums[pairs] += shared.diagonal() + shared.diagonal()[:, None] - 2 * shared
        counts[pairs] += 1
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.inf)


class Splits:
    """The splits of each tree, on the tips of all the trees."""

    def __init__(self, trees: PackedTrees) -> None:
        self.trees = trees
        self._tips = set(np.unique(trees.tip_ids).tolist()) - {-1}
        self.all_tips = sum(1 << tip for tip in self._tips)
        self._lowest = self.all_tips & -self.all_tips
        self._distances: Floats | None = None

    @property
    def has_guessed(self) -> bool:
        """Whether any tree so far has lacked a tip."""
        return self._distances is not None

    def as_split(self, side: int) -> int:
        """Write a split, given either of its sides."""
        return side ^ self.all_tips if side & self._lowest else side

    def of_nodes(self, row: int) -> list[int]:
        """Give the split of the edge above each node of a tree. Only the first of a repeated tip counts."""
        nodes = slice(self.trees.starts[row], self.trees.starts[row + 1])
        tip_ids = self.trees.tip_ids[nodes].tolist()
        bits = {tip: 1 << tip for tip in tip_ids if tip >= 0}
        if bits and (missing := list(self._tips - bits.keys())):
            if self._distances is None:
                self._distances = _tip_distances(self.trees)
            present = list(bits)
            for tip, nearest in zip(missing, self._distances[np.ix_(missing, present)].argmin(axis=1), strict=True):
                bits[present[nearest]] |= 1 << tip
        clades = [bits.pop(tip, 0) for tip in tip_ids]
        for node, step in enumerate(self.trees.steps[nodes].tolist()):
            clades[node + step] |= clades[node]
        return list(map(self.as_split, clades))


def greedy_splits(splits: Splits, weights: Floats, on_progress: Callable[[float], object]) -> list[int]:
    """Give the inner splits of the consensus. Of two with equal weight, the one met first goes first."""
    trees = splits.trees
    votes: dict[int, float] = defaultdict(float)
    for row, weight in enumerate(weights.tolist()):
        if weight > 0:
            of_nodes = splits.of_nodes(row)
            inner = np.flatnonzero(trees.tip_ids[trees.starts[row] : trees.starts[row + 1]] < 0)
            for split in dict.fromkeys(of_nodes[node] for node in inner.tolist()):
                votes[split] += weight
        if row % 64 == 0:
            on_progress(row / len(trees))
    n_tips = splits.all_tips.bit_count()
    kept: list[int] = []
    for split in sorted(votes, key=votes.__getitem__, reverse=True):
        if len(kept) == n_tips - 3:
            break
        if 2 <= split.bit_count() <= n_tips - 2 and all(split & other in (0, split, other) for other in kept):
            kept.append(split)
    return kept


def rooted_clades(splits: Splits, kept: Iterable[int]) -> list[int]:
    """Root where most rooted trees are, or else on the edge that is most often the longest. Small clades come first."""
    trees = splits.trees
    edges = [*kept, *(splits.as_split(1 << tip) for tip in tips_in(splits.all_tips))]
    as_root: dict[int, int] = defaultdict(int)
    as_longest: dict[int, int] = defaultdict(int)
    for row in surveyed_rows(trees).tolist():
        tree = trees.take(np.array([row]))
        if len(tree.root_children):
            of_nodes = splits.of_nodes(row)
            as_root[of_nodes[tree.root_children[0]]] += len(tree.root_children) == 2
            as_longest[of_nodes[np.nan_to_num(tree.lengths).argmax()]] += 1
    root = max(edges, key=lambda edge: (as_root[edge], as_longest[edge]))
    halves = (root, splits.all_tips ^ root)
    sides = {side for edge in edges for side in (edge, splits.all_tips ^ edge)}
    clades = [side for side in sides if any(side & half == side for half in halves)]
    return [*sorted(clades, key=lambda clade: (clade.bit_count(), clade)), splits.all_tips]
