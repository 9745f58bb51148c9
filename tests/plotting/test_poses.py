"""The whole board's poses, against the metric and against rays cast through the picture."""

from itertools import combinations

import numpy as np
import pytest

import treeviz_lc as tv
from treeviz_lc.plotting.names import naming_of
from treeviz_lc.plotting.poses import PLAIN_POSE, opening_pose, seams_of, unfolded
from treeviz_lc.space.metric import GeodesicPath
from treeviz_lc.space.petersen import ORTHANTS
from treeviz_lc.space.points import as_sample
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.t4 import T4

TIMES = np.linspace(0, 1, 33)


def in_space(pose, trees):
    return np.einsum("ni,nij->nj", trees.coords, pose[ORTHANTS[trees.cells]])


def sheet_angles(pose):
    return np.degrees(np.arccos((pose[ORTHANTS[:, 0]] * pose[ORTHANTS[:, 1]]).sum(axis=1).clip(-1, 1)))


def cloud(seed):
    rng = np.random.default_rng(seed)
    centre = tv.T4Points([ORTHANTS[rng.integers(15)]], [rng.uniform(0.3, 1.5, 2)])
    return as_sample(tv.NormalLike(centre, sigma=0.8).sample(60, random_state=seed))


@pytest.mark.parametrize("seed", range(5))
def test_just_two_pairs_of_sheets_cross_and_the_seams_lie_in_both(seed):
    pose = opening_pose(cloud(seed))
    assert 74 < sheet_angles(pose).min() < sheet_angles(pose).max() < 92
    angles = np.linspace(0, np.pi / 2, 200)
    rims = np.column_stack([np.cos(angles), np.sin(angles)]) @ pose[ORTHANTS]
    rims /= np.linalg.norm(rims, axis=2, keepdims=True)
    apart = (pair for pair in combinations(range(15), 2) if len(set(ORTHANTS[list(pair)].flat)) == 4)
    touching = [(first, second) for first, second in apart if (rims[first] @ rims[second].T).max() > 0.9999]
    assert [seam[:2] for seam in seams_of(pose)] == touching
    assert len(touching) == 2
    for first, second, x, y in seams_of(pose):
        direction = (x, y) @ pose[ORTHANTS[first]]
        assert (rims[second] @ direction).max() == pytest.approx(np.linalg.norm(direction), rel=1e-4)


def share_in_the_open(pose, trees):
    """Weigh each tree by its sheet's area in the picture, unless a sheet that has trees is in front of it."""
    places = in_space(pose, trees)
    is_open = np.ones(len(trees), dtype=bool)
    for sheet in pose[ORTHANTS[np.bincount(trees.cells, minlength=15) > 1]]:
        lengths = places[:, :2] @ np.linalg.inv(sheet[:, :2])
        is_open &= (lengths <= 0).any(axis=1) | (lengths @ sheet[:, 2] <= places[:, 2] + 1e-9)
    return (is_open * abs(np.linalg.det(pose[ORTHANTS[trees.cells], :2]))).mean()


def test_the_opening_pose_shows_much_more_than_a_fixed_one():
    samples = [cloud(seed) for seed in range(20)]
    chosen = np.array([share_in_the_open(opening_pose(sample), sample) for sample in samples])
    fixed = np.array([share_in_the_open(PLAIN_POSE, sample) for sample in samples])
    assert chosen.mean() > 1.7 * fixed.mean()
    assert chosen.min() > fixed.mean()


@pytest.mark.parametrize("seed", range(6))
def test_the_sheets_that_cross_are_empty_if_they_can_be(seed):
    trees = as_sample(tv.paper_case(3).sample(3, random_state=seed))
    assert not {cell for seam in seams_of(opening_pose(trees)) for cell in seam[:2]} & set(trees.cells)


def test_an_unfolded_geodesic_is_straight_true_to_its_length_and_faces_the_viewer():
    rng = np.random.default_rng(0)
    n_cone_paths = 0
    for _ in range(300):
        ends = Sample.of(T4, rng.integers(15, size=2), rng.exponential(size=(2, 2)) * (rng.random((2, 2)) > 0.15))
        path = GeodesicPath(ends[0], ends[1])
        pose, cells = unfolded(PLAIN_POSE / np.linalg.norm(PLAIN_POSE, axis=1, keepdims=True), [path])
        if not cells:  # it runs along the axes
            assert not path.at(TIMES).is_resolved.any()
            continue
        n_cone_paths += path.is_cone_path
        on_the_way = path.at(TIMES)
        places = in_space(pose, on_the_way)
        np.testing.assert_allclose(places, np.linspace(places[0], places[-1], len(TIMES)), atol=1e-9)
        np.testing.assert_allclose(places[:, 2], 0, atol=1e-9)
        assert np.linalg.norm(places[-1] - places[0]) == pytest.approx(path.length)
        assert set(on_the_way.cells[on_the_way.is_resolved]) <= set(cells)
        np.testing.assert_allclose(sheet_angles(pose)[cells], 90)
    assert n_cone_paths > 50


@pytest.mark.parametrize("cell", range(15))
def test_a_sketch_has_a_node_over_each_clade_of_its_topology(cell):
    letters, lines = naming_of(T4, tuple("wxyz")).sketches[cell]

    def tips_under(node):
        children = [line[-1] for line in lines if line[0] == node]
        return "".join(sorted("".join(map(tips_under, children)))) or letters[round(node[0])]

    clades = {clade.translate(str.maketrans("ABCD", "wxyz")) for clade in (*T4.clades(cell), "ABCD")}
    assert {tips_under(line[0]) for line in lines} == clades
