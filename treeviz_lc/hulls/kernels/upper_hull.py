"""The upper hull of lifted points in one orthant, as triangles.

This is the incremental hull algorithm. The *solid* is everything under the hull so far, down to minus infinity, so its
faces are triangles on top and vertical walls round the rim. A point *sees* a face if it is strictly outside that
face's plane. To add a point, walk over the top towards it, from where the last point was. If the walk ends over the
point, that is inside the solid and is forgotten. If it meets a face that the point sees, remove all such faces, and
join the point to each side of the hole's edge, the *horizon*.

With exact predicates this needs no general position, which Qhull does, and a call costs microseconds.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from treeviz_lc._jit import inline_kernel, kernel
from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.idioms import new_ints, plain_int, unsigned
from treeviz_lc.hulls.kernels.predicates import N_PARTIALS, ROUNDING, is_above, turn
from treeviz_lc.hulls.kernels.sites import X, Y, Z
from treeviz_lc.space.petersen import N_ORTHANTS

#: The corner at minus infinity. A face that has it is a wall. As an index, it is the extra last row of `Solid.fan`.
_BELOW = -1
_NO_POINT = -1
#: The three corners of a triangle, anticlockwise from outside. They are columns of `Triangles.node` and `Solid.faces`.
A, B, C = range(3)
# The other columns of `Solid.faces`: the face across each side, and whether the row is a face.
_ACROSS_AB, _ACROSS_BC, _ACROSS_CA, _IN_USE = range(3, 7)
# The columns of `Solid.planes` after the outward normal's X, Y and Z: normal·corner, and a bound on rounding error.
_OFFSET, _DOUBT = 3, 4
# The columns of `Solid.horizon`: a side's two ends, and the face beyond it, which stays.
_START, _END, _BEYOND = range(3)
#: The first solid is three walls and a top, in this many rows of `Solid.faces`. The top is the last.
_FIRST_FACES = 4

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
    faces: Ints  # (slots, 7)
    planes: Floats  # (slots, 5)
    spare: Ints  # (slots,) a stack of the slots that are not in use
    horizon: Ints  # (capacity + 1, 3)
    fan: Ints  # (capacity + 1,) by point, the new face on the side of the horizon that starts there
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
        faces=new_ints(n_slots, 7),
        planes=np.empty((n_slots, 5)),
        spare=new_ints(n_slots),
        horizon=new_ints(capacity + 1, 3),
        fan=new_ints(capacity + 1),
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
    plane[_DOUBT] = doubt
    # No point is beyond an axis, but many knots lie on one. This spares them the exact test against a face along it.
    if (p[X] == 0) & (ux == 0) & (vx == 0) | (p[Y] == 0) & (uy == 0) & (vy == 0):
        plane[_OFFSET] = np.inf


@kernel
def _sees_exactly(xyz: Floats, corners: _Corners, point: int, partials: Floats) -> bool:
    """Decide `_sees` in exact arithmetic."""
    a, b, c = _below_last(corners)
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
def _walk(solid: Solid, slot: int, point: int) -> tuple[int, bool]:
    """From a face with area, go on across any side that `point` is beyond. Give the last face, and if it is seen."""
    for _ in range(len(solid.faces)):  # on a concave surface, no face comes twice
        if _sees(solid, slot, point):
            return slot, True
        face = solid.faces[unsigned(slot)]
        if turn(solid.xyz, face[A], face[B], point, solid.partials) < 0:
            slot = face[_ACROSS_AB]
        elif turn(solid.xyz, face[B], face[C], point, solid.partials) < 0:
            slot = face[_ACROSS_BC]
        elif turn(solid.xyz, face[C], face[A], point, solid.partials) < 0:
            slot = face[_ACROSS_CA]
        else:
            break
    return slot, False


@inline_kernel
def _double_area(solid: Solid, slot: int) -> float:
    """Give twice the area of a face's shadow, which is 0 if the face is vertical."""
    face = solid.faces[unsigned(slot)]
    if min(face[A], face[B], face[C]) == _BELOW:
        return 0.0
    return turn(solid.xyz, face[A], face[B], face[C], solid.partials)


@inline_kernel
def _open_hole(solid: Solid, point: int, seen: int, n_spare: int) -> tuple[int, int]:
    """Remove the faces that a point sees. Return the numbers of spare slots and of the horizon's sides.

    Those faces are connected, so the search spreads from the one in the slot `seen`. A removed face
    goes on the stack of spare slots, whose top therefore serves as the search's queue.
    """
    faces, spare = solid.faces, solid.spare
    visited = n_spare
    spare[n_spare] = seen
    faces[seen, _IN_USE] = False
    n_spare += 1
    n_sides = 0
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
    return n_spare, n_sides


@inline_kernel
def _add_point(solid: Solid, point: int, seen: int, n_spare: int, extent: _Extent) -> tuple[int, int]:
    """Replace the faces that a point sees by a fan from it to their horizon.

    Returns the new number of spare slots, and the slot of a new face that has area.
    """
    faces, fan, horizon = solid.faces, solid.fan, solid.horizon
    n_spare, n_sides = _open_hole(solid, point, seen, n_spare)
    first = n_spare - n_sides
    for i in range(n_sides):
        slot = solid.spare[unsigned(first + i)]
        start, end = horizon[i, _START], horizon[i, _END]
        _set_face(solid, slot, (start, end, point), extent)
        fan[start] = slot
        faces[unsigned(slot), _ACROSS_AB] = horizon[i, _BEYOND]
        # The face beyond runs along the same side the other way, so there the side starts at `end`.
        beyond = faces[unsigned(horizon[i, _BEYOND])]
        beyond[_ACROSS_BC if beyond[B] == end else _ACROSS_CA if beyond[C] == end else _ACROSS_AB] = slot
    for i in range(n_sides):
        slot = solid.spare[unsigned(first + i)]
        following = fan[horizon[i, _END]]
        faces[unsigned(slot), _ACROSS_BC] = following
        faces[unsigned(following), _ACROSS_CA] = slot
    for i in range(n_sides):
        slot = solid.spare[unsigned(first + i)]
        if _double_area(solid, slot) > 0:
            break
    return first, slot


@kernel
def _first_triangle(solid: Solid, n_points: int) -> _Corners:
    """Pick a large anticlockwise triangle from row 0. Its last corner is _NO_POINT if the points are collinear."""
    xyz = solid.xyz
    a = b = plain_int(0)
    longest = 0.0
    for i in range(n_points):
        apart = abs(xyz[i, X] - xyz[a, X]) + abs(xyz[i, Y] - xyz[a, Y])
        if apart > longest:
            b = i
            longest = apart
    c = _NO_POINT
    largest = 0.0
    for i in range(1, n_points):
        area = 0.0 if i == b else turn(xyz, a, b, i, solid.partials)
        if abs(area) > abs(largest):
            c = i
            largest = area
    return (a, c, b) if largest < 0 else (a, b, c)


@kernel
def build_solid(solid: Solid, n_points: int) -> int:
    """Find the faces over the first `n_points` rows of ``solid.xyz``. It is quickest if each is near the last.

    Returns how many slots may hold one, which is 0 for collinear points.
    """
    xyz, faces = solid.xyz, solid.faces
    top = _first_triangle(solid, n_points)
    if top[C] == _NO_POINT:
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

    # Every 2^k-th point goes in first, then those halfway between them, and so on. That keeps the holes small.
    stride = 1
    while 2 * stride < n_points:
        stride *= 2
    slot = plain_int(top_slot)
    while stride:
        for point in range(stride, n_points, 2 * stride):
            if point != top[B] and point != top[C]:
                slot, is_seen = _walk(solid, slot, point)
                if is_seen:
                    n_spare, slot = _add_point(solid, point, slot, n_spare, extent)
        stride //= 2
    return n_slots


@kernel
def copy_top(solid: Solid, n_slots: int, triangles: Triangles, count: int) -> int:
    """Append the faces that are not vertical to the `count` rows of `triangles`, and return the new count."""
    for slot in range(n_slots):
        face = solid.faces[slot]
        double_area = _double_area(solid, slot) if face[_IN_USE] else 0.0
        if double_area > 0:
            for corner in range(3):
                point, row = unsigned(face[corner]), unsigned(count)
                triangles.node[row, corner] = solid.node[point]
                triangles.xy[row, corner, X] = solid.xyz[point, X]
                triangles.xy[row, corner, Y] = solid.xyz[point, Y]
            triangles.double_area[count] = double_area
            count += 1
    return count
