"""Stream the trees of a Newick or NEXUS file as text, one at a time.

Both formats are statements that end in semicolons. A file is often still being written, resumed
or glued from several, so blocks are not required to be closed.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from treeviz_lc.io.source import Text

#: Also the limit for one NEXUS command, such as a character matrix.
MAX_TREE_MB = 64

#: A quote opens a name only at the start of a word, so that O'Brien needs none.
QUOTED = r"""(?<![^\s(),=;\]])(?:'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+"|‘[^’\n]*+’|“[^”\n]*+”)"""
_COMMENT = r"\[(?:[^\[\]]++|\[(?:[^\[\]]++|\[[^\[\]]*+\])*+\])*+\]"
_REMARK = r"(?<![^\n])[ \t]*+#(?![Nn][Ee][Xx][Uu][Ss])[^\n]*+"
_STATEMENT = re.compile(rf"""(?:{_REMARK}|[^;\['"‘“\n]++|\n|{_COMMENT}|{QUOTED}|['"‘“])*+;""")
_QUOTED_OR_COMMENT = re.compile(f"({QUOTED})|{_COMMENT}|{_REMARK}")
_WORD = re.compile(rf"{QUOTED}|[^\s,]+|,")
_TREE_COMMAND = re.compile(rf"\s*(u?tree)\b\s*\*?\s*({QUOTED}|[^=(]*?)\s*=", re.I)
_LATER_COMMAND = re.compile(rf"({QUOTED})|u?tree\s+[^\s=(),]+\s*=|\bend\s*$", re.I)
_WEIGHT = re.compile(r"[^(]*?\[&W\s+([^\]]*)\]", re.I)
_HEADER = re.compile(r"\s*#nexus", re.I)


class TreeText(NamedTuple):
    """One tree's Newick, without comments."""

    newick: str
    line: int
    name: str
    translation: dict[str, str]
    is_unrooted: bool
    is_cut: bool  # no semicolon closed it
    weight: str = ""  # from a comment [&W 0.9] before it


def unquote(label: str) -> str:
    """Take the quotes off a name."""
    label = label.strip()
    if len(label) > 1 and label[0] + label[-1] in ("''", '""', "‘’", "“”"):
        return label[1:-1].replace(label[0] * 2, label[0])
    return label


def _statements(text: Text) -> Iterator[tuple[str, int, bool]]:
    """Yield each statement, its first line, and whether the file ended before its semicolon."""
    buffer = ""
    start = 0
    line = 1
    while True:
        if found := _STATEMENT.match(buffer, start):
            yield found[0][:-1], line, False
            start = found.end()
            line = line + found[0].count("\n")
            continue
        waiting = len(buffer) - start
        if waiting > MAX_TREE_MB * 2**20:
            raise ValueError(f"{text.name}, line {line}: no ';' ends this within the limit of {MAX_TREE_MB} MB a tree")
        more = text.read(max(2**16, waiting))
        if not more:
            yield buffer[start:], line, True
            return
        buffer = buffer[start:] + more
        start = 0


def _without_comments(statement: str) -> str:
    if "[" not in statement and "#" not in statement:
        return statement
    return _QUOTED_OR_COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), statement)


def _translation(words: list[str], where: str) -> dict[str, str]:
    entries: list[list[str]] = [[]]
    for word in words:
        entries.append([]) if word == "," else entries[-1].append(unquote(word))
    table = {}
    for entry in filter(None, entries):
        if len(entry) < 2 or entry[0] in table or (len(entry) > 3 and entry[0].isdigit() and entry[2].isdigit()):
            raise ValueError(f"{where}: the Translate table is broken at {entry[0]!r}; it needs 'key name,' pairs")
        table[entry[0]] = " ".join(entry[1:])
    return table


def _newick_trees(body: str, line: int, is_unrooted: bool, is_cut: bool) -> Iterator[TreeText]:
    """Allow a name before a tree, a title above it, and whole trees on lines of their own with no semicolon."""
    pieces = [""]
    depth = 0
    for row in body.split("\n") if re.search(r"\)[^\n(),]*\n\s*\(", body) else [body]:
        if depth == 0 and "(" in pieces[-1] and row.lstrip().startswith("("):
            pieces.append("")
        pieces[-1] += row + "\n"
        depth += row.count("(") - row.count(")")
    for piece in pieces:
        lead = re.match(rf"((?:[^(),\n]*\n)*?)[ \t]*({QUOTED}|[^(),\n]*?)[\s=:]*(?=\()", piece)
        start, name = (lead.end(), unquote(lead[2])) if lead else (0, "")
        yield TreeText(piece[start:], line + piece.count("\n", 0, start), name, {}, is_unrooted, is_cut)
        line += piece.count("\n")


def _nexus_trees(body: str, line: int, names: dict[str, str], is_unrooted: bool, is_cut: bool) -> Iterator[TreeText]:
    """Yield a tree command's tree. A resumed run may start the next command after a tree that was cut short."""
    has_more = body.count("=") > 1 or body.rstrip()[-3:].lower() == "end"
    starts = [found.start() for found in _LATER_COMMAND.finditer(body) if not found[1]] if has_more else []
    cuts = sorted({0, *starts, len(body)})
    for start, end in pairwise(cuts):
        if command := _TREE_COMMAND.match(body, start, end):
            first = line + body.count("\n", 0, command.end())
            name = unquote(command[2])
            flags = is_unrooted or command[1].lower() == "utree", is_cut or end < len(body)
            yield TreeText(body[command.end() : end], first, name, names, *flags)


def _weighted(trees: Iterator[TreeText], statement: str) -> Iterator[TreeText]:
    found = _WEIGHT.match(statement)
    return (tree._replace(weight=found[1]) for tree in trees) if found else trees


def tree_texts(text: Text) -> Iterator[TreeText]:
    """Yield the trees of a file in order. The format is told from the content."""
    is_nexus = False
    is_empty = True
    translation = dict[str, str]()
    for statement, line, is_cut in _statements(text):
        is_unrooted = "[&U]" in statement or "[&u]" in statement
        body = _without_comments(statement)
        if is_cut and ";" in body.partition("[")[2]:
            line += body.count("\n", 0, body.index("["))
            raise ValueError(f"{text.name}, line {line}: a comment opens with '[' and is never closed")
        if is_cut and not re.search(QUOTED, body):
            body = body.partition("[")[0]  # the file ends inside a comment
        if header := _HEADER.match(body):
            is_nexus = True
            line = line + header[0].count("\n")
            body = body[header.end() :]
            translation = {}
        if not body.strip():
            is_empty &= not header
            continue
        is_empty = False
        keyword = body.split(maxsplit=1)[0].lower()
        is_nexus |= keyword == "begin"
        if _TREE_COMMAND.match(body):
            yield from _weighted(_nexus_trees(body, line, translation, is_unrooted, is_cut), statement)
        elif not is_nexus:
            yield from _weighted(_newick_trees(body, line, is_unrooted, is_cut), statement)
        elif keyword == "translate" and not is_cut:
            translation = _translation(_WORD.findall(body)[1:], f"{text.name}, line {line + 1}")
        elif keyword == "taxlabels":
            names = [unquote(word) for word in _WORD.findall(body)[1:] if word != ","]
            translation = {str(n): name for n, name in enumerate(names, start=1)} | {name: name for name in names}
        elif keyword in ("tree", "utree") or keyword.startswith("(") or re.search(r"\n\s*tree\s.*=\s*\(", body, re.I):
            line += body.count("\n", 0, len(body) - len(body.lstrip()))
            if not is_cut:
                raise ValueError(f"{text.name}, line {line}: expected 'tree NAME = (…);' here, or a ';' is missing")
            yield TreeText("(", line, "", translation, is_unrooted, True)
    if is_empty:
        raise ValueError(f"{text.name} is empty")
