"""The paper's iteration towards the convex hull (section 4.2), step for step.

Each iteration finds the origin's range, crosses the axes with every geodesic between skeleton
points, and keeps only the corners of each axis's hull.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls import origin_range
from treeviz_lc.hulls.convex import as_heights
from treeviz_lc.hulls.crossings import Line, cross_axes
from treeviz_lc.hulls.kernels.layout import FIRST_AXIS_GROUP, Workbench, sort_sites
from treeviz_lc.hulls.origin_range import Reach
from treeviz_lc.hulls.outline import outline, upper_chain
from treeviz_lc.hulls.skeleton_step import NO_CROSSINGS, Crossings, SkeletonStep
from treeviz_lc.hulls.tent_t3 import highest_crossing
from treeviz_lc.space import checks
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import as_points, join, on_axes, unit_of

#: Every pair is listed, so memory grows with the square of this.
MAX_POINTS = 3000
#: Growth below this share of the sample's size is rounding error.
_ROUNDING = 1e-13


def _outside_by(old: Floats, new: Floats) -> Floats:
    """Measure roughly how far each (place, height) of `new` lies outside the hull of `old`."""
    if len(old) == 0:
        return np.full(len(new), np.inf)
    place = new[:, 0]
    excess = np.maximum(old[:, 0].min() - place, place - old[:, 0].max())
    for sign in (1.0, -1.0):
        x, y = (old[upper_chain(old[:, 0], sign * old[:, 1])] * (1, sign)).T
        slopes = np.concatenate([[0.0], np.diff(y) / np.diff(x), [0.0]])[np.searchsorted(x, place)]
        excess = np.maximum(excess, (sign * new[:, 1] - np.interp(place, x, y)) / np.hypot(1, slopes))
    return np.asarray(excess)


class _Iteration:
    """One iteration, on heights between 0 and 1."""

    def __init__(self, before: SkeletonStep, unit: float, exact: bool) -> None:
        self.before, self.heights, self.unit, self.exact = before, before.heights, unit, exact
        self.is_kept = np.ones(len(before.points), dtype=bool)
        self.growth = 0.0
        self.added: list[tuple[Points, Floats, list[Points]]] = []
        if before.points._dimension == 2:
            self.sites, self.order = sort_sites(before.points._cells, before.points._coords / unit)
            self.bench, self.lines = Workbench(self.sites), cross_axes(self.sites, self.heights[self.order])

    def _reach(self, sign: float) -> Reach | None:
        points, heights = self.before.points, sign * self.heights
        if points._dimension == 1:
            height, rows = highest_crossing(points, heights)
            return Reach(height, points[rows]) if rows else None
        points, heights = points[self.order], heights[self.order]
        if self.exact:
            first = origin_range.between_hulls(points, heights, self.bench)
            return origin_range.highest([first, origin_range.round_origin(points, self.lines, sign)])
        first = origin_range.between_points(points, heights)
        return origin_range.highest([first, origin_range.by_strip_programs(points, heights)])

    def find_origin(self) -> Floats:
        """Update the points over the origin, and return their heights."""
        points = self.before.points
        central, ends = np.flatnonzero(points._radii == 0), []
        self.is_kept[central] = False
        for sign in (1.0, -1.0) if self.heights.any() else (1.0,):
            reach = self._reach(sign)
            old = central[(sign * self.heights[central]).argmax()] if len(central) else None
            gain = np.inf if old is None else reach.height - sign * self.heights[old] if reach else 0.0
            if old is not None and gain <= _ROUNDING:
                self.is_kept[old] = True
                ends.append(self.heights[old])
            elif reach is not None and not (ends and abs(sign * reach.height - ends[0]) <= _ROUNDING):
                self.growth = max(self.growth, gain)
                ends.append(sign * reach.height)
                self.added.append((points._like([0], [0.0] * points._dimension), np.array(ends[-1:]), [reach.makers]))
        return np.array(ends)

    def _prune_axis(self, axis: int, line: Line, origin: Floats) -> Crossings:
        own = self.order[slice(*self.sites.starts[FIRST_AXIS_GROUP + axis :][:2])]
        crossing = (line.place > 0) & (line.pairs[:, 0] != line.pairs[:, 1])
        new = np.column_stack([line.place[crossing], line.height[crossing]])
        on_axis = np.column_stack([self.before.points._radii[own] / self.unit, self.heights[own]])
        old = np.concatenate([on_axis, np.column_stack([0 * origin, origin])])
        excess = _outside_by(old, new)
        fresh = np.flatnonzero(excess > _ROUNDING)
        corners = _clear_corners(np.concatenate([old, new[fresh]]), len(old))
        self.is_kept[own] = False
        self.is_kept[own[corners[corners < len(own)]]] = True
        kept = np.zeros(len(new), dtype=bool)
        kept[fresh[corners[corners >= len(old)] - len(old)]] = True
        self.growth = max(self.growth, float(excess[kept].max(initial=0.0)))
        return Crossings(np.full(len(new), axis), new[:, 0], new[:, 1], self.order[line.pairs[crossing]], kept)

    def cross(self, origin: Floats) -> Crossings:
        """Cross every axis, and keep the corners of each one's hull."""
        if self.before.points._dimension == 1:
            return NO_CROSSINGS
        found = [vars(self._prune_axis(axis, line, origin)) for axis, line in enumerate(self.lines)]
        axes, places, heights, pairs, kept = (np.concatenate([part[name] for part in found]) for name in found[0])
        makers = [self.before.points[pair] for pair in pairs[kept]]
        self.added.append((on_axes(self.before.points, axes[kept], places[kept] * self.unit), heights[kept], makers))
        return Crossings(axes, places * self.unit, heights, pairs, kept)

    def run(self) -> SkeletonStep:
        before, crossings = self.before, self.cross(self.find_origin())
        rows = np.flatnonzero(self.is_kept)
        makers = [maker for _, _, some in self.added for maker in some]
        return SkeletonStep(
            before.index + 1,
            join([before.points[rows], *(points for points, _, _ in self.added)]),
            np.concatenate([before.heights[rows], *(heights for _, heights, _ in self.added)]),
            np.concatenate([before.born[rows], np.full(len(makers), before.index + 1)]),
            (*(before.makers[row] for row in rows), *makers),
            crossings,
        )


def _clear_corners(section: Floats, n_old: int) -> Ints:
    """Give the corners of a cross-section, less the new ones that stand out only by rounding."""
    corners = outline(section).tolist()
    for row in [corner for corner in corners if corner >= n_old]:
        place = corners.index(row)
        before, after = (complex(*section[corners[(place + side) % len(corners)]]) for side in (-1, 1))
        offset, side = complex(*section[row]) - before, after - before
        along = min(max((offset / side).real, 0.0), 1.0) if side else 0.0
        if len(corners) > 1 and abs(offset - along * side) <= _ROUNDING:
            corners.remove(row)
    return np.array(corners, dtype=np.int64)


def _iterate(step: SkeletonStep, exact: bool, tol: float) -> Iterator[SkeletonStep]:
    unit = unit_of(step.points)
    while True:
        iteration = _Iteration(step, unit, exact)
        following = iteration.run()
        if iteration.growth == 0:
            yield replace(step, converged="exact")
            return
        yield step
        if iteration.growth < tol:
            yield replace(following, converged="tolerance")
            return
        step = following


def _at_scale(steps: Iterator[SkeletonStep], low: float, high: float) -> Iterator[SkeletonStep]:
    """Turn heights between 0 and 1 back into the user's."""
    for step in steps:
        crossings = replace(step.crossings, heights=low + (high - low) * step.crossings.heights)
        yield replace(step, heights=low + (high - low) * step.heights, crossings=crossings)


def skeletons(
    points: Points,
    heights: ArrayLike | None = None,
    origin: Literal["exact", "paper"] = "exact",
    *,
    tol: float = 1e-10,
) -> Iterator[SkeletonStep]:
    """Yield the skeletons Sᵢ and hulls Hᵢ for i = 0, 1, …, until they stop growing.

    Parameters
    ----------
    points : T3Points or T4Points
        At most 3000 on T4.
    heights : array_like, shape (n,), optional
        Lift the points into tree space × ℝ.
    origin : {"exact", "paper"}
        How the origin's range is found. "paper" takes the best of the supplement's linear programs and
        the cone paths between skeleton points, and can end short of the hull. "exact" also takes
        the cone paths between all points of the hulls, and ends on `concave_hull`.
    tol : float
        Stop when an iteration adds less than this share of the sample's extent.

    Yields
    ------
    SkeletonStep

    Examples
    --------
    >>> p = tv.T4Points([[0, 1], [2, 7], [6, 8], [6, 9]], [[3, 2], [1, 5], [5, 2], [2, 5]])
    >>> [round(step.area, 2) for step in tv.skeletons(p, origin="paper")]
    [0.0, 27.79, 30.42, 30.72]
    """
    points = as_points(points)
    lifted = np.zeros(len(points)) if heights is None else as_heights(heights, len(points))
    if origin not in ("exact", "paper"):
        raise ValueError(f"origin must be 'exact' or 'paper', not {origin!r}")
    if points._dimension == 2 and len(points) > MAX_POINTS:
        raise ValueError(f"Skeletons list every pair, so they take at most {MAX_POINTS} trees, not {len(points)}.")
    bare = points._like(points._cells, points._coords)
    low, high = (float(lifted.min()), float(lifted.max())) if len(points) else (0.0, 0.0)
    first = SkeletonStep(
        0, bare, (lifted - low) / (high - low or 1.0), np.zeros(len(points), dtype=np.int64), (None,) * len(points)
    )
    return _at_scale(_iterate(first, origin == "exact", checks.as_positive(tol, "tol")), low, high)
