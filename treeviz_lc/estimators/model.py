"""A density as the package's own modules see it. Users hold one inside an estimator or a known density."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.space.operations import join
from treeviz_lc.space.sample import Sample


class DensityModel(ABC):
    """An immutable probability density on T3 or T4, with respect to length or area."""

    @property
    @abstractmethod
    def template(self) -> Sample:
        """No trees, but the density's space and taxa."""

    @abstractmethod
    def log_density(self, sample: Sample) -> Floats:
        """Give the log-density at n trees, shape (n,); it is -inf outside the support."""

    @abstractmethod
    def draw(self, n: int, rng: np.random.Generator) -> Sample:
        """Draw n trees, exactly."""

    @abstractmethod
    def features(self) -> tuple[Floats, Floats]:
        """Guide quadrature: list lengths near which the density changes, and over what width (0 for a kink)."""

    def parts(self) -> list[tuple[float, "DensityModel"]]:
        """Write the density as a weighted sum of densities that are not mixtures."""
        return [(1.0, self)]


class MixtureModel(DensityModel):
    """A weighted sum of densities. A subclass gives `parts`."""

    def joint_log_densities(self, sample: Sample) -> Floats:
        """Give the log of each component's weight times its density, shape (n, K)."""
        return np.column_stack([part.log_density(sample) + np.log(weight) for weight, part in self.parts()])

    def log_density(self, sample: Sample) -> Floats:
        return np.logaddexp.reduce(self.joint_log_densities(sample), axis=1)

    def draw(self, n: int, rng: np.random.Generator) -> Sample:
        """Draw n trees, labelled with the component that each came from."""
        weights, components = zip(*self.parts(), strict=True)
        labels = rng.choice(len(weights), size=n, p=weights)
        counts = np.bincount(labels, minlength=len(weights))
        by_component = join([part.draw(count, rng) for part, count in zip(components, counts, strict=True)])
        drawn = by_component[np.argsort(np.argsort(labels, kind="stable"))]
        return drawn.like(drawn.cells, drawn.coords, labels=labels)

    def features(self) -> tuple[Floats, Floats]:
        return merged_features([part for _, part in self.parts()])


def merged_features(models: Sequence[DensityModel]) -> tuple[Floats, Floats]:
    """List the features of several densities together."""
    places, widths = zip(*(model.features() for model in models), strict=True)
    return np.concatenate(places), np.concatenate(widths)


def mean_score(scores: Floats, weights: Floats) -> float:
    """Average log-densities. A tree of no weight does not count, even at -inf."""
    if len(scores) == 0:
        raise ValueError("an empty sample has no score")
    return float(weights[weights > 0] @ scores[weights > 0])


def log_sum_exp_in_place(terms: Floats) -> Floats:
    """Sum each row in log space, overwriting it. In these inner loops SciPy's `logsumexp` is 8 to 10 times slower.

    A row of -inf gives -1e300.
    """
    top = np.maximum(terms.max(axis=1), -1e300)
    terms -= top[:, None]
    np.maximum(terms, -700, out=terms)  # exp is very slow where it underflows
    return top + np.log(np.exp(terms, out=terms).sum(axis=1))
