"""A background thread on which the newest job wins. It exists only while there is work."""

import atexit
import threading
import weakref
from collections.abc import Callable, Iterator

#: A job is a generator. It can be dropped at any yield, and waits for as many seconds as it yields.
Job = Iterator[float]

_LINGER = 0.3
_THREAD_NAME = "treeviz-lc"
_exiting = threading.Event()
_workers: "weakref.WeakSet[Worker]" = weakref.WeakSet()


class Worker:
    """Runs one job at a time, and reports its exceptions instead of losing them."""

    def __init__(self, on_error: Callable[[Exception], None]) -> None:
        self._on_error = on_error
        self._changed = threading.Condition()
        self._next: Callable[[], Job] | None = None
        self._thread: threading.Thread | None = None
        self._is_busy = False
        _workers.add(self)

    def submit(self, start: Callable[[], Job]) -> None:
        """Replace the running job, and any that was waiting."""
        with self._changed:
            if _exiting.is_set():
                return
            self._next = start
            self._is_busy = True
            if self._thread is None:
                self._thread = threading.Thread(target=self._run, name=_THREAD_NAME, daemon=True)
                self._thread.start()
            self._changed.notify_all()

    def cancel(self) -> None:
        """Drop the running job at its next yield."""
        with self._changed:
            if self._thread is not None:
                self.submit(lambda: iter(()))

    def join(self, timeout: float | None = None) -> bool:
        """Wait until there is nothing to do. Returns False if the time ran out."""
        if threading.current_thread() is self._thread:  # a job has called a user's observer, which waits
            return True
        with self._changed:
            return self._changed.wait_for(lambda: not self._is_busy, timeout)

    def _has_next(self) -> bool:
        return self._next is not None

    def _run(self) -> None:
        while True:
            with self._changed:
                self._is_busy = self._has_next()
                self._changed.notify_all()
                self._changed.wait_for(self._has_next, _LINGER)
                start, self._next = self._next, None
                if start is None:
                    self._thread = None
                    return
            try:
                for pause in start():
                    with self._changed:
                        if self._changed.wait_for(self._has_next, pause):
                            break
            except Exception as error:
                self._on_error(error)


@atexit.register
def _finish() -> None:
    """End the threads before the interpreter does. One that still holds SciPy's LU factors spoils the exit status."""
    for worker in list(_workers):
        worker.cancel()
    _exiting.set()
    for thread in threading.enumerate():
        if thread.name == _THREAD_NAME:
            thread.join(timeout=60)
