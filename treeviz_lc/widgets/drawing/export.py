"""The explorer's picture as SVG, PNG or PDF, drawn by Matplotlib with no browser."""

import io
import textwrap
import warnings
from pathlib import PurePath
from typing import Any

import numpy as np

from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.drawing.panels import ANSWERS, GAP, HEIGHT, PANELS, WIDTH, draw_panel, layout_of
from treeviz_lc.widgets.drawing.scene import INK, MUTED, PAPER, Scene
from treeviz_lc.widgets.drawing.words import caption, status

FORMATS = ("svg", "png", "pdf")
_ON_WHITE = {INK: "#212121", MUTED: "#616161", PAPER: "#ffffff"}
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


def format_of(path: str | PurePath) -> str:
    """Tell a picture's format from its name."""
    suffix = PurePath(path).suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise ValueError(f"a picture's name must end in .svg, .png or .pdf, not {PurePath(path).name!r}")
    return suffix


def _placed_scenes(frame: Frame, only: str | None) -> tuple[list[tuple[float, float, Scene]], int, int]:
    """Give each scene with its left and top, and the whole width and height."""
    if only is not None:
        return [(0, 0, draw_panel(only, frame))], PANELS[only].width, PANELS[only].height
    layout, placed, left = layout_of(frame.state), list[tuple[float, float, Scene]](), 0
    for column in layout.columns:
        top = 0
        for name in column:
            scene = draw_panel("table" if name == ANSWERS else name, frame)
            if name != ANSWERS or left + scene.width <= WIDTH:
                placed.append((left, top, scene))
            top += scene.height
        left += PANELS[column[0]].width + GAP
    top = HEIGHT
    for name in layout.wide:
        placed.append((0, top, draw_panel(name, frame)))
        top += PANELS[name].height
    footer = Scene(WIDTH, 46)
    for row, line in enumerate([status(frame), *textwrap.wrap(caption(frame)[0].split(" Click ")[0], 145)[:2]]):
        footer.text(4, 37 - 14 * row, line, anchor="start")
    return [*placed, (0, top, footer)], WIDTH, top + footer.height


def render(frame: Frame, kind: str, *, panel: str | None = None, scale: float = 2) -> bytes:
    """Draw the present view, or one panel, on white."""
    from matplotlib.figure import Figure
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    placed, width, height = _placed_scenes(frame, panel)
    figure = Figure(figsize=(width / 72, height / 72), facecolor="white")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
    axes.set_axis_off()
    for left, top, scene in placed:
        bottom = height - top - scene.height
        for xy, stroke, fill, line_width, dashed in scene.shapes:
            drawn = np.isfinite(xy[:, 0] + xy[:, 1])
            if drawn.any():
                codes = np.where(np.concatenate([[False], drawn[:-1]]), Path.LINETO, Path.MOVETO)
                colours = {"edgecolor": _ON_WHITE.get(stroke, stroke), "facecolor": _ON_WHITE.get(fill, fill)}
                style = {"linewidth": line_width, "linestyle": "--" if dashed else "-", "joinstyle": "round"}
                axes.add_artist(PathPatch(Path(xy[drawn] + (left, bottom), codes[drawn]), **colours, **style))
        for x, y, text, colour, size, anchor, bold in scene.labels:
            # Matplotlib's own font runs wider than the page's.
            font: dict[str, Any] = {
                "color": _ON_WHITE.get(colour, colour),
                "size": 0.9 * size,
                "weight": "bold" if bold else "normal",
            }
            axes.text(
                x + left, y + bottom, text, ha=_ALIGNMENTS[anchor], va="center_baseline", parse_math=False, **font
            )
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, dpi=72 * scale)
    return buffer.getvalue()
