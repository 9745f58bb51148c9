"""Lays the controls and the panels out, and repaints them from frames."""

from collections.abc import Callable
from functools import partial
from html import escape
from importlib.resources import files
from typing import Any

import ipywidgets as w

from treeviz_lc.widgets.drawing import words
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.drawing.panels import ANSWERS, GAP, PANELS, Layout, draw_panel, layout_of
from treeviz_lc.widgets.gestures import Gestures
from treeviz_lc.widgets.model.engine import Engine
from treeviz_lc.widgets.page import toolbars
from treeviz_lc.widgets.page.answers import answers_html
from treeviz_lc.widgets.page.binding import Binder
from treeviz_lc.widgets.page.canvas import Canvas
from treeviz_lc.widgets.page.editor import editor_row
from treeviz_lc.widgets.page.opening import OpenDrawer
from treeviz_lc.widgets.page.pointer import Pointer
from treeviz_lc.widgets.page.saving import SaveDrawer
from treeviz_lc.widgets.page.view_controls import view_row

_TAKE_TURNS = ("atlas", "map", ANSWERS)
#: Up to this many trees, the second frame of a fit follows the first at once.
_QUICK_FIT = 1000


class Page:
    """Owns every widget of one explorer. Panels are made when they are first shown."""

    def __init__(
        self,
        engine: Engine,
        frame: Callable[[], Frame],
        guard: Callable[[Callable[[], object]], None],
        on_failure: Callable[[Exception], None],
        on_shown: Callable[[], None],
    ) -> None:
        self._state, self._guard = engine.state, guard
        self.gestures, self.pointer = Gestures(engine.state, frame), Pointer(self._mouse, on_shown)
        binder = self._binder = Binder(engine.state, guard)
        self._canvases: dict[str, Canvas] = {}
        self._alone: dict[str, w.VBox] = {}
        self._layout: Layout | None = None
        self._fitted = -1

        self.opener = OpenDrawer(binder, lambda: self.show_drawer(None), on_failure)
        self.saver = SaveDrawer(binder, frame, on_failure)
        self._drawers = {"open": self.opener.box, "save": self.saver.box}
        self.show_drawer(None)
        tips = {
            "open": "Open trees, a table or a saved exploration",
            "save": "Save the exploration, the points or the picture",
        }
        buttons = [
            binder.button(name.capitalize(), tip, partial(self._toggle_drawer, name)) for name, tip in tips.items()
        ]
        css = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
        self._style = w.HTML(f"<style>{css}</style>", layout=w.Layout(display="none"))
        self._caption, self._answers = w.HTML().add_class("tv-caption"), w.HTML().add_class("tv-answers")
        self._columns, self._wide = [w.VBox(layout=w.Layout(flex="none")) for _ in range(3)], w.VBox()
        self.children = [
            self._style,
            self.pointer,
            toolbars.top_row(binder, buttons),
            *self._drawers.values(),
            toolbars.tool_row(binder),
            view_row(binder, engine),
            w.HBox(self._columns, layout=w.Layout(grid_gap=f"{GAP}px", margin="2px 0 0 0")),
            self._wide,
            self._caption,
            editor_row(binder),
        ]

    def show_drawer(self, name: str | None) -> None:
        """Open one drawer, or none."""
        self._drawer = name
        for other, box in self._drawers.items():
            box.layout.display = None if other == name else "none"
        self.note_change()

    def _toggle_drawer(self, name: str) -> None:
        self.show_drawer(None if self._drawer == name else name)

    def note_change(self) -> None:
        """Keep the download in step with what is on show."""
        if self._drawer == "save":
            self.saver.refresh()

    def _mouse(self, name: str, event: str, x: float, y: float) -> None:
        if event == "press":
            self._guard(lambda: self.gestures.press(name, x, y))
        else:
            self._guard(self.gestures.release if event == "release" else lambda: self.gestures.move(x, y))

    def _figure(self, name: str) -> Any:
        if name == ANSWERS:
            return self._answers
        if name not in self._canvases:
            self._canvases[name] = Canvas(PANELS[name].width, PANELS[name].height, self.pointer.update)
        return self._canvases[name].figure

    def alone(self, name: str) -> w.VBox:
        """Give one panel a box of its own, and keep it painted from now on."""
        if name not in self._alone:
            self._alone[name] = w.VBox([self._style, self.pointer, self._figure(name)])
        return self._alone[name]

    def paint(self, frame: Frame) -> None:
        """Show a frame: the picture first, since it answers the mouse."""
        with self.pointer.frame():
            self._paint_picture(frame)
        if not frame.state.dragging:
            self._binder.refresh(frame)

    def _resting(self, frame: Frame) -> set[str]:
        """Let the small panels sit out an edit's first frame, and take turns in a drag: the mouse comes first."""
        density, is_first = frame.results.density, frame.results.revision != self._fitted
        self._fitted = frame.results.revision
        # Only while the fit is unfinished, since its last step is sure to bring one more frame.
        if density is None or density.converged or frame.state.view != "density":
            return set()
        if frame.state.dragging:
            return {*_TAKE_TURNS} - {_TAKE_TURNS[self.pointer.frames_sent % len(_TAKE_TURNS)], self.gestures.panel}
        return {*_TAKE_TURNS} if is_first and len(frame.points) <= _QUICK_FIT else set()

    def _paint_picture(self, frame: Frame) -> None:
        layout = layout_of(frame.state)
        resting = self._resting(frame) if layout == self._layout else set()
        for name in dict.fromkeys([*layout.names(), *self._alone]):
            if name in resting:
                continue
            self._figure(name)
            use = "choose" if "atlas" in name else "move" if name == "tent" else frame.state.tool
            live = (self.pointer.key, f"tv-use-{use}") if PANELS[name].surface or name == "tent" else ()
            self._canvases[name].show(draw_panel(name, frame), ("tv-panel", f"tv-name-{name}", *live))
        if layout != self._layout:
            self._layout = layout
            for box, names in zip([*self._columns, self._wide], [*layout.columns, layout.wide], strict=True):
                box.children = [self._figure(name) for name in names]
            self._answers.layout.width = f"{PANELS[layout.columns[-1][0]].width}px"
        text, is_warning = words.caption(frame)
        self.say(
            text,
            words.status(frame),
            words.example_note(frame) if frame.results.is_ready else "",
            is_warning=is_warning,
        )
        if ANSWERS in layout.columns[-1] and ANSWERS not in resting:
            self.pointer.update(self._answers, {"value": answers_html(frame)})

    def say(self, text: str, status: str = "", note: str = "", *, is_warning: bool = False) -> None:
        """Write the lines under the picture."""
        kind = "tv-warning" if is_warning else "tv-sentence"
        spans = f'<span class="tv-status">{escape(status)}</span><span class="{kind}">{escape(text)}</span>'
        self.pointer.update(self._caption, {"value": f"{spans} {escape(note)}"})

    def close(self) -> None:
        """Close every widget, with its layout, style, scales and marks."""
        waiting = [*self.children, *self._alone.values(), self._answers]
        waiting += [canvas.figure for canvas in self._canvases.values()]
        while waiting:
            value = waiting.pop()
            if isinstance(value, list | tuple):
                waiting += value
            elif isinstance(value, w.Widget) and value.comm is not None:
                waiting += [getattr(value, name) for name in value.keys]
                value.close()
