"""List the files in a folder, in the order in which a person would number them."""

import re
from collections import deque
from pathlib import Path, PurePosixPath

from treeviz_lc.io.files.source import name_of


def is_hidden(name: str) -> bool:
    """Say whether a path has a part that file managers hide."""
    return any(part == "__MACOSX" or (part.startswith(".") and part != "..") for part in PurePosixPath(name).parts)


def natural_order(name: str) -> list[str]:
    """Put gene2 before gene10."""
    return [part.zfill(30) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not is_hidden(path.name))
    except OSError as error:
        raise ValueError(f"the folder {name_of(folder)} cannot be read: {error.strerror}") from None


def files_in(folder: Path) -> list[Path]:
    """List all but the folders, at any depth. Links are followed, unless they lead to what is listed anyway."""
    files = []
    # A link to a folder above this one would lead back here, and would bring in all that lies beside it.
    visited = set(folder.resolve().parents)
    waiting = deque([folder])
    while waiting:
        current = waiting.popleft()
        if current.resolve() in visited:
            continue
        visited.add(current.resolve())
        for path in _entries(current):
            if not path.is_dir():
                files.append(path)
            elif path.is_symlink():
                waiting.append(path)  # last, so that a folder goes by its own name if it can
            else:
                waiting.appendleft(path)
    originals = {path.resolve() for path in files if not path.is_symlink()}
    files = [path for path in files if not (path.is_symlink() and path.exists() and path.resolve() in originals)]
    return sorted(files, key=lambda path: natural_order(path.relative_to(folder).as_posix()))
