"""scikit-learn passes y in second place, where the estimators also take weights. Neither may pass for the other."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline

import treeviz_lc as tv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

POINTS = tv.paper_case(1).sample(60, random_state=0)
LABELS = np.arange(60) % 2
WEIGHTS = 1 + np.arange(60) % 5
DENSITIES = [tv.LogConcaveDensity(), tv.KernelDensity(), tv.LogConcaveMixture(random_state=0)]
each_estimator = pytest.mark.parametrize("model", [*DENSITIES, tv.KMeans(random_state=0)], ids=repr)


def after_fit(model, *second, **keywords):
    """A number that tells one fit from another."""
    return clone(model).fit(POINTS, *second, **keywords).score(POINTS)


@each_estimator
def test_weights_by_position_still_count_and_warn(model):
    with pytest.warns(UserWarning, match="sample_weight") as caught:
        by_position = after_fit(model, WEIGHTS)
    assert [warning.filename for warning in caught] == [__file__], "one warning, which points at the caller"
    assert by_position == after_fit(model, sample_weight=WEIGHTS) != after_fit(model)


@each_estimator
def test_fit_ignores_y_and_is_silent_about_none(model):
    assert after_fit(model, None) == after_fit(model, y=None) == after_fit(model, y=LABELS) == after_fit(model)
    assert after_fit(model, y=["a", "b"] * 30) == after_fit(model)


@each_estimator
def test_beside_sample_weight_the_second_argument_is_y(model):
    weighted = after_fit(model, sample_weight=WEIGHTS)
    assert after_fit(model, LABELS, sample_weight=WEIGHTS) == weighted
    assert after_fit(model, None, sample_weight=WEIGHTS) == weighted
    assert after_fit(model, y=LABELS, sample_weight=WEIGHTS) == weighted


@pytest.mark.parametrize("model", [*DENSITIES, tv.paper_case(1)], ids=lambda model: type(model).__name__)
def test_score_follows_the_same_rules(model):
    score = (clone(model).fit(POINTS) if hasattr(model, "fit") else model).score
    with pytest.warns(UserWarning, match="sample_weight") as caught:
        by_position = score(POINTS, WEIGHTS)
    assert [warning.filename for warning in caught] == [__file__]
    assert by_position == score(POINTS, sample_weight=WEIGHTS) == score(POINTS, LABELS, sample_weight=WEIGHTS)
    assert score(POINTS, None) == score(POINTS, y=LABELS) == score(POINTS) != by_position


def test_the_score_of_kmeans_ignores_y():
    score = tv.KMeans(random_state=0).fit(POINTS).score
    assert score(POINTS, LABELS) == score(POINTS, y=LABELS) == score(POINTS, None) == score(POINTS)


@each_estimator
def test_a_pipeline_is_silent_without_labels_and_warns_with_them(model):
    pipeline = make_pipeline(clone(model))
    assert pipeline.fit(POINTS).score(POINTS) == after_fit(model)
    with pytest.warns(UserWarning, match="sample_weight"):
        pipeline.fit(POINTS, LABELS)


@each_estimator
def test_a_pipeline_passes_weights_beside_labels(model):
    pipeline = make_pipeline(clone(model))
    pipeline.fit(POINTS, LABELS, **{f"{pipeline.steps[0][0]}__sample_weight": WEIGHTS})
    assert pipeline.score(POINTS) == after_fit(model, sample_weight=WEIGHTS)


def test_a_grid_search_over_a_pipeline_of_kmeans():
    pipeline = make_pipeline(tv.KMeans(random_state=0))
    search = GridSearchCV(pipeline, {"kmeans__n_clusters": [1, 4]}, cv=KFold(3), error_score="raise")
    assert search.fit(POINTS).best_params_ == {"kmeans__n_clusters": 4}


def test_a_grid_search_with_labels_warns():
    search = GridSearchCV(tv.KernelDensity(), {"bandwidth": [0.01, 0.5, 50]}, cv=KFold(3), error_score="raise")
    with pytest.warns(UserWarning, match="sample_weight"):
        search.fit(POINTS, LABELS)
