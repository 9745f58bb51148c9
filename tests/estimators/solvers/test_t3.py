"""The T3 solver's budget, and whether it tells the truth about convergence."""

import numpy as np
import pytest

import treeviz_lc as tv
from tests.support import integrate
from treeviz_lc.estimators.solvers import t3, t3_newton

pytestmark = pytest.mark.filterwarnings("error::treeviz_lc.ConvergenceWarning")


@pytest.fixture
def lopsided():
    """A sample whose mode lies out on leg 0, so that the solver also meets the problem with a rising leg."""
    line = np.random.default_rng(0).normal(1.0, 1.0, size=120)
    return tv.T3Points(np.where(line > 0, 0, 1 + np.arange(120) % 2), abs(line))


def assert_in_class(density, points, bend):
    """Check concavity along each leg and the bound on the slopes at the origin."""
    slopes = []
    for leg in range(3):
        lengths = np.append(0.0, np.sort(points.lengths[points.legs == leg]))
        heights = density.score_samples(tv.T3Points([leg] * len(lengths), lengths))
        along = np.diff(heights) / np.diff(lengths)
        assert (np.diff(along) < 1e-7).all()
        slopes.append(along[0])
    _, second, steepest = sorted(slopes)
    assert second <= -(0.5 if bend else 1.0) * max(steepest, 0.0) + 1e-7


@pytest.mark.parametrize("bend", [False, True])
def test_every_budget_that_is_too_small_warns_and_leaves_a_density(lopsided, bend, monkeypatch):
    exact = tv.LogConcaveDensity(bend=bend).fit(lopsided)
    assert exact.mode_.lengths[0] > 0
    for budget in range(1, exact.n_iter_):
        monkeypatch.setattr(t3, "MOST_STEPS", budget)
        with pytest.warns(tv.ConvergenceWarning):
            cut_short = tv.LogConcaveDensity(bend=bend).fit(lopsided)
        assert (cut_short.converged_, cut_short.n_iter_) == (False, budget)
        assert integrate(cut_short.pdf, lopsided, lopsided.lengths.max()) == pytest.approx(1, abs=1e-4)
        assert cut_short.score(lopsided) <= exact.score(lopsided) + 1e-12
        assert_in_class(cut_short, lopsided, bend)


def test_a_budget_that_is_just_enough_converges_whatever_max_iter_is(lopsided, monkeypatch):
    exact = tv.LogConcaveDensity().fit(lopsided)
    monkeypatch.setattr(t3, "MOST_STEPS", exact.n_iter_)
    again = tv.LogConcaveDensity(max_iter=1).fit(lopsided)
    assert again.converged_
    assert again.score(lopsided) == exact.score(lopsided)


@pytest.mark.parametrize(("error", "gain"), [(np.nan, np.nan), (np.nan, 1.0), (-1.0, 1.0)])
def test_a_stall_ends_and_warns(lopsided, monkeypatch, error, gain):
    """Newton's move is replaced by one that is not a number, or that leads uphill."""

    def useless_move(parent, is_tied, lever, gradient, curvature, coupling, move):
        move[:] = error
        return gain

    monkeypatch.setattr(t3_newton, "fill_newton_move", useless_move)
    with pytest.warns(tv.ConvergenceWarning):
        stalled = tv.LogConcaveDensity().fit(lopsided)
    assert not stalled.converged_
    assert stalled.n_iter_ < 100
    assert_in_class(stalled, lopsided, bend=False)


@pytest.mark.parametrize(("n", "n_legs"), [(100_000, 3), (5000, 1000)])
def test_the_default_budget_is_ample(n, n_legs):
    rng = np.random.default_rng(0)
    points = tv.T3Points(rng.integers(n_legs, size=n), rng.gamma(1.5, size=n), n_legs=n_legs)
    density = tv.LogConcaveDensity().fit(points)
    assert density.converged_
    assert density.n_iter_ < t3.MOST_STEPS / 4


@pytest.mark.parametrize("weights", [[1, 1e-11], [1e-11, 1]])
def test_a_very_steep_fit_is_the_exponential_with_the_samples_mean(weights):
    points = tv.T3Points([0, 0], [1, 2])
    density = tv.LogConcaveDensity().fit(points, sample_weight=weights)
    assert density.score_samples(points).max() == pytest.approx(np.log(1e11), abs=1e-6)
