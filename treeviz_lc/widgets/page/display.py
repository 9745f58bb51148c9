"""The kernel's end of the boards: scenes go out as traits, and the user's acts come in as messages."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from treeviz_lc.widgets import browser
from treeviz_lc.widgets.panels import BOARD_PANELS
from treeviz_lc.widgets.wire import Json


class Display(anywidget.AnyWidget):
    """Everything of an explorer that the browser draws, or else one panel of it. `wire` describes the traits."""

    _esm = browser.script("widget") + "\nexport default modules.widget.widget;"
    _css = browser.style_sheet("boards", "tour", "page")

    panel = traitlets.Dict(None, allow_none=True).tag(sync=True)
    setting = traitlets.Dict().tag(sync=True)
    titles = traitlets.Dict().tag(sync=True)
    trees = traitlets.Dict().tag(sync=True)
    scene = traitlets.Dict().tag(sync=True)
    tour = traitlets.Dict().tag(sync=True)
    #: By browser tab, the number of its last message that the other traits take into account.
    heard = traitlets.Dict().tag(sync=True)

    def __init__(self, on_message: Callable[["Display", Json], None], panel: str | None = None) -> None:
        board = BOARD_PANELS[panel]._asdict() if panel in BOARD_PANELS else {}
        super().__init__(panel=None if panel is None else {"name": panel} | board)
        self.add_class("tv-whole" if panel is None else "tv-alone")
        self.on_msg(lambda _, message, __: on_message(self, message))

    def show(self, parts: dict[str, Any]) -> None:
        """Send what has changed, as one message."""
        with self.hold_sync():
            for name, part in parts.items():
                if getattr(self, name) is not part:
                    setattr(self, name, part)
