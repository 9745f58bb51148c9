"""From a forest to points: the taxa that a branch or a user picks, and the sample that they give."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from treeviz_lc.io.notes import FLOOR_WORDS
from treeviz_lc.io.taxa.choice import only_taxa, typed_choice
from treeviz_lc.io.taxa.placing import Rules
from treeviz_lc.io.taxa.usable_trees import Reading
from treeviz_lc.widgets.model.document import Document
from treeviz_lc.widgets.model.forest_scan import ForestScan
from treeviz_lc.widgets.model.mistakes import checking_input

#: The settings that say how gene trees become points. They stay from one pick to the next.
RULES = ("group_rule", "min_length", "min_support")


class Pick(NamedTuple):
    """Three or four groups of tips and perhaps an outgroup, with the branches that they lie round, if any."""

    taxa: dict[str, list[str]]
    outgroup: list[str]
    branches: list[int]


def pick_in(document: Document) -> Pick:
    """Give the pick that is on show."""
    return Pick(document.taxa, list(document.outgroup), list(document.branches))


def pick_of_branches(scan: ForestScan, nodes: list[int]) -> Pick:
    """Take the groups round one branch, or round two adjacent ones."""
    with checking_input():
        return Pick(*scan.guide.choice_for(nodes), nodes)


def pick_of_typed(scan: ForestScan, typed: list[str], outgroup: str, named: Mapping[str, Sequence[str]]) -> Pick:
    """Read taxa as they are typed: a tip, a pattern, one of the `named` groups, or ``Apes=Human+Chimp``."""
    forest = scan.forest
    with checking_input():
        taxa, outside = typed_choice(typed, outgroup, [*forest.tips, *named])
        taxa = taxa or {tip: [tip] for tip in only_taxa(forest.tips, outside, forest.title)}

    def tips_of(members: list[str]) -> list[str]:
        return [tip for member in members for tip in named.get(member, [member])]

    return Pick({name: tips_of(members) for name, members in taxa.items()}, tips_of(outside or []), [])


def rules_in(document: Document) -> dict[str, Any]:
    """Give the present value of each of `RULES`."""
    return {name: getattr(document, name) for name in RULES}


def read_pick(scan: ForestScan, pick: Pick, rules: dict[str, Any], seed: int) -> Reading:
    """Turn the gene trees into points."""
    with checking_input():
        checked = Rules.of(rules["min_length"], rules["min_support"], rules["group_rule"], seed)
        return scan.forest.reading(pick.taxa, pick.outgroup or None, scan.mapping, checked)


def standing_notes(reading: Reading) -> list[str]:
    """Give the notes to keep over the board. A floor gets a caption and a button instead."""
    return [note for note in reading.notes if FLOOR_WORDS not in note]
