"""An EM run that can be stepped, and that carries on from where it was after an edit."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.estimators.kmeans import Partition, best_partition
from treeviz_lc.estimators.mixture.accuracy import accuracy, is_known, match_clusters
from treeviz_lc.estimators.mixture.em import EMSettings, Stage, em_steps, find_shortage, start_seeds
from treeviz_lc.hulls.existence import distinct_sample, why_no_mle
from treeviz_lc.space.metric import nearest
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.background.engine import shares_of
from treeviz_lc.widgets.model.state import State

_MOST_TREES = 10_000
_KMEANS_STARTS = 3
_KMEANS_MAX_ITER = 300
#: A replay has the start and both halves of the first four iterations, and then at most so many E-steps.
_EARLY_STAGES = 9
_LATE_STAGES = 15


@dataclass(frozen=True, eq=False)
class Clustering:
    """A stage of EM, and what it says about the explorer's own rows."""

    stage: Stage | None = None
    responsibilities: Floats | None = None  # (n, K)
    kmeans: Partition | None = None  # its labels are for the same rows, renumbered to match EM's clusters
    accuracies: tuple[float, float] | None = None  # of EM and of k-means++
    obstacle: str = ""


class _Problem(NamedTuple):
    """What a run was started on."""

    state: State
    distinct: Sample
    weights: Floats
    rows: Ints  # for each of the state's trees, the nearest of `distinct`


def _start_of(state: State) -> tuple[int, ...]:
    """List what EM must start afresh for."""
    return state.generation, state.n_clusters, state.seed, state.em_restarts


def find_obstacle(now: State) -> str:
    """Say why these trees cannot be clustered, if they cannot."""
    if len(now.points) > _MOST_TREES:
        return f"The explorer clusters at most {_MOST_TREES:,} trees; LogConcaveMixture takes more."
    distinct, weights = distinct_sample(now.points, shares_of(now.points))
    return why_no_mle(distinct, weights) or find_shortage(distinct, now.n_clusters)


class ClusterRun:
    """Used by the engine's thread alone."""

    def __init__(self) -> None:
        self.steps_taken = 0
        #: Whether EM had finished before an edit, and so should play on by itself.
        self.should_resume = False
        self._problem: _Problem | None = None
        self._stages: Iterator[Stage] = iter(())
        self._current: Stage | None = None
        self._kmeans: Partition | None = None
        self._is_finished = False

    def _has_same_start(self, now: State) -> bool:
        return self._problem is not None and _start_of(self._problem.state) == _start_of(now)

    def is_following(self, now: State) -> bool:
        """Say whether the run is still the one that this state asks for."""
        return self._problem is not None and self._has_same_start(now) and self._problem.state.edit == now.edit

    def follow(self, now: State) -> None:
        """Start again, or carry on after an edit. The state must have no obstacle."""
        carries_on = self._has_same_start(now) and self._current is not None and self._current.name != "start"
        distinct, weights = distinct_sample(now.points, shares_of(now.points))
        settings = EMSettings(n_components=now.n_clusters, bend=now.bends)
        (rng,) = start_seeds(now.seed, 1)
        self._stages = em_steps(distinct, weights, settings, rng, self._current if carries_on else None)
        self._problem = _Problem(now, distinct, weights, nearest(now.points, distinct))
        self._kmeans = None
        self.should_resume = carries_on and (self._is_finished or self.should_resume)
        self.steps_taken = now.em_steps
        for _ in range(3 if carries_on else 1):  # after an edit, go on to an E-step over the new points
            self.advance()

    def advance(self) -> bool:
        """Take one M-step or E-step. Returns False when there are no more."""
        stage = next(self._stages, None)
        self._current = stage or self._current
        self._is_finished = stage is None or stage.converged
        return stage is not None

    def compare(self) -> None:
        """Run k-means++ on the same points."""
        if self._kmeans is None and self._problem is not None:
            state, distinct, weights, _ = self._problem
            rng = np.random.default_rng(state.seed)
            self._kmeans = best_partition(distinct, weights, state.n_clusters, _KMEANS_STARTS, _KMEANS_MAX_ITER, rng)

    def clustering(self) -> Clustering:
        """Describe the present stage."""
        if self._current is None or self._problem is None:
            return Clustering()
        responsibilities = self._current.responsibilities[self._problem.rows]
        if self._kmeans is None:
            return Clustering(self._current, responsibilities)
        points = self._problem.state.points
        by_em = responsibilities.argmax(axis=1)
        by_kmeans = nearest(points, self._kmeans.centres)
        by_kmeans = match_clusters(by_kmeans, by_em, len(self._kmeans.centres))[by_kmeans]
        accuracies = None
        if points.labels is not None and is_known(points.labels).any():
            accuracies = accuracy(points.labels, by_em), accuracy(points.labels, by_kmeans)
        return Clustering(self._current, responsibilities, self._kmeans._replace(labels=by_kmeans), accuracies)


def replay(now: State) -> list[Clustering]:
    """Run EM from its start to its end, and give the stages worth showing. The state must have no obstacle."""
    run = ClusterRun()
    run.follow(now)
    run.compare()
    stages = [run.clustering()]
    while run.advance():
        stages.append(run.clustering())
    late = [own for own in stages[_EARLY_STAGES:] if own is stages[-1] or (own.stage and own.stage.name == "E")]
    if len(late) > _LATE_STAGES:
        # EM slows down as it goes, so the gaps widen.
        skipped = (len(late) - _LATE_STAGES) * np.linspace(0, 1, _LATE_STAGES) ** 2
        late = [late[place + round(gap)] for place, gap in enumerate(skipped.tolist())]
    return stages[:_EARLY_STAGES] + late
