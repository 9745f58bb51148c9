"""What the kernels do only for Numba's sake, each with a name and its reason. None of it changes a result.

Two habits have no helper. Data is passed as NamedTuples of arrays, because Numba cannot cache a kernel that takes
a class of its own kind. And numbers that are used together share a row of one array, with a constant to name each
column, because a row is one read from memory and every further array makes each call dearer.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np
from numba import types
from numba.extending import lower_builtin, type_callable

from treeviz_lc._types import Ints

#: ``array[unsigned(i)]`` promises that i is not negative. For a signed index Numba adds a test for Python's
#: counting from the end, which is a large part of a short inner loop.
unsigned = cast(Callable[[int], int], np.uint64)

#: ``plain_int(0)`` is 0 as an ordinary integer. Numba gives each integer constant a type of its own, and would
#: compile a second copy of any kernel that is passed one. It also undoes `unsigned`, whose sum with a signed
#: integer need not be an integer.
plain_int = cast(Callable[[int], int], np.int64)

#: A kernel cannot assign to a field of a NamedTuple. So an integer that changes is kept in an array of one
#: element, and is read and written as ``box[VALUE]``.
IntBox: TypeAlias = Ints
VALUE = 0


def new_box() -> IntBox:
    """Make room for one integer that kernels can change."""
    return np.zeros(1, dtype=np.int64)


def new_ints(*shape: int) -> Ints:
    """Make an unfilled array of the one integer type that the kernels are compiled for, on every platform."""
    return np.empty(shape, dtype=np.int64)


class OutOfRoomError(Exception):
    """A kernel filled a buffer. Kernels cannot allocate, so `BufferPool.run` makes more room and starts again."""


def larger(a: float, b: float) -> float:
    """Give ``max(a, b)``, and promise that neither is NaN. Only with that promise does a loop of these vectorise."""
    return max(a, b)


@type_callable(larger)
def _type_of_larger(_context: Any) -> Any:
    return lambda a, b: types.float64


@lower_builtin(larger, types.float64, types.float64)  # type: ignore[untyped-decorator]
def _code_of_larger(_context: Any, builder: Any, _signature: Any, numbers: Any) -> Any:
    promises = ("nnan", "nsz")  # LLVM's words for "no NaN" and "the sign of 0 does not matter"
    return builder.select(builder.fcmp_ordered(">", *numbers, flags=promises), *numbers, flags=promises)
