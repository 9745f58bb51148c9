"""Slow work on a thread of its own, so that even a long step of it cannot hold up the fit."""

from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any, TypeAlias

from treeviz_lc.widgets.model.background.worker import Job, Worker
from treeviz_lc.widgets.model.state import State

Findings: TypeAlias = Generator[object | None, None, None]
#: Lists the parts of a state that a threaded task depends on.
Needs: TypeAlias = Callable[[State], tuple[Any, ...]]


class ThreadedTask:
    """Keeps its newest finding for the engine to collect, since only the engine's thread may publish."""

    def __init__(self, findings: Findings, needs: Needs, now: State, subject: object) -> None:
        self.subject = subject
        self.latest: object | None = None
        self.error: Exception | None = None
        self.is_done = False
        self._is_cancelled = False
        self._needs = needs
        self._needed = needs(now)
        self._worker = Worker(self._fail)
        self._worker.submit(lambda: self._job(findings))

    def _job(self, findings: Findings) -> Job:
        with closing(findings):
            for finding in findings:
                if self._is_cancelled:
                    return
                if finding is not None:
                    self.latest = finding
                yield 0.0
        self.is_done = True

    def _fail(self, error: Exception) -> None:
        self.error = error

    def suits(self, state: State) -> bool:
        """Say whether it is, or was, working on what this state needs."""
        return not self._is_cancelled and self._needs(state) == self._needed

    def cancel(self) -> None:
        """Stop after the present step. What is finished stays good."""
        self._is_cancelled = not self.is_done
