"""The tent on T4, as a value: the kernels' results, copied out of their buffers (the paper's section 4.2).

In an orthant where the support is only a line or a point there are no facets. The tent there is a *bare line*.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from treeviz_lc._types import Bools, Floats, Ints
from treeviz_lc.hulls.kernels.buffers import BufferPool
from treeviz_lc.hulls.kernels.chains import Chains
from treeviz_lc.hulls.kernels.idioms import VALUE
from treeviz_lc.hulls.kernels.locate import Mesh, careful_heights, find_triangles, on_profile
from treeviz_lc.hulls.kernels.pitch import pitch, pitch_orthants
from treeviz_lc.hulls.kernels.sites import FIRST_AXIS_GROUP, ORIGIN_GROUP, X, Y, Z, group_points, rows_of, sort_sites
from treeviz_lc.hulls.kernels.tape import NO_NODE
from treeviz_lc.hulls.kernels.upper_hull import Triangles
from treeviz_lc.hulls.outline import upper_chain
from treeviz_lc.hulls.tents.facets import Facets
from treeviz_lc.hulls.tents.shape import TentShape
from treeviz_lc.space.operations import unit_of
from treeviz_lc.space.petersen import N_AXES, N_ORTHANTS, ORTHANTS, PAGES
from treeviz_lc.space.sample import Sample

_KNOT_TOLERANCE = 1e-12
#: A hull that fills less than this share of the box from the origin to its far corner is a line.
NO_AREA = 1e-10
#: At less than this depth in its triangle, a point is treated as on an edge.
_SHALLOW = 1e-9
#: With this many points, it pays to spare most of them the careful search.
_WORTH_SIFTING = 1000
#: Points at a time, so that they stay in the processor's cache while the triangles go by.
_BLOCK = 2**16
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
    def _mesh(self) -> Mesh:
        """Give the facets, with their heights. Each piece of a bare line follows them, as a flat triangle."""
        orthants = [self.facets.cell]
        corners = [np.dstack([self.facets.corners, self.facets.heights])]
        for orthant, line in self.inner_lines.items():
            following = np.concatenate([line[1:], line[-1:]])
            orthants.append(np.full(len(line), orthant))
            corners.append(np.stack([line, line, following], axis=1))
        return Mesh(np.concatenate(orthants), np.concatenate(corners) / (self.unit, self.unit, 1))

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
        heights = np.empty(len(sample))
        for first in range(0, len(sample), _BLOCK):
            rows = slice(first, first + _BLOCK)
            heights[rows] = self._heights_in_groups(*group_points(sample.cells[rows], sample.coords[rows] / self.unit))
        return heights

    def _heights_in_groups(self, groups: Ints, xy: Floats) -> Floats:
        heights = np.full(len(groups), self.origin_height)
        is_inside = groups < FIRST_AXIS_GROUP
        heights[is_inside] = self._inside_orthants(groups[is_inside], xy[is_inside])
        for group in np.unique(groups[~is_inside & (groups != ORIGIN_GROUP)]).tolist():
            rows = groups == group
            heights[rows] = on_profile(self.profiles[group - FIRST_AXIS_GROUP], xy[rows, X] * self.unit)
        return heights

    def _inside_orthants(self, orthants: Ints, xy: Floats) -> Floats:
        """Give heights at points in the kernels' units. Many are done quickly, then carefully if in doubt."""
        facets = self.facets
        if len(xy) < _WORTH_SIFTING or len(facets.cell) == 0:
            return careful_heights(self._mesh, orthants, xy)
        mesh = Mesh(facets.cell, facets.corners / self.unit)
        found, shares, depth = find_triangles(mesh, facets.size / self.unit**2, orthants, xy)
        heights = np.einsum("ij,ij->i", shares, facets.heights[found])
        # On an edge, rounding can put a point outside or in a sliver whose side is a cliff.
        doubtful = np.flatnonzero((depth < _SHALLOW) | ~self.has_area[orthants])
        heights[doubtful] = careful_heights(self._mesh, orthants[doubtful], xy[doubtful])
        return heights


def _has_area(facets: Facets) -> Bools:
    far_corner = np.zeros((N_ORTHANTS, 2))
    np.maximum.at(far_corner, facets.cell, facets.corners.max(axis=1, initial=0.0))
    return np.bincount(facets.cell, facets.size, minlength=N_ORTHANTS) > NO_AREA * far_corner.prod(axis=1)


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
    pool = BufferPool(sites)
    pool.run(lambda buffers: job(buffers, scaled))

    _, chains, tape = pool.buffers.scaffold
    height = tape.height[: tape.size[VALUE]] * spread + top
    height[: len(order)] = heights[order]  # exactly, without the rounding of the way there and back
    origin_height = -np.inf if tape.origin[VALUE] == NO_NODE else float(height[tape.origin[VALUE]])
    profiles = tuple(_read_profile(chains, axis, height, origin_height, unit) for axis in range(N_AXES))
    facets = _read_facets(pool.buffers.triangles, height, unit)

    inner_lines = {}
    for orthant in np.flatnonzero(~_has_area(facets)).tolist():
        rows = rows_of(sites, orthant)
        if len(rows) or all(profiles[axis][:, _LENGTH].any() for axis in ORTHANTS[orthant]):
            inside = np.column_stack([sites.xy[rows] * unit, height[rows]])
            inner_lines[orthant] = _top_of_line(np.concatenate([inside, _over_axes(profiles, orthant)]))
    return T4Shape(sample.like([], []), origin_height, facets, profiles, unit, inner_lines)
