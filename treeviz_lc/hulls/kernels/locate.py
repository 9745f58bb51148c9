"""Evaluate a finished tent: find the triangle, the edge or the part of an axis that lies over each of many points.

A point's *depth* in a triangle is the least of its three barycentric coordinates. It is negative outside.
"""

import numpy as np

from treeviz_lc._jit import kernel, vector_kernel
from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.sites import X, Y, Z
from treeviz_lc.hulls.kernels.upper_hull import A, B, C

#: A point this close to an edge, as a share of its coordinates, is on it.
ON_EDGE = 1e-12
#: Points at a time, so that they stay in the processor's cache while the triangles go by.
_BLOCK = 1024
#: Bounds on the relative rounding error of a difference of two products, of a few steps more, and of one step.
_AREA_ERROR, _LONG_ERROR, _STEP_ERROR = 1e-15, 2e-15, 4e-16
_TINY = 1e-300


@vector_kernel
def _deepest(corners: Floats, double_area: Floats, xs: Floats, ys: Floats, depth: Floats, found: Ints) -> None:
    """For each point (xs, ys), raise `depth` to its greatest in any triangle, and put that triangle in `found`."""
    for t in range(len(corners)):
        ax, ay = corners[t, A, X], corners[t, A, Y]
        scale = 1 / double_area[t]
        ux, uy = (corners[t, B, X] - ax) * scale, (corners[t, B, Y] - ay) * scale
        vx, vy = (corners[t, C, X] - ax) * scale, (corners[t, C, Y] - ay) * scale
        # In a sliver the coordinates are mostly rounding error, which must not win it any points.
        doubt = _LONG_ERROR * (abs(ux) + abs(vx)) * (abs(uy) + abs(vy)) * double_area[t]
        for i in range(len(xs)):  # selections and no branches, so that this loop vectorises
            dx, dy = xs[i] - ax, ys[i] - ay
            on_b, on_c = dx * vy - dy * vx, dy * ux - dx * uy
            least = 1 - on_b - on_c
            least = on_b if on_b < least else least
            least = (on_c if on_c < least else least) - doubt
            is_deeper = least > depth[i]
            depth[i] = least if is_deeper else depth[i]
            found[i] = t if is_deeper else found[i]


@kernel
def _locate(
    corners: Floats, double_area: Floats, xs: Floats, ys: Floats, depth: Floats, found: Ints, shares: Floats
) -> None:
    """Fill the results of `find_triangles`. A corner's share is the area between the point and the far side."""
    for first in range(0, len(depth), _BLOCK):
        last = first + _BLOCK
        _deepest(corners, double_area, xs[first:last], ys[first:last], depth[first:last], found[first:last])
    for i in range(len(depth)):
        total = 0.0
        for corner in range(3):
            p, q = corners[found[i], (corner + 1) % 3], corners[found[i], (corner + 2) % 3]
            area = (p[X] - xs[i]) * (q[Y] - ys[i]) - (p[Y] - ys[i]) * (q[X] - xs[i])
            shares[i, corner] = max(area, _TINY)
            total += shares[i, corner]
        for corner in range(3):
            shares[i, corner] /= total


def find_triangles(corners: Floats, double_area: Floats, xy: Floats) -> tuple[Ints, Floats, Floats]:
    """Give the triangle in which each point is deepest, its barycentric coordinates there, and its depth.

    `corners` has shape (k, 3, 2) and `xy` (n, 2). The results have shapes (n,), (n, 3) and (n,).
    """
    found = np.zeros(len(xy), dtype=np.int64)
    shares = np.empty((len(xy), 3))
    depth = np.full(len(xy), -np.inf)
    xs, ys = np.ascontiguousarray(xy.T)
    _locate(corners, double_area, xs, ys, depth, found, shares)
    return found, shares, depth


@kernel
def raise_to_triangles(triangles: Floats, xy: Floats, heights: Floats) -> None:
    """Raise `heights` to the highest triangle or edge over each point of `xy`; `triangles` has shape (k, 3, 3).

    This is slower than `find_triangles`, but sound for slivers and for triangles that are only a line.
    """
    for i in range(len(xy)):
        x, y = xy[i, X], xy[i, Y]
        slack = ON_EDGE * max(x, y)
        for corners in triangles:
            leftmost = min(corners[A, X], corners[B, X], corners[C, X])
            rightmost = max(corners[A, X], corners[B, X], corners[C, X])
            if not leftmost - slack <= x <= rightmost + slack:
                continue
            total_area = weighted_height = 0.0
            is_inside = True
            for side in range(3):
                # The side from p to q, with the point moved to (0, 0).
                p, q = corners[side], corners[(side + 1) % 3]
                px, py = p[X] - x, p[Y] - y
                qx, qy = q[X] - x, q[Y] - y
                area = px * qy - py * qx
                is_inside &= area > _AREA_ERROR * (abs(px * qy) + abs(py * qx))
                total_area += area
                weighted_height += area * corners[(side + 2) % 3, Z]

                # The side is nearest to the point a share t of the way along.
                dx, dy = qx - px, qy - py
                t = min(max(-(px * dx + py * dy) / max(dx * dx + dy * dy, _TINY), 0.0), 1.0)
                gap = max(abs(px + t * dx), abs(py + t * dy))
                nearer_end = min(abs(px) + abs(py), abs(qx) + abs(qy))
                if gap <= slack + _LONG_ERROR * nearer_end + _STEP_ERROR * t * (abs(dx) + abs(dy)):
                    heights[i] = max(heights[i], (1 - t) * p[Z] + t * q[Z])
            if is_inside:
                heights[i] = max(heights[i], weighted_height / total_area)


def on_profile(profile: Floats, places: Floats) -> Floats:
    """Interpolate rows of (place, height), in order of place. Beyond their ends the height is -inf."""
    if len(profile) == 0:
        return np.full(len(places), -np.inf)
    corners, heights = profile.T
    inside = (places >= corners[0] * (1 - ON_EDGE)) & (places <= corners[-1] * (1 + ON_EDGE))
    return np.where(inside, np.interp(places, corners, heights), -np.inf)
