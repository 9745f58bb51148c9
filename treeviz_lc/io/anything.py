"""Open a file, or several, without knowing what they hold: a table, trees or a saved exploration."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from treeviz_lc.io.archives import MAX_FILE_MB, Sources, as_list, members_of
from treeviz_lc.io.forest import TreeSet, read_tree_set
from treeviz_lc.io.formats import foreign_format, looks_like_trees
from treeviz_lc.io.grid import grid_of_text, has_header
from treeviz_lc.io.placing import RandomState, Rules
from treeviz_lc.io.reading import Reading
from treeviz_lc.io.saved import MAX_SAVE_MB, Exploration, read_exploration
from treeviz_lc.io.source import Text, open_text
from treeviz_lc.io.tables import MAX_TABLE_MB, has_foreign_text, points_of_grid
from treeviz_lc.io.taxa import Choice, Groups, only_taxa, parse_taxon
from treeviz_lc.io.tree_stream import describe_source
from treeviz_lc.io.trees import list_tips, read_choice


@dataclass(frozen=True)
class AnyFile:
    """Files that can be read more than once: first to see what they are, then for their content."""

    source: Callable[[], Sources]
    encoding: str | None = None

    def kind(self) -> Literal["table", "trees", "save"]:
        """Tell the kind from the first lines. Several files, a folder or an archive can only be trees."""
        sources = as_list(self.source())
        for member in members_of(sources):
            if member.was_found or len(sources) > 1:
                break
            head = Text(member.stream, member.name, self.encoding, MAX_FILE_MB).read(2**16)
            if not head:
                raise ValueError(f"{member.name} is empty")
            if head.lstrip().startswith("{"):
                return "save"
            # The reader of trees is the one that names a format which we do not read.
            return "trees" if (looks_like_trees(head) or foreign_format(head)) and not has_header(head) else "table"
        return "trees"

    def exploration(self) -> Exploration:
        """Read a save."""
        with open_text(as_list(self.source())[0], self.encoding, MAX_SAVE_MB) as text:
            return read_exploration(text)

    def table(self, decimal: str | None = None) -> Reading:
        """Read a table of points."""
        with open_text(as_list(self.source())[0], self.encoding, MAX_TABLE_MB) as text:
            points = points_of_grid(grid_of_text(text.read_all(), text.name), text.name, decimal)
        return Reading(points, len(points), text.notes if has_foreign_text(points) else [])

    def forest(
        self, burnin: float = 0, thin: int = 1, column: str | None = None, on_tree: Callable[[], object] = lambda: None
    ) -> TreeSet:
        """Read whole trees, and keep them."""
        source = self.source()
        return read_tree_set(source, burnin=burnin, thin=thin, encoding=self.encoding, column=column, on_tree=on_tree)

    def trees(
        self,
        taxa: list[str],
        outgroup: str,
        burnin: float,
        thin: int,
        on_tree: Callable[[], object],
        *,
        min_length: float = 0,
        min_support: float = 0,
        groups: str = "clade",
        random_state: RandomState = None,
        mapping: Groups | None = None,
        column: str | None = None,
    ) -> Reading:
        """Read only the points, for taxa as they are typed, where ``Apes=Human+Chimp`` makes a group."""
        rules = Rules.of(min_length, min_support, groups, random_state)
        needs_tips = not taxa or any("=" in name for name in (*taxa, outgroup))
        tips = list_tips(self.source(), self.encoding, column) if needs_tips else []

        def group(typed: str) -> tuple[str, list[str]]:
            return (typed, [typed]) if typed in tips else parse_taxon(typed)

        named = dict(map(group, taxa))
        outside = group(outgroup)[1] if outgroup else None
        if len(named) < len(taxa):
            raise ValueError("a taxon is chosen twice")
        chosen = named or only_taxa(tips, outside, describe_source(self.source()), mapping)
        return read_choice(
            self.source(),
            Choice(chosen, outside, mapping),
            rules,
            burnin=burnin,
            thin=thin,
            encoding=self.encoding,
            column=column,
            on_tree=on_tree,
        )
