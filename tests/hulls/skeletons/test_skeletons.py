import pickle
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings

import treeviz_lc as tv
from tests.support import random_trees, samples, seeds, t4_samples, trees
from treeviz_lc.space.points import as_sample, to_points


@pytest.mark.parametrize(
    ("points", "areas"),
    [
        (
            trees((0, 4, 2, 2), (0, 4, 3, 5), (1, 2, 5, 1), (4, 9, 1, 4), (5, 8, 2, 5), (7, 9, 2, 1)),
            [0, 22, 23.1429, 23.515, 23.7861],
        ),
        (trees((0, 1, 3, 2), (2, 7, 1, 5), (6, 8, 5, 2), (6, 9, 2, 5)), [0, 27.7857, 30.4229, 30.7229]),
    ],
)
def test_known_growth(points, areas):
    steps = list(tv.skeletons(points, origin="paper"))
    assert [step.area for step in steps] == pytest.approx(areas, abs=1e-4)
    assert [step.converged for step in steps] == [None] * (len(areas) - 1) + ["exact"]
    assert steps[-1].area == pytest.approx(tv.convex_hull(points).area)


def test_where_the_papers_origin_falls_short():
    p, heights = trees((0, 1, 1, 0), (0, 1, 0, 1), (7, 9, 1, 0), (7, 9, 0, 1)), [1, 1, -1, -1]
    ranges = [list(tv.skeletons(p, heights, origin=origin))[-1].origin_range for origin in ("paper", "exact")]
    assert ranges == [pytest.approx((0, 0)), pytest.approx((8**0.5 - 3, 3 - 8**0.5))]


def test_cone_paths_find_an_origin_that_the_programs_miss():
    *_, last = tv.skeletons(trees((0, 1, 1, 5), (5, 8, 1, 1), (5, 8, 4, 5)), origin="paper")
    assert (last.area, last.origin_range) == (pytest.approx(0.5), (0, 0))


def inside(step, rng):
    """A random lifted point of Hᵢ."""
    sample = as_sample(step.points)
    cell = rng.choice(sample.cells)
    shadow = step.outlines()[cell]
    tree = to_points(sample.like([cell], rng.dirichlet([0.4] * len(shadow)) @ shadow))
    return tree, rng.choice([step.lower(tree)[0], step.upper(tree)[0]])


@given(samples(1, 7), seeds)
def test_each_hull_holds_the_last_and_its_geodesics(p, rng):
    times = np.linspace(0, 1, 9)
    for before, step in pairwise(tv.skeletons(p, rng.normal(size=len(p)))):
        assert step.contains(before.points, before.heights).all()
        for _ in range(8 if step.index < 4 else 0):
            (start, low), (end, high) = inside(before, rng), inside(before, rng)
            assert step.contains(tv.geodesic(start, end)(times), low + times * (high - low)).all()


@given(samples(1, 9), seeds)
def test_the_limit_is_the_hull(p, rng):
    heights = rng.normal(size=len(p))
    *_, plain = tv.skeletons(p)
    *_, lifted = tv.skeletons(p, heights)
    assert [plain.area, lifted.area] == pytest.approx([tv.convex_hull(p).area] * 2, abs=1e-6)
    probes = tv.concatenate([inside(lifted, rng)[0] for _ in range(10)])
    for found, sign in ((lifted.upper(probes), 1), (-lifted.lower(probes), -1)):
        np.testing.assert_allclose(found, tv.concave_hull(p, sign * heights)(probes), atol=1e-6)
    assert lifted.upper.integral() == pytest.approx(tv.concave_hull(p, heights).integral(), abs=1e-6)


@settings(max_examples=20)
@given(t4_samples(2, 6), seeds)
def test_the_papers_origin_never_exceeds_the_exact_one(p, rng):
    heights = rng.normal(size=len(p))
    exact = list(tv.skeletons(p, heights))
    for step in tv.skeletons(p, heights, origin="paper"):
        if step.origin_range:
            low, high = exact[min(step.index, len(exact) - 1)].origin_range
            assert low - 1e-8 <= step.origin_range[0] <= step.origin_range[1] <= high + 1e-8


def test_each_crossing_lies_on_its_pairs_geodesic():
    rng = np.random.default_rng(0)
    before, step, *_ = tv.skeletons(random_trees(rng, 10), rng.normal(size=10))
    crossings = step.crossings
    assert 0 < crossings.kept.sum() < len(crossings)
    assert ((step.born == 1) & step.points.lengths.any(axis=1)).sum() == crossings.kept.sum()
    for axis, length, height, pair in zip(
        crossings.axes, crossings.lengths, crossings.heights, crossings.pairs, strict=True
    ):
        place = trees((axis, (axis + 5) % 10, length, 0))
        first, second = tv.distance(place, before.points[pair])[0]
        assert first + second == pytest.approx(tv.distance(before.points[pair])[0, 1])
        assert height == pytest.approx(before.heights[pair] @ (second, first) / (first + second))


def test_a_loose_tolerance_says_that_it_stopped_early():
    p = trees((0, 1, 3, 2), (2, 7, 1, 5), (6, 8, 5, 2), (6, 9, 2, 5))
    *_, last = tv.skeletons(p, tol=0.2)
    assert last.converged == "tolerance"
    assert last.area < tv.convex_hull(p).area


def test_nearly_level_heights_converge():
    rng = np.random.default_rng(0)
    steps = tv.skeletons(random_trees(rng, 6), -3.5 + 1e-8 * rng.normal(size=6))
    assert any(step.converged for step, _ in zip(steps, range(60), strict=False))


def test_bad_arguments_are_refused_at_once():
    with pytest.raises(ValueError, match="'exact' or 'paper'"):
        tv.skeletons(trees(), origin="lp")
    with pytest.raises(ValueError, match="at most 3000"):
        tv.skeletons(tv.paper_case(3).sample(3001))


def test_outlines_on_t3_are_the_ends_on_each_leg():
    first, last = tv.skeletons(tv.T3Points([0, 0, 0, 1], [1, 2, 3, 4]))
    assert [ends.tolist() for ends in first.outlines()] == [[[1], [3]], [[4]], []]
    assert [ends.tolist() for ends in last.outlines()] == [[[0], [3]], [[0], [4]], [[0]]]


def test_a_step_holds_public_types_and_survives_pickling():
    p = trees((0, 1, 1, 1), (0, 4, 3, 1))
    _, step = tv.skeletons(p, [0, 2])
    assert step.upper(step.points).tolist() == pytest.approx([0, 2, 1])
    restored = pickle.loads(pickle.dumps(step))
    assert restored.makers == (None, None, p)
    assert restored.upper(step.points).tolist() == pytest.approx([0, 2, 1])
    assert repr(restored) == "SkeletonStep(index=1, points=<T4Points: 3 trees>, converged='exact')"
