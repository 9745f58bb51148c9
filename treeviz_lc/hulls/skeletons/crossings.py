"""Every place where a geodesic between two points of a set crosses one axis of T4, pair by pair.

The tent's kernels avoid listing these. The skeletons list them, because students should see them.
`kernels.book` derives the formula, and the glossary in `kernels` has the words.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.pages import PAGES_PER_AXIS, Pages, lay_pages
from treeviz_lc.hulls.kernels.sites import FIRST_AXIS_GROUP, ORIGIN_GROUP, Sites, X, rows_of
from treeviz_lc.space.kernels import STRAIGHT
from treeviz_lc.space.petersen import N_AXES, NEIGHBOURS


class AxisLine(NamedTuple):
    """Points over an axis's whole line. Negative places lie beyond the origin, and are not trees on this axis."""

    place: Floats  # (k,)
    height: Floats  # (k,)
    pairs: Ints  # (k, 2) the two sites joined; twice the same for a site that is on the line already


class _FlatPage(NamedTuple):
    site: Ints
    place: Floats
    nearness: Floats


def _on_axis(sites: Sites, axis: int) -> Ints:
    return rows_of(sites, FIRST_AXIS_GROUP + axis)


def _flat_page(sites: Sites, pages: Pages, axis: int, page: int) -> _FlatPage:
    """List the sites on one page: those inside its orthants, then those on the neighbouring axis."""
    number = PAGES_PER_AXIS * axis + page
    inside = slice(pages.starts[number], pages.starts[number + 1])
    beside = _on_axis(sites, NEIGHBOURS[axis, page])
    return _FlatPage(
        site=np.concatenate([pages.node[inside], beside]),
        place=np.concatenate([pages.place[inside], np.zeros(len(beside))]),
        nearness=np.concatenate([pages.nearness[inside], 1 / sites.xy[beside, X]]),
    )


def _cross_pages(p: _FlatPage, q: _FlatPage, heights: Floats) -> AxisLine:
    """Join every site of one page to every site of another. A crossing is their mean, weighted by nearness."""
    p_place, q_place = p.place * p.nearness, q.place * q.nearness
    place = np.add.outer(p_place, q_place)
    place[abs(place) <= STRAIGHT * np.add.outer(abs(p_place), abs(q_place))] = 0.0  # an angle of π but for rounding
    height = np.add.outer(heights[p.site] * p.nearness, heights[q.site] * q.nearness)
    total = np.add.outer(p.nearness, q.nearness)
    pairs = np.column_stack([np.repeat(p.site, len(q.site)), np.tile(q.site, len(p.site))])
    return AxisLine((place / total).ravel(), (height / total).ravel(), pairs)


def _on_line(sites: Sites, heights: Floats, axis: int) -> AxisLine:
    """List the sites at the origin, on an axis, and on the six axes that are straight across the origin from it."""
    own = np.concatenate([rows_of(sites, ORIGIN_GROUP), _on_axis(sites, axis)])
    opposite = np.concatenate([_on_axis(sites, far) for far in NEIGHBOURS[NEIGHBOURS[axis]].flat if far != axis])
    rows = np.concatenate([own, opposite])
    places = np.concatenate([sites.xy[own, X], -sites.xy[opposite, X]])
    return AxisLine(places, heights[rows], np.column_stack([rows, rows]))


def cross_axes(sites: Sites, heights: Floats) -> list[AxisLine]:
    """For each axis, list the sites on its line, and then the crossings of all pairs from two of its pages."""
    pages = lay_pages(sites)
    lines = []
    for axis in range(N_AXES):
        book = [_flat_page(sites, pages, axis, page) for page in range(PAGES_PER_AXIS)]
        parts = [_on_line(sites, heights, axis), *(_cross_pages(p, q, heights) for p, q in combinations(book, 2))]
        lines.append(AxisLine(*(np.concatenate(field) for field in zip(*parts, strict=True))))
    return lines
