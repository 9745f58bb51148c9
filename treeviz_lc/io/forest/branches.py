"""A guide tree, which is the consensus or the user's own, with how the trees divide at each inner branch."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf, nan
from operator import attrgetter
from typing import NamedTuple, TypeAlias

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from treeviz_lc._types import Floats, Ints
from treeviz_lc.io.forest.branch_points import branch_points
from treeviz_lc.io.forest.consensus import Splits, evenly_spaced_rows, greedy_splits, rooted_clades, tips_in
from treeviz_lc.io.forest.quartets import NO_GROUP, branch_shares
from treeviz_lc.io.forest.scanned_trees import scanned_trees
from treeviz_lc.io.forest.tree_set import TreeSet
from treeviz_lc.io.taxa.choice import Groups, tip_finder
from treeviz_lc.io.trees.newick import TreeShape
from treeviz_lc.io.trees.packed import PackedTrees
from treeviz_lc.space.minor_legs import SIGNIFICANCE, MinorLegs, compare_minor_legs, dependence_in, stand_out

Group: TypeAlias = tuple[str, ...]

_MOST_CORRECTIONS = 12
#: The part of a scan's time that the consensus takes, roughly.
_CONSENSUS_PART = 0.2
#: A p-value over this can pass 0.05 when other tips are drawn, so it is set against the median of this many draws.
_BEYOND_DOUBT = 1e-6
_N_DRAWS = 9


class Split(NamedTuple):
    """The inner branch above a node. It parts the first two groups from the last two, and the last is towards the root.

    Where more than three edges meet, the spare ones join the second group or the third.
    """

    node: int
    groups: tuple[Group, ...]
    shares: tuple[float, float, float]  # the first group with the second; the first with the third; the second with it
    n_trees: int  # that have all four groups
    minor: MinorLegs | None = None  # the test of its other two topologies, if there was one
    is_asymmetric: bool = False  # allowing for the number of branches that were tested


def lead_of(shares: Sequence[float]) -> float:
    """Give a branch's lead over its stronger rival. One that no tree resolves is not in dispute."""
    own, *rivals = shares
    return own - max(rivals) if sum(shares) > 0 else inf


def short_name(group: Group) -> str:
    """Name a group of tips in a few words."""
    return "+".join(group) if len(group) <= 2 else f"{group[0]}+{len(group) - 1} more"


@dataclass(frozen=True, eq=False)
class GuideTree:
    """A tree to draw, and its inner branches. The two edges at a root with two children are one branch."""

    shape: TreeShape
    branches: list[Split]
    notes: list[str]  # on the trees and their tips

    @cached_property
    def asymmetric(self) -> list[Split]:
        """The branches whose minor topologies are unequal, with the strongest evidence first."""
        found = [(branch.minor, branch) for branch in self.branches if branch.minor and branch.is_asymmetric]
        return [branch for _, branch in sorted(found, key=lambda pair: (pair[0].p_value, -np.ptp(pair[0].counts)))]

    @cached_property
    def _by_node(self) -> dict[int, Split]:
        return {branch.node: branch for branch in self.branches}

    def _five_groups(self, a: int, b: int) -> list[Group]:
        """Give the groups round two branches, the outgroup last, or none if the branches do not meet."""
        if a == b or a not in self._by_node or b not in self._by_node:
            return []
        first, second = (self._by_node[node].groups for node in sorted((a, b)))
        for far, near in ((first[:2], first[2:]), (first[2:], first[:2])):
            for other_far, other_near in ((second[:2], second[2:]), (second[2:], second[:2])):
                for middle in near:
                    if {*near[0], *near[1]} == {*middle, *other_far[0], *other_far[1]} and middle in other_near:
                        five = [*far, middle, *other_far]
                        outgroup = next((group for group in (second[3], first[3]) if group in five), middle)
                        return [*(group for group in five if group != outgroup), outgroup]
        return []

    def are_adjacent(self, a: int, b: int) -> bool:
        """Say whether the branches above two nodes meet, with five groups round them."""
        return bool(self._five_groups(a, b))

    def choice_for(self, nodes: Sequence[int]) -> tuple[dict[str, list[str]], list[str]]:
        """Give the taxa and the outgroup round one branch (T3) or two adjacent ones (T4)."""
        groups = self._five_groups(nodes[0], nodes[1]) if len(nodes) == 2 else []
        if len(nodes) == 1 and nodes[0] in self._by_node:
            groups = list(self._by_node[nodes[0]].groups)
        if not groups:
            raise ValueError(
                "T4 needs two branches that meet" if len(nodes) > 1 else "the tree on show has no such branch"
            )
        return {short_name(group): list(group) for group in groups[:-1]}, list(groups[-1])


class _Hierarchy:
    """A rooted tree made from its clades, which are sets of tips as bits, the small ones first."""

    def __init__(self, clades: Sequence[int]) -> None:
        self.root = clades[-1]
        self.children: dict[int, list[int]] = {}
        self.parent: dict[int, int] = {}
        tops: list[int] = []
        for clade in clades:
            self.children[clade] = [top for top in tops if top & clade]
            self.parent |= dict.fromkeys(self.children[clade], clade)
            tops = [*(top for top in tops if not top & clade), clade]

    def postorder(self) -> list[int]:
        return list(nx.dfs_postorder_nodes(nx.DiGraph(self.children), self.root))

    def branches(self) -> dict[int, tuple[int, int, int, int]]:
        """Give the four groups round the branch above each clade that has one."""
        found: dict[int, tuple[int, int, int, int]] = {}
        for clade, parent in self.parent.items():
            others = self.root ^ clade
            if not self.children[clade] or others.bit_count() < 2 or others in found:
                continue
            if parent != self.root:
                last = self.root ^ parent
            elif others in self.children:
                last = self.children[others][0]
            else:
                last = next(child for child in self.children[parent] if child != clade)
            first = self.children[clade][-1]
            found[clade] = (first, clade ^ first, others ^ last, last)
        return found


def _group_table(branches: Collection[Sequence[int]], trees: PackedTrees) -> NDArray[np.uint8]:
    """Turn each branch's four sets of tips into a row that has the group of each tip."""
    n_tips = len(trees.tips)
    table = np.full((len(branches), n_tips), NO_GROUP, dtype=np.uint8)
    for row, four in zip(table, branches, strict=True):
        for group, tips in enumerate(four):
            bits = np.frombuffer(tips.to_bytes(n_tips // 8 + 1, "little"), dtype=np.uint8)
            row[np.unpackbits(bits, count=n_tips, bitorder="little").view(bool)] = group
    return table


def _corrected(splits: Splits, kept: list[int], weights: Floats) -> list[int]:
    """Turn each branch that the quartets outvote, a few times over. This mends the guesses of `Splits`."""
    rows = evenly_spaced_rows(splits.trees)
    sampled = splits.trees.take(rows)
    leaves = [1 << tip for tip in tips_in(splits.all_tips)]
    for _ in range(_MOST_CORRECTIONS):
        tree = _Hierarchy([*leaves, *sorted(kept, key=int.bit_count), splits.all_tips])
        branches = tree.branches()
        shares, _ = branch_shares(sampled, weights[rows], _group_table(branches.values(), sampled))
        gains = shares.max(axis=1) - shares[:, 0]
        turned: dict[int, int] = {}
        touched: set[int] = set()
        for gain, best, (clade, four) in sorted(zip(gains, shares.argmax(axis=1), branches.items(), strict=True))[::-1]:
            # Two branches that meet cannot both be turned at once.
            ends = {clade, tree.parent[clade]}
            if gain > 1e-9 and not ends & touched:
                touched |= ends
                turned[splits.as_split(clade)] = splits.as_split(four[best - 1] | four[2])
        if not turned:
            break
        kept = [turned.get(split, split) for split in kept]
    return kept


def _guide_clades(guide: TreeShape, trees: PackedTrees, title: str) -> tuple[list[int], list[str]]:
    """Give the clades of a user's tree without the tips that no tree has, and a note on those."""
    present = set(np.unique(trees.tip_ids).tolist()) - {-1}
    find_tip = tip_finder(trees.tips)
    clades = [1 << find_tip(tip) if tip and find_tip(tip) in present else 0 for tip in guide.tips]
    unknown = [tip for tip, clade in zip(guide.tips, clades, strict=True) if tip and not clade]
    for node, parent in enumerate(guide.parents[:-1]):
        if twice := clades[parent] & clades[node]:
            raise ValueError(f"the guide tree has {trees.tips[twice.bit_length() - 1]!r} twice")
        clades[parent] |= clades[node]
    if (count := clades[-1].bit_count()) < 4:
        raise ValueError(f"the guide tree shares {count} tips with {title}, but a branch needs four")
    notes = [f"No tree has {len(unknown)} of the guide tree's tips, such as {unknown[0]!r}."] if unknown else []
    return sorted(dict.fromkeys(filter(None, clades)), key=int.bit_count), notes


def _tests(trees: PackedTrees, numbers: Ints, groups: NDArray[np.uint8], seed: int) -> list[MinorLegs]:
    """Compare the minor topologies at each branch, on one draw of the tips."""
    legs, lengths = branch_points(trees, numbers, groups, seed)
    have_points = ~np.isnan(lengths.T)
    return [
        compare_minor_legs(own_legs[rows].astype(np.int64), own_lengths[rows], major=0)
        for own_legs, own_lengths, rows in zip(legs.T, lengths.T, have_points, strict=True)
    ]


def _with_tests(branches: list[Split], trees: PackedTrees, numbers: Ints, groups: NDArray[np.uint8]) -> list[Split]:
    """Test each branch that has any minor tree. A finding that may hang on the draw of the tips must be confirmed."""
    tests = _tests(trees, numbers, groups, seed=0)
    if doubtful := [row for row, test in enumerate(tests) if _BEYOND_DOUBT < test.p_value <= SIGNIFICANCE]:
        redrawn = [_tests(trees, numbers, groups[doubtful], seed) for seed in range(1, _N_DRAWS)]
        for row, *others in zip(doubtful, *redrawn, strict=True):
            median = sorted([tests[row], *others], key=attrgetter("p_value"))[_N_DRAWS // 2]
            tests[row] = max(tests[row], median, key=attrgetter("p_value"))
    marks = stand_out(np.array([test.p_value if any(test.counts) else nan for test in tests])).tolist()
    return [
        branch._replace(minor=test if any(test.counts) else None, is_asymmetric=mark)
        for branch, test, mark in zip(branches, tests, marks, strict=True)
    ]


def scan_branches(
    tree_set: TreeSet,
    guide: TreeShape | None = None,
    mapping: Groups | None = None,
    on_progress: Callable[[float], object] = lambda _: None,
    *,
    tests_symmetry: bool = False,
) -> GuideTree:
    """Find the shares at every inner branch. `on_progress` is told the part that is done, from 0 to 1."""
    trees, weights, numbers, notes = scanned_trees(tree_set, mapping, guide and guide.tips)
    if guide is None:
        splits = Splits(trees)
        kept = greedy_splits(splits, weights, lambda part: on_progress(_CONSENSUS_PART * part))
        tree = _Hierarchy(rooted_clades(splits, _corrected(splits, kept, weights) if splits.has_guessed else kept))
    else:
        clades, guide_notes = _guide_clades(guide, trees, tree_set.title)
        tree = _Hierarchy(clades)
        notes += guide_notes

    node_of = {clade: node for node, clade in enumerate(tree.postorder())}
    shape = TreeShape(
        parents=[node_of[tree.parent[clade]] if clade != tree.root else -1 for clade in node_of],
        lengths=[nan] * len(node_of),
        supports=[nan] * len(node_of),
        tips=["" if tree.children[clade] else trees.tips[clade.bit_length() - 1] for clade in node_of],
    )
    tip_order = [clade.bit_length() - 1 for clade in node_of if not tree.children[clade]]
    ordered_names = np.array(trees.tips, dtype=object)[tip_order]
    around = dict(sorted((node_of[clade], four) for clade, four in tree.branches().items()))
    groups = _group_table(around.values(), trees)
    shares, n_trees = branch_shares(
        trees, weights, groups, lambda part: on_progress(_CONSENSUS_PART + (1 - _CONSENSUS_PART) * part)
    )
    branches = [
        Split(node, tuple(tuple(ordered_names[row == group]) for group in range(4)), (q1, q2, q3), count)
        for node, row, (q1, q2, q3), count in zip(
            around, groups[:, tip_order], shares.tolist(), n_trees.tolist(), strict=True
        )
    ]
    if tests_symmetry and np.ptp(weights) == 0:  # the test counts each tree once
        branches = _with_tests(branches, trees, numbers, groups)
        caution = dependence_in(tree_set.metadata.names.tolist())
        notes += [caution] if caution and any(branch.is_asymmetric for branch in branches) else []
    return GuideTree(shape, branches, notes)
