"""Take the short and the weakly supported edges out of whole trees, which leaves polytomies."""

from dataclasses import replace

import numpy as np

from treeviz_lc.io.forest.tree_set import TreeSet
from treeviz_lc.io.taxa.placing import Rules, collapsed_edges
from treeviz_lc.io.trees.packed import PackedTrees


def collapsed(forest: TreeSet, rules: Rules) -> TreeSet:
    """Remove the edges that would count as 0 in points with an outgroup. The other edges keep their lengths."""
    if not (rules.min_length or rules.min_support):
        return forest
    trees = forest.trees
    is_removed = np.zeros(len(trees.steps), dtype=bool)
    is_removed[trees.inner] = collapsed_edges(trees, rules, has_outgroup=True)
    is_removed &= trees.steps > 0  # a root has no edge
    # Each node's heir is itself if it stays, and otherwise its nearest ancestor that does.
    heirs = np.where(is_removed, trees.parents, np.arange(len(is_removed)))
    while is_removed[heirs].any():
        heirs = heirs[heirs]
    kept = np.flatnonzero(~is_removed)
    steps = np.searchsorted(kept, heirs[trees.parents[kept]]) - np.arange(len(kept))
    columns = steps.astype(np.int32), trees.tip_ids[kept], trees.lengths[kept], trees.supports[kept]
    return replace(forest, trees=PackedTrees(trees.tips, np.searchsorted(kept, trees.starts), *columns))
