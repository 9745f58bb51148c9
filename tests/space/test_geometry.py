import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import treeviz_lc as tv
from tests import reference
from tests.support import random_trees, samples, seeds, t3_samples, t4_samples, trees


@pytest.mark.parametrize(
    ("start", "end", "squared", "is_cone"),
    [
        ((0, 1, 1, 1), (0, 1, 2, 3), 5, False),
        ((0, 1, 1, 1), (1, 2, 1, 1), 4, False),
        ((0, 1, 1, 2), (2, 3, 2, 1), 18, False),
        ((0, 1, 1, 1), (2, 3, 1, 1), 8, True),
        ((0, 1, 2, 1), (2, 3, 1, 2), 20, True),
        ((0, 1, 1, 0), (1, 2, 0, 2), 9, True),
        ((0, 1, 0, 0), (0, 1, 0, 0), 0, True),
    ],
)
def test_known_distances(start, end, squared, is_cone):
    path = tv.geodesic(trees(start), trees(end))
    assert (path.length**2, path.is_cone_path) == (pytest.approx(squared), is_cone)
    assert tv.distance(trees(start), trees(end)) ** 2 == pytest.approx(squared)


@given(t4_samples(1, 12))
def test_distance_matches_the_angle_on_the_graph(p):
    np.testing.assert_allclose(tv.distance(p, p), reference.distance(p, p), atol=1e-12)


@given(samples(3, 10))
def test_metric_axioms(p):
    d = tv.distance(p, p)
    np.testing.assert_allclose(d, d.T, atol=1e-14)
    assert ((d == 0) == [[a == b for b in p] for a in p]).all()
    assert (d[:, None] <= d[:, :, None] + d + 1e-12).all()


@given(samples(3, 8), st.floats(0, 1))
def test_geodesics_have_even_speed_and_triangles_are_thin(p, t):
    path, times = tv.geodesic(p[0], p[1]), np.array([0, t, 0.3, 0.5, 1])
    assert (path(0), path(1)) == (p[0], p[1])
    np.testing.assert_allclose(tv.distance(path(times)), abs(times[:, None] - times) * path.length, atol=1e-12)
    to_start, to_end = tv.distance(p[:2], p) ** 2
    assert (
        tv.distance(path(t), p)[0] ** 2 <= (1 - t) * to_start + t * to_end - t * (1 - t) * path.length**2 + 1e-10
    ).all()


def test_every_pair_of_axes():
    axes = trees(*((axis, (axis + 5) % 10, 1, 0) for axis in range(10)))
    expected = np.sqrt(2 * reference.HOPS)
    np.testing.assert_allclose(tv.distance(axes), expected)
    np.testing.assert_allclose([[tv.geodesic(a, b).length for b in axes] for a in axes], expected)


def test_bad_geodesics():
    p = random_trees(np.random.default_rng(0), 2)
    with pytest.raises(ValueError, match="one tree"):
        tv.geodesic(p, p[0])
    with pytest.raises(ValueError, match="between 0 and 1"):
        tv.geodesic(p[0], p[1])(1.5)
    with pytest.raises(ValueError, match=r"T3.*T4"):
        tv.distance(p, tv.T3Points([0], [1]))


@pytest.mark.parametrize("seed", range(8))
def test_mean_matches_a_general_optimiser(seed):
    rng = np.random.default_rng(seed)
    p = tv.NormalLike(random_trees(rng, 1), sigma=1.5).sample(6, random_state=rng)
    weights = rng.dirichlet(np.ones(6))
    cost = weights @ reference.distance(tv.frechet_mean(p, weights), p)[0] ** 2
    assert -1e-6 < cost - reference.frechet_cost(p, weights) < 1e-12


@given(st.one_of(t4_samples(1, 5), t3_samples(1, 5)), seeds)
def test_mean_satisfies_the_variance_inequality(p, rng):
    """Only the true mean has cost(x) ≥ cost(mean) + d(x, mean)² for every x."""
    weights = rng.dirichlet(np.ones(len(p)))
    mean = tv.frechet_mean(p, weights)
    for sigma in (1e-3, 1.0):
        others = tv.NormalLike(mean, sigma=sigma).sample(100, random_state=rng)
        excess = (tv.distance(others, p) ** 2 - tv.distance(mean, p) ** 2) @ weights
        assert (excess >= tv.distance(others, mean)[:, 0] ** 2 - 1e-12).all()


def test_mean_sticks_exactly():
    assert tv.frechet_mean(trees((0, 1, 1, 1), (0, 4, 2, 1.5), (0, 5, 3, 1))).to_newick() == ["((A,B):2.0,C,D);"]
    assert tv.frechet_mean(trees((0, 1, 1, 1), (7, 9, 1, 1), (3, 8, 1, 1.2))) == trees((0, 1, 0, 0))
    assert tv.frechet_mean(tv.T3Points([0, 1, 2], [1, 1, 5])) == tv.T3Points([2], [1])
