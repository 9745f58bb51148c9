"""What to show first: which quadrants lie flat, how far the view reaches, and which trees are picked."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from treeviz_lc.space.petersen import N_ORTHANTS, NEIGHBOURS, ORTHANT_OF, RELATION, STRIPS, strip_frames
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.t4 import T4

_STRIP_CELLS = np.array([ORTHANT_OF[strip[:-1], strip[1:]] for strip in STRIPS])


def busiest_strip(points: Sample, cells: Sequence[int] = ()) -> list[int]:
    """Pick the three quadrants that hold most of `cells`, and then the most trees."""
    counts = np.bincount(points.cells, points.coords.any(axis=1), minlength=N_ORTHANTS)
    scores = np.isin(_STRIP_CELLS, cells).sum(axis=1) * (4 * len(points) + 1) + counts[_STRIP_CELLS] @ (1, 1.05, 1)
    return list(STRIPS[int(scores.argmax())])


def turned(strip: list[int], place: int) -> list[int]:
    """Turn to the next page at one of a strip's four axes. At an outer axis, the strip rolls on past it."""
    if place >= 2:
        return turned(strip[::-1], 3 - place)[::-1]
    if place == 0:
        return [next(int(axis) for axis in NEIGHBOURS[strip[0]] if axis != strip[1]), *strip[:3]]
    return [next(int(axis) for axis in NEIGHBOURS[strip[1]] if axis not in strip), *strip[1:]]


def first_view(points: Sample) -> dict[str, Any]:
    """Frame the bulk of a sample. Far outliers would squeeze the rest into a dot, so they are left outside."""
    lengths = points.coords.max(axis=1)
    lengths = lengths[lengths > 0]
    reach = 3.0
    if len(lengths):
        bulk = 2 * np.quantile(lengths, 0.85) if len(lengths) >= 20 else np.inf
        reach = max((1.12 if len(lengths) >= 20 else 1.25) * float(min(lengths.max(), bulk)), 1e-110)
    if points.space == T4:
        strip = busiest_strip(points)
        return {"strip": strip} | (
            _close_in(points, strip, reach) if len(points) >= 20 else {"reach": reach, "centre": [0.0, 0.0]}
        )
    busiest = np.argsort(-np.bincount(points.cells, minlength=points.space.n_cells), kind="stable")
    return {"reach": reach, "centre": [0.0, 0.0], "legs": busiest[1::-1].tolist()}


def _close_in(points: Sample, strip: list[int], extent: float) -> dict[str, Any]:
    """Give less room to the directions in which a strip is empty. The atlas still reaches `extent`."""
    placed = [points.coords[points.cells == cell] @ matrix for cell, matrix in strip_frames(tuple(strip))]
    xy = 1.12 * np.concatenate(placed)
    xy = xy[abs(xy).max(axis=1) <= 1.001 * extent]
    low, high = xy.min(axis=0, initial=-0.4 * extent), xy.max(axis=0, initial=0.4 * extent)
    centre = (low + high) / 2
    return {"reach": float(max((high - low).max() / 2, extent - abs(centre).max())), "centre": centre.tolist()}


def typical_row(points: Sample) -> int | None:
    """Pick a tree of the commonest topology and of middling size."""
    if len(points) == 0:
        return None
    rows = np.flatnonzero(points.cells == np.bincount(points.cells, points.coords.all(axis=1)).argmax())
    rows = rows if len(rows) else np.arange(len(points))
    return int(rows[np.argsort(points.coords[rows].min(axis=1))[len(rows) * 3 // 4]])


def telling_pair(points: Sample) -> list[int]:
    """Pick two trees in view whose geodesic crosses axes, if there are such."""
    if points.space != T4 or len(points) < 2:
        return []
    view = first_view(points)
    cells = ORTHANT_OF[view["strip"][:-1], view["strip"][1:]]
    rows = np.flatnonzero(
        np.isin(points.cells, cells) & (points.coords.max(axis=1) < view["reach"] + max(map(abs, view["centre"])))
    )[:200]
    if len(rows) < 2:
        return [0, 1]
    some = points[rows]
    crossed = (some.cells[:, None] != some.cells) * (1.0 + abs(RELATION[some.cells[:, None], some.cells]))
    scores = np.outer(some.radii, some.radii) * (0.01 + crossed) * (1.01 - some.cone_paths(some))
    np.fill_diagonal(scores, -1.0)
    return sorted(int(rows[place]) for place in np.unravel_index(scores.argmax(), scores.shape))
