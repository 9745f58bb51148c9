"""A frame as a file, made with no browser: a picture, an animation or a web page of the whole view or of one panel."""

from collections.abc import Sequence
from pathlib import PurePath

from treeviz_lc.widgets.export.recording import record
from treeviz_lc.widgets.model.background.findings import Frame

PICTURES = ("svg", "png", "pdf")
#: These hold a view's steps too.
FORMATS = (*PICTURES, "gif", "html")


def format_of(path: str | PurePath, formats: Sequence[str] = PICTURES) -> str:
    """Tell a file's format from its name."""
    suffix = PurePath(path).suffix.lower().lstrip(".")
    if suffix not in formats:
        endings = ", ".join(f".{kind}" for kind in formats[:-1]) + f" or .{formats[-1]}"
        raise ValueError(f"a picture's name must end in {endings}, not {PurePath(path).name!r}")
    return suffix


def render(frame: Frame, kind: str, *, panel: str | None = None) -> bytes:
    """Draw the present view, or one panel."""
    # Matplotlib is slow to import.
    from treeviz_lc.widgets.export import slides
    from treeviz_lc.widgets.export.animation import animation
    from treeviz_lc.widgets.export.web_page import web_page

    frame = frame.showing(frame.state.with_activity(notice=""))  # it answers a gesture, and is no part of the picture
    if kind == "html":
        return web_page(record(frame), panel)
    if kind == "gif":
        return animation(record(frame), panel)
    return slides.lay_out(frame, panel).to_bytes(kind)
