"""The two rows of controls that every view has."""

from itertools import permutations
from typing import Any

import ipywidgets as w

from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.drawing.panels_t3 import leg_name
from treeviz_lc.widgets.model import framing
from treeviz_lc.widgets.model.examples import EXAMPLES, load_example
from treeviz_lc.widgets.model.state import FIT_VIEWS, T3_VIEWS, VIEWS
from treeviz_lc.widgets.page.binding import Binder

_VIEW_TIPS = {
    "density": "The fitted log-concave density",
    "hull": "Watch the convex hull grow, stage by stage",
    "lifted": "The same growth with a height at each tree: the tent",
    "geodesic": "Shortest paths and triangles between trees",
    "clusters": "Cluster by EM, beside k-means++",
    "compare": "The log-concave fit beside a kernel estimate",
}
_TOOL_TIPS = {
    "add": "Click to add a tree; drag a tree to move it",
    "move": "Drag a tree to move it, or the background to pan",
    "erase": "Click or sweep over trees to remove them",
}
_LAYER_TIPS = {
    "mean": "Show the Fréchet mean as a star",
    "regions": "Outline the regions that hold 50% and 95% of the probability",
    "creases": "Show the flat pieces of the log-density",
    "existence": "Mark each quadrant with its case in the paper's existence theorem",
}


def _choice(binder: Binder, name: str, key: str, tooltip: str, act: Any, shown: Any = None) -> Any:
    """Make one of a set of buttons, of which the state's choice is lit."""

    def look(frame: Frame) -> dict[str, Any]:
        is_chosen = getattr(frame.state, name) == key
        return {"button_style": "primary" if is_chosen else "", "shown": shown is None or shown(frame)}

    return binder.button(key.capitalize(), tooltip, act, look)


def _legs_choice(binder: Binder) -> Any:
    def look(frame: Frame) -> dict[str, Any]:
        if frame.state.is_t4:
            return {"shown": False}
        pairs = permutations(range(frame.points.space.n_cells), 2)
        options = tuple((f"{leg_name(frame, a)} and {leg_name(frame, b)}", (a, b)) for a, b in pairs)
        return {"shown": True, "options": options, "value": tuple(frame.state.legs)}

    legs = binder.make(w.Dropdown, "Legs", "The two legs that are opened into a line", 200)
    return binder.bind(legs, look, lambda pair: binder.state.change(legs=list(pair)))


def top_row(binder: Binder, file_buttons: list[Any]) -> Any:
    """Make the views, the examples and the file buttons."""
    state = binder.state

    def view_button(view: str) -> Any:
        def show() -> None:
            state.show_view(view)

        return _choice(
            binder, "view", view, _VIEW_TIPS[view], show, lambda frame: frame.state.is_t4 or view in T3_VIEWS
        )

    titles = (("Your own trees", ""), *((example.title, key) for key, example in EXAMPLES.items()))
    examples = binder.bind(
        binder.make(w.Dropdown, "Example", "Load a simulated example", 280, options=titles),
        lambda frame: {"value": frame.state.example if frame.state.example in EXAMPLES else ""},
        lambda key: load_example(state, key) if key else state.change(example=""),
    )
    return binder.row([*map(view_button, VIEWS), _legs_choice(binder), binder.gap(), examples, *file_buttons])


def tool_row(binder: Binder) -> Any:
    """Make the mouse tools, undo, zoom and the layers."""
    state = binder.state

    def tool_button(tool: str) -> Any:
        return _choice(binder, "tool", tool, _TOOL_TIPS[tool], lambda: state.change(tool=tool))

    def layer_button(layer: str) -> Any:
        def look(frame: Frame) -> dict[str, Any]:
            now, shows_fit = frame.state, frame.state.view in FIT_VIEWS
            applies = {
                "regions": shows_fit,
                "creases": shows_fit and now.is_t4,
                "existence": now.is_t4 and now.view != "clusters",
            }
            return {"value": layer in now.layers, "shown": applies.get(layer, True)}

        box = binder.make(w.Checkbox, layer.capitalize(), _LAYER_TIPS[layer], None, indent=False)
        return binder.bind(box, look, lambda on: state.toggle(layer, on))

    bend = binder.make(
        w.Checkbox, "Bend", "Let the log-density bend upward at the origin (class G₀)", None, indent=False
    )
    return binder.row(
        [
            *map(tool_button, _TOOL_TIPS),
            binder.button(
                "Undo", "Undo the last edit", state.undo, lambda _: {"disabled": not state.can_undo}
            ).add_class("tv-apart"),
            binder.button(
                "Redo", "Redo the edit that was undone", state.redo, lambda _: {"disabled": not state.can_redo}
            ),
            binder.button("Clear", "Remove every tree (Undo brings them back)", state.clear),
            binder.button("Zoom +", "Zoom in", lambda: state.zoom(1.6)).add_class("tv-apart"),
            binder.button("Zoom −", "Zoom out", lambda: state.zoom(1 / 1.6)),
            binder.button(
                "Reset",
                "Return to the first view of these trees",
                lambda: state.change(**framing.first_view(state.points)),
            ),
            binder.gap(),
            *map(layer_button, _LAYER_TIPS),
            binder.setting("bend", bend, lambda frame: {"shown": frame.points.space.can_bend}),
        ]
    )
