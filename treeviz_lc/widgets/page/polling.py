"""Keeps a page up to date on a host that drops the messages of background threads, as Colab does.

Such a host does pass on the kernel's answers to the page. So the page polls, and each answer repeats whatever a thread
has changed meanwhile. Every page starts that way, and stops once a test message from a thread has reached it.
`browser/kernel/polling.js` is the other side.
"""

import sys
import threading
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from IPython.core.getipython import get_ipython

from treeviz_lc.widgets.model.background.worker import Job, Worker, is_in_background

#: Seconds before the test message, so that it does not slip through with the answer that was being sent.
_TEST_DELAY = 0.05
_QUEUED_MESSAGES = 50_000


def lengthen_kernel_queue() -> None:
    """Let a busy server fall further behind. ZeroMQ drops messages once 1,000 are waiting, and an explorer has 350."""
    shell: Any = get_ipython()
    with suppress(AttributeError):  # there is no kernel, or it is not ipykernel
        sender = shell.kernel.iopub_thread
        sender.schedule(lambda: sender.socket.set_hwm(_QUEUED_MESSAGES))  # a socket belongs to one thread


class MissedUpdates:
    """The traits that threads have changed, for as long as the page may not be hearing them."""

    def __init__(self) -> None:
        self.are_threads_heard = False
        self._names: dict[Any, set[str]] = defaultdict(set)
        self._lock = threading.Lock()

    def watch(self, widgets: Iterable[Any]) -> None:
        """Take note of what threads do to these widgets."""
        for widget in widgets:
            widget.observe(self._note, widget.keys)

    def _note(self, change: Any) -> None:
        if not self.are_threads_heard and is_in_background():
            with self._lock:
                self._names[change.owner].add(change.name)

    def send_again(self) -> bool:
        """Send them from the thread that answers the page, and say whether there were any."""
        with self._lock:
            missed, self._names = self._names, defaultdict(set)
        for widget, names in missed.items():
            widget.send_state(names)
        return bool(missed)

    def test_threads(self, widget: Any) -> None:
        """Send the test message. Colab is not tested, since a message that got through by luck would end the polls."""

        def job() -> Job:
            yield _TEST_DELAY
            widget.send({"type": "from a thread"})

        if "google.colab" not in sys.modules:
            Worker(lambda _: None).submit(job)
