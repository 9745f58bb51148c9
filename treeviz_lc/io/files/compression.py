"""Undo gzip, bzip2 and xz as a file is read, and refuse one that is damaged or cut short."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from typing import IO, Any

_HEAD_BYTES = 4096
_CHUNK_BYTES = 2**16
_SIGNATURES = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bzip2>BZh[1-9](?:1AY&SY|\x17rE8P))|(?P<xz>\xfd7zXZ)")


def _read_bytes(stream: Any, size: int) -> bytes:
    data = stream.read(size)
    return data.encode("utf-8", "replace") if isinstance(data, str) else bytes(data)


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


class _JoinedStreams:
    """Reads bzip2 or xz streams that follow each other, as `cat` and parallel compressors write them.

    `bz2.open` and `lzma.open` take a later stream that is damaged for rubbish after the end, and say nothing.
    """

    def __init__(self, packed: IO[bytes], new_decompressor: Callable[[], Any]) -> None:
        self._packed = packed
        self._new_decompressor = new_decompressor
        self._decompressor = new_decompressor()

    def _start_of_next_stream(self) -> bytes:
        """Pass over the zeros that may pad a stream. At the end of the file, give nothing."""
        data = self._decompressor.unused_data.lstrip(b"\0")
        while not data and (chunk := self._packed.read(_CHUNK_BYTES)):
            data = chunk.lstrip(b"\0")
        return data

    def read(self, size: int) -> bytes:
        content = b""
        while len(content) < size:
            data = b""
            if self._decompressor.eof:
                if not (data := self._start_of_next_stream()):
                    break
                self._decompressor = self._new_decompressor()
            elif self._decompressor.needs_input and not (data := self._packed.read(_CHUNK_BYTES)):
                raise EOFError("it ends too early")
            content += self._decompressor.decompress(data, size - len(content))
        return content


_OPENERS: dict[str, Callable[[IO[bytes]], Any]] = {
    "gzip": gzip.open,
    "bzip2": lambda packed: _JoinedStreams(packed, bz2.BZ2Decompressor),
    "xz": lambda packed: _JoinedStreams(packed, lzma.LZMADecompressor),
}


class NamingFaults:
    """A stream whose faults say which file is damaged. A checksum is tested only if the stream is read to its end."""

    def __init__(self, stream: Any, fault: str) -> None:
        self._stream = stream
        self._fault = fault

    def read(self, size: int) -> bytes:
        try:
            return bytes(self._stream.read(size))
        except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError) as error:
            raise ValueError(f"{self._fault}: {error}") from None


def unpacked(stream: Any, name: str) -> tuple[bytes, IO[bytes]]:
    """Undo gzip, bzip2 or xz, if any. Give the first bytes, and a stream of all the bytes."""
    head = _read_bytes(stream, _HEAD_BYTES)
    if found := _SIGNATURES.match(head):
        content = _OPENERS[str(found.lastgroup)](io.BufferedReader(_Rejoined(head, stream)))
        stream = NamingFaults(content, f"{name} is a damaged or unfinished {found.lastgroup} file")
        head = stream.read(_HEAD_BYTES)
    return head, io.BufferedReader(_Rejoined(head, stream))
