"""`treeviz-lc scan`: list the branches of a study's tree, with the most contested first."""

import json
import textwrap
from argparse import Namespace
from collections.abc import Sequence

from treeviz_lc.cli.reading import named_files, read_forest, warn_of
from treeviz_lc.io.branches import Split, lead_of
from treeviz_lc.io.forest_api import read_guide, scan_with_progress
from treeviz_lc.io.mappings import as_mapping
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


def _branch_lines(rank: int, branch: Split) -> list[str]:
    splits = zip(("AB|CD", "AC|BD", "AD|BC"), branch.shares, strict=True)
    shares = "   ".join(f"{name} {share:6.1%}" for name, share in splits)
    heading = f"{shares}   in {counted(branch.n_trees, 'tree')}" if branch.n_trees else "No tree has all four groups."
    margins = [f"      {letter}  " for letter in "ABCD"]
    groups = [margin + _listed(tips, WIDTH - len(margin)) for margin, tips in zip(margins, branch.groups, strict=True)]
    return [f"{rank:>4}  {heading}", *groups]


def _as_text(branches: list[Split], subject: str) -> str:
    introduction = (
        f"{subject}, with the most contested first. A branch parts the groups A and B from C and D. "
        "A share is the average over all choices of one tip from each group; unresolved quartets count for none."
    )
    paragraphs = [textwrap.wrap(introduction, WIDTH)]
    paragraphs += [_branch_lines(rank, branch) for rank, branch in enumerate(branches, start=1)]
    return "\n\n".join("\n".join(lines) for lines in paragraphs)


def _as_json(branches: list[Split]) -> str:
    rows = []
    for branch in branches:
        named = dict(zip(("q1", "q2", "q3"), branch.shares, strict=True))
        rows.append({"groups": branch.groups, **named, "n_trees": branch.n_trees})
    return json.dumps(rows, indent=2, allow_nan=False)


def run(options: Namespace) -> None:
    """Run the command."""
    files = named_files(options)
    if files.kind() != "trees":
        raise ValueError(f"scan is for tree files, and {options.file} is not one")
    guide = None if options.guide is None else read_guide(options.guide, options.encoding)
    forest = read_forest(files, options)
    mapping = as_mapping(options.mapping, options.encoding)
    branches, notes = scan_with_progress(forest, guide, mapping, options.min_length, options.min_support)
    warn_of(notes, options)
    branches.sort(key=lead_of)
    if options.json:
        print(_as_json(branches))
    else:
        tree = "Their consensus" if guide is None else "The guide tree"
        study = f"{counted(len(forest), 'tree')} on {counted(len(forest.tips), 'tip')}"
        study += ", grouped by the mapping" if mapping else ""
        print(_as_text(branches, f"{study}. {tree} has {len(branches)} inner branch{'es' * (len(branches) != 1)}"))
