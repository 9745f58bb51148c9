"""Whatever has altered the trees since they left their file or their example, in words and on the boards."""

from treeviz_lc.io.trees.metadata import TreeMetadata
from treeviz_lc.plotting.colours import GREY
from treeviz_lc.plotting.names import counted, number
from treeviz_lc.plotting.paths import marks_at
from treeviz_lc.plotting.scene import Layer
from treeviz_lc.widgets.model.document import Document


def withheld_layers(document: Document) -> list[Layer]:
    """Draw the trees that are not in use, faintly."""
    withheld = document.withheld
    if withheld is None or len(withheld.trees) == len(document.points):
        return []
    trees = withheld.trees[withheld.is_left_out | withheld.is_unresolved]
    return [Layer("mark", marks_at(trees), GREY, opacity=0.4, size=0.7, symbol="cross", on="both", label="left out")]


def _thinning(metadata: TreeMetadata) -> list[str]:
    if metadata.n_read <= len(metadata.numbers):
        return []
    burnin = f"{100 * metadata.burnin:g}%" if metadata.burnin < 1 else f"{metadata.burnin:,.0f}"
    causes = [f"burn-in {burnin}"] * (metadata.burnin > 0)
    causes += [f"thinned to 1 in {metadata.thin:,}"] * (metadata.thin > 1)
    # A save of version 2 does not say which it was.
    return [f"{', '.join(causes) or 'burn-in or thinning'} ({len(metadata.numbers):,} of {metadata.n_read:,} kept)"]


def _reading(document: Document) -> list[str]:
    if (scan := document.scan) is None:
        return []
    parts = _thinning(scan.forest.metadata)
    if scan.mapping:
        parts.append(f"tips mapped to {counted(len(scan.mapping), 'group')}")
    tips = map(scan.tips_of, document.taxa.values())
    if document.taxa and document.group_rule == "clade":
        parts.append("groups must be clades")
    elif any(len(own) > 1 for own in (*tips, document.outgroup)):
        parts.append("a random tip per group")
    if document.taxa and document.min_length:
        parts.append(f"min length {document.min_length:g}")
    if document.taxa and document.min_support:
        parts.append(f"min support {document.min_support:g}")
    return parts


def _remedies(document: Document) -> list[str]:
    if (withheld := document.withheld) is None:
        return []
    n_unused = len(withheld.trees) - len(document.points)
    parts = [f"{n_unused:,} left out"] if n_unused else []
    return parts + ([f"edges ≤ {number(withheld.floor, 2)} collapsed"] if withheld.floor else [])


def alterations_of(document: Document) -> list[str]:
    """Name each in a few words. Edits are named only in data: an example is there to be edited."""
    return _reading(document) + _remedies(document) + ["edited by hand"] * bool(document.is_edited and document.source)
