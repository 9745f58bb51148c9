"""Back-pressure: frames are dropped, not queued, when the browser or the link is slow."""

import threading
import time

import ipywidgets

_FRAME_TIME, _FRAMES_AHEAD, _PATIENCE = 1 / 45, 2, 0.5


class Pacer:
    """Each frame's number is sent after it. The page copies it to a second widget, and so sends it back."""

    def __init__(self) -> None:
        self._sent, self._seen = ipywidgets.IntText(), ipywidgets.IntText()
        self.widgets = (ipywidgets.jsdlink((self._sent, "value"), (self._seen, "value")), self._sent, self._seen)
        self._echo, self._last = threading.Event(), 0.0
        self._seen.observe(lambda _: self._echo.set(), "value")

    def wait_for_turn(self) -> None:
        """Block until the page can take another frame. With no page listening, only the frame rate limits."""
        time.sleep(max(self._last + _FRAME_TIME - time.monotonic(), 0.0))
        deadline = time.monotonic() + _PATIENCE
        while self._seen.value and self._sent.value - self._seen.value >= _FRAMES_AHEAD:
            if not self._echo.wait(deadline - time.monotonic()):
                break
            self._echo.clear()
        self._last = time.monotonic()

    def count_frame(self) -> None:
        self._sent.value += 1
