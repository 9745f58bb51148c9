"""A forest in the explorer, worked through the messages of its panel."""

import re

import numpy as np
import pytest

import treeviz_lc as tv
from tests.widgets.acting import control, page_of, save_of, scene, send, sentence, state_of
from tests.widgets.forests import COUNTS, SECOND, study_text


@pytest.fixture
def w(explore):
    return explore(tv.read_forest(study_text()))


def panel(w):
    w.wait()
    return page_of(w).forest


def click(w, *nodes):
    panel(w)._handle_custom_msg({"type": "branches", "nodes": list(nodes)}, [])
    w.wait()


def upload(w, files, role="data"):
    page_of(w).show_drawer("open")
    control(w, "Open as").value = role
    page_of(w).opener._uploaded([{"name": name, "content": text.encode()} for name, text in files.items()])
    w.wait()


def test_branches_open_t3_and_t4_and_undo_goes_back(w):
    first, *others = panel(w).guide["branches"]
    assert sorted(first["shares"]) == pytest.approx([7 / 40, 13 / 40, 20 / 40])
    pairs = re.findall(r"(\d+)% join (\w+) with (\w+)", first["words"])
    assert {frozenset(pair): int(share) for share, *pair in pairs} == pytest.approx(
        {frozenset(order[:2]): 100 * count / 40 for order, count in COUNTS.items()}, abs=0.5
    )
    click(w, first["node"])
    t3 = w.points
    assert sorted(np.bincount(t3.legs)) == [7, 13, 20]
    assert "random tip" in panel(w).chosen["rule"]
    click(w, first["node"], first["neighbours"][0])
    assert isinstance(w.points, tv.T4Points)
    far = next(other for other in others if other["node"] not in first["neighbours"])
    click(w, first["node"], far["node"])
    assert "two branches that meet" in sentence(w)
    send(w, "undo")
    assert (w.points, panel(w).chosen["branches"]) == (t3, [first["node"]])


def test_a_save_reopens_with_its_forest_and_species_tree(w, explore, tmp_path):
    upload(w, {"species.nwk": "(((((Ant,Cod),Bee),(Dog_1,Dog_2)),Eel),Fox);"}, "guide")
    first = panel(w).guide["branches"][0]
    assert (panel(w).guide["title"], first["shares"][0]) == ("Species tree", pytest.approx(13 / 40))
    click(w, first["node"])
    w.selection = [20]
    w.save(tmp_path / "study.json")
    again = explore(tmp_path / "study.json")
    assert save_of(again) == save_of(w)
    assert (panel(again).guide, panel(again).gene) == (panel(w).guide, panel(w).gene)
    assert "gene21" in panel(again).gene["name"]
    with pytest.raises(ValueError, match="damaged"):
        tv.load(save_of(w).replace(f'"branches": [{first["node"]}]', '"branches": [999]').encode())


def test_groups_and_rules_by_hand(w):
    upload(w, {"groups.txt": "Ant\tPair\nBee\tPair\n"}, "groups")
    page_of(w).show_drawer("open")
    for label, name in zip([*"ABC", "Outgroup"], ["Pair", "Cod", "Dogs=Dog_*", "Fox"], strict=True):
        control(w, label).value = name
    control(w, "Read trees").click()
    assert ["Dog_2", "C"] in panel(w).chosen["letters"]
    assert len(w.points) == 40
    control(w, "Open").click()
    control(w, "Groups").value = "clade"
    control(w, "Min length").value = 100
    w.wait()
    assert (len(w.points), w.points.lengths.max()) == (20, 0)


@pytest.mark.parametrize(("floor", "n_at_floor"), [(1e-6, 1), (1e-6, 12), (5e-5, 12)])
def test_a_floor_is_told_once(w, floor, n_at_floor):
    lengths = [floor] * n_at_floor + np.linspace(0.01, 0.1, 60).tolist()
    upload(w, {"floor.nwk": "".join(f"((A:1,B:1):{length},C:1);" for length in lengths)})
    page_of(w).show_drawer("open")
    control(w, "Read trees").click()
    caption = scene(w)["caption"]
    assert len(w.points) == len(lengths)
    assert "near-zero edges" in caption["text"] + caption["hint"]
    assert not any("floor" in note for note in scene(w)["notes"])


def test_several_files_colour_their_dots(w):
    upload(w, {"one.nex": study_text(), "two.nex": study_text()})
    click(w, panel(w).guide["branches"][0]["node"])
    control(w, "Colour by source").value = True
    assert [style["label"] for style in scene(w)["dots"]["styles"]] == ["one.nex", "two.nex"]


def test_the_selected_trees_are_saved_as_a_table(w, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    click(w, panel(w).guide["branches"][0]["node"])
    w.selection = [number - 1 for number in SECOND]
    page_of(w).show_drawer("save")
    page_of(w).saver._kind.value = "selected.csv"
    control(w, "Write beside the notebook").click()
    assert list(tv.read_points("exploration.selected.csv").names) == [f"gene{number}" for number in SECOND]


def test_other_trees_put_the_forest_away_until_undo(w):
    control(w, "Example").value = "book"
    assert (panel(w).guide, state_of(w).document.scan) == (None, None)
    send(w, "undo")
    assert panel(w).guide["title"] == "Consensus"
