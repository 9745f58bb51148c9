"""Pictures of a frame, as files: the whole view or one panel, drawn by Matplotlib with no browser."""

from pathlib import PurePath

from treeviz_lc.widgets.views.view import Frame

FORMATS = ("svg", "png", "pdf")


def format_of(path: str | PurePath) -> str:
    """Tell a picture's format from its name."""
    suffix = PurePath(path).suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise ValueError(f"a picture's name must end in .svg, .png or .pdf, not {PurePath(path).name!r}")
    return suffix


def render(frame: Frame, kind: str, *, panel: str | None = None, is_small: bool = False) -> bytes:
    """Draw the present view, or one panel, on white. A small PNG has one pixel a point, and few bytes."""
    from treeviz_lc.widgets import poster  # Matplotlib is slow to import

    page = poster.whole_view(frame) if panel is None else poster.one_panel(frame, panel)
    return page.small_png() if is_small and kind == "png" else page.to_bytes(kind)
