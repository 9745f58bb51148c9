"""An EM run that can be stepped, and that carries on from where it was after an edit."""

from collections.abc import Iterator
from typing import Any

from treeviz_lc.estimators.kmeans import KMeans
from treeviz_lc.estimators.matching import accuracy, is_known, match_clusters
from treeviz_lc.estimators.mixture import LogConcaveMixture
from treeviz_lc.space.metric import nearest
from treeviz_lc.space.points import Points
from treeviz_lc.widgets.model.results import Clustering
from treeviz_lc.widgets.model.state import State

_MOST_TREES = 10_000


class ClusterRun:
    """Used by the engine's thread alone."""

    def __init__(self) -> None:
        self.steps_taken, self.should_resume = 0, False
        self._settings: Any = None
        self._sample: Any = None
        self._stages: Iterator[LogConcaveMixture] = iter(())
        self._current: LogConcaveMixture | None = None
        self._is_finished = False
        self._points: Points

    def follow(self, now: State) -> bool:
        """Start again or carry on, if the state has changed. Returns whether it had."""
        settings, sample = (now.generation, now.n_clusters, now.seed, now.em_restarts), (now.revision, now.bends)
        if (settings, sample) == (self._settings, self._sample):
            return False
        if len(now.points) > _MOST_TREES:
            raise ValueError(f"The explorer clusters at most {_MOST_TREES:,} trees; LogConcaveMixture takes more.")
        last = self._current if settings == self._settings else None
        model = LogConcaveMixture(now.n_clusters, bend=now.bends, warm_start=True, random_state=now.seed)
        carries_on = last is not None and last._stage.name != "start"
        if last is not None and carries_on:
            vars(model).update(vars(last) | model.get_params())
        prepared = model._prepare(now.points, None)
        self._stages = model._stages(*prepared, model._seeds(1)[0])
        self._settings, self._sample, self._points, self._seed = settings, sample, now.points, now.seed
        self._rows = nearest(now.points, prepared[0])
        self.should_resume, self._is_finished, self.steps_taken = carries_on and self._is_finished, False, now.em_steps
        self._kmeans: KMeans | None = None
        for _ in range(3 if carries_on else 1):  # after an edit, go on to an E-step over the new points
            self.advance()
        return True

    def advance(self) -> bool:
        """Take one M-step or E-step. Returns False when there are no more."""
        stage = next(self._stages, None)
        self._current = stage or self._current
        self._is_finished = stage is None or stage.converged_
        return stage is not None

    def compare(self) -> None:
        """Run k-means++ on the same points."""
        if self._kmeans is None and self._current is not None:
            self._kmeans = KMeans(self._current.n_components, n_init=3, random_state=self._seed).fit(self._points)

    def clustering(self) -> Clustering | None:
        """Describe the present stage."""
        if self._current is None:
            return None
        responsibilities = self._current._stage.responsibilities[self._rows]
        found, kmeans, truth = responsibilities.argmax(axis=1), self._kmeans, self._points.labels
        if kmeans is None:
            return Clustering(self._current, responsibilities, None, None, None)
        labels, accuracies = match_clusters(kmeans.labels_, found, kmeans.n_clusters)[kmeans.labels_], None
        if truth is not None and is_known(truth).any():
            accuracies = accuracy(truth, found), accuracy(truth, labels)
        return Clustering(self._current, responsibilities, kmeans, labels, accuracies)
