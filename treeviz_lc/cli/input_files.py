"""Read the files named on the command line."""

import re
from argparse import Namespace
from collections.abc import Callable
from io import BytesIO
from pathlib import Path

from treeviz_lc._progress import progress_bar
from treeviz_lc.io.any_file import AnyFile
from treeviz_lc.io.files.source import Source, warn_of
from treeviz_lc.io.tables.points import MAX_TABLE_MB
from treeviz_lc.io.taxa.choice import only_taxa, typed_choice
from treeviz_lc.io.taxa.mappings import as_mapping
from treeviz_lc.io.taxa.placing import Rules
from treeviz_lc.io.taxa.read_trees import list_tips, read_tree_points
from treeviz_lc.io.taxa.usable_trees import Reading
from treeviz_lc.io.trees.metadata import ReadOptions
from treeviz_lc.io.trees.stream import describe_source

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


def read_options(options: Namespace, on_tree: Callable[[], object] = lambda: None) -> ReadOptions:
    """Gather the options that say how tree files are read."""
    return ReadOptions(options.burnin, options.thin, options.column, options.encoding, on_tree)


def read_rules(options: Namespace) -> Rules:
    """Gather the options that say how a tree becomes a point."""
    return Rules.of(options.min_length, options.min_support, options.groups or "clade", options.seed)


def _read_trees(files: AnyFile, options: Namespace) -> Reading:
    """Keep only each tree's point, so that a huge file needs little memory."""
    mapping = as_mapping(options.mapping, options.encoding)
    could_be_groups = any(re.search("[=+,]", typed) for typed in (*options.taxa, options.outgroup))
    tips = list_tips(files.source(), read_options(options)) if could_be_groups or not (options.taxa or mapping) else []
    taxa, outgroup = typed_choice(options.taxa, options.outgroup, [*tips, *mapping])
    chosen = taxa or only_taxa(tips, outgroup, describe_source(options.files), mapping)
    rules = read_rules(options)
    with progress_bar("Reading", "trees") as bar:
        return read_tree_points(files.source(), chosen, outgroup, mapping, rules, read_options(options, bar.update))


def read_points(files: AnyFile, options: Namespace) -> Reading:
    """Read the points, and warn of anything that was skipped."""
    kind = files.kind()
    if kind == "trees":
        reading = _read_trees(files, options)
    else:
        refuse_tree_options(options)
        points = files.exploration().points if kind == "save" else None
        reading = files.table(options.decimal) if points is None else Reading(points, len(points), [])
    warn_of(describe_source(options.files), reading.notes)
    return reading
