"""Evaluate a finished tent: find the triangle, the edge or the part of an axis that lies over each of many points.

A point's *depth* in a triangle is the least of its three barycentric coordinates. It is negative outside.
The points are sorted by orthant and then by x. So a triangle need try only one run of them, its *strip*.
"""

from typing import NamedTuple

import numpy as np

from treeviz_lc._jit import kernel, vector_kernel
from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.idioms import unsigned
from treeviz_lc.hulls.kernels.sites import X, Y, Z
from treeviz_lc.hulls.kernels.upper_hull import A, B, C

#: A point this close to an edge, as a share of its coordinates, is on it.
ON_EDGE = 1e-12
#: Bounds on the relative rounding error of a difference of two products, of a few steps more, and of one step.
_AREA_ERROR, _LONG_ERROR, _STEP_ERROR = 1e-15, 2e-15, 4e-16
_TINY = 1e-300
#: In the kernels' units, no triangle reaches this length.
_BEYOND = 2.0
#: A point further than this outside a triangle's bounding box is not on its edge.
_MARGIN = 2 * _BEYOND * ON_EDGE


class Mesh(NamedTuple):
    """k triangles in the orthants of T4, in the kernels' units."""

    orthant: Ints  # (k,)
    corners: Floats  # (k, 3, 2) or, with heights, (k, 3, 3)


class _Strips(NamedTuple):
    """The sorted points, and each triangle's run of them."""

    order: Ints  # (n,) the row that each point came from
    xs: Floats  # (n,)
    ys: Floats  # (n,)
    first: Ints  # (k,)
    last: Ints  # (k,) one past the end


def _sort_into_strips(mesh: Mesh, orthants: Ints, xy: Floats) -> _Strips:
    # Rounding in these keys can only widen a strip.
    keys = 2 * _BEYOND * orthants + np.minimum(xy[:, X], _BEYOND)
    order = np.argsort(keys)
    keys = keys[order]
    a, b, c = mesh.corners[..., X].T
    offset = 2 * _BEYOND * mesh.orthant
    first = np.searchsorted(keys, offset + np.minimum(np.minimum(a, b), c) - _MARGIN)
    last = np.searchsorted(keys, offset + np.maximum(np.maximum(a, b), c) + _MARGIN)
    return _Strips(order, xy[order, X], xy[order, Y], first, last)


@vector_kernel
def _deepest(corners: Floats, double_area: Floats, strips: _Strips, depth: Floats, found: Ints) -> None:
    """For each sorted point, raise `depth` to its greatest in any triangle, and put that triangle in `found`."""
    for t in range(len(corners)):
        ax, ay = corners[t, A, X], corners[t, A, Y]
        scale = 1 / double_area[t]
        ux, uy = (corners[t, B, X] - ax) * scale, (corners[t, B, Y] - ay) * scale
        vx, vy = (corners[t, C, X] - ax) * scale, (corners[t, C, Y] - ay) * scale
        # In a sliver the coordinates are mostly rounding error, which must not win it any points.
        doubt = _LONG_ERROR * (abs(ux) + abs(vx)) * (abs(uy) + abs(vy)) * double_area[t]
        for i in range(unsigned(strips.first[t]), unsigned(strips.last[t])):  # no branches, so that this vectorises
            dx, dy = strips.xs[i] - ax, strips.ys[i] - ay
            on_b, on_c = dx * vy - dy * vx, dy * ux - dx * uy
            least = 1 - on_b - on_c
            least = on_b if on_b < least else least
            least = (on_c if on_c < least else least) - doubt
            is_deeper = least > depth[i]
            depth[i] = least if is_deeper else depth[i]
            found[i] = t if is_deeper else found[i]


class Located(NamedTuple):
    """Where n points lie in a mesh."""

    triangle: Ints  # (n,) the one in which the point is deepest
    shares: Floats  # (n, 3) its barycentric coordinates there
    depth: Floats  # (n,) -inf if no triangle is near, and then the other two mean nothing


@kernel
def _fill_located(corners: Floats, strips: _Strips, depth: Floats, found: Ints, located: Located) -> None:
    """Put the results of `_deepest` in the points' first order. A corner's share is the area on its far side."""
    for i in range(len(depth)):
        row = strips.order[i]
        located.triangle[row] = found[i]
        located.depth[row] = depth[i]
        shares = located.shares[row]
        x, y = strips.xs[i], strips.ys[i]
        for corner in range(3):
            p, q = corners[found[i], (corner + 1) % 3], corners[found[i], (corner + 2) % 3]
            shares[corner] = max((p[X] - x) * (q[Y] - y) - (p[Y] - y) * (q[X] - x), _TINY)
        total = shares[A] + shares[B] + shares[C]
        for corner in range(3):
            shares[corner] /= total


def find_triangles(mesh: Mesh, double_area: Floats, orthants: Ints, xy: Floats) -> Located:
    """Locate n points, with `orthants` of shape (n,) and `xy` of shape (n, 2), in a mesh that is not empty."""
    n = len(xy)
    strips = _sort_into_strips(mesh, orthants, xy)
    found = np.zeros(n, dtype=np.int64)
    depth = np.full(n, -np.inf)
    _deepest(mesh.corners, double_area, strips, depth, found)
    located = Located(np.empty_like(found), np.empty((n, 3)), np.empty(n))
    _fill_located(mesh.corners, strips, depth, found, located)
    return located


@kernel
def _height_over(corners: Floats, x: float, y: float, slack: float) -> float:
    """Give one triangle's height over a point, or an edge's if that is within `slack`, or else -inf."""
    height = -np.inf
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
            height = max(height, (1 - t) * p[Z] + t * q[Z])
    return max(height, weighted_height / total_area) if is_inside else height


@kernel
def _raise_to_triangles(triangles: Floats, strips: _Strips, heights: Floats) -> None:
    for t in range(len(triangles)):
        corners = triangles[t]
        leftmost = min(corners[A, X], corners[B, X], corners[C, X])
        rightmost = max(corners[A, X], corners[B, X], corners[C, X])
        lowest = min(corners[A, Y], corners[B, Y], corners[C, Y]) - _MARGIN
        highest = max(corners[A, Y], corners[B, Y], corners[C, Y]) + _MARGIN
        for i in range(strips.first[t], strips.last[t]):
            x, y = strips.xs[i], strips.ys[i]
            slack = ON_EDGE * max(x, y)
            if (lowest <= y) & (y <= highest) & (leftmost - slack <= x) & (x <= rightmost + slack):
                row = strips.order[i]
                heights[row] = max(heights[row], _height_over(corners, x, y, slack))


def careful_heights(mesh: Mesh, orthants: Ints, xy: Floats) -> Floats:
    """Give the height of the highest triangle or edge over each of n points, or -inf, shape (n,).

    This is slower than `find_triangles`, but sound for slivers and for triangles that are only a line.
    """
    heights = np.full(len(xy), -np.inf)
    _raise_to_triangles(mesh.corners, _sort_into_strips(mesh, orthants, xy), heights)
    return heights


def on_profile(profile: Floats, places: Floats) -> Floats:
    """Interpolate rows of (place, height), in order of place. Beyond their ends the height is -inf."""
    if len(profile) == 0:
        return np.full(len(places), -np.inf)
    corners, heights = profile.T
    inside = (places >= corners[0] * (1 - ON_EDGE)) & (places <= corners[-1] * (1 + ON_EDGE))
    return np.where(inside, np.interp(places, corners, heights), -np.inf)
