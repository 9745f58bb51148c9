"""One live explorer: it joins the state, the background work and the page.

    pointer → browser (answers at once) → act → state → engine → results → the view's scene → browser

The engine computes on one thread, and frames are painted on another, so neither keeps the kernel from the next act.
"""

import threading
import time
import zlib
from collections.abc import Callable, Sequence
from typing import Any

from treeviz_lc.io.saves.exploration import read_exploration, to_json
from treeviz_lc.widgets.model.acts import ABOUT_TREES, apply_act, check_current, trees_at
from treeviz_lc.widgets.model.background.engine import Engine
from treeviz_lc.widgets.model.background.results import Results
from treeviz_lc.widgets.model.background.worker import Job, Worker
from treeviz_lc.widgets.model.mistakes import MistakeError, checking_input
from treeviz_lc.widgets.model.saves import capture, restore
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.page.display import Display
from treeviz_lc.widgets.page.page import Page
from treeviz_lc.widgets.views import VIEWS
from treeviz_lc.widgets.views.view import Control, Frame
from treeviz_lc.widgets.wire import Json

#: Seconds for which the controls and charts wait for the boards to settle. Every message costs JupyterLab a repaint.
_CONTROLS_DELAY = 0.03
#: After a page has gone, frames wait this long for the next page. One that is still loading would choke on them.
_RELOAD_SECONDS = 60.0


class Session:
    """`on_change` is called after each of the user's acts, with no lock held."""

    def __init__(self, state: State, on_change: Callable[[], None]) -> None:
        self.state = state
        self.is_closed = False
        #: Called on the painter's thread after each frame.
        self.on_painted: list[Callable[[], None]] = []
        self._on_change = on_change
        self._exception: Exception | None = None
        self._memory: dict[str, tuple[Any, Any]] = {}
        self._heard: dict[str, int] = {}
        self._on_show: tuple[dict[str, Any], Results, dict[str, int]] | None = None
        self._are_controls_behind = False
        self._quiet_until = 0.0
        self._first_save: int | None = None
        self._painting = threading.RLock()
        self._painter = Worker(self._fail_to_paint)
        self.engine = Engine(state, lambda work: VIEWS[work.now.view].work(work), self._repaint)
        self.page = Page(state, self.frame, self.guard, self._fail, self._receive)
        self.paint()
        state.observe(self._follow)
        self.engine.refresh()

    def frame(self) -> Frame:
        """Take the present moment, for a reader on any thread."""
        state = self.state.snapshot()
        results = self.engine.results
        if results.generation != state.generation:
            results = Results(is_ready=results.is_ready, n_compiled=results.n_compiled)
        return Frame(state, results)

    def _follow(self, _: Any) -> None:
        if self.is_closed:
            return
        self.engine.refresh()
        # The browser moves a dragged dot by itself, so the frame can wait for the new fit.
        if not (self.state.dragging and self.engine.results.is_ready):
            self._repaint()

    def _repaint(self) -> None:
        def job() -> Job:
            if (quiet := self._quiet_until - time.monotonic()) > 0:
                yield quiet
            frame = self._paint_boards()
            self._are_controls_behind = True
            # Painting them may make new widgets, which a page would miss for good if it is still loading or is polling.
            if self.page.missed.are_threads_heard and not frame.state.dragging:
                yield _CONTROLS_DELAY
                self._paint_controls(frame)
            for listener in list(self.on_painted):
                listener()

        self._painter.submit(job)

    def _paint_boards(self) -> Frame:
        with self._painting:
            with self.state.lock:
                now = self.frame()
                heard = dict(self._heard)
            shows_tent = now.state.board == "tent" or self.page.has_tent_panel
            frame = Frame(now.state, now.results, shows_tent, self._memory)
            showing = (now.state.trait_values(), now.results, heard)
            if not (self.is_closed or self._is_on_show(*showing)):
                self._on_show = showing
                self.page.paint_boards(frame, heard)
            return frame

    def _is_on_show(self, values: dict[str, Any], results: Results, heard: dict[str, int]) -> bool:
        if self._on_show is None or self._on_show[1] is not results or self._on_show[2] != heard:
            return False
        return all(value is self._on_show[0][name] for name, value in values.items())

    def _paint_controls(self, frame: Frame) -> None:
        with self._painting:
            # An act may have overtaken this frame, and its old values would be written over the user's.
            if not self.is_closed and self._is_current(frame):
                self._are_controls_behind = False
                self.page.paint_controls(frame)

    def _is_current(self, frame: Frame) -> bool:
        return all(value is getattr(self.state, name) for name, value in frame.state.trait_values().items())

    def paint(self) -> None:
        """Bring the whole page up to date, now."""
        with self._painting:
            self._paint_controls(self._paint_boards())

    def panel(self, name: str) -> Any:
        """Give one panel as a widget of its own."""
        return self._with_part(lambda: self.page.alone(name, self.frame()))

    def figure(self, panels: Sequence[Any], controls: Sequence[Control], has_caption: bool) -> Any:
        """Put lone panels together; see `Page.figure`."""
        return self._with_part(lambda: self.page.figure(panels, controls, has_caption))

    def _with_part(self, make: Callable[[], Any]) -> Any:
        """Add a widget to the page, and paint it before anyone sees it."""
        with self._painting:
            widget = make()
            self._on_show = None
            self.paint()
        return widget

    def _fail(self, error: Exception) -> None:
        """Keep a bug for `wait` to raise. Its sentence goes into the state, so that the next frame shows it too."""
        self._exception = error
        self.state.change(failure=f"{type(error).__name__}: {error}")

    def _fail_to_paint(self, error: Exception) -> None:
        """Keep a bug in drawing. No frame can be relied on to show it, so it is written into the last one."""
        self._exception = error
        text = f"Something went wrong in the explorer. {type(error).__name__}: {error}"
        caption = {"text": text, "hint": "", "is_warning": True}
        self.page.display.show({"scene": self.page.display.scene | {"caption": caption}, "heard": dict(self._heard)})

    def guard(self, action: Callable[[], object]) -> None:
        """Run one of the user's acts. ipywidgets would swallow its exception, so show it."""
        try:
            with self.state.lock:
                action()
        except MistakeError as error:
            self.state.change(notice=f"Nothing was changed: {error.without_row or error}.")
        except Exception as error:
            self._fail(error)
        try:
            self._on_change()
        except Exception as error:  # in a user's observer
            self._exception = error
            self.state.change(notice=f"An observer of this explorer raised {type(error).__name__}: {error}")

    def _receive(self, display: Display, message: Json) -> None:
        if message["type"] == "poll":
            display.send({"type": "polled", "hasChanged": self._send_missed()})
        elif message["type"] == "threads are heard":
            self.page.missed.are_threads_heard = True
            self._send_missed()
        elif message["type"] == "goodbye":
            self._quiet_until = time.monotonic() + _RELOAD_SECONDS
        else:
            self._quiet_until = 0.0
            self._answer_act(display, message)

    def _send_missed(self) -> bool:
        with self._painting:
            if self._are_controls_behind and not self.state.dragging:
                self.paint()
            return self.page.missed.send_again()

    def _answer_act(self, display: Display, message: Json) -> None:
        def act() -> None:
            self._heard[message["tab"]] = message["number"]
            self._apply(display, message)

        self.guard(act)
        if message["type"] == "hello":
            self.page.missed.test_threads(display)
            with self._painting:
                display.send_state(["setting", "titles", "trees", "scene", "tour", "heard"])
                self.page.forest.send_state(["guide", "chosen", "gene"])
        if not self.state.dragging:
            self._repaint()  # the browser waits to hear that its message arrived, even if nothing changed

    def _apply(self, display: Display, message: Json) -> None:
        state = self.state
        view = VIEWS[state.view]
        if message["type"] in ABOUT_TREES:
            check_current(state, message)
        apply_act(state, message)
        match message["type"]:
            case "select" if message.get("isClick"):
                view.click_tree(state, message["rows"][0])
            case "mark":
                view.click_mark(state, self.frame(), message["id"])
            case "point":
                view.click_place(state, self.frame(), trees_at(state, message["places"]))
            case "dismiss":
                self.page.show_drawer(None)
            case "keep":
                self._send_save(display)
            case "restore" if message["origin"] == self._first_save:
                with checking_input():
                    saved = read_exploration(message["save"])
                restore(state, saved, VIEWS)

    def _send_save(self, display: Display) -> None:
        """Give the app a save to keep over a reload. It is used again only if the app starts as it did this time."""
        save = to_json(capture(self.state))
        if self._first_save is None:
            self._first_save = zlib.crc32(save.encode())
        display.send({"save": save, "origin": self._first_save})

    def stop(self) -> None:
        """Stop all work. The next edit or `wait` starts it again."""
        self.state.change(playing=False, resampled=())
        self.engine.stop()
        self.page.opener.stop()
        self.page.saver.stop()

    def wait(self, timeout: float | None, *, with_threaded: bool = True) -> None:
        """Block until everything has caught up, and raise any bug that was met; see `Explorer.wait`."""
        if self.is_closed:
            return
        try:
            is_done = self.page.opener.wait(timeout) and self.engine.wait(timeout, with_threaded=with_threaded)
            if is_done:
                self.paint()
            # Painting comes first, because it makes an open Save drawer prepare its download again.
            if not (is_done and self.page.saver.wait(timeout)):
                raise TimeoutError(f"the explorer did not catch up within {timeout} s")
        except KeyboardInterrupt:
            self.stop()
            raise
        error = self._exception or self.engine.exception
        self._exception = None
        if error is not None:
            raise RuntimeError("the explorer failed in the background") from error

    def close(self) -> None:
        """Stop the background work, and free every widget."""
        if not self.is_closed:
            with self._painting:
                self.is_closed = True
            self.stop()
            self._painter.cancel()
            self.on_painted.clear()
            self.page.close()
