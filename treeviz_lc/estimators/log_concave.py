"""The log-concave maximum likelihood estimator (the paper's sections 3 and 4)."""

import copy
import warnings
from collections import deque
from collections.abc import Iterator
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from treeviz_lc._types import Floats, Seed
from treeviz_lc.estimators.base import ConvergenceWarning, Density, Estimator, as_generator
from treeviz_lc.estimators.iterate import Iterate
from treeviz_lc.estimators.regions import Region, highest_region
from treeviz_lc.estimators.solvers.t3 import solve_t3
from treeviz_lc.estimators.solvers.t4 import solve_t4
from treeviz_lc.hulls.existence import NoMLEError, distinct_sample, judge
from treeviz_lc.hulls.tent import Tent
from treeviz_lc.space import checks
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import as_points, shares

DEFAULT_TOL = 5e-5


def check_bend(bend: bool, points: Points) -> None:
    """Refuse a bend where the paper does not define one."""
    if not isinstance(bend, bool | np.bool_):
        raise ValueError(f"bend must be True or False, not {bend!r}")
    if bend and points._space != "T3":
        raise ValueError(
            f"bend=True needs T3 points on three legs, not {points._space}: the class G₀ bounds the bend "
            "by how three half-lines meet, and is not defined elsewhere"
        )


def distinct_with_mle(points: Points, weights: Floats) -> tuple[Points, Floats]:
    """Merge equal points, or raise if the sample has no MLE."""
    points, weights = distinct_sample(points, weights)
    verdict = judge(points, weights)
    if verdict.status == "unbounded":
        raise NoMLEError(verdict.reason)
    return points, weights


class LogConcaveDensity(Estimator, Density):
    """The log-concave density under which a sample of trees is most likely. It has no bandwidth to choose.

    Parameters
    ----------
    bend : bool
        On T3, allow the log-density to bend at the origin as Brownian motion and the coalescent do (class G₀).
    tol : float
        On T4, stop once two runs of steps together raise the mean log-likelihood by less. T3 is solved exactly.
    max_iter : int
        On T4, stop after this many steps, with a `ConvergenceWarning`.
    warm_start : bool
        Start from the previous fit, which is quicker after a small change to the sample.

    Attributes
    ----------
    tent_ : Tent
        The log-density.
    topology_probabilities_ : dict of str to float
        The mass of each orthant or leg, by its Newick topology.
    topology_frequencies_ : dict of str to float
        The sample's share in each. Unresolved trees are in none, so these can sum to less than 1.
    mode_ : T3Points or T4Points
        A tree of the highest density.
    n_iter_ : int
    converged_ : bool

    Examples
    --------
    >>> corners = tv.T4Points([[0, 1]] * 4, [[1, 1], [1, 3], [3, 1], [3, 3]])
    >>> f = tv.LogConcaveDensity().fit(corners)
    >>> f.pdf(tv.T4Points([[0, 1], [2, 3]], [[2, 2], [2, 2]])).round(2).tolist()
    [0.25, 0.0]
    """

    _iterate: Iterate
    _frequencies: Floats

    def __init__(
        self, *, bend: bool = False, tol: float = DEFAULT_TOL, max_iter: int = 20_000, warm_start: bool = False
    ) -> None:
        self.bend, self.tol, self.max_iter, self.warm_start = bend, tol, max_iter, warm_start

    def fit_steps(self, points: Points, sample_weight: ArrayLike | None = None) -> Iterator[Self]:
        """Yield a fitted copy after every step of the solver; this estimator is left as it is.

        Each copy is a valid density of mass 1, so the loop may be left at any time.

        Examples
        --------
        >>> p = tv.paper_case(3).sample(50, random_state=0)
        >>> steps = list(tv.LogConcaveDensity().fit_steps(p))
        >>> steps[0].score(p) < steps[-1].score(p), steps[-1].converged_
        (True, True)
        """
        points = as_points(points)
        check_bend(self.bend, points)
        tol, max_iter = checks.as_positive(self.tol, "tol"), checks.as_count(self.max_iter, "max_iter")
        weights = shares(points, sample_weight)
        previous = vars(self).get("_iterate") if self.warm_start else None
        start = previous.tent if previous is not None and previous.points._space == points._space else None
        return self._steps(*distinct_with_mle(points, weights), tol, max_iter, start)

    def _steps(self, points: Points, weights: Floats, tol: float, max_iter: int, start: Tent | None) -> Iterator[Self]:
        is_t3 = points._dimension == 1
        frequencies = np.bincount(points._cells, weights * points._coords.all(axis=1), minlength=points._n_cells)
        for iterate in [solve_t3(points, weights, bend=self.bend)] if is_t3 else solve_t4(points, weights, tol, start):
            step = copy.copy(self)
            step._iterate, step._frequencies = iterate, np.asarray(frequencies, dtype=float)
            step.n_iter_, step.converged_ = iterate.n_iter, iterate.converged
            yield step
            if iterate.n_iter >= max_iter:
                return

    n_iter_: int
    converged_: bool

    def fit(self, points: Points, sample_weight: ArrayLike | None = None) -> Self:
        """Fit n points, with optional weights of shape (n,), and return self.

        Raises
        ------
        NoMLEError
            If the likelihood is unbounded; `existence` tells in advance.
        """
        (last,) = deque(self.fit_steps(points, sample_weight), maxlen=1)
        vars(self).update(vars(last))
        if not self.converged_:
            message = f"the fit stopped after max_iter={self.max_iter} steps, before it reached tol={self.tol:g}"
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        self._iterate.tent  # noqa: B018 - built now, so that no later call pays for it
        return self

    @property
    def tent_(self) -> Tent:
        iterate: Iterate = self._require("_iterate")
        return iterate.tent

    @property
    def topology_probabilities_(self) -> dict[str, float]:
        return dict(zip(self._template._topologies(), self.tent_._cell_masses().tolist(), strict=True))

    @property
    def topology_frequencies_(self) -> dict[str, float]:
        return dict(zip(self._template._topologies(), self._frequencies.tolist(), strict=True))

    @property
    def mode_(self) -> Points:
        return self.tent_._summit()[0]

    @property
    def _template(self) -> Points:
        return self.tent_._template

    def _log_density(self, points: Points) -> Floats:
        return self.tent_._heights(points)

    def sample(self, n_samples: int = 1, *, random_state: Seed = None) -> Points:
        """Draw `n_samples` trees, exactly."""
        n = checks.as_count(n_samples, "n_samples", least=0)
        return self._template._like(*self.tent_._facets.sample(n, as_generator(random_state)))

    def region(self, mass: float = 0.95) -> Region:
        """Find the smallest set of trees that has this much probability."""
        return highest_region(self.tent_, mass)

    def least_likely(self, points: Points, n: int = 5) -> Points:
        """Pick the n trees of lowest density, lowest first. They keep their names and numbers."""
        points = as_points(points)
        return points[np.argsort(self.score_samples(points), kind="stable")[: checks.as_count(n, "n", least=0)]]
