import warnings

import numpy as np
import pytest

import treeviz_lc as tv
from tests import reference
from tests.support import assert_draws_follow, integrate, random_legs, random_trees, trees
from treeviz_lc.estimators.mixture import em, m_step


@pytest.fixture(scope="module")
def example():
    points = tv.paper_mixture().sample(120, random_state=0)
    return points, tv.LogConcaveMixture(2, random_state=0).fit(points)


@pytest.mark.filterwarnings("ignore::treeviz_lc.ConvergenceWarning")
@pytest.mark.parametrize("make", [random_trees, random_legs])
@pytest.mark.parametrize("count", [2, 3, 5])
def test_likelihood_never_falls(make, count):
    p = make(np.random.default_rng(count), 40)
    steps = list(tv.LogConcaveMixture(count, random_state=0).fit_steps(p))
    scores = [step.score(p) for step in steps]
    assert np.isfinite(scores).all()
    assert (np.diff(scores) >= -1e-12).all()
    np.testing.assert_allclose(steps[-1].log_likelihoods_, scores)


@pytest.mark.parametrize("make", [random_trees, random_legs])
def test_one_component_is_the_single_fit(make):
    p = make(np.random.default_rng(0), 40)
    single, mixture = tv.LogConcaveDensity().fit(p), tv.LogConcaveMixture(1).fit(p)
    assert mixture.score(p) == pytest.approx(single.score(p), abs=1e-5)
    np.testing.assert_allclose(mixture.score_samples(p), single.score_samples(p), atol=0.02)


def test_the_papers_example(example):
    points, mixture = example
    assert tv.accuracy(points.labels, mixture.predict(points)) > 0.9
    assert integrate(mixture.pdf, points, 5) == pytest.approx(1, abs=2e-3)
    assert_draws_follow(mixture, points, 5, np.random.default_rng(0))


def test_a_tree_outside_every_support_follows_its_nearest_neighbour(example):
    points, mixture = example
    far = trees((0, 1, 50, 50), (2, 3, 50, 50))
    assert np.isneginf(mixture.score_samples(far)).all()
    np.testing.assert_allclose(
        mixture.predict_proba(far), mixture.predict_proba(points[tv.distance(far, points).argmin(axis=1)])
    )


def test_a_warm_start_keeps_the_clusters_numbers(example):
    points, mixture = example
    for seed in range(3):
        again = tv.LogConcaveMixture(2, random_state=0).fit(points).set_params(warm_start=True, random_state=seed)
        assert (again.fit(points[5:]).predict(points) == mixture.predict(points)).mean() > 0.9


def test_restarts_do_not_depend_on_the_workers():
    p = tv.paper_case(1).sample(100, random_state=0)
    serial, parallel = (tv.LogConcaveMixture(2, n_init=3, n_jobs=jobs, random_state=0).fit(p) for jobs in (1, 2))
    assert serial.score(p) == pytest.approx(parallel.score(p), abs=1e-9)
    assert serial.score(p) >= tv.LogConcaveMixture(2, random_state=0).fit(p).score(p)


def test_cross_validation_prefers_the_true_count():
    p = tv.concatenate(
        [tv.NormalLike(tv.T3Points([leg], [4]), sigma=0.5).sample(60, random_state=leg) for leg in (0, 1)]
    )
    scores = [tv.LogConcaveMixture(count, random_state=0).cross_val_score(p) for count in (1, 2, 5)]
    assert np.isfinite(scores).all()
    assert np.argmax(scores) == 1


def test_too_many_clusters_are_refused():
    with pytest.raises(ValueError, match=r"at least 12 different trees.*at most 2"):
        tv.LogConcaveMixture(3).fit(random_trees(np.random.default_rng(0), 11))
    with pytest.raises(ValueError, match="3 different trees"):
        tv.KMeans(3).fit(tv.T3Points([0, 0, 1], [1, 1, 1]))


CLOUD = tv.NormalLike(trees((0, 1, 3, 3)), sigma=0.5).sample(40, random_state=0)
TRAPS = {
    "two far trees": trees((7, 9, 9, 9), (7, 9, 9.5, 8)),
    "a line": trees(*((7, 9, 5 + x / 4, 8 - x / 4) for x in range(12))),
    "equal trees": trees(*[(1, 2, 6, 6)] * 20),
    "an axis": trees(*((1, 2, 8 + x / 4, 0) for x in range(12))),
    "a whisker": trees(*((3, 8, 4 + x / 4, 0) for x in range(12))),
}


@pytest.mark.parametrize("trap", TRAPS)
def test_a_component_cannot_collapse(trap):
    p = tv.concatenate([CLOUD, TRAPS[trap]])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        mixture = tv.LogConcaveMixture(2, random_state=0).fit(p)
        assert len(caught) == len(mixture.held_) > 0
        scores = [mixture.score(p)] + [mixture.set_params(warm_start=True, tol=1e-5).fit(p).score(p) for _ in range(4)]
    assert scores[-1] - scores[0] < 0.01, "a collapse would go on gaining for as long as EM runs"
    assert trap == "a whisker" or max(part.score_samples(p).max() for part in mixture.components_) < 5
    assert np.isfinite(mixture.predict_proba(p)).all()


def test_without_the_safeguard_the_likelihood_runs_away(monkeypatch):
    p = tv.concatenate([CLOUD, TRAPS["a line"]])
    with pytest.warns(tv.ConvergenceWarning, match="held back"):
        guarded = tv.LogConcaveMixture(2, random_state=0).fit(p)
    monkeypatch.setattr(m_step, "is_sound", lambda *_: True)
    monkeypatch.setattr(em, "_NEGLIGIBLE", (1e-300,))
    *_, free = tv.LogConcaveMixture(2, random_state=0).fit_steps(p)
    assert free.score(p) > guarded.score(p) + 1


@pytest.mark.parametrize("make", [random_trees, random_legs])
def test_kmeans_ends_on_a_fixed_point(make):
    rng = np.random.default_rng(0)
    p, weights = make(rng, 50), rng.integers(1, 4, 50)
    model = tv.KMeans(3, random_state=0).fit(p, sample_weight=weights)
    away = tv.distance(p, model.cluster_centers_)
    assert (model.labels_ == away.argmin(axis=1)).all()
    assert (model.predict(p) == model.labels_).all()
    assert model.inertia_ == pytest.approx(weights @ away.min(axis=1) ** 2)
    means = tv.concatenate([tv.frechet_mean(p, weights * (model.labels_ == k)) for k in range(3)])
    assert tv.distance(means, model.cluster_centers_).diagonal().max() < 1e-12


@pytest.mark.parametrize(
    "points",
    [
        random_trees(np.random.default_rng(0), 8),
        trees(*[(0, 1, 0, 0)] * 6, (0, 1, 1, 0), (2, 3, 1, 1)),
        random_legs(np.random.default_rng(0), 10, 5),
    ],
)
def test_kde_integrates_to_one(points):
    kde = tv.KernelDensity().fit(points, sample_weight=np.arange(len(points)) + 1)
    assert integrate(kde.pdf, points, 18) == pytest.approx(1, abs=1e-3)


def test_kde_bandwidths_follow_the_rule():
    p = random_trees(np.random.default_rng(0), 23)
    others = reference.distance(p, p)[~np.eye(23, dtype=bool)].reshape(23, 22)
    np.testing.assert_allclose(tv.KernelDensity().fit(p).bandwidths_, np.quantile(others, 0.2, axis=1))
    with pytest.raises(ValueError, match="pass bandwidth="):
        tv.KernelDensity().fit(p[[0, 0, 0]])
