"""A mixture of log-concave densities, for clustering (the paper's section 5.4)."""

import copy
import warnings
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from treeviz_lc._types import Bools, Floats, Ints, Seed
from treeviz_lc.estimators.base import ConvergenceWarning, Density, Estimator, as_generator, log_sum_exp, mean_score
from treeviz_lc.estimators.em import Stage, em_steps, least_trees
from treeviz_lc.estimators.kde import KernelDensity
from treeviz_lc.estimators.log_concave import LogConcaveDensity, check_bend, distinct_with_mle
from treeviz_lc.estimators.soft_start import soft_start
from treeviz_lc.hulls.existence import NoMLEError
from treeviz_lc.space import checks
from treeviz_lc.space.metric import nearest
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import as_points, join, shares

#: The share of a kernel density mixed in when held-out trees are scored.
_BACKGROUND = 0.1


class LogConcaveMixture(Estimator, Density):
    """K log-concave densities and their weights, fitted by EM.

    A component that would collapse onto a few trees, a line or a whisker keeps its last sound
    density instead. It is then listed in `held_`, and `fit` gives a `ConvergenceWarning`.

    Parameters
    ----------
    n_components : int
        Each needs 4 different trees on T4, and 3 on T3.
    bend : bool
        On T3, let the components bend at the origin.
    n_init : int
        How many starts to run. The best likelihood wins, among those that hold no component back if there are any.
    tol : float
        Stop when an iteration raises the mean log-likelihood by less.
    max_iter : int
    n_jobs : int, optional
        Workers for the starts, as in joblib. The result does not depend on it.
    warm_start : bool
        Continue from the previous fit; the components keep their numbers.
    random_state : int or Generator, optional

    Attributes
    ----------
    weights_ : ndarray, shape (K,)
    components_ : list of LogConcaveDensity
    log_likelihoods_ : ndarray, shape (iterations,)
        The mean log-likelihood after each iteration. It never falls.
    held_ : list of int
    n_iter_ : int
    converged_ : bool

    Examples
    --------
    >>> p = tv.paper_mixture().sample(100, random_state=0)
    >>> m = tv.LogConcaveMixture(n_components=2, random_state=0).fit(p)
    >>> m.predict_proba(p).shape
    (100, 2)
    """

    weights_: Floats
    components_: list[LogConcaveDensity]
    log_likelihoods_: Floats
    held_: list[int]
    n_iter_: int
    converged_: bool
    _stage: Stage
    _points: Points

    def __init__(
        self,
        n_components: int = 2,
        *,
        bend: bool = False,
        n_init: int = 1,
        tol: float = 1e-4,
        max_iter: int = 300,
        n_jobs: int | None = None,
        warm_start: bool = False,
        random_state: Seed = None,
    ) -> None:
        self.n_components, self.bend, self.n_init, self.tol, self.max_iter = n_components, bend, n_init, tol, max_iter
        self.n_jobs, self.warm_start, self.random_state = n_jobs, warm_start, random_state

    def _prepare(self, points: Points, sample_weight: ArrayLike | None) -> tuple[Points, Floats]:
        points = as_points(points)
        check_bend(self.bend, points)
        count = checks.as_count(self.n_components, "n_components")
        checks.as_positive(self.tol, "tol")
        checks.as_count(self.max_iter, "max_iter")
        points, weights = distinct_with_mle(points, shares(points, sample_weight))
        each = least_trees(points)
        if count > 1 and count * each > len(points):
            raise ValueError(
                f"{count} clusters need at least {count * each} different trees ({each} each), and there are "
                f"{len(points)}: choose at most {max(len(points) // each, 1)}, or add trees."
            )
        return points, weights

    def _can_continue(self, points: Points) -> bool:
        same_count = len(vars(self).get("components_", ())) == self.n_components
        return self.warm_start and same_count and self._points._space == points._space

    def _stages(self, points: Points, weights: Floats, rng: np.random.Generator) -> Iterator[Self]:
        """Run one start on prepared points, yielding a copy of self at every stage."""
        if self._can_continue(points):
            responsibilities = self.predict_proba(points)
            models = [copy.copy(component).set_params(bend=self.bend) for component in self.components_]
        else:
            responsibilities = soft_start(points, weights, self.n_components, rng)
            models = [LogConcaveDensity(bend=self.bend) for _ in range(self.n_components)]
        for stage in em_steps(points, weights, responsibilities, models, self.tol, self.max_iter):
            step = copy.copy(self)
            step._stage, step._points, step.held_ = stage, points, list(stage.held)
            step.weights_, step.components_ = stage.proportions, list(stage.components)
            step.log_likelihoods_, step.converged_ = np.array(stage.log_likelihoods), stage.converged
            step.n_iter_ = len(stage.log_likelihoods)
            yield step

    def _run(self, points: Points, weights: Floats, rng: np.random.Generator) -> Self:
        return deque(self._stages(points, weights, rng), maxlen=1)[0]

    def _seeds(self, count: int) -> list[np.random.Generator]:
        return [np.random.default_rng(seed) for seed in as_generator(self.random_state).integers(2**63, size=count)]

    def fit_steps(self, points: Points, sample_weight: ArrayLike | None = None) -> Iterator[Self]:
        """Yield a fitted copy after every iteration of the first start; this estimator is left as it is."""
        stages = self._stages(*self._prepare(points, sample_weight), self._seeds(1)[0])
        return (step for step in stages if step._stage.name == "E")

    def fit(self, points: Points, sample_weight: ArrayLike | None = None) -> Self:
        """Fit n points, with optional weights of shape (n,), and return self."""
        points, weights = self._prepare(points, sample_weight)
        seeds = self._seeds(1 if self._can_continue(points) else checks.as_count(self.n_init, "n_init"))
        if len(seeds) == 1:
            runs = [self._run(points, weights, seeds[0])]
        else:
            from joblib import Parallel, delayed

            runs = Parallel(n_jobs=self.n_jobs)(delayed(self._run)(points, weights, seed) for seed in seeds)
        best = max(runs, key=lambda run: (not run.held_, run.log_likelihoods_[-1]))
        vars(self).update(vars(best) | self.get_params())
        for message in self._cautions():
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        return self

    def _cautions(self) -> list[str]:
        messages = [
            f"component {number} was held back from collapsing onto a few trees, a line or a whisker; "
            "try fewer components or more starts"
            for number in self.held_
        ]
        if not self.converged_:
            messages.append(f"EM stopped after max_iter={self.max_iter} iterations, before it reached tol={self.tol:g}")
        return messages

    @property
    def _template(self) -> Points:
        points: Points = self._require("_points")
        return points[:0]

    def _joint(self, points: Points) -> Floats:
        return np.column_stack([part.score_samples(points) for part in self.components_]) + np.log(self.weights_)

    def _log_density(self, points: Points) -> Floats:
        return log_sum_exp(self._joint(points))

    def _parts(self) -> list[tuple[float, Density]]:
        return list(zip(self.weights_.tolist(), self.components_, strict=True))

    def predict_proba(self, points: Points) -> Floats:
        """Give each component's responsibility for n points, shape (n, K). Rows sum to 1.

        A tree outside every component's support gets those of the nearest tree that was fitted.
        """
        points = as_points(points, self._template)
        joint = self._joint(points)
        outside = np.isneginf(joint).all(axis=1)
        if outside.any():
            joint[outside] = self._joint(self._points[nearest(points[outside], self._points)])
        odds = np.exp(joint - joint.max(axis=1, keepdims=True))
        return np.asarray(odds / odds.sum(axis=1, keepdims=True))

    def predict(self, points: Points) -> Ints:
        """Give the most responsible component for n points, shape (n,); see `predict_proba`."""
        return np.asarray(self.predict_proba(points).argmax(axis=1))

    def sample(self, n_samples: int = 1, *, random_state: Seed = None) -> Points:
        """Draw `n_samples` trees exactly. Their `labels` say which component each came from."""
        self._require("_points")
        return draw_mixture(self.components_, self.weights_, n_samples, as_generator(random_state))

    def cross_val_score(self, points: Points, sample_weight: ArrayLike | None = None, *, n_folds: int = 5) -> float:
        """Score these settings on held-out trees, to help choose K; higher is better.

        Some held-out trees always fall outside the fitted support. So the score is the mean
        log-density of 0.9 times the mixture plus 0.1 times a `KernelDensity` of the same trees.
        """
        from joblib import Parallel, delayed

        points = as_points(points)
        weights = shares(points, sample_weight)
        self._prepare(points, weights)
        if checks.as_count(n_folds, "n_folds", least=2) > len(points):
            raise ValueError(f"{n_folds} folds need at least {n_folds} trees, and there are {len(points)}")
        shuffle, *seeds = self._seeds(n_folds + 1)
        folds = shuffle.permutation(len(points)) % n_folds
        settings = self.get_params() | {"n_jobs": None, "warm_start": False}
        models = [type(self)().set_params(**settings | {"random_state": seed}) for seed in seeds]
        jobs = (delayed(_held_out)(model, points, weights, folds == fold) for fold, model in enumerate(models))
        scores = np.empty(len(points))
        for fold, held_out in enumerate(Parallel(n_jobs=self.n_jobs)(jobs)):
            scores[folds == fold] = held_out
        return mean_score(scores, weights)


def _held_out(model: LogConcaveMixture, points: Points, weights: Floats, is_test: Bools) -> Floats:
    train, test = (points[~is_test], weights[~is_test]), points[is_test]
    background = KernelDensity().fit(*train).score_samples(test)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            fitted = model.fit(*train).score_samples(test)
    except NoMLEError as error:
        raise NoMLEError(f"With one fold left out: {error}") from None
    return np.asarray(np.logaddexp(fitted + np.log1p(-_BACKGROUND), background + np.log(_BACKGROUND)))


def draw_mixture(components: Sequence[Any], weights: Floats, n_samples: int, rng: np.random.Generator) -> Points:
    """Draw from weighted densities, labelling each tree with the one it came from."""
    labels = rng.choice(len(weights), size=checks.as_count(n_samples, "n_samples", least=0), p=weights)
    counts = np.bincount(labels, minlength=len(weights))
    drawn = join([part.sample(count, random_state=rng) for part, count in zip(components, counts, strict=True)])
    drawn = drawn[np.argsort(np.argsort(labels, kind="stable"))]
    return drawn._like(drawn._cells, drawn._coords, labels=labels)
