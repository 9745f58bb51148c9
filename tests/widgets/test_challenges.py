"""`challenge` itself, and every challenge and hidden answer of the lessons, taken from the notebooks."""

import doctest
import json
import re
import threading
from pathlib import Path

import numpy as np
import pytest

import treeviz_lc as tv
from tests.widgets.acting import control, places, send, state_of

LESSONS = sorted((Path(__file__).parents[2] / "notebooks").glob("0*.ipynb"))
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
    state_of(figure).undo()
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
    "bad", [{"goal": ""}, {"check": True}, {"figure": NEAR}, {"hint": 3}, {"panels": "legs"}, {"panels": ["leg"]}]
)
def test_bad_input_is_named(figure, bad):
    with pytest.raises(ValueError, match=next(iter(bad)).removesuffix("s")):
        tv.challenge(**{"goal": "Go far.", "check": is_far, "figure": figure} | bad)


def moved(lengths_by_row, leg=None):
    """Move some trees of T3 along their legs, or to another leg."""

    def edit(points):
        rows = list(lengths_by_row)
        legs = points.legs.copy()
        lengths = points.lengths.copy()
        lengths[rows] = list(lengths_by_row.values())
        if leg is not None:
            legs[rows] = leg
        return tv.T3Points(legs, lengths, labels=points.labels)

    return edit


def placed(axes, lengths):
    return lambda _: tv.T4Points(axes, lengths)


def added(axes, *lengths):
    return lambda points: tv.concatenate([points, tv.T4Points([axes] * len(lengths), lengths)])


def thinned(count):
    """Remove genes that have the species' topology."""
    return lambda genes: genes[np.delete(np.arange(len(genes)), np.flatnonzero((genes.axes == [0, 1]).all(1))[:count])]


def without(choose):
    return lambda genes: genes[np.arange(len(genes)) != choose(tv.LogConcaveDensity().fit(genes).score_samples(genes))]


WHISKER = [[0, 1], [0, 1], [2, 3]]
#: By lesson and by the challenge's name there: an edit that follows the hint, and a near miss.
ATTEMPTS = {
    "01": {
        "relatives": (moved({0: 0.7}, leg=2), moved({0: 0.7}, leg=1)),
        "two_pairs": (placed([[2, 7]], [[1, 1]]), placed([[2, 7]], [[1, 0]])),
    },
    "02": {
        "cone": (placed([[0, 1], [2, 3]], [[2, 0.5], [0.5, 2]]), placed([[0, 1], [2, 3]], [[0, 0], [0.5, 2]])),
        "unstick": (moved({1: 0.5, 2: 0.5}), moved({1: 1.1, 2: 1.1})),
    },
    "03": {
        "twice": (
            placed([[0, 1], [0, 4], [5, 7]], [[3, 3], [3, 3], [2, 2]]),
            placed([[0, 1], [0, 4], [0, 5]], [[3, 3], [3, 3], [2, 2]]),
        ),
        "thrice": (added([3, 8], [1.9, 1.9]), added([0, 4], [1.9, 1.9])),
    },
    "04": {
        "peak": (added([0, 1], [2.2, 2], [1.8, 2.1], [2, 1.8], [2.1, 2.2]), added([0, 1], [2.2, 2])),
        "vanish": (
            placed(WHISKER, [[0.75, 0], [0.6, 0.45], [1.5, 2]]),
            placed(WHISKER, [[0.75, 0], [0.6, 0], [1.5, 2]]),
        ),
    },
    "05": {
        "bending": (moved(dict(enumerate([1.6, 1.7, 1.8, 1.9, 2, 2, 2]))), moved({5: 2, 6: 2})),
        "valley": (moved({2: 1.1, 3: 1.2, 4: 2.8, 5: 2.9}), moved({4: 1.1, 5: 1.2, 6: 1.4, 7: 1.5})),
    },
    "06": {
        "beat": (moved({0: 0.6, 1: 0.9, 2: 1.1}), moved({0: 1.0})),
        "fool": (moved({0: 0.3, 1: 0.33, 2: 0.36, 3: 0.4}, leg=1), moved({0: 0.35}, leg=1)),
    },
    "07": {
        "mislead": (thinned(100), thinned(30)),
        "suspect": (without(np.argmin), without(np.argmax)),
    },
}


def cells_of(path, kind):
    return [cell for cell in json.loads(path.read_text(encoding="utf-8"))["cells"] if cell["cell_type"] == kind]


def prose_of(path):
    return "\n\n".join("".join(cell["source"]) for cell in cells_of(path, "markdown"))


@pytest.fixture(scope="module", params=LESSONS, ids=lambda path: path.name[:2])
def lesson(request):
    """A lesson's path, and its variables once it has run. Cells with stored output are left to nbval."""
    names = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(request.param.parent)
        patch.setattr("matplotlib.pyplot.show", lambda: names["plt"].close())
        for cell in cells_of(request.param, "code"):
            if not cell["outputs"]:
                exec("".join(cell["source"]), names)
    yield request.param, names
    for value in names.values():
        if isinstance(value, tv.Challenge):
            value.figure.close()
        if isinstance(value, tv.Challenge | tv.Explorer):
            value.close()


@pytest.mark.filterwarnings("ignore::treeviz_lc.ReadWarning")
def test_each_challenge_starts_unsolved_and_tells_a_solution_from_a_miss(lesson):
    path, names = lesson
    tasks = {name: value for name, value in names.items() if isinstance(value, tv.Challenge)}
    attempts = ATTEMPTS[path.name[:2]]
    assert tasks.keys() == attempts.keys()
    assert len(tasks) >= 2
    for name, (solve, miss) in attempts.items():
        task = tasks[name]
        start = task.figure.points
        assert task.hint
        assert "Not yet" in status(task), name
        task.figure.points = miss(start)
        assert "Not yet" in status(task), name
        task.figure.points = solve(start)
        assert "Solved" in status(task), name
        task.start_over()
        assert "Not yet" in status(task), name
        assert task.figure.points == start


@pytest.mark.filterwarnings("ignore::treeviz_lc.ReadWarning")
def test_the_code_in_the_answers_prints_what_they_show(lesson):
    path, names = lesson
    code = "\n".join(re.findall(r"```pycon\n(.*?)```", prose_of(path), re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(code, names, path.name, str(path), 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(examples)
    assert attempted
    assert not failed


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.name[:2])
def test_answers_and_hints_are_folded_away(path):
    predictions = re.findall(r"\*\*Predict:\*\*.*\n\n(.*)", prose_of(path))
    assert set(predictions) == {"<details><summary>Answer</summary>"}
    for cell in cells_of(path, "code"):
        if "hint=" in "".join(cell["source"]):
            assert cell["metadata"]["jupyter"]["source_hidden"]
