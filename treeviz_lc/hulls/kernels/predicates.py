"""Exact signs of small determinants, so that collinear and coplanar points cannot confuse a hull.

Each is tried in floating point first. When rounding could change the sign, its products are
split into exact parts and summed without error.
"""

from treeviz_lc._jit import kernel
from treeviz_lc._types import Floats

#: A bound on the relative rounding error of the determinants below.
ROUNDING = 1e-15
#: Room for the longest exact sum: 24 products of three numbers, in four parts each.
N_PARTIALS = 100


@kernel
def _exact_product(a: float, b: float) -> tuple[float, float]:
    """Return a·b rounded, and what the rounding lost (Dekker's product)."""
    spread_a, spread_b = 134217729.0 * a, 134217729.0 * b
    a_high, b_high = spread_a - (spread_a - a), spread_b - (spread_b - b)
    a_low, b_low = a - a_high, b - b_high
    product = a * b
    return product, a_low * b_low - (((product - a_high * b_high) - a_low * b_high) - a_high * b_low)


@kernel
def _accumulate(partials: Floats, count: int, term: float) -> int:
    """Add a term to a sum held as parts that do not overlap, smallest first."""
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
    """Add `factor` times twice a triangle's signed area to an exact sum."""
    for side in range(3):
        p, q = corners[side], corners[(side + 1) % 3]
        for a, b in ((xyz[p, 0], xyz[q, 1]), (-xyz[p, 1], xyz[q, 0])):
            for part in _exact_product(a, b):
                for term in _exact_product(part, factor):
                    if term != 0:
                        count = _accumulate(partials, count, term)
    return count


@kernel
def turn(xyz: Floats, a: int, b: int, c: int, partials: Floats) -> float:
    """Return twice the signed area of the shadow of rows a, b, c. The sign is exact."""
    left = (xyz[b, 0] - xyz[a, 0]) * (xyz[c, 1] - xyz[a, 1])
    right = (xyz[b, 1] - xyz[a, 1]) * (xyz[c, 0] - xyz[a, 0])
    # The wide margin also keeps the area of a sliver accurate, not only its sign.
    if abs(left - right) >= 1e-6 * (abs(left) + abs(right)):
        return left - right
    total = 0.0
    for i in range(_add_area(xyz, (a, b, c), 1.0, partials, 0 * a)):
        total += partials[i]
    return total


@kernel
def is_above(xyz: Floats, corners: tuple[int, int, int], point: int, partials: Floats) -> bool:
    """Decide exactly whether a point is strictly on the side from which the corners run anticlockwise."""
    a, b, c = corners
    count = _add_area(xyz, (a, b, c), xyz[point, 2], partials, 0 * a)
    count = _add_area(xyz, (point, b, c), -xyz[a, 2], partials, count)
    count = _add_area(xyz, (a, point, c), -xyz[b, 2], partials, count)
    count = _add_area(xyz, (a, b, point), -xyz[c, 2], partials, count)
    return count > 0 and partials[count - 1] > 0
