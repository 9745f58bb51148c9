"""A survey: a forest, with the guide tree whose branches show where its trees conflict."""

from collections.abc import Callable
from dataclasses import dataclass
from math import nan

from treeviz_lc.io.archives import Sources
from treeviz_lc.io.branches import GuideTree, scan
from treeviz_lc.io.forest import TreeSet, newick_of_shape, read_guide
from treeviz_lc.io.newick import TreeShape
from treeviz_lc.io.scanned_trees import UnscannableError


@dataclass(frozen=True, eq=False)
class Survey:
    """`species_tree` is the user's own guide, as Newick. If it is empty, the guide is the consensus."""

    forest: TreeSet
    guide: GuideTree
    species_tree: str

    def leads_to(self, nodes: list[int], taxa: dict[str, list[str]], outgroup: list[str]) -> bool:
        """Say whether these branches have these groups round them."""
        try:
            return self.guide.choice_for(nodes) == (taxa, outgroup)
        except ValueError:
            return False


def survey_of(
    forest: TreeSet, species_tree: str = "", on_progress: Callable[[float], object] = lambda _: None
) -> Survey:
    """Count how the trees divide at each branch. If that cannot be done, taxa can still be picked by hand."""
    guide = read_guide(species_tree.encode()) if species_tree else None
    try:
        return Survey(forest, scan(forest, guide, on_progress=on_progress), species_tree)
    except UnscannableError as reason:
        no_tree = TreeShape(parents=[-1], lengths=[nan], supports=[nan], tips=[""])
        notes = [f"There are no branches to show: {reason}.", *forest.notes]
        return Survey(forest, GuideTree(no_tree, [], notes), species_tree)


def read_species_tree(source: Sources) -> str:
    """Read a file of one tree, and give it as Newick."""
    return newick_of_shape(read_guide(source))
