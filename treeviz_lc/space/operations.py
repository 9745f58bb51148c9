"""What the algorithms do to a sample before they start: join it, weigh it, merge it and scale it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from treeviz_lc._types import Floats, Ints
from treeviz_lc.space import checks
from treeviz_lc.space.columns import FILLERS
from treeviz_lc.space.petersen import ORTHANTS, PAGES
from treeviz_lc.space.sample import Sample


def join(parts: Sequence[Sample]) -> Sample:
    """Put samples of one space end to end, on the first taxa that have names."""
    cells = np.concatenate([part.cells for part in parts])
    coords = np.concatenate([part.coords for part in parts])
    names = dict.fromkeys(name for part in parts for name in part.columns)
    columns = {name: _joined_column(name, parts) for name in names}
    named = next((part for part in parts if part.has_named_taxa), parts[0])
    return named.like(cells, coords, **columns)


def _joined_column(name: str, parts: Sequence[Sample]) -> NDArray[Any] | None:
    pieces = []
    for part in parts:
        if name in part.columns:
            pieces.append(part.columns[name])
        elif name in FILLERS:
            pieces.append(np.full(len(part), FILLERS[name], dtype=object))
        elif len(part):
            return None
    return np.concatenate(pieces)


def shares(sample: Sample, sample_weight: ArrayLike | None) -> Floats:
    """Turn `sample_weight`, or else the trees' own weights, into shares that sum to 1."""
    given = sample.weights if sample_weight is None else checks.as_weights(sample_weight, len(sample))
    weights = np.ones(len(sample)) if given is None else given
    if len(weights) == 0:
        return weights
    if not weights.any():
        raise ValueError("the weights are all zero; at least one must be positive")
    weights = weights / weights.max()  # so that the sum cannot overflow
    return weights / weights.sum()


def cell_shares(sample: Sample, weights: Floats) -> Floats:
    """Add up the weights inside each cell. Unresolved trees are in none."""
    return np.bincount(sample.cells, weights * sample.is_resolved, minlength=sample.space.n_cells).astype(float)


def merge_equal(sample: Sample, weights: Floats) -> tuple[Sample, Floats]:
    """Sort the trees of positive weight by cell and coordinates, and merge equal ones by adding their weights."""
    kept = np.flatnonzero(weights > 0)
    order = kept[np.lexsort((weights[kept], *sample.coords[kept].T[::-1], sample.cells[kept]))]
    cells = sample.cells[order]
    coords = sample.coords[order]
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = (cells[1:] != cells[:-1]) | (coords[1:] != coords[:-1]).any(axis=1)
    merged_weights = np.bincount(np.cumsum(is_new) - 1, weights[order]).astype(float)
    return sample.like(cells[is_new], coords[is_new]), merged_weights


def pick_evenly(weights: Floats, count: int) -> tuple[Ints, Floats]:
    """Put `count` marks evenly along shares that sum to 1. Give the rows hit, and each one's share of the marks."""
    marks = (np.arange(count) + 0.5) / count
    rows, hits = np.unique(np.searchsorted(np.cumsum(weights), marks), return_counts=True)
    return rows, hits / count


def unit_of(sample: Sample) -> float:
    """Pick a power of two near the longest edge; dividing by it changes no digit."""
    longest = float(sample.coords.max(initial=0.0))
    if 0 < longest < checks.SHORTEST:
        raise ValueError(f"every length is below {checks.SHORTEST:g}; multiply them by a common factor")
    return float(2.0 ** np.ceil(np.log2(longest))) if longest > 0 else 1.0


def axis_places(sample: Sample) -> tuple[Ints, Floats]:
    """Give each tree's axis or leg (-1 inside an orthant and at the origin) and its longest edge."""
    axis = sample.space.cell_axes()[sample.cells, sample.coords.argmax(axis=1)]
    return np.where(np.count_nonzero(sample.coords, axis=1) == 1, axis, -1), sample.coords.max(axis=1)


def on_axes(template: Sample, axes: Ints, lengths: Floats) -> Sample:
    """Make T4 trees that lie on axes."""
    cells = PAGES[axes, 0]
    return template.like(cells, (ORTHANTS[cells] == axes[:, None]) * lengths[:, None])
