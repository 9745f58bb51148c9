"""Mapping files, which put tips into groups: two columns, a sample sheet, or either of ASTRAL's formats."""

import csv
import re
from collections.abc import Mapping
from typing import NamedTuple

from treeviz_lc.io.files.source import Source, clipped, open_text, warn_of
from treeviz_lc.io.taxa.choice import Groups, as_group, look_alikes, spelt_alike

MAX_MAPPING_MB = 16
#: Of several such columns in a sample sheet, the one that is listed first here is read.
_TIP_HEADINGS = ("tip", "leaf", "label", "sample", "individual", "ind", "specimen", "gene", "allele", "name", "id")
_GROUP_HEADINGS = ("group", "species", "taxon", "population", "pop", "clade")
_MOST_TITLE_LINES = 100
#: A line, which goes on past a line break in a spreadsheet's quoted cell.
_ROW = re.compile(r'((?:(?<![^,;\t\n])"(?:[^"]|"")*+"(?![^,;\t\n])|[^\n])*+)\n?')
_ASTRAL_WITH_COLON = re.compile(r"([^:,;\t]+):([^:]+)")


class _Line(NamedTuple):
    number: int
    text: str
    separator: str

    @property
    def cells(self) -> list[str]:
        try:
            cells = next(csv.reader([self.text.strip(" ")], delimiter=self.separator, skipinitialspace=True))
        except csv.Error:
            return [self.text]
        return [cell.strip() for cell in cells]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


def _lines(content: str) -> list[_Line]:
    """Give the lines that are neither remarks nor empty, each with the separator that it seems to have."""
    lines = []
    number = 1
    for text in _ROW.findall(content):
        lines.append(_Line(number, text, next((mark for mark in "\t,;" if mark in text), " ")))
        number += text.count("\n") + 1
    return [line for line in lines if line.filled and not line.text.lstrip().startswith("#")]


def _heading(cell: str) -> str:
    """Reduce a heading such as "Sample ID" or "tips" to its word."""
    word = re.sub(r"[\W_]", "", cell.casefold())
    return word if word == "species" else re.sub(r"(?<=...)(id|name|label|code)?s?$", "", word)


def _columns(line: _Line, headings: tuple[str, ...]) -> list[int]:
    words = list(map(_heading, line.cells))
    return [words.index(heading) for heading in headings if heading in words]


def _is_header(line: _Line) -> bool:
    return bool(_columns(line, _TIP_HEADINGS) and _columns(line, _GROUP_HEADINGS))


def _pairs_of_sheet(header: _Line, rows: list[_Line], file_name: str, notes: list[str]) -> list[tuple[str, str]]:
    """Read the columns of tips and of groups that a header names. A row may have no group."""
    headings = header.cells
    tip_column = _columns(header, _TIP_HEADINGS)[0]
    group_column, *other_columns = _columns(header, _GROUP_HEADINGS)
    if other_columns:
        used, other = headings[group_column], headings[other_columns[0]]
        notes.append(f"The groups are those of the column {used!r}; to use {other!r}, remove or rename that one.")
    pairs = []
    for row in rows:
        cells = row._replace(separator=header.separator).cells
        if len(header.filled) == len(row.filled) == 2:  # two columns may be lined up by hand, with any separators
            tip, group = row.filled if tip_column < group_column else row.filled[::-1]
        elif any(cells[len(headings) :]):
            raise ValueError(f"{file_name}, line {row.number}: there are more cells than the header has")
        else:
            cells += [""] * len(headings)
            tip, group = cells[tip_column], cells[group_column]
        if tip and group and row.text != header.text:
            pairs.append((tip, group))
    return pairs


def _pairs_with_colons(lines: list[_Line]) -> list[tuple[str, str]] | None:
    """Read ASTRAL's ``species:tip1,tip2``, unless the lines are two columns whose tips have colons in their names."""
    found = [_ASTRAL_WITH_COLON.fullmatch(line.text.strip().rstrip(";")) for line in lines]
    pairs = [(tip.strip(), one[1].strip()) for one in found if one for tip in one[2].split(",") if tip.strip()]
    could_be_columns = all(len(line.filled) == 2 and not line.filled[0].endswith(":") for line in lines)
    are_couples = len({tip for tip, _ in pairs}) == 2 * len({group for _, group in pairs}) == 2 * len(lines)
    return pairs if all(found) and (are_couples or not could_be_columns) else None


def _pairs_with_counts(lines: list[_Line], file_name: str) -> list[tuple[str, str]] | None:
    """Read ASTRAL's ``species 2 tip1 tip2``."""
    rows = [line.text.split() for line in lines]
    are_two_columns = all(len(line.filled) == 2 for line in lines)  # whose tips have spaces in their names
    if are_two_columns or not all(len(words) > 2 and words[1].isdecimal() for words in rows):
        return None
    for line, (group, count, *tips) in zip(lines, rows, strict=True):
        if int(count) != len(tips):
            raise ValueError(
                f"{file_name}, line {line.number}: {group!r} should have {count} tips, but has {len(tips)}"
            )
    return [(tip, group) for group, _, *tips in rows for tip in tips]


def _pairs_of_two_columns(lines: list[_Line], file_name: str) -> list[tuple[str, str]]:
    """Read a tip and its group from each line. They may be the other way round if the repeats show it."""
    for line in lines:
        if len(line.filled) != 2:
            hint = "; with more columns, add a header such as sample,species,site" if len(line.filled) > 2 else ""
            cause = f"expected a tip and its group, not {clipped(line.text)}{hint}"
            raise ValueError(f"{file_name}, line {line.number}: {cause}")
    pairs = [(line.filled[0], line.filled[1]) for line in lines]
    if pairs and {*map(_heading, pairs[0])} <= {*_TIP_HEADINGS, *_GROUP_HEADINGS}:
        return pairs[1:]
    is_swapped = len({first for first, _ in pairs}) < len({second for _, second in pairs}) == len(pairs)
    return [(second, first) for first, second in pairs] if is_swapped else pairs


def read_groups(source: Source, encoding: str | None, notes: list[str]) -> dict[str, list[str]]:
    """Give each group's tips, and add to `notes` whatever had to be guessed or looks wrong."""
    with open_text(source, encoding, MAX_MAPPING_MB) as text:
        lines = _lines(text.read_all())
    if header := next(filter(_is_header, lines[:_MOST_TITLE_LINES]), None):
        pairs = _pairs_of_sheet(header, lines[lines.index(header) + 1 :], text.name, notes)
    else:
        pairs = (
            _pairs_with_colons(lines) or _pairs_with_counts(lines, text.name) or _pairs_of_two_columns(lines, text.name)
        )
    if not pairs:
        raise ValueError(f"{text.name} names no tips")
    group_of: dict[str, str] = {}
    groups: dict[str, list[str]] = {}
    for tip, group in pairs:
        if tip not in group_of:
            groups.setdefault(group, []).append(tip)
        if group_of.setdefault(tip, group) != group:
            raise ValueError(f"{text.name} puts {tip!r} in both {group_of[tip]!r} and {group!r}")
    if twins := [*look_alikes(groups), *spelt_alike(groups)]:
        notes.append(f"The groups {' and '.join(map(repr, twins[0]))} look like one, but were kept apart.")
    notes += text.notes if not "".join([*groups, *group_of]).isascii() else []
    return groups


def as_mapping(mapping: Source | Groups | None, encoding: str | None = None) -> Groups:
    """Take groups as a dict, or read them from a file."""
    if mapping is None or isinstance(mapping, Mapping):
        return dict(as_group(tips, str(name)) for name, tips in (mapping or {}).items())
    notes: list[str] = []
    groups = read_groups(mapping, encoding, notes)
    warn_of("the mapping", notes)
    return groups
