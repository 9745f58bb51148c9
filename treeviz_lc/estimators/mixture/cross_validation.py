"""Choosing the number of clusters, K, by cross-validation. The paper takes K as given.

Each K is fitted roughly to four fifths of the trees, and scored on the rest. A log-concave fit gives many new trees
density 0, the more so the more components it has, and that noise would drown the comparison. So the fit is blurred
before it is scored.

A larger K *beats* a smaller one if its score is higher, and it gains more than a needless cluster does by chance. The
standard error of the scores' difference is no measure of that chance: it grows as the two fits differ, so it is largest
just when the added cluster is real.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from treeviz_lc._parallel import results_of
from treeviz_lc._steps import last_of
from treeviz_lc._types import Bools, Floats
from treeviz_lc.estimators.mixture.em import EMSettings, Stage, em_steps, find_shortage, start_seeds
from treeviz_lc.estimators.smoothing.kde import KernelSum, fit_kernels
from treeviz_lc.hulls.existence import distinct_sample, why_no_mle
from treeviz_lc.space.operations import join
from treeviz_lc.space.sample import Sample

MOST_CLUSTERS = 8
#: The search goes this far even if two clusters fail, since two can describe three as badly as one does.
_ALWAYS_TRIED = 3
_LEAST_TREES = 20
#: A larger sample is scored on this many of its trees.
_MOST_TREES = 2000
_FOLDS = 5
#: Fewer trees than this, or any on T3, are scored sooner than workers can start.
_WORTH_WORKERS = 100
#: A needless cluster seldom gains more than this multiple of the rate at which a log-concave fit's error falls with n.
_CHANCE = 3.75
#: Blurring hides what further iterations would gain.
_ROUGH_TOL = 3e-3
_ROUGH_MAX_ITER = 30
#: A component is blurred by putting kernels on this many draws from it.
_DRAWS = 2000
#: The kernels' width, as a share of the component's spread, is this for each dimension, over the cube root of n.
_BLUR = 1.1
#: The share of a kernel density mixed in, for the trees that even the blurred fit misses.
_BACKGROUND = 0.05
#: No tree scores lower than the median by more than this, or one far tree would outweigh all the others.
_DEEPEST = 10.0
#: A cluster is suspect if it has less than this share of the trees, and lies this many times as far out as the rest.
_FEW = 0.1
_FAR = 3.0


@dataclass(frozen=True)
class Candidate:
    """One K, and how it did on the held-out trees."""

    count: int
    score: float  # their mean log-density
    rival: int = 1  # the best smaller K
    gain: float = 0.0  # in the score, over the rival
    plain_gain: float = 0.0  # in the mean log-likelihood of the fitted trees, with no blurring
    chance_gain: float = 0.0  # what the added clusters might gain if they were needless

    @property
    def fair_gain(self) -> float:
        """The mean of the two gains, since overfitting lowers the held-out one about as much as it raises the other.

        Several components blur a sharp peak less than one does, so a held-out gain counts only up to the plain one.
        """
        return (min(self.gain, self.plain_gain) + self.plain_gain) / 2

    @property
    def wins(self) -> bool:
        return self.count == 1 or (self.gain > 0 and self.fair_gain > self.chance_gain)

    def verdict(self) -> str:
        """Say whether this K beats its rival, and why."""
        rival = "one cluster" if self.rival == 1 else f"K = {self.rival}"
        if self.gain <= 0:
            return f"K = {self.count} does not beat {rival} on held-out trees: the score changes by {self.gain:+.3f}."
        if self.wins:
            return (
                f"K = {self.count} beats {rival} on held-out trees: the score changes by {self.gain:+.3f}, "
                "and the fit improves by more than chance would explain."
            )
        return (
            f"K = {self.count} does not beat {rival}, although its score is higher: the fit improves by only "
            f"{self.fair_gain:.3f} per tree, and adding clusters can gain {self.chance_gain:.3f} by chance."
        )


@dataclass(frozen=True)
class CountChoice:
    """The search so far."""

    candidates: tuple[Candidate, ...] = ()
    obstacle: str = ""  # why nothing could be compared

    @property
    def count(self) -> int:
        """The best K."""
        return max((candidate.count for candidate in self.candidates if candidate.wins), default=1)

    @property
    def scores(self) -> dict[int, float]:
        return {candidate.count: candidate.score for candidate in self.candidates}

    @property
    def reason(self) -> str:
        """Say why the best K is the best, and why any K with a higher score is not."""
        rivals = self.candidates[1:]
        if not rivals:
            return self.obstacle or "One cluster is the plain fit, so there is nothing to compare."
        winner = [rival for rival in rivals if rival.count == self.count]
        passed_over = [rival for rival in rivals if rival.score > self.scores[self.count]]
        if explained := winner + passed_over:
            return " ".join(rival.verdict() for rival in explained)
        if len(rivals) == 1:
            return rivals[0].verdict()
        return f"No K from 2 to {rivals[-1].count} beats one cluster on held-out trees."


class _Fold(NamedTuple):
    """The trees to fit, and those to score."""

    train: Sample
    weights: Floats
    test: Sample
    is_test: Bools


class _Scores(NamedTuple):
    """How a fit did."""

    held_out: Floats  # a log-density for each tree
    plain: float  # the mean log-likelihood of the trees that it was fitted to


def choice_steps(
    sample: Sample,
    weights: Floats,
    rng: np.random.Generator,
    *,
    bend: bool = False,
    only: int | None = None,
    n_jobs: int | None = None,
) -> Iterator[CountChoice]:
    """Yield the search often, so that it can be shown or dropped. With `only`, just set that K against one cluster.

    The trees must be distinct, which also keeps copies of one tree out of different folds.
    """
    choice = CountChoice()
    if only == 1:
        yield choice
        return
    rows = rng.permutation(len(sample))[:_MOST_TREES]
    sample = sample[rows]
    weights = weights[rows] / weights[rows].sum()
    if len(sample) < _LEAST_TREES:
        shortage = f"Comparing numbers of clusters needs {_LEAST_TREES} different trees, and there are {len(sample)}."
        yield CountChoice(obstacle=shortage)
        return
    folds = [_fold(sample, weights, np.arange(len(sample)) % _FOLDS == number) for number in range(_FOLDS)]
    if obstacle := _find_obstacle(folds, only or 2):
        yield CountChoice(obstacle=obstacle)
        return
    background = _gather(folds, [fit_kernels(fold.train, fold.weights).log_density(fold.test) for fold in folds])
    chance_gain = _chance_gain(weights, sample.space.dimension)
    scores: dict[int, _Scores] = {}
    for count in (1, only) if only else range(1, MOST_CLUSTERS + 1):
        has_stalled = not only and count > max(_ALWAYS_TRIED, choice.count + 1)
        if has_stalled or _find_obstacle(folds, count):
            return
        settings = EMSettings(count, bend, _ROUGH_TOL, _ROUGH_MAX_ITER)
        by_fold = yield from _cross_validate(folds, settings, rng, n_jobs, choice)
        blurred = _gather(folds, [own.held_out for own in by_fold])
        mixed = np.logaddexp(blurred + np.log1p(-_BACKGROUND), background + np.log(_BACKGROUND))
        plain = float(np.mean([own.plain for own in by_fold]))
        scores[count] = _Scores(np.maximum(mixed, np.median(background) - _DEEPEST), plain)
        candidate = _compare(scores, weights, count, choice.count, chance_gain)
        choice = replace(choice, candidates=(*choice.candidates, candidate))
        yield choice


def default_jobs(sample: Sample) -> int:
    """Give the `n_jobs` that is quickest for a sample."""
    return sample.space.choose(t3=1, t4=-1) if len(sample) >= _WORTH_WORKERS else 1


def _fold(sample: Sample, weights: Floats, is_test: Bools) -> _Fold:
    kept = weights[~is_test]
    return _Fold(*distinct_sample(sample[~is_test], kept / kept.sum()), sample[is_test], is_test)


def _find_obstacle(folds: list[_Fold], count: int) -> str:
    for fold in folds:
        if reason := why_no_mle(fold.train, fold.weights) or find_shortage(fold.train, count):
            return f"Numbers of clusters cannot be compared with a fifth of the trees held out. {reason}"
    return ""


def _gather(folds: list[_Fold], parts: list[Floats]) -> Floats:
    """Put each fold's scores in the rows of its held-out trees."""
    scores = np.empty(len(folds[0].is_test))
    for fold, part in zip(folds, parts, strict=True):
        scores[fold.is_test] = part
    return scores


def _cross_validate(
    folds: list[_Fold], settings: EMSettings, rng: np.random.Generator, n_jobs: int | None, so_far: CountChoice
) -> Generator[CountChoice, None, list[_Scores]]:
    """Fit and score each fold. On one core, yield `so_far` after every stage of EM."""
    jobs = list(zip(folds, start_seeds(rng, len(folds)), strict=True))
    if n_jobs not in (None, 1):
        from joblib import delayed

        return list(results_of((delayed(_fit_and_score)(*job, settings) for job in jobs), n_jobs))
    parts = []
    for fold, seed in jobs:
        for stage in em_steps(fold.train, fold.weights, settings, seed):  # noqa: B007 - the last one is scored
            yield so_far
        parts.append(_score(stage, fold, seed))
    return parts


def _fit_and_score(fold: _Fold, rng: np.random.Generator, settings: EMSettings) -> _Scores:
    return _score(last_of(em_steps(fold.train, fold.weights, settings, rng)), fold, rng)


def _score(stage: Stage, fold: _Fold, rng: np.random.Generator) -> _Scores:
    return _Scores(_blur(stage, fold.weights, rng).log_density(fold.test), stage.log_likelihoods[-1])


def _blur(stage: Stage, weights: Floats, rng: np.random.Generator) -> KernelSum:
    """Smooth each component in proportion to its own spread, and less as the sample grows."""
    effective_size = 1 / (weights @ weights)
    share = _BLUR * stage.points.space.dimension / np.cbrt(effective_size)
    draws = [component.draw(_DRAWS, rng) for component in stage.components]
    spreads = [np.sqrt(np.mean(own[:100].distances(own[100:200]) ** 2) / 2) for own in draws]
    return KernelSum(join(draws), np.repeat(stage.proportions / _DRAWS, _DRAWS), share * np.repeat(spreads, _DRAWS))


def _chance_gain(weights: Floats, dimension: int) -> float:
    """Give the most that one needless cluster is likely to gain, by fitting the noise in a sample."""
    effective_size = 1 / (weights @ weights)
    return float(_CHANCE * effective_size ** (-4 / (dimension + 4)))


def _compare(scores: dict[int, _Scores], weights: Floats, count: int, rival: int, chance_gain: float) -> Candidate:
    score = float(weights @ scores[count].held_out)
    gain = score - float(weights @ scores[rival].held_out)
    plain_gain = scores[count].plain - scores[rival].plain
    return Candidate(count, score, rival, gain, plain_gain, (count - rival) * chance_gain)


def far_cluster_cautions(stage: Stage, weights: Floats) -> list[str]:
    """Name the components that may be no more than a few far trees. `weights` are those of the stage's trees."""
    found = stage.responsibilities.argmax(axis=1)
    shares = np.bincount(found, weights, minlength=len(stage.proportions))
    is_few = shares < _FEW
    in_bulk = ~is_few[found]
    if in_bulk.all() or not in_bulk.any():
        return []
    centre = stage.points.mean_finder()(weights * in_bulk / weights[in_bulk].sum())
    away = stage.points.distances(centre)[:, 0]
    return [
        f"Cluster {number} holds only {shares[number]:.1%} of the trees, and they lie far from the rest: "
        "they may be outliers, and not a cluster."
        for number in np.flatnonzero(is_few & (shares > 0))
        if np.median(away[found == number]) > _FAR * np.median(away[in_bulk])
    ]
