"""The steps that exports play, and the GIF. The web page is tested in a browser."""

import contextlib
import re

import numpy as np
import pytest
from PIL import Image, ImageSequence

import treeviz_lc as tv
from tests.widgets.acting import send
from treeviz_lc.plotting.figures import boards
from treeviz_lc.widgets.compose import caption_of
from treeviz_lc.widgets.examples import EXAMPLES
from treeviz_lc.widgets.export import animation
from treeviz_lc.widgets.export.recording import record
from treeviz_lc.widgets.views.clusters.em_run import stage_in


def steps_of(w):
    w.wait()
    return record(w._session.frame())


def test_em_is_recorded_from_its_start_to_the_live_result():
    with contextlib.closing(tv.explore(example="clusters")) as w:
        stages = [stage_in(step.frame)[1] for step in steps_of(w)]
        live = stage_in(w._session.frame())[1]
    assert [stage.name for stage in stages[:3]] == ["start", "M", "E"]
    assert len({id(stage) for stage in stages}) == len(stages) <= 24
    assert stages[-1].converged
    assert stages[-1].log_likelihoods == pytest.approx(live.log_likelihoods)


def frames_of(path):
    with Image.open(path) as gif:
        frames = [(np.asarray(one.convert("L"), float), one.info["duration"]) for one in ImageSequence.Iterator(gif)]
    return np.array([picture for picture, _ in frames]), np.array([duration for _, duration in frames])


@pytest.mark.parametrize("panel", [None, "whole"])
def test_a_gif_moves_in_small_steps_and_rests_after_each_geodesic(tmp_path, monkeypatch, panel):
    poses = []

    def paint_board(pen, box, scene, name):
        poses.append([ray.direction for ray in scene.boards[name].rays])
        boards.paint_board(pen, box, scene, name)

    monkeypatch.setattr(animation, "paint_board", paint_board)
    with contextlib.closing(tv.explore(example="book")) as w:
        send(w, "board", name="whole")
        steps = steps_of(w)
        w.export(tmp_path / "hull.gif", panel=panel)
    pictures, durations = frames_of(tmp_path / "hull.gif")
    assert (durations > 500).sum() == len(steps)
    assert (durations < 100).sum() > 15 * (len(steps) - 2)
    assert durations.sum() < 6000 * len(steps)
    assert (abs(np.diff(pictures[:, 70:-60, :480], axis=0)) > 8).any(axis=(1, 2)).mean() > 0.9  # the board itself moves
    # No axis jumps from one frame to the next, though some go a long way from rest to rest.
    moves = np.linalg.norm(np.diff(poses, axis=0), axis=2).max(axis=1)
    assert moves.max() < 0.35 < np.linalg.norm(np.subtract(poses, poses[0]), axis=2).max()


def test_a_gif_of_a_density_goes_round_the_whole_board(tmp_path):
    with contextlib.closing(tv.explore(tv.paper_case(4).sample(8, random_state=0))) as w:
        w.export(tmp_path / "round.gif", panel="whole")
    pictures, _ = frames_of(tmp_path / "round.gif")
    away = abs(pictures - pictures[-1]).mean(axis=(1, 2))
    assert len(pictures) > 50
    assert max(away[0], away[-2]) < 0.6 * away[len(away) // 2]


@pytest.mark.parametrize("view", ["hull", "lifted", "clusters"])
@pytest.mark.parametrize("count", [0, 1])
def test_too_few_trees_still_export(tmp_path, view, count):
    with contextlib.closing(tv.explore(tv.T3Points([0], [1])[:count], view=view)) as w:
        w.export(tmp_path / "few.gif")
        w.export(tmp_path / "few.html")
    with Image.open(tmp_path / "few.gif") as gif:
        assert gif.size == (960, 540)


@pytest.mark.parametrize(
    "example",
    [name for name, own in EXAMPLES.items() if own.settings.get("view", "density") not in ("density", "clusters")],
)
def test_no_step_asks_for_a_click(example):
    with contextlib.closing(tv.explore(example=example)) as w:
        captions = " ".join(caption_of(step.frame).text for step in steps_of(w))
    assert not re.search(r"\b(click|press)\b", captions, re.IGNORECASE)


@pytest.mark.parametrize(("kind", "start"), [("gif", b"GIF89a"), ("html", b"<!doctype html>")])
def test_the_save_drawer_writes_them(tmp_path, monkeypatch, kind, start):
    monkeypatch.chdir(tmp_path)
    with contextlib.closing(tv.explore(example="book")) as w:
        w.wait()
        saver = w._session.page.saver
        saver._kind.value = kind
        saver._write()
    assert (tmp_path / f"exploration.{kind}").read_bytes().startswith(start)
