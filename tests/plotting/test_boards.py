"""The boards' geometry, against the metric and the Petersen graph."""

from itertools import permutations

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from treeviz_lc.plotting.boards import Framing, boards_of
from treeviz_lc.plotting.names import naming_of
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.t3 import T3
from treeviz_lc.space.t4 import T4

SIDES = {frozenset(axes) for axes in T4.cell_axes().tolist()}
STRIPS = [axes for axes in permutations(range(10), 4) if all({*axes[i : i + 2]} in SIDES for i in range(3))]


def board_of(space, name, **framing):
    return boards_of(space, naming_of(space, tuple("ABCD"[: space.n_taxa])), Framing(**framing))[name]


def scatter(space, board):
    """Random trees on a board, and where it draws them."""
    patches = board.patches * 8
    coords = np.random.default_rng(0).exponential(size=(len(patches), space.dimension))
    places = [own @ np.array([patch.u, patch.v])[: space.dimension] for patch, own in zip(patches, coords, strict=True)]
    return Sample.of(space, [patch.cell for patch in patches], coords), np.array(places)


def test_the_flat_board_keeps_distances_or_else_goes_through_the_origin():
    assert len(STRIPS) == 120
    for strip in STRIPS:
        trees, places = scatter(T4, board_of(T4, "flat", strip=strip))
        angles = np.arctan2(places[:, 1], places[:, 0]) % (2 * np.pi)
        radii = np.linalg.norm(places, axis=1)
        is_straight = abs(angles[:, None] - angles) < np.pi
        expected = np.where(is_straight, cdist(places, places), radii[:, None] + radii)
        np.testing.assert_allclose(trees.distances(trees), expected, atol=1e-7)


@pytest.mark.parametrize("legs", list(permutations(range(3), 2)))
def test_the_opened_line_keeps_distances(legs):
    trees, places = scatter(T3, board_of(T3, "line", legs=legs))
    np.testing.assert_allclose(trees.distances(trees), cdist(places, places), atol=1e-12)


def test_the_pentagon_is_a_five_cycle_that_holds_the_flat_board():
    for strip in STRIPS:
        board = board_of(T4, "pentagon", strip=strip)
        clades = [ray.clade for ray in sorted(board.rays, key=lambda ray: np.arctan2(*ray.direction[:2]))]
        assert len(set(clades)) == 5
        neighbours = {frozenset((clades[i - 1], clades[i])) for i in range(5)}
        assert {frozenset(T4.clades(patch.cell)) for patch in board.patches} == neighbours
        assert {patch.cell for patch in board_of(T4, "flat", strip=strip).patches} < {p.cell for p in board.patches}


@pytest.mark.parametrize("name", ["flat", "pentagon", "book", "tent"])
def test_each_coordinate_runs_along_the_ray_that_names_it(name):
    for strip in STRIPS:
        board = board_of(T4, name, strip=strip)
        directions = {ray.clade: ray.direction for ray in board.rays}
        for patch in board.patches:
            assert [directions[clade] for clade in T4.clades(patch.cell)] == [patch.u, patch.v]
