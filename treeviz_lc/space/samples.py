"""What the algorithms do to a sample before they start: check it, weigh it, merge it, scale it and cut it up."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from treeviz_lc._types import Floats, Ints
from treeviz_lc.space import checks
from treeviz_lc.space.petersen import ORTHANTS, PAGES
from treeviz_lc.space.points import Points


def as_points(value: Any, like: Points | None = None) -> Points:
    """Check an argument, and that it lies in the space of `like`. scikit-learn's splitters pass lists."""
    if isinstance(value, list | tuple) and value and all(isinstance(part, Points) for part in value):
        value = join(value)
    if not isinstance(value, Points):
        raise ValueError(f"expected T3Points or T4Points, not {type(value).__name__}")
    if like is not None and value._space != like._space:
        raise ValueError(f"these points lie in {value._space}, but {like._space} is needed here")
    if like is not None and value.taxa != like.taxa:
        ours, theirs = ([name.replace("_", " ") for name in sample.taxa] for sample in (value, like))
        if ours != theirs and sorted(ours) == sorted(theirs):
            raise ValueError(f"the same taxa come in two orders, {ours} and {theirs}: read both samples with one")
    return value


def join(parts: Sequence[Points]) -> Points:
    """Put samples end to end, keeping the columns that all of them have."""
    first = parts[0]
    parts = [as_points(part, first) for part in parts]
    shared = [name for name in first._columns if all(name in part._columns for part in parts)]
    columns = {name: np.concatenate([part._columns[name] for part in parts]) for name in shared}
    cells, coords = np.concatenate([part._cells for part in parts]), np.concatenate([part._coords for part in parts])
    return first._like(cells, coords, **columns)


def shares(points: Points, sample_weight: ArrayLike | None) -> Floats:
    """Turn `sample_weight`, or else the points' own weights, into shares that sum to 1."""
    given = points.weights if sample_weight is None else checks.as_weights(sample_weight, len(points))
    weights = np.ones(len(points)) if given is None else given
    if len(weights) == 0:
        return weights
    if not weights.any():
        raise ValueError("the weights are all zero; at least one must be positive")
    weights = weights / weights.max()
    return weights / weights.sum()


def merge_equal(points: Points, weights: Floats) -> tuple[Points, Floats]:
    """Sort the points of positive weight, and merge equal ones by adding their weights."""
    kept = np.flatnonzero(weights > 0)
    order = kept[np.lexsort((weights[kept], *points._coords[kept].T[::-1], points._cells[kept]))]
    cells, coords = points._cells[order], points._coords[order]
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = (cells[1:] != cells[:-1]) | (coords[1:] != coords[:-1]).any(axis=1)
    return points._like(cells[is_new], coords[is_new]), np.bincount(np.cumsum(is_new) - 1, weights[order]).astype(float)


def unit_of(points: Points) -> float:
    """Pick a power of two near the longest edge; dividing by it changes no digit."""
    longest = float(points._coords.max(initial=0.0))
    if 0 < longest < checks.SHORTEST:
        raise ValueError(f"every length is below {checks.SHORTEST:g}; multiply them by a common factor")
    return float(2.0 ** np.ceil(np.log2(longest))) if longest > 0 else 1.0


def axis_places(points: Points) -> tuple[Ints, Floats]:
    """Give each T4 point's axis (-1 inside an orthant and at the origin) and its longer length."""
    first, second = points._coords.T
    axis = ORTHANTS[points._cells, (second > first).astype(np.int64)]
    return np.where((first == 0) != (second == 0), axis, -1), np.maximum(first, second)


def in_cell(points: Points, cell: int) -> tuple[Ints, Floats]:
    """Give the rows that lie in a cell, its boundary included, and their coordinates there."""
    if points._dimension == 1:
        rows = np.flatnonzero((points._cells == cell) | (points._coords[:, 0] == 0))
        return rows, points._coords[rows]
    matches = ORTHANTS[points._cells][:, :, None] == ORTHANTS[cell]
    rows = np.flatnonzero((matches.any(axis=2) | (points._coords == 0)).all(axis=1))
    return rows, (points._coords[rows, :, None] * matches[rows]).sum(axis=1)


def on_axes(template: Points, axes: Ints, lengths: Floats) -> Points:
    """Make T4 points that lie on axes."""
    cells = PAGES[axes, 0]
    return template._like(cells, (ORTHANTS[cells] == axes[:, None]) * lengths[:, None])
