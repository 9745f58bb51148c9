import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV

import treeviz_lc as tv
from tests import reference
from tests.awkward import check_awkward
from tests.reference import symmetries
from tests.support import assert_draws_follow, grid, integrate, random_legs, random_trees, seeds, trees
from treeviz_lc.estimators.solvers.objective import Objective
from treeviz_lc.hulls.kernels.sites import sort_sites
from treeviz_lc.space.points import as_sample


def best(points, weights=None, **options):
    return tv.LogConcaveDensity(**options).fit(points, sample_weight=weights).score(points, sample_weight=weights)


@pytest.fixture(scope="module", params=[1, 4], ids=["T3", "T4"])
def fitted(request):
    points = tv.paper_case(request.param).sample(80, random_state=0)
    return points, tv.LogConcaveDensity().fit(points)


@given(seeds)
def test_gradient_matches_finite_differences(rng):
    p = random_trees(rng, 12)
    objective = Objective(sort_sites(as_sample(p).cells, p.lengths)[0], np.full(12, 1 / 12))
    heights = rng.normal(size=12)
    slopes = [(objective(heights + nudge)[0] - objective(heights - nudge)[0]) / 2e-6 for nudge in 1e-6 * np.eye(12)]
    np.testing.assert_allclose(objective(heights)[1], slopes, atol=1e-4)


def test_fit_matches_the_plain_reference():
    p = random_trees(np.random.default_rng(0), 5)
    assert best(p) == pytest.approx(reference.fit(p), abs=1e-4)


def test_corners_of_a_triangle_give_the_uniform_density():
    assert best(trees((0, 1, 1, 1), (0, 1, 4, 1), (0, 1, 1, 3))) == pytest.approx(-np.log(3), abs=1e-6)


def test_in_one_orthant_the_fit_has_the_samples_mean():
    rng = np.random.default_rng(0)
    p = tv.T4Points([[2, 3]] * 60, 5 + rng.gamma(2, size=(60, 2)))
    drawn = tv.LogConcaveDensity().fit(p).sample(200_000, random_state=rng)
    np.testing.assert_allclose(drawn.lengths.mean(axis=0), p.lengths.mean(axis=0), atol=0.02)


@settings(max_examples=8)
@given(seeds)
def test_fit_ignores_order_and_symmetry_and_scales(rng):
    p = random_trees(rng, 25)
    score = best(p)
    assert best(p[rng.permutation(25)]) == pytest.approx(score, abs=1e-12)
    assert best(tv.T4Points(rng.choice(symmetries())[p.axes], p.lengths)) == pytest.approx(score, abs=5e-5)
    for scale in (1e-6, 1e6):
        assert best(tv.T4Points(p.axes, p.lengths * scale)) + 2 * np.log(scale) == pytest.approx(score, abs=5e-5)


@pytest.mark.parametrize("make", [random_trees, random_legs])
def test_weights_act_as_repeats(make):
    rng = np.random.default_rng(0)
    p, counts = make(rng, 20), rng.integers(0, 4, 20)
    assert best(p, counts) == pytest.approx(best(p[np.repeat(range(20), counts)]), abs=5e-5)


def test_a_samples_own_weights_apply():
    p = tv.T3Points([0, 1, 2], [1, 2, 3], weights=[5, 1, 1])
    assert best(p) == best(tv.T3Points(p.legs, p.lengths), p.weights) != best(p, [1, 1, 1])


def test_mass_is_one_and_topologies_add_up(fitted):
    points, f = fitted
    assert integrate(f.pdf, points, 4) == pytest.approx(1, abs=1e-3)
    nodes, cell = grid(points, 4, 300 if isinstance(points, tv.T4Points) else 50_000)
    np.testing.assert_allclose(
        np.bincount(as_sample(nodes).cells, f.pdf(nodes)) * cell, list(f.topology_probabilities_.values()), atol=1e-3
    )
    assert next(iter(f.topology_probabilities_)) in ("(((A,B),C),D);", "((A,B),C);")
    assert f.pdf(f.mode_)[0] >= f.pdf(nodes).max()


def test_draws_follow_the_density(fitted):
    assert_draws_follow(fitted[1], fitted[0], 4, np.random.default_rng(0))


@pytest.mark.parametrize("mass", [0.5, 0.95])
def test_regions_hold_their_mass(fitted, mass):
    points, f = fitted
    region = f.region(mass)
    assert integrate(lambda nodes: f.pdf(nodes) * region.contains(nodes), points, 4) == pytest.approx(mass, abs=2e-3)
    assert integrate(region.contains, points, 4) == pytest.approx(region.area, rel=5e-3)


def test_a_flat_density_gives_its_whole_support_as_a_region():
    region = tv.LogConcaveDensity().fit(tv.T3Points([0, 0], [1, 3])).region(0.5)
    assert (region.mass, region.area) == pytest.approx((1, 2))


def test_every_step_is_a_density_and_a_warm_start_saves_steps():
    p = tv.paper_case(3).sample(60, random_state=0)
    steps = list(tv.LogConcaveDensity().fit_steps(p))
    assert [step.tent_.integral() for step in steps[::20]] == pytest.approx([1] * len(steps[::20]))
    warm = steps[-1].set_params(warm_start=True).fit_steps(p[1:])
    cold, target = tv.LogConcaveDensity().fit_steps(p[1:]), best(p[1:]) - 0.01
    warm_steps, cold_steps = (next(s.n_iter_ for s in run if s.score(p[1:]) > target) for run in (warm, cold))
    assert warm_steps < cold_steps


def test_stopping_early_warns():
    with pytest.warns(tv.ConvergenceWarning, match="max_iter=3"):
        f = tv.LogConcaveDensity(max_iter=3).fit(tv.paper_case(3).sample(40, random_state=0))
    assert (f.converged_, f.tent_.integral()) == (False, pytest.approx(1))


@pytest.mark.parametrize("seed", range(8))
def test_t3_matches_convex_programs(seed):
    rng = np.random.default_rng(seed)
    p = tv.paper_case(6).sample(40, random_state=rng) if seed % 2 else random_legs(rng, 40)
    p = tv.T3Points(p.legs, p.lengths.round(1))
    plain, bent = best(p), best(p, bend=True)
    assert (plain, bent) == pytest.approx((reference.fit_t3(p, False), reference.fit_t3(p, True)), abs=1e-6)
    assert bent >= plain - 1e-12


@pytest.mark.parametrize("n_legs", [2, 5])
def test_any_number_of_legs(n_legs):
    p = random_legs(np.random.default_rng(n_legs), 40, n_legs)
    assert best(p) == pytest.approx(reference.fit_t3(p, False), abs=1e-6)


@given(seeds)
def test_the_bent_fit_is_never_worse(rng):
    p = random_legs(rng, int(rng.integers(2, 200)))
    assert best(p, bend=True) >= best(p) - 1e-10


@pytest.mark.parametrize("points", [tv.paper_case(3).sample(9, random_state=0), tv.T3Points([0, 3], [1, 1], n_legs=4)])
def test_bend_is_refused_off_three_legs(points):
    with pytest.raises(ValueError, match="three legs"):
        tv.LogConcaveDensity(bend=True).fit(points)


#: Beyond the first hundred: near twins that stalled the solver or the knots, and slivers that lost their own samples.
@pytest.mark.parametrize("seed", [*range(100), 315, 318, 942, 1002, 1484, 1992, 4262])
def test_awkward_samples(seed):
    assert check_awkward(seed) in ("fit", "no MLE")


@pytest.mark.parametrize(
    "model",
    [tv.LogConcaveDensity(), tv.KernelDensity(), tv.KMeans(random_state=0), tv.LogConcaveMixture(random_state=0)],
)
def test_estimators_follow_scikit_learn(model):
    p = tv.paper_mixture().sample(60, random_state=0)
    with pytest.raises(ValueError, match="not fitted"):
        model.score(p)
    with pytest.raises(ValueError, match="no setting 'colour'"):
        model.set_params(colour=1)
    twin = clone(model)
    assert twin.fit(p) is twin
    assert twin.get_params() == model.get_params()
    assert pickle.loads(pickle.dumps(twin)).score(p) == twin.score(p)
    with pytest.raises(ValueError, match="T4 is needed"):
        twin.score(tv.T3Points([0], [1]))


def test_grid_search():
    search = GridSearchCV(tv.KernelDensity(), {"bandwidth": [0.01, 0.8, 50]}, cv=3)
    assert search.fit(tv.paper_case(3).sample(90, random_state=0)).best_params_ == {"bandwidth": 0.8}
