"""Open every file of a source in turn: a list, a folder, a zip or a tar archive. Nothing is unpacked to disk."""

import io
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple, TypeAlias

from treeviz_lc.io.source import MAX_POINTS, Source, name_of, open_stream, unpacked

Sources: TypeAlias = Source | Sequence[Source]

#: For all the files of a source together, once they are unpacked.
MAX_FILE_MB = 4096
#: A zip archive is read from its end, so one that comes down a pipe must be held in memory.
_MAX_PIPED_ZIP_MB = 256
_ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")


class Member(NamedTuple):
    """One file, which stays open until the next is asked for."""

    name: str
    stream: Any
    was_found: bool  # it lay in a folder or an archive, so the user did not pick it


def as_list(source: Sources) -> list[Any]:
    """List the sources that the user gave."""
    if isinstance(source, Iterator) and not hasattr(source, "read"):
        raise ValueError("give several files as a list, such as sorted(folder.glob('*.tre'))")
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if not sources:
        raise ValueError("the list of files is empty")
    return sources


def _is_folder(source: Source) -> bool:
    return isinstance(source, str | os.PathLike) and bool(str(source)) and os.path.isdir(os.path.expanduser(source))


def _is_hidden(name: str) -> bool:
    return any(part == "__MACOSX" or (part.startswith(".") and part != "..") for part in PurePosixPath(name).parts)


def _natural_order(name: str) -> list[str]:
    """Put gene2 before gene10."""
    return [part.zfill(30) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


class _Counted:
    """A stream that stops at the size limit, which also covers the parts of an archive that are passed over."""

    def __init__(self, stream: IO[bytes], name: str) -> None:
        self._stream = stream
        self._name = name
        self._size = 0

    def read(self, size: int) -> bytes:
        data = self._stream.read(size)
        self._size += len(data)
        check_size(self._size, self._name)
        return data


class _Checked:
    """A file in an archive, whose faults name it."""

    def __init__(self, stream: IO[bytes], name: str) -> None:
        self._stream = stream
        self._name = name

    def read(self, size: int) -> bytes:
        try:
            return self._stream.read(size)
        except (EOFError, zlib.error, zipfile.BadZipFile, tarfile.TarError) as error:
            raise ValueError(f"{self._name} is in a damaged or unfinished archive: {error}") from None


def check_size(size: int, name: str) -> None:
    """Refuse more bytes than a source may have."""
    if size > MAX_FILE_MB * 2**20:
        raise ValueError(f"{name} is larger than the limit of {MAX_FILE_MB} MB")


def _folder_members(folder: Path) -> Iterator[Member]:
    names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    for name in sorted(names, key=_natural_order):
        if not _is_hidden(name):
            with open_stream(folder / name, MAX_FILE_MB) as stream:
                yield Member(str(folder / name), stream, True)


def _zip_members(stream: IO[bytes], name: str) -> Iterator[Member]:
    with zipfile.ZipFile(stream) as archive:
        if "[Content_Types].xml" in archive.namelist():
            raise ValueError(f"{name} is an Excel workbook or a Word file; save it as CSV or plain text")
        check_size(sum(entry.file_size for entry in archive.infolist()), name)
        for entry in sorted(archive.infolist(), key=lambda entry: _natural_order(entry.filename)):
            if entry.is_dir() or _is_hidden(entry.filename):
                continue
            if entry.flag_bits & 1:
                raise ValueError(f"{name} needs a password; unpack it first")
            # Python unpacks the other methods without a bound on memory.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError(f"{name} is a zip archive with an unusual compression; unpack it first")
            with archive.open(entry) as member:
                path = f"{name}/{entry.filename}"
                yield Member(path, _Checked(member, path), True)


def _tar_members(stream: IO[bytes], name: str) -> Iterator[Member]:
    """Go in the archive's own order, since a compressed one cannot be read out of order."""
    counted: Any = _Counted(stream, name)
    with tarfile.open(fileobj=counted, mode="r|") as archive:
        for count, entry in enumerate(archive, start=1):
            if count > MAX_POINTS:
                raise ValueError(f"{name} has more than the limit of {MAX_POINTS:,} files")
            check_size(entry.size, name)
            if not entry.isdir() and not _is_hidden(entry.name):
                path = f"{name}/{entry.name.removeprefix('./')}"
                member = archive.extractfile(entry) if entry.isfile() else None  # links are never followed
                yield Member(path, _Checked(member or io.BytesIO(), path), True)


def _file_members(stream: Any, name: str) -> Iterator[Member]:
    if isinstance(stream.read(0), str):
        yield Member(name, stream, False)
        return
    head, content = unpacked(stream, name)
    try:
        if head.startswith(_ZIP_STARTS):
            if not (hasattr(stream, "seekable") and stream.seekable() and zipfile.is_zipfile(stream)):
                stream = io.BytesIO(content.read(_MAX_PIPED_ZIP_MB * 2**20))
            yield from _zip_members(stream, name)
        elif head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]:
            yield from _tar_members(content, name)
        else:
            yield Member(name, content, False)
    except (zipfile.BadZipFile, NotImplementedError) as error:
        raise ValueError(f"{name} is a damaged or unfinished zip archive or Excel workbook: {error}") from None
    except tarfile.TarError as error:
        raise ValueError(f"{name} is a damaged or unfinished tar archive: {error}") from None


def members_of(source: Sources) -> Iterator[Member]:
    """Yield the files of a source in order."""
    for one in as_list(source):
        if _is_folder(one):
            yield from _folder_members(Path(one).expanduser())
        else:
            with open_stream(one, MAX_FILE_MB) as stream:
                yield from _file_members(stream, name_of(one))
