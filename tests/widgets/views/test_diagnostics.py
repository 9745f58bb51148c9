"""The check, the remedies and the intervals, as the explorer shows them."""

import json
import threading
from xml.etree import ElementTree

import numpy as np
import pytest

import treeviz_lc as tv
from tests.widgets.acting import (
    assert_caught_up,
    assert_sound,
    control,
    controls,
    page_of,
    places,
    save_of,
    scene,
    send,
    sentence,
    state_of,
)
from treeviz_lc.widgets.compose import CHARTS
from treeviz_lc.widgets.model.tasks import checking
from treeviz_lc.widgets.views.density import intervals

FAR = 7
N_AT_FLOOR = 12


@pytest.fixture
def genes():
    """Locked data on T3: one far tree, and the last few at a program's floor."""
    rng = np.random.default_rng(0)
    legs = np.repeat([0, 1, 2, 0, 1, 2], [80, 4, 4, 4, 4, 4])
    lengths = rng.uniform(0.001, 0.02, 100) * np.where(legs == 0, 1, 0.2)
    legs[FAR] = 1
    lengths[FAR] = 1.0
    lengths[-N_AT_FLOOR:] = 1e-6
    return tv.T3Points(legs, lengths, numbers=np.arange(100) + 1, weights=rng.uniform(1, 2, 100))


def offered(w):
    w.wait()
    return [one.description for one in controls(page_of(w)._control_row)]


def table_rows(w):
    return [row["texts"] for table in scene(w)["tables"] for row in table["rows"]]


def apply_remedies(w):
    control(w, "Leave out 1 outlier").click()
    control(w, "Collapse near-zero edges").click()
    control(w, "Resolved trees only").value = True


def test_a_clean_sample_passes_and_offers_no_remedy(explore):
    w = explore(example="cloud")
    assert offered(w) == ["Intervals"]
    assert scene(w)["status"].endswith("check passed")


def test_a_failure_is_shown_and_nothing_is_dropped(explore, genes):
    w = explore(genes)
    assert sentence(w).startswith("Check failed")
    assert "leaving out the outliers" in sentence(w)
    assert scene(w)["tables"][0]["rows"][0]["is_warning"]
    assert [style["label"] for style in scene(w)["dots"]["styles"]] == ["tree", "1 outlier"]
    assert w.points == genes


def test_the_remedy_that_is_named_passes_at_the_cost_that_is_named(explore, genes):
    w = explore(genes)
    advice = sentence(w)
    control(w, "Apply the remedy").click()
    assert scene(w)["status"].endswith("check passed")
    assert f"costs {len(genes) - len(w.points)} tree" in advice
    assert "Apply the remedy" not in offered(w)


def test_trees_from_a_file_lead_with_their_raw_shares(explore, tmp_path):
    points = tv.T3Points([0] * 45 + [1] * 40, [*np.linspace(0.01, 0.2, 45), *np.linspace(0.1, 3, 40)])
    tv.write_points(points, tmp_path / "points.csv")
    rows = table_rows(explore(tmp_path / "points.csv"))
    assert next(list(row[1:3]) for row in rows if len(row) > 3) == ["53%", "42–63"]
    assert "The fit ranks them differently" in [row[0] for row in rows]


def test_a_mixture_is_checked(explore):
    w = explore(example="clusters-t3")
    assert scene(w)["status"].endswith("check passed")
    control(w, "K").value = 1
    assert "Check failed" in sentence(w)


def test_remedies_can_be_taken_back_in_any_order(explore, genes):
    w = explore(genes)
    apply_remedies(w)
    assert w.points == genes[np.delete(np.arange(100 - N_AT_FLOOR), FAR)]
    assert_caught_up(w)
    assert [layer["count"] for layer in assert_sound(w)["layers"] if layer.get("label") == "left out"] == [13]
    control(w, "Bring back 1 tree").click()
    assert w.points == genes[:-N_AT_FLOOR]
    control(w, "Restore edges").click()
    assert w.points == genes
    assert w.points.weights.tolist() == genes.weights.tolist()
    assert state_of(w).document.withheld is None


def test_leaving_out_again_takes_the_trees_that_are_selected_now(explore, genes):
    w = explore(genes)
    left = list(range(len(genes)))
    for rows in ([0, 3, 4], [3, 50], [0, 90]):
        w.selection = rows
        control(w, f"Leave out {len(rows)} selected").click()
        left = np.delete(left, rows)
        assert w.points.numbers.tolist() == genes.numbers[left].tolist()
    control(w, "Bring back 7 trees").click()
    assert w.points == genes


def test_raw_shares_are_of_the_resolved_trees(explore):
    w = explore(tv.T3Points([0] * 6 + [1] * 2 + [0] * 2, [1, 2, 3, 4, 5, 6, 1, 2, 0, 0]))
    for is_alone in (False, True):
        control(w, "Resolved trees only").value = is_alone
        unresolved, first, second, *_ = table_rows(w)
        assert "20%" in unresolved[0]
        assert (first[2], second[2]) == ("75%", "25%")


def test_edits_meanwhile_are_kept(explore):
    w = explore(tv.T3Points([0] * 5, [1, 2, 3, 4, 5]))
    w.heights = [10, 20, 30, 40, 50]
    w.selection = [1]
    control(w, "Leave out 1 selected").click()
    send(w, "erase", rows=[1])
    send(w, "move", rows=[1], places=places(tv.T3Points([0], [4.5])), isDragging=False)
    send(w, "add", places=places(tv.T3Points([0], [6])))
    control(w, "Bring back 1 tree").click()
    assert w.points == tv.T3Points([0] * 5, [1, 2, 4.5, 5, 6])
    assert w.heights.tolist() == [10, 20, 40, 50, 0]


def test_undo_and_saves_keep_what_is_left_out(explore, genes, tmp_path):
    w = explore(genes)
    apply_remedies(w)
    mended = save_of(w)
    w.points = genes[:5]
    send(w, "undo")
    assert save_of(w) == mended
    w.save(tmp_path / "mended.json")
    again = explore(tmp_path / "mended.json")
    assert save_of(again) == mended
    control(again, "Restore edges").click()
    control(again, "Bring back 1 tree").click()
    assert again.points == genes
    for _ in range(3):
        send(w, "undo")
    assert w.points == genes


@pytest.mark.parametrize("damage", [{"left_out": [500]}, {"left_out": []}, {"floor": -1}, {"heights": [0]}])
def test_a_damaged_record_of_left_out_trees_is_refused(explore, genes, tmp_path, damage):
    w = explore(genes)
    control(w, "Leave out 1 outlier").click()
    saved = json.loads(save_of(w))
    saved["withheld"] |= damage
    (tmp_path / "bad.json").write_text(json.dumps(saved))
    with pytest.raises(ValueError, match="damaged"):
        tv.load(tmp_path / "bad.json")


def test_a_stuck_check_delays_no_fit_and_leaves_no_stale_verdict(explore, genes, monkeypatch):
    w = explore(genes)
    has_begun = threading.Event()
    may_go_on = threading.Event()
    check_steps = checking.check_steps

    def stuck(*arguments):
        has_begun.set()
        assert may_go_on.wait(60)
        return (yield from check_steps(*arguments))

    monkeypatch.setattr(checking, "check_steps", stuck)
    send(w, "erase", rows=[0])
    assert has_begun.wait(60)
    send(w, "erase", rows=[0])
    assert_caught_up(w)
    assert "check" not in page_of(w).display.scene["status"]
    assert "Check" not in page_of(w).display.scene["caption"]["text"]
    may_go_on.set()
    assert sentence(w).startswith("Check failed")


def test_intervals_are_charted_exported_and_dropped_by_an_edit(explore, genes, tmp_path, monkeypatch):
    monkeypatch.setattr(intervals, "N_RESAMPLES", 20)
    w = explore(genes[10:-N_AT_FLOOR])
    control(w, "Intervals").click()
    assert "Hide intervals" in offered(w)
    chart = CHARTS["intervals"](w._session.frame())
    fitted, raw = (np.reshape(series.x, (-1, 3)) for series in chart.series)
    assert fitted[0, 1] == pytest.approx(100 * max(w.density.topology_probabilities_.values()))
    assert raw[0, 1] == pytest.approx(100 * genes.weights[10:80].sum() / w.points.weights.sum())
    assert (np.diff([fitted, raw]) > 0).all()
    w.export(tmp_path / "chart.svg", panel="intervals")
    written = {text.text for text in ElementTree.parse(tmp_path / "chart.svg").findall(".//{*}text")}
    assert {*chart.row_names, "fitted", "raw"} <= written
    send(w, "erase", rows=[0])
    assert "intervals" not in scene(w)["side"]


def test_cancelling_stops_the_resampling(explore, genes, monkeypatch):
    has_begun = threading.Event()
    has_stopped = threading.Event()

    def endless(*_):
        has_begun.set()
        try:
            while not has_stopped.wait(0.01):
                yield 5
        finally:
            has_stopped.set()

    monkeypatch.setattr(intervals, "interval_steps", endless)
    w = explore(genes)
    button = control(w, "Intervals")
    button.click()
    assert has_begun.wait(60)
    w._session.paint()
    assert button.description == "Cancel"
    button.click()
    assert has_stopped.wait(60)


def test_too_few_trees_get_a_reason(explore):
    w = explore(tv.T3Points([0, 0, 1], [1, 2, 1]))
    assert scene(w)["status"].endswith("too few trees to check")
    control(w, "Intervals").click()
    w.wait()
    assert CHARTS["intervals"](w._session.frame()).message.startswith("No intervals")
