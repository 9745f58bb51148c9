"""The kernels' shortcuts for many points, against Qhull and against listing every pair."""

import itertools

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import treeviz_lc as tv
from tests.awkward import KINDS, awkward_sample
from treeviz_lc.estimators.fit import distinct_with_mle, fit_steps
from treeviz_lc.estimators.solvers.iterate import FitSettings
from treeviz_lc.hulls.kernels.sites import sort_sites
from treeviz_lc.hulls.skeletons.crossings import cross_axes
from treeviz_lc.space.points import as_sample

GRID = np.array(list(itertools.product(range(25), repeat=2)), dtype=float)
HEIGHTS = {
    "a dome": lambda xy, rng: -((xy - 9) ** 2).sum(axis=1) / 100,
    "a pyramid": lambda xy, rng: -abs(xy - 9).sum(axis=1) / 8,
    "terraces": lambda xy, rng: rng.integers(3, size=len(xy)).astype(float),
    "a rough dome": lambda xy, rng: -((xy - 9) ** 2).sum(axis=1) / 100 + rng.normal(0, 0.01, len(xy)),
}


@pytest.mark.parametrize("shape", HEIGHTS)
@pytest.mark.parametrize("is_grid", [True, False])
def test_one_orthant_matches_qhull(shape, is_grid):
    rng = np.random.default_rng(0)
    xy = GRID if is_grid else rng.uniform(0, 24, (1500, 2))
    heights = HEIGHTS[shape](xy, rng)
    tent = tv.concave_hull(tv.T4Points([[0, 1]] * len(xy), xy), heights)
    planes = ConvexHull(np.column_stack([xy, heights])).equations
    planes = planes[planes[:, 2] > 1e-9]
    probes = np.concatenate([xy, rng.uniform(3, 21, (1500, 2))])
    expected = (-(probes @ planes[:, :2].T + planes[:, 3]) / planes[:, 2]).min(axis=1)
    assert tent(tv.T4Points([[0, 1]] * len(probes), probes)) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "legs"])
def test_many_points_at_once_get_the_heights_that_a_few_do(kind):
    points, _ = awkward_sample(KINDS.index(kind), n=40)
    rng = np.random.default_rng(0)
    tent = tv.concave_hull(points, rng.normal(size=40))
    rows = rng.integers(40, size=3000)
    probes = tv.T4Points(points.axes[rows], points.lengths[rows] * rng.choice([1, 1, 0.5, 0.9, 1.1, 9], (3000, 2)))
    by_parts = np.concatenate([tent(probes[first : first + 100]) for first in range(0, 3000, 100)])
    assert tent(probes) == pytest.approx(by_parts, abs=1e-7)


def height_forced_at_the_origin(sample, heights):
    """On each axis's line, the highest chord from a crossing before the origin to one beyond it."""
    sites, order = sort_sites(sample.cells, sample.coords)
    best = -np.inf
    for place, height, _ in cross_axes(sites, heights[order]):
        if (place < 0).any() and (place > 0).any():
            corners = ConvexHull(np.column_stack([place, height])).vertices
            before, beyond = corners[place[corners] < 0, None], corners[place[corners] > 0]
            share = place[beyond] / (place[beyond] - place[before])
            best = max(best, (share * height[before] + (1 - share) * height[beyond]).max())
    return best


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_the_origin_is_as_high_as_every_pair_of_crossings_forces(seed):
    """A fit's own heights are the hard ones: nearly flat, so that far trees decide the origin."""
    n = [12, 20, 40][seed % 3]
    sample = as_sample(tv.paper_case(3 + seed % 2).sample(n, random_state=seed))
    for fit in fit_steps(*distinct_with_mle(sample, np.ones(n)), FitSettings()):
        points = fit.points
        assert fit.tent.origin_height > height_forced_at_the_origin(points, fit.log_density(points)) - 1e-9
