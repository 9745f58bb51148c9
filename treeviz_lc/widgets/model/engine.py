"""Decides what to compute next, so that the results follow the state.

Each task is remembered with what it depends on. A job that is dropped and started again
therefore picks up where it was, unless those inputs changed.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from treeviz_lc.estimators.model import DensityModel
from treeviz_lc.estimators.warm_up import warm_up
from treeviz_lc.widgets.model import clustering, tasks
from treeviz_lc.widgets.model.results import Results
from treeviz_lc.widgets.model.state import HULL_STAGE, HULL_VIEWS, ORIGIN_STAGE, State
from treeviz_lc.widgets.model.worker import Job, Worker

#: During a drag: the longest wait for the page to want a fit, and the stillness after which one is refined.
_DRAG_PATIENCE, _DRAG_REST = 0.3, 0.1
#: After an edit's first fit, the solver leaves the core to the frame that shows it.
_FIRST_REST = 0.05
#: Seconds for which Play shows each stage.
_HULL_PACE, _EM_PACE = 1.1, 0.12


class Engine:
    """Follows a state, and calls `on_results` from its own thread whenever there is more to show."""

    def __init__(self, state: State, on_results: Callable[[], None]) -> None:
        self.state = state
        self.results = Results()
        self._on_results = on_results
        self.exception: Exception | None = None
        self._worker = Worker(self._fail)
        self._progress = threading.Condition()
        self._asked = self._answered = 0
        self._running: dict[str, tuple[Any, tasks.Task]] = {}
        self._clusters = clustering.ClusterRun()
        self._next_frame = 0.0
        self._has_news = False
        self._is_awaited = False
        self._truth: DensityModel | None = None

    def refresh(self) -> None:
        """Catch up with the state, dropping whatever is stale."""
        with self._progress:
            self._asked += 1
            self._worker.submit(self._job)

    def stop(self) -> None:
        """Stop working until the next `refresh`."""
        self._worker.cancel()
        self._answer(self._asked)

    def wait(self, timeout: float | None) -> bool:
        """Block until the results have caught up. Returns False if the time ran out."""
        self.refresh()
        with self._progress:
            return self._progress.wait_for(lambda: self._answered >= self._asked, timeout)

    def wait_for_news(self, timeout: float) -> None:
        """Block until something has been found since the last call, or there is nothing left to find."""
        with self._progress:
            self._is_awaited = True
            self._progress.notify_all()
            self._progress.wait_for(lambda: self._has_news or self._answered >= self._asked, timeout)
            self._has_news = self._is_awaited = False

    def step_hull(self, *, whole: bool) -> None:
        """Move on by one stage, or to the end of the next iteration. Play stops at the last."""
        state = self.state
        last = max(len(self.results.skeletons) - 1, 0)
        with state.lock:
            iteration = min(state.iteration, last)
            stage = state.stage if 0 < state.iteration <= last else HULL_STAGE
            if stage < HULL_STAGE:
                stage = HULL_STAGE if whole else stage + 1
            elif iteration < last:
                iteration, stage = iteration + 1, HULL_STAGE if whole else ORIGIN_STAGE
            playing = state.playing and (iteration, stage) != (last, HULL_STAGE)
            state.change(iteration=iteration, stage=stage, marked=None, playing=playing)

    def _answer(self, asked: int) -> None:
        with self._progress:
            self._answered = max(self._answered, asked)
            self._progress.notify_all()

    def _publish(self, **found: Any) -> None:
        with self._progress:
            self.results = replace(self.results, **found)
            self._has_news = True
            self._progress.notify_all()
        self._on_results()

    def _fail(self, error: Exception) -> None:
        self.exception = error
        # A generator that has raised is spent, and would pass for finished work.
        self._running.clear()
        self._clusters.forget()
        self._publish(failure=f"{type(error).__name__}: {error}")
        self._answer(self._asked)

    def _run(self, task: Callable[[State, Results], tasks.Task], now: State, *inputs: Any) -> Job:
        """Go on with a task, or start it again if its inputs changed, and publish what it finds."""
        if task.__name__ not in self._running or self._running[task.__name__][0] != inputs:
            self._running[task.__name__] = inputs, task(now, self.results)
        for found in self._running[task.__name__][1]:
            if found:
                self._publish(**found)
            yield 0.0

    def _job(self) -> Job:
        if not self.results.is_ready:
            warm_up()
        if self.state.dragging:
            # Fitting positions that are never drawn would starve the thread that reads the mouse.
            with self._progress:
                self._progress.wait_for(lambda: self._is_awaited and not self._has_news, _DRAG_PATIENCE)
        asked = self._asked
        now = self.state.snapshot()
        self.exception = None
        obstacle = tasks.find_obstacle(now.points)
        if now.generation != self.results.generation or obstacle != self.results.obstacle:
            self._start_afresh(now, obstacle)
        if obstacle:
            self._publish()
        else:
            yield from self._catch_up(now, asked)
        self._answer(asked)
        if now.playing and now.view in HULL_VIEWS:
            yield from self._pace(_HULL_PACE)
            self.step_hull(whole=False)

    def _start_afresh(self, now: State, obstacle: str) -> None:
        """Drop every result, except the errors that were measured against this same truth."""
        errors = self.results.errors if now.truth is self._truth else {}
        self.results = Results(now.generation, is_ready=True, errors=errors, obstacle=obstacle)
        self._truth = now.truth
        self._running.clear()

    def _catch_up(self, now: State, asked: int) -> Job:
        """A drag restarts this all the time, so nothing yields until the view has something new to show."""
        sample = (now.revision, now.bends)
        needs_fit = now.view == "lifted" and now.lift == "fit"
        growth = (now.revision, now.view, now.lift, now.origin)
        if "mean" in now.layers:
            list(self._run(tasks.find_mean, now, now.revision))
        if now.view == "clusters":
            yield from self._cluster(now, asked)
        elif now.view in HULL_VIEWS and not needs_fit:
            yield from self._run(tasks.grow, now, growth)
        elif now.view == "compare":
            list(self._run(tasks.smooth, now, now.revision, now.extent))
        for count, pause in enumerate(self._run(tasks.fit, now, sample)):
            if needs_fit and count == 0:
                next(self._run(tasks.grow, now, growth, self.results.density), None)
            yield pause if count else _DRAG_REST if now.dragging else _FIRST_REST
        if needs_fit:
            yield from self._run(tasks.grow, now, growth, self.results.density)
        yield from self._run(tasks.summarise, now, sample, now.dragging)
        if "truth" in now.layers:
            yield from self._run(tasks.lay_truth, now, now.extent)
            yield from self._run(tasks.measure_error, now, sample, now.view == "compare")

    def _pace(self, seconds: float) -> Job:
        yield max(self._next_frame - time.monotonic(), 0.0)
        self._next_frame = time.monotonic() + seconds

    def _set_playing(self, playing: bool, asked: int) -> None:
        with self.state.lock:
            if asked == self._asked or playing:  # an old job must not stop what the user has just started
                self.state.change(playing=playing)

    def _cluster(self, now: State, asked: int) -> Job:
        run = self._clusters
        has_changed = not run.is_following(now)
        if has_changed:
            if obstacle := clustering.find_obstacle(now):
                self._publish(clustering=None, cluster_obstacle=obstacle)
                return
            run.follow(now)
        self._publish(clustering=run.clustering(), cluster_obstacle="")
        if has_changed:
            if run.should_resume:
                self._set_playing(True, asked)
            yield _DRAG_REST * now.dragging
        while run.steps_taken < now.em_steps or now.playing:
            yield from self._pace(_EM_PACE * now.playing)
            run.steps_taken = min(run.steps_taken + 1, now.em_steps)
            if not run.advance():
                run.steps_taken = now.em_steps
                self._set_playing(False, asked)
                break
            self._publish(clustering=run.clustering())
            yield _FIRST_REST
            run.compare()
        run.compare()
        self._publish(clustering=run.clustering())
