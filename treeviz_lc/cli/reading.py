"""Read the files named on the command line."""

import re
import warnings
from argparse import Namespace
from collections.abc import Callable, Sequence
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from treeviz_lc.io.anything import AnyFile
from treeviz_lc.io.forest import TreeSet
from treeviz_lc.io.mappings import as_mapping
from treeviz_lc.io.placing import Rules
from treeviz_lc.io.reading import Reading
from treeviz_lc.io.source import ReadWarning, Source
from treeviz_lc.io.tables import MAX_TABLE_MB
from treeviz_lc.io.taxa import Choice, Groups, only_taxa, parse_taxon
from treeviz_lc.io.trees import list_tips, progress_bar, read_choice

#: The options that only tree files can use, with their defaults.
_TREE_OPTIONS: dict[str, object] = {
    "taxa": [],
    "outgroup": "",
    "mapping": None,
    "groups": None,
    "burnin": 0,
    "thin": 1,
    "column": None,
    "min_support": 0,
    "guide": None,
}


def _reopener(path: Path) -> Callable[[], Source]:
    """A pipe can be read only once, so it is held in memory."""
    if not path.exists() or path.is_file() or path.is_dir():
        return lambda: path
    with path.open("rb") as pipe:
        content = pipe.read(MAX_TABLE_MB * 2**20 + 1)
    if len(content) > MAX_TABLE_MB * 2**20:
        raise ValueError(f"{path} is larger than the limit of {MAX_TABLE_MB} MB for a pipe")
    return lambda: BytesIO(content)


def named_files(options: Namespace) -> AnyFile:
    """Wrap the files, so that they can be read more than once."""
    first, *others = map(_reopener, options.files)
    return AnyFile((lambda: [reopen() for reopen in (first, *others)]) if others else first, options.encoding)


def refuse_tree_options(options: Namespace, **more_defaults: object) -> None:
    """Stop if an option was given that only tree files can use. Call it when there are none."""
    defaults = _TREE_OPTIONS | more_defaults
    given = [
        f"--{name.replace('_', '-')}" for name in defaults if vars(options).get(name, defaults[name]) != defaults[name]
    ]
    if given:
        cause = f"{options.file} is not one" if options.files else "none was given"
        raise ValueError(f"{', '.join(given)} {'is' if len(given) == 1 else 'are'} for tree files, and {cause}")


def _title(options: Namespace) -> str:
    return str(options.file) if len(options.files) == 1 else f"{len(options.files)} files"


def warn_of(notes: list[str], options: Namespace) -> None:
    """Give one warning for all the notes."""
    if notes:
        warnings.warn(f"{_title(options)}: {' '.join(notes)}", ReadWarning, stacklevel=1)


class TypedChoice(NamedTuple):
    """The taxa and the outgroup. A member is a tip, a pattern or one of the mapping's groups."""

    taxa: dict[str, list[str]]
    outgroup: list[str] | None
    mapping: Groups


def typed_choice(options: Namespace, tips: Callable[[], Sequence[str]]) -> TypedChoice:
    """Read the options that choose taxa. `tips` lists those of the files, and is called only if they are needed."""
    mapping = as_mapping(options.mapping, options.encoding)
    could_be_groups = any(re.search("[=+,]", typed) for typed in (*options.taxa, options.outgroup))
    known = tips() if could_be_groups or not (options.taxa or mapping) else []

    def group(typed: str) -> tuple[str, list[str]]:
        return parse_taxon(typed, [*known, *mapping])

    outgroup = group(options.outgroup)[1] if options.outgroup else None
    if options.taxa:
        taxa = dict(map(group, options.taxa))
    else:
        taxa = {name: [name] for name in only_taxa(known, outgroup, _title(options), mapping)}
    if len(taxa) < len(options.taxa):
        raise ValueError("a taxon is chosen twice")
    return TypedChoice(taxa, outgroup, mapping)


def read_forest(files: AnyFile, options: Namespace) -> TreeSet:
    """Read whole trees."""
    with progress_bar(None) as bar:
        return files.forest(options.burnin, options.thin, options.column, bar.update)


def _read_trees(files: AnyFile, options: Namespace) -> Reading:
    """Keep only each tree's point, so that a huge file needs little memory."""
    typed = typed_choice(options, lambda: list_tips(files.source(), options.encoding, options.column))
    with progress_bar(None) as bar:
        return read_choice(
            files.source(),
            Choice(*typed),
            Rules.of(options.min_length, options.min_support, options.groups or "clade", options.seed),
            burnin=options.burnin,
            thin=options.thin,
            encoding=options.encoding,
            column=options.column,
            on_tree=bar.update,
        )


def read_points(files: AnyFile, options: Namespace) -> Reading:
    """Read the points, and warn of anything that was skipped."""
    kind = files.kind()
    if kind == "trees":
        reading = _read_trees(files, options)
    else:
        refuse_tree_options(options)
        points = files.exploration().points if kind == "save" else None
        reading = files.table(options.decimal) if points is None else Reading(points, len(points), [])
    warn_of(reading.notes, options)
    return reading
