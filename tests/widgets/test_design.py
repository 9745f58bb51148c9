"""Shared code names no view, and a layer is one record."""

import ast
from dataclasses import replace
from pathlib import Path

import treeviz_lc as tv
from tests.widgets.acting import option, save_of, send
from tests.widgets.showing import sent_layers
from treeviz_lc.plotting.paths import marks_at
from treeviz_lc.plotting.scene import Layer
from treeviz_lc.widgets.model.background.findings import Task
from treeviz_lc.widgets.model.document import Document
from treeviz_lc.widgets.model.settings import rules_of
from treeviz_lc.widgets.model.viewpoint import Viewpoint
from treeviz_lc.widgets.page import options_drawer
from treeviz_lc.widgets.views import SAVED_RECORDS, VIEWS, layers

WIDGETS = Path(tv.__file__).parent / "widgets"
#: These are about particular views: the list of them, the examples, and the public arguments such as `n_clusters`.
NOT_SHARED = {"views/__init__.py", "examples.py", "entry.py", "explorer.py", "fitted_model.py"}
OWN_MODULES = {type(view).__module__.split(".")[3] for view in VIEWS.values()}


def test_shared_code_names_no_view():
    shared = {path.relative_to(WIDGETS).as_posix(): path for path in WIDGETS.rglob("*.py")}
    naming = []
    for name, path in shared.items():
        if name in NOT_SHARED or (name.startswith("views/") and name.split("/")[1].removesuffix(".py") in OWN_MODULES):
            continue
        module = ast.parse(path.read_text(encoding="utf-8"))
        labels = {id(node.value) for node in ast.walk(module) if isinstance(node, ast.keyword) and node.arg == "label"}
        for node in ast.walk(module):
            is_name = isinstance(node, ast.Constant) and node.value in VIEWS and id(node) not in labels
            is_import = isinstance(node, ast.ImportFrom) and any(f"views.{own}" in node.module for own in OWN_MODULES)
            if is_name or is_import:
                naming.append(f"{name}:{node.lineno}")
    assert len(shared) > 50
    assert naming == []


def test_no_two_records_have_a_setting_of_the_same_name():
    names = [name for kind in (Document, Viewpoint, *SAVED_RECORDS) for name in rules_of(kind)]
    assert len(names) == len(set(names))


def test_a_new_layer_is_one_record(explore, monkeypatch, tmp_path):
    longest = Task(lambda points: points[[points.radii.argmax()]], lambda frame: (frame.points,))

    def draw(frame, drawing):
        tree = frame.latest(longest)
        marks = [] if tree is None else [Layer("mark", marks_at(tree), "#123456", label="the longest")]
        return replace(drawing, layers=(*drawing.layers, *marks))

    def marked_cells(w):
        return [cell for layer in sent_layers(w) if layer["label"] == "the longest" for cell, _ in layer["paths"]]

    listed = (*layers.LAYERS, layers.OptionalLayer("longest", "A tip", draw, (longest,)))
    for module in (layers, options_drawer):  # the second has imported the list by name
        monkeypatch.setattr(module, "LAYERS", listed)
    trees = tv.T3Points([0, 1, 2], [1, 3, 2])
    assert marked_cells(explore(trees, layers=["longest"])) == [1]
    w = explore(trees)
    option(w, "Longest").value = True
    send(w, "erase", rows=[1])
    assert marked_cells(w) == [2]
    w.save(tmp_path / "saved.json")
    assert marked_cells(explore(tmp_path / "saved.json")) == [2]
    w.export(tmp_path / "picture.svg", panel="legs")
    assert "the longest" in (tmp_path / "picture.svg").read_text(encoding="utf-8")
    assert "longest" in save_of(w)
