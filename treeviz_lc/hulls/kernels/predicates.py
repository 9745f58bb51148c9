"""Exact signs of small determinants, so that collinear and coplanar points cannot confuse a hull.

Each is tried in floating point first. When rounding could change the sign, its products are
split into exact parts and summed without error. Such a sum is held in ``partials[:count]``, as floats whose
bits do not overlap, smallest first; so the last one has the sign of the whole (Shewchuk's expansions).
In every kernel here, `xyz` has a row for each point, and corners are row numbers.
"""

from treeviz_lc._jit import inline_kernel, kernel
from treeviz_lc._types import Floats
from treeviz_lc.hulls.kernels.idioms import plain_int, unsigned
from treeviz_lc.hulls.kernels.sites import X, Y, Z

#: A bound on the relative rounding error of the determinants below.
ROUNDING = 1e-15
#: Room for the longest exact sum: 24 products of three numbers, in four parts each.
N_PARTIALS = 100
#: Multiplying by this splits a float into two halves of 26 bits, whose products are exact.
_SPLITTER = 2.0**27 + 1
#: An area is recomputed exactly if it is under this share of its terms. So a sliver's is accurate, not only its sign.
_CANCELLED = 1e-6


@kernel
def _exact_product(a: float, b: float) -> tuple[float, float]:
    """Return a·b rounded, and what the rounding lost (Dekker's product)."""
    spread_a, spread_b = _SPLITTER * a, _SPLITTER * b
    a_high, b_high = spread_a - (spread_a - a), spread_b - (spread_b - b)
    a_low, b_low = a - a_high, b - b_high
    product = a * b
    return product, a_low * b_low - (((product - a_high * b_high) - a_low * b_high) - a_high * b_low)


@kernel
def _accumulate(partials: Floats, count: int, term: float) -> int:
    """Add `term` to an exact sum, and return its new count. What each addition loses is kept as a part."""
    kept = 0
    for i in range(count):
        total = term + partials[i]
        taken = total - term
        lost = (term - (total - taken)) + (partials[i] - taken)
        if lost != 0:
            partials[kept] = lost
            kept += 1
        term = total
    if term != 0:
        partials[kept] = term
        kept += 1
    return kept


@kernel
def _add_area(xyz: Floats, corners: tuple[int, int, int], factor: float, partials: Floats, count: int) -> int:
    """Add `factor` times twice a triangle's signed area to an exact sum, by the shoelace formula."""
    for side in range(3):
        p, q = corners[side], corners[(side + 1) % 3]
        for a, b in ((xyz[p, X], xyz[q, Y]), (-xyz[p, Y], xyz[q, X])):
            for part in _exact_product(a, b):
                for term in _exact_product(part, factor):
                    if term != 0:
                        count = _accumulate(partials, count, term)
    return count


@kernel
def _exact_turn(xyz: Floats, corners: tuple[int, int, int], partials: Floats) -> float:
    total = 0.0
    for i in range(_add_area(xyz, corners, 1.0, partials, plain_int(0))):
        total += partials[i]
    return total


@inline_kernel
def turn(xyz: Floats, a: int, b: int, c: int, partials: Floats) -> float:
    """Return twice the signed area of the shadow of rows a, b, c. The sign is exact."""
    p, q, r = xyz[unsigned(a)], xyz[unsigned(b)], xyz[unsigned(c)]
    left = (q[X] - p[X]) * (r[Y] - p[Y])
    right = (q[Y] - p[Y]) * (r[X] - p[X])
    if abs(left - right) >= _CANCELLED * (abs(left) + abs(right)):
        return left - right
    return _exact_turn(xyz, (a, b, c), partials)


@kernel
def is_above(xyz: Floats, corners: tuple[int, int, int], point: int, partials: Floats) -> bool:
    """Decide exactly whether a point is strictly on the side from which the corners run anticlockwise.

    That is the sign of the 4×4 determinant of the rows (x, y, z, 1), expanded here along the column of heights.
    """
    a, b, c = corners
    count = _add_area(xyz, (a, b, c), xyz[point, Z], partials, plain_int(0))
    count = _add_area(xyz, (point, b, c), -xyz[a, Z], partials, count)
    count = _add_area(xyz, (a, point, c), -xyz[b, Z], partials, count)
    count = _add_area(xyz, (a, b, point), -xyz[c, Z], partials, count)
    return count > 0 and partials[count - 1] > 0
