"""The steps that exports play, and the GIF. The web page is tested in a browser."""

import contextlib
import re

import pytest
from PIL import Image, ImageSequence

import treeviz_lc as tv
from treeviz_lc.widgets.export.recording import record
from treeviz_lc.widgets.model.examples import EXAMPLES
from treeviz_lc.widgets.model.tasks.em_run import Clustering
from treeviz_lc.widgets.views.compose import caption_of


def steps_of(w):
    w.wait()
    return record(w._session.frame())


def test_em_is_recorded_from_its_start_to_the_live_result():
    with contextlib.closing(tv.explore(example="clusters")) as w:
        stages = [step.frame.results[Clustering].stage for step in steps_of(w)]
        live = w._session.frame().results[Clustering].stage
    assert [stage.name for stage in stages[:3]] == ["start", "M", "E"]
    assert len({id(stage) for stage in stages}) == len(stages) <= 24
    assert stages[-1].converged
    assert stages[-1].log_likelihoods == pytest.approx(live.log_likelihoods)


@pytest.mark.parametrize("panel", [None, "book"])
def test_a_gif_has_the_steps_with_time_to_read(tmp_path, panel):
    with contextlib.closing(tv.explore(example="book")) as w:
        steps = steps_of(w)
        w.export(tmp_path / "hull.gif", panel=panel)
    with Image.open(tmp_path / "hull.gif") as gif:
        durations = [frame.info["duration"] for frame in ImageSequence.Iterator(gif)]
    assert 1 < len(durations) <= len(steps)  # equal pictures are merged
    assert sum(durations) / 1000 == pytest.approx(sum(step.seconds for step in steps) + 2, abs=0.01 * len(steps))
    assert durations[0] > 200 * len(caption_of(steps[0].frame).text.split())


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
