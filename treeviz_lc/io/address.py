"""The trees in the address of an exported page, such as ``page.html#trees=0,1,1.5,2;2,3,1,0.5``.

`widgets/browser/host/address.js` writes that form.
"""

import re
from urllib.parse import unquote

from treeviz_lc.space.points import T4Points

#: As many trees as the browser's own solver takes.
MOST_TREES = 200
MOST_LETTERS = 30_000
_NUMBER = re.compile(r"(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
#: Mail and learning platforms each encode a link once more.
_MOST_ENCODINGS = 3


def _fragment_of(address: str) -> str:
    """Take back what mail does to an address: percent-encoding, HTML's ampersands, line breaks and angle brackets."""
    for _ in range(_MOST_ENCODINGS):
        address = re.sub("&(amp|#38);", "&", unquote(address))
    _, sign, fragment = re.sub(r"[\t\r\n]", "", address).rpartition("#")
    return fragment.strip().removesuffix(">") if sign else ""


def _keys_of(fragment: str) -> dict[str, str]:
    pairs = [pair.partition("=") for pair in fragment.split("&")]
    return {name: value for name, sign, value in reversed(pairs) if sign}


def is_address(text: object) -> bool:
    """Say whether some text is an address that holds trees."""
    return isinstance(text, str) and "trees" in _keys_of(_fragment_of(text))


def _numbers(text: str, where: str) -> list[float]:
    parts = [part.strip() for part in text.split(",")]
    if wrong := [part for part in parts if not _NUMBER.fullmatch(part)]:
        raise ValueError(f"in the address, {where} has {wrong[0][:20]!r}, which is not a number of 0 or more")
    return list(map(float, parts))


def read_address(address: str) -> tuple[T4Points, str]:
    """Give an address's trees, and the view that it names, if any."""
    fragment = _fragment_of(address)
    if len(fragment) > MOST_LETTERS:
        raise ValueError(f"the address is too long: it has over {MOST_LETTERS:,} letters")
    keys = _keys_of(fragment)
    texts = [text for text in keys["trees"].split(";") if text]
    if len(texts) > MOST_TREES:
        raise ValueError(f"the address has {len(texts)} trees, and a page takes {MOST_TREES}")
    rows = [_numbers(text, f"tree {row}") for row, text in enumerate(texts)]
    for row, numbers in enumerate(rows):
        if len(numbers) != 4:
            raise ValueError(f"in the address, tree {row} has {len(numbers)} numbers, not 4")
    weights = _numbers(keys["weights"], "the list of weights") if "weights" in keys else None
    try:
        return T4Points([row[:2] for row in rows], [row[2:] for row in rows], weights=weights), keys.get("view", "")
    except ValueError as error:
        raise ValueError(f"in the address, {error}") from None
