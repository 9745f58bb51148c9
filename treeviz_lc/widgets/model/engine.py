"""The background work: bring the results up to date with the state, a slice at a time.

Each piece of work is remembered with what it depends on. A job that is dropped and started again
therefore picks up where it was, unless those inputs changed.
"""

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from treeviz_lc.estimators.answers import REGION_MASSES, answer
from treeviz_lc.estimators.base import Density, mean_score
from treeviz_lc.estimators.kde import KernelDensity
from treeviz_lc.estimators.log_concave import DEFAULT_TOL, LogConcaveDensity
from treeviz_lc.estimators.warm_up import warm_up
from treeviz_lc.hulls.existence import distinct_sample, judge
from treeviz_lc.hulls.skeletons import skeletons
from treeviz_lc.space.mean import frechet_mean
from treeviz_lc.space.points import shares
from treeviz_lc.study.ise import integrated_squared_error
from treeviz_lc.widgets.model.clustering import ClusterRun
from treeviz_lc.widgets.model.results import Results, Sheet, colour_levels
from treeviz_lc.widgets.model.state import HULL_STAGE, HULL_VIEWS, State
from treeviz_lc.widgets.model.worker import Job, Worker

#: Seconds of solving before the first picture, and at most between two later ones.
_FIRST_SLICE, _LONGEST_SLICE = 0.008, 0.5
#: During a drag: the longest wait for the page to want a fit, and the stillness after which one is refined.
_DRAG_PATIENCE, _DRAG_REST = 0.3, 0.1
#: Seconds for which Play shows each stage.
_HULL_PACE, _EM_PACE = 1.1, 0.12
_SHEET_TICKS = {1: 241, 2: 33}
_MOST_KDE_TREES = 5000


class Engine:
    """Follows a state, and calls `on_results` from its own thread whenever there is more to show."""

    def __init__(self, state: State, on_results: Callable[[], None]) -> None:
        self.state, self.results, self._on_results = state, Results(), on_results
        self.exception: Exception | None = None
        self._worker = Worker(self._fail)
        self._progress = threading.Condition()
        self._asked = self._answered = 0
        self._work: dict[str, tuple[Any, Iterator[float]]] = {}
        self._clusters = ClusterRun()
        self._next_frame, self._has_news, self._is_awaited = 0.0, False, False
        self._truth: Density | None = None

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

    def _answer(self, asked: int) -> None:
        with self._progress:
            self._answered = max(self._answered, asked)
            self._progress.notify_all()

    def _publish(self, **found: Any) -> None:
        with self._progress:
            self.results, self._has_news = replace(self.results, **found), True
            self._progress.notify_all()
        self._on_results()

    def _fail(self, error: Exception) -> None:
        self.exception = error
        self._work.clear()
        self._publish(failure=f"{type(error).__name__}: {error}")
        self._answer(self._asked)

    def _resume(self, name: str, inputs: Any, start: Callable[[], Job]) -> Job:
        """Go on with a piece of work, or start it again if its inputs changed."""
        if name not in self._work or self._work[name][0] != inputs:
            self._work[name] = inputs, start()
        for pause in self._work[name][1]:  # noqa: UP028 - `yield from` would close the work along with this job
            yield pause

    def _once(self, name: str, inputs: Any, work: Callable[[], None]) -> Job:
        if name not in self._work or self._work[name][0] != inputs:
            self._work[name] = inputs, iter(())
            work()
            yield 0.0

    def _job(self) -> Job:
        if not self.results.is_ready:
            warm_up()
        if self.state.dragging:
            # Fitting positions that are never drawn would starve the thread that reads the mouse.
            with self._progress:
                self._progress.wait_for(lambda: self._is_awaited and not self._has_news, _DRAG_PATIENCE)
        asked, now = self._asked, self.state.snapshot()
        self.exception = None
        if now.generation != self.results.generation:
            errors = self.results.errors if now.truth is self._truth else ()
            self.results, self._truth = Results(now.generation, is_ready=True, errors=errors), now.truth
            self._work.clear()
        sample = (now.revision, now.bends)
        # A drag restarts this job all the time, so nothing yields until the view has something new to show.
        if "mean" in now.layers:
            list(self._once("mean", now.revision, lambda: self._find_mean(now)))
        if now.view == "clusters":
            yield from self._cluster(now)
        elif now.view == "hull" or (now.view == "lifted" and now.lift == "hand"):
            yield from self._grow(now, None)
        elif now.view == "compare":
            list(self._once("kde", (now.revision, now.extent), lambda: self._smooth(now)))
        needs_fit = now.view == "lifted" and now.lift == "fit"
        for count, pause in enumerate(self._resume("fit", sample, lambda: self._fit(now))):
            if needs_fit and count == 0:
                list(self._grow(now, self.results.density))
            yield pause
        if needs_fit:
            yield from self._grow(now, self.results.density)
        yield from self._once("answers", (sample, now.dragging), lambda: self._summarise(now))
        if now.truth is not None and "truth" in now.layers:
            yield from self._once("truth", now.extent, lambda: self._publish(truth_sheet=_sheet(now.truth, now)))
            yield from self._once("error", (sample, now.view == "compare"), lambda: self._measure_error(now))
        self._answer(asked)
        if now.playing and now.view in HULL_VIEWS:
            yield max(self._next_frame - time.monotonic(), 0.0)
            self._next_frame = time.monotonic() + _HULL_PACE
            self.step_hull(whole=False)

    def step_hull(self, *, whole: bool) -> None:
        """Move on by one stage, or to the end of the next iteration. Play stops at the last."""
        state, last = self.state, max(len(self.results.skeletons) - 1, 0)
        with state.lock:
            iteration, stage = min(state.iteration, last), state.stage if 0 < state.iteration <= last else HULL_STAGE
            if stage < HULL_STAGE:
                stage = HULL_STAGE if whole else stage + 1
            elif iteration < last:
                iteration, stage = iteration + 1, HULL_STAGE if whole else 0
            playing = state.playing and (iteration, stage) != (last, HULL_STAGE)
            state.change(iteration=iteration, stage=stage, marked=None, playing=playing)

    def _find_mean(self, now: State) -> None:
        self._publish(mean=frechet_mean(now.points) if _has_weight(now) else None)

    def _fit(self, now: State) -> Job:
        points, previous = now.points, self.results.density
        weights = shares(points, None) if _has_weight(now) else np.zeros(len(points))
        sample = distinct_sample(points, weights)
        verdict = judge(*sample)
        if verdict.status == "unbounded":
            self._publish(verdict=verdict, density=None, answers=None, regions=(), error=None, failure="")
            return
        model, pause = LogConcaveDensity(bend=now.bends), _FIRST_SLICE
        deadline, is_shown = time.monotonic() + pause, False
        for step in model._steps(*sample, DEFAULT_TOL, model.max_iter, previous and previous.tent_):
            if step.converged_ or step.n_iter_ >= model.max_iter or time.monotonic() > deadline:
                scores = step.score_samples(points)
                levels = (self.state.dragging and self.results.levels) or colour_levels(scores)
                regions = tuple(map(step.region, REGION_MASSES)) if "regions" in self.state.layers else ()
                score = mean_score(scores, weights)
                self._publish(
                    verdict=verdict,
                    density=step,
                    revision=now.revision,
                    log_likelihood=score,
                    levels=levels,
                    regions=regions,
                    failure="",
                )
                if now.dragging and not is_shown:
                    yield _DRAG_REST
                pause = min(3 * pause, _LONGEST_SLICE)
                deadline, is_shown = time.monotonic() + pause, True
            if is_shown:
                yield 0.0

    def _summarise(self, now: State) -> None:
        if self.results.density is not None and not now.dragging:
            answers = answer(self.results.density, now.points)
            self._publish(answers=answers, regions=answers.regions, levels=colour_levels(answers.scores))

    def _measure_error(self, now: State) -> None:
        density, kde = self.results.density, self.results.kde if now.view == "compare" else None
        if density is not None and now.truth is not None:
            error = integrated_squared_error(density, now.truth)
            errors = tuple(sorted((dict(self.results.errors) | {len(now.points): error}).items()))
            self._publish(error=error, errors=errors, kde_error=kde and integrated_squared_error(kde, now.truth))

    def _smooth(self, now: State) -> None:
        try:
            if len(now.points) > _MOST_KDE_TREES:
                raise ValueError(f"it is shown for at most {_MOST_KDE_TREES:,} trees")
            kde = KernelDensity().fit(now.points)
        except ValueError as error:
            cause = "it needs two different trees" if len(now.points) <= _MOST_KDE_TREES else error
            self._publish(kde=None, kde_sheet=None, obstacle=f"There is no kernel estimate: {cause}.")
            return
        levels = self.results.levels if self.results.density else colour_levels(kde.score_samples(now.points))
        self._publish(kde=kde, kde_sheet=_sheet(kde, now), levels=levels, obstacle="")

    def _grow(self, now: State, density: LogConcaveDensity | None) -> Job:
        def iterate() -> Job:
            points, heights = now.points, now.heights if now.view == "lifted" else None
            try:
                if now.view == "lifted" and now.lift == "fit":
                    if density is None:
                        raise ValueError("There is no fit to take heights from: add trees, or set heights by hand.")
                    heights = density.score_samples(points).round(3)  # beyond that is the solver's noise
                    points, heights = points[np.isfinite(heights)], heights[np.isfinite(heights)]
                steps = skeletons(points, heights, "paper" if now.origin == "paper" else "exact")
            except ValueError as error:
                self._publish(skeletons=(), exact_skeletons=(), obstacle=str(error))
                return
            found = []
            for step in steps:
                found.append(step)
                if step.index >= now.iteration or step.converged:
                    self._publish(skeletons=tuple(found), obstacle="")
                    yield 0.0
            self._publish(exact_skeletons=tuple(skeletons(points, heights)) if now.origin == "paper" else ())

        return self._resume("skeletons", (now.revision, now.view, now.lift, now.origin, density), iterate)

    def _cluster(self, now: State) -> Job:
        run, wants_play = self._clusters, now.playing
        try:
            if run.follow(now):
                self._publish(clustering=run.clustering(), obstacle="")
                if run.should_resume and not wants_play:
                    self.state.change(playing=True)
                yield 0.0
        except ValueError as error:
            self._publish(clustering=None, obstacle=str(error))
            return
        self._publish(clustering=run.clustering(), obstacle="")
        while run.steps_taken < now.em_steps or wants_play:
            if wants_play:
                yield max(self._next_frame - time.monotonic(), 0.0)
                self._next_frame = time.monotonic() + _EM_PACE
            run.steps_taken = min(run.steps_taken + 1, now.em_steps)
            if not run.advance():
                run.steps_taken = now.em_steps
                self.state.change(playing=False)
                break
            self._publish(clustering=run.clustering())
            if not now.dragging:
                run.compare()
        if not now.dragging:
            run.compare()
            self._publish(clustering=run.clustering())


def _has_weight(now: State) -> bool:
    return len(now.points) > 0 and (now.points.weights is None or bool(now.points.weights.any()))


def _sheet(density: Density | None, now: State) -> Sheet | None:
    if density is None:
        return None
    points = now.points
    ticks = np.linspace(0, now.extent, _SHEET_TICKS[points._dimension])
    # Just off the axes, so that each cell shows its own side of a jump.
    grid = np.stack(np.meshgrid(*[np.maximum(ticks, 1e-9 * ticks[-1])] * points._dimension), axis=-1)
    cells = np.repeat(np.arange(points._n_cells), grid.size // points._dimension)
    nodes = points._like(cells, np.broadcast_to(grid, (points._n_cells, *grid.shape)))
    return Sheet(ticks, density.score_samples(nodes).reshape(-1, *grid.shape[:-1]))
