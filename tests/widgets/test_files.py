import json
import os
from pathlib import Path

import pytest

import treeviz_lc as tv
from tests.io.test_trees import NEXUS, POINTS
from tests.widgets.acting import control, sentence
from treeviz_lc.io.saved import to_json
from treeviz_lc.widgets.model.examples import EXAMPLES
from treeviz_lc.widgets.model.saving import capture

SAVES = sorted((Path(__file__).parent / "saves").glob("*.json"))
HOSTILE = "<img src=x onerror=alert(1)>"


def upload(w, name, content):
    w._page.show_drawer("open")
    w._page.opener._uploaded([{"name": name, "content": content}])
    w.wait()
    return w._page.opener._report.value


@pytest.mark.parametrize("example", [key for key in EXAMPLES if key != "clusters"])
def test_a_save_comes_back_whole(explore, tmp_path, example):
    w = explore(example=example, seed=3)
    w._state.zoom(2)
    w.save(tmp_path / "one.json")
    assert to_json(capture(explore(tmp_path / "one.json")._state)) == (tmp_path / "one.json").read_text()


def test_saves_of_every_released_format_open_whole():
    """The files in saves/ were written by releases, and must never be edited."""
    assert SAVES
    for path in SAVES:
        w, old = tv.load(path), json.loads(path.read_text())
        w.wait()
        new = json.loads(to_json(capture(w._state)))
        w.close()
        assert (new["points"], new["heights"]) == (old["points"], old["heights"])
        assert new["settings"] | old["settings"] == new["settings"]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text.replace('"version": 1', '"version": 99'), "newer version"),
        (lambda text: text[:200], "line 4"),
        (lambda text: "{}", "not a saved exploration"),
        (lambda text: text.replace('"heights"', '"x"'), "no 'heights'"),
        (lambda text: text.replace('"view": "hull"', '"view": "x"'), "damaged"),
        (lambda text: text.replace('"picks": [', '"picks": [77, '), "does not hold"),
        (lambda text: text.replace('"strip": [0, 1', '"strip": [1, 0'), "three quadrants"),
        (lambda text: text.replace('"along": 0.35', '"along": NaN'), "damaged"),
        (lambda text: "", "empty"),
    ],
)
def test_a_failed_open_changes_nothing(explore, damage, message):
    w = explore(example="book")
    text = to_json(capture(w._state))
    with pytest.raises(ValueError, match=message):
        tv.load(damage(text).encode())
    assert "Nothing was changed" in upload(w, "bad.json", damage(text).encode())
    assert to_json(capture(w._state)) == text


def test_a_failed_save_leaves_the_old_file(explore, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "old.json").write_text("precious")
    w = explore(example="book")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"old\.json"):
        w.save(tmp_path / "old.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_uploading_trees_and_picking_taxa(explore):
    w = explore()
    assert "5 tips" in upload(w, "t.nex", NEXUS.encode())
    for label, name in zip([*"ABCD", "Outgroup"], [*"wxyq", "out"], strict=True):
        control(w, label).value = name
    control(w, "Read trees").click()
    w.wait()
    assert "nearest names" in w._page.opener._report.value
    assert len(w.points) == 60
    control(w, "D").value = "z"
    control(w, "Read trees").click()
    assert "Using 2 of the 2 trees" in sentence(w)
    assert w.points == tv.T4Points(POINTS.axes, POINTS.lengths, taxa=list("wxyz"))


def test_names_stay_text(explore, tmp_path):
    p = tv.T3Points([0, 1, 2], [1, 2, 3], names=[HOSTILE] * 3, taxa=[HOSTILE, "$\\frac$", "<b>"])
    w = explore(p)
    assert "&lt;img" in w._page._answers.value
    assert "<img" not in w._page._answers.value + upload(w, HOSTILE, HOSTILE.encode())
    w.export(tmp_path / "p.svg")
    assert "<img" not in (tmp_path / "p.svg").read_text()
