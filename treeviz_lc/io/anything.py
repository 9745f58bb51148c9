"""Open a file, or several, without knowing what they hold: a table, trees or a saved exploration."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from treeviz_lc.io.archives import MAX_FILE_MB, Sources, as_list, members_of
from treeviz_lc.io.forest import TreeSet, read_tree_set
from treeviz_lc.io.formats import foreign_format, looks_like_trees
from treeviz_lc.io.grid import grid_of_text, has_header
from treeviz_lc.io.reading import Reading
from treeviz_lc.io.saved import MAX_SAVE_MB, Exploration, read_exploration
from treeviz_lc.io.source import Text, open_text
from treeviz_lc.io.tables import MAX_TABLE_MB, has_foreign_text, points_of_grid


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
