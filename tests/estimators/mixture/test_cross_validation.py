import numpy as np
import pytest

import treeviz_lc as tv
from tests.support import REFERENCE_DATA, needs_reference_data


def clumps(*sizes, seed=0):
    """Tight clumps on T3, each on a leg of its own."""
    legs = np.repeat(range(len(sizes)), sizes)
    return tv.T3Points(legs, np.random.default_rng(seed).normal(5, 0.5, len(legs)))


def auto(points, weights=None, **settings):
    return tv.LogConcaveMixture("auto", random_state=0, **settings).fit(points, sample_weight=weights)


@pytest.mark.parametrize("sizes", [(90,), (45, 45), (40, 40, 40)])
def test_it_counts_clumps_and_fits_as_that_count_would(sizes):
    p = clumps(*sizes)
    chosen = auto(p)
    given = tv.LogConcaveMixture(len(sizes), random_state=0).fit(p)
    assert chosen.n_components_ == given.n_components_ == len(sizes)
    assert chosen.score(p) == given.score(p)
    assert list(chosen.scores_) == list(range(1, max(3, len(sizes) + 1) + 1))
    assert (chosen.n_components, given.scores_) == ("auto", {})


def test_the_score_is_near_the_true_densitys():
    entropy = 0.5 * np.log(2 * np.pi * np.e * 0.5**2) + np.log(2)
    assert auto(clumps(300, 300)).scores_[2] == pytest.approx(-entropy, abs=0.1)


def test_a_sharp_peak_is_not_split_in_a_large_sample():
    assert auto(tv.paper_case(2).sample(2000, random_state=0)).n_components_ == 1


def test_weights_count_and_copies_do_not_leak():
    p = clumps(50, 50)
    assert auto(p, (p.legs == 0) * 1.0).n_components_ == 1
    counts = np.arange(100) % 3 + 1
    assert auto(p[np.repeat(range(100), counts)]).scores_ == pytest.approx(auto(p, counts).scores_, abs=0.02)


def test_workers_change_nothing():
    from joblib import parallel_config

    with parallel_config("threading"):
        assert auto(clumps(30, 30), n_jobs=2).scores_ == auto(clumps(30, 30)).scores_


def test_a_few_far_trees_are_named():
    p = tv.concatenate([clumps(150), tv.T3Points([1] * 7, np.linspace(40, 60, 7))])
    with pytest.warns(UserWarning, match="4.5% of the trees.*may be outliers"):
        assert auto(p).n_components_ == 2


def test_too_few_trees_give_one_cluster_and_a_reason():
    with pytest.warns(UserWarning, match="needs 20 different trees, and there are 12"):
        mixture = auto(clumps(6, 6))
    assert (mixture.n_components_, mixture.scores_) == (1, {})


def test_other_words_are_refused():
    with pytest.raises(ValueError, match='whole number or "auto"'):
        tv.LogConcaveMixture("best").fit(clumps(30))


@needs_reference_data
def test_a_three_cluster_file():
    assert auto(tv.read_points(REFERENCE_DATA / "lcdtreespace/mixture3_200_0.csv")).n_components_ == 3
