import numpy as np
import pytest
from scipy.stats import kstest

import treeviz_lc as tv
from tests.support import assert_draws_follow, integrate, trees

DENSITIES = {
    **{f"case {number}": tv.paper_case(number) for number in range(1, 7)},
    "mixture": tv.paper_mixture(),
    "off centre": tv.NormalLike(trees((2, 7, 0.3, 1.1)), sigma=1.4),
    "on an axis": tv.NormalLike(trees((3, 8, 0, 0.8)), sigma=1.5),
    "five legs": tv.NormalLike(tv.T3Points([3], [0.4], n_legs=5), sigma=2),
    "motion on four legs": tv.BrownianMotion(tv.T3Points([2], [0.7], n_legs=4), time=2),
    "short coalescent": tv.Coalescent(tv.T3Points([1], [0.3])),
}


@pytest.mark.parametrize("name", DENSITIES)
def test_mass_and_sampler(name):
    density = DENSITIES[name]
    like = density.sample(1)
    reach = 8 if isinstance(like, tv.T4Points) else 20
    assert integrate(density.pdf, like, reach) == pytest.approx(1, abs=1e-4)
    assert_draws_follow(density, like, reach, np.random.default_rng(0))


def test_case_2_within_its_cut_leg():
    p = tv.paper_case(2).sample(20_000, random_state=0)
    assert kstest(p.lengths[p.legs == 0], lambda x: np.expm1(x) / (np.e - 1)).pvalue > 1e-4


def test_values_from_the_papers_formulas():
    p = tv.T3Points([0, 0, 2], [0.5, 2, 0.5])
    coalescent = [-np.exp(-1.5) / 6 + np.exp(-0.5) / 2, -np.exp(-3) / 6 + np.exp(-1) / 2, np.exp(-1.5) / 3]
    np.testing.assert_allclose(tv.paper_case(6).pdf(p), coalescent)
    assert tv.paper_case(5).pdf(p)[2] == pytest.approx(2 / 3 * np.exp(-(1.5**2) / 10) / np.sqrt(10 * np.pi))
    with pytest.raises(ValueError, match="not 7"):
        tv.paper_case(7)


def test_ise_closed_forms():
    ise, origin = tv.integrated_squared_error, trees((0, 1, 0, 0))
    assert ise(tv.paper_case(3), tv.paper_case(4)) == pytest.approx((1 / 6 - 1 / 15) / np.pi, rel=1e-5)
    for s in (0.01, 2.0):
        exact = (1 / 2 + 1 / (2 * s**2) - 2 / (1 + s**2)) * 2 / (15 * np.pi)
        assert ise(tv.NormalLike(origin, sigma=s), tv.paper_case(3)) == pytest.approx(exact, rel=1e-4)
    flat, wider = (tv.LogConcaveDensity().fit(tv.T3Points([1, 1], [1, end])) for end in (2, 5))
    assert (ise(flat, wider), ise(flat, flat)) == pytest.approx((0.75, 0))
    mass = 1 + 1 / np.e
    exact = 1 - 2 * (np.e**-2 - np.e**-3) / mass + (1 + np.e**-2) / 2 / mass**2
    assert ise(flat, tv.paper_case(2)) == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize("name", ["case 2", "case 4", "case 6", "mixture"])
@pytest.mark.parametrize("model", [tv.LogConcaveDensity(), tv.KernelDensity()])
def test_ise_matches_a_fine_grid(name, model):
    truth = DENSITIES[name]
    p = truth.sample(40, random_state=0)
    model.fit(p)
    slow = integrate(
        lambda nodes: (model.pdf(nodes) - truth.pdf(nodes)) ** 2, p, 6 if isinstance(p, tv.T4Points) else 20
    )
    assert tv.integrated_squared_error(model, truth) == pytest.approx(slow, rel=1e-2)
