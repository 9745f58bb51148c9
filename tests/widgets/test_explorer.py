import gc
import threading
import time

import ipywidgets
import numpy as np
import pytest

import treeviz_lc as tv
from tests.support import trees
from tests.widgets.acting import assert_caught_up, control, controls, drag, pixel, random_gesture, sentence
from treeviz_lc.hulls.tent import shape_of
from treeviz_lc.space.points import to_points
from treeviz_lc.widgets.drawing import panels_t4, paths
from treeviz_lc.widgets.drawing.panels import PANELS, draw_panel, surface_of
from treeviz_lc.widgets.model import tasks
from treeviz_lc.widgets.model.examples import EXAMPLES
from treeviz_lc.widgets.model.state import T3_VIEWS, VIEWS

TRIANGLE = trees((0, 1, 2, 1), (1, 2, 2, 1), (2, 3, 2, 1))


@pytest.fixture
def w(explore):
    explorer = explore(TRIANGLE)
    explorer._state.show_strip([0, 1, 2, 3])
    return explorer


def near(first, second):
    return tv.distance(first, second)[0, 0] < 1e-9


def test_add_drag_erase_undo_and_redo(w):
    start, end = trees((0, 1, 1, 0.5)), trees((1, 2, 0.5, 1))
    drag(w, "flat", pixel(w, "flat", start))
    assert near(w.points[3], start)
    drag(w, "flat", pixel(w, "flat", start), pixel(w, "flat", start) + 9, pixel(w, "flat", end))
    assert near(w.points[3], end)
    control(w, "Erase").click()
    drag(w, "flat", pixel(w, "flat", w.points[0]))
    assert w.points[:2] == TRIANGLE[1:]
    assert_caught_up(w)
    for _ in range(3):
        control(w, "Undo").click()
    assert w.points == TRIANGLE
    assert control(w, "Undo").disabled
    control(w, "Redo").click()
    assert near(w.points[3], start)


def test_trees_snap_and_never_enter_the_missing_quadrant(w):
    origin = surface_of("flat", w._state).origin
    for offset in ((2, -3), (3, 60), (60, -60)):
        drag(w, "flat", origin + offset)
    assert (w.points.lengths[3:] > 0).sum(axis=1).tolist() == [0, 1]
    drag(w, "flat", pixel(w, "flat", w.points[0]), np.add(origin, (80, -20)))
    assert w.points[0].to_newick()[0].endswith(",C,D);")


def test_the_map_places_by_angle_and_the_atlas_brings_a_quadrant_up(w):
    drag(w, "map", pixel(w, "map", trees((6, 9, 3, 4))))
    assert near(w.points[3], trees((6, 9, 0.3 * w._state.reach, 0.4 * w._state.reach)))
    assert {6, 9} <= set(w._state.strip)
    drag(w, "atlas", pixel(w, "atlas", trees((5, 8, 1, 1))))
    assert {5, 8} <= set(w._state.strip)


def test_clicking_an_axis_label_turns_the_page(w):
    left, bottom, *_ = panels_t4.tab_boxes(w._frame(), surface_of("flat", w._state))[1]
    drag(w, "flat", (left + 5, bottom + 5))
    assert (w._state.strip, len(w.points)) == ([6, 1, 2, 3], 3)


def test_typing_does_what_the_mouse_does(w):
    control(w, "Row").value = 0
    control(w, "ABC").value = 0.25
    control(w, "Topology").value = 1
    assert w.points[0] == trees((0, 4, 2, 0.25))
    control(w, "AB").value = -1
    assert "negative" in sentence(w)
    assert control(w, "AB").value == 2


def test_every_control_has_a_tooltip(w):
    for view in VIEWS:
        w.view = view
        w.wait()
        assert all(one.tooltip for one in controls(w))


@pytest.mark.parametrize(
    ("points", "words"),
    [
        (trees(), "no trees yet"),
        (trees((0, 1, 1, 1)), "at least 3"),
        (trees((0, 1, 0, 0), (0, 1, 1, 0)), "at least 3"),
        (trees((0, 1, 1, 1), (0, 1, 2, 2), (0, 1, 3, 3)), "no area"),
        (trees((0, 1, 1, 0), (0, 1, 0, 1), (7, 9, 3, 3)), "whisker"),
        (tv.T3Points([0], [1], n_legs=5), "at least 2"),
    ],
)
def test_degenerate_samples_draw_in_every_view(explore, points, words):
    w = explore(points, heights=np.ones(len(points)), layers=["mean", "existence", "regions", "creases"])
    assert words in sentence(w)
    for view in VIEWS if w._state.is_t4 else T3_VIEWS:
        w.view = view
        w._state.change(iteration=1)
        assert (w.density, w.points) == (None, points)
        assert sentence(w)


@pytest.mark.parametrize("example", EXAMPLES)
def test_every_example_is_fitted_and_no_panel_strays_to_infinity(explore, example):
    w = explore(example=example)
    for name in PANELS:
        scene = draw_panel(name, w._frame())
        assert not any(np.isinf(shape.xy).any() for shape in scene.shapes)
    assert_caught_up(w)


@pytest.mark.parametrize(
    ("example", "holds"),
    [
        ("growing", lambda p: len(list(tv.skeletons(p))) >= 4),
        ("book", lambda p: tv.convex_hull(p).area > 0 and not tv.convex_hull(p).contains_origin),
        (
            "surrounded",
            lambda p: (
                tv.convex_hull(p).contains_origin and not any(tv.geodesic(a, b).is_cone_path for a in p for b in p)
            ),
        ),
        (
            "not-unique",
            lambda p: (
                tv.existence(p).status == "exists"
                and tv.convex_hull(p).area == pytest.approx(tv.convex_hull(p[:3]).area)
            ),
        ),
        ("no-mle", lambda p: tv.existence(p).status == "unbounded" and tv.convex_hull(p).area > 0),
        ("sticky-mean", lambda p: not tv.frechet_mean(p).lengths.any()),
    ],
)
def test_examples_make_their_point(example, holds):
    assert holds(EXAMPLES[example].source())


def test_contours_enclose_the_exact_area():
    facets = shape_of(tv.LogConcaveDensity().fit(tv.paper_case(3).sample(60, random_state=0)).tent_).facets
    levels = [facets.heights.min() - 1, facets.heights.max() - 1, facets.heights.max() - 0.2]
    for level, band in zip(levels, paths.level_sets(facets, levels), strict=True):
        x, y = band.xy.T
        assert abs(np.nansum(x[:-1] * y[1:] - x[1:] * y[:-1])) / 2 == pytest.approx(facets.above(level)[0])


def test_the_scale_holds_still_during_a_drag(w):
    before = w._frame().results.levels, w._state.reach
    w._page._mouse("flat", "press", *pixel(w, "flat", w.points[0]))
    w._page._mouse("flat", "move", *pixel(w, "flat", trees((0, 1, 0.1, 0.2))))
    w.wait()
    assert (w._frame().results.levels, w._state.reach) == before
    w._page._mouse("flat", "release", 0, 0)
    w.wait()
    assert w._frame().results.levels != before[0]


def test_hull_stages_and_a_marked_point(explore):
    w = explore(example="growing")
    for words in ("the origin joins", "crossings", "discarded", "area goes from 0"):
        control(w, "Stage").click()
        assert words in sentence(w)
    step = w._frame().step
    drag(w, "flat", pixel(w, "flat", to_points(step.points[(step.born == 1) & (step.points.radii > 0)])))
    assert "red geodesic" in sentence(w)
    assert len(w.points) == 5


def test_em_steps_apart_and_carries_on_after_an_edit(explore):
    w = explore(tv.paper_mixture().sample(60, random_state=0), n_clusters=2)
    points = w.points
    before = w.mixture.predict(points)
    control(w, "Delete").click()
    assert w.mixture.converged_
    assert (w.mixture.predict(points) == before).mean() > 0.9
    control(w, "Restart").click()
    for step in ("M-step", "E-step", "M-step"):
        control(w, step).click()
        assert sentence(w).startswith(step)
    w.points = w.points[:7]
    assert "need at least 8" in sentence(w)


def test_random_gestures_end_on_the_right_fit(explore):
    w, rng = explore(), np.random.default_rng(0)
    for _ in range(4):
        for _ in range(50):
            random_gesture(w, rng)
            time.sleep(0.01)
        assert_caught_up(w)


def test_two_explorers_are_independent(explore):
    first, second = explore(TRIANGLE), explore(TRIANGLE)
    control(first, "Clear").click()
    assert (first.density, second.points) == (None, TRIANGLE)
    assert_caught_up(second)


def test_closing_stops_the_work_and_frees_everything():
    registry = ipywidgets.widgets.widget._instances
    gc.collect()
    before = set(registry)
    w = tv.explore(tv.paper_case(3).sample(5000, random_state=0))
    w.panel("tent")
    w.close()
    assert w._engine._worker.join(300)
    density = w._engine.results.density
    assert density is None or not density.converged
    assert set(registry) <= before
    for thread in threading.enumerate():
        if thread.name == "treeviz-lc":
            thread.join(30)
            assert not thread.is_alive()


def test_a_bug_in_the_background_shows_and_raises(w, monkeypatch):
    monkeypatch.setattr(tasks, "judge", lambda *_: 1 / 0)
    w.points = TRIANGLE[::-1]
    with pytest.raises(RuntimeError, match="background"):
        w.wait()
    assert "ZeroDivisionError" in w._page._caption.value
    monkeypatch.undo()
    assert_caught_up(w)
    assert "ZeroDivisionError" not in w._page._caption.value


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"example": "x"}, "choose from"),
        ({"view": "x"}, "views are"),
        ({"layers": "mean"}, "list"),
        ({"bend": True}, "three legs"),
        ({"points": [1]}, "T4Points"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        tv.explore(**options)
