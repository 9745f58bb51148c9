"""Densities with closed forms and exact samplers: the paper's six cases and their families (sections 3.3 and 5)."""

from collections.abc import Sequence

import numpy as np

from treeviz_lc._types import Floats, Seed
from treeviz_lc.estimators.base import Density, as_generator, log_sum_exp
from treeviz_lc.estimators.mixture import draw_mixture
from treeviz_lc.space import checks, gaussian
from treeviz_lc.space.metric import as_one_tree, distance
from treeviz_lc.space.petersen import N_ORTHANTS, ORTHANT_OF
from treeviz_lc.space.points import Points, T3Points, T4Points
from treeviz_lc.space.samples import in_cell


class KnownDensity(Density):
    """A density given by a formula. It has `pdf`, `score_samples`, `score` and `sample`."""

    _centre: Points

    @property
    def _template(self) -> Points:
        return self._centre[:0]

    def _draw(self, n: int, rng: np.random.Generator) -> Points:
        raise NotImplementedError

    def sample(self, n_samples: int = 1, *, random_state: Seed = None) -> Points:
        """Draw `n_samples` trees, exactly."""
        return self._draw(checks.as_count(n_samples, "n_samples", least=0), as_generator(random_state))


def _exponential_features(kink: float) -> tuple[Floats, Floats]:
    steps = np.arange(0.0, 30.0, 4.0)
    places = np.concatenate([[kink], steps, kink + steps, np.maximum(kink - steps, 0.0)])
    return places, np.concatenate([[0.0], np.ones(len(places) - 1)])


class NormalLike(KnownDensity):
    """The density proportional to exp(-d(x, centre)² / 2σ²). It is log-concave.

    Parameters
    ----------
    centre : T3Points or T4Points
        One tree.
    sigma : float

    Examples
    --------
    >>> origin = tv.T4Points([[0, 1]], [[0, 0]])
    >>> tv.NormalLike(origin, sigma=1.0).pdf(origin).round(5).tolist()  # 2 / 15π
    [0.04244]
    """

    def __init__(self, centre: Points, *, sigma: float = 1.0) -> None:
        self._centre, self._sigma = as_one_tree(centre, "centre"), checks.as_positive(sigma, "sigma")
        self._log_mass = float(gaussian.log_normaliser(self._centre, np.array([self._sigma]))[0])

    def _log_density(self, points: Points) -> Floats:
        return -0.5 * (distance(points, self._centre)[:, 0] / self._sigma) ** 2 - self._log_mass

    def _draw(self, n: int, rng: np.random.Generator) -> Points:
        return gaussian.draw(self._centre, self._sigma, n, rng)

    def _features(self) -> tuple[Floats, Floats]:
        return self._centre._coords[0], np.full(self._centre._dimension, self._sigma)


class BrownianMotion(KnownDensity):
    """Where Brownian motion on T3 is after some time. It bends at the origin.

    Parameters
    ----------
    start : T3Points
        One tree; any number of legs.
    time : float
        The variance that the motion would have on a line.

    Examples
    --------
    >>> motion = tv.BrownianMotion(tv.T3Points([0], [1.0]), time=5.0)
    >>> motion.pdf(tv.T3Points([0], [0.0])).round(4).tolist()
    [0.1076]
    """

    def __init__(self, start: Points, *, time: float = 1.0) -> None:
        self._centre, self._time = as_one_tree(start, "start"), checks.as_positive(time, "time")
        if self._centre._dimension != 1:
            raise ValueError("Brownian motion has a closed form on T3 only, and start is a T4 point")

    def _log_density(self, points: Points) -> Floats:
        start, x, share = self._centre._radii[0], points._radii, 2 / self._centre._n_cells
        direct, mirrored = -((x - start) ** 2) / (2 * self._time), -((x + start) ** 2) / (2 * self._time)
        home = direct + np.log1p((share - 1) * np.exp(-2 * x * start / self._time))
        own = np.where(points._cells == self._centre._cells[0], home, mirrored + np.log(share))
        return np.asarray(own - 0.5 * np.log(2 * np.pi * self._time))

    def _draw(self, n: int, rng: np.random.Generator) -> Points:
        start = self._centre._radii[0]
        end = rng.normal(start, np.sqrt(self._time), n)
        # A path that has met the origin, as a Brownian bridge does with this chance, ends on any leg alike.
        has_met = rng.random(n) < np.exp(-2 * start * np.maximum(end, 0.0) / self._time)
        legs = np.where(has_met, rng.integers(self._centre._n_cells, size=n), self._centre._cells[0])
        return self._centre._like(legs, abs(end))

    def _features(self) -> tuple[Floats, Floats]:
        return self._centre._radii, np.sqrt([self._time])


class Coalescent(KnownDensity):
    """Gene trees of three species under the multispecies coalescent. It bends at the origin.

    Parameters
    ----------
    species_tree : T3Points
        One tree, with its inner edge in coalescent units.

    Examples
    --------
    >>> genes = tv.Coalescent(tv.T3Points([0], [1.0])).sample(10_000, random_state=0)
    >>> round(float((genes.legs == 0).mean()), 1)  # 1 - 2/3e
    0.8
    """

    def __init__(self, species_tree: Points) -> None:
        self._centre = as_one_tree(species_tree, "species_tree")
        if self._centre._space != "T3":
            raise ValueError(f"species_tree must lie in T3, with three legs, not in {self._centre._space}")

    def _log_density(self, points: Points) -> Floats:
        edge, x = self._centre._radii[0], points._radii
        agreeing = -abs(x - edge) + np.log(1 / 2 - np.exp(-2 * np.minimum(x, edge)) / 6)
        return np.where(points._cells == self._centre._cells[0], agreeing, -x - edge - np.log(3))

    def _draw(self, n: int, rng: np.random.Generator) -> Points:
        spare = self._centre._radii[0] - rng.exponential(size=n)
        legs = np.where(spare > 0, self._centre._cells[0], rng.integers(3, size=n))
        return self._centre._like(legs, np.maximum(spare, 0.0) + rng.exponential(size=n))

    def _features(self) -> tuple[Floats, Floats]:
        return _exponential_features(float(self._centre._radii[0]))


class _CutExponential(KnownDensity):
    """Case 2: exp(-d(x, centre)), except beyond the centre on its own leg."""

    _centre = T3Points([0], [1.0])
    _MASSES = np.array([1 - np.exp(-1), np.exp(-1), np.exp(-1)])

    def _log_density(self, points: Points) -> Floats:
        values = -distance(points, self._centre)[:, 0] - np.log(self._MASSES.sum())
        return np.where((points._cells == 0) & (points._radii > 1), -np.inf, values)

    def _draw(self, n: int, rng: np.random.Generator) -> Points:
        legs, tail = rng.choice(3, size=n, p=self._MASSES / self._MASSES.sum()), rng.exponential(size=n)
        return self._centre._like(legs, np.where(legs == 0, 1 - tail % 1, tail))

    def _features(self) -> tuple[Floats, Floats]:
        return _exponential_features(1.0)


class _SixOrthants(NormalLike):
    """Case 4: the standard normal-like density on one cycle of six orthants."""

    _CELLS = ORTHANT_OF[[0, 1, 6, 8, 3, 4], [1, 6, 8, 3, 4, 0]]

    def _log_density(self, points: Points) -> Floats:
        values = np.full(len(points), -np.inf)
        rows = np.concatenate([in_cell(points, cell)[0] for cell in self._CELLS])
        values[rows] = super()._log_density(points)[rows] + np.log(N_ORTHANTS / len(self._CELLS))
        return values

    def _draw(self, n: int, rng: np.random.Generator) -> Points:
        return self._centre._like(rng.choice(self._CELLS, size=n), abs(rng.normal(size=(n, 2))))


class EvenMixture(KnownDensity):
    """Known densities in equal parts."""

    def __init__(self, components: Sequence[KnownDensity]) -> None:
        self.components, self._centre = tuple(components), components[0]._centre

    def _parts(self) -> list[tuple[float, Density]]:
        return [(1 / len(self.components), component) for component in self.components]

    def _log_density(self, points: Points) -> Floats:
        scores = np.column_stack([component._log_density(points) for component in self.components])
        return np.asarray(log_sum_exp(scores) - np.log(len(self.components)))

    def _draw(self, n: int, rng: np.random.Generator) -> Points:
        return draw_mixture(self.components, np.full(len(self.components), 1 / len(self.components)), n, rng)


def paper_case(number: int) -> KnownDensity:
    """Give one of the six densities of the paper's simulation study.

    Parameters
    ----------
    number : int
        On T3: 1 is normal-like, 2 exponential-like, 5 Brownian motion (variance 5) and 6 the coalescent.
        On T4: 3 is normal-like on all orthants, and 4 on six of them.

    Returns
    -------
    density
        With `pdf`, `score_samples` and ``sample(n, random_state=)``.

    Examples
    --------
    >>> tv.paper_case(4).sample(200, random_state=0)
    <T4Points: 200 trees>
    """
    one, origin = T3Points([0], [1.0]), T4Points([[0, 1]], [[0.0, 0.0]])
    if isinstance(number, bool) or number not in range(1, 7):
        raise ValueError(f"the paper's cases are 1, 2, 3, 4, 5 and 6, not {number!r}")
    on_t4 = [NormalLike(origin), _SixOrthants(origin)]
    return [NormalLike(one), _CutExponential(), *on_t4, BrownianMotion(one, time=5), Coalescent(one)][int(number) - 1]


def paper_mixture() -> EvenMixture:
    """Give the paper's clustering example: two normal-like densities on T4, with σ = 1 and 0.5.

    Returns
    -------
    density
        Like those of `paper_case`. Its samples carry their true `labels`, and `components` holds the two parts.

    Examples
    --------
    >>> tv.paper_mixture().sample(200, random_state=0).labels.shape
    (200,)
    """
    centres = T4Points([[0, 1], [2, 3]], np.ones((2, 2)))
    return EvenMixture([NormalLike(centres[0], sigma=1.0), NormalLike(centres[1], sigma=0.5)])
