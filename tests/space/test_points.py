import pickle

import numpy as np
import pytest

import treeviz_lc as tv
from tests.reference import EDGES, symmetries
from tests.support import random_trees, trees
from treeviz_lc.space import petersen


def test_orthants_are_the_pairs_of_compatible_clades():
    clades = [set(clade) for clade in petersen.CLADES]
    compatible = {(i, j) for j in range(10) for i in range(j) if clades[i] & clades[j] in (set(), clades[i], clades[j])}
    assert compatible == {tuple(pair) for pair in petersen.ORTHANTS.tolist()} == {tuple(sorted(e)) for e in EDGES}
    assert (len(petersen.STRIPS), len(symmetries())) == (60, 120)


def test_equal_trees_compare_equal_however_they_were_written():
    assert trees((1, 0, 3, 2)) == trees((0, 1, 2, 3))
    assert trees((4, 0, 0, 2)) == trees((0, 5, 2, -0.0)) != trees((0, 5, 0, 2))
    assert len({trees((*edge, 0, 0)) for edge in EDGES}) == 1
    assert tv.T3Points([2], [0]) == tv.T3Points([1], [0])


def test_indexing_keeps_the_columns():
    p = tv.T3Points([0, 1, 2], [1, 2, 3], weights=[1, 2, 3], names=["x", "y", "z"])
    assert [len(p[key]) for key in (1, -1, slice(1, None), [0, 0], p.legs > 0, [])] == [1, 1, 2, 2, 2, 0]
    assert (p[[2, 0]].weights.tolist(), p[-1].names.tolist()) == ([3, 1], ["z"])
    with pytest.raises(IndexError):
        p[3]


def test_points_cannot_be_changed_from_outside():
    lengths = np.ones((1, 2))
    p = tv.T4Points([[0, 1]], lengths)
    lengths[:] = 5
    assert p.lengths.tolist() == [[1, 1]]
    for copy in (p, p[0], pickle.loads(pickle.dumps(p))):
        with pytest.raises(ValueError, match="read-only"):
            copy.lengths[0, 0] = 2


@pytest.mark.parametrize(
    ("axes", "lengths", "message"),
    [
        ([[0, 1], [0, 1]], [[1, 1], [1, -2]], "row 1.*-2 is negative"),
        ([[0, 1], [0, 1]], [[1, 1], [np.nan, 1]], "row 1.*NaN"),
        ([[0, 1]], [[np.inf, 1]], "row 0.*infinite"),
        ([[0, 1], [0, 2]], np.ones((2, 2)), r"row 1.*0 \(AB\) and 2 \(BC\) share no orthant"),
        ([[0, 1.5]], [[1, 1]], "row 0.*1.5 is not a whole number"),
        ([[0, 10]], [[1, 1]], "row 0.*from 0 to 9"),
        ([[0, 1]], np.ones((2, 2)), "1 rows but lengths has 2"),
        ([0, 1], [1, 1], r"shape \(n, 2\)"),
        ([[0, 1], [0, 1]], [[1, 1], [1]], "row 1"),
        ([[0, 1]], [["x", 1]], "row 0"),
        ([[0, 1]], [[1e200, 1]], "limit"),
    ],
)
def test_bad_points_name_the_row_and_the_cause(axes, lengths, message):
    with pytest.raises(ValueError, match=message):
        tv.T4Points(axes, lengths)


@pytest.mark.parametrize("function", [tv.existence, tv.frechet_mean, tv.LogConcaveDensity().fit, tv.KMeans().fit])
@pytest.mark.parametrize(
    ("weights", "message"),
    [([1, -1, 1], "row 1.*negative"), ([1, 1, np.nan], "row 2.*NaN"), ([0, 0, 0], "all zero"), ([1], "3 points but 1")],
)
def test_bad_weights(function, weights, message):
    with pytest.raises(ValueError, match=message):
        function(random_trees(np.random.default_rng(0), 3), sample_weight=weights)


def test_the_same_taxa_in_another_order_are_refused():
    first, second = (tv.T3Points([0], [1], taxa=list(order)) for order in ("xyz", "zyx"))
    with pytest.raises(ValueError, match="two orders"):
        tv.distance(first, second)


def test_newick():
    p = trees((0, 4, 0.5, 2), (3, 2, 1, 0), (0, 1, 0, 0))
    assert p.to_newick() == ["((A,B):0.5,(C,D):2.0);", "(A,(B,C,D):1.0);", "(A,B,C,D);"]
    assert tv.T3Points([1], [1], taxa=["a b", "it's", "c"]).to_newick() == ["(('a b',c):1.0,'it''s');"]
