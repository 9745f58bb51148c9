"""Measuring and writing plain text.

Matplotlib's `Text` stays text in an SVG, and keeps quiet about missing glyphs, only through settings that every thread
shares. So the words go to the renderer directly, which also means that no name is ever read as mathtext or TeX.
"""

import textwrap
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.font_manager import FontProperties, findfont, get_font

from treeviz_lc.plotting.colours import INK, MUTED, PAPER

#: The usual size of type, in points.
EM = 11.0
_ON_WHITE = {INK: "#212121", MUTED: "#616161", PAPER: "#ffffff"}
_FAMILY = "DejaVu Sans"  # it comes with Matplotlib
_MISSING = "□"
#: The baseline lies this many ems under the middle of a line.
_DROP = 0.35
_SHARE_BEFORE = {"start": 0.0, "middle": 0.5, "end": 1.0}


def on_white(colour: str) -> str:
    """Replace the colours that follow a page's theme."""
    return _ON_WHITE.get(colour, colour)


@cache
def _font(size: float, is_bold: bool) -> FontProperties:
    return FontProperties(family=[_FAMILY], style="normal", weight="bold" if is_bold else "normal", size=size)


@cache
def _has_glyph(character: str, is_bold: bool) -> bool:
    return get_font(findfont(_font(EM, is_bold))).get_char_index(ord(character)) != 0


@cache
def _ems_wide(character: str, is_bold: bool) -> float:
    if not _has_glyph(character, is_bold):
        return 1.0
    font = get_font(findfont(_font(EM, is_bold)))
    font.set_size(100, 72)
    glyph = font.load_char(ord(character))
    return float(glyph.linearHoriAdvance) / 65536 / 100  # it is in 16.16 fixed point


class Type(NamedTuple):
    """A style of text."""

    size: float = EM
    colour: str = INK
    is_bold: bool = False

    def width(self, text: str) -> float:
        """Measure a line, in points."""
        return self.size * sum(_ems_wide(character, self.is_bold) for character in text)

    def shortened(self, text: str, room: float) -> str:
        """Cut a line to a width."""
        if self.width(text) <= room:
            return text
        ends = np.cumsum([self.width(character) for character in text])
        return text[: np.searchsorted(ends, room - self.width("…"))].rstrip() + "…"

    def wrapped(self, text: str, room: float, most_lines: int) -> list[str]:
        """Break a text into lines of at most some width."""
        for columns in range(max(len(text), 1), 1, -1)[:: 1 + len(text) // 100]:
            lines = textwrap.wrap(text, columns, max_lines=most_lines, placeholder="…")
            if all(self.width(line) <= room for line in lines):
                return lines
        return []


BODY = Type()
BOLD = Type(is_bold=True)
SMALL = Type(0.85 * EM)
FAINT = Type(0.85 * EM, MUTED)
TINY = Type(0.72 * EM, MUTED)


class Words(NamedTuple):
    """One line of text, whose `anchor` is at (x, y), half way up its capitals."""

    text: str
    x: float
    y: float
    style: Type = BODY
    anchor: Literal["start", "middle", "end"] = "middle"
    angle: float = 0.0


class Lettering(Artist):
    """All the words in one axes."""

    zorder = 5

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[Words] = []

    def draw(self, renderer: Any) -> None:
        """Write every line."""
        context = renderer.new_gc()
        is_svg = hasattr(renderer, "writer")  # the SVG renderer comes wrapped, so its class does not tell
        for words in self.lines:
            text = "".join(character if character.isprintable() else " " for character in words.text)
            style = words.style
            before = 0.0 if is_svg else _SHARE_BEFORE[words.anchor] * style.width(text)
            along = np.exp(1j * np.radians(words.angle))
            shift = renderer.points_to_pixels(1.0) * along * complex(-before, -_DROP * style.size)
            x, y = self.get_transform().transform((words.x, words.y)) + np.array([shift.real, shift.imag])
            if renderer.flipy():
                y = renderer.get_canvas_width_height()[1] - y
            if is_svg:
                renderer.writer.element("text", text, attrib=_svg_attributes(words, x, y))
            else:
                known = "".join(character if _has_glyph(character, style.is_bold) else _MISSING for character in text)
                context.set_foreground(on_white(style.colour))
                renderer.draw_text(context, x, y, known, _font(style.size, style.is_bold), words.angle)
        context.restore()


def _svg_attributes(words: Words, x: float, y: float) -> dict[str, str]:
    return {
        "transform": f"translate({x:.2f} {y:.2f}) rotate({-words.angle:g})",
        "text-anchor": words.anchor,
        "font-family": f"{_FAMILY}, Verdana, sans-serif",
        "font-size": f"{words.style.size:.2f}",
        "font-weight": "bold" if words.style.is_bold else "normal",
        "fill": on_white(words.style.colour),
    }
