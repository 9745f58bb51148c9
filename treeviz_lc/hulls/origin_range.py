"""The first stage of a skeleton iteration: how high the hull reaches over the origin.

See the last section of the paper's supplement. The lowest reach is the highest for negated heights.
"""

from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.hulls.crossings import Line
from treeviz_lc.hulls.kernels.layout import NO_NODE, Work, Workbench
from treeviz_lc.hulls.kernels.pitch import lift_origin, start_tent
from treeviz_lc.space.metric import Geodesic, cone_paths, row_blocks
from treeviz_lc.space.petersen import ORTHANTS, STRIP_DIRECTIONS, STRIPS
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import join

_TOLERANCE = 1e-14


class Reach(NamedTuple):
    """A height over the origin, with the ends of the cone path, or the points round the origin, that give it."""

    height: float
    makers: Points


def highest(reaches: list[Reach | None]) -> Reach | None:
    """Pick the highest; among those that differ only by rounding, the first."""
    found = [reach for reach in reaches if reach is not None]
    top = max((reach.height for reach in found), default=0.0)
    return next((reach for reach in found if reach.height >= top - _TOLERANCE), None)


def between_points(points: Points, heights: Floats) -> Reach | None:
    """Find the highest of the cone paths between two of the points, or a point at the origin."""
    radii, reaches = points._radii, []
    for block in row_blocks(len(points), len(points)):
        lengths = radii[block, None] + radii
        levels = (heights[block, None] * radii + radii[block, None] * heights) / np.where(lengths > 0, lengths, 1.0)
        levels = np.where(lengths > 0, levels, heights)
        levels[~cone_paths(points[block], points)] = -np.inf
        row, column = np.unravel_index(levels.argmax(), levels.shape)
        if levels[row, column] > -np.inf:
            reaches.append(Reach(float(levels[row, column]), points[np.unique([block.start + row, column])]))
    return max(reaches, key=lambda reach: reach.height, default=None)


def between_hulls(points: Points, heights: Floats, bench: Workbench) -> Reach | None:
    """Find the highest cone path between any two points of the orthants' hulls."""

    def lift(work: Work) -> Work:
        lift_origin(work.frame, work.rays, start_tent(work.frame, heights), _TOLERANCE)
        return work

    tape = bench.run(lift).frame.tape
    node = int(tape.origin[0])
    if node == NO_NODE:
        return None
    if node < len(points):
        return Reach(float(heights[node]), points[node])
    ends = []
    for end in tape.parents[node]:
        first, second = (points[row] for row in tape.parents[end])
        ends.append(first if first == second else Geodesic(first, second)(tape.share[end, 1]))
    return Reach(float(tape.height[node]), join(ends))


def round_origin(points: Points, lines: list[Line], sign: float) -> Reach | None:
    """Find the highest mean of points that surround the origin in pages laid flat. It covers the paper's LPs."""
    best, rows = -np.inf, None
    for line in lines:
        sides, heights = [np.flatnonzero(side * line.place > 0) for side in (-1, 1)], sign * line.height
        # As for a cone path: join the steepest rise on either side, for as long as that raises the level.
        while all(map(len, sides)):
            level = max(best, heights.min())
            left, right = (side[((heights[side] - level) / abs(line.place[side])).argmax()] for side in sides)
            height = float(np.interp(0.0, line.place[[left, right]], heights[[left, right]]))
            if height <= best:
                break
            best, rows = height, line.pairs[[left, right]]
    return None if rows is None else Reach(best, points[np.unique(rows)])


def by_strip_programs(points: Points, heights: Floats) -> Reach | None:
    """Solve the supplement's 60 linear programs, with the constraint Σλx = 0 that it leaves out.

    They are solved as one: the best mixture of the strips' solutions is the best strip's.
    """
    import cvxpy as cp
    from scipy import sparse

    radii, axes = points._radii, ORTHANTS[points._cells]
    directions = points._coords / np.where(radii > 0, radii, 1.0)[:, None]
    blocks, members = [], []
    for strip in STRIPS:
        # Non-neighbours in a strip share no orthant, so a point on its axes alone lies in it.
        rows = np.flatnonzero((np.isin(axes, strip) | (directions == 0)).all(axis=1) & (radii > 0))
        flat = np.zeros((ORTHANTS.max() + 1, 2))
        flat[list(strip)] = STRIP_DIRECTIONS
        blocks.append(np.einsum("nk,nkd->dn", directions[rows], flat[axes[rows]]))
        members.append(rows)
    rows = np.concatenate(members)
    if len(rows) == 0:
        return None
    # The variables are λ times the radius, so that a point near the origin cannot pass for the origin.
    per_unit = radii[rows].min() / radii[rows]
    pulls = cp.Variable(len(rows), nonneg=True)
    balance = sparse.block_diag(blocks, format="csr") @ pulls == 0
    problem = cp.Problem(cp.Maximize((heights[rows] * per_unit) @ pulls), [balance, per_unit @ pulls == 1])
    precise = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    problem.solve(solver=cp.SCIPY, scipy_options={"method": "highs-ds", **precise})  # type: ignore[no-untyped-call]
    if pulls.value is None:
        return None
    parts = np.maximum(pulls.value, 0.0) * per_unit
    return Reach(float(parts @ heights[rows] / parts.sum()), points[np.unique(rows[parts > 1e-12])])
