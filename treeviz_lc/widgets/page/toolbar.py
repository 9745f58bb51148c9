"""The row of controls that every view has."""

from collections.abc import Sequence
from typing import Any

import anywidget
import traitlets

from treeviz_lc.widgets import browser
from treeviz_lc.widgets.examples import EXAMPLES, TOPICS, with_example
from treeviz_lc.widgets.model.background.findings import Frame
from treeviz_lc.widgets.page.binding import Binder, make, row
from treeviz_lc.widgets.views import VIEWS, showing_view
from treeviz_lc.widgets.views.view import Control, View


class GroupedMenu(anywidget.AnyWidget):
    """A list of choices under headings, which ipywidgets' own cannot have."""

    _esm = browser.script("panels/menu") + '\nexport default modules["panels/menu"].menuWidget;'

    description = traitlets.Unicode().tag(sync=True)
    groups = traitlets.Dict(help="by heading and by value, each choice's title").tag(sync=True)
    value = traitlets.Unicode().tag(sync=True)


def _tab(binder: Binder, view: View) -> Any:
    def look(frame: Frame) -> dict[str, Any]:
        is_open = frame.viewpoint.view == view.name
        return {"button_style": "primary" if is_open else "", "shown": is_open or view.suits(frame.state)}

    return binder.control(
        Control("button", view.name.capitalize(), view.tip, lambda frame, _: showing_view(frame, view.name), look)
    )


def _lock_look(frame: Frame) -> dict[str, Any]:
    words = ("Unlock", "lock") if frame.document.is_locked else ("Lock", "unlock")
    return {"shown": bool(frame.document.source), "description": words[0], "icon": words[1]}


_LOCK = Control(
    "button",
    "Unlock",
    "Trees from a file cannot be added to or moved while they are locked",
    lambda frame, _: frame.state.with_document(is_locked=not frame.document.is_locked),
    _lock_look,
)


def _example_look(frame: Frame) -> dict[str, Any]:
    """An example that has been changed is no longer named, so that it can be chosen again."""
    document = frame.document
    return {"value": document.example if document.is_as_opened and document.example in EXAMPLES else ""}


def toolbar(binder: Binder, drawer_buttons: Sequence[Any]) -> Any:
    """Make the views' tabs, the examples, the drawers' buttons and undo."""
    store = binder.store
    groups = {topic: {key: example.title for key, example in own.items()} for topic, own in TOPICS.items()}
    examples = binder.bind(
        make(GroupedMenu, "Example", "Replace the trees by a simulated example", groups=groups),
        _example_look,
        lambda key: store.perform(lambda frame: with_example(frame.state, key) if key else frame.state),
    )

    def history_look(is_possible: bool) -> dict[str, Any]:
        return {"disabled": not is_possible, "shown": store.history.can_undo or store.history.can_redo}

    undo = binder.button(
        "Undo", "Take back the last edit (Ctrl+Z)", store.undo, lambda _: history_look(store.history.can_undo), "undo"
    )
    redo = binder.button(
        "Redo", "Do it again (Ctrl+Shift+Z)", store.redo, lambda _: history_look(store.history.can_redo), "repeat"
    )
    tabs = row([_tab(binder, view) for view in VIEWS.values()]).add_class("tv-tabs")
    # What comes and goes is first, so that the others stay where they are.
    tools = row(
        [undo.add_class("tv-icon"), redo.add_class("tv-icon"), binder.control(_LOCK), examples, *drawer_buttons]
    )
    return row([tabs, tools]).add_class("tv-toolbar")
