"""A large T4 sample is fitted through thinned ones, and that changes nothing but the time."""

import itertools

import numpy as np
import pytest

import treeviz_lc as tv
from tests.awkward import KINDS, awkward_sample, check_awkward, mass_by_formula
from tests.reference import as_vectors
from treeviz_lc.estimators.mixture.soft_start import soft_start
from treeviz_lc.estimators.solvers import t4
from treeviz_lc.estimators.solvers.thinning import Thinner
from treeviz_lc.hulls.existence import distinct_sample
from treeviz_lc.space.points import as_sample, to_points

TOLERANCE = 1e-4
T4_KINDS = [kind for kind in KINDS if kind != "legs"]


def thin(points, weights, size):
    trees, shares = Thinner(*distinct_sample(as_sample(points), weights)).thinned(size)
    return to_points(trees), shares


@pytest.mark.parametrize("kind", T4_KINDS)
def test_thinning_keeps_the_hull_and_each_clades_mean_length(kind):
    points, _ = awkward_sample(KINDS.index(kind), n=400)
    weights = np.random.default_rng(0).dirichlet(np.ones(400))
    few, shares = thin(points, weights, 10)
    assert shares.sum() == pytest.approx(1, abs=1e-12)
    assert shares @ as_vectors(few) == pytest.approx(weights @ as_vectors(points), rel=1e-7)
    assert tv.convex_hull(few).contains(points).all()


def test_thinning_gives_the_size_asked_for_and_loses_little_likelihood():
    truth = tv.paper_case(3)
    points = truth.sample(20_000, random_state=0)
    few, shares = thin(points, np.ones(20_000), 2000)
    assert len(few) == pytest.approx(2000, rel=0.02)
    # Spreading a tree's weight can only lower the mean of a concave function. A random 2000 would be off by 0.02.
    assert 0 < truth.score_samples(points).mean() - shares @ truth.score_samples(few) < 0.015


def test_a_grid_with_trapezoid_weights_gives_the_uniform_density():
    """Those weights spread out the uniform density, so no concave log-density does better. The book has area 3."""
    ticks = np.linspace(0, 1, 35)
    along = np.where((ticks == 0) | (ticks == 1), 0.5, 1.0)
    lengths = np.array(list(itertools.product(ticks, ticks)))
    points = tv.T4Points(np.repeat([[0, 1], [0, 4], [0, 5]], len(lengths), axis=0), np.tile(lengths, (3, 1)))
    weights = np.tile(np.outer(along, along).ravel(), 3)
    density = tv.LogConcaveDensity().fit(points, sample_weight=weights)
    assert density.score(points, sample_weight=weights) == pytest.approx(-np.log(3), abs=TOLERANCE)


@pytest.mark.parametrize("case", [3, 4])
def test_levels_reach_the_same_likelihood_as_one_descent(monkeypatch, case):
    points = tv.paper_case(case).sample(900, random_state=1)
    by_levels = tv.LogConcaveDensity().fit(points).score(points)
    monkeypatch.setattr(t4, "_SMALLEST_LEVEL", len(points))
    assert by_levels == pytest.approx(tv.LogConcaveDensity().fit(points).score(points), abs=TOLERANCE / 2)


def test_a_rough_tolerance_is_met_without_the_last_level():
    points = tv.paper_case(4).sample(4000, random_state=2)
    rough = tv.LogConcaveDensity(tol=0.02).fit(points)
    assert rough.converged_
    assert len(rough._result.points) < len(points) / 3
    assert 0 < tv.LogConcaveDensity(tol=1e-3).fit(points).score(points) - rough.score(points) < 0.02


def test_a_fit_stopped_in_an_early_level_is_a_density_over_all_the_trees():
    points = tv.paper_case(3).sample(5000, random_state=3)
    with pytest.warns(tv.ConvergenceWarning, match="max_iter=3"):
        density = tv.LogConcaveDensity(max_iter=3).fit(points)
    assert mass_by_formula(density.tent_) == pytest.approx(1, abs=1e-8)
    assert np.isfinite(density.score_samples(points)).all()


def test_steps_are_counted_across_levels_and_only_the_last_has_converged():
    steps = list(tv.LogConcaveDensity(tol=1e-3).fit_steps(tv.paper_case(4).sample(1000, random_state=4)))
    assert [step.n_iter_ for step in steps[:-1]] == list(range(len(steps) - 1))
    assert [step.converged_ for step in steps] == [False] * (len(steps) - 1) + [True]


@pytest.mark.slow
@pytest.mark.parametrize("kind", T4_KINDS)
def test_large_awkward_samples(kind):
    assert check_awkward(KINDS.index(kind), n=900) in ("fit", "no MLE")


@pytest.mark.parametrize("heaviest", [1, 1e7])
def test_em_starts_well_on_a_large_sample(heaviest):
    """Two distant clusters. With one very heavy tree in each, an even pick by weight would hold those two alone."""
    rng = np.random.default_rng(0)
    labels = np.arange(6000) % 2
    points = tv.T4Points(np.array([[0, 1], [7, 9]])[labels], rng.uniform(2, 3, (6000, 2)))
    weights = np.where(np.arange(6000) < 2, heaviest, 1.0)
    sample, shares = distinct_sample(as_sample(points), weights)
    found = soft_start(sample, shares, 2, rng).argmax(axis=1)
    assert len(set(zip(found.tolist(), sample.cells.tolist(), strict=True))) == len(set(found)) == 2
