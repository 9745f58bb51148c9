"""A forest, with the guide tree whose branches show where its trees conflict."""

from collections.abc import Callable
from dataclasses import dataclass
from math import nan

from treeviz_lc.io.files.archives import Sources
from treeviz_lc.io.forest.branches import GuideTree, scan_branches
from treeviz_lc.io.forest.scanned_trees import UnscannableError
from treeviz_lc.io.forest.tree_set import TreeSet, newick_of_shape, read_guide
from treeviz_lc.io.taxa.choice import Groups
from treeviz_lc.io.trees.newick import TreeShape


@dataclass(frozen=True, eq=False)
class ForestScan:
    """`species_tree` is the user's own guide, as Newick. If it is empty, the guide is the consensus."""

    forest: TreeSet
    guide: GuideTree
    species_tree: str
    mapping: Groups  # if it has any groups, they are the guide's tips

    def leads_to(self, nodes: list[int], taxa: dict[str, list[str]], outgroup: list[str]) -> bool:
        """Say whether these branches have these groups round them."""
        try:
            return self.guide.choice_for(nodes) == (taxa, outgroup)
        except ValueError:
            return False


def scan_forest(
    forest: TreeSet,
    species_tree: str = "",
    on_progress: Callable[[float], object] = lambda _: None,
    *,
    mapping: Groups | None = None,
) -> ForestScan:
    """Count how the trees divide at each branch. If that cannot be done, taxa can still be picked by hand."""
    guide = read_guide(species_tree.encode()) if species_tree else None
    try:
        scanned = scan_branches(forest, guide, mapping, on_progress, tests_symmetry=True)
    except UnscannableError as reason:
        no_tree = TreeShape(parents=[-1], lengths=[nan], supports=[nan], tips=[""])
        notes = [f"There are no branches to show: {reason}.", *forest.notes]
        scanned = GuideTree(no_tree, [], notes)
    return ForestScan(forest, scanned, species_tree, mapping or {})


def read_species_tree(source: Sources) -> str:
    """Read a file of one tree, and give it as Newick."""
    return newick_of_shape(read_guide(source))
