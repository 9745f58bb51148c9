"""Open a file, or several, without knowing what they hold: a table, trees or a saved exploration."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from treeviz_lc.io.files.archives import MAX_FILE_MB, Sources, as_list, members_of
from treeviz_lc.io.files.source import Text
from treeviz_lc.io.saves.exploration import Exploration, read_exploration
from treeviz_lc.io.tables.points import read_table
from treeviz_lc.io.taxa.usable_trees import Reading
from treeviz_lc.io.trees.formats import looks_like_trees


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
            return "trees" if looks_like_trees(head) else "table"
        return "trees"

    def exploration(self) -> Exploration:
        """Read a save."""
        return read_exploration(as_list(self.source())[0], self.encoding)

    def table(self, decimal: str | None = None) -> Reading:
        """Read a table of points."""
        points, notes = read_table(as_list(self.source())[0], self.encoding, decimal)
        return Reading(points, len(points), notes)
