import pickle

import numpy as np
import pytest

import treeviz_lc as tv
from tests.support import trees


def with_whisker(length):
    return trees((0, 1, 1, 0), (0, 1, 0, 1), (7, 9, 0.6 * length, 0.8 * length))


@pytest.mark.parametrize(("length", "best"), [(1, 1.603648), (1.5, 2.969893), (1.9, 6.1887)])
def test_a_short_whisker_has_an_mle(length, best):
    p = with_whisker(length)
    verdict = tv.existence(p)
    assert (verdict.status, verdict.whiskers, verdict.cases[0], verdict.cases[-1]) == ("exists", p[2], "b", "none")
    assert tv.LogConcaveDensity().fit(p).score(p) == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize(
    ("points", "weights", "word"),
    [
        (trees(), None, "at least 3"),
        (trees(*[(0, 1, 1, 1)] * 5, (0, 1, 2, 1)), None, "there are 2"),
        (trees((0, 1, 1, 1), (0, 1, 2, 2), (0, 1, 3, 3)), None, "no area"),
        (trees((0, 1, 1, 1), (7, 9, 1, 1), (3, 8, 1, 1)), None, "no area"),
        (trees((0, 1, 1, 1), (0, 1, 2, 1), (0, 1, 1, 2)), [1, 1, 0], "there are 2"),
        (trees((0, 1, 1, 0), (0, 1, 0, 1), (3, 8, 5, 0)), None, "whisker along an axis"),
        *((with_whisker(length), None, "whisker") for length in (2, 2.1, 3)),
        (with_whisker(1), [1, 1, 3], "whisker"),
        (tv.T3Points([1, 1], [2, 2]), None, "at least 2"),
    ],
)
def test_no_mle(points, weights, word):
    assert tv.existence(points, weights).status == "unbounded"
    with pytest.raises(tv.NoMLEError, match=word):
        tv.LogConcaveDensity().fit(points, sample_weight=weights)


def test_past_the_threshold_the_likelihood_really_is_unbounded():
    p = with_whisker(2.1)
    tilts = [slope * np.array([-1, -1, 2.1]) for slope in (10, 100, 1000)]
    scores = [heights.mean() - np.log(tv.concave_hull(p, heights).integral()) for heights in tilts]
    assert (np.diff(scores) > 5).all()


def test_cases_of_the_theorem():
    verdict = tv.existence(trees((0, 1, 1, 0), (0, 1, 2, 1), (0, 1, 1, 2)))
    assert (verdict.status, verdict.cases) == ("guaranteed", ("b", "c", "c", *"a" * 12))


def test_cases_on_t3():
    assert tv.existence(tv.T3Points([1, 1], [1, 2])).cases == ("a", "b", "a")
    assert tv.existence(tv.T3Points([1], [0])).cases == ("none", "none", "none")


def test_verdicts_compare_by_value_and_survive_pickling():
    verdict = tv.existence(with_whisker(1))
    assert pickle.loads(pickle.dumps(verdict)) == verdict == tv.existence(with_whisker(1))
    assert verdict != tv.existence(with_whisker(1.5))
    assert repr(verdict) == f"Existence(status='exists', reason={verdict.reason!r})"
