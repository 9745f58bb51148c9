"""The upper hull of points in a plane, by Andrew's monotone chain."""

from treeviz_lc._jit import kernel
from treeviz_lc._types import Floats, Ints


@kernel
def keep_upper_corners(x: Floats, y: Floats, kept: Ints) -> int:
    """Write the rows at the upper hull's corners to the start of `kept`, and return how many there are.

    All three arrays have shape (n,), and the points are sorted by x and then by y. Of equal points, the last is kept.
    """
    count = 0
    for new in range(len(x)):
        # Drop earlier corners for as long as the new point hides the latest of them.
        while count >= 1:
            last = kept[count - 1]
            if x[last] != x[new]:
                if count == 1:
                    break
                before = kept[count - 2]
                is_corner = (y[last] - y[before]) * (x[new] - x[before]) > (y[new] - y[before]) * (x[last] - x[before])
                if is_corner:
                    break
            count -= 1
        kept[count] = new
        count += 1
    return count
