"""The three ways to lay T3 on a page: as a star, as two legs opened into a line, and leg by leg."""

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.drawing.surfaces import SNAP, Surface
from treeviz_lc.widgets.model.state import State


class Rays(Surface):
    """Each shown leg is a straight run of pixels."""

    #: By leg: the pixel of the origin, and the pixels from there to the last length in view.
    starts: Floats
    spans: Floats
    shown: list[int]
    #: How many pixels from a leg a click still counts.
    margin = 16.0

    def __init__(self, state: State, width: int, height: int) -> None:
        super().__init__(state, width, height)
        self.n_legs, self.extent = state.points.space.n_cells, state.extent
        self.shown = list(range(self.n_legs))

    def pixels(self, legs: Ints, lengths: Floats) -> Floats:
        return self.starts[legs] + self.spans[legs] * (lengths / self.extent)[:, None]

    def place(self, points: Sample) -> tuple[Ints, Floats]:
        lengths = points.coords[:, 0]
        legs = np.where(lengths > 0, points.cells, self.shown[0])
        rows = np.flatnonzero(np.isin(legs, self.shown) & (lengths <= self.extent))
        return rows, self.pixels(legs[rows], lengths[rows])

    def tree_at(self, x: float, y: float, radius: float | None = None) -> Sample | None:
        starts, spans = self.starts[self.shown], self.spans[self.shown]
        lengths = np.hypot(*spans.T)
        along = np.clip((((x, y) - starts) * spans).sum(axis=1) / lengths, 0, lengths)
        away = np.hypot(*(starts + spans * (along / lengths)[:, None] - (x, y)).T)
        best = int(away.argmin())
        if radius is None and away[best] > self.margin:
            return None
        length = 0.0 if along[best] < SNAP else along[best] / lengths[best] * self.extent
        return self.state.points.like([self.shown[best]], [length])


class Star(Rays):
    """Every leg, out from a common origin."""

    def __init__(self, state: State, width: int, height: int) -> None:
        super().__init__(state, width, height)
        angles = np.pi / 2 + 2 * np.pi * np.arange(self.n_legs) / self.n_legs
        self.starts = np.tile([width / 2, height / 2 - (24 if self.n_legs == 3 else 8)], (self.n_legs, 1))
        self.spans = 0.42 * width * np.column_stack([np.cos(angles), np.sin(angles)])


class OpenedLine(Rays):
    """Two legs end to end. The trees lie along the bottom, under the plot."""

    margin = np.inf

    def __init__(self, state: State, width: int, height: int) -> None:
        super().__init__(state, width, height)
        self.box = (38.0, 52.0, width - 8.0, height - 24.0)
        left, _, right, _ = self.box
        self.x_range = (state.centre[0] - state.reach, state.centre[0] + state.reach)
        self.scale, self.shown = (right - left) / (2 * state.reach), list(state.legs)
        self.starts = np.tile([left - self.x_range[0] * self.scale, 24.0], (self.n_legs, 1))
        self.spans = np.outer(np.where(np.arange(self.n_legs) == state.legs[0], -1, 1), (self.extent * self.scale, 0))

    def place(self, points: Sample) -> tuple[Ints, Floats]:
        rows, xy = super().place(points)
        inside = (xy[:, 0] >= self.box[0]) & (xy[:, 0] <= self.box[2])
        return rows[inside], xy[inside]


class LegRow(Rays):
    """Each leg under a small plot of its own."""

    dot, margin = 2.6, np.inf

    def __init__(self, state: State, width: int, height: int) -> None:
        super().__init__(state, width, height)
        pitch = (width - 30) / self.n_legs
        self.starts = np.column_stack([42 + pitch * np.arange(self.n_legs), np.full(self.n_legs, 20.0)])
        self.spans = np.tile([pitch - 24, 0.0], (self.n_legs, 1))
