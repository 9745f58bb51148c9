"""Progress bars on standard error, and the count of the kernels that a first run compiles.

A fit shows its bar only at a terminal, since it may be one of thousands in a script or a notebook.
"""

import multiprocessing
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from numba.core import event
from tqdm import tqdm

from treeviz_lc._steps import last_of

_Step = TypeVar("_Step")

#: Seconds for which work runs before it gets a bar.
DELAY = 2.0
_COUNT_ONLY = "{desc}. Parts done: {n}"


def _is_watched() -> bool:
    """Tell whether somebody is at a terminal. A worker process shares its parent's, and must leave it alone."""
    if multiprocessing.parent_process() is not None:
        return False
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # there is no stream, or it is closed
        return False


def progress_bar(title: str, unit: str, total: int | None = None, shown: bool | None = None, **options: Any) -> Any:
    """Make a bar that is wiped at its end. It is shown at once, or never, or by default once it has run for `DELAY`."""
    options = {"delay": 0 if shown else DELAY, "miniters": 1, "leave": False} | options
    return tqdm(desc=title, unit=f" {unit}", total=total, disable=shown is False, **options)


def with_progress(steps: Iterable[_Step], title: str, unit: str, total: int | None = None) -> Iterator[_Step]:
    """Pass on the steps of a fit, and count them if somebody is at a terminal."""
    if threading.current_thread() is not threading.main_thread() or not _is_watched():
        return iter(steps)
    return iter(progress_bar(title, unit, total, iterable=steps))


def last_with_progress(steps: Iterable[_Step], title: str, unit: str) -> _Step:
    """Run an algorithm to its end under `with_progress`, keeping no step but the last."""
    return last_of(with_progress(steps, title, unit))


class _CompileWatcher(event.Listener):
    """Counts our kernels as Numba compiles them. One that is loaded from the cache raises no event.

    Numba holds a global lock while it compiles, so events never overlap. They do nest: a kernel's callees are
    compiled between its start and its end.
    """

    def __init__(self) -> None:
        self.followers: list[Callable[[int], None]] = []
        self._n_compiled = 0
        self._depth = 0
        self._bar: Any = None

    def on_start(self, event: Any) -> None:
        if not _is_ours(event):
            return
        if self._depth == 0 and _is_watched():
            title = "Compiling the solver, on the first run only"
            self._bar = progress_bar(title, "parts", shown=True, initial=self._n_compiled, bar_format=_COUNT_ONLY)
        self._depth += 1

    def on_end(self, event: Any) -> None:
        if not _is_ours(event):
            return
        self._depth -= 1
        self._n_compiled += 1
        if self._bar is not None:
            self._bar.update()
            if self._depth == 0:
                self._bar.close()
                self._bar = None
        for follower in list(self.followers):
            follower(self._n_compiled)


def _is_ours(compilation: Any) -> bool:
    module = compilation.data["dispatcher"].py_func.__module__ or ""
    return module.partition(".")[0] == __package__


_WATCHER = _CompileWatcher()
event.register("numba:compile", _WATCHER)


@contextmanager
def following_compilation(follower: Callable[[int], None]) -> Iterator[None]:
    """After each kernel that any thread compiles, tell `follower` how many this process has compiled."""
    _WATCHER.followers.append(follower)
    try:
        yield
    finally:
        _WATCHER.followers.remove(follower)
