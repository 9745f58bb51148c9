"""The three ways to lay T4 on a page. Each places trees as pixels, and turns a pixel back into a tree."""

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.space.petersen import N_ORTHANTS, ORTHANTS, strip_frames
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.drawing.paths import Paths, clipped
from treeviz_lc.widgets.model.state import State

#: Within this many pixels, a tree snaps to an axis or to the origin.
SNAP = 5.0


class Surface:
    """A panel's geometry for one state."""

    #: The radius of a tree's dot, for a small sample.
    dot = 3.6

    def __init__(self, state: State, width: int, height: int) -> None:
        self.state, self.width, self.height = state, width, height

    def place(self, points: Sample) -> tuple[Ints, Floats]:
        """Give the rows that are in view, and their pixels. A tree on an axis may show more than once."""
        raise NotImplementedError

    def tree_at(self, x: float, y: float, radius: float | None = None) -> Sample | None:
        """Give the tree under a new click, or with `radius` the nearest place for a tree being dragged."""
        raise NotImplementedError

    def trace(self, paths: Paths, *, filled: bool = False) -> Floats:
        """Turn paths into pixels."""
        raise NotImplementedError


class Flat(Surface):
    """Three quadrants laid flat, where distances are true. The fourth corner of the plane is not in T4."""

    def __init__(self, state: State, width: int, height: int) -> None:
        super().__init__(state, width, height)
        side = min(height - 24, width - 4)
        self.low, self.high = np.array([2.0, 3.0]), np.array([2.0 + side, 3.0 + side])
        self.scale = side / (2 * state.reach)
        self.origin = (self.low + self.high) / 2 - np.array(state.centre) * self.scale
        self.frames = strip_frames(tuple(state.strip))
        self._matrices = np.zeros((N_ORTHANTS, 2, 2))
        for cell, matrix in self.frames:
            self._matrices[cell] = matrix

    def _pixels(self, cells: Ints, xy: Floats) -> Floats:
        return np.einsum("nj,njk->nk", xy, self._matrices[cells]) * self.scale + self.origin

    def unclipped(self, points: Sample) -> tuple[Ints, Floats]:
        """Place the trees of these three quadrants, in view or not."""
        rows, cells, coords = _appearances(points, [cell for cell, _ in self.frames])
        rows, once = np.unique(rows, return_index=True)
        return rows, self._pixels(cells[once], coords[once])

    def place(self, points: Sample) -> tuple[Ints, Floats]:
        rows, xy = self.unclipped(points)
        shown = ((xy >= self.low) & (xy <= self.high)).all(axis=1)
        return rows[shown], xy[shown]

    def trace(self, paths: Paths, *, filled: bool = False) -> Floats:
        shown = np.isin(paths.cells, self.state.flat_cells)
        return clipped(self._pixels(paths.cells[shown], paths.xy[shown]), self.low, self.high, filled=filled)[0]  # type: ignore[arg-type]

    def tabs(self) -> Floats:
        """Give where each axis's label goes: in the missing quadrant, or else beside the axis in the emptier one."""
        x, y = np.clip(self.origin, self.low + 40, self.high - 40)
        _, middle, last = np.bincount(self.state.points.cells, minlength=N_ORTHANTS)[self.state.flat_cells]
        aside = -12 if middle > last else 12
        return np.array(
            [(self.high[0], y - 29), (x, self.high[1] - 10), (self.low[0], y + aside), (x, self.low[1] + 10)]
        )

    def tree_at(self, x: float, y: float, radius: float | None = None) -> Sample | None:
        pixel = np.clip([x, y], self.low, self.high)
        offset = pixel - self.origin
        offset[abs(offset) < SNAP] = 0.0
        is_missing = offset[0] > 0 and offset[1] < 0
        if radius is None and (is_missing or (pixel != (x, y)).any()):
            return None
        if is_missing:
            offset[abs(offset).argmin()] = 0.0
        cell, matrix = next(frame for frame in self.frames if (frame[1] @ offset >= 0).all())
        return self.state.points.like([cell], matrix @ offset / self.scale)


class Atlas(Surface):
    """All 15 quadrants in a row, on one scale."""

    dot = 1.7

    def __init__(self, state: State, width: int, height: int) -> None:
        super().__init__(state, width, height)
        self.pitch = width / N_ORTHANTS
        self.side = self.pitch - 6
        self.corners = np.column_stack([3 + self.pitch * np.arange(N_ORTHANTS), np.full(N_ORTHANTS, 27.0)])
        self.extent = state.extent

    def place(self, points: Sample) -> tuple[Ints, Floats]:
        rows, cells, coords = _appearances(points, list(range(N_ORTHANTS)))
        shown = coords.max(axis=1) <= self.extent
        return rows[shown], self.corners[cells[shown]] + coords[shown] * self.side / self.extent

    def trace(self, paths: Paths, *, filled: bool = False) -> Floats:
        xy, rows = clipped(paths.xy / self.extent, (-0.01, -0.01), (1.0, 1.0), filled=filled)
        return self.corners[paths.cells[rows]] + xy * self.side

    def cell_at(self, x: float) -> int:
        return int(np.clip(x // self.pitch, 0, N_ORTHANTS - 1))

    def tree_at(self, x: float, y: float, radius: float | None = None) -> Sample | None:
        return None


class PetersenMap(Surface):
    """The directions of T4: a tree sits on its topology's edge, by its angle. The origin is in the middle."""

    dot = 2.8

    def __init__(self, state: State, width: int, height: int) -> None:
        super().__init__(state, width, height)
        outer = width / 2 - 22
        self.origin = np.array([width / 2, height / 2 - 8])
        angles = np.pi / 2 + 2 * np.pi * np.arange(10) / 5
        self.vertices = (
            self.origin
            + np.column_stack([np.cos(angles), np.sin(angles)]) * np.repeat([outer, 0.56 * outer], 5)[:, None]
        )

    def _pixels(self, cells: Ints, xy: Floats) -> Floats:
        share = (np.arctan2(xy[:, 1], xy[:, 0]) / (np.pi / 2))[:, None]
        on_edge = (1 - share) * self.vertices[ORTHANTS[cells, 0]] + share * self.vertices[ORTHANTS[cells, 1]]
        return np.where((xy == 0).all(axis=1)[:, None], self.origin, on_edge)

    def place(self, points: Sample) -> tuple[Ints, Floats]:
        return np.arange(len(points)), self._pixels(points.cells, points.coords)

    def trace(self, paths: Paths, *, filled: bool = False) -> Floats:
        shown = (paths.xy != 0).any(axis=1) | (not filled)
        return self._pixels(paths.cells[shown], paths.xy[shown])

    def tree_at(self, x: float, y: float, radius: float | None = None) -> Sample | None:
        starts, sides = self.vertices[ORTHANTS[:, 0]], self.vertices[ORTHANTS[:, 1]] - self.vertices[ORTHANTS[:, 0]]
        lengths = np.hypot(*sides.T)
        along = np.clip((((x, y) - starts) * sides).sum(axis=1) / lengths, 0, lengths)
        away = np.hypot(*(starts + sides * (along / lengths)[:, None] - (x, y)).T)
        cell = int(away.argmin())
        if radius is None and np.hypot(*(self.origin - (x, y))) < SNAP + 2:
            return self.state.points.like([0], [0.0, 0.0])
        if radius is None and away[cell] > 12:
            return None
        share = (
            0.0 if along[cell] < SNAP else 1.0 if lengths[cell] - along[cell] < SNAP else along[cell] / lengths[cell]
        )
        size = radius or self.state.radius * self.state.reach
        return self.state.points.like([cell], size * np.sin(np.pi / 2 * np.array([1 - share, share])))


def _appearances(points: Sample, cells: list[int]) -> tuple[Ints, Ints, Floats]:
    """List every appearance of the trees in some orthants: rows, orthants and coordinates."""
    is_inside = points.coords.all(axis=1)
    inside = np.flatnonzero(is_inside & np.isin(points.cells, cells))
    parts = [(inside, points.cells[inside], points.coords[inside])]
    if len(boundary := np.flatnonzero(~is_inside)):
        unresolved = points[boundary]
        for cell in cells:
            rows, coords = unresolved.in_cell(cell)
            parts.append((boundary[rows], np.full(len(rows), cell), coords))
    rows, found, coords = (np.concatenate(part) for part in zip(*parts, strict=True))
    return rows, found, coords
