"""Convex hulls in a plane: upper chains and outlines."""

import numpy as np

from treeviz_lc._jit import kernel
from treeviz_lc._types import Floats, Ints


@kernel
def _climb(x: Floats, y: Floats, kept: Ints) -> int:
    count = 0
    for i in range(len(x)):
        while count >= 1:
            last = kept[count - 1]
            if x[last] != x[i]:
                if count == 1:
                    break
                before = kept[count - 2]
                if (y[last] - y[before]) * (x[i] - x[before]) > (y[i] - y[before]) * (x[last] - x[before]):
                    break
            count -= 1
        kept[count] = i
        count += 1
    return count


def upper_chain(x: Floats, y: Floats) -> Ints:
    """Give the rows at the corners of the upper hull, left to right. Of equal points, the first is taken."""
    order = np.lexsort((-np.arange(len(x)), y, x))
    kept = np.empty(len(x), dtype=np.int64)
    return order[kept[: _climb(x[order], y[order], kept)]]


def outline(xy: Floats) -> Ints:
    """Give the rows at the corners of the convex hull, anticlockwise. There may be only one or two."""
    x, y = xy.T
    around = np.concatenate([upper_chain(x, -y), upper_chain(x, y)[::-1]])
    return around[np.sort(np.unique(around, return_index=True)[1])]
