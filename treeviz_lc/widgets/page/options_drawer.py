"""The Options drawer: the layers, and fields in which typing does what the pointer does."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w
import numpy as np

from treeviz_lc.plotting.names import tree_number
from treeviz_lc.space import checks
from treeviz_lc.widgets.model.mistakes import MistakeError, checking_input
from treeviz_lc.widgets.model.navigation import cells_on_show
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.page.binding import Binder, row
from treeviz_lc.widgets.views import VIEWS
from treeviz_lc.widgets.views.hull.player import ORIGIN_RULE
from treeviz_lc.widgets.views.view import Control, Frame

_LAYER_TIPS = {
    "mean": "The Fréchet mean: the tree with the least sum of squared distances to the others",
    "regions": "The smallest sets that hold 50% and 95% of the fitted probability",
    "creases": "The flat pieces that the log-density is made of",
    "existence": "Each topology's case in the paper's theorem on when the MLE exists",
    "truth": "The density that these trees were drawn from, and the fit's error against it",
}


def _layer_toggle(layer: str) -> Control:
    def look(frame: Frame) -> dict[str, Any]:
        state = frame.state
        applies = layer in VIEWS[state.view].layers and (layer != "truth" or state.truth is not None)
        return {"value": layer in state.layers, "shown": applies}

    return Control("toggle", layer.capitalize(), _LAYER_TIPS[layer], lambda state, _, on: state.toggle(layer, on), look)


def _select_number(state: State, _: Frame, number: int) -> None:
    if number < 0:
        state.select([])
        return
    numbers = np.arange(len(state.points)) if state.points.numbers is None else state.points.numbers
    if len(numbers) == 0:
        raise MistakeError("there are no trees to select")
    # A file's numbers can have gaps, so the arrows go on to the next that exists.
    is_rising = state.selected is None or number >= numbers[state.selected]
    ahead = (numbers - number) * (1 if is_rising else -1)
    chosen = int(np.where(ahead >= 0, ahead, np.inf).argmin() if (ahead >= 0).any() else abs(ahead).argmin())
    state.select([chosen])
    state.show_cells([int(state.points.cells[chosen])])


def _place_selected(state: State, cell: int | None = None, column: int = 0, length: float | None = None) -> None:
    if (selected := state.selected) is None:
        return
    tree = state.points[selected]
    coords = tree.coords.copy()
    if length is not None:
        with checking_input():
            coords[0, column] = checks.as_lengths([length], None)[0]
    moved = tree.like(tree.cells if cell is None else [cell], coords)
    state.move([selected], moved)
    state.show_cells([int(moved.cells[0])])


def _add_tree(state: State, *_: Any) -> None:
    state.add(state.points.like([min(cells_on_show(state))], [state.reach / 2] * state.points.space.dimension))


def _editing(look: Callable[[Frame, int | None], dict[str, Any]]) -> Callable[[Frame], dict[str, Any]]:
    def full_look(frame: Frame) -> dict[str, Any]:
        selected = frame.state.selected
        return {"disabled": selected is None or frame.state.is_locked} | look(frame, selected)

    return full_look


def _topology_look(frame: Frame, selected: int | None) -> dict[str, Any]:
    options = tuple((name, cell) for cell, name in enumerate(frame.naming.topologies))
    return {"options": options, "value": None if selected is None else int(frame.points.cells[selected])}


def _length_field(column: int) -> Control:
    def look(frame: Frame, selected: int | None) -> dict[str, Any]:
        is_shown = column < frame.points.coords.shape[1]
        if selected is None or not is_shown:
            return {"shown": is_shown, "description": "Length", "value": 0.0}
        label = frame.naming.edges[frame.points.cells[selected]][column]
        return {"shown": True, "description": label, "value": float(f"{frame.points.coords[selected, column]:.4g}")}

    def act(state: State, _: Frame, length: float) -> None:
        _place_selected(state, column=column, length=length)

    return Control("number", "Length", "The length of the edge above this clade", act, _editing(look))


def _number_look(frame: Frame) -> dict[str, Any]:
    selected = frame.state.selected
    return {"value": -1 if selected is None else tree_number(frame.points, selected)}


_FIELDS = (
    Control("whole number", "Tree", "Select a tree by its number; -1 means that none is", _select_number, _number_look),
    Control(
        "choice",
        "Topology",
        "Give the selected tree another shape",
        lambda state, _, cell: _place_selected(state, cell=cell),
        _editing(_topology_look),
    ),
    _length_field(0),
    _length_field(1),
)
_BUTTONS = (
    Control(
        "button",
        "New tree",
        "Add a tree, to be placed by typing",
        _add_tree,
        lambda frame: {"disabled": frame.state.is_locked},
    ),
    Control(
        "button",
        "Delete",
        "Remove the selected trees (the Delete key)",
        lambda state, *_: state.erase(state.selection),
        lambda frame: {"disabled": not frame.state.selection},
    ),
    Control("button", "Clear all", "Remove every tree; Undo brings them back", lambda state, *_: state.clear()),
)


def options_drawer(binder: Binder) -> Any:
    """Make the drawer's content."""

    def heading(text: str) -> Any:
        return w.Label(text).add_class("tv-heading")

    layers = row([binder.control(_layer_toggle(layer)) for layer in _LAYER_TIPS])
    fields = row([binder.control(field) for field in _FIELDS])
    buttons = row([binder.control(button) for button in _BUTTONS])
    return w.VBox([heading("Layers"), layers, binder.control(ORIGIN_RULE), heading("Edit by typing"), fields, buttons])
