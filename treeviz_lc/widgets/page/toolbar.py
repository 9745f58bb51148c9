"""The row of controls that every view has."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as w

from treeviz_lc.widgets.model.examples import EXAMPLES, load_example
from treeviz_lc.widgets.page.binding import Binder, make, row
from treeviz_lc.widgets.views import VIEWS, show_view
from treeviz_lc.widgets.views.view import Frame, View


def _tab(binder: Binder, view: View) -> Any:
    def look(frame: Frame) -> dict[str, Any]:
        return {"button_style": "primary" if frame.state.view == view.name else ""}

    return binder.button(view.name.capitalize(), view.tip, lambda: show_view(binder.state, view.name), look)


def _lock_look(frame: Frame) -> dict[str, Any]:
    words = ("Unlock", "lock") if frame.state.is_locked else ("Lock", "unlock")
    return {"shown": bool(frame.state.source), "description": words[0], "icon": words[1]}


def toolbar(binder: Binder, drawer_buttons: Sequence[Any]) -> Any:
    """Make the views' tabs, the examples, the drawers' buttons and undo."""
    state = binder.state
    titles = (("Examples…", ""), *((example.title, key) for key, example in EXAMPLES.items()))
    examples = binder.bind(
        make(w.Dropdown, "Example", "Replace the trees by a simulated example", options=titles).add_class(
            "tv-examples"
        ),
        lambda frame: {"value": frame.state.example if frame.state.example in EXAMPLES else ""},
        lambda key: load_example(state, key) if key else state.change(example=""),
    )
    lock = binder.button(
        "Unlock",
        "Trees from a file cannot be added to or moved while they are locked",
        lambda: state.change(is_locked=not state.is_locked, notice=""),
        _lock_look,
    )
    undo = binder.button(
        "Undo", "Take back the last edit (Ctrl+Z)", state.undo, lambda _: {"disabled": not state.can_undo}, "undo"
    )
    redo = binder.button(
        "Redo", "Do it again (Ctrl+Shift+Z)", state.redo, lambda _: {"disabled": not state.can_redo}, "repeat"
    )
    tabs = row([_tab(binder, view) for view in VIEWS.values()]).add_class("tv-tabs")
    tools = row([examples, *drawer_buttons, lock, undo.add_class("tv-icon"), redo.add_class("tv-icon")])
    return row([tabs, tools]).add_class("tv-toolbar")
