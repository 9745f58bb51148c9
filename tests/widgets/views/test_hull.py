"""The Hull and Lifted views show why a hull grows, and every example opens with its trees in view."""

import numpy as np
import pytest

import treeviz_lc as tv
from tests.widgets.acting import assert_sound, control, places, send, sentence, setting, state_of
from treeviz_lc.space.points import as_sample, to_points
from treeviz_lc.widgets.compose import caption_of, scene_of
from treeviz_lc.widgets.examples import EXAMPLES, with_example
from treeviz_lc.widgets.model.background.findings import Frame, Results
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.views import VIEWS
from treeviz_lc.widgets.views.hull.causes import parts_outside
from treeviz_lc.widgets.views.hull.growth import growth_in
from treeviz_lc.widgets.views.hull.pairs import end_trees
from treeviz_lc.widgets.views.hull.story import moment_of

STORIES = [name for name, example in EXAMPLES.items() if example.settings.get("view", "density") in ("hull", "lifted")]
TIMES = np.linspace(0, 1, 401)


def in_view(frame, trees):
    """Which trees lie in a cell of the main board, and which of them are also within its first view."""
    board = VIEWS[frame.viewpoint.view].boards(frame)[frame.viewpoint.board]
    is_on_board = np.zeros(len(trees), dtype=bool)
    is_seen = is_on_board.copy()
    for patch in board.patches:
        rows, coords = trees.in_cell(patch.cell)
        coords = coords / frame.viewpoint.extent
        x, y, _ = (coords @ np.array([patch.u, patch.v])[: coords.shape[1]]).T
        left, bottom, right, top = board.home
        is_framed = (left <= x) & (x <= right) & (bottom <= y) & (y <= top)
        is_on_board[rows] = True
        if board.kind == "sheets":
            is_framed = (np.hypot(*coords.T) <= board.overhang * board.rim) & (patch.opacity == 1)
        is_seen[rows] |= coords.max(axis=1) <= 1 if board.kind in ("solid", "grid") else is_framed
    return is_on_board, is_seen


def check_story(w):
    """Check every geodesic of a story, and count the new points that it explains and that there are."""
    frame = w._session.frame()
    explained = 0
    for shown in VIEWS[w.view].recording(frame):
        moment = moment_of(shown)
        drawing = scene_of(shown).drawing
        assert drawing.step_seconds >= len(caption_of(shown).text.split()) / 5
        if moment.cause is None:
            continue
        explained += len(moment.cause.rows)
        escapes = []
        for chord in moment.cause.chords:
            times = np.union1d(TIMES, [piece.finish for piece in chord.path.pieces])
            trees = as_sample(tv.geodesic(to_points(chord.path.start), to_points(chord.path.end))(times))
            heights = np.interp(times, (0, 1), chord.heights)
            assert in_view(shown, trees)[1].all()
            is_outside = ~moment.before.contains(trees, heights)
            is_red = np.zeros(len(times), dtype=bool)
            for begin, finish in parts_outside(chord, moment.before):
                is_red |= (begin <= times) & (times <= finish)
            assert (is_red != is_outside).mean() < 0.03
            escapes.append(is_outside.any())
            if len(moment.cause.ends) == 2:  # the new points lie on it, at its height
                for row in moment.cause.rows:
                    misses = moment.step.points[row].distances(trees)[0] + abs(heights - moment.step.heights[row])
                    assert misses.min() < 1e-6
        assert any(escapes)
        assert any(layer.label.startswith("outside") and len(layer.paths.cells) for layer in drawing.layers)
    return explained, sum((step.born == step.index).sum() for step in growth_in(frame).steps[1:])


@pytest.mark.parametrize("example", STORIES)
def test_each_new_point_has_its_geodesic_on_the_board_and_outside_the_last_hull(explore, example):
    explained, made = check_story(explore(example=example))
    assert explained == made > 0


@pytest.mark.parametrize("view", ["hull", "lifted"])
@pytest.mark.parametrize("case", [1, 4])
def test_a_large_sample_shows_a_few_geodesics(explore, case, view):
    w = explore(tv.paper_case(case).sample(60, random_state=0))
    w.view = view
    assert "Play" in assert_sound(w)["caption"]["hint"]
    explained, made = check_story(w)
    assert 0 < explained <= made


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_opens_with_its_trees_in_view(example):
    state = with_example(State.blank(), example)
    is_on_board, is_seen = in_view(Frame(state, Results()), state.points)
    assert is_seen.all() if state.document.truth is None else (is_seen == is_on_board).all()


def test_back_undoes_next_and_recording_leaves_the_state_alone(explore):
    w = explore(example="growing")
    recorded = [caption_of(frame).text for frame in VIEWS["hull"].recording(w._session.frame())]
    assert setting(w, "iteration") == 0
    for text in recorded:
        assert sentence(w) == text
        control(w, "Next").click()
    for text in recorded[::-1]:
        assert sentence(w) == text
        control(w, "Back").click()


def test_a_pair_is_found_until_the_hull_is_convex(explore):
    w = explore(example="growing")
    *growing, last = tv.skeletons(w.points)
    for step in growing:
        control(w, "Iteration").value = step.index
        control(w, "Find a pair").click()
        assert "is not convex" in sentence(w)
        inside = step.contains(tv.geodesic(*map(to_points, end_trees(state_of(w))))(TIMES))
        assert inside[[0, -1]].all()
        assert not inside.all()
    control(w, "Iteration").value = last.index
    control(w, "Find a pair").click()
    assert "H₃ is convex" in sentence(w)


def test_two_picked_points_are_tested(explore):
    w = explore(tv.T4Points([[0, 1]] * 3 + [[1, 2]], [[1, 1], [3, 1], [1, 3], [2, 2]]), view="hull")
    control(w, "Test two points").click()
    send(w, "point", places=places(tv.T4Points([[0, 1]], [[3, 3]])))
    assert "outside H₀" in sentence(w)
    for row, verdict in ((0, "stays inside"), (3, "not convex")):
        send(w, "point", places=places(tv.T4Points([[0, 1]], [[1.5, 1.5]])))
        send(w, "select", rows=[row], isClick=True)
        assert verdict in sentence(w)
    assert len(w.points) == 4


def test_the_twin_has_the_triangles_sides_and_scale(explore):
    w = explore(example="triangle")
    scene = scene_of(w._session.frame())
    homes = np.array([scene.boards[scene.board].home, scene.drawing.panes[1].board.home])
    np.testing.assert_allclose(*(homes[:, 2:] - homes[:, :2]))
    sides = next(layer for layer in scene.drawing.layers if layer.pane == 1 and layer.kind == "line")
    lengths = [np.hypot(*(ends[1, :2] - ends[0, :2])) for _, ends in sides.paths.each()]
    np.testing.assert_allclose(lengths, tv.distance(w.points)[np.triu_indices(3, 1)])
