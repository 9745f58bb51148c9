"""The row under the picture, where typed numbers do what the mouse does."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets as w
import numpy as np

from treeviz_lc.hulls.convex import as_heights
from treeviz_lc.space import checks
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.model.mistakes import MistakeError
from treeviz_lc.widgets.page.binding import Binder


@contextmanager
def _checking_field() -> Iterator[None]:
    """Take a refused number as the user's mistake. A field holds one number, so its row is not named."""
    try:
        yield
    except checks.RowError as error:
        raise MistakeError(error.cause) from None


def editor_row(binder: Binder) -> Any:
    """Make the fields of the selected tree."""
    state = binder.state

    def place(cell: int | None = None, column: int | None = None, length: float = 0.0) -> None:
        if state.selected is not None:
            tree = state.points[state.selected]
            coords = tree.coords.copy()
            if column is not None:
                coords[0, column] = length
            with _checking_field():
                coords = checks.as_lengths(coords, tree.space.dimension)
            moved = tree.like(tree.cells if cell is None else [cell], coords)
            state.remember()
            state.move(state.selected, moved)
            state.show_cell(int(moved.cells[0]))

    def select(row: int) -> None:
        if len(state.points):
            row = min(max(row, 0), len(state.points) - 1)
            state.change(selected=row, marked=None)
            state.show_cell(int(state.points.cells[row]))

    def add() -> None:
        cell = state.flat_cells[0] if state.is_t4 else state.legs[1]
        state.add(state.points.like([cell], [state.reach / 2] * state.points.space.dimension))

    def delete() -> None:
        if state.selected is not None:
            state.remember()
            state.erase(state.selected)

    def lift(height: float) -> None:
        with _checking_field():
            as_heights([height], 1)
        state.set_heights(np.where(np.arange(len(state.points)) == state.selected, height, state.heights))

    def topology_look(frame: Frame) -> dict[str, Any]:
        tree = frame.selected
        options = tuple((name, cell) for cell, name in enumerate(frame.topologies))
        return {"options": options, "value": 0 if tree is None else int(tree.cells[0]), "disabled": tree is None}

    def length_field(column: int) -> Any:
        def look(frame: Frame) -> dict[str, Any]:
            tree = frame.selected
            if tree is None or column >= tree.space.dimension:
                return {
                    "shown": column < frame.points.space.dimension,
                    "disabled": True,
                    "description": "Length",
                    "value": 0.0,
                }
            label = frame.clade(tree.space.clades(int(tree.cells[0]))[column]) if tree.space.has_trees else "Length"
            return {
                "shown": True,
                "disabled": False,
                "description": label,
                "value": float(f"{tree.coords[0, column]:.4g}"),
            }

        field = binder.make(w.FloatText, "Length", "The length of the edge above this clade", None).add_class(
            "tv-length"
        )
        return binder.bind(field, look, lambda length: place(column=column, length=length))

    def height_look(frame: Frame) -> dict[str, Any]:
        now = frame.state
        value = 0.0 if now.selected is None else float(now.heights[now.selected])
        return {"shown": now.view == "lifted" and now.lift == "hand", "disabled": now.selected is None, "value": value}

    row = binder.make(w.IntText, "Row", "The selected tree's row in the sample, counted from 0", 96)
    topology = binder.make(w.Dropdown, "Topology", "The selected tree's shape", 240)
    height = binder.make(w.FloatText, "Height", "The selected tree's height in the lifted hull", 110)
    fields = [
        binder.bind(row, lambda frame: {"value": -1 if frame.state.selected is None else frame.state.selected}, select),
        binder.bind(topology, topology_look, lambda cell: place(cell=cell)),
        length_field(0),
        length_field(1),
        binder.bind(height, height_look, lift),
        binder.button("New", "Add a tree, to be placed by typing", add),
        binder.button("Delete", "Remove the selected tree", delete, lambda frame: {"disabled": frame.selected is None}),
    ]
    return binder.row(fields)
