"""The numbers in the captions, in their order, against the public API."""

import numpy as np
import pytest

import treeviz_lc as tv
from tests.widgets.acting import control, numbers_in, sentence, setting


@pytest.mark.parametrize("along", [0.2, 0.9])
def test_a_triangle_and_its_flat_twin(explore, along):
    w = explore(example="triangle")
    control(w, "From P to Q").value = along
    pq, pr, qr = tv.distance(w.points)[[0, 0, 1], [1, 2, 2]]
    curved = tv.distance(w.points[2], tv.geodesic(w.points[0], w.points[1])(along))[0, 0]
    flat = np.sqrt((1 - along) * pr**2 + along * qr**2 - along * (1 - along) * pq**2)  # Stewart's theorem
    assert numbers_in(sentence(w))[:5] == pytest.approx([pq, pr, qr, curved, flat], rel=3e-3)


def test_the_length_of_a_geodesic(explore):
    w = explore(view="geodesic")
    assert numbers_in(sentence(w))[0] == pytest.approx(tv.distance(w.points[setting(w, "picks")])[0, 1], rel=1e-3)


def test_the_errors_of_the_two_estimates(explore):
    w = explore(example="case2", view="compare")
    estimates = (w.density, tv.KernelDensity().fit(w.points))
    errors = [tv.integrated_squared_error(estimate, tv.paper_case(2)) for estimate in estimates]
    assert numbers_in(sentence(w)) == pytest.approx(errors, rel=0.05)


def test_the_areas_before_and_after_an_iteration(explore):
    w = explore(example="growing")
    control(w, "Iteration").value = 2
    before, after = (step.area for step in list(tv.skeletons(w.points))[1:3])
    assert numbers_in(sentence(w)) == pytest.approx([2, before, after], rel=1e-3)
