"""Runs the view's work in the background, so that the results follow the state.

A *task* is a generator of findings. It can be dropped at any yield, and one that yields None is only offering that
chance. It looks for an *obstacle*, a reason why these trees do not allow its work, before it starts, so any exception
that it raises is a bug. Each task is remembered with its inputs. A job that is dropped and started again therefore
picks up where it was, unless those inputs changed.
"""

import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias, TypeVar

import numpy as np

from treeviz_lc._progress import following_compilation
from treeviz_lc._types import Floats
from treeviz_lc.log_concave.warm_up import warm_up
from treeviz_lc.space.checks import SHORTEST
from treeviz_lc.space.operations import shares
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.background.results import Results
from treeviz_lc.widgets.model.background.threaded_task import Findings, Needs, ThreadedTask
from treeviz_lc.widgets.model.background.worker import Job, Worker
from treeviz_lc.widgets.model.state import State

_Kept = TypeVar("_Kept")
_Subject = TypeVar("_Subject")
Task: TypeAlias = Iterator[object | None]

#: Seconds between two looks at a threaded task.
_POLL = 0.02
#: Kernels compiled between two reports. Each report is a repaint, which takes time from the compiler.
_REPORT_EVERY = 3


def shares_of(points: Sample) -> Floats:
    """Give each tree's share of the weight. Erasing can leave only trees of no weight, and then all are 0."""
    if points.weights is not None and not points.weights.any():
        return np.zeros(len(points))
    return shares(points, None)


def _find_obstacle(points: Sample) -> str:
    """Say why no task can work on these trees, if none can."""
    for coords in (points.coords, points.coords[shares_of(points) > 0]):
        if 0 < coords.max(initial=0.0) < SHORTEST:
            return f"Every length is below {SHORTEST:g}: multiply them by a common factor."
    return ""


class Work:
    """One job, as a view sees it. `now` is the state that it started from."""

    def __init__(self, engine: "Engine", asked: int) -> None:
        self._engine = engine
        self._asked = asked
        self.now = engine.state.snapshot()

    @property
    def results(self) -> Results:
        return self._engine.results

    def publish(self, finding: object) -> None:
        """Show a finding."""
        self._engine.publish(self.results.with_finding(finding))

    def run(self, task: Callable[["Work"], Task], *inputs: Any) -> Job:
        """Go on with a task, or start it again if its inputs changed, and publish what it finds."""
        running = self._engine.tasks
        inputs = (self.now.generation, *inputs)
        if task not in running or running[task][0] != inputs:
            running[task] = inputs, task(self)
        for finding in running[task][1]:
            if finding is not None:
                self.publish(finding)
            yield 0.0

    def finish(self, task: Callable[["Work"], Task], *inputs: Any) -> None:
        """Run a short task to its end. A drag restarts the job at every yield, so nothing after one is sure to run."""
        for _ in self.run(task, *inputs):
            pass

    def run_threaded(self, task: Callable[[State, _Subject], Findings], subject: _Subject, needs: Needs) -> Job:
        """Run a slow task about a subject, such as a fit, on its own thread, until its needs change."""
        self._engine.answer(self._asked, with_threaded=False)
        threaded_tasks = self._engine.threaded_tasks
        with self._engine.state.lock:
            if needs(self._engine.state) != needs(self.now):
                return  # the job that replaces this one is on its way
            threaded = threaded_tasks.get(task)
            if threaded is None or threaded.subject is not subject or not threaded.suits(self.now):
                if threaded is not None:
                    threaded.cancel()
                threaded = threaded_tasks[task] = ThreadedTask(task(self.now, subject), needs, self.now, subject)
        while True:
            is_done = threaded.is_done  # read first, so that the last finding cannot be missed
            finding = threaded.latest
            if threaded.error is not None:
                raise threaded.error
            if finding is not None and finding is not self.results[type(finding)]:
                self.publish(finding)
            if is_done:
                return
            yield _POLL

    def keep(self, kind: type[_Kept]) -> _Kept:
        """Give this explorer's one object of a kind, which lasts from job to job and from sample to sample."""
        if kind not in self._engine.kept:
            self._engine.kept[kind] = kind()
        return self._engine.kept[kind]

    def change(self, **values: Any) -> None:
        """Change the state, unless the user has changed it since this job began."""
        with self._engine.state.lock:
            if self._asked == self._engine.asked:
                self._engine.state.change(**values)

    def caught_up(self) -> None:
        """Let `wait` return, though the job goes on with something that has no end, such as playing."""
        self._engine.answer(self._asked)


class Engine:
    """Follows a state. From its own thread, it calls `on_results` whenever there is more to show."""

    def __init__(self, state: State, plan: Callable[[Work], Job], on_results: Callable[[], None]) -> None:
        self.state = state
        self.results = Results()
        self.exception: Exception | None = None
        #: How many jobs have been asked for.
        self.asked = 0
        self.tasks: dict[Callable[[Work], Task], tuple[Any, Task]] = {}
        self.threaded_tasks: dict[object, ThreadedTask] = {}
        self.kept: dict[type, Any] = {}
        self._plan = plan
        self._on_results = on_results
        self._worker = Worker(self._fail)
        self._progress = threading.Condition()
        self._running = 0
        self._answered = 0
        self._answered_but_for_threaded = 0

    def refresh(self) -> None:
        """Catch up with the state, dropping whatever is stale."""
        for threaded in list(self.threaded_tasks.values()):
            if not threaded.suits(self.state):
                threaded.cancel()
        with self._progress:
            self.asked += 1
            self._worker.submit(partial(self._job, self.asked))

    def stop(self) -> None:
        """Stop working until the next `refresh`."""
        self._worker.cancel()
        self._cancel_threaded()
        self.answer(self.asked)

    def _cancel_threaded(self) -> None:
        for threaded in list(self.threaded_tasks.values()):
            threaded.cancel()

    def wait(self, timeout: float | None, *, with_threaded: bool = True) -> bool:
        """Block until the results have caught up. Returns False if the time ran out."""

        def has_caught_up() -> bool:
            return (self._answered if with_threaded else self._answered_but_for_threaded) >= self.asked

        self.refresh()
        with self._progress:
            return self._progress.wait_for(has_caught_up, timeout)

    def answer(self, asked: int, *, with_threaded: bool = True) -> None:
        """Note that a job has caught up."""
        with self._progress:
            self._answered_but_for_threaded = max(self._answered_but_for_threaded, asked)
            if with_threaded:
                self._answered = max(self._answered, asked)
            self._progress.notify_all()

    def publish(self, results: Results) -> None:
        """Replace the results."""
        self.results = results
        self._on_results()

    def _fail(self, error: Exception) -> None:
        self.exception = error
        # A generator that has raised is spent, and would pass for finished work.
        self.tasks.clear()
        self.kept.clear()
        self._cancel_threaded()
        self.publish(replace(self.results, failure=f"{type(error).__name__}: {error}"))
        self.answer(self._running)  # a job that is queued answers for itself, since it forgets this failure

    def _report_compiled(self, count: int) -> None:
        if self.results.n_compiled == 0 or count % _REPORT_EVERY == 0:
            self.publish(replace(self.results, n_compiled=count))

    def _job(self, number: int) -> Job:
        self._running = number
        if not self.results.is_ready:
            with following_compilation(self._report_compiled):
                warm_up()
        with self.state.lock:
            work = Work(self, self.asked)
        self.exception = None
        obstacle = _find_obstacle(work.now.points)
        if (work.now.generation, obstacle) != (self.results.generation, self.results.obstacle):
            self.tasks.clear()
            self.publish(Results(work.now.generation, is_ready=True, obstacle=obstacle))
        if not obstacle:
            yield from self._plan(work)
        work.caught_up()
