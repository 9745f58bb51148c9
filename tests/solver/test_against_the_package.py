"""The browser's solver, run under Node, against the package."""

import numpy as np
import pytest

import treeviz_lc as tv
from tests.solver.samples import as_job, awkward, in_node, needs_node, places_of
from treeviz_lc.plotting.densities import colour_levels
from treeviz_lc.space.petersen import ORTHANTS

pytestmark = needs_node

SETTLE = """({ trees, weights, topologies }) => {
    const fit = new modules["solver/fit"].Fit(trees, weights, topologies);
    const best = fit.obstacle ? null : [...fit.steps([])].at(-1);
    const { hullArea } = modules["solver/drawing"];
    const areas = modules["solver/skeletons"].skeletonsOf(trees).map(({ hull }) => hullArea(hull));
    return { obstacle: fit.obstacle, logLikelihood: best && -best.value, areas };
}"""
#: Gives the first picture of each job, which is what a frame of a drag shows.
DRAG = """(jobs) => {
    const solver = new modules["solver/worker"].Solver();
    return jobs.map((job) => (solver.take(job), solver.picture()))
        .map(({ layers, probes: [{ count, numbers }], logLikelihood }) => ({
            logLikelihood,
            count,
            numbers: [...numbers],
            bands: layers.slice(0, -1).map(({ cells, starts, vertices }) => [[...cells], [...starts], [...vertices]]),
        }));
}"""


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_fits_hulls_and_verdicts_agree(tmp_path, first):
    samples = [awkward(seed) for seed in range(first, first + 50)]
    results = in_node("solver/worker", SETTLE, list(map(as_job, samples)), tmp_path)
    assert 25 < sum(not result["obstacle"] for result in results) < 50
    for seed, (points, result) in enumerate(zip(samples, results, strict=True), first):
        verdict = tv.existence(points)
        assert result["obstacle"] == (verdict.reason if verdict.status == "unbounded" else ""), seed
        if not result["obstacle"]:
            best = tv.LogConcaveDensity().fit(points).score(points)
            assert result["logLikelihood"] == pytest.approx(best, abs=2e-4), seed
        areas = [step.area for step in tv.skeletons(points)]
        count = max(len(areas), len(result["areas"]))  # rounding decides on which of the last slivers each one stops
        ours, theirs = (np.pad(own, (0, count - len(own)), "edge") for own in (result["areas"], areas))
        np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-14 * points.lengths.max() ** 2, err_msg=str(seed))


def test_geodesics_agree(tmp_path):
    rng = np.random.default_rng(0)
    lengths = rng.exponential(size=(500, 2, 2)) * (rng.random((500, 2, 2)) > 0.15)
    pairs = [tv.T4Points(ORTHANTS[rng.integers(15, size=2)], own) for own in lengths]
    function = '({ trees }) => modules["solver/space"].geodesic(...trees)'
    for pair, path in zip(pairs, in_node("solver/space", function, list(map(as_job, pairs)), tmp_path), strict=True):
        expected = tv.geodesic(pair[0], pair[1])
        assert (path["length"], path["isCone"]) == (pytest.approx(expected.length), expected.is_cone_path)
        # Only the geodesic is as short as the distance between its ends.
        corners = places_of([corner for piece in path["pieces"] for corner in piece])
        steps = np.diag(tv.distance(tv.concatenate([pair[0], corners, pair[1]])), 1)
        assert steps[::2] == pytest.approx(0, abs=1e-7)
        assert steps.sum() == pytest.approx(expected.length)


def dragged(seed, step):
    """Take one of 100 trees round the five quadrants of a pentagon, from near the origin to beyond the others."""
    points = tv.paper_case(3 + seed % 2).sample(100, random_state=seed)
    turns, radii = np.arange(0, 5, step), np.arange(0, 5, step) * 0.7 + 0.3
    for turn, radius in zip(turns, radii, strict=True):
        angle = turn % 1 * np.pi / 2
        tree = tv.T4Points([[int(turn), (int(turn) + 1) % 5]], [[radius * np.cos(angle), radius * np.sin(angle)]])
        yield tv.concatenate([tree, points[1:]])


def first_pictures(samples, folder):
    fit = tv.LogConcaveDensity().fit(samples[0])
    levels = colour_levels(fit.score_samples(samples[0]))
    common = {"extent": 1, "levels": levels, "view": "density", "isDragging": True}
    jobs = [as_job(sample) | common for sample in samples]
    jobs[0]["heights"] = fit.score_samples(samples[0]).tolist()
    return levels, in_node("solver/worker", DRAG, [jobs], folder)[0]


@pytest.mark.parametrize("seed", range(2))
def test_every_frame_of_a_quick_drag_is_near_the_optimum(tmp_path, seed):
    samples = list(dragged(seed, step=0.04))  # some 15 pixels a frame
    _, pictures = first_pictures(samples, tmp_path)
    for sample, picture in list(zip(samples, pictures, strict=True))[::4]:
        assert -1e-4 < tv.LogConcaveDensity().fit(sample).score(sample) - picture["logLikelihood"] < 2e-2


def test_the_bands_are_the_level_sets_of_the_package_s_fit(tmp_path):
    from matplotlib.path import Path

    points = tv.paper_case(4).sample(60, random_state=0)
    levels, (picture,) = first_pictures([points], tmp_path)
    probes = tv.paper_case(3).sample(3000, random_state=1)
    scores = tv.LogConcaveDensity().fit(points).score_samples(probes)
    cells = np.array([ORTHANTS.tolist().index(axes) for axes in probes.axes.tolist()])
    for level, (own_cells, starts, vertices) in zip([-1e9, *levels[1:-1]], picture["bands"], strict=True):
        is_inside = np.zeros(len(probes), dtype=bool)
        rings = np.split(np.reshape(vertices, (-1, 3))[:, :2], np.array(starts[1:-1], dtype=int))
        for cell, ring in zip(own_cells, rings, strict=False):
            is_inside |= (cells == cell) & Path(ring).contains_points(probes.lengths)
        is_clear = ~(abs(scores - level) < 0.02)
        assert (is_inside == (scores >= level))[is_clear].all()


def test_the_levels_of_the_colours_are_the_kernels(tmp_path):
    scores = [np.random.default_rng(seed).normal(seed, 0.1 + seed / 4, 3 + 9 * seed).tolist() for seed in range(20)]
    function = 'modules["solver/drawing"].colourLevels'
    for own, levels in zip(scores, in_node("solver/drawing", function, scores, tmp_path), strict=True):
        assert levels == pytest.approx(colour_levels(np.array(own)))
