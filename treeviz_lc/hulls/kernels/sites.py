"""Sort a T4 sample into the groups that the kernels take: inside an orthant, on an axis, or at the origin."""

from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.space.petersen import N_AXES, N_ORTHANTS, ORTHANTS

#: The columns of any array of points in one orthant: the lengths on its two axes, and the height if it has one.
X, Y, Z = range(3)
#: Group k is the inside of orthant k. Then comes a group for each axis, and last the origin's.
FIRST_AXIS_GROUP = N_ORTHANTS
ORIGIN_GROUP = N_ORTHANTS + N_AXES
#: A length this small beside the other one of its tree is rounding noise.
_NOISE = 1e-14
#: A tree this small is the origin. Products of several such lengths would underflow.
_NO_LENGTH = _NOISE**4
#: Of a group's k sites, this many times √k make one sector of the tour.
_SECTOR = 3


class Sites(NamedTuple):
    """The positions of n samples, sorted by group, and within an orthant by angle from its first axis."""

    xy: Floats  # (n, 2); on an axis, (length, 0)
    starts: Ints  # (27,) group g is the rows from starts[g] up to starts[g + 1]
    tour: Ints  # (n,) the rows of each group again, in an order where each site is near the last


def rows_of(sites: Sites, group: int) -> Ints:
    """List the rows of one group."""
    return np.arange(sites.starts[group], sites.starts[group + 1])


def group_points(cells: Ints, coords: Floats) -> tuple[Ints, Floats]:
    """Give each T4 point's group, and its coordinates there. The largest sample length should be near 1."""
    x, y = coords.T
    longer = np.maximum(x, y)
    group = cells.copy()
    xy = coords.copy()

    on_axis = np.flatnonzero(np.minimum(x, y) <= _NOISE * longer)
    group[on_axis] = FIRST_AXIS_GROUP + ORTHANTS[cells[on_axis], coords[on_axis].argmax(axis=1)]
    xy[on_axis] = np.outer(longer[on_axis], (1, 0))

    at_origin = longer <= _NO_LENGTH
    group[at_origin] = ORIGIN_GROUP
    xy[at_origin] = 0
    return group, xy


def sort_sites(cells: Ints, coords: Floats) -> tuple[Sites, Ints]:
    """Group T4 points for the kernels. Also returns `order`: site i is point ``order[i]``."""
    group, xy = group_points(cells, coords)
    x, y = xy.T
    direction = y / np.maximum(x + y, _NO_LENGTH)  # grows with the angle
    order = np.lexsort((x, direction, group))
    starts = np.searchsorted(group[order], np.arange(ORIGIN_GROUP + 2))
    xy = np.ascontiguousarray(xy[order])
    return Sites(xy, starts, _tour(xy, starts)), order


def _tour(xy: Floats, starts: Ints) -> Ints:
    """Go through each group in sectors: inwards along one, and outwards along the next."""
    counts = np.diff(starts)
    group = np.repeat(np.arange(len(counts)), counts)
    sector = (np.arange(len(xy)) - starts[group]) // np.ceil(_SECTOR * np.sqrt(counts))[group]
    radius = xy[:, X] + xy[:, Y]
    return np.lexsort((np.where(sector % 2, radius, -radius), sector, group))
