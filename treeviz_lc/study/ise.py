"""The integrated squared error between two densities, by Gauss rules that follow their kinks and jumps."""

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.estimators.base import Density
from treeviz_lc.estimators.log_concave import LogConcaveDensity
from treeviz_lc.hulls.facets import Facets
from treeviz_lc.space.points import Points

#: A smooth feature is followed this many widths each way, in panels of this many widths.
_REACH, _PANEL = 5.0, 1.5
_MOST_PANELS = {1: 5000, 2: 60}
#: On one piece of a tent the height drops by at most this, unless the piece has next to no mass.
_MOST_DROP, _NO_MASS = 3.0, 1e-10
_MOST_PIECES = 40_000


def _gauss(order: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def _panel_edges(places: Floats, widths: Floats, most: int) -> Floats:
    """March out from the origin, in steps no longer than any feature nearby allows."""
    breaks, places, widths = places[widths == 0], places[widths > 0], widths[widths > 0]
    panel = _PANEL
    while True:
        edges, end = [0.0], float((places + _REACH * widths).max(initial=0.0))
        while edges[-1] < end:
            ahead = places + _REACH * widths > edges[-1]
            edges.append(float(np.maximum(edges[-1] + panel * widths, places - _REACH * widths)[ahead].min()))
        if len(edges) <= most or panel > 100:
            return np.union1d(edges, breaks)
        panel *= 1.5


def _grid_rule(template: Points, places: Floats, widths: Floats) -> tuple[Points, Floats]:
    edges = _panel_edges(places, widths, _MOST_PANELS[template._dimension])
    nodes, weights = _gauss(8 if template._dimension == 1 else 5)
    line = (edges[:-1, None] + np.outer(np.diff(edges), nodes)).ravel()
    weights = np.outer(np.diff(edges), weights).ravel()
    coords = line[:, None]
    if template._dimension == 2:
        coords, weights = np.dstack(np.meshgrid(line, line)).reshape(-1, 2), np.outer(weights, weights).ravel()
    cells = np.repeat(np.arange(template._n_cells), len(weights))
    return template._like(cells, np.tile(coords, (template._n_cells, 1))), np.tile(weights, template._n_cells)


def _refine(facets: Facets, longest: float) -> Facets:
    """Halve triangles until they are short, and exp is gentle on them."""
    while len(facets.cell) < _MOST_PIECES:
        lengths = np.linalg.norm(facets.corners - np.roll(facets.corners, -1, axis=1), axis=2)
        drops = abs(facets.heights - np.roll(facets.heights, -1, axis=1))
        excess = np.maximum(lengths / longest, drops / _MOST_DROP)
        split = (excess.max(axis=1) > 1) & (facets.masses() > _NO_MASS)
        if not split.any():
            break
        lifted, rows = np.dstack([facets.corners, facets.heights]), np.flatnonzero(split)
        start = excess[rows].argmax(axis=1)
        middle = (lifted[rows, start] + lifted[rows, (start + 1) % 3]) / 2
        halves = lifted[rows]
        lifted[rows, start] = halves[np.arange(len(rows)), (start + 1) % 3] = middle
        lifted, size = np.concatenate([lifted, halves]), np.where(split, facets.size / 2, facets.size)
        cells = np.concatenate([facets.cell, facets.cell[rows]])
        facets = Facets(cells, lifted[..., :2], lifted[..., 2], np.concatenate([size, size[rows]]))
    return facets


def _features(density: Density) -> tuple[Floats, Floats]:
    if not isinstance(density, LogConcaveDensity):
        return density._features()
    facets = density.tent_._facets.downhill()
    drops = facets.heights[:, 0] - facets.heights[:, 1]
    parts = np.minimum(np.arange(12) * _MOST_DROP / np.maximum(drops, 1e-9)[:, None], 1.0)
    cuts = (1 - parts) * facets.corners[:, 0] + parts * facets.corners[:, 1]
    places = np.union1d(cuts, facets.corners)
    return places, np.zeros(len(places))


def _product(first: Density, second: Density) -> float:
    """Integrate the product of two densities that are not mixtures."""
    template = first._template
    if not isinstance(first, LogConcaveDensity):
        first, second = second, first
    if isinstance(first, LogConcaveDensity) and first is second:
        return first.tent_._mapped(2.0, 0.0).integral()
    if template._dimension == 1 or not isinstance(first, LogConcaveDensity):
        features = [_features(density) for density in (first, second)]
        nodes, weights = _grid_rule(template, *(np.concatenate(part) for part in zip(*features, strict=True)))
        values = first.pdf(nodes)
        return float(weights @ (values * (values if first is second else second.pdf(nodes))))

    facets = first.tent_._facets
    if isinstance(second, LogConcaveDensity):
        longest = float(np.sqrt(facets.above(facets.heights.max() - 10)[0])) / 50
    else:
        longest = _PANEL * float(second._features()[1].min())
    facets = _refine(facets, longest)
    line, line_weights = _gauss(5)
    u, v = (grid.ravel() for grid in np.meshgrid(line, line, indexing="ij"))
    parts, weights = np.column_stack([1 - u, u * (1 - v), u * v]), np.outer(line_weights, line_weights).ravel() * u
    nodes = template._like(np.repeat(facets.cell, len(u)), parts @ facets.corners)
    values = np.exp(facets.heights @ parts.T) * second.pdf(nodes).reshape(-1, len(u))
    return float(facets.size @ values @ weights)


def integrated_squared_error(estimate: Density, truth: Density) -> float:
    """Integrate (estimate - truth)² over tree space.

    Parameters
    ----------
    estimate, truth : density
        Fitted estimators or known densities, in one space.

    Returns
    -------
    float

    Examples
    --------
    >>> truth = tv.paper_case(1)
    >>> f = tv.LogConcaveDensity().fit(truth.sample(1000, random_state=0))
    >>> tv.integrated_squared_error(f, truth) < 0.005
    True
    """
    for density in (estimate, truth):
        if not isinstance(density, Density):
            raise ValueError(f"expected a fitted estimator or a known density, not {type(density).__name__}")
    if estimate._template._space != truth._template._space:
        raise ValueError(
            f"the densities lie in different spaces: {estimate._template._space}, {truth._template._space}"
        )
    terms = [*estimate._parts(), *((-weight, part) for weight, part in truth._parts())]
    total = sum(
        (1 if i == j else 2) * terms[i][0] * terms[j][0] * _product(terms[i][1], terms[j][1])
        for i in range(len(terms))
        for j in range(i + 1)
    )
    return max(float(total), 0.0)
