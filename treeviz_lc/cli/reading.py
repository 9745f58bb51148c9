"""Read the file named on the command line."""

import warnings
from argparse import Namespace
from io import BytesIO

from treeviz_lc.io.anything import AnyFile
from treeviz_lc.io.source import ReadWarning
from treeviz_lc.io.tables import MAX_TABLE_MB
from treeviz_lc.io.trees import Reading, progress_bar


def named_file(options: Namespace) -> AnyFile:
    """Wrap the file. A pipe can be read only once, so it is held in memory."""
    path = options.file
    if path.exists() and not (path.is_file() or path.is_dir()):
        with path.open("rb") as pipe:
            content = pipe.read(MAX_TABLE_MB * 2**20 + 1)
        if len(content) > MAX_TABLE_MB * 2**20:
            raise ValueError(f"{path} is larger than the limit of {MAX_TABLE_MB} MB for a pipe")
        return AnyFile(lambda: BytesIO(content), options.encoding)
    return AnyFile(lambda: path, options.encoding)


def has_tree_options(options: Namespace) -> bool:
    """Say whether any option was given that only a tree file can use."""
    return bool(options.taxa or options.outgroup or options.burnin or options.thin > 1)


def read_file(options: Namespace) -> Reading:
    """Read the points, and warn of anything that was skipped."""
    file = named_file(options)
    kind = file.kind()
    if kind == "trees":
        with progress_bar(None) as bar:
            reading = file.trees(options.taxa, options.outgroup, options.burnin, options.thin, bar.update)
    elif kind == "save":
        points = file.exploration().points
        reading = Reading(points, len(points), [])
    else:
        reading = file.table(options.decimal)
    if kind != "trees" and has_tree_options(options):
        raise ValueError(f"--taxa, --outgroup, --burnin and --thin are for tree files, and {options.file} is not one")
    if reading.notes:
        warnings.warn(f"{options.file}: {' '.join(reading.notes)}", ReadWarning, stacklevel=1)
    return reading
