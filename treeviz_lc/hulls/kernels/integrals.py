"""Integrals of exp over a segment or a triangle on which the height is linear.

A corner's *hat function* is linear, 1 at that corner and 0 at the others. Its *moment* is ∫ hat·exp(height).
The moments sum to the integral of exp, and each is that integral's derivative by its corner's height.

By the Hermite-Genocchi formula the integral over a unit simplex is the divided difference exp[a, b, c] at the corner
heights, and a moment repeats its corner: exp[a, a, b, c]. Below, `aab` stands for exp[a, a, b], and so on.
"""

import math

from treeviz_lc._jit import kernel
from treeviz_lc._types import Floats

#: Differences of closer heights than this would cancel, so a Taylor series is used instead.
_SERIES_BELOW = 0.1
_INVERSE_FACTORIALS = tuple(1 / math.factorial(k) for k in range(14))


@kernel
def segment_moments(high: float, low: float) -> tuple[float, float]:
    """Integrate exp times each end's hat function over a unit segment; ``high >= low``."""
    drop = low - high
    top = math.exp(high)
    if drop > -_SERIES_BELOW:
        at_high = 0.0
        for k in range(11, 1, -1):
            at_high = at_high * drop + _INVERSE_FACTORIALS[k]
        return top * at_high, top * (1 + (drop - 1) * at_high)
    ratio = math.exp(drop)
    whole = (ratio - 1) / drop
    return top * (whole - 1) / drop, top * (ratio - whole) / drop


@kernel
def _sorted_moments(a: float, b: float, c: float) -> tuple[float, float, float]:
    """Do `triangle_moments` for a >= b >= c, so that the only divisor is the largest difference."""
    spread = a - c
    if spread >= _SERIES_BELOW:
        aab, abb = segment_moments(a, b)
        bbc, bcc = segment_moments(b, c)
        whole = (aab + abb - bbc - bcc) / spread
        return (aab - whole) / spread, (abb - bbc) / spread, (whole - bcc) / spread
    # Taylor series round a, in complete homogeneous polynomials of the two other heights:
    # `plain` is the one in (u, v), `with_u` in (u, u, v), and `with_v` in (u, v, v), each of degree k - 3.
    u, v = b - a, c - a
    power = plain = with_u = with_v = 1.0
    at_a = at_b = at_c = _INVERSE_FACTORIALS[3]
    for k in range(4, 13):
        power *= u
        plain = plain * v + power
        with_u, with_v = with_u * u + plain, with_v * v + plain
        at_a += plain * _INVERSE_FACTORIALS[k]
        at_b += with_u * _INVERSE_FACTORIALS[k]
        at_c += with_v * _INVERSE_FACTORIALS[k]
    top = math.exp(a)
    return top * at_a, top * at_b, top * at_c


@kernel
def triangle_moments(a: float, b: float, c: float) -> tuple[float, float, float]:
    """Integrate exp times each corner's hat function over a triangle of area 1/2, with corner heights a, b and c."""
    swap_ab = a < b
    if swap_ab:
        a, b = b, a
    if c > a:
        at_c, at_a, at_b = _sorted_moments(c, a, b)
    elif c > b:
        at_a, at_c, at_b = _sorted_moments(a, c, b)
    else:
        at_a, at_b, at_c = _sorted_moments(a, b, c)
    return (at_b, at_a, at_c) if swap_ab else (at_a, at_b, at_c)


@kernel
def fill_masses(heights: Floats, out: Floats) -> None:
    """Fill `out` with ∫exp over unit simplices, whose corner heights are the rows of `heights`: (k, 2) or (k, 3)."""
    for i in range(len(heights)):
        a, b = heights[i, 0], heights[i, 1]
        if heights.shape[1] == 2:
            at_high, at_low = segment_moments(max(a, b), min(a, b))
            out[i] = at_high + at_low
        else:
            at_a, at_b, at_c = triangle_moments(a, b, heights[i, 2])
            out[i] = at_a + at_b + at_c
