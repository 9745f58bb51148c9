"""Lines and polygons of T4, in each orthant's own coordinates, ready for any panel to place."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from contourpy import contour_generator

from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.facets import Facets
from treeviz_lc.space.metric import GeodesicPath
from treeviz_lc.space.petersen import FAR, N_ORTHANTS, NEAR, RELATION, UNFOLDING
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.drawing.scene import segments
from treeviz_lc.widgets.model.results import Sheet

_BREAK = np.full((1, 2), np.nan)


class Paths(NamedTuple):
    """Vertices with their orthants. A row of NaN ends each line."""

    cells: Ints
    xy: Floats


def gather(lines: Iterable[tuple[int, Floats]], *, closed: bool = False) -> Paths:
    """Collect (orthant, vertices) pairs."""
    parts = [(cell, np.concatenate([xy, xy[: int(closed)], _BREAK])) for cell, xy in lines if len(xy)]
    cells = np.repeat([cell for cell, _ in parts], [len(xy) for _, xy in parts]).astype(np.int64)
    return Paths(cells, np.concatenate([_BREAK[:0], *(xy for _, xy in parts)]))


def _rings(groups: Ints, xy: Floats) -> tuple[Ints, Floats]:
    """Make each group of points on a convex curve into a closed polygon."""
    counts = np.maximum(np.bincount(groups), 1)
    x, y = (column - (np.bincount(groups, column) / counts)[groups] for column in xy.T)
    order = np.lexsort((np.arctan2(y, x), groups))
    groups, xy = groups[order], xy[order]
    starts = np.flatnonzero(np.diff(groups, prepend=-1))
    ends = np.repeat(np.append(starts[1:], len(groups)), 2)
    closers = np.stack([xy[starts], xy[starts] * np.nan], axis=1).reshape(-1, 2)
    return np.insert(groups, ends, np.repeat(groups[starts], 2)), np.insert(xy, ends, closers, axis=0)


def _edges(facets: Facets) -> tuple[Ints, Floats, Ints]:
    """Give each edge once: its orthant, its lifted ends, and how many triangles share it."""
    lifted = np.dstack([facets.corners, facets.heights])
    ends, cells = lifted[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2, 3), np.repeat(facets.cell, 3)
    middle = ends[:, 0, :2] + ends[:, 1, :2]
    order = np.lexsort((*middle.T, cells))
    keys = np.column_stack([cells, middle])[order]
    firsts = np.flatnonzero((np.diff(keys, axis=0, prepend=np.nan) != 0).any(axis=1))
    return cells[order[firsts]], ends[order[firsts]], np.diff(firsts, append=len(order))


def level_sets(facets: Facets, levels: Sequence[float]) -> list[Paths]:
    """Outline exactly where a tent is at least each level; -inf gives its support. Each outline is convex."""
    if len(facets.cell) == 0:
        return [gather([]) for _ in levels]
    cells, ends, sharing = _edges(facets)
    above = ends[:, :, 2] >= np.array(levels)[:, None, None]
    level, edge = np.nonzero(above[..., 0] != above[..., 1])
    first, last = ends[edge, 0], ends[edge, 1]
    share = (np.array(levels)[level] - first[:, 2]) / (last[:, 2] - first[:, 2])
    # The rim runs anticlockwise, so its edges' first ends are its corners.
    rim_level, rim = np.nonzero(above[..., 0] & (sharing == 1))
    groups = np.concatenate([level * N_ORTHANTS + cells[edge], rim_level * N_ORTHANTS + cells[rim]])
    if len(groups) == 0:
        return [gather([]) for _ in levels]
    groups, xy = _rings(groups, np.concatenate([first + share[:, None] * (last - first), ends[rim, 0]])[:, :2])
    cuts = np.searchsorted(groups, N_ORTHANTS * np.arange(1, len(levels)))
    return [Paths(*part) for part in zip(np.split(groups % N_ORTHANTS, cuts), np.split(xy, cuts), strict=True)]


def creases(facets: Facets) -> Paths:
    """Give the edges of a tent's triangles."""
    cells, ends, _ = _edges(facets)
    return Paths(np.repeat(cells, 3), segments(ends[:, 0, :2], ends[:, 1, :2]))


def sheet_levels(sheet: Sheet, levels: Sequence[float], *, filled: bool) -> list[Paths]:
    """Contour a smooth density."""
    found: list[list[tuple[int, Floats]]] = [[] for _ in levels]
    for cell, values in enumerate(np.maximum(sheet.values, -1e6)):
        contours = contour_generator(sheet.ticks, sheet.ticks, values, fill_type="OuterOffset", line_type="Separate")
        for lines, level in zip(found, levels, strict=True):
            if level > values.max():
                break
            if filled:
                for xy, offsets in zip(*contours.filled(max(level, -2e6), np.inf), strict=True):
                    lines += [(cell, ring) for ring in np.split(xy, offsets[1:-1])]  # type: ignore[arg-type,index]
            else:
                lines += [(cell, line) for line in contours.lines(level)]  # type: ignore[misc]
    return [gather(lines) for lines in found]


def geodesic_paths(geodesics: Iterable[GeodesicPath]) -> Paths:
    """Give the straight pieces of geodesics."""
    return gather((cell, np.array([first, last])) for path in geodesics for _, _, cell, first, last in path.pieces)


def off_axes(outline: Paths) -> Paths:
    """Drop the sides that run along an axis, where a region only carries on into the next orthant."""
    xy = outline.xy
    along = np.flatnonzero(((xy[1:] == 0) & (xy[:-1] == 0)).any(axis=1)) + 1
    return Paths(np.insert(outline.cells, along, outline.cells[along]), np.insert(xy, along, np.nan, axis=0))


def shadow_of_origin(tree: Sample, far: float) -> Paths:
    """Give the wedges that a tree reaches only through the origin, out to a distance."""
    home, wedges = int(tree.cells[0]), []
    for cell in range(N_ORTHANTS):
        relation, directions = RELATION[home, cell], np.eye(2)
        if relation == NEAR and tree.radii[0] > 0:
            continue
        if relation != FAR and tree.radii[0] > 0:
            flat = UNFOLDING[home, cell]
            turns = relation * (tree.coords[0, 0] * flat[:, 1] - tree.coords[0, 1] * flat[:, 0])
            directions = np.array([directions[turns.argmin()], -flat @ tree.coords[0] / tree.radii[0]])
        wedges.append((cell, np.concatenate([[[0.0, 0.0]], 2 * far * directions])))
    return gather(wedges, closed=True)


def clipped(xy: Floats, low: Sequence[float], high: Sequence[float], *, filled: bool) -> tuple[Floats, Ints]:
    """Cut lines or polygons to a box. Also gives the row of `xy` that each new row came from."""
    rows = np.arange(len(xy))
    if not ((xy < low) | (xy > high)).any():
        return xy, rows
    # Add a vertex wherever an edge meets a side's line. Clamping every vertex then keeps the inside exact.
    step = np.diff(xy, axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        times = np.hstack([(low - xy[:-1]) / step, (high - xy[:-1]) / step])
    edge, side = np.nonzero((times > 0) & (times < 1))
    order = np.argsort(np.concatenate([rows, edge + times[edge, side]]), kind="stable")
    xy = np.concatenate([xy, xy[edge] + times[edge, side, None] * step[edge]])[order]
    rows = np.concatenate([rows, edge])[order]
    clamped = np.clip(xy, low, high)
    if not filled:
        clamped[(abs(clamped - xy) > 1e-9 * (high[0] - low[0])).any(axis=1)] = np.nan
    return clamped, rows
