"""Find the triangle, the edge or the stretch of an axis that lies over each of many points."""

import numpy as np

from treeviz_lc._jit import kernel, vector_kernel
from treeviz_lc._types import Bools, Floats, Ints
from treeviz_lc.hulls.outline import outline

#: A point this close to an edge, as a share of its coordinates, is on it.
ON_EDGE = 1e-12
_BLOCK = 1024  # points at a time, so that they stay in the cache while the triangles go by


@vector_kernel
def _deepest(corners: Floats, double_area: Floats, xs: Floats, ys: Floats, depth: Floats, found: Ints) -> None:
    for t in range(len(corners)):
        x0, y0, scale = corners[t, 0, 0], corners[t, 0, 1], 1 / double_area[t]
        ux, uy = (corners[t, 1, 0] - x0) * scale, (corners[t, 1, 1] - y0) * scale
        vx, vy = (corners[t, 2, 0] - x0) * scale, (corners[t, 2, 1] - y0) * scale
        # In a sliver the coordinates are mostly rounding error, which must not win it any points.
        doubt = 2e-15 * (abs(ux) + abs(vx)) * (abs(uy) + abs(vy)) * double_area[t]
        for i in range(len(xs)):
            dx, dy = xs[i] - x0, ys[i] - y0
            second, third = dx * vy - dy * vx, dy * ux - dx * uy
            least = 1 - second - third
            least = second if second < least else least
            least = (third if third < least else least) - doubt
            better = least > depth[i]
            depth[i], found[i] = least if better else depth[i], t if better else found[i]


@kernel
def _locate(corners: Floats, double_area: Floats, xy: Floats, depth: Floats, found: Ints, parts: Floats) -> None:
    for first in range(0, len(depth), _BLOCK):
        last = first + _BLOCK
        _deepest(corners, double_area, xy[0][first:last], xy[1][first:last], depth[first:last], found[first:last])
    for i in range(len(depth)):
        total = 0.0
        for corner in range(3):
            p, q = corners[found[i], (corner + 1) % 3], corners[found[i], (corner + 2) % 3]
            area = (p[0] - xy[0, i]) * (q[1] - xy[1, i]) - (p[1] - xy[1, i]) * (q[0] - xy[0, i])
            parts[i, corner] = max(area, 1e-300)
            total += parts[i, corner]
        for corner in range(3):
            parts[i, corner] /= total


def find_triangles(corners: Floats, double_area: Floats, xy: Floats) -> tuple[Ints, Floats, Floats]:
    """Give each point's triangle, its barycentric coordinates there, and its depth (negative outside)."""
    depth, found, parts = np.full(len(xy), -np.inf), np.zeros(len(xy), dtype=np.int64), np.empty((len(xy), 3))
    _locate(corners, double_area, np.ascontiguousarray(xy.T), depth, found, parts)
    return found, parts, depth


def clearly_outside(corners: Floats, xy: Floats) -> Bools:
    """Say which points are further outside the hull of `corners` than rounding could explain."""
    rim, outside = corners[outline(corners)], np.zeros(len(xy), dtype=bool)
    for dx, dy in np.roll(rim, -1, axis=0) - rim:
        normal = np.array([dy, -dx])
        outside |= xy @ normal > (rim @ normal).max() + 4 * ON_EDGE * rim.max() * abs(normal).sum()
    return outside


@kernel
def raise_to_triangles(triangles: Floats, xy: Floats, heights: Floats) -> None:
    """Raise each point to the highest triangle or edge over it; `triangles` has shape (k, 3, 3).

    This is slower than `find_triangles`, but sound for slivers and for triangles that are only a line.
    """
    for i in range(len(xy)):
        x, y = xy[i, 0], xy[i, 1]
        slack = ON_EDGE * max(x, y)
        for corners in triangles:
            if (
                not min(corners[0, 0], corners[1, 0], corners[2, 0]) - slack
                <= x
                <= max(corners[0, 0], corners[1, 0], corners[2, 0]) + slack
            ):
                continue
            total, value, is_inside = 0.0, 0.0, True
            for side in range(3):
                p, q = corners[side], corners[(side + 1) % 3]
                px, py, qx, qy = p[0] - x, p[1] - y, q[0] - x, q[1] - y
                area = px * qy - py * qx
                is_inside &= area > 1e-15 * (abs(px * qy) + abs(py * qx))
                total, value = total + area, value + area * corners[(side + 2) % 3, 2]
                dx, dy = qx - px, qy - py
                t = min(max(-(px * dx + py * dy) / max(dx * dx + dy * dy, 1e-300), 0.0), 1.0)
                if max(abs(px + t * dx), abs(py + t * dy)) <= slack + 2e-15 * min(
                    abs(px) + abs(py), abs(qx) + abs(qy)
                ) + 4e-16 * t * (abs(dx) + abs(dy)):
                    heights[i] = max(heights[i], (1 - t) * p[2] + t * q[2])
            if is_inside:
                heights[i] = max(heights[i], value / total)


@kernel
def find_on_chain(along: Floats, size: int, place: float) -> tuple[int, int, float]:
    """Give the chain's entries on either side of a place, and the weight on the second."""
    right, last = 0, size - 1
    while right < last:
        middle = (right + last) >> 1
        right, last = (middle + 1, last) if along[middle] < place else (right, middle)
    if right == 0 or along[right] <= place:
        return right, right, 1.0
    return right - 1, right, (place - along[right - 1]) / (along[right] - along[right - 1])


def on_profile(profile: Floats, places: Floats) -> Floats:
    """Interpolate a chain of (place, height) rows; beyond its ends the height is -inf."""
    if len(profile) == 0:
        return np.full(len(places), -np.inf)
    inside = (places >= profile[0, 0] * (1 - ON_EDGE)) & (places <= profile[-1, 0] * (1 + ON_EDGE))
    return np.where(inside, np.interp(places, profile[:, 0], profile[:, 1]), -np.inf)
