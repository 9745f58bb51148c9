"""A small pair of axes inside a scene."""

import numpy as np
from numpy.typing import ArrayLike

from treeviz_lc._types import Floats
from treeviz_lc.widgets.drawing.paths import clipped
from treeviz_lc.widgets.drawing.scene import CLEAR, MUTED, RULE, Scene, number, ticks

Range = tuple[float, float]
Box = tuple[float, float, float, float]


def padded(values: ArrayLike) -> Range:
    """Give a range that holds the finite values with a little room."""
    finite = np.asarray(values, dtype=float)[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
    room = max(0.1 * (high - low), 2e-3 * max(abs(low), abs(high))) or 1.0  # a closer look would need more digits
    return low - room, high + room


class Chart:
    """Maps data into a box of pixels (left, bottom, right, top), and cuts what falls outside."""

    def __init__(self, scene: Scene, box: Box, x_range: Range, y_range: Range) -> None:
        self.scene, self.box, self.x_range, self.y_range = scene, box, x_range, y_range

    def pixels(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Place data. A value of -inf goes far under the box."""
        (x0, x1), (y0, y1), (left, bottom, right, top) = self.x_range, self.y_range, self.box
        across, up = np.broadcast_arrays((np.asarray(x) - x0) / (x1 - x0), (np.asarray(y) - y0) / (y1 - y0))
        return np.column_stack(
            [left + across.ravel() * (right - left), bottom + up.ravel().clip(-1e9) * (top - bottom)]
        )

    def axes(self, x_ticks: ArrayLike | None = None, *, y_ticks: int = 3, unsigned: bool = False) -> None:
        """Draw the frame's two sides and their numbers."""
        left, bottom, right, top = self.box
        self.scene.path([(left, top), (left, bottom), (right, bottom)], RULE)
        for value in ticks(*self.x_range) if x_ticks is None else np.asarray(x_ticks):
            x = self.pixels(value, 0)[0, 0]
            self.scene.path([(x, bottom), (x, bottom - 3)], RULE)
            self.scene.text(x, bottom - 10, number(abs(value) if unsigned else value), MUTED, 10)
        for value in ticks(*self.y_range, y_ticks) if y_ticks else ():
            y = self.pixels(0, value)[0, 1]
            self.scene.path([(left, y), (left - 3, y)], RULE)
            self.scene.text(left - 5, y, number(value, 5), MUTED, 10, "end")

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, width: float = 2, dashed: bool = False) -> None:
        xy = clipped(self.pixels(x, y), self.box[:2], self.box[2:], filled=False)[0]
        self.scene.path(xy, colour, width=width, dashed=dashed)

    def area(self, x: ArrayLike, y: ArrayLike, fill: str) -> None:
        xy = self.pixels(x, y)
        self.scene.path(clipped(np.concatenate([xy, xy[:1]]), self.box[:2], self.box[2:], filled=True)[0], fill=fill)

    def dots(
        self, x: ArrayLike, y: ArrayLike, colour: str, size: float = 3, shape: str = "circle", stroke: str = CLEAR
    ) -> None:
        xy = self.pixels(x, y)
        inside = ((xy >= np.subtract(self.box[:2], 0.01)) & (xy <= np.add(self.box[2:], 0.01))).all(axis=1)
        self.scene.markers(xy[inside], size, colour, stroke, shape)

    def dots_at(self, xy: Floats, colour: str, size: float, shape: str = "circle", stroke: str = CLEAR) -> None:
        self.dots(xy[:, 0], xy[:, 1], colour, size, shape, stroke)


def whole_ticks(low: int, high: int) -> Floats:
    """Mark an axis that counts iterations."""
    values = ticks(low, high, 5)
    return values[abs(values - np.rint(values)) < 1e-9]
