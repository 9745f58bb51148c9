"""The kernel's end of pointer.js: mouse events in, and whole frames out.

While the mouse moves, a browser repaints between any two messages that it receives. Sent as one
update for each mark, a frame takes a third of a second, so under the mouse it goes as one message.
"""

import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

import anywidget
import ipywidgets
import numpy as np
import traitlets

_FRAME_TIME, _FRAMES_AHEAD, _PATIENCE = 1 / 45, 3, 0.5
#: For this many seconds after a mouse event, pointer.js is known to be listening.
_FRESH = 1.0


class Pointer(anywidget.AnyWidget):
    """Listens on the panels that carry its `key` as a class. Frames are dropped, not queued, if the page is slow."""

    _esm = files(__package__).joinpath("pointer.js").read_text(encoding="utf-8")
    key = traitlets.Unicode().tag(sync=True)

    def __init__(self, on_mouse: Callable[[str, str, float, float], None], on_hello: Callable[[], None]) -> None:
        super().__init__(key=f"tv-{secrets.token_hex(8)}", layout=ipywidgets.Layout(display="none"))
        self.frames_sent = self.frames_seen = 0
        self._on_mouse, self._echo, self._last = on_mouse, threading.Condition(), 0.0
        #: Whether a page has shown this explorer. One that is still loading would miss updates.
        self.is_shown, self._on_hello, self._heard = False, on_hello, -np.inf
        self._updates: list[dict[str, Any]] = []
        self._buffers: list[bytes] = []
        self._is_bundling = False
        self.on_msg(self._receive)

    def _receive(self, _: Any, message: dict[str, Any], __: Any) -> None:
        if message["event"] == "hello":
            self.is_shown, self.frames_seen = True, self.frames_sent
            self._on_hello()
        elif message["event"] != "seen":
            self._heard = time.monotonic()
            self._on_mouse(message.get("panel", ""), message["event"], message.get("x", 0.0), message.get("y", 0.0))
        with self._echo:
            self.frames_seen = max(self.frames_seen, message["seen"])
            self._echo.notify_all()

    def wait_for_turn(self) -> None:
        """Block until the page can take another frame."""
        time.sleep(max(self._last + _FRAME_TIME - time.monotonic(), 0.0))
        with self._echo:
            self._echo.wait_for(lambda: self.frames_sent - self.frames_seen < _FRAMES_AHEAD, _PATIENCE)
        self._last = time.monotonic()

    @contextmanager
    def frame(self) -> Iterator[None]:
        """Group the calls of `update` that make one frame."""
        self._is_bundling = time.monotonic() - self._heard < _FRESH
        try:
            yield
        finally:
            self.frames_sent += 1
            self.send({"frame": self.frames_sent, "updates": self._updates}, self._buffers)
            self._updates, self._buffers, self._is_bundling = [], [], False

    def update(self, widget: ipywidgets.Widget, values: dict[str, Any]) -> None:
        """Set a widget's traits, as part of the present frame. Arrays of numbers must be float32."""
        with widget.hold_sync():
            for name, value in values.items():
                setattr(widget, name, value)
            if self._is_bundling and widget._states_to_send:
                self._bundle(widget, widget._states_to_send)
                widget._states_to_send.clear()

    def _bundle(self, widget: ipywidgets.Widget, names: set[str]) -> None:
        state, arrays = {}, {}
        for name in names:
            value = getattr(widget, name)
            if isinstance(value, np.ndarray) and value.dtype == np.float32:
                arrays[name] = len(self._buffers), len(value) if value.ndim == 2 else 1
                self._buffers.append(value.tobytes())
            else:
                state[name] = value.tolist() if isinstance(value, np.ndarray) else value
        self._updates.append({"id": widget.model_id, "state": state, "arrays": arrays})
