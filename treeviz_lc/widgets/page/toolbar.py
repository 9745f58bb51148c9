"""The row of controls that every view has."""

from collections.abc import Sequence
from typing import Any

import anywidget
import traitlets

from treeviz_lc.widgets import browser
from treeviz_lc.widgets.model.examples import EXAMPLES, TOPICS, load_example
from treeviz_lc.widgets.page.binding import Binder, make, row
from treeviz_lc.widgets.views import VIEWS, show_view
from treeviz_lc.widgets.views.view import Frame, View


class GroupedMenu(anywidget.AnyWidget):
    """A list of choices under headings, which ipywidgets' own cannot have."""

    _esm = browser.script("panels/menu") + '\nexport default modules["panels/menu"].menuWidget;'

    description = traitlets.Unicode().tag(sync=True)
    groups = traitlets.Dict(help="by heading and by value, each choice's title").tag(sync=True)
    value = traitlets.Unicode().tag(sync=True)


def _tab(binder: Binder, view: View) -> Any:
    def look(frame: Frame) -> dict[str, Any]:
        is_open = frame.state.view == view.name
        return {"button_style": "primary" if is_open else "", "shown": is_open or view.suits(frame.state)}

    return binder.button(view.name.capitalize(), view.tip, lambda: show_view(binder.state, view.name), look)


def _lock_look(frame: Frame) -> dict[str, Any]:
    words = ("Unlock", "lock") if frame.state.is_locked else ("Lock", "unlock")
    return {"shown": bool(frame.state.source), "description": words[0], "icon": words[1]}


def toolbar(binder: Binder, drawer_buttons: Sequence[Any]) -> Any:
    """Make the views' tabs, the examples, the drawers' buttons and undo."""
    state = binder.state
    groups = {topic: {key: example.title for key, example in own.items()} for topic, own in TOPICS.items()}
    examples = binder.bind(
        make(GroupedMenu, "Example", "Replace the trees by a simulated example", groups=groups),
        lambda frame: {"value": frame.state.example if frame.state.example in EXAMPLES else ""},
        lambda key: load_example(state, key) if key else state.change(example=""),
    )
    lock = binder.button(
        "Unlock",
        "Trees from a file cannot be added to or moved while they are locked",
        lambda: state.change(is_locked=not state.is_locked, notice=""),
        _lock_look,
    )

    def history_look(is_possible: bool) -> dict[str, Any]:
        return {"disabled": not is_possible, "shown": state.can_undo or state.can_redo}

    undo = binder.button(
        "Undo", "Take back the last edit (Ctrl+Z)", state.undo, lambda _: history_look(state.can_undo), "undo"
    )
    redo = binder.button(
        "Redo", "Do it again (Ctrl+Shift+Z)", state.redo, lambda _: history_look(state.can_redo), "repeat"
    )
    tabs = row([_tab(binder, view) for view in VIEWS.values()]).add_class("tv-tabs")
    # What comes and goes is first, so that the others stay where they are.
    tools = row([undo.add_class("tv-icon"), redo.add_class("tv-icon"), lock, examples, *drawer_buttons])
    return row([tabs, tools]).add_class("tv-toolbar")
