"""The tent on T4, as a value: the kernels' results, copied out of their buffers (the paper's section 4.2).

In an orthant where the support is only a line or a point there are no facets. The tent there is a *bare line*.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from treeviz_lc._types import Bools, Floats
from treeviz_lc.hulls.facets import Facets
from treeviz_lc.hulls.kernels.chains import Chains
from treeviz_lc.hulls.kernels.idioms import VALUE
from treeviz_lc.hulls.kernels.locate import ON_EDGE, find_triangles, on_profile, raise_to_triangles
from treeviz_lc.hulls.kernels.pitch import pitch, pitch_orthants
from treeviz_lc.hulls.kernels.sites import FIRST_AXIS_GROUP, ORIGIN_GROUP, X, Y, Z, group_points, rows_of, sort_sites
from treeviz_lc.hulls.kernels.tape import NO_NODE
from treeviz_lc.hulls.kernels.upper_hull import Triangles
from treeviz_lc.hulls.kernels.workbench import Workbench
from treeviz_lc.hulls.outline import outline, upper_chain
from treeviz_lc.hulls.tent_shape import TentShape
from treeviz_lc.space.petersen import N_AXES, N_ORTHANTS, ORTHANTS, PAGES
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.samples import unit_of

_KNOT_TOLERANCE = 1e-12
#: A hull that fills less than this share of the box from the origin to its far corner is a line.
_NO_AREA = 1e-10
#: At less than this depth in its triangle, a point is treated as on an edge.
_SHALLOW = 1e-9
#: With more pairs of a point and a triangle than this, it pays to spare most points the careful search.
_WORTH_SIFTING = 5000
#: The column of a profile that is not the height.
_LENGTH = 0


@dataclass(frozen=True, eq=False)
class T4Shape(TentShape):
    """A tent on T4. `pitch_t4` makes one."""

    #: The kernels were given lengths divided by this, and must be again.
    unit: float
    #: By orthant, the bare line that runs through its inside, as rows of (x, y, height).
    inner_lines: dict[int, Floats]

    @cached_property
    def has_area(self) -> Bools:
        return _has_area(self.facets)

    @cached_property
    def _triangles(self) -> Floats:
        """Give the facets' corners as (x, y, height), in the kernels' units, shape (k, 3, 3)."""
        return np.dstack([self.facets.corners / self.unit, self.facets.heights])

    @cached_property
    def _facet_starts(self) -> list[int]:
        return np.searchsorted(self.facets.cell, np.arange(N_ORTHANTS + 1)).tolist()

    @property
    def touched(self) -> Bools:
        return self._has_knots[ORTHANTS].any(axis=1) | (self.origin_height > -np.inf) | self.has_area | self.stray

    @property
    def stray(self) -> Bools:
        return self._is_bare_axis[ORTHANTS].any(axis=1) | np.isin(np.arange(N_ORTHANTS), list(self.inner_lines))

    @property
    def _has_knots(self) -> Bools:
        """Say for each axis whether the support meets it away from the origin."""
        return np.array([profile[:, _LENGTH].any() for profile in self.profiles])

    @property
    def _is_bare_axis(self) -> Bools:
        """Say for each axis whether it holds support although none of its three orthants has area."""
        return self._has_knots & ~self.has_area[PAGES].any(axis=1)

    def bare_lines(self) -> tuple[tuple[int, Floats], ...]:
        lines = [(orthant, line[:, :Z]) for orthant, line in self.inner_lines.items()]
        for axis in np.flatnonzero(self._is_bare_axis):
            lengths = self.profiles[axis][:, _LENGTH]
            lines += [(orthant, np.outer(lengths, ORTHANTS[orthant] == axis)) for orthant in PAGES[axis].tolist()]
        return tuple((orthant, vertices) for orthant, vertices in lines if len(vertices) > 1)

    def mapped(self, stretch: float, shift: float) -> Self:
        lines = {orthant: line * (1, 1, stretch) + (0, 0, shift) for orthant, line in self.inner_lines.items()}
        return replace(super().mapped(stretch, shift), inner_lines=lines)

    def summit(self) -> Sample:
        facets = self.facets
        orthants = [np.repeat(facets.cell, 3)]
        corners = [np.dstack([facets.corners, facets.heights]).reshape(-1, 3)]
        for orthant in range(N_ORTHANTS):
            inner = self.inner_lines.get(orthant, np.empty((0, 3)))
            corners.append(np.concatenate([_over_axes(self.profiles, orthant), inner]))
            orthants.append(np.full(len(corners[-1]), orthant))
        xyz = np.concatenate(corners)
        best = xyz[:, Z].argmax()
        return self.template.like([np.concatenate(orthants)[best]], xyz[best, :Z])

    def heights_at(self, sample: Sample) -> Floats:
        groups, xy = group_points(sample.cells, sample.coords / self.unit)
        order = np.argsort(groups.astype(np.int8), kind="stable")  # NumPy sorts small integers in linear time
        starts = np.searchsorted(groups[order], np.arange(ORIGIN_GROUP + 1))
        heights = np.full(len(sample), self.origin_height)
        for group in np.flatnonzero(np.diff(starts)).tolist():
            rows = order[starts[group] : starts[group + 1]]
            if group < FIRST_AXIS_GROUP:
                heights[rows] = self._inside_orthant(group, xy[rows])
            else:
                heights[rows] = on_profile(self.profiles[group - FIRST_AXIS_GROUP], xy[rows, X] * self.unit)
        return heights

    def _inside_orthant(self, orthant: int, xy: Floats) -> Floats:
        """Give heights in one orthant, in the kernels' units. Many are done quickly, then carefully if in doubt."""
        own = slice(self._facet_starts[orthant], self._facet_starts[orthant + 1])
        triangles = self._triangles[own]
        if self.has_area[orthant] and len(xy) * len(triangles) <= _WORTH_SIFTING:
            heights = np.full(len(xy), -np.inf)
            raise_to_triangles(triangles, xy, heights)
            return heights
        corners = np.ascontiguousarray(triangles[..., :Z])
        if self.has_area[orthant]:
            found, shares, depth = find_triangles(corners, self.facets.size[own] / self.unit**2, xy)
            heights = np.where(depth >= 0, np.einsum("ij,ij->i", shares, self.facets.heights[own][found]), -np.inf)
            # On an edge, rounding can put a point outside or in a sliver whose side is a cliff.
            doubtful = np.flatnonzero(depth < _SHALLOW)
        else:
            heights = self._on_inner_line(orthant, xy)
            doubtful = np.flatnonzero(heights == -np.inf)
        if len(doubtful) * len(corners) > _WORTH_SIFTING:
            doubtful = doubtful[~_clearly_outside(corners.reshape(-1, 2), xy[doubtful])]
        if len(doubtful) and len(corners):
            raised = heights[doubtful]
            raise_to_triangles(triangles, xy[doubtful], raised)
            heights[doubtful] = raised
        return heights

    def _on_inner_line(self, orthant: int, xy: Floats) -> Floats:
        heights = np.full(len(xy), -np.inf)
        if orthant in self.inner_lines:
            line = self.inner_lines[orthant] / (self.unit, self.unit, 1)
            following = np.concatenate([line[1:], line[-1:]])
            raise_to_triangles(np.stack([line, line, following], axis=1), xy, heights)  # a segment is a flat triangle
        return heights


def _clearly_outside(corners: Floats, xy: Floats) -> Bools:
    """Say which points are further outside the hull of `corners` than rounding could explain."""
    rim = corners[outline(corners)]
    outside = np.zeros(len(xy), dtype=bool)
    for dx, dy in np.roll(rim, -1, axis=0) - rim:
        normal = np.array([dy, -dx])
        outside |= xy @ normal > (rim @ normal).max() + 4 * ON_EDGE * rim.max() * abs(normal).sum()
    return outside


def _has_area(facets: Facets) -> Bools:
    far_corner = np.zeros((N_ORTHANTS, 2))
    np.maximum.at(far_corner, facets.cell, facets.corners.max(axis=1, initial=0.0))
    return np.bincount(facets.cell, facets.size, minlength=N_ORTHANTS) > _NO_AREA * far_corner.prod(axis=1)


def _over_axes(profiles: tuple[Floats, ...], orthant: int) -> Floats:
    """Give the profiles of an orthant's two axes as rows of (x, y, height)."""
    first, second = ORTHANTS[orthant]
    return np.concatenate([np.insert(profiles[first], Y, 0.0, axis=1), np.insert(profiles[second], X, 0.0, axis=1)])


def _read_profile(chains: Chains, axis: int, height: Floats, origin_height: float, unit: float) -> Floats:
    """Give the origin, if it has a height, and then an axis's knots. `height` is by node."""
    places = chains.place[axis, : chains.size[axis]]
    nodes = chains.node[axis, : chains.size[axis]]
    knots = np.column_stack([places[places > 0] * unit, height[nodes[places > 0]]])
    return np.concatenate([[(0.0, origin_height)], knots]) if origin_height > -np.inf else knots


def _read_facets(triangles: Triangles, height: Floats, unit: float) -> Facets:
    count = triangles.starts[N_ORTHANTS]
    return Facets(
        cell=np.repeat(np.arange(N_ORTHANTS), np.diff(triangles.starts)),
        corners=triangles.xy[:count] * unit,
        heights=height[triangles.node[:count]],
        size=triangles.double_area[:count] * unit**2,
    )


def _top_of_line(xyz: Floats) -> Floats:
    """Give the corners of the upper hull of rows of (x, y, height) that lie over one line."""
    along = np.ptp(xyz[:, :Z], axis=0).argmax()
    return xyz[upper_chain(xyz[:, along], xyz[:, Z])]


def pitch_t4(sample: Sample, heights: Floats, *, closed: bool = True) -> T4Shape:
    """Find the tent over `heights`, shape (n,). Without `closed`, no geodesic crosses between orthants."""
    unit = unit_of(sample)
    sites, order = sort_sites(sample.cells, sample.coords / unit)
    # The kernels' tolerance is absolute near the top, so they work on heights that span at least 1.
    top = float(heights.max()) if len(heights) else 0.0
    spread = min(top - float(heights.min(initial=top)), 1.0) or 1.0
    scaled = (heights[order] - top) / spread
    job = partial(pitch, tolerance=_KNOT_TOLERANCE) if closed else pitch_orthants
    bench = Workbench(sites)
    bench.run(lambda buffers: job(buffers, scaled))

    _, chains, tape = bench.buffers.scaffold
    height = tape.height[: tape.size[VALUE]] * spread + top
    height[: len(order)] = heights[order]  # exactly, without the rounding of the way there and back
    origin_height = -np.inf if tape.origin[VALUE] == NO_NODE else float(height[tape.origin[VALUE]])
    profiles = tuple(_read_profile(chains, axis, height, origin_height, unit) for axis in range(N_AXES))
    facets = _read_facets(bench.buffers.triangles, height, unit)

    inner_lines = {}
    for orthant in np.flatnonzero(~_has_area(facets)).tolist():
        rows = rows_of(sites, orthant)
        if len(rows) or all(profiles[axis][:, _LENGTH].any() for axis in ORTHANTS[orthant]):
            inside = np.column_stack([sites.xy[rows] * unit, height[rows]])
            inner_lines[orthant] = _top_of_line(np.concatenate([inside, _over_axes(profiles, orthant)]))
    return T4Shape(sample.like([], []), origin_height, facets, profiles, unit, inner_lines)
