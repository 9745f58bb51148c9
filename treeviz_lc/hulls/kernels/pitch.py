"""Pitch the T4 tent: the least concave function over given heights (the paper's h̄_y, section 4.2).

Axis steps and origin steps alternate until no knot moves. Each orthant is then an ordinary upper hull.
"""

from treeviz_lc._jit import kernel
from treeviz_lc._types import Floats
from treeviz_lc.hulls.kernels.chains import build_chain, insert, node_over_origin, open_book, raised
from treeviz_lc.hulls.kernels.layout import FIRST_AXIS_GROUP, NO_NODE, ORIGIN_GROUP, Chains, Frame, Mesh, Rays, Tape, Work
from treeviz_lc.hulls.kernels.origin import cone_path_above
from treeviz_lc.hulls.kernels.roof import Roof, build_roof
from treeviz_lc.space.petersen import N_AXES, N_ORTHANTS, ORTHANTS

_MAX_SWEEPS = 2000


@kernel
def _raise_origin(chains: Chains, tape: Tape, node: int, tolerance: float) -> bool:
    first_time = tape.origin[0] == NO_NODE
    if node == NO_NODE or (not first_time and tape.height[node] <= raised(tape.height[tape.origin[0]], tolerance)):
        return False
    tape.origin[0] = node
    for axis in range(N_AXES):
        insert(chains, tape, axis, 0.0, node)
        chains.stale[axis] |= first_time
    return True


@kernel
def start_tent(frame: Frame, heights: Floats) -> float:
    """Clear the tape, and put the samples that lie on an axis on its chain. Returns a level under them all."""
    sites, chains, tape = frame
    lowest = 0.0
    for i in range(len(heights)):
        tape.height[i] = heights[i]
        lowest = min(lowest, heights[i])
    tape.size[0], tape.origin[0] = len(heights), NO_NODE
    for axis in range(N_AXES):
        chains.size[axis], chains.stale[axis] = 0, 1
        for i in range(sites.starts[FIRST_AXIS_GROUP + axis], sites.starts[FIRST_AXIS_GROUP + axis + 1]):
            insert(chains, tape, axis, sites.xy[i, 0], i)
    for i in range(sites.starts[ORIGIN_GROUP], sites.starts[ORIGIN_GROUP + 1]):
        _raise_origin(chains, tape, i, 0.0)
    return 2 * lowest - 1


@kernel
def lift_origin(frame: Frame, rays: Rays, floor: float, tolerance: float) -> None:
    """Raise the origin to the highest cone path between the orthants' present hulls."""
    sites, chains, tape = frame
    while True:
        level = floor if tape.origin[0] == NO_NODE else raised(tape.height[tape.origin[0]], tolerance)
        if not _raise_origin(chains, tape, cone_path_above(sites, chains, tape, rays, level), tolerance):
            return


@kernel
def _find_knots(work: Work, floor: float, tolerance: float) -> None:
    tape, chains = work.frame.tape, work.frame.chains
    for _ in range(_MAX_SWEEPS):
        for axis in range(N_AXES):
            if chains.stale[axis]:
                chains.stale[axis] = 0
                counts = open_book(work.pages, chains, tape.height, work.book, axis)
                build_chain(work.book, counts, chains, tape, axis, tolerance)
                _raise_origin(chains, tape, node_over_origin(chains, tape, axis), tolerance)
        lift_origin(work.frame, work.rays, floor, tolerance)
        stale = 0
        for axis in range(N_AXES):
            stale += chains.stale[axis]
        if stale == 0:
            return


@kernel
def _gather_corners(frame: Frame, roof: Roof, orthant: int) -> int:
    """Copy the origin, an orthant's knots and its samples to the roof."""
    sites, chains, tape = frame
    xyz, nodes, count = roof.xyz, roof.node, 0
    if tape.origin[0] != NO_NODE:
        xyz[0, 0], xyz[0, 1], nodes[0] = 0.0, 0.0, tape.origin[0]
        count = 1
    for side in range(2):
        axis = ORTHANTS[orthant, side]
        for i in range(chains.size[axis]):
            if chains.along[axis, i] > 0:
                xyz[count, side], xyz[count, 1 - side], nodes[count] = chains.along[axis, i], 0.0, chains.node[axis, i]
                count += 1
    for i in range(sites.starts[orthant], sites.starts[orthant + 1]):
        xyz[count, 0], xyz[count, 1], nodes[count] = sites.xy[i, 0], sites.xy[i, 1], i
        count += 1
    for i in range(count):
        xyz[i, 2] = tape.height[nodes[i]]
    return count


@kernel
def cover(frame: Frame, roof: Roof, mesh: Mesh) -> None:
    """Triangulate each orthant's upper hull over its present knots."""
    total = mesh.starts[0] = 0
    for orthant in range(N_ORTHANTS):
        for face in range(build_roof(roof, _gather_corners(frame, roof, orthant))):
            for corner in range(3):
                row = roof.faces[face, corner]
                mesh.node[total, corner] = roof.node[row]
                mesh.xy[total, corner, 0], mesh.xy[total, corner, 1] = roof.xyz[row, 0], roof.xyz[row, 1]
            mesh.double_area[total] = roof.planes[face, 0]
            total += 1
        mesh.starts[orthant + 1] = total


def pitch(work: Work, heights: Floats, tolerance: float) -> None:
    """Fill the tape, the chains and the mesh of `work` with the tent over `heights`."""
    _find_knots(work, start_tent(work.frame, heights), tolerance)
    cover(work.frame, work.roof, work.mesh)
