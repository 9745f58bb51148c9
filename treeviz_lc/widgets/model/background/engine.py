"""Runs the view's tasks in the background, so that the results follow the state.

Each change of the state starts a new *job*, and drops the last. A task that was dropped is remembered with its inputs,
so the next job picks it up where it was, unless those inputs changed.
"""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from treeviz_lc._progress import following_compilation
from treeviz_lc.log_concave.warm_up import warm_up
from treeviz_lc.widgets.model.background.findings import Drafts, Frame, Inputs, Results, Stamped, Task
from treeviz_lc.widgets.model.background.threaded_task import ThreadedTask, next_finding
from treeviz_lc.widgets.model.background.worker import Job, Worker
from treeviz_lc.widgets.model.settings import are_same
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.store import Gesture, Store

#: Seconds between two looks at a threaded task.
_POLL = 0.02
#: Seconds of rest after an edit's first picture, which leave the core to the frame that shows it.
_REST = 0.05
#: In a drag the rest lasts until the next move is overdue: the browser sends few while it draws its own fit.
_REST_IN_A_DRAG = 0.4
#: Kernels compiled between two reports. Each report is a repaint, which takes time from the compiler.
_REPORT_EVERY = 3


class Work:
    """One job, as a view sees it. `state` is the one that it started from."""

    def __init__(self, engine: "Engine", state: State, asked: int) -> None:
        self.state = state
        self._engine = engine
        self._asked = asked
        self._used: set[Task[Any]] = set()

    @property
    def frame(self) -> Frame:
        """That state, with the results so far."""
        return Frame(self.state, self._engine.store.results)

    @property
    def changes_since_results(self) -> int:
        """How often the state has changed since there was last something new to show."""
        return self._asked - self._engine.published_in

    def _publish(self, task: Task[Any], stamped: Stamped) -> None:
        self._engine.publish(self._engine.store.results.with_finding(task, stamped))

    def run(self, task: Task[Any]) -> Job:
        """Bring a task's finding up to date, and publish each draft on the way."""
        if (inputs := task.inputs(self.frame)) is None:
            return
        self._used.add(task)
        known = self._engine.store.results.stamped.get(task)
        if known and known.is_final and are_same(known.inputs, inputs):
            if not known.is_in_use:
                self._publish(task, known._replace(is_in_use=True))
        elif task.is_slow:
            yield from self._run_threaded(task, inputs)
        else:
            yield from self._run_here(task, inputs)

    def finish(self, task: Task[Any]) -> None:
        """Run a short task to its end. A drag restarts the job at every yield, so nothing after one is sure to run."""
        for _ in self.run(task):
            pass

    def follow(self, task: Task[Any], *companions: Task[Any]) -> Job:
        """Run a task whose first draft answers an edit. Its companions are short, and keep up with each draft."""
        for count, pause in enumerate(self.run(task)):
            for companion in companions:
                self.finish(companion)
            if count == 0 and self.state.activity.dragging:
                pause = _REST_IN_A_DRAG
            elif count == 0 and self.frame.final(task) is None:
                pause = _REST
            yield pause
        for companion in companions:
            self.finish(companion)

    def _run_here(self, task: Task[Any], inputs: Inputs) -> Job:
        unfinished = self._engine.unfinished
        if task not in unfinished or not are_same(unfinished[task][0], inputs):
            unfinished[task] = inputs, task.drafts(inputs, self.frame)
        drafts = unfinished[task][1]
        while task in unfinished:
            if stamped := next_finding(drafts, inputs):
                self._publish(task, stamped)
                if stamped.is_final:
                    del unfinished[task]
            yield 0.0

    def _run_threaded(self, task: Task[Any], inputs: Inputs) -> Job:
        engine = self._engine
        engine.answer(self._asked, with_threaded=False)
        with engine.store.lock:
            if self._asked != engine.asked:
                return  # the job that replaces this one is on its way
            threaded = engine.threaded.get(task)
            if threaded is None or threaded.is_cancelled or not are_same(threaded.inputs, inputs):
                if threaded is not None:
                    threaded.cancel()
                threaded = engine.threaded[task] = ThreadedTask(task.drafts(inputs, self.frame), inputs)
        while True:
            stamped = threaded.latest
            if threaded.error is not None:
                raise threaded.error
            if stamped and stamped is not engine.store.results.stamped.get(task):
                self._publish(task, stamped)
            if stamped and stamped.is_final:
                return
            yield _POLL

    def perform(self, gesture: Gesture) -> None:
        """Do a gesture of the view's own, such as a step of Play, unless the user has done one since this job began."""
        with self._engine.store.lock:
            if self._asked == self._engine.asked:
                words = {"notice": self.state.activity.notice, "failure": self.state.activity.failure}
                self._engine.store.perform(lambda frame: gesture(frame).with_activity(**words))

    def caught_up(self) -> None:
        """Let `wait` return, though the job may go on with something that has no end, such as playing."""
        engine = self._engine
        if self._asked == engine.asked and not self.state.activity.dragging:
            for task in engine.threaded.keys() - self._used:
                engine.threaded[task].cancel()
            engine.publish(engine.store.results.using_only(self._used))
        engine.answer(self._asked)


class Engine:
    """Follows a store. From its own thread, it calls `on_results` whenever there is more to show."""

    def __init__(self, store: Store, plan: Callable[[Work], Job], on_results: Callable[[], None]) -> None:
        self.store = store
        self.exception: Exception | None = None
        #: How many jobs have been asked for, and how many had been when results last came.
        self.asked = 0
        self.published_in = 0
        self.unfinished: dict[Task[Any], tuple[Inputs, Drafts[Any]]] = {}
        self.threaded: dict[Task[Any], ThreadedTask] = {}
        self._plan = plan
        self._on_results = on_results
        self._worker = Worker(self._fail)
        self._progress = threading.Condition()
        self._running = 0
        self._answered = 0
        self._answered_but_for_threaded = 0

    def refresh(self) -> None:
        """Catch up with the state, dropping whatever is stale."""
        with self.store.lock, self._progress:
            frame = self.store.frame()
            for task, threaded in self.threaded.items():
                if not are_same(task.inputs(frame), threaded.inputs):
                    threaded.cancel()
            self.asked += 1
            self._worker.submit(partial(self._job, self.asked))

    def stop(self) -> None:
        """Stop working until the next `refresh`."""
        self._worker.cancel()
        self._cancel_threaded()
        self.answer(self.asked)

    def _cancel_threaded(self) -> None:
        for threaded in list(self.threaded.values()):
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
        if results is not self.store.results:
            self.store.results = results
            self.published_in = self.asked
            self._on_results()

    def _fail(self, error: Exception) -> None:
        self.exception = error
        # A generator that has raised is spent, and would pass for finished work.
        self.unfinished.clear()
        self._cancel_threaded()
        self.publish(replace(self.store.results, failure=f"{type(error).__name__}: {error}"))
        self.answer(self._running)  # a job that is queued answers for itself, since it forgets this failure

    def _report_compiled(self, count: int) -> None:
        if self.store.results.n_compiled == 0 or count % _REPORT_EVERY == 0:
            self.publish(replace(self.store.results, n_compiled=count))

    def _job(self, number: int) -> Job:
        self._running = number
        if not self.store.results.is_ready:
            with following_compilation(self._report_compiled):
                warm_up()
        with self.store.lock:
            work = Work(self, self.store.state, self.asked)
        self.exception = None
        results = self.store.results
        generation = work.state.document.generation
        if generation != results.generation:
            self.unfinished.clear()
            self.publish(Results(generation, is_ready=True))
        elif results.failure:
            self.publish(replace(results, failure=""))
        if not work.frame.obstacle:
            yield from self._plan(work)
        work.caught_up()
