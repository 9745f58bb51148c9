"""T4's compiled geometry: the angle between two trees, and distances (the paper's section 2.2)."""

import math

from treeviz_lc._jit import kernel
from treeviz_lc._types import Floats, Ints
from treeviz_lc.space.petersen import FAR, NEAR, RELATION, UNFOLDING

#: Angles this close to π count as π, so that rounding cannot decide whether a path meets the origin.
STRAIGHT = 1e-13


@kernel
def unfold(home: int, x: float, y: float, other: int, u: float, v: float) -> tuple[bool, float, float]:
    """Lay the point (u, v) of orthant `other` in the plane of the point (x, y) of orthant `home`.

    Returns whether the two are at an angle of π or more, which makes their geodesic a cone path,
    and then the second point's coordinates in that plane.
    """
    flat_u = u * UNFOLDING[home, other, 0, 0] + v * UNFOLDING[home, other, 1, 0]
    flat_v = u * UNFOLDING[home, other, 0, 1] + v * UNFOLDING[home, other, 1, 1]
    relation = RELATION[home, other]
    if relation == FAR:
        return True, flat_u, flat_v
    turn = x * flat_v - y * flat_u  # positive if the short way round is anticlockwise
    slack = STRAIGHT * (abs(x * flat_v) + abs(y * flat_u))
    if relation == NEAR:
        return abs(turn) <= slack and x * flat_u + y * flat_v < 0, flat_u, flat_v
    # The strip leads one way round. If the short way is the other, the angle through the strip is past π.
    return relation * turn <= slack, flat_u, flat_v


@kernel
def fill_distances(
    cells: Ints,
    coords: Floats,
    radii: Floats,
    other_cells: Ints,
    other_coords: Floats,
    other_radii: Floats,
    out: Floats,
) -> None:
    """Write the distances from n trees to m others into `out`, shape (n, m)."""
    for i in range(len(cells)):
        x, y = coords[i, 0], coords[i, 1]
        for j in range(len(other_cells)):
            is_cone, u, v = unfold(cells[i], x, y, other_cells[j], other_coords[j, 0], other_coords[j, 1])
            out[i, j] = radii[i] + other_radii[j] if is_cone else math.sqrt((x - u) ** 2 + (y - v) ** 2)
