"""Lay the three pages of every axis flat. This depends on the sites alone, so it is done once for a sample.

Take an axis and one of its neighbours. A tree in the orthant between them has its length on the axis as its place,
and its length on the neighbour as its distance from the axis's line. A tree in one of the neighbour's two other
orthants is a quarter turn further round, so its place is minus its other length. Those two orthants land on top of
each other, which does no harm: points on the same page are never joined.
"""

from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.sites import Sites
from treeviz_lc.space.petersen import N_AXES, NEIGHBOURS, ORTHANTS

PAGES_PER_AXIS = 3
_ORTHANTS_PER_PAGE = 3

#: For each orthant of each page: its number, which of its two lengths is the distance from the axis's line,
#: and the sign that makes the other length a place.
_ORTHANT, _DISTANCE_COLUMN, _PLACE_SIGN = np.transpose(
    [
        (orthant, pair.index(neighbour), 1 if axis in pair else -1)
        for axis in range(N_AXES)
        for neighbour in NEIGHBOURS[axis].tolist()
        for orthant, pair in enumerate(ORTHANTS.tolist())
        if neighbour in pair
    ]
)


class Pages(NamedTuple):
    """The samples inside orthants, listed for each of the 30 pages. Each is on six pages."""

    node: Ints  # (6n,) which sample
    place: Floats  # (6n,)
    nearness: Floats  # (6n,)
    starts: Ints  # (31,) the page towards NEIGHBOURS[axis, k] begins at starts[PAGES_PER_AXIS * axis + k]


def lay_pages(sites: Sites) -> Pages:
    """Give every sample its place and nearness on each page that it lies on."""
    counts = np.diff(sites.starts)[_ORTHANT]
    starts = np.concatenate([[0], np.cumsum(counts)])
    part = np.repeat(np.arange(len(counts)), counts)
    node = sites.starts[_ORTHANT[part]] + np.arange(len(part)) - starts[part]
    distance = sites.xy[node, _DISTANCE_COLUMN[part]]
    place = _PLACE_SIGN[part] * sites.xy[node, 1 - _DISTANCE_COLUMN[part]]
    return Pages(node, place, 1 / distance, starts[::_ORTHANTS_PER_PAGE].copy())
