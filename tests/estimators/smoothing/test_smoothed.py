"""The smoothed MLE and the cross-validated KDE, against quadrature, plain loops and new trees."""

import pickle

import numpy as np
import pytest
from scipy.stats import chisquare
from sklearn.base import clone

import treeviz_lc as tv
from treeviz_lc._steps import result_of
from treeviz_lc.estimators.base import model_of
from treeviz_lc.space.points import as_sample
from treeviz_lc.study.ise import smooth_squared_error


def cell_integrals(density, edges):
    """Integrate by a Gauss rule over the boxes between `edges`, shape (cells, boxes[, boxes])."""
    model = model_of(density)
    space = model.template.space
    nodes, weights = np.polynomial.legendre.leggauss(4)
    half = np.diff(edges)[:, None] / 2
    line = (edges[:-1, None] + half * (nodes + 1)).ravel()
    coords = np.stack(np.meshgrid(*[line] * space.dimension, indexing="ij"), axis=-1).reshape(-1, space.dimension)
    by_box = np.kron(np.diag(half[:, 0]), weights)
    integrals = []
    for cell in range(space.n_cells):
        values = np.exp(model.log_density(model.template.like([cell] * len(coords), coords)))
        integrals.append(by_box @ values if space.dimension == 1 else by_box @ values.reshape(len(line), -1) @ by_box.T)
    return np.array(integrals)


@pytest.fixture(scope="module", params=[1, 4], ids=["T3", "T4"])
def fitted(request):
    """A weighted fit, the edges of some boxes, and its mass in each."""
    points = tv.paper_case(request.param).sample(40, random_state=0)
    density = tv.SmoothedDensity(random_state=0).fit(points, sample_weight=np.linspace(1, 3, 40))
    n_near = 200 if request.param == 1 else 9
    edges = np.concatenate([np.linspace(0, 4.5, n_near, endpoint=False), np.geomspace(4.5, 150, 8)])
    return density, edges, cell_integrals(density, edges)


def test_the_mass_is_one_and_lies_where_it_is_said_to(fitted):
    density, _, integrals = fitted
    assert integrals.sum() == pytest.approx(1, abs=1e-4)
    by_cell = integrals.reshape(len(integrals), -1).sum(axis=1)
    assert list(density.topology_probabilities_.values()) == pytest.approx(by_cell, abs=1e-4)


def test_draws_follow_the_density(fitted):
    density, edges, integrals = fitted
    drawn = as_sample(density.sample(30_000, random_state=0))
    counts = np.zeros(integrals.shape)
    np.add.at(counts, (drawn.cells, *(np.searchsorted(edges, drawn.coords.T, side="right") - 1)), 1)
    expected = len(drawn) * integrals / integrals.sum()
    is_large = expected > 10
    pooled = [np.append(each[is_large], each[~is_large].sum()) for each in (counts, expected)]
    assert chisquare(*pooled).pvalue > 0.001


def test_far_trees_have_a_finite_score(fitted):
    model = model_of(fitted[0])
    space = model.template.space
    far = model.template.like(range(space.n_cells), np.full((space.n_cells, space.dimension), 100.0))
    assert (model.log_density(far) > -100).all()


@pytest.mark.parametrize("lengths", [[0, 0], [0.7, 0], [0, 0.7], [0.2, 1.1], [1.5, 0.3]])
def test_a_kernels_topology_probabilities_match_quadrature(lengths):
    kernel = tv.KernelDensity(bandwidth=1.3).fit(tv.T4Points([[6, 8]], [lengths]))
    expected = cell_integrals(kernel, np.linspace(0, 8, 25)).sum(axis=(1, 2))
    assert list(kernel.topology_probabilities_.values()) == pytest.approx(expected, abs=1e-6)


def test_regions_hold_their_share_when_the_truth_is_not_log_concave():
    truth = tv.EvenMixture([tv.NormalLike(tv.T3Points([leg], [3.0]), sigma=0.5) for leg in (0, 1)])
    new = truth.sample(2000, random_state=99)
    fits = [tv.SmoothedDensity(random_state=0).fit(truth.sample(200, random_state=seed)) for seed in range(8)]
    for mass in (0.5, 0.95):
        coverage = np.mean([fit.region(mass).contains(new).mean() for fit in fits])
        assert coverage == pytest.approx(mass, abs=3 * np.sqrt(mass * (1 - mass) / (200 * 8)))
    region = fits[0].region(0.95)
    lengths = np.arange(0.005, 20, 0.01)
    inside = sum(region.contains(tv.T3Points([leg] * len(lengths), lengths)).sum() for leg in range(3))
    assert region.area == pytest.approx(0.01 * inside, rel=0.05)


@pytest.mark.parametrize("estimator", [tv.SmoothedDensity(random_state=0), tv.KernelDensity(bandwidth="cv")], ids=repr)
def test_weights_are_repeats_and_units_do_not_matter(estimator):
    points = tv.paper_case(1).sample(30, random_state=1)
    counts = np.arange(30) % 3
    weighted = pickle.loads(pickle.dumps(clone(estimator).fit(points, sample_weight=counts)))
    repeated = clone(estimator).fit(points[np.repeat(np.arange(30), counts)])
    assert weighted.pdf(points) == pytest.approx(repeated.pdf(points), rel=1e-6)
    small = tv.T3Points(points.legs, points.lengths / 2**20)
    rescaled = clone(estimator).fit(small, sample_weight=counts)
    assert rescaled.pdf(small) / 2**20 == pytest.approx(weighted.pdf(points), rel=1e-6)


@pytest.mark.parametrize("case", [1, 4])
def test_the_cross_validated_bandwidth_is_the_best_of_a_plain_search(case):
    points = tv.paper_case(case).sample(25, random_state=2)
    weights = np.linspace(1, 4, 25)

    def score(bandwidth):
        kde = tv.KernelDensity(bandwidth=bandwidth)
        others = weights * (1 - np.eye(25))
        return weights @ [kde.fit(points, sample_weight=others[row]).score(points[row]) for row in range(25)]

    chosen = tv.KernelDensity(bandwidth="cv").fit(points, sample_weight=weights).bandwidths_[0]
    assert chosen == pytest.approx(max(np.geomspace(0.1, 4, 40), key=score), rel=0.13)  # half a step of each grid


@pytest.mark.parametrize("case", [2, 4])
def test_the_quick_squared_error_matches_the_expanded_one(case):
    truth = tv.paper_case(case)
    kde = tv.KernelDensity(bandwidth="cv").fit(truth.sample(30, random_state=0))
    quick = result_of(smooth_squared_error(model_of(kde), model_of(truth)))
    assert quick == pytest.approx(tv.integrated_squared_error(kde, truth), rel=5e-3)


def test_too_few_trees_get_a_reason():
    points = tv.paper_case(1).sample(12, random_state=0)
    with pytest.raises(ValueError, match="at least 10 different trees, not 4"):
        tv.SmoothedDensity().fit(points[[0, 1, 2, 3] * 5])
    density = tv.SmoothedDensity(random_state=0).fit(points)
    with pytest.raises(ValueError, match="at least 19 different trees, not 12"):
        density.region(0.95)
    assert density.region(1).contains(tv.T3Points([2], [1e6])).all()
    with pytest.raises(ValueError, match="two different trees"):
        tv.KernelDensity(bandwidth="cv").fit(points[[0, 0]])
    with pytest.raises(ValueError, match="not 'CV'"):
        tv.KernelDensity(bandwidth="CV").fit(points)
