"""The one place where bytes become text: paths, open files, gzip and encodings."""

import codecs
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

Source: TypeAlias = str | bytes | os.PathLike[str] | IO[Any]

MAX_POINTS = 1_000_000
_MEGABYTE = 2**20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an Excel workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file; save it as CSV or plain text",
    b"BZh9": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"{\\rtf": "rich text; save it as plain text",
    b"\x89PNG": "a picture, which is a binary file and not text",
    b"%PDF": "a PDF, which is a binary file and not text",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_UNDECODED = re.compile("[\udc80-\udcff]")


class ReadWarning(UserWarning):
    """A file was read, but some of it was skipped or had to be interpreted.

    Examples
    --------
    >>> import warnings
    >>> warnings.simplefilter("error", tv.ReadWarning)
    """

    __module__ = "treeviz_lc"


class _MissingFileError(FileNotFoundError, ValueError):
    """Bad input like any other, and also what Python programs expect of a missing file."""


def clipped(text: str, width: int = 40) -> str:
    """Quote a piece of a file for a message."""
    return repr(text if len(text) <= width else text[: width - 1] + "…")


class _Rejoined(io.RawIOBase):
    """A stream whose first bytes have been read already. Closing it leaves the caller's file open."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self._head = head
        self._rest = rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head or _read_bytes(self._rest, len(buffer))
        data, self._head = data[: len(buffer)], data[len(buffer) :]
        buffer[: len(data)] = data
        return len(data)


def _read_bytes(stream: Any, size: int) -> bytes:
    data = stream.read(size)
    return data.encode("utf-8", "replace") if isinstance(data, str) else bytes(data)


def _sniff_encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > 0.4 * len(head) and head[1 - offset :: 2].count(0) < 0.05 * len(head):
            return encoding
    return "utf-8"


class Text:
    """Decoded text, read in pieces that end at line ends."""

    def __init__(self, stream: Any, name: str, encoding: str | None, limit_mb: int) -> None:
        self.name = name
        self._limit_mb = limit_mb
        self._size = 0
        self.notes: list[str] = []
        if isinstance(stream.read(0), str):
            encoding = "utf-8"
        head = _read_bytes(stream, 4096)
        if head.startswith(b"\x1f\x8b"):
            stream = gzip.GzipFile(fileobj=io.BufferedReader(_Rejoined(head, stream)))
            head = stream.read(4096)
        for magic, kind in _NOT_TEXT.items():
            if head.startswith(magic):
                raise ValueError(f"{name} is {kind}")
        chosen = encoding or _sniff_encoding(head)
        errors = "surrogateescape" if chosen == "utf-8" and encoding is None else "strict"
        try:
            self._text = io.TextIOWrapper(io.BufferedReader(_Rejoined(head, stream)), chosen, errors)
        except LookupError:
            raise ValueError(f"{encoding!r} is not an encoding; try 'utf-8', 'cp1252' or 'mac-roman'") from None

    def read(self, size: int = _MEGABYTE) -> str:
        """Read about `size` characters and the rest of that line, or "" at the end."""
        piece = self._text.read(size)
        piece += self._text.readline(16 * size)
        self._size += len(piece)
        if self._size > self._limit_mb * _MEGABYTE:
            raise ValueError(f"{self.name} is larger than the limit of {self._limit_mb} MB")
        if _CONTROL.search(piece.rstrip("\0") if len(piece) > 100 + piece.count("\0") else piece):
            raise ValueError(f"{self.name} is a binary file, or text with control characters in it")
        if not piece.isascii() and _UNDECODED.search(piece):
            piece = piece.encode("utf-8", "surrogateescape").removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
            self.notes = ["It is not UTF-8, so it was read as Windows-1252; if names look wrong, give the encoding."]
        return piece.replace("\ufeff", "").replace("\x1a", "").rstrip("\0")

    def read_all(self) -> str:
        """Read everything, and refuse a file with nothing in it."""
        text = "".join(iter(self.read, ""))
        if not text.strip():
            raise ValueError(f"{self.name} is empty")
        return text


def _is_content(text: str) -> bool:
    """Tell a file's content from its name."""
    if "\n" in text or "\r" in text or not text.strip():
        return True
    return not os.path.exists(text) and bool(re.match(r"\s*(\{|#nexus|(\[.*\]\s*)?\(.*[,)].*)|.*;\s*$", text, re.I))


@contextmanager
def open_text(source: Source, encoding: str | None, limit_mb: int) -> Iterator[Text]:
    """Open a path, an open file, bytes or text, gzipped or not."""
    if encoding is not None and not isinstance(encoding, str):
        raise ValueError(f"encoding must be a name such as 'utf-8', not {encoding!r}")
    with ExitStack() as stack:
        stream: Any
        if isinstance(source, bytes | bytearray | memoryview):
            stream = io.BytesIO(source)
            name = "the file"
        elif isinstance(source, str) and _is_content(source):
            stream = io.StringIO(source)
            name = "the text"
        elif isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            name = os.fspath(source)
            try:
                stream = stack.enter_context(path.open("rb"))
            except FileNotFoundError:
                raise _MissingFileError(f"there is no file {name}") from None
            except OSError as error:
                raise ValueError(f"{name[:200]} cannot be read: {error.strerror}") from None
            if path.stat().st_size > limit_mb * _MEGABYTE:
                raise ValueError(f"{name} is larger than the limit of {limit_mb} MB")
        elif hasattr(source, "read"):
            stream = source
            name = str(getattr(source, "name", "") or "the file")
        else:
            raise ValueError(f"expected a path, an open file or text, not {type(source).__name__}")
        try:
            yield Text(stream, name, encoding, limit_mb)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(f"{name} is a damaged or unfinished gzip file: {error}") from None
        except UnicodeError as error:
            raise ValueError(f"{name} is a binary file, or text in another encoding: {error}") from None
