"""The upper hull of lifted points in one orthant, as triangles.

Points are added in a scattered order to a solid that hangs from the roof down to minus infinity. With exact
predicates this needs no general position, which Qhull does, and a call costs microseconds.
"""

import math
from typing import NamedTuple

import numpy as np

from treeviz_lc._jit import inline_kernel, kernel
from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.predicates import N_PARTIALS, ROUNDING, is_above, turn

#: The corner at minus infinity. A face that has it is a vertical wall.
BELOW = -1
_NONE, _FREE = -1, -2
# Columns of `Roof.faces`. Neighbour k lies across the side from corner k to the next.
_NEIGHBOUR, _WAITING, _STATE = 3, 6, 7
# Columns of `Roof.links`.
_FACE, _NEXT, _FAN, _ORPHAN = range(4)


class Roof(NamedTuple):
    """Work space for one upper hull."""

    xyz: Floats  # (capacity, 3) the points
    node: Ints  # (capacity,) what the caller calls each point
    links: Ints  # (capacity + 1, 4) by point: a face it sees, the next point waiting there, and scratch
    faces: Ints  # (faces, 8) corners anticlockwise from outside, neighbours, first point waiting, _FREE if unused
    planes: Floats  # (faces, 5) the outward normal, the offset, and a bound on the rounding error
    spare: Ints  # (faces,) a stack of unused faces
    horizon: Ints  # (capacity + 1, 3) the ends of each side, and the face beyond it
    partials: Floats


def new_roof(capacity: int) -> Roof:
    """Make room for hulls of up to `capacity` points. Euler's formula bounds the faces."""
    faces = 2 * capacity + 4
    return Roof(
        xyz=np.empty((capacity, 3)),
        node=np.empty(capacity, dtype=np.int64),
        links=np.empty((capacity + 1, 4), dtype=np.int64),
        faces=np.empty((faces, 8), dtype=np.int64),
        planes=np.empty((faces, 5)),
        spare=np.empty(faces, dtype=np.int64),
        horizon=np.empty((capacity + 1, 3), dtype=np.int64),
        partials=np.empty(N_PARTIALS),
    )


@inline_kernel
def _below_last(a: int, b: int, c: int) -> tuple[int, int, int]:
    return (b, c, a) if a == BELOW else (c, a, b) if b == BELOW else (a, b, c)


@inline_kernel
def _set_face(roof: Roof, slot: int, corners: tuple[int, int, int], reach: tuple[float, float, float]) -> None:
    xyz, face, plane = roof.xyz, roof.faces[np.uint64(slot)], roof.planes[np.uint64(slot)]
    face[0], face[1], face[2] = corners
    face[_WAITING] = face[_STATE] = _NONE
    a, b, c = _below_last(corners[0], corners[1], corners[2])
    p, q = xyz[np.uint64(a)], xyz[np.uint64(b)]
    ux, uy, uz = q[0] - p[0], q[1] - p[1], q[2] - p[2]
    vx, vy, vz = 0.0, 0.0, -1.0
    if c != BELOW:
        r = xyz[np.uint64(c)]
        vx, vy, vz = r[0] - p[0], r[1] - p[1], r[2] - p[2]
    nx, ny, nz = uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx
    plane[0], plane[1], plane[2], plane[3] = nx, ny, nz, nx * p[0] + ny * p[1] + nz * p[2]
    plane[4] = (4 * ROUNDING) * (
        (abs(uy * vz) + abs(uz * vy)) * reach[0]
        + (abs(uz * vx) + abs(ux * vz)) * reach[1]
        + (abs(ux * vy) + abs(uy * vx)) * reach[2]
    )


@kernel
def _sees_exactly(xyz: Floats, corners: tuple[int, int, int], point: int, partials: Floats) -> bool:
    a, b, c = _below_last(corners[0], corners[1], corners[2])
    for column in range(2):  # the commonest tie: knots of one axis
        if xyz[a, column] == xyz[b, column] == xyz[point, column] == xyz[a if c == BELOW else c, column]:
            return False
    return turn(xyz, a, b, point, partials) > 0 if c == BELOW else is_above(xyz, (a, b, c), point, partials)


@inline_kernel
def _sees(roof: Roof, slot: int, point: int) -> bool:
    """Say whether a point is strictly outside a face."""
    plane, p = roof.planes[np.uint64(slot)], roof.xyz[np.uint64(point)]
    side = plane[0] * p[0] + plane[1] * p[1] + plane[2] * p[2] - plane[3]
    if abs(side) > plane[4]:
        return side > 0
    face = roof.faces[slot]
    return _sees_exactly(roof.xyz, (face[0], face[1], face[2]), point, roof.partials)


@inline_kernel
def _wait_at(roof: Roof, point: int, first: int, last: int) -> None:
    """Queue a point at the first of the faces ``spare[first:last]`` that it sees."""
    link = roof.links[np.uint64(point)]
    link[_FACE] = _NONE
    for i in range(first, last):
        slot = roof.spare[np.uint64(i)]
        if _sees(roof, slot, point):
            face = roof.faces[np.uint64(slot)]
            link[_FACE], link[_NEXT], face[_WAITING] = slot, face[_WAITING], point
            return


@inline_kernel
def _open_hole(roof: Roof, point: int, n_spare: int) -> tuple[int, int, int]:
    """Free the faces that a point sees. Counts the spare faces, the horizon's sides and the orphaned points."""
    faces, links, spare = roof.faces, roof.links, roof.spare
    spare[n_spare], faces[links[point, _FACE], _STATE] = links[point, _FACE], _FREE
    visited, n_spare, n_sides, n_orphans = n_spare, n_spare + 1, 0, 0
    while visited < n_spare:
        face = faces[np.uint64(spare[np.uint64(visited)])]
        visited += 1
        for side in range(3):
            beyond = face[_NEIGHBOUR + side]
            if faces[np.uint64(beyond), _STATE] == _FREE:
                continue
            if _sees(roof, beyond, point):
                spare[np.uint64(n_spare)], faces[np.uint64(beyond), _STATE] = beyond, _FREE
                n_spare += 1
            else:
                edge = roof.horizon[np.uint64(n_sides)]
                edge[0], edge[1], edge[2] = face[side], face[side + 1 if side < 2 else 0], beyond
                n_sides += 1
        waiting = face[_WAITING]
        while waiting != _NONE:
            links[np.uint64(n_orphans), _ORPHAN] = waiting
            n_orphans += waiting != point
            waiting = links[np.uint64(waiting), _NEXT]
    return n_spare, n_sides, n_orphans


@kernel
def _add_point(roof: Roof, point: int, n_spare: int, reach: tuple[float, float, float]) -> int:
    """Replace the faces that a point sees by a fan from it to their horizon."""
    faces, links, horizon = roof.faces, roof.links, roof.horizon
    n_spare, n_sides, n_orphans = _open_hole(roof, point, n_spare)
    first = n_spare - n_sides
    for i in range(n_sides):
        slot, a, b = roof.spare[np.uint64(first + i)], horizon[i, 0], horizon[i, 1]
        _set_face(roof, slot, (a, b, point), reach)
        beyond = faces[np.uint64(horizon[i, 2])]
        beyond[_NEIGHBOUR + (beyond[1] == b) + 2 * (beyond[2] == b)] = links[a, _FAN] = slot
        faces[np.uint64(slot), _NEIGHBOUR] = horizon[i, 2]
    for i in range(n_sides):
        slot, following = roof.spare[np.uint64(first + i)], links[horizon[i, 1], _FAN]
        faces[np.uint64(slot), _NEIGHBOUR + 1], faces[np.uint64(following), _NEIGHBOUR + 2] = following, slot
    for i in range(n_orphans):
        _wait_at(roof, links[i, _ORPHAN], first, n_spare)
    return first


@kernel
def _first_triangle(roof: Roof, n_points: int) -> tuple[int, int, int]:
    """Pick a large anticlockwise triangle. Its last corner is _NONE if the points are collinear."""
    xyz, a, b, c, longest, area = roof.xyz, 0 * n_points, 0, _NONE, 0.0, 0.0
    for i in range(n_points):
        apart = abs(xyz[i, 0] - xyz[a, 0]) + abs(xyz[i, 1] - xyz[a, 1])
        if apart > longest:
            b, longest = i, apart
    for i in range(1, n_points):
        candidate = 0.0 if i == b else turn(xyz, a, b, i, roof.partials)
        if abs(candidate) > abs(area):
            c, area = i, candidate
    return (a, c, b) if area < 0 else (a, b, c)


@kernel
def build_roof(roof: Roof, n_points: int) -> int:
    """Triangulate the upper hull of the first rows of ``roof.xyz``.

    Returns the number of triangles, which is 0 for collinear points. Their corners are left
    in the first three columns of ``roof.faces``, and twice their areas in ``roof.planes[:, 0]``.
    """
    xyz, faces = roof.xyz, roof.faces
    start = _first_triangle(roof, n_points)
    if start[2] == _NONE:
        return 0
    reach = (0.0, 0.0, 0.0)
    for i in range(n_points):
        reach = (max(reach[0], abs(xyz[i, 0])), max(reach[1], abs(xyz[i, 1])), max(reach[2], abs(xyz[i, 2])))
    n_slots = 2 * n_points + 4
    for slot in range(n_slots):
        roof.spare[slot], faces[slot, _STATE] = n_slots - 1 - slot, _FREE
    for slot in range(4):  # a wall under each side, then the triangle itself
        wall = (start[(slot + 1) % 3], start[slot % 3], BELOW + 0 * slot)
        _set_face(roof, slot, start if slot == 3 else wall, reach)
        around = (0, 1, 2) if slot == 3 else (3, (slot + 2) % 3, (slot + 1) % 3)
        faces[slot, _NEIGHBOUR], faces[slot, _NEIGHBOUR + 1], faces[slot, _NEIGHBOUR + 2] = around
    n_spare = n_slots - 4
    for i in range(n_points):
        is_corner = i == start[0] or i == start[1] or i == start[2]
        _wait_at(roof, i, n_slots if is_corner else n_spare, n_slots)

    stride, point = int(0.618 * n_points), 0
    while math.gcd(stride, n_points) != 1:
        stride += 1
    for _ in range(n_points):
        point = (point + stride) % n_points
        if roof.links[point, _FACE] != _NONE:
            n_spare = _add_point(roof, point, n_spare, reach)

    count = 0
    for slot in range(n_slots):
        a, b, c = faces[slot, 0], faces[slot, 1], faces[slot, 2]
        if faces[slot, _STATE] != _FREE and min(a, b, c) != BELOW:
            area = turn(xyz, a, b, c, roof.partials)
            if area > 0:
                faces[count, 0], faces[count, 1], faces[count, 2], roof.planes[count, 0] = a, b, c, area
                count += 1
    return count
