"""The commands and their options."""

import argparse
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from treeviz_lc import __version__
from treeviz_lc.cli import fit, launch, lessons, study

_OVERVIEW = """other commands (each has its own --help):
  treeviz-lc fit FILE     fit a file and report, with no browser
  treeviz-lc study        run the paper's simulation study
  treeviz-lc lessons      copy the course's notebooks into a folder"""


def _whole(least: int, most: float = float("inf")) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not text.strip().isdecimal() or not least <= int(text) <= most:
            bounds = f"of at least {least}" if most == float("inf") else f"from {least} to {most}"
            raise argparse.ArgumentTypeError(f"needs a whole number {bounds}, not {text!r}")
        return int(text)

    return convert


def _clusters(text: str) -> int | str:
    if text == "auto":
        return text
    try:
        return _whole(1)(text)
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(f"needs 'auto' or a whole number of at least 1, not {text!r}") from None


def _length(text: str) -> float:
    with suppress(ValueError):
        if 0 <= float(text) < float("inf"):
            return float(text)
    raise argparse.ArgumentTypeError(f"needs a length of 0 or more, such as 1e-5, not {text!r}")


def _list_of(convert: Callable[[str], object]) -> Callable[[str], list[object]]:
    return lambda text: [convert(part) for part in text.split(",")]


def _add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the file")
    taxa = "three or four tips of a tree file; a group is written Apes=Human+Chimp"
    group.add_argument("--taxa", type=_list_of(str.strip), default=[], metavar="A,B,C,D", help=taxa)
    group.add_argument(
        "--outgroup", default="", metavar="X", help="the tip that roots the trees, unless they are rooted"
    )
    group.add_argument("--burnin", type=float, default=0, metavar="N", help="trees to drop first; below 1, a share")
    group.add_argument("--thin", type=_whole(1), default=1, metavar="N", help="then keep one tree in N")
    group.add_argument("--encoding", help="a legacy code page, such as mac-roman")
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ',', if a table leaves it open")


def _add_remedies(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("if the check fails")
    group.add_argument("--drop-outliers", action="store_true", help="leave out the few far trees")
    group.add_argument("--min-length", type=_length, default=0, metavar="X", help="collapse inner edges of X or less")
    group.add_argument("--resolved-only", action="store_true", help="leave out the trees that lack an inner edge")


def _explore(parser: argparse.ArgumentParser) -> None:
    parser.description = "Open the tree space explorer in JupyterLab."
    parser.epilog = _OVERVIEW
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="trees, a table or a saved exploration")
    parser.add_argument("--app", action="store_true", help="open it as a page without code, in Voilà")
    parser.add_argument("--no-browser", action="store_true", help="print the address instead of opening it")
    parser.add_argument("--port", type=_whole(1, 65535), help="the port to serve on")
    parser.add_argument("--version", action="version", version=f"treeviz-lc {__version__}")
    _add_reading(parser)
    parser.set_defaults(run=launch.run)


def _fit(parser: argparse.ArgumentParser) -> None:
    parser.description = "Fit the log-concave density, or a mixture of them, and report."
    parser.add_argument("file", type=Path, metavar="FILE", help="trees, a table or a saved exploration")
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    parser.add_argument(
        "--clusters", type=_clusters, metavar="K", help="fit a mixture of K densities; 'auto' chooses K"
    )
    parser.add_argument("--intervals", action="store_true", help="give the topologies 95%% intervals, by resampling")
    parser.add_argument("--bend", action="store_true", help="on T3, let the log-density bend at the origin")
    parser.add_argument("--seed", type=_whole(0), default=0, help="for EM, the check and resampling (default: 0)")
    parser.add_argument("--output", type=Path, metavar="CSV", help="write a table with a row for each tree")
    parser.add_argument("--plot", type=Path, metavar="PICTURE", help="draw the fit as .png, .svg or .pdf")
    _add_remedies(parser)
    _add_reading(parser)
    parser.set_defaults(run=fit.run)


def _study(parser: argparse.ArgumentParser) -> None:
    parser.description = "Compare the MLE with the KDE as the paper does. Run it again to resume."
    parser.add_argument("--output", type=Path, default=Path("study"), metavar="FOLDER", help="default: study")
    parser.add_argument("--cases", type=_list_of(_whole(1, 6)), metavar="1,2,…", help="default: all six")
    parser.add_argument("--sizes", type=_list_of(_whole(20, 10**6)), metavar="N,…", help="default: the paper's")
    parser.add_argument("--replicates", type=_whole(1), default=10, metavar="N", help="default: 10")
    parser.add_argument("--seed", type=_whole(0), default=0, help="default: 0")
    parser.add_argument("--jobs", type=_whole(1), metavar="N", help="worker processes (default: one for each core)")
    parser.add_argument("--dask", metavar="ADDRESS", help="run on this Dask scheduler, or on a new 'local' cluster")
    parser.set_defaults(run=study.run)


def _lessons(parser: argparse.ArgumentParser) -> None:
    parser.description = "Copy the course's notebooks into a folder. Files that are there already are kept."
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path("treeviz-lessons"), help="default: treeviz-lessons"
    )
    parser.set_defaults(run=lessons.run)


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """Read a command line. The result's `run` takes the result."""
    commands = {"fit": _fit, "study": _study, "lessons": _lessons}
    name = arguments[0] if arguments and arguments[0] in commands else ""
    # No abbreviations: a later option could otherwise break a command that works today.
    parser = argparse.ArgumentParser(
        f"treeviz-lc {name}".strip(), formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False
    )
    commands.get(name, _explore)(parser)
    return parser.parse_args(arguments[bool(name) :])
