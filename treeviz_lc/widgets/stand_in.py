"""The still picture that stands in for the explorer where there is no kernel.

GitHub, nbviewer and an untrusted notebook show the PNG that goes out with the widget. JupyterLab prefers the widget
even when its kernel is gone, and would show only "model not found". So an output of its own, just before the widget,
holds a style that puts the picture in the place of that message. Unlike the widget's output, it can be replaced
without disturbing the page, so it follows the user's edits.
"""

import base64
import os
import secrets
from typing import Any

from IPython.display import DisplayHandle, display

from treeviz_lc.widgets.export import render
from treeviz_lc.widgets.model.worker import Job, Worker
from treeviz_lc.widgets.session import Session

#: Seconds that the first picture waits for the fit, and seconds of quiet before the picture is made again.
_PATIENCE = 0.7
_QUIET = 4.0
_STYLE = """<style id="{key}">
.jp-OutputArea-child:has(#{key}) {{ display: none; }}
{output} {{ display: block; font-size: 0; }}
{output}::before {{
  content: "This is a still picture of the explorer. Run the cell to use it."; font: 13px sans-serif; opacity: 0.7;
}}
{output}::after {{
  content: ""; display: block; max-width: 960px; aspect-ratio: 16 / 9;
  background: url(data:image/png;base64,{picture}) left top / contain no-repeat;
}}
</style>"""
_DEAD_OUTPUT = (
    ".jp-OutputArea-child:has(#{key}) + .jp-OutputArea-child .jp-OutputArea-output:not(:has(.tv-explorer, img))"
)


class StandIn:
    """The picture of one explorer."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._key = f"tv-still-{secrets.token_hex(6)}"
        self._handle: DisplayHandle | None = None
        self._worker = Worker(lambda _: None)  # the picture is a courtesy, and the page reports any failure to draw
        self._picture = ""

    def _draw(self) -> str:
        return base64.b64encode(render(self._session.frame(), "png", is_small=True)).decode()

    def bundle(self) -> dict[str, Any]:
        """Give the picture as an output. An app never lacks its kernel, so it gets none."""
        if "VOILA_KERNEL_ID" in os.environ or self._session.is_closed:
            return {}
        self._session.engine.wait(_PATIENCE)
        return {"image/png": self._draw()}

    def _style(self) -> dict[str, str]:
        output = _DEAD_OUTPUT.format(key=self._key)
        return {"text/html": _STYLE.format(key=self._key, output=output, picture=self._picture), "text/plain": ""}

    def display(self, bundle: dict[str, Any]) -> None:
        """Show the style, and then the widget's own output."""
        if "image/png" in bundle:
            self._picture = bundle["image/png"]
            self._handle = display(self._style(), raw=True, display_id=self._key)
            self._session.on_painted = lambda: self._worker.submit(self._renew)
        display(bundle, raw=True)

    def _renew(self) -> Job:
        yield _QUIET
        state = self._session.state
        if self._handle is None or self._session.is_closed or state.dragging or state.playing:
            return
        if (picture := self._draw()) != self._picture:
            self._picture = picture
            self._handle.update(self._style(), raw=True)

    def close(self) -> None:
        """Stop following the explorer."""
        self._worker.cancel()
