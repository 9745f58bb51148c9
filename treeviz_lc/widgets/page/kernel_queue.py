"""Lets a busy server fall further behind. ZeroMQ drops messages once 1,000 are waiting, and an explorer has 350."""

from contextlib import suppress
from functools import cache
from typing import Any

import zmq
from IPython.core.getipython import get_ipython

_QUEUED_MESSAGES = 50_000
#: Seconds between two settings of the limit. A page takes longer than that from connecting to asking for its widgets.
_RENEWAL = 0.25


@cache
def _keep_long(sender: Any) -> None:
    """Set the limit again and again: it reaches only the clients that are connected, and a reloaded page is new."""

    def renew() -> None:
        if sender.socket is not None and not sender.socket.closed:
            sender.socket.get(zmq.EVENTS)  # this makes it take in any new client
            sender.socket.set_hwm(_QUEUED_MESSAGES)
            sender.io_loop.call_later(_RENEWAL, renew)

    sender.schedule(renew)  # a socket belongs to one thread


def lengthen_kernel_queue() -> None:
    """Do so for as long as the kernel runs."""
    shell: Any = get_ipython()
    with suppress(AttributeError):  # there is no kernel, or it is not ipykernel
        _keep_long(shell.kernel.iopub_thread)
