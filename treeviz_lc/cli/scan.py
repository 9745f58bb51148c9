"""`treeviz-lc scan`: list the branches of a study's tree, with the most contested first."""

import json
import textwrap
import warnings
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import treeviz_lc as tv
from treeviz_lc.cli.input_files import named_files
from treeviz_lc.io.forest.branches import lead_of
from treeviz_lc.io.forest.tree_set import newick_of_shape, read_guide
from treeviz_lc.io.taxa.mappings import as_mapping
from treeviz_lc.plotting.names import counted

WIDTH = 80


def _listed(tips: Sequence[str], width: int) -> str:
    """Name as many tips as fit in a line, and count the others."""
    for n_shown in range(min(len(tips), width), 0, -1):
        others = f" and {len(tips) - n_shown} more" if n_shown < len(tips) else ""
        line = ", ".join(tips[:n_shown]) + others
        if len(line) <= width:
            return line
    return f"{line[: width - len(others) - 1]}…{others}"


def _shares(branch: dict[str, Any]) -> list[float]:
    return [branch["q1"], branch["q2"], branch["q3"]]


def _branch_lines(rank: int, branch: dict[str, Any]) -> list[str]:
    splits = zip(("AB|CD", "AC|BD", "AD|BC"), _shares(branch), strict=True)
    shares = "   ".join(f"{name} {share:6.1%}" for name, share in splits)
    n_trees = branch["n_trees"]
    heading = f"{shares}   in {counted(n_trees, 'tree')}" if n_trees else "No tree has all four groups."
    margins = [f"      {letter}  " for letter in "ABCD"]
    groups = [
        margin + _listed(tips, WIDTH - len(margin)) for margin, tips in zip(margins, branch["groups"], strict=True)
    ]
    return [f"{rank:>4}  {heading}", *groups]


def _as_text(branches: list[dict[str, Any]], subject: str) -> str:
    introduction = (
        f"{subject}, with the most contested first. A branch parts the groups A and B from C and D. "
        "A share is the average over all choices of one tip from each group; unresolved quartets count for none."
    )
    paragraphs = [textwrap.wrap(introduction, WIDTH)]
    paragraphs += [_branch_lines(rank, branch) for rank, branch in enumerate(branches, start=1)]
    return "\n\n".join("\n".join(lines) for lines in paragraphs)


def run(options: Namespace) -> None:
    """Run the command."""
    files = named_files(options)
    if files.kind() != "trees":
        raise ValueError(f"scan is for tree files, and {options.file} is not one")
    guide = options.guide and newick_of_shape(read_guide(options.guide, options.encoding))
    mapping = as_mapping(options.mapping, options.encoding)
    with warnings.catch_warnings(action="ignore", category=tv.ReadWarning):  # the scan says it all again
        reading = {name: getattr(options, name) for name in ("burnin", "thin", "column", "encoding")}
        forest = tv.read_forest(files.source(), **reading)
    table = forest.branches(guide, mapping=mapping, min_length=options.min_length, min_support=options.min_support)
    branches = sorted(table.to_dict("records"), key=lambda branch: lead_of(_shares(branch)))
    if options.json:
        print(json.dumps(branches, indent=2, allow_nan=False))
    else:
        tree = "Their consensus" if guide is None else "The guide tree"
        study = f"{counted(len(forest), 'tree')} on {counted(len(forest.tips), 'tip')}"
        study += ", grouped by the mapping" if mapping else ""
        print(_as_text(branches, f"{study}. {tree} has {len(branches)} inner branch{'es' * (len(branches) != 1)}"))
