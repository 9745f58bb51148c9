"""Where geodesics between a skeleton's points meet the origin and the axes (the paper's section 4.2).

This is the only part of the skeleton iteration that differs between T3 and T4.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.sites import FIRST_AXIS_GROUP, sort_sites
from treeviz_lc.hulls.skeletons import origin_range
from treeviz_lc.hulls.skeletons.crossings import AxisLine, cross_axes
from treeviz_lc.hulls.skeletons.origin_range import Reach
from treeviz_lc.hulls.tents.t3 import highest_crossing
from treeviz_lc.space.sample import Sample


class OverAxis(NamedTuple):
    """What lies over one axis: skeleton points that are there already, and k crossings."""

    rows: Ints  # the skeleton's points on the axis
    crossed: Floats  # (k, 2) each crossing's length, divided by the unit, and its height
    pairs: Ints  # (k, 2) the skeleton's points at the ends of each crossing's geodesic


class SkeletonGeodesics(ABC):
    """The geodesics between the points of one skeleton. `unit` is the scale of its lengths, from `unit_of`."""

    #: The largest sample that an iteration may start from.
    max_points: ClassVar[float] = np.inf

    def __init__(self, points: Sample, heights: Floats, unit: float) -> None:
        self.points = points
        self.heights = heights
        self.unit = unit

    @abstractmethod
    def over_origin(self, sign: float, *, exact: bool) -> Reach | None:
        """Find how high ``sign * height`` gets over the origin, if anything gets there.

        `exact` chooses between the two rules that `skeletons` describes under `origin`.
        """

    @abstractmethod
    def over_axes(self) -> list[OverAxis]:
        """List what lies over each axis, in the order of their numbers."""


class T3Geodesics(SkeletonGeodesics):
    """On T3 the legs meet only at the origin, so there are no axes to cross and the paper's rule is exact."""

    def over_origin(self, sign: float, *, exact: bool) -> Reach | None:
        height, rows = highest_crossing(self.points, sign * self.heights)
        return Reach(height, self.points[rows]) if rows else None

    def over_axes(self) -> list[OverAxis]:
        return []


class T4Geodesics(SkeletonGeodesics):
    """On T4 every pair's crossings are listed, so memory grows with the square of the number of points."""

    max_points = 3000

    def __init__(self, points: Sample, heights: Floats, unit: float) -> None:
        super().__init__(points, heights, unit)
        # Site i is the skeleton's point `_rows[i]`.
        self._sites, self._rows = sort_sites(points.cells, points.coords / unit)

    @cached_property
    def _lines(self) -> list[AxisLine]:
        return cross_axes(self._sites, self.heights[self._rows])

    def over_origin(self, sign: float, *, exact: bool) -> Reach | None:
        points = self.points[self._rows]
        heights = sign * self.heights[self._rows]
        if exact:
            by_cone_path = origin_range.between_hulls(points, heights, self._sites)
            if by_cone_path and not heights.any():
                return by_cone_path  # with level heights nothing gets higher
            by_mean = origin_range.round_origin(points, self._lines, sign)
        else:
            by_cone_path = origin_range.between_points(points, heights)
            by_mean = origin_range.by_strip_programs(points, heights)
        return origin_range.highest([by_cone_path, by_mean])

    def over_axes(self) -> list[OverAxis]:
        starts = self._sites.starts[FIRST_AXIS_GROUP:]
        found = []
        for axis, line in enumerate(self._lines):
            # A line also lists what lies beyond the origin, and pairs each site that is on it with itself.
            is_crossing = (line.place > 0) & (line.pairs[:, 0] != line.pairs[:, 1])
            crossed = np.column_stack([line.place[is_crossing], line.height[is_crossing]])
            on_axis = self._rows[starts[axis] : starts[axis + 1]]
            found.append(OverAxis(on_axis, crossed, self._rows[line.pairs[is_crossing]]))
        return found
