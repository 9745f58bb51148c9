"""The still picture that stands in for an explorer, a panel or a challenge where there is no kernel.

GitHub, nbviewer and an untrusted notebook show the PNG that goes out with the widget. JupyterLab prefers the widget
even when its kernel is gone, and would show only "model not found". So an output of its own, just before the widget,
holds a style that puts the picture in the place of that message. Unlike the widget's output, it can be replaced
without disturbing the page, so it follows the user's edits.

Users put panels into boxes of their own. So IPython is asked to let us display every box, and we pass on those that
hold nothing of ours.
"""

import base64
import os
import secrets
from typing import Any, NamedTuple

import ipywidgets
from IPython.core.getipython import get_ipython
from IPython.display import DisplayHandle, display

from treeviz_lc.widgets.model.background.worker import Job, Worker
from treeviz_lc.widgets.page.display import Display
from treeviz_lc.widgets.session import Session

#: Seconds that the first picture waits for the fit, and seconds of quiet before the picture is made again.
_PATIENCE = 0.7
_QUIET = 4.0
#: The attribute in which a widget keeps its `Subject`.
_SUBJECT = "_treeviz_subject"
_STYLE = """<style id="{key}" data-widget="{model_id}">
.jp-OutputArea-child:has(#{key}) {{ display: none; }}
{output} {{ display: block; font-size: 0; }}
{output}::before {{
  content: "This is a still picture. Run the cell to use it."; font: 13px sans-serif; opacity: 0.7;
}}
{output}::after {{
  content: ""; display: block; max-width: {width}px; aspect-ratio: {width} / {height};
  background: url(data:image/png;base64,{png}) left top / contain no-repeat;
}}
</style>"""
_DEAD_OUTPUT = (
    ".jp-OutputArea-child:has(#{key}) + .jp-OutputArea-child .jp-OutputArea-output:not(:has(.lm-Widget, img))"
)


class Subject(NamedTuple):
    """What one of our widgets shows: a whole explorer, one of its panels, or only a heading."""

    session: Session
    panel: str | None = None
    heading: str = ""


def give_picture(widget: Any, subject: Subject) -> None:
    """Let a widget go out with a picture, whether it is displayed alone or in a box."""
    setattr(widget, _SUBJECT, subject)
    shell: Any = get_ipython()
    if shell is not None:
        for kind in (ipywidgets.Box, Display):
            shell.display_formatter.ipython_display_formatter.for_type(kind, _display)


def _subjects_in(widget: Any) -> list[Subject]:
    if (subject := getattr(widget, _SUBJECT, None)) is not None:
        return [] if subject.session.is_closed else [subject]
    return [subject for child in getattr(widget, "children", ()) for subject in _subjects_in(child)]


class _Picture(NamedTuple):
    png: str  # in base 64
    width: int
    height: int


def _draw(subjects: list[Subject]) -> _Picture:
    # Matplotlib is slow to import.
    from treeviz_lc.plotting.figures.paper import joined, png_of
    from treeviz_lc.widgets.export import slides

    papers = [slides.lay_out(session.frame(), panel) for session, panel, heading in subjects if not heading]
    image = joined([paper.small_image() for paper in papers], is_across=True)
    headings = [slides.heading(subject.heading, image.width).small_image() for subject in subjects if subject.heading]
    image = joined([*headings, image], is_across=False)
    return _Picture(base64.b64encode(png_of(image)).decode(), *image.size)


def _first_picture(widget: Any) -> _Picture | None:
    """An app never lacks its kernel, so it gets none."""
    subjects = _subjects_in(widget)
    if not subjects or "VOILA_KERNEL_ID" in os.environ:
        return None
    for session in {subject.session for subject in subjects}:
        session.engine.wait(_PATIENCE)
    return _draw(subjects)


def picture_output(widget: Any) -> dict[str, Any]:
    """Give a widget's picture as a part of its output."""
    picture = _first_picture(widget)
    return {} if picture is None else {"image/png": picture.png}


def _display(widget: Any) -> None:
    """Show the style, and then the widget's own output."""
    if (picture := _first_picture(widget)) is not None:
        StillPicture(widget, picture)
        display(ipywidgets.Widget._repr_mimebundle_(widget) | {"image/png": picture.png}, raw=True)
    elif hasattr(widget, "_ipython_display_"):
        widget._ipython_display_()
    else:
        raise NotImplementedError  # which tells IPython to display it as usual


class StillPicture:
    """Displays the style that holds a picture, and keeps it up to date until an explorer in it is closed."""

    def __init__(self, widget: Any, picture: _Picture) -> None:
        self._subjects = _subjects_in(widget)
        self._model_id = widget.model_id
        self._picture = picture
        self._key = f"tv-still-{secrets.token_hex(6)}"
        self._worker = Worker(lambda _: None)  # the picture is a courtesy, and the page reports any failure to draw
        self._handle: DisplayHandle = display(self._style(), raw=True, display_id=self._key)
        for session in {subject.session for subject in self._subjects}:
            session.on_painted.append(lambda: self._worker.submit(self._renew))

    def _style(self) -> dict[str, str]:
        output = _DEAD_OUTPUT.format(key=self._key)
        style = _STYLE.format(key=self._key, model_id=self._model_id, output=output, **self._picture._asdict())
        return {"text/html": style, "text/plain": ""}

    def _renew(self) -> Job:
        yield _QUIET
        sessions = [subject.session for subject in self._subjects]
        if any(session.is_closed or not session.is_at_rest for session in sessions):
            return
        if (picture := _draw(self._subjects)) != self._picture:
            self._picture = picture
            self._handle.update(self._style(), raw=True)
