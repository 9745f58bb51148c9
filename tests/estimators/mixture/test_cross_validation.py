import json
from dataclasses import asdict

import numpy as np
import pytest

import treeviz_lc as tv
from tests.support import REFERENCE_DATA, needs_reference_data
from treeviz_lc.estimators.mixture.cross_validation import Candidate, CountChoice
from treeviz_lc.log_concave.mixture import compare_counts
from treeviz_lc.study.known import EvenMixture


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


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_two_clusters_that_overlap(seed):
    centres = tv.T3Points([0, 1], [2.0, 1.5])
    truth = EvenMixture([tv.NormalLike(centres[0], sigma=0.5), tv.NormalLike(centres[1], sigma=1.0)])
    assert auto(truth.sample(200, random_state=seed)).n_components_ == 2


def test_a_higher_score_that_comes_from_blurring_is_passed_over_with_a_reason():
    sharp_peak = tv.T3Points([0] * 200, np.random.default_rng(0).exponential(size=200))
    mixture = auto(sharp_peak)
    assert mixture.n_components_ == 1
    assert mixture.scores_[2] > mixture.scores_[1]
    assert "K = 2 does not beat one cluster, although its score is higher" in mixture.reason_


@pytest.mark.parametrize(
    ("gain", "plain_gain", "wins"),
    [(0.02, 0.15, True), (-0.01, 0.3, False), (0.02, 0.06, False), (0.3, 0.04, False)],
    ids=["both gain", "a lower score", "within chance", "only blurring gains"],
)
def test_a_larger_k_needs_a_higher_score_and_more_than_chance(gain, plain_gain, wins):
    assert Candidate(2, gain, gain=gain, plain_gain=plain_gain, chance_gain=0.05).wins == wins


@pytest.mark.parametrize(("gain", "is_named"), [(0.01, True), (-0.01, False)])
def test_the_reason_names_the_winner_and_then_any_higher_score(gain, is_named):
    two = Candidate(2, 0.2, rival=1, gain=0.2, plain_gain=0.3, chance_gain=0.05)
    three = Candidate(3, 0.2 + gain, rival=2, gain=gain, plain_gain=0.03, chance_gain=0.05)
    reason = CountChoice((Candidate(1, 0.0), two, three)).reason
    assert reason.startswith("K = 2 beats one cluster")
    assert ("K = 3 does not beat K = 2, although its score is higher" in reason) == is_named


def test_a_choice_survives_json():
    choice = compare_counts(tv.LogConcaveMixture(2, random_state=0), clumps(20, 20))
    saved = json.loads(json.dumps(asdict(choice)))
    assert tuple(Candidate(**fields) for fields in saved["candidates"]) == choice.candidates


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
