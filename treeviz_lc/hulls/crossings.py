"""Every place where a geodesic between two points of a set crosses one axis of T4, pair by pair.

The tent's kernels avoid listing these. The skeletons list them, because students should see them.
"""

from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.layout import FIRST_AXIS_GROUP, ORIGIN_GROUP, Sites, lay_pages
from treeviz_lc.space.metric import STRAIGHT
from treeviz_lc.space.petersen import NEIGHBOURS


class Line(NamedTuple):
    """Points over an axis's whole line. Negative places lie beyond the origin, and are not trees on this axis."""

    place: Floats
    height: Floats
    pairs: Ints  # (k, 2) the two sites joined; twice the same for a site that is on the line already


def _on_axis(sites: Sites, axis: int) -> Ints:
    return np.arange(sites.starts[FIRST_AXIS_GROUP + axis], sites.starts[FIRST_AXIS_GROUP + axis + 1])


def cross_axes(sites: Sites, heights: Floats) -> list[Line]:
    """For each axis, list the sites on its line, and then the crossings of all pairs from two of its pages."""
    pages, lines = lay_pages(sites), []
    for axis, neighbours in enumerate(NEIGHBOURS):
        leaves = []
        for page, neighbour in enumerate(neighbours):
            inside, beside = slice(*pages.starts[3 * axis + page :][:2]), _on_axis(sites, neighbour)
            node = np.concatenate([pages.node[inside], beside])
            nearness = np.concatenate([pages.nearness[inside], 1 / sites.xy[beside, 0]])
            along = np.concatenate([pages.along[inside], np.zeros(len(beside))])
            leaves.append(np.column_stack([along * nearness, heights[node] * nearness, nearness, node]))
        couples = [(leaves[0], leaves[1]), (leaves[0], leaves[2]), (leaves[1], leaves[2])]
        p = np.concatenate([np.repeat(first, len(second), axis=0) for first, second in couples])
        q = np.concatenate([np.tile(second, (len(first), 1)) for first, second in couples])
        place, height, nearness = (p[:, :3] + q[:, :3]).T
        place[abs(place) <= STRAIGHT * (abs(p[:, 0]) + abs(q[:, 0]))] = 0.0

        own = np.concatenate([np.arange(sites.starts[ORIGIN_GROUP], len(heights)), _on_axis(sites, axis)])
        opposite = np.concatenate([_on_axis(sites, far) for far in NEIGHBOURS[neighbours].flat if far != axis])
        rows = np.concatenate([own, opposite])
        lines.append(
            Line(
                np.concatenate([sites.xy[own, 0], -sites.xy[opposite, 0], place / nearness]),
                np.concatenate([heights[rows], height / nearness]),
                np.concatenate([np.column_stack([rows, rows]), np.column_stack([p[:, 3], q[:, 3]]).astype(np.int64)]),
            )
        )
    return lines
