"""What the mouse does to the state. A gesture is a press, any number of moves, and a release."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.samples import axis_places
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.drawing.panels import surface_of
from treeviz_lc.widgets.drawing.panels_t4 import tab_boxes
from treeviz_lc.widgets.drawing.skeleton_layers import shown_rows
from treeviz_lc.widgets.drawing.surfaces import Atlas, Flat, Surface
from treeviz_lc.widgets.drawing.surfaces_t3 import OpenedLine
from treeviz_lc.widgets.model import framing
from treeviz_lc.widgets.model.state import State

#: In pixels: how near a dot a press takes hold of it, and how far it must move before it is a drag.
_GRAB, _SLACK = 7.0, 3.0


@dataclass
class _Hold:
    """A gesture in progress."""

    panel: str
    start: Floats
    before: State
    row: int | None = None
    is_remembered: bool = False
    has_moved: bool = False
    revision: int = 0


def _nearest(placed: tuple[Ints, Floats], pixel: Floats) -> tuple[int | None, float]:
    rows, xy = placed
    away = np.hypot(*(xy - pixel).T)
    return (int(rows[away.argmin()]), float(away.min())) if away.min(initial=np.inf) <= _GRAB else (None, np.inf)


class Gestures:
    """Takes pixels from any panel, so that a test can use it with no page."""

    def __init__(self, state: State, frame: Callable[[], Frame]) -> None:
        self._state, self._frame = state, frame
        self._hold: _Hold | None = None

    @property
    def panel(self) -> str:
        """The panel that the mouse is pressed on, if any."""
        hold = self._hold
        return hold.panel if hold else ""

    def press(self, panel: str, x: float, y: float) -> None:
        state, frame, pixel = self._state, self._frame(), np.array([x, y])
        surface = surface_of(panel, state)
        hold = self._hold = _Hold(panel, pixel, frame.state)
        if surface is None:
            return
        row, away = _nearest(surface.place(state.points), pixel)
        if self._mark_skeleton(frame, surface, pixel, away) or (row is None and self._turn_page(frame, surface, x, y)):
            self._hold = None
        elif isinstance(surface, Atlas):
            self._hold = None
            state.show_cell(surface.cell_at(x))
            if row is not None:
                state.change(selected=row, marked=None)
        elif state.tool == "erase":
            self._erase(hold, row)
        elif row is not None:
            hold.row = row
            state.change(selected=row, marked=None)
        elif state.tool == "add" and (tree := surface.tree_at(x, y)) is not None:
            state.add(tree)
            hold.row, hold.is_remembered = state.selected, True
        hold.revision = state.revision

    def _mark_skeleton(self, frame: Frame, surface: Surface, pixel: Floats, sample_away: float) -> bool:
        if frame.step is None or self._state.tool == "erase":
            return False
        made = shown_rows(frame, frame.step)
        place, away = _nearest(surface.place(frame.step.points[made]), pixel)
        if place is None or away >= sample_away:
            return False
        axis = int(axis_places(frame.step.points[made[place]])[0][0])
        self._state.change(marked=int(made[place]), section=self._state.section if axis < 0 else axis)
        return True

    def _turn_page(self, frame: Frame, surface: Surface, x: float, y: float) -> bool:
        for place, (left, bottom, right, top) in enumerate(
            tab_boxes(frame, surface) if isinstance(surface, Flat) else ()
        ):
            if left <= x <= right and bottom <= y <= top:
                self._state.show_strip(framing.turned(self._state.strip, place))
                return True
        return False

    def _erase(self, hold: _Hold, row: int | None) -> None:
        if row is not None:
            self._remember(hold)
            self._state.erase(row)

    def _remember(self, hold: _Hold) -> None:
        if not hold.is_remembered:
            self._state.remember()
            hold.is_remembered = True

    def move(self, x: float, y: float) -> None:
        state, hold, pixel = self._state, self._hold, np.array([x, y])
        if hold is None or not (hold.has_moved or np.hypot(*(pixel - hold.start)) > _SLACK):
            return
        hold.has_moved, shift, before = True, pixel - hold.start, hold.before
        surface = surface_of(hold.panel, state)
        if hold.panel == "tent":
            azimuth = float((before.azimuth + shift[0] / 80) % (2 * np.pi))
            state.change(azimuth=azimuth, elevation=float(np.clip(before.elevation - shift[1] / 120, 0.05, 1.5)))
        elif surface is None or hold.revision != state.revision:  # the points were changed from elsewhere
            self._hold = None
        elif hold.row is not None:
            tree: Sample = surface.tree_at(x, y, float(before.points.radii[hold.row : hold.row + 1].sum()))
            self._remember(hold)
            state.change(dragging=True)
            state.move(hold.row, tree)
        elif state.tool == "erase":
            self._erase(hold, _nearest(surface.place(state.points), pixel)[0])
        elif isinstance(surface, Flat | OpenedLine):
            state.change(centre=(before.centre - shift * (1, isinstance(surface, Flat)) / surface.scale).tolist())
        hold.revision = state.revision

    def release(self) -> None:
        state, hold, self._hold = self._state, self._hold, None
        state.change(dragging=False)
        if hold is None or hold.row is None or hold.revision != state.revision:
            return
        if state.view == "geodesic" and not hold.has_moved:
            state.pick(hold.row)
        elif state.points.coords[hold.row].all():
            state.show_cell(int(state.points.cells[hold.row]))
