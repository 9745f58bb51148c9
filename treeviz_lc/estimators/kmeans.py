"""k-means++ with Fréchet means, the paper's baseline for clustering (section 5.4)."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple, Self
from warnings import warn

import numpy as np
from numpy.typing import ArrayLike

from treeviz_lc._types import Floats, Ints, Seed
from treeviz_lc.estimators.base import ConvergenceWarning, Estimator, as_generator
from treeviz_lc.space import checks
from treeviz_lc.space.mean import MeanFinder
from treeviz_lc.space.metric import distance, nearest
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import as_points, join, merge_equal, shares


class Partition(NamedTuple):
    """One iteration of k-means."""

    centres: Points
    labels: Ints
    inertia: float
    n_iter: int
    converged: bool


def seed_centres(points: Points, weights: Floats, count: int, rng: np.random.Generator, power: float = 2) -> Points:
    """Draw centres, each with probability proportional to a power of its distance from those before."""
    rows = [int(rng.choice(len(points), p=weights))]
    away = np.full(len(points), np.inf)
    for _ in range(count - 1):
        away = np.minimum(away, distance(points[rows[-1]], points)[0])
        odds = np.where((away > 0) & (weights > 0), weights * (away / away.max()) ** power + 1e-300, 0.0)
        rows.append(int(rng.choice(len(points), p=odds / odds.sum())))
    return points._like(points._cells[rows], points._coords[rows])


def lloyd_steps(points: Points, weights: Floats, centres: Points, max_iter: int) -> Iterator[Partition]:
    """Alternate nearest centres and means, until no tree changes cluster."""
    mean, previous = MeanFinder(points), None
    for n_iter in range(max_iter + 1):
        away = distance(points, centres)
        labels, costs = away.argmin(axis=1), weights * away.min(axis=1) ** 2
        converged = previous is not None and np.array_equal(labels, previous)
        yield Partition(centres, labels, float(costs.sum()), n_iter, converged)
        if converged:
            return
        members = [weights * (labels == cluster) for cluster in range(len(centres))]
        for member in members:
            if not member.any():  # an emptied cluster moves to the tree that is served worst
                member[costs.argmax()], costs[costs.argmax()] = 1.0, 0.0
        centres, previous = join([mean(member) for member in members]), labels


class KMeans(Estimator):
    """Cluster trees round k Fréchet means, from k-means++ seeds.

    Parameters
    ----------
    n_clusters : int
    n_init : int
        How many seedings to try; the one with the least inertia is kept.
    max_iter : int
    random_state : int or Generator, optional

    Attributes
    ----------
    labels_ : ndarray of int, shape (n,)
    cluster_centers_ : T3Points or T4Points
    inertia_ : float
        The weighted sum of squared distances to the nearest centre.
    n_iter_ : int

    Examples
    --------
    >>> p = tv.T3Points([0, 0, 1, 1], [4, 6, 4, 6])
    >>> tv.KMeans(n_clusters=2, random_state=0).fit(p).inertia_
    4.0
    """

    def __init__(
        self, n_clusters: int = 2, *, n_init: int = 10, max_iter: int = 300, random_state: Seed = None
    ) -> None:
        self.n_clusters, self.n_init, self.max_iter, self.random_state = n_clusters, n_init, max_iter, random_state

    def fit(self, points: Points, sample_weight: ArrayLike | None = None) -> Self:
        """Fit n points, with optional weights of shape (n,), and return self."""
        points = as_points(points)
        weights, count = shares(points, sample_weight), checks.as_count(self.n_clusters, "n_clusters")
        max_iter, rng = checks.as_count(self.max_iter, "max_iter"), as_generator(self.random_state)
        distinct, merged = merge_equal(points, weights)
        if count > len(distinct):
            raise ValueError(f"{count} clusters need at least {count} different trees, and there are {len(distinct)}")
        runs = (
            deque(lloyd_steps(distinct, merged, seed_centres(distinct, merged, count, rng), max_iter), maxlen=1)[0]
            for _ in range(checks.as_count(self.n_init, "n_init"))
        )
        best = min(runs, key=lambda run: run.inertia)
        if not best.converged:
            warn(f"k-means stopped after max_iter={max_iter} iterations", ConvergenceWarning, stacklevel=2)
        given = points.weights if sample_weight is None else np.asarray(sample_weight, dtype=float)
        self.cluster_centers_, self.n_iter_ = best.centres, best.n_iter
        self.labels_ = nearest(points, best.centres)
        self.inertia_ = best.inertia * float(len(points) if given is None else given.sum())
        return self

    def predict(self, points: Points) -> Ints:
        """Give the nearest centre to each of n points, shape (n,)."""
        centres = self._require("cluster_centers_")
        return nearest(as_points(points, centres), centres)

    def score(self, points: Points) -> float:
        """Give minus the mean squared distance to the nearest centre, so that higher is better."""
        centres = self._require("cluster_centers_")
        points = as_points(points, centres)
        return -float(shares(points, None) @ distance(points, centres).min(axis=1) ** 2)
