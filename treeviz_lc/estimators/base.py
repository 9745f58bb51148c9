"""What estimators and densities share: scikit-learn's conventions, without depending on it."""

import inspect
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from treeviz_lc._types import Floats, Seed
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import as_points, shares


class ConvergenceWarning(UserWarning):
    """A fit stopped early, or had to hold a component back. Its result is still a valid density.

    Examples
    --------
    >>> import warnings
    >>> warnings.simplefilter("error", tv.ConvergenceWarning)
    """

    __module__ = "treeviz_lc"


class NotFittedError(ValueError, AttributeError):
    """An estimator was used before `fit`."""


def as_generator(seed: Seed) -> np.random.Generator:
    """Check a `random_state`."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(f"random_state must be None, a whole number ≥ 0 or a Generator, not {seed!r}") from None


def mean_score(scores: Floats, weights: Floats) -> float:
    """Average log-densities. A tree of no weight does not count, even at -inf."""
    if len(scores) == 0:
        raise ValueError("an empty sample has no score")
    return float(weights[weights > 0] @ scores[weights > 0])


def log_sum_exp(values: Floats) -> Floats:
    """Sum along the last axis in log space; a row of -inf gives -inf."""
    top = values.max(axis=-1, keepdims=True)
    top[np.isinf(top)] = 0.0
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(np.exp(values - top).sum(axis=-1)) + top[..., 0])


class Density:
    """A probability density on T3 or T4, with respect to length or area."""

    @property
    def _template(self) -> Points:
        """No points, but the density's space and taxa."""
        raise NotImplementedError

    def _log_density(self, points: Points) -> Floats:
        raise NotImplementedError

    def _features(self) -> tuple[Floats, Floats]:
        """List lengths near which the density changes, and over what width. Width 0 marks a kink or a jump."""
        raise NotImplementedError

    def _parts(self) -> list[tuple[float, "Density"]]:
        """Write the density as a weighted sum."""
        return [(1.0, self)]

    def score_samples(self, points: Points) -> Floats:
        """Give the log-density at n points, shape (n,); it is -inf outside the support."""
        return self._log_density(as_points(points, self._template))

    def pdf(self, points: Points) -> Floats:
        """Give the density at n points, shape (n,)."""
        return np.exp(self.score_samples(points))

    def score(self, points: Points, sample_weight: ArrayLike | None = None) -> float:
        """Give the mean log-density of a sample, with optional weights of shape (n,)."""
        points = as_points(points)
        return mean_score(self.score_samples(points), shares(points, sample_weight))


class Estimator:
    """The constructor stores settings, `fit` returns self, and fitted state ends in an underscore."""

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the settings by name."""
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Self:
        """Change settings by name, and return self."""
        known = self.get_params()
        if unknown := sorted(set(params) - set(known)):
            raise ValueError(f"{type(self).__name__} has no setting {unknown[0]!r}; choose from {', '.join(known)}")
        vars(self).update(params)
        return self

    def _require(self, name: str) -> Any:
        if name not in vars(self):
            raise NotFittedError(f"this {type(self).__name__} is not fitted yet: call fit first")
        return vars(self)[name]

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import Tags, TargetTags  # only scikit-learn calls this

        return Tags(estimator_type=None, target_tags=TargetTags(required=False))

    def __repr__(self) -> str:
        defaults = inspect.signature(type(self)).parameters
        changed = (f"{name}={value!r}" for name, value in self.get_params().items() if value != defaults[name].default)
        return f"{type(self).__name__}({', '.join(changed)})"
