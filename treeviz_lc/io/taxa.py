"""The taxa a user chose, and the point of tree space that a tree gives for them."""

import difflib
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from treeviz_lc.io.newick import Edges
from treeviz_lc.space.petersen import CLADES, LEG_CLADES, NEIGHBOURS
from treeviz_lc.space.shapes import LETTERS

Tips: TypeAlias = str | Sequence[str]
Taxa: TypeAlias = Sequence[Tips] | Mapping[str, Tips]


class UnusableTreeError(Exception):
    """Why a tree has no point for these taxa."""


class Place(NamedTuple):
    """A tree's axes (on T3, its leg) and lengths."""

    axes: list[int]
    lengths: list[float]
    had_negative: bool


def tip_key(name: str) -> str:
    """Spell a name so that spaces and underscores match."""
    return " ".join(unicodedata.normalize("NFC", name).replace("_", " ").split())


def parse_taxon(text: str) -> tuple[str, list[str]]:
    """Read a typed taxon: a tip's name, or a group such as ``Apes=Human+Chimp``."""
    name, is_group, members = (part.strip() for part in text.partition("="))
    return (name, [tip.strip() for tip in members.split("+")]) if is_group and name else (text.strip(), [text.strip()])


def as_group(tips: Tips, name: str | None = None) -> tuple[str, list[str]]:
    """Check a taxon that is one tip or several, and give its name and its tips."""
    members = [tips] if isinstance(tips, str) else list(tips) if isinstance(tips, Sequence | set) else []
    if not members or not all(isinstance(tip, str) and tip.strip() for tip in members):
        raise ValueError(f"a taxon must be a tip's name or a list of them, not {tips!r}")
    return "+".join(members) if name is None else name, members


class Choice:
    """Three or four taxa, each a group of one or more tips, and perhaps an outgroup."""

    def __init__(self, taxa: Taxa, outgroup: Tips | None) -> None:
        if isinstance(taxa, Mapping):
            groups = [as_group(tips, str(name)) for name, tips in taxa.items()]
        elif isinstance(taxa, str | bytes | set) or not isinstance(taxa, Iterable):
            raise ValueError(f"taxa must be a list of three or four names, in order, not {taxa!r}")
        else:
            groups = [as_group(tips) for tips in taxa]
        if len(groups) not in (3, 4):
            raise ValueError(f"choose three or four taxa besides the outgroup, not {len(groups)}")
        self.names = [name for name, _ in groups]
        self.has_outgroup = outgroup is not None
        groups += [] if outgroup is None else [as_group(outgroup)]
        self.bits: dict[str, int] = {}
        self._tips: list[str] = []
        self._groups: list[tuple[str, int]] = []
        for name, members in groups:
            first = len(self._tips)
            for tip in members:
                if tip_key(tip) in self.bits:
                    raise ValueError(f"{tip!r} is chosen twice among the taxa and the outgroup")
                self.bits[tip_key(tip)] = 1 << len(self._tips)
                self._tips.append(tip)
            self._groups.append((name, (1 << len(self._tips)) - (1 << first)))

    def check_known(self, tips: Sequence[str], file_name: str) -> None:
        """Refuse a name that no tree has, and suggest the nearest."""
        known = set(map(tip_key, tips))
        folded = {tip_key(tip).casefold(): tip for tip in tips}
        for tip in self._tips:
            if tip_key(tip) not in known:
                wanted = tip_key(tip).casefold()
                near = [key for key in folded if wanted in key][:3]
                near += difflib.get_close_matches(wanted, folded, n=3, cutoff=0.0 if not near else 0.6)
                listed = ", ".join(repr(folded[key]) for key in dict.fromkeys(near))
                raise ValueError(f"no tree in {file_name} has a tip {tip!r}; the nearest names are {listed}")

    def _check_usable(self, edges: Edges) -> None:
        if edges.repeated:
            raise UnusableTreeError(f"{self._tips[edges.repeated.bit_length() - 1]!r} appears twice")
        sides = {bits for bits, _ in edges.below}
        for name, group in self._groups:
            members = group & edges.present
            if not members:
                raise UnusableTreeError(f"{name!r} is missing")
            is_clade = members in sides or (self.has_outgroup and edges.present ^ members in sides)
            if members & (members - 1) and not is_clade:
                raise UnusableTreeError(f"the group {name!r} is not a clade")
        if not edges.has_lengths and edges.n_inner > 1:
            raise UnusableTreeError("it has no branch lengths")

    def place(self, edges: Edges) -> Place:
        """Sum the edges that split the taxa in each way; the clade is the side without the outgroup."""
        self._check_usable(edges)
        clades = CLADES if len(self.names) == 4 else LEG_CLADES
        lengths: dict[int, float] = {}
        had_negative = False
        for bits, length in edges.below:
            side = edges.present ^ bits if self.has_outgroup and bits & self._groups[-1][1] else bits
            if any(side & group not in (0, group & edges.present) for _, group in self._groups):
                continue  # an edge inside a group
            clade = "".join(letter for letter, (_, group) in zip(LETTERS, self._groups, strict=False) if side & group)
            if clade in clades:
                if length is None:
                    raise UnusableTreeError("an inner edge has no branch length")
                had_negative |= length < 0
                lengths[clades.index(clade)] = lengths.get(clades.index(clade), 0.0) + max(length, 0.0)
        lengths = lengths or {0: 0.0}
        if len(self.names) == 4 and len(lengths) == 1:
            lengths[int(NEIGHBOURS[next(iter(lengths)), 0])] = 0.0
        return Place(list(lengths), list(lengths.values()), had_negative)
