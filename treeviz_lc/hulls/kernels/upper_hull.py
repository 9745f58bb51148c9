"""The upper hull of lifted points in one orthant, as triangles.

This is the incremental hull algorithm with conflict lists. The *solid* is everything under the hull so far, down to
minus infinity, so its faces are triangles on top and vertical walls round the rim. A point *sees* a face if it is
strictly outside that face's plane, and each point not yet added *waits* at one face that it sees. To add a point,
remove the faces that it sees, and join it to each side of the hole's edge, the *horizon*. The points that waited at
the removed faces are *orphans*: each moves to a new face that it sees, or is inside the solid and is forgotten.

With exact predicates this needs no general position, which Qhull does, and a call costs microseconds.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from treeviz_lc._jit import inline_kernel, kernel
from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.idioms import new_ints, plain_int, unsigned
from treeviz_lc.hulls.kernels.predicates import N_PARTIALS, ROUNDING, is_above, turn
from treeviz_lc.hulls.kernels.sites import X, Y, Z
from treeviz_lc.space.petersen import N_ORTHANTS

#: The corner at minus infinity. A face that has it is a wall. As an index, it is the extra last row of `Solid.links`.
_BELOW = -1
#: No point, or no face.
_NONE = -1
#: The three corners of a triangle, anticlockwise from outside. They are columns of `Triangles.node` and `Solid.faces`.
A, B, C = range(3)
# The other columns of `Solid.faces`: the face across each side, the first point waiting, and whether the row is a face.
_ACROSS_AB, _ACROSS_BC, _ACROSS_CA, _FIRST_WAITING, _IN_USE = range(3, 8)
# The columns of `Solid.planes` after the outward normal's X, Y and Z: normal·corner, and a bound on rounding error.
_OFFSET, _DOUBT = 3, 4
# The columns of `Solid.links`: the face at which a point waits, the next point that waits there, and the new face
# on the side of the horizon that starts at this point.
_WAITS_AT, _NEXT_WAITING, _NEW_FACE = range(3)
# The columns of `Solid.horizon`: a side's two ends, and the face beyond it, which stays.
_START, _END, _BEYOND = range(3)
#: The first solid is three walls and a top, in this many rows of `Solid.faces`. The top is the last.
_FIRST_FACES = 4
_GOLDEN_SECTION = 0.618

_Corners: TypeAlias = tuple[int, int, int]
#: The largest |x|, |y| and |z| among the points.
_Extent: TypeAlias = tuple[float, float, float]


class Triangles(NamedTuple):
    """The tent's facets, orthant by orthant."""

    node: Ints  # (capacity, 3) the node at each corner
    xy: Floats  # (capacity, 3, 2)
    double_area: Floats  # (capacity,)
    starts: Ints  # (16,) where each orthant's triangles begin; the last entry counts them all


class Solid(NamedTuple):
    """Work space for one upper hull. A *slot* is a row of `faces` and `planes`."""

    xyz: Floats  # (capacity, 3) the points
    node: Ints  # (capacity,) each point's node
    links: Ints  # (capacity + 1, 3) by point
    faces: Ints  # (slots, 8)
    planes: Floats  # (slots, 5)
    spare: Ints  # (slots,) a stack of the slots that are not in use
    horizon: Ints  # (capacity + 1, 3)
    orphans: Ints  # (capacity + 1,)
    partials: Floats  # for the exact predicates


def new_triangles(capacity: int) -> Triangles:
    """Make room for `capacity` triangles."""
    return Triangles(new_ints(capacity, 3), np.empty((capacity, 3, 2)), np.empty(capacity), new_ints(N_ORTHANTS + 1))


def new_solid(capacity: int) -> Solid:
    """Make room for hulls of up to `capacity` points. By Euler's formula, each adds at most two faces."""
    n_slots = 2 * capacity + _FIRST_FACES
    return Solid(
        xyz=np.empty((capacity, 3)),
        node=new_ints(capacity),
        links=new_ints(capacity + 1, 3),
        faces=new_ints(n_slots, 8),
        planes=np.empty((n_slots, 5)),
        spare=new_ints(n_slots),
        horizon=new_ints(capacity + 1, 3),
        orphans=new_ints(capacity + 1),
        partials=np.empty(N_PARTIALS),
    )


@inline_kernel
def _below_last(corners: _Corners) -> _Corners:
    """Rotate a face's corners so that, in a wall, _BELOW is the last."""
    a, b, c = corners
    return (b, c, a) if a == _BELOW else (c, a, b) if b == _BELOW else (a, b, c)


@inline_kernel
def _set_face(solid: Solid, slot: int, corners: _Corners, extent: _Extent) -> None:
    """Put a face and its plane in `slot`. The caller links it to its neighbours."""
    face = solid.faces[unsigned(slot)]
    face[A], face[B], face[C] = corners
    face[_FIRST_WAITING] = _NONE
    face[_IN_USE] = True

    # The normal is the cross product of the sides u and v. A wall's v points straight down.
    a, b, c = _below_last(corners)
    p, q = solid.xyz[unsigned(a)], solid.xyz[unsigned(b)]
    ux, uy, uz = q[X] - p[X], q[Y] - p[Y], q[Z] - p[Z]
    vx, vy, vz = 0.0, 0.0, -1.0
    if c != _BELOW:
        r = solid.xyz[unsigned(c)]
        vx, vy, vz = r[X] - p[X], r[Y] - p[Y], r[Z] - p[Z]
    nx, ny, nz = uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx
    plane = solid.planes[unsigned(slot)]
    plane[X], plane[Y], plane[Z] = nx, ny, nz
    plane[_OFFSET] = nx * p[X] + ny * p[Y] + nz * p[Z]
    doubt = (4 * ROUNDING) * (
        (abs(uy * vz) + abs(uz * vy)) * extent[X]
        + (abs(uz * vx) + abs(ux * vz)) * extent[Y]
        + (abs(ux * vy) + abs(uy * vx)) * extent[Z]
    )
    # Many knots lie in the plane of a wall along an axis. There the sum in `_sees` has one term, so its sign is exact.
    is_along_axis = (c == _BELOW) & ((p[X] == 0) & (q[X] == 0) | (p[Y] == 0) & (q[Y] == 0))
    plane[_DOUBT] = -1.0 if is_along_axis else doubt


@kernel
def _sees_exactly(xyz: Floats, corners: _Corners, point: int, partials: Floats) -> bool:
    """Decide `_sees` in exact arithmetic."""
    a, b, c = _below_last(corners)
    for column in (X, Y):  # the commonest tie, and a cheap one: all are knots of one axis
        if xyz[a, column] == xyz[b, column] == xyz[point, column] == xyz[a if c == _BELOW else c, column]:
            return False
    return turn(xyz, a, b, point, partials) > 0 if c == _BELOW else is_above(xyz, (a, b, c), point, partials)


@inline_kernel
def _sees(solid: Solid, slot: int, point: int) -> bool:
    """Say whether row `point` of ``solid.xyz`` is strictly outside the face in `slot`."""
    plane = solid.planes[unsigned(slot)]
    p = solid.xyz[unsigned(point)]
    outside_by = plane[X] * p[X] + plane[Y] * p[Y] + plane[Z] * p[Z] - plane[_OFFSET]
    if abs(outside_by) > plane[_DOUBT]:
        return outside_by > 0
    face = solid.faces[slot]
    return _sees_exactly(solid.xyz, (face[A], face[B], face[C]), point, solid.partials)


@inline_kernel
def _wait_at(solid: Solid, point: int, first: int, last: int) -> None:
    """Make a point wait at the first that it sees of the new faces, whose slots are ``spare[first:last]``."""
    link = solid.links[unsigned(point)]
    link[_WAITS_AT] = _NONE
    for i in range(first, last):
        slot = solid.spare[unsigned(i)]
        if _sees(solid, slot, point):
            face = solid.faces[unsigned(slot)]
            link[_WAITS_AT] = slot
            link[_NEXT_WAITING] = face[_FIRST_WAITING]
            face[_FIRST_WAITING] = point
            return


@inline_kernel
def _open_hole(solid: Solid, point: int, n_spare: int) -> tuple[int, int, int]:
    """Remove the faces that a point sees. Return the numbers of spare slots, of the horizon's sides and of orphans.

    Those faces are connected, so the search spreads from the one at which the point waits. A removed face
    goes on the stack of spare slots, whose top therefore serves as the search's queue.
    """
    faces, links, spare = solid.faces, solid.links, solid.spare
    visited = n_spare
    spare[n_spare] = links[point, _WAITS_AT]
    faces[spare[n_spare], _IN_USE] = False
    n_spare += 1
    n_sides = n_orphans = 0
    while visited < n_spare:
        face = faces[unsigned(spare[unsigned(visited)])]
        visited += 1
        for corner in range(3):
            beyond = face[_ACROSS_AB + corner]  # across the side that starts at this corner
            if not faces[unsigned(beyond), _IN_USE]:
                continue
            if _sees(solid, beyond, point):
                faces[unsigned(beyond), _IN_USE] = False
                spare[unsigned(n_spare)] = beyond
                n_spare += 1
            else:
                side = solid.horizon[unsigned(n_sides)]
                side[_START] = face[corner]
                side[_END] = face[A if corner == C else corner + 1]
                side[_BEYOND] = beyond
                n_sides += 1
        waiting = face[_FIRST_WAITING]
        while waiting != _NONE:
            solid.orphans[unsigned(n_orphans)] = waiting
            n_orphans += waiting != point
            waiting = links[unsigned(waiting), _NEXT_WAITING]
    return n_spare, n_sides, n_orphans


@kernel
def _add_point(solid: Solid, point: int, n_spare: int, extent: _Extent) -> int:
    """Replace the faces that a point sees by a fan from it to their horizon. Return the new number of spare slots."""
    faces, links, horizon = solid.faces, solid.links, solid.horizon
    n_spare, n_sides, n_orphans = _open_hole(solid, point, n_spare)
    first = n_spare - n_sides
    for i in range(n_sides):
        slot = solid.spare[unsigned(first + i)]
        start, end = horizon[i, _START], horizon[i, _END]
        _set_face(solid, slot, (start, end, point), extent)
        links[start, _NEW_FACE] = slot
        faces[unsigned(slot), _ACROSS_AB] = horizon[i, _BEYOND]
        # The face beyond runs along the same side the other way, so there the side starts at `end`.
        beyond = faces[unsigned(horizon[i, _BEYOND])]
        beyond[_ACROSS_BC if beyond[B] == end else _ACROSS_CA if beyond[C] == end else _ACROSS_AB] = slot
    for i in range(n_sides):
        slot = solid.spare[unsigned(first + i)]
        following = links[horizon[i, _END], _NEW_FACE]
        faces[unsigned(slot), _ACROSS_BC] = following
        faces[unsigned(following), _ACROSS_CA] = slot
    for i in range(n_orphans):
        _wait_at(solid, solid.orphans[i], first, n_spare)
    return first


@kernel
def _first_triangle(solid: Solid, n_points: int) -> _Corners:
    """Pick a large anticlockwise triangle. Its last corner is _NONE if the points are collinear."""
    xyz = solid.xyz
    a = b = plain_int(0)
    longest = 0.0
    for i in range(n_points):
        apart = abs(xyz[i, X] - xyz[a, X]) + abs(xyz[i, Y] - xyz[a, Y])
        if apart > longest:
            b = i
            longest = apart
    c = _NONE
    largest = 0.0
    for i in range(1, n_points):
        area = 0.0 if i == b else turn(xyz, a, b, i, solid.partials)
        if abs(area) > abs(largest):
            c = i
            largest = area
    return (a, c, b) if largest < 0 else (a, b, c)


@kernel
def build_solid(solid: Solid, n_points: int) -> int:
    """Find the faces over the first `n_points` rows of ``solid.xyz``.

    Returns how many slots may hold one, which is 0 for collinear points.
    """
    xyz, faces = solid.xyz, solid.faces
    top = _first_triangle(solid, n_points)
    if top[C] == _NONE:
        return 0
    extent = (0.0, 0.0, 0.0)
    for i in range(n_points):
        extent = (max(extent[X], abs(xyz[i, X])), max(extent[Y], abs(xyz[i, Y])), max(extent[Z], abs(xyz[i, Z])))
    n_slots = 2 * n_points + _FIRST_FACES
    for slot in range(n_slots):
        solid.spare[slot] = n_slots - 1 - slot
        faces[slot, _IN_USE] = False

    # Slot k gets the wall under the side that starts at corner k.
    top_slot = _FIRST_FACES - 1
    for slot in range(_FIRST_FACES):
        following, previous = (slot + 1) % 3, (slot + 2) % 3
        wall = (top[following], top[slot % 3], plain_int(_BELOW))
        _set_face(solid, slot, top if slot == top_slot else wall, extent)
        around = (A, B, C) if slot == top_slot else (top_slot, previous, following)
        faces[slot, _ACROSS_AB], faces[slot, _ACROSS_BC], faces[slot, _ACROSS_CA] = around
    n_spare = n_slots - _FIRST_FACES
    for i in range(n_points):
        is_added = i == top[A] or i == top[B] or i == top[C]
        _wait_at(solid, i, n_slots if is_added else n_spare, n_slots)

    # The points come sorted by angle, which is the slow order. This stride visits each once, well scattered.
    stride = int(_GOLDEN_SECTION * n_points)
    while math.gcd(stride, n_points) != 1:
        stride += 1
    point = 0
    for _ in range(n_points):
        point += stride if point + stride < n_points else stride - n_points
        if solid.links[point, _WAITS_AT] != _NONE:
            n_spare = _add_point(solid, point, n_spare, extent)
    return n_slots


@kernel
def copy_top(solid: Solid, n_slots: int, triangles: Triangles, count: int) -> int:
    """Append the faces that are not vertical to the `count` rows of `triangles`, and return the new count."""
    for slot in range(n_slots):
        face = solid.faces[slot]
        if not face[_IN_USE] or min(face[A], face[B], face[C]) == _BELOW:
            continue
        double_area = turn(solid.xyz, face[A], face[B], face[C], solid.partials)
        if double_area > 0:
            for corner in range(3):
                triangles.node[count, corner] = solid.node[face[corner]]
                triangles.xy[count, corner, X] = solid.xyz[face[corner], X]
                triangles.xy[count, corner, Y] = solid.xyz[face[corner], Y]
            triangles.double_area[count] = double_area
            count += 1
    return count
