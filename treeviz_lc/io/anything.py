"""Open a file without knowing what it holds: a table, trees or a saved exploration."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from treeviz_lc.io.grid import grid_of_text, has_header
from treeviz_lc.io.saved import MAX_SAVE_MB, Exploration, read_exploration
from treeviz_lc.io.source import Source, open_text
from treeviz_lc.io.tables import MAX_TABLE_MB, has_foreign_text, points_of_grid
from treeviz_lc.io.taxa import Choice, parse_taxon
from treeviz_lc.io.trees import MAX_FILE_MB, Reading, list_tips, only_taxa, read_choice


@dataclass(frozen=True)
class AnyFile:
    """A file that can be read more than once: first to see what it is, then for its content."""

    source: Callable[[], Source]
    encoding: str | None = None

    def kind(self) -> Literal["table", "trees", "save"]:
        """Tell the kind from the first lines."""
        with open_text(self.source(), self.encoding, MAX_FILE_MB) as text:
            head = text.read(2**16)
            if not head:
                raise ValueError(f"{text.name} is empty")
        if head.lstrip().startswith("{"):
            return "save"
        looks_like_trees = re.search(r"#nexus|begin\s+trees|^[^,\n]*\(\s*\(|^\s*[(\[]|\).*;", head, re.I | re.M)
        return "trees" if looks_like_trees and not has_header(head) else "table"

    def exploration(self) -> Exploration:
        """Read a save."""
        with open_text(self.source(), self.encoding, MAX_SAVE_MB) as text:
            return read_exploration(text)

    def table(self, decimal: str | None = None) -> Reading:
        """Read a table of points."""
        with open_text(self.source(), self.encoding, MAX_TABLE_MB) as text:
            points = points_of_grid(grid_of_text(text.read_all(), text.name), text.name, decimal)
        return Reading(points, len(points), text.notes if has_foreign_text(points) else [])

    def tips(self) -> list[str]:
        """List the tips of a tree file."""
        with open_text(self.source(), self.encoding, MAX_FILE_MB) as text:
            return list_tips(text)

    def trees(self, taxa: list[str], outgroup: str, burnin: float, thin: int, on_tree: Callable[[], object]) -> Reading:
        """Read trees for taxa as they are typed, where ``Apes=Human+Chimp`` makes a group."""
        tips = self.tips() if any("=" in name for name in (*taxa, outgroup)) else []

        def group(typed: str) -> tuple[str, list[str]]:
            return (typed, [typed]) if typed in tips else parse_taxon(typed)

        groups = dict(map(group, taxa))
        outside = group(outgroup)[1] if outgroup else None
        if len(groups) < len(taxa):
            raise ValueError("a taxon is chosen twice")
        if not taxa:
            with open_text(self.source(), self.encoding, MAX_FILE_MB) as text:
                groups = {tip: [tip] for tip in only_taxa(text, outside)}
        with open_text(self.source(), self.encoding, MAX_FILE_MB) as text:
            return read_choice(text, Choice(groups, outside), burnin, thin, on_tree)
