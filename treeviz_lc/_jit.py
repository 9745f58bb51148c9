"""The decorators that compile kernels, and the rules for their cache on disk."""

import contextlib
import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_F = TypeVar("_F", bound=Callable[..., Any])


@cache
def _source_stamp() -> str:
    """Hash every module that holds kernels."""
    digest = hashlib.sha256()
    for folder in ("space", "hulls", "estimators"):
        for path in sorted((Path(__file__).parent / folder).glob("*.py")):
            source = path.read_bytes()
            if b"_jit import" in source:
                digest.update(source)
    return digest.hexdigest()


def _compile(function: _F, **options: Any) -> _F:
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    compiled: Any = numba.njit(**options)(function)
    # RuntimeError: no folder is writable, so compile in each process. AttributeError: the JIT is off.
    with contextlib.suppress(RuntimeError, AttributeError):
        compiled.enable_caching()
        # Numba watches only a function's own file, and would keep a stale copy of a callee from another.
        compiled._cache._cache_file._source_stamp = (_source_stamp(), bool(vars(numba.config)["BOUNDSCHECK"]))
    return cast(_F, compiled)


def kernel(function: _F) -> _F:
    """Compile a function that allocates no arrays, and so can skip reference counting."""
    return _compile(function, _nrt=False)


def inline_kernel(function: _F) -> _F:
    """Like `kernel`, for a step of an inner loop: a call would spend more on its arguments than on its work."""
    return _compile(function, _nrt=False, forceinline=True)


def vector_kernel(function: _F) -> _F:
    """Like `kernel`, but sums may be reordered so that loops vectorise. Inf and NaN keep their meaning."""
    return _compile(function, _nrt=False, fastmath={"reassoc", "contract", "nsz"})
