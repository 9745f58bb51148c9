"""The taxa a user chose: tips, groups of tips, patterns and mapping files."""

import csv
import difflib
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from treeviz_lc.io.source import Source, clipped, open_text

Tips: TypeAlias = str | Sequence[str]
Taxa: TypeAlias = Sequence[Tips] | Mapping[str, Tips]
Groups: TypeAlias = Mapping[str, Sequence[str]]

MAX_MAPPING_MB = 16
_TIP_HEADINGS = {"tip", "tips", "individual", "ind", "sample", "leaf", "gene", "allele", "id", "name", "label"}
_GROUP_HEADINGS = {"group", "species", "population", "pop", "taxon", "clade"}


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


def _mapping_rows(content: str, file_name: str) -> list[list[str]]:
    rows = []
    for number, line in enumerate(content.splitlines(), start=1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        separator = next((mark for mark in "\t,;" if mark in line), " ")
        try:
            cells = next(csv.reader([line.strip()], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = []
        cells = [cell.strip() for cell in cells if cell.strip()]
        if len(cells) != 2:
            raise ValueError(f"{file_name}, line {number}: expected a tip and its group, not {clipped(line)}")
        rows.append(cells)
    return rows


def read_groups(source: Source, encoding: str | None = None) -> dict[str, list[str]]:
    """Read two columns, a tip and its group. They may be the other way round if a header or repeats show it."""
    with open_text(source, encoding, MAX_MAPPING_MB) as text:
        rows = _mapping_rows(text.read_all(), text.name)
    first, second = (cell.casefold() for cell in rows[0]) if rows else ("", "")
    if {first, second} <= _TIP_HEADINGS | _GROUP_HEADINGS:
        rows = rows[1:]
        is_swapped = first in _GROUP_HEADINGS and second in _TIP_HEADINGS
    else:
        is_swapped = len({row[0] for row in rows}) < len({row[1] for row in rows}) == len(rows)
    if not rows:
        raise ValueError(f"{text.name} names no tips")
    group_of: dict[str, str] = {}
    groups: dict[str, list[str]] = {}
    for row in rows:
        tip, group = reversed(row) if is_swapped else row
        if tip not in group_of:
            groups.setdefault(group, []).append(tip)
        if group_of.setdefault(tip, group) != group:
            raise ValueError(f"{text.name} puts {tip!r} in both {group_of[tip]!r} and {group!r}")
    return groups


def as_mapping(mapping: Source | Groups | None) -> Groups:
    """Take groups as a dict, or read them from a file."""
    if mapping is None or isinstance(mapping, Mapping):
        return dict(as_group(tips, str(name)) for name, tips in (mapping or {}).items())
    return read_groups(mapping)


def _matches(pattern: str, key: str) -> bool:
    """Match a name in which * stands for any text. Each piece is taken as early as it can be, so nothing backtracks."""
    first, *middle, last = map(re.escape, pattern.split("*"))
    return bool(re.fullmatch(first + "".join(f"(?>.*?{piece})" for piece in middle) + f".*{last}", key))


class Choice:
    """Three or four taxa, each a group of one or more tips, and perhaps an outgroup, which is the last group."""

    def __init__(self, taxa: Taxa, outgroup: Tips | None, mapping: Groups | None = None) -> None:
        if isinstance(taxa, Mapping):
            groups = [as_group(tips, str(name)) for name, tips in taxa.items()]
        elif isinstance(taxa, str | bytes | set | os.PathLike) or not isinstance(taxa, Iterable):
            raise ValueError(f"taxa must be a list of three or four names, in order, not {taxa!r}")
        else:
            groups = [as_group(tips) for tips in taxa]
        if len(groups) not in (3, 4):
            raise ValueError(f"choose three or four taxa besides the outgroup, not {len(groups)}")
        self.names = [name for name, _ in groups]
        self.has_outgroup = outgroup is not None
        groups += [] if outgroup is None else [as_group(outgroup)]
        self.group_names = [name for name, _ in groups]
        mapped = {tip_key(name): tips for name, tips in (mapping or {}).items()}
        # A mapping file may list tips that the trees lack, so each typed name needs only one of its tips.
        self._typed = [(name, mapped.get(tip_key(name), [name])) for _, members in groups for name in members]
        self._group_of: dict[str, int] = {}
        for group, (_, members) in enumerate(groups):
            for tip in (tip for name in members for tip in mapped.get(tip_key(name), [name])):
                if tip_key(tip) in self._group_of:
                    raise ValueError(f"{tip!r} is chosen twice among the taxa and the outgroup")
                self._group_of[tip_key(tip)] = group
        self._patterns = [key for key in self._group_of if "*" in key]
        self.has_groups = bool(self._patterns) or len(self._group_of) > len(groups)

    def group_of(self, tip: str) -> int:
        """Give a tip's group, or -1 if it was not chosen. Its own name goes before any pattern."""
        key = tip_key(tip)
        if key in self._group_of:
            return self._group_of[key]
        found = sorted({self._group_of[pattern] for pattern in self._patterns if _matches(pattern, key)})
        if len(found) > 1:
            first, second = (self.group_names[group] for group in found[:2])
            raise ValueError(f"the tip {tip!r} matches the patterns of both {first!r} and {second!r}")
        return found[0] if found else -1

    def check_known(self, tips: Sequence[str], file_name: str) -> None:
        """Refuse a name that no tree has, and suggest the nearest."""
        known = set(map(tip_key, tips))
        for name, members in self._typed:
            keys = list(map(tip_key, members))
            if known.intersection(keys) or any(_matches(key, tip) for key in keys if "*" in key for tip in known):
                continue
            folded = {tip_key(tip).casefold(): tip for tip in tips}
            wanted = keys[0].casefold()
            near = [key for key in folded if wanted in key][:3]
            near += difflib.get_close_matches(wanted, folded, n=3, cutoff=0.0 if not near else 0.6)
            listed = ", ".join(repr(folded[key]) for key in dict.fromkeys(near))
            what = f"a tip {name!r}" if list(members) == [name] else f"a tip of the group {name!r}"
            raise ValueError(f"no tree in {file_name} has {what}; the nearest names are {listed}")


def only_taxa(tips: Sequence[str], outgroup: Tips | None, file_name: str, mapping: Groups | None = None) -> list[str]:
    """Give the tips, or a mapping's groups, that leave no choice of taxa. Otherwise ask for one, and list some."""
    tips = list(mapping or tips)
    kind = "groups of the mapping" if mapping else f"tips of {file_name}"
    outside = set() if outgroup is None else set(map(tip_key, as_group(outgroup)[1]))
    if len(inside := [tip for tip in tips if tip_key(tip) not in outside]) in (3, 4):
        return inside
    listed = ", ".join(tips[:12]) + (", …" if len(tips) > 12 else "")
    raise ValueError(f"choose three or four taxa (taxa=, or --taxa) among the {len(tips)} {kind}: {listed}")
