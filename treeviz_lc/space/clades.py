"""The tree that a point stands for: its nested clades, its Newick text and its labels."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

LETTERS = "ABCD"
#: Besides Newick's own signs: typographic quotes, and what would pass for a network's node or a NEXUS header.
_NEEDS_QUOTES = re.compile(r"""[\s()\[\]{}:;,'"=\\]|^[‘“#]|#(?i:nexus)|#(H|LGT|R)\d""")


class Branch(NamedTuple):
    """A clade, the length of the edge above it, and what hangs below."""

    clade: str
    length: float
    children: tuple["Branch", ...]


def build_tree(edges: Mapping[str, float], n_taxa: int) -> Branch:
    """Nest compatible clades, given as ``{"AB": 0.2, "ABC": 0.3}``, under one root."""

    def grow(clade: str) -> Branch:
        inside = [other for other in (*edges, *clade) if set(other) < set(clade)]
        largest = [one for one in inside if not any(set(one) < set(other) for other in inside)]
        return Branch(clade, edges.get(clade, 0.0), tuple(grow(child) for child in sorted(largest)))

    return grow(LETTERS[:n_taxa])


def newick(tree: Branch, taxa: Sequence[str], *, lengths: bool) -> str:
    """Write a tree as Newick. Tree space has no pendant lengths, so tips get none."""
    tips = quoted_names(taxa)

    def write(branch: Branch) -> str:
        if not branch.children:
            return tips[LETTERS.index(branch.clade)]
        text = "(" + ",".join(map(write, branch.children)) + ")"
        return f"{text}:{branch.length!r}" if lengths and branch is not tree else text

    return write(tree) + ";"


def quoted_names(names: Sequence[str]) -> list[str]:
    """Quote the names that need it. Newick reads a bare underscore as a space, which must not make two names one."""
    with_spaces = {name.replace("_", " ") for name in names if " " in name}
    return [
        "'" + name.replace("'", "''") + "'"
        if _NEEDS_QUOTES.search(name) or name.replace("_", " ") in with_spaces
        else name
        for name in names
    ]
