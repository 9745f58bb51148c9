"""Numbers as spreadsheets write them: decimal commas, thousands marks and typographic signs."""

import re
from collections.abc import Iterable

_PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?|[+-]?(inf|infinity|nan)", re.ASCII | re.I)
#: With one mark and three digits after it, the mark could be either kind.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*((?!\1)[.,]\d*)?")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_TYPOGRAPHY |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width digits and signs


def _tidied(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(_TYPOGRAPHY)).strip().removeprefix("'")


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """Work out a table's decimal mark from its numbers. None means that they leave it open."""
    sure = set[str]()
    unsure = set[str]()
    for cell in map(_tidied, cells):
        if (place := max(cell.rfind("."), cell.rfind(","))) >= 0 and cell.count(cell[place]) == 1:
            (unsure if _AMBIGUOUS.fullmatch(cell) else sure).add(cell[place])
    if sure:
        return sure.pop() if len(sure) == 1 else None
    return "." if "," not in unsure else "," if separator == ";" and "." not in unsure else None


def parse_number(cell: str, mark: str | None) -> float:
    """Read one number, or raise ValueError with what is wrong with it."""
    text = _tidied(cell)
    if _AMBIGUOUS.fullmatch(text):
        if mark is None:
            raise ValueError("could have a decimal mark or a thousands mark: say which with decimal='.' or decimal=','")
        return float(text.replace(mark, "!").replace(".", "").replace(",", "").replace("!", "."))
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text):
        raise ValueError("is not a number")
    return float(text)
