"""Parse one Newick tree straight into the edges that matter, without building it.

Each chosen tip has a bit. An edge is known by the bits below it, so pruning the other tips and
summing the edges that they leave in a row is a matter of adding lengths under one key.
"""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

from treeviz_lc.io.source import clipped
from treeviz_lc.io.statements import QUOTED, TreeText

MAX_NESTING = 20_000

_NODE = re.compile(rf"\s*+({QUOTED}|[^(),:]*+)\s*+(?::([^(),]*+))?([(),]|\Z|.)", re.S)
_AFTER_DECIMAL_COMMA = re.compile(r"\d+([eE][-+]?\d+)?\s*")


class NewickError(ValueError):
    """A syntax error, on a line of the file."""

    def __init__(self, line: int, cause: str, *, at_end: bool = False) -> None:
        super().__init__(f"line {line}: {cause}")
        #: Whether more text could have put it right.
        self.at_end = at_end


class TreeShape(NamedTuple):
    """A whole tree. Its nodes are in postorder, so the root is last."""

    parents: list[int]  # -1 for the root
    lengths: list[float]  # of the edge above each node; NaN if it is missing or not a number
    supports: list[float]  # NaN if there is none
    tips: list[str]  # "" at inner nodes


class Edges(NamedTuple):
    """What is left of a tree once the other tips are pruned."""

    below: list[tuple[int, float | None]]  # the chosen tips under each inner edge, and its length
    present: int
    repeated: int
    has_lengths: bool
    n_inner: int
    root_degree: int


def parse(tree: TreeText, bit_of: Callable[[str], int]) -> Edges:
    """Read a tree; `bit_of` gives a tip label's bit, or 0 if it was not chosen."""
    nodes = _NODE.findall(tree.newick)

    def fault(index: int, cause: str) -> NewickError:
        spans = [found.span() for found, _ in zip(_NODE.finditer(tree.newick), range(index + 1), strict=False)]
        place = len(tree.newick[: spans[-1][1]].rstrip())
        at_end = nodes[index][2] == "" and bool(stack)
        return NewickError(tree.line + tree.newick.count("\n", 0, place), cause, at_end=at_end)

    stack: list[int] = []
    below: list[tuple[int, float | None]] = []
    closed = -1
    present = 0
    repeated = 0
    n_inner = 0
    root_degree = 0
    has_lengths = False
    for index, (label, number, mark) in enumerate(nodes):
        if mark == "(":
            if closed >= 0 or label or number:
                raise fault(index, "a ',' or a ';' is missing before a '('")
            if len(stack) == MAX_NESTING:
                raise fault(index, f"the tree is nested deeper than the limit of {MAX_NESTING:,}")
            stack.append(0)
            continue
        if mark not in ",)":
            raise fault(index, f"{mark!r} is out of place after {clipped(label)}")
        length = None
        if number:
            try:
                length = float(number.partition(":")[0].replace("−", "-"))
            except ValueError:
                length = math.nan
            if not math.isfinite(length) or "_" in number or (":" in number and " " in number.strip()):
                raise fault(index, f"{clipped(number.strip())} is not a branch length")
            has_lengths = True
        if closed >= 0:
            bits = closed
            closed = -1
            if bits & (bits - 1):
                below.append((bits, length))
        elif not stack:
            raise fault(index, f"expected a tree that starts with '(', not {clipped(label.strip() or mark)}")
        else:
            if (
                not number
                and nodes[index - 1][1].strip().lstrip("-").isdigit()
                and _AFTER_DECIMAL_COMMA.fullmatch(label)
            ):
                raise fault(
                    index, f"the length {nodes[index - 1][1]},{label} has a decimal comma; Newick needs a point"
                )
            if label[:1] in "'\"" and label.count(label[:1]) == 1 and label:
                raise fault(index, f"the quotation mark of {clipped(label)} is never closed")
            bits = bit_of(label)
            repeated |= present & bits
            present |= bits
        if not stack:
            if mark:
                raise fault(
                    index, f"there is a {mark!r} after the tree has closed: a '(' is missing, or a ')' is spare"
                )
            break
        if not mark:
            raise fault(index, f"the tree ends with {len(stack)} '(' still open")
        stack[-1] |= bits
        root_degree += len(stack) == 1
        if mark == ")":
            closed = stack.pop()
            n_inner = n_inner + 1
    return Edges(below, present, repeated, has_lengths, n_inner, root_degree)
