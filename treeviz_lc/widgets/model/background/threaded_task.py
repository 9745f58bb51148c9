"""Slow work on a thread of its own, so that even a long step of it cannot hold up the fit."""

from contextlib import closing
from typing import Any

from treeviz_lc.widgets.model.background.findings import Drafts, Inputs, Stamped
from treeviz_lc.widgets.model.background.worker import Job, Worker


def next_finding(drafts: Drafts[Any], inputs: Inputs) -> Stamped | None:
    """Take one step of a task, and stamp what it finds, if anything."""
    try:
        draft = next(drafts)
    except StopIteration as end:
        return Stamped(end.value, inputs, is_final=True)
    return None if draft is None else Stamped(draft, inputs, is_final=False)


class ThreadedTask:
    """Keeps its newest finding for the engine to collect, since only the engine's thread may publish."""

    def __init__(self, drafts: Drafts[Any], inputs: Inputs) -> None:
        self.inputs = inputs
        self.latest: Stamped | None = None
        self.error: Exception | None = None
        self.is_cancelled = False
        self._worker = Worker(self._fail)
        self._worker.submit(lambda: self._job(drafts))

    def _job(self, drafts: Drafts[Any]) -> Job:
        with closing(drafts):
            while not (self.is_cancelled or (self.latest and self.latest.is_final)):
                self.latest = next_finding(drafts, self.inputs) or self.latest
                yield 0.0

    def _fail(self, error: Exception) -> None:
        self.error = error

    def cancel(self) -> None:
        """Stop after the present step."""
        self.is_cancelled = True
