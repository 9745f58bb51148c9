"""The decorators that compile kernels with Numba, and the rule for when their cache on disk is stale.

Machine code holds a copy of every kernel that it calls and of every constant that it reads, but Numba
watches only the file that defines the function. Here a kernel's cache is keyed on its own module and on all
of this package's modules that it imports, directly or through others.
"""

import ast
import contextlib
import hashlib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import numba
from numba.core import caching

_F = TypeVar("_F", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parent
_CONFIG: Any = numba.config  # its settings are made at run time, so a type checker cannot see them


class _ModuleSource(NamedTuple):
    digest: bytes
    imports: frozenset[Path]


def _imported_paths(node: ast.AST, file: Path) -> Iterator[Path]:
    """Yield a path, without its suffix, for everything imported outside functions that could be a module."""
    if isinstance(node, ast.Import):
        yield from (_PACKAGE.parent.joinpath(*alias.name.split(".")) for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        root = file.parents[node.level - 1] if node.level else _PACKAGE.parent
        module = root.joinpath(*(node.module or "").split("."))
        yield module
        yield from (module / alias.name for alias in node.names)
    elif not isinstance(node, ast.FunctionDef | ast.expr):
        for child in ast.iter_child_nodes(node):
            yield from _imported_paths(child, file)


@cache
def _read_module(file: Path, modified: int) -> _ModuleSource:
    """Hash a module and list our files that it imports. With `modified` in the key, a reload sees an edit."""
    source = file.read_bytes()
    paths = [path for path in _imported_paths(ast.parse(source), file) if path.is_relative_to(_PACKAGE)]
    files = [found for path in paths for found in (path.with_suffix(".py"), path / "__init__.py") if found.is_file()]
    return _ModuleSource(hashlib.sha256(source).digest(), frozenset(files))


def _fingerprint(file: Path) -> str:
    """Hash everything that the machine code of a module's kernels depends on."""
    digests: dict[Path, bytes] = {}
    waiting = {file}
    while waiting:
        file = waiting.pop()
        module = _read_module(file, file.stat().st_mtime_ns)
        digests[file] = module.digest
        waiting |= module.imports - digests.keys()
    bounds_checks = b"checked" if _CONFIG.BOUNDSCHECK else b""
    return hashlib.sha256(b"".join(sorted(digests.values())) + bounds_checks).hexdigest()


class _WatchesImports:
    """Makes one of Numba's cache locators put the fingerprint in the names of a kernel's cache files.

    A name is safer than Numba's source stamp. Numba unpickles an old file before it looks at the stamp,
    and that fails if a class of the kernel's arguments has since been renamed.
    """

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)  # type: ignore[call-arg]
        self._suffix = f"{function.__code__.co_firstlineno}-{_fingerprint(Path(file))[:16]}"

    def get_disambiguator(self) -> str:
        return self._suffix


class _InChosenFolder(_WatchesImports, caching.UserProvidedCacheLocator):
    """In NUMBA_CACHE_DIR, if that is set."""


class _BesideSource(_WatchesImports, caching.InTreeCacheLocator):
    """In ``__pycache__``, if that is writable."""


class _InHomeFolder(_WatchesImports, caching.UserWideCacheLocator):
    """In the user's own cache folder."""


@contextlib.contextmanager
def _our_locators() -> Iterator[None]:
    """Set Numba's NUMBA_CACHE_LOCATOR_CLASSES option for a moment, so that other packages keep their own."""
    before = _CONFIG.CACHE_LOCATOR_CLASSES
    locators = (_InChosenFolder, _BesideSource, _InHomeFolder)
    _CONFIG.CACHE_LOCATOR_CLASSES = ",".join(f"{__name__}.{locator.__name__}" for locator in locators)
    try:
        yield
    finally:
        _CONFIG.CACHE_LOCATOR_CLASSES = before


class _ForgivingCache:
    """Covers Numba's cache of one kernel, so that a full disk or a damaged file costs only a compilation."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def _forgiving(self, method: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return method(*arguments)
        except Exception:  # unpickling a damaged file can raise anything
            # With an empty index the next save can succeed, and no entry points to a file that was not written.
            with contextlib.suppress(OSError):
                self._cache.flush()
            return None

    def load_overload(self, *arguments: Any) -> Any:
        return self._forgiving(self._cache.load_overload, *arguments)

    def save_overload(self, *arguments: Any) -> None:
        self._forgiving(self._cache.save_overload, *arguments)


def _compile(function: _F, **options: Any) -> _F:
    if _CONFIG.DISABLE_JIT:
        return function
    # Without Numba's runtime (_nrt) a kernel cannot allocate, and does not count references to every array it passes.
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)
    # A kernel would inherit these two from whichever caller is compiled first.
    options = {"forceinline": False, "fastmath": False} | options
    compiled: Any = numba.njit(**options)(function)
    # With no writable folder, or with a Numba that keeps its cache otherwise, the kernel is compiled in each process.
    with _our_locators(), contextlib.suppress(RuntimeError, AttributeError):
        compiled.enable_caching()
        compiled._cache = _ForgivingCache(compiled._cache)  # noqa: SLF001
    return cast(_F, compiled)


def kernel(function: _F) -> _F:
    """Compile a function that allocates no arrays. It releases the GIL, and division by zero gives inf or NaN."""
    return _compile(function)


def inline_kernel(function: _F) -> _F:
    """Like `kernel`, for a step of an inner loop: a call would spend more on its arguments than on its work."""
    return _compile(function, forceinline=True)


def vector_kernel(function: _F) -> _F:
    """Like `kernel`, but sums may be reordered so that loops vectorise. Inf and NaN keep their meaning."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})
