"""The tent on T4, as a value: the kernels' results, copied out of their buffers."""

from functools import cached_property
from typing import Self

import numpy as np

from treeviz_lc._types import Bools, Floats
from treeviz_lc.hulls.facets import Facets
from treeviz_lc.hulls.kernels.layout import FIRST_AXIS_GROUP, NO_NODE, ORIGIN_GROUP, Work, Workbench, group_points, sort_sites
from treeviz_lc.hulls.kernels.locate import clearly_outside, find_triangles, on_profile, raise_to_triangles
from treeviz_lc.hulls.outline import upper_chain
from treeviz_lc.hulls.kernels.pitch import cover, pitch, start_tent
from treeviz_lc.hulls.tent import Tent
from treeviz_lc.space.petersen import N_AXES, N_ORTHANTS, ORTHANTS
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import unit_of

_KNOT_TOLERANCE = 1e-12
#: A hull that fills less than this share of the box from the origin to its far corner is a line.
_NO_AREA = 1e-10
_WORTH_SIFTING = 5000


class T4Tent(Tent):
    """The upper hull of each orthant's points. Without `closed`, no geodesic crosses between orthants."""

    def __init__(self, points: Points, heights: Floats, *, closed: bool = True) -> None:
        self._template, self._unit = points._like([], []), unit_of(points)
        sites, order = sort_sites(points._cells, points._coords / self._unit)
        # The kernels' tolerance is absolute near the top, so they work on heights that span at least 1.
        top = float(heights.max()) if len(heights) else 0.0
        span = min(top - float(heights.min(initial=top)), 1.0) or 1.0
        scaled = (heights[order] - top) / span

        def build(work: Work) -> Work:
            if closed:
                pitch(work, scaled, _KNOT_TOLERANCE)
            else:
                start_tent(work.frame, scaled)
                cover(work.frame, work.roof, work.mesh)
            return work

        work = Workbench(sites).run(build)
        (_, chains, tape), mesh = work.frame, work.mesh
        height = tape.height[: tape.size[0]] * span + top
        height[: len(order)] = heights[order]
        self.origin_height = -np.inf if tape.origin[0] == NO_NODE else float(height[tape.origin[0]])
        self._profiles = []
        for axis in range(N_AXES):
            along, nodes = chains.along[axis, : chains.size[axis]], chains.node[axis, : chains.size[axis]]
            start = [] if tape.origin[0] == NO_NODE else [0.0, self.origin_height]
            knots = np.column_stack([along[along > 0] * self._unit, height[nodes[along > 0]]])
            self._profiles.append(np.concatenate([np.reshape(start, (-1, 2)), knots]))
        count = mesh.starts[-1]
        cells = np.repeat(np.arange(N_ORTHANTS), np.diff(mesh.starts))
        size = mesh.double_area[:count] * self._unit**2
        self._facets = Facets(cells, mesh.xy[:count] * self._unit, height[mesh.node[:count]], size)
        self._starts = mesh.starts.copy()
        #: In each orthant whose hull is a line or a point, the upper chain along it, as rows of (x, y, height).
        self._struts: dict[int, Floats] = {}
        for orthant in np.flatnonzero(~self._has_area).tolist():
            inner = slice(sites.starts[orthant], sites.starts[orthant + 1])
            self._add_strut(orthant, np.column_stack([sites.xy[inner] * self._unit, height[inner]]))

    def _add_strut(self, orthant: int, inner: Floats) -> None:
        first, second = (self._profiles[axis] for axis in ORTHANTS[orthant])
        if len(inner) or (first[:, 0].any() and second[:, 0].any()):
            rows = np.concatenate([inner, np.insert(first, 1, 0.0, axis=1), np.insert(second, 0, 0.0, axis=1)])
            self._struts[orthant] = rows[upper_chain(rows[:, np.ptp(rows[:, :2], axis=0).argmax()], rows[:, 2])]

    @cached_property
    def _has_area(self) -> Bools:
        """Say for each orthant whether the support covers more than a line of it."""
        facets, far = self._facets, np.zeros((N_ORTHANTS, 2))
        np.maximum.at(far, facets.cell, facets.corners.max(axis=1, initial=0.0))
        return np.bincount(facets.cell, facets.size, minlength=N_ORTHANTS) > _NO_AREA * far.prod(axis=1)

    def _mapped(self, stretch: float, shift: float) -> Self:
        other = super()._mapped(stretch, shift)
        other._struts = {cell: strut * (1, 1, stretch) + (0, 0, shift) for cell, strut in self._struts.items()}
        return other

    def _heights(self, points: Points) -> Floats:
        groups, xy = group_points(points._cells, points._coords / self._unit)
        order = np.argsort(groups.astype(np.int8), kind="stable")
        starts = np.searchsorted(groups[order], np.arange(ORIGIN_GROUP + 1))
        heights = np.full(len(points), self.origin_height)
        for group in np.flatnonzero(np.diff(starts)).tolist():
            rows = order[starts[group] : starts[group + 1]]
            if group < FIRST_AXIS_GROUP:
                heights[rows] = self._inside_orthant(group, xy[rows])
            else:
                heights[rows] = on_profile(self._profiles[group - FIRST_AXIS_GROUP], xy[rows, 0] * self._unit)
        return heights

    def _inside_orthant(self, orthant: int, xy: Floats) -> Floats:
        own = slice(self._starts[orthant], self._starts[orthant + 1])
        corners, tops = self._facets.corners[own] / self._unit, self._facets.heights[own]
        heights = np.full(len(xy), -np.inf)
        if not self._has_area[orthant]:
            if (strut := self._struts.get(orthant)) is not None:
                ends = np.stack([strut, strut, np.concatenate([strut[1:], strut[-1:]])], axis=1)
                raise_to_triangles(ends / (self._unit, self._unit, 1), xy, heights)
            doubtful = np.flatnonzero(heights == -np.inf)
        else:
            found, parts, depth = find_triangles(corners, self._facets.size[own] / self._unit**2, xy)
            heights = np.where(depth >= 0, np.einsum("ij,ij->i", parts, tops[found]), heights)
            # On an edge, rounding can put a point outside or in a sliver whose side is a cliff.
            doubtful = np.flatnonzero(depth < 1e-9)
        if len(doubtful) * len(corners) > _WORTH_SIFTING:
            doubtful = doubtful[~clearly_outside(corners.reshape(-1, 2), xy[doubtful])]
        if len(doubtful) and len(corners):
            raised = heights[doubtful]
            raise_to_triangles(np.dstack([corners, tops]), xy[doubtful], raised)
            heights[doubtful] = raised
        return heights

    def _summit(self) -> tuple[Points, float]:
        facets = self._facets
        cells, rows = [np.repeat(facets.cell, 3)], [np.dstack([facets.corners, facets.heights]).reshape(-1, 3)]
        for orthant, axes in enumerate(ORTHANTS):
            on_axes = [np.insert(self._profiles[axis], 1 - side, 0.0, axis=1) for side, axis in enumerate(axes)]
            rows.append(np.concatenate([*on_axes, self._struts.get(orthant, np.empty((0, 3)))]))
            cells.append(np.full(len(rows[-1]), orthant))
        table = np.concatenate(rows)
        best = table[:, 2].argmax()
        return self._template._like([np.concatenate(cells)[best]], table[best, :2]), float(table[best, 2])
