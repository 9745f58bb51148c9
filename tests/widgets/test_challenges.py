"""`challenge` and `figure`, with which teachers write lessons."""

import threading

import pytest

import treeviz_lc as tv
from tests.widgets.acting import control, places, send

NEAR = tv.T3Points([0, 1], [1.0, 1.0])
FAR = tv.T3Points([0, 1], [3.0, 1.0])


def is_far(points):
    return points.lengths.max() > 2


def status(task):
    task.wait(60)
    return task._status.value


@pytest.fixture
def figure(explore):
    return explore(NEAR)


def test_it_follows_edits_and_undo(figure):
    task = tv.challenge("Go far.", is_far, figure)
    assert "Not yet" in status(task)
    figure.points = FAR
    assert "Solved" in status(task)
    send(figure, "undo")
    assert not task.solved


def test_a_drag_withdraws_the_answer_until_it_ends(explore):
    figure = explore(FAR)
    task = tv.challenge("Go far.", is_far, figure)
    assert task.solved
    send(figure, "move", rows=[0], places=places(NEAR[0]), isDragging=True)
    assert "Checking" in status(task)
    send(figure, "release")
    assert "Not yet" in status(task)


@pytest.mark.parametrize("is_dragging", [False, True])
def test_a_slow_check_blocks_no_edit_and_its_stale_answer_is_never_shown(explore, is_dragging):
    has_begun = threading.Event()
    may_finish = threading.Event()

    def slow(points):
        has_begun.set()
        assert may_finish.wait(60)
        return is_far(points)

    figure = explore(FAR)
    task = tv.challenge("Go far.", slow, figure)
    shown = []
    task._status.observe(lambda change: shown.append(change.new), "value")
    assert has_begun.wait(60)
    send(figure, "move", rows=[0], places=places(NEAR[0]), isDragging=is_dragging)
    with pytest.raises(TimeoutError):
        task.wait(0)
    may_finish.set()
    task.wait(60)
    send(figure, "release")
    assert "Not yet" in status(task)
    assert not any("Solved" in text for text in shown)


@pytest.mark.parametrize(("check", "words"), [(lambda _: 1 / 0, "ZeroDivisionError"), (lambda _: "no", "not str")])
def test_a_broken_check_gets_a_sentence_and_play_goes_on(figure, check, words):
    task = tv.challenge("Go far.", lambda points: is_far(points) or check(points), figure)
    assert "could not be checked" in status(task)
    assert words in status(task)
    assert not task.solved
    figure.points = FAR
    assert task.solved


def test_text_stays_text_and_the_hint_waits_to_be_asked(figure):
    task = tv.challenge("<i>goal", lambda _: (False, "<i>remark"), figure, hint="<i>hint")
    assert "&lt;i&gt;goal" in task.children[0].value
    assert "&lt;i&gt;remark" in status(task)
    assert task._hint_note.value == ""
    control(task, "Hint").click()
    assert "&lt;i&gt;hint" in task._hint_note.value


def test_starting_over_brings_back_points_and_settings_and_can_be_undone(figure):
    task = tv.challenge("Go far.", is_far, figure, panels=["legs", "tree"])
    figure.points = FAR
    figure.view = "hull"
    control(task, "Start over").click()
    assert (figure.points, figure.view, task.solved) == (NEAR, "density", False)
    figure._session.store.undo()
    assert task.solved


def test_a_closed_challenge_checks_no_more(figure):
    seen = []
    task = tv.challenge("Go far.", lambda points: seen.append(points) or False, figure)
    task.wait()
    task.close()
    figure.points = FAR
    task.wait()
    assert seen == [NEAR]


@pytest.mark.parametrize(
    "bad",
    [
        {"goal": ""},
        {"check": True},
        {"figure": NEAR},
        {"hint": 3},
        {"why": 3},
        {"controls": ["Play"]},
        {"panels": "legs"},
        {"panels": ["leg"]},
    ],
)
def test_bad_input_is_named(figure, bad):
    with pytest.raises(ValueError, match=next(iter(bad)).removesuffix("s")):
        tv.challenge(**{"goal": "Go far.", "check": is_far, "figure": figure} | bad)


def test_the_reason_is_given_on_success_only(figure):
    task = tv.challenge("Go far.", is_far, figure, why="<i>because")
    assert "because" not in status(task)
    figure.points = FAR
    assert "&lt;i&gt;because" in status(task)


def test_a_figure_has_the_controls_that_are_asked_for_and_no_others(explore):
    w = explore(example="growing")
    shown = w.figure("whole", controls=["Next"], caption=True)
    caption, _, controls = shown.children
    assert [button.description for button in controls.children[0].children] == ["Next"]
    w.wait()
    controls.children[0].children[0].click()
    w.wait()
    assert caption.scene["caption"]["text"].startswith("Iteration 1")
    w.close()
    assert shown.comm is None


@pytest.mark.parametrize(
    ("panels", "controls", "words"),
    [((), [], "at least one"), (["leg"], [], "no panel"), (["legs"], ["Play"], "Bend"), (["legs"], "Bend", "a list")],
)
def test_a_figure_names_what_is_wrong(figure, panels, controls, words):
    with pytest.raises(ValueError, match=words):
        figure.figure(*panels, controls=controls)


def test_a_figure_can_leave_the_density_out(explore):
    w = explore(example="sticky-mean", density=False)
    w.wait()
    scene = w.panel("pentagon").scene
    assert ([layer["label"] for layer in scene["layers"]], scene["levels"]) == (["Fréchet mean"], [])
