import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

import treeviz_lc as tv
from tests import reference
from tests.awkward import check_awkward, mass_by_formula
from tests.reference import EDGES
from tests.support import integrate, random_trees, samples, seeds, trees
from treeviz_lc.estimators.solvers.objective import Objective
from treeviz_lc.hulls.kernels import pitch, predicates
from treeviz_lc.hulls.kernels.buffers import BufferPool
from treeviz_lc.hulls.kernels.sites import sort_sites
from treeviz_lc.hulls.skeletons import origin_range
from treeviz_lc.space.points import as_sample


@pytest.mark.parametrize(
    ("points", "area", "has_origin"),
    [
        (trees((0, 1, 1, 3), (0, 1, 1, 2), (2, 3, 3, 1)), 2, False),
        (trees(*((*edge, 1, 1) for edge in EDGES[:5])), 5, True),
        (trees(*((*edge, 1, 1) for edge in EDGES)), 15, True),
        (trees(*((*edge, 1, 0) for edge in EDGES), *((*edge, 0, 1) for edge in EDGES)), 7.5, True),
        (trees((0, 1, 1, 5), (5, 8, 1, 1), (5, 8, 4, 5)), 0.5, True),
        (trees((0, 1, 1, 1)), 0, False),
        (trees((0, 1, 0.1, 0.3), (0, 1, 0.2, 0.6), (0, 1, 0.7, 2.1)), 0, False),
        (trees(), 0, False),
        (tv.T3Points([1, 1], [1, 3]), 2, False),
    ],
)
def test_known_hulls(points, area, has_origin):
    hull = tv.convex_hull(points)
    assert (hull.area, hull.contains_origin) == (pytest.approx(area, rel=1e-12, abs=0), has_origin)
    assert hull.contains(points).all()


@pytest.mark.parametrize(
    ("points", "heights", "area", "origin", "integral"),
    [
        (trees((0, 1, 1, 1), (0, 4, 2, 1), (0, 5, 3, 1)), [0, 1, 2], 1.5, -np.inf, 4.399221045),
        (trees((0, 1, 2, 0), (1, 2, 1, 2), (3, 4, 2, 1)), [0, 1, 2], 3.5, 1.134974997, 11.291520279),
        (trees((0, 1, 1, 0), (0, 1, 0, 1), (7, 9, 1, 0), (7, 9, 0, 1)), [1, 1, -1, -1], 1, 3 - 8**0.5, 1.333156602),
        (tv.T3Points([0, 1], [1, 1]), [0, 2], 2, 1, np.e**2 - 1),
    ],
)
def test_known_tents(points, heights, area, origin, integral):
    tent = tv.concave_hull(points, heights)
    found = tv.convex_hull(points).area, tent.origin_height, tent.integral()
    assert found == pytest.approx((area, origin, integral), abs=1e-8)


@pytest.mark.parametrize("seed", range(10))
def test_tent_matches_brute_force(seed):
    rng = np.random.default_rng(seed)
    p = random_trees(rng, 3 + seed)
    heights = rng.normal(size=len(p))
    tent, slow = tv.concave_hull(p, heights), reference.Tent(p, heights)
    # The reference searches a grid for the best cone path, so it can end a little low, but never high.
    assert tent.origin_height == pytest.approx(slow.origin_height, abs=1e-3)
    assert -1e-9 < tent.integral() / slow.integral_and_gradient()[0] - 1 < 1e-3


@given(samples(2, 12), seeds)
def test_tent_is_concave_along_geodesics_and_covers_its_samples(p, rng):
    heights = rng.integers(-2, 3, len(p)) if rng.random() < 0.5 else rng.normal(size=len(p))
    tent = tv.concave_hull(p, heights)
    assert (tent(p) >= heights - 1e-9).all()
    ends = list(p)
    for _ in range(25):
        path = tv.geodesic(*(ends[row] for row in rng.choice(len(ends), 2)))
        along = tent(path(np.linspace(0, 1, 17)))
        assert np.isfinite(along).all()
        assert np.diff(along, 2).max() < 1e-7
        ends.append(path(rng.random()))


@pytest.mark.parametrize("spread", [1e-9, 0.03, 0.3, 3, 300])
def test_integral_is_exact_for_close_and_far_heights(spread):
    rng = np.random.default_rng(0)
    tent = tv.concave_hull(random_trees(rng, 20), -spread * rng.random(20))
    assert tent.integral() == pytest.approx(mass_by_formula(tent), rel=1e-11)


def test_integral_matches_the_tents_own_values():
    rng = np.random.default_rng(1)
    p = random_trees(rng, 30)
    tent = tv.concave_hull(p, rng.normal(size=30))
    assert integrate(lambda nodes: np.exp(tent(nodes)), p, 3) == pytest.approx(tent.integral(), rel=1e-3)


def dome():
    """Points under a curved top, which gives many knots on every axis."""
    p = tv.paper_case(3).sample(300, random_state=0)
    return p, -(p.lengths**2).sum(axis=1)


def sites_of(points):
    sample = as_sample(points)
    return sort_sites(sample.cells, sample.coords)


def test_buffers_grow_when_they_fill():
    p, heights = dome()
    sites, order = sites_of(p)
    areas = []
    for pool in (BufferPool(sites, 2), BufferPool(sites, 1000)):
        pool.run(lambda buffers: pitch.pitch(buffers, heights[order], 1e-9))
        triangles = pool.buffers.triangles
        areas.append(triangles.double_area[: triangles.starts[-1]].tolist())
    assert areas[0] == areas[1]


@pytest.mark.parametrize("seed", range(5))
def test_gradient_matches_differences(seed):
    rng = np.random.default_rng(seed)
    sites, _ = sites_of(random_trees(rng, 12))
    objective = Objective(sites, np.full(12, 1 / 12))
    heights = rng.normal(size=12)
    differences = [(objective(heights + step)[0] - objective(heights - step)[0]) / 2e-4 for step in 1e-4 * np.eye(12)]
    assert objective(heights)[1] == pytest.approx(differences, abs=1e-5)


def slow_to_settle():
    """Scattered trees, whose knots are passed on from axis to axis for several sweeps."""
    p = trees((2, 3, 2, 5), (5, 7, 1, 3), (7, 9, 4, 5), (4, 9, 3, 2), (6, 8, 2, 3), (5, 7, 3, 4), (5, 7, 5, 1))
    return p, np.zeros(len(p))


def test_running_out_of_sweeps_warns(monkeypatch):
    monkeypatch.setattr(pitch, "MAX_SWEEPS", 2)
    with pytest.warns(RuntimeWarning, match="still growing after 2 sweeps"):
        tv.concave_hull(*slow_to_settle())


def test_giving_up_on_a_wide_span_warns(monkeypatch):
    whole = tv.concave_hull(*dome()).integral()
    monkeypatch.setattr(pitch, "TRIES_PER_POINT", 0)
    with pytest.warns(RuntimeWarning, match="gave up on a part of an axis"):
        assert tv.concave_hull(*dome()).integral() < whole


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("report", [(False, 0.0), (True, 1e-9)], ids=["sweeps", "spans"])
def test_budgets_spent_on_rounding_error_do_not_warn(monkeypatch, report):
    """The search reports that it never settled, or left a sliver of an axis, although the tent is whole."""
    whole = tv.concave_hull(*dome()).integral()
    find_knots = pitch._find_knots

    def cycling(*arguments):
        find_knots(*arguments)
        return report

    monkeypatch.setattr(pitch, "_find_knots", cycling)
    assert tv.concave_hull(*dome()).integral() == whole


@pytest.mark.parametrize("seed", [264, 396, 404, 407, 647, 1151, 1527, 1964, 2143, 2214, 4262])
def test_a_fit_converges_on_slivers_and_with_heights_far_apart(seed):
    assert check_awkward(seed) == "fit"  # a ConvergenceWarning would be an error


def test_stuck_runs_are_not_convergence(monkeypatch):
    """Every trial is reported as higher than it is, as rounding error could make it."""
    evaluate = Objective.__call__
    errors = itertools.count()

    def ever_higher(objective, heights):
        value, gradient = evaluate(objective, heights)
        return value + 100 * next(errors), gradient

    monkeypatch.setattr(Objective, "__call__", ever_higher)
    with pytest.warns(tv.ConvergenceWarning):
        density = tv.LogConcaveDensity().fit(dome()[0])
    assert not density.converged_


def test_the_papers_origin_needs_no_buffers(monkeypatch):
    p = dome()[0][:5]
    built = []
    monkeypatch.setattr(origin_range, "BufferPool", lambda sites: built.append(sites) or BufferPool(sites))
    list(tv.skeletons(p, origin="paper"))
    assert not built
    list(tv.skeletons(p, origin="exact"))
    assert built


@given(seeds)
def test_predicates_are_exact_on_nearly_flat_points(rng):
    xyz = rng.integers(0, 4, (4, 3)) / 10
    xyz[:, 2] = xyz[:, :2] @ (0.3, 0.7)
    partials, rows = np.empty(predicates.N_PARTIALS), [[Fraction(value) for value in row] for row in xyz]
    for a, b, c, d in itertools.permutations(range(4)):
        u, v, w = (np.subtract(rows[row], rows[a]) for row in (b, c, d))
        normal = np.array([u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]])
        assert np.sign(predicates.turn(xyz, a, b, c, partials)) == np.sign(normal[2])
        assert predicates.is_above(xyz, (a, b, c), d, partials) == (normal @ w > 0)


def test_bad_heights():
    with pytest.raises(ValueError, match=r"row 1.*NaN"):
        tv.concave_hull(tv.T3Points([0, 1], [1, 1]), [0, np.nan])
