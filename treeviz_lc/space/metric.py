"""Distances and geodesics (the paper's section 2.2).

A geodesic is a straight line over at most three quadrants laid flat, or else a cone path through the origin.
"""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from treeviz_lc._jit import kernel
from treeviz_lc._types import Bools, Floats, Ints
from treeviz_lc.space import checks
from treeviz_lc.space.petersen import FAR, NEAR, ORTHANT_OF, ORTHANTS, RELATION, UNFOLDING
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import as_points

#: Angles this close to π count as π, so that rounding cannot decide whether a path meets the origin.
STRAIGHT = 1e-13


@kernel
def unfold(home: int, x: float, y: float, other: int, u: float, v: float) -> tuple[bool, float, float]:
    """Say whether two points are at an angle of π or more, and put the second in the plane of the first."""
    flat_u = u * UNFOLDING[home, other, 0, 0] + v * UNFOLDING[home, other, 1, 0]
    flat_v = u * UNFOLDING[home, other, 0, 1] + v * UNFOLDING[home, other, 1, 1]
    relation = RELATION[home, other]
    if relation == FAR:
        return True, flat_u, flat_v
    turn, slack = x * flat_v - y * flat_u, STRAIGHT * (abs(x * flat_v) + abs(y * flat_u))
    if relation == NEAR:
        return abs(turn) <= slack and x * flat_u + y * flat_v < 0, flat_u, flat_v
    return relation * turn <= slack, flat_u, flat_v


@kernel
def _fill_distances(cells: Ints, table: Floats, other_cells: Ints, other_table: Floats, out: Floats) -> None:
    for i in range(len(cells)):
        x, y, radius = table[i, 0], table[i, 1], table[i, 2]
        for j in range(len(other_cells)):
            cone, u, v = unfold(cells[i], x, y, other_cells[j], other_table[j, 0], other_table[j, 1])
            out[i, j] = radius + other_table[j, 2] if cone else math.sqrt((x - u) ** 2 + (y - v) ** 2)


def distance(points: Points, others: Points | None = None) -> Floats:
    """Measure the geodesic between every pair of trees.

    Parameters
    ----------
    points, others : T3Points or T4Points
        Samples of n and m trees in one space. `others` defaults to `points`.

    Returns
    -------
    ndarray, shape (n, m)

    Examples
    --------
    >>> p = tv.T4Points([[0, 1], [1, 2]], [[1, 1], [1, 1]])
    >>> tv.distance(p, p).tolist()
    [[0.0, 2.0], [2.0, 0.0]]
    """
    points = as_points(points)
    others = points if others is None else as_points(others, points)
    if points._dimension == 1:
        sign = np.where(points._cells[:, None] == others._cells, -1.0, 1.0)
        return np.abs(points._coords + sign * others._coords.T)
    out = np.empty((len(points), len(others)))
    table, other_table = (np.column_stack([sample._coords, sample._radii]) for sample in (points, others))
    _fill_distances(points._cells, table, others._cells, other_table, out)
    return out


def cone_paths(points: Points, others: Points) -> Bools:
    """Say for every pair of T4 points whether its geodesic meets the origin, shape (n, m)."""
    cells = (points._cells[:, None], others._cells)
    relation, (x, y) = RELATION[cells], points._coords.T[:, :, None]
    u, v = np.einsum("mj,nmjk->knm", others._coords, UNFOLDING[cells])
    turn, slack = x * v - y * u, STRAIGHT * (abs(x * v) + abs(y * u))
    opposed = np.where(relation == NEAR, (abs(turn) <= slack) & (x * u + y * v < 0), relation * turn <= slack)
    return np.asarray(opposed | (relation == FAR) | (points._radii[:, None] == 0) | (others._radii == 0))


def row_blocks(n_rows: int, n_columns: int) -> list[slice]:
    """Cut the rows of a distance matrix into blocks small enough to hold at once."""
    step = max(1, 2**19 // max(n_columns, 1))
    return [slice(start, start + step) for start in range(0, n_rows, step)]


def nearest(points: Points, others: Points) -> Ints:
    """Give the row of `others` that is nearest to each point."""
    blocks = row_blocks(max(len(points), 1), len(others))
    return np.concatenate([distance(points[block], others).argmin(axis=1) for block in blocks])


class Geodesic:
    """The shortest path between two trees; `geodesic` makes one.

    Call it with t in [0, 1], a number or shape (k,), for the trees that share of the way along.

    Attributes
    ----------
    length : float
    is_cone_path : bool
        Whether the path meets the origin, at an end or on the way.

    Examples
    --------
    >>> p = tv.T3Points([0, 1], [1.0, 3.0])
    >>> tv.geodesic(p[0], p[1])(0.5)
    <T3Points: ((A,C):1.0,B);>
    """

    def __init__(self, start: Points, end: Points) -> None:
        self._start, self._end = start, end
        home, other = int(start._cells[0]), int(end._cells[0])
        radius, other_radius = float(start._radii[0]), float(end._radii[0])
        first, last = start._coords[0], end._coords[0]
        if start._dimension == 1:
            cone, flat = home != other, last
        else:
            cone, flat = cone_paths(start, end)[0, 0], last @ UNFOLDING[home, other]
        self.is_cone_path = bool(cone or radius == 0 or other_radius == 0)
        self.length = radius + other_radius if self.is_cone_path else float(np.hypot.reduce(flat - first))

        # Straight pieces: (t at its start, t at its end, cell, coordinates at its start, at its end).
        self._pieces: list[tuple[float, float, int, Floats, Floats]]
        if self.is_cone_path:
            turn = radius / self.length if self.length else 1.0
            self._pieces = [(0.0, turn, home, first, 0 * first), (turn, 1.0, other, 0 * last, last)]
        elif home == other:
            self._pieces = [(0.0, 1.0, home, first, last)]
        else:
            self._pieces = _cross_axes(home, first, other, last, flat)
        self._pieces = [piece for piece in self._pieces if piece[1] > piece[0]]

    def __call__(self, t: ArrayLike) -> Points:
        times = checks.as_numbers(np.atleast_1d(t), "t")
        checks.refuse_rows(~((times >= 0) & (times <= 1)), times, "t = {} is not between 0 and 1")
        begin, finish, cells, first, last = map(np.array, zip(*self._pieces, strict=True))
        piece = np.minimum(np.searchsorted(finish, times), len(finish) - 1)
        share = ((times - begin[piece]) / (finish - begin)[piece])[:, None]
        cells, coords = cells[piece], (1 - share) * first[piece] + share * last[piece]
        for time, end in ((0, self._start), (1, self._end)):
            cells[times == time], coords[times == time] = end._cells[0], end._coords[0]
        return self._start._like(cells, coords)

    def __repr__(self) -> str:
        return f"<Geodesic: length {self.length:.6g}{', a cone path' if self.is_cone_path else ''}>"


def _cross_axes(
    home: int, first: Floats, other: int, last: Floats, flat: Floats
) -> list[tuple[float, float, int, Floats, Floats]]:
    """Cut the straight line from `first` to `flat` where it crosses an axis."""
    route = [home, other]
    if RELATION[home, other] != NEAR:
        route.insert(1, int(ORTHANT_OF[np.ix_(ORTHANTS[home], ORTHANTS[other])].max()))
    pieces, time, entry = [], 0.0, first
    for cell, following in pairwise(route):
        here, there = (UNFOLDING[home, cell] @ end for end in (first, flat))
        (axis,) = np.intersect1d(ORTHANTS[cell], ORTHANTS[following])
        along = int(ORTHANTS[cell, 1] == axis)
        drop = here[1 - along] - there[1 - along]
        crossing = min(max(float(here[1 - along] / drop), time), 1.0) if drop > 0 else time
        length = max((1 - crossing) * here[along] + crossing * there[along], 0.0)
        pieces.append((time, crossing, cell, entry, (ORTHANTS[cell] == axis) * length))
        time, entry = crossing, (ORTHANTS[following] == axis) * length
    return [*pieces, (time, 1.0, other, entry, last)]


def as_one_tree(value: Points, name: str, like: Points | None = None) -> Points:
    """Check an argument that must be a sample of one."""
    tree = as_points(value, like)
    if len(tree) != 1:
        raise ValueError(f"{name} must be one tree, such as p[0], not a sample of {len(tree)}")
    return tree


def geodesic(start: Points, end: Points) -> Geodesic:
    """Find the shortest path between two trees.

    Parameters
    ----------
    start, end : T3Points or T4Points
        One tree each.

    Returns
    -------
    Geodesic

    Examples
    --------
    >>> p = tv.T4Points([[0, 1], [1, 2]], [[1, 1], [1, 1]])
    >>> path = tv.geodesic(p[0], p[1])
    >>> path.length, path.is_cone_path, path(0.5)
    (2.0, False, <T4Points: ((A,B,C):1.0,D);>)
    """
    start = as_one_tree(start, "start")
    return Geodesic(start, as_one_tree(end, "end", start))
