"""Controls that show the state and act on it, without echoing one into the other."""

import threading
from collections.abc import Callable
from typing import Any

import ipywidgets

from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.model.state import State

#: Given a frame, a control's properties; "shown" is taken as whether to display it.
Look = Callable[[Frame], dict[str, Any]]


class Binder:
    """Makes labelled controls, and refreshes them all from a frame."""

    def __init__(self, state: State, guard: Callable[[Callable[[], object]], None]) -> None:
        self.state, self._guard = state, guard
        self._looks: list[tuple[ipywidgets.Widget, Look]] = []
        self._refreshing = threading.local()

    def bind(self, widget: Any, look: Look | None = None, act: Callable[[Any], object] | None = None) -> Any:
        """Let a widget follow the state, and call `act` with each value that the user gives it."""

        def on_change(change: Any) -> None:
            if act is not None and not getattr(self._refreshing, "now", False):
                self._guard(lambda: act(change.new))

        if look is not None:
            self._looks.append((widget, look))
        if act is not None:
            widget.observe(on_change, "value")
        return widget

    def make(self, kind: Any, label: str, tooltip: str, width: int | None, **options: Any) -> Any:
        """Make a control that takes no more room than it needs."""
        layout = ipywidgets.Layout(width="auto" if width is None else f"{width}px", flex="none")
        if not issubclass(kind, ipywidgets.Button | ipywidgets.ToggleButton | ipywidgets.FileUpload):
            options["style"] = {"description_width": "initial"} | options.get("style", {})
        return kind(description=label, tooltip=tooltip, layout=layout, **options)

    def button(
        self, label: str, tooltip: str, act: Callable[[], object], look: Look | None = None, icon: str = ""
    ) -> Any:
        button = self.make(ipywidgets.Button, label, tooltip, None, icon=icon)
        button.on_click(lambda _: self._guard(act))
        return self.bind(button, look)

    def setting(self, name: str, widget: Any, look: Look | None = None, **also: Any) -> Any:
        """Tie a control to one trait of the state; `also` is set along with it."""

        def full_look(frame: Frame) -> dict[str, Any]:
            return (look(frame) if look else {}) | {"value": getattr(frame.state, name)}

        return self.bind(widget, full_look, lambda value: self.state.change(**{name: value}, **also))

    def gap(self) -> ipywidgets.Box:
        """Push the rest of a row to the right."""
        return ipywidgets.Box(layout=ipywidgets.Layout(flex="1"))

    def row(self, children: list[Any], look: Look | None = None) -> Any:
        box = ipywidgets.HBox(children, layout=ipywidgets.Layout(flex_flow="row wrap", align_items="center"))
        return self.bind(box, look)

    def refresh(self, frame: Frame) -> None:
        """Show a frame's state in every control."""
        self._refreshing.now = True
        try:
            for widget, look in self._looks:
                self._apply(widget, look(frame))
        finally:
            self._refreshing.now = False

    def _apply(self, widget: Any, properties: dict[str, Any]) -> None:
        if "shown" in properties:
            widget.layout.display = None if properties.pop("shown") else "none"
        with widget.hold_sync():
            for name, value in properties.items():
                if getattr(widget, name) != value:
                    setattr(widget, name, value)
                    if name == "options":  # new options reset the page's choice, whatever the value was
                        widget._states_to_send.add("index")
