"""The T4 fit reaches the true maximum. These checks need no reference data, and share no code with the package.

Symmetry reduces some samples to a problem in one dimension. For the others, fixed triangulations give an upper bound on
the likelihood, which the fit has to meet.
"""

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import brentq, minimize

import treeviz_lc as tv
from tests import reference
from tests.reference import EDGES
from tests.support import random_trees, trees

TOLERANCE = 1e-4


def fitted_score(points, weights=None):
    return tv.LogConcaveDensity().fit(points, sample_weight=weights).score(points, sample_weight=weights)


#: A *ring* is a set of trees round the origin that all look alike under the symmetries of tree space.
#: Each comes with the area of its hull.
RINGS = {
    "every axis": ([(axis, (axis + 5) % 10, 1, 0) for axis in range(10)], 7.5),
    "every orthant": ([(*edge, 1, 1) for edge in EDGES], 15),
    "five orthants": ([(*edge, 1, 1) for edge in EDGES[:5]], 5),
}


def rings(name, radii, weights):
    """Scaled copies of a ring, each sharing out one of the weights."""
    rows = RINGS[name][0]
    points = trees(*((a, b, x * radius, y * radius) for radius in radii for a, b, x, y in rows))
    return points, np.repeat(weights, len(rows))


def best_on_a_cone(area, mean):
    """The best mean log-likelihood of exp(a - bs), where s runs from 0 at a cone's tip to 1 on its rim.

    The part within s has the area `area`·s², and `mean` is the sample's mean of s. The best b matches that mean.
    """

    def mass(b):
        return 2 * (1 - (1 + b) * np.exp(-b)) / b**2

    def moment(b):
        return 2 * (2 - (2 + 2 * b + b**2) * np.exp(-b)) / b**3

    b = brentq(lambda b: moment(b) / mass(b) - mean, -50, 51)
    return -b * mean - np.log(area * mass(b))


@pytest.mark.parametrize("name", RINGS)
@pytest.mark.parametrize("at_origin", [0, 0.3])
def test_a_ring_gives_the_uniform_density(name, at_origin):
    """The tent cannot dip at the origin, and under a third of the weight is too little to lift it."""
    points, weights = rings(name, [0, 2], [at_origin, 1 - at_origin])
    assert fitted_score(points, weights) == pytest.approx(-np.log(4 * RINGS[name][1]), abs=TOLERANCE)


@pytest.mark.parametrize("name", RINGS)
@pytest.mark.parametrize("at_origin", [0.4, 0.6, 0.9])
def test_a_ring_round_a_heavy_origin_gives_a_cone(name, at_origin):
    points, weights = rings(name, [0, 1], [at_origin, 1 - at_origin])
    assert fitted_score(points, weights) == pytest.approx(best_on_a_cone(RINGS[name][1], 1 - at_origin), abs=TOLERANCE)


@pytest.mark.parametrize("on_axis", [0.7, 0.8, 0.95])
def test_a_symmetric_book_falls_away_from_its_axis(on_axis):
    """Each page is a triangle of area 1 with its base on the axis. So it is a cone, with its rim on the axis."""
    points = trees((0, 1, 1, 0), (0, 1, 3, 0), (0, 1, 2, 1), (0, 4, 2, 1), (0, 5, 2, 1))
    weights = [on_axis / 2] * 2 + [(1 - on_axis) / 3] * 3
    assert fitted_score(points, weights) == pytest.approx(best_on_a_cone(3, on_axis), abs=TOLERANCE)


@pytest.mark.parametrize("name", RINGS)
@pytest.mark.parametrize("weights", [(4, 3, 2, 1), (1, 6, 1, 1), (1, 1, 8, 1)])
def test_nested_rings_match_a_convex_program(name, weights):
    """The tent is a concave function of the ring's scale that never rises. Cone paths make it flat inside the first."""
    radii, shares = np.array([0, 0.5, 1, 1.75, 3]), np.array(weights) / sum(weights)
    heights, gaps, mass = cp.Variable(5), np.diff(radii), 0
    for node, node_weight in zip(*np.polynomial.legendre.leggauss(12), strict=True):
        t = (node + 1) / 2
        strips = RINGS[name][1] * node_weight * gaps * (radii[:-1] + t * gaps)
        mass += strips @ cp.exp((1 - t) * heights[:-1] + t * heights[1:])
    slopes = cp.multiply(cp.diff(heights), 1 / gaps)
    problem = cp.Problem(cp.Maximize(shares @ heights[1:] - mass + 1), [slopes <= 0, cp.diff(slopes) <= 0])
    best = problem.solve(solver=cp.CLARABEL)
    assert fitted_score(*rings(name, radii[1:], shares)) == pytest.approx(best, abs=TOLERANCE)


def upper_bound(points, shares, heights, target):
    """Bound the best mean log-likelihood from above, and tighten the bound until it is under `target` or stops moving.

    Take the reference tent over any heights, and freeze its triangles, and each corner as a mean of samples. Over other
    heights that frozen surface lies under their tent, so it has too little mass and too high a likelihood. The same
    holds for the heaviest of several frozen surfaces, orthant by orthant. Each round maximises that likelihood, which
    is a smooth convex program, and then freezes the tent over the answer too.

    `heights` only says where to look first, and the search stays within 1 of it. As the problem is convex, heights
    that are not the best can be beaten within that range.
    """
    n, frozen = len(points), []
    box = [(height - 1, height + 1) for height in heights] + [(0, None)] * len(EDGES)
    cost = np.concatenate([-shares, np.ones(len(EDGES))])  # on the heights, and then on a mass for each orthant

    def spare_mass(x):
        return np.array([x[n + orthant] - sizes @ np.exp(blends @ x[:n]) for orthant, blends, sizes in frozen])

    def spare_mass_slopes(x):
        slopes = np.zeros((len(frozen), len(x)))
        for row, (orthant, blends, sizes) in zip(slopes, frozen, strict=True):
            row[:n] = -(sizes * np.exp(blends @ x[:n])) @ blends
            row[n + orthant] = 1
        return slopes

    start, bound = np.concatenate([heights - 0.5, np.ones(len(EDGES))]), np.inf
    for _ in range(60):
        frozen += reference.Tent(points, heights).quadrature()
        constraint = {"type": "ineq", "fun": spare_mass, "jac": spare_mass_slopes}
        found = minimize(
            lambda x: (cost @ x, cost), start, jac=True, method="SLSQP", bounds=box, constraints=constraint, tol=1e-9,
            options={"maxiter": 500},
        )  # fmt: skip
        assert found.success, found.message
        has_moved = abs(found.x[:n] - heights).max() > 1e-4
        heights, bound = found.x[:n], 1 - found.fun
        if bound < target or not has_moved:
            break
    return bound


BOOK = trees((0, 1, 1, 1), (0, 1, 3, 0.5), (0, 4, 2, 1), (0, 4, 1.5, 0.2), (0, 5, 3, 2), (0, 5, 2, 0.3))
CONE_PATHS = trees((0, 1, 2, 0.5), (0, 1, 0.5, 2), (0, 1, 0.7, 0.6), (7, 9, 1, 0.2), (7, 9, 0.3, 1.5))
SAMPLES = {
    "a book": (BOOK, None),
    "a weighted book": (BOOK, [1, 2, 1, 9, 1, 6]),
    "two orthants joined only by cone paths": (CONE_PATHS, None),
    "weighted cone paths": (CONE_PATHS, [1, 1, 8, 2, 1]),
    "round the origin with no cone path": (trees((0, 1, 2.6, 1), (1, 2, 1, 2.5), (3, 4, 2, 1.8)), [3, 1, 2]),
    "on axes and at the origin": (
        trees((0, 1, 0, 0), (0, 1, 2, 0), (1, 2, 1, 0), (1, 2, 1, 2), (1, 6, 2, 1), (0, 1, 1, 1)),
        [3, 1, 4, 1, 1, 2],
    ),
    "scattered": (random_trees(np.random.default_rng(1), 6), [1, 2, 3, 4, 5, 6]),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_no_density_beats_the_fit(name):
    points, weights = SAMPLES[name]
    shares = np.ones(len(points)) / len(points) if weights is None else np.divide(weights, sum(weights))
    heights = tv.LogConcaveDensity().fit(points, sample_weight=weights).score_samples(points)
    score = shares @ heights
    mass, _ = reference.Tent(points, heights).integral_and_gradient()
    assert mass == pytest.approx(1, abs=1e-6), "the score must be that of a true density"
    assert score - 1e-6 < upper_bound(points, shares, heights, score + TOLERANCE) < score + TOLERANCE


def test_the_bound_exposes_a_fit_to_slightly_wrong_weights():
    shares = np.array([1, 2, 1, 9, 1, 6]) / 20
    heights = tv.LogConcaveDensity().fit(BOOK, sample_weight=[1, 2, 1, 8, 1, 6]).score_samples(BOOK)
    score = shares @ heights
    assert upper_bound(BOOK, shares, heights, score + TOLERANCE) > score + TOLERANCE
