"""A picture as a list of shapes and texts, in pixels with y upward, and the colours they use."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from treeviz_lc._types import Floats

#: These three follow the page's theme. Greys are translucent, so they suit both themes.
INK, MUTED, PAPER = "var(--jp-ui-font-color1)", "var(--jp-ui-font-color2)", "var(--jp-layout-color1)"
RULE, WASH, CLEAR = "#88888899", "#8888881a", "#00000000"
WHITE, BLACK = "#ffffff", "#1a1a1a"
#: Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW = (
    "#1b86c9",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#e4530f",
    "#d9cb2b",
)
CLUSTER_COLOURS = (BLUE, ORANGE, GREEN, PINK, RED, SKY, YELLOW, "#999999")
CLUSTER_SHAPES = ("circle", "triangle", "square", "diamond", "wedge", "cross", "plus", "pentagon")

#: Viridis, at nine even steps.
_VIRIDIS = np.array([
    (68, 1, 84), (71, 45, 123), (59, 82, 139), (44, 114, 142), (33, 145, 140),
    (40, 174, 128), (94, 201, 98), (173, 220, 48), (253, 231, 37),
])  # fmt: skip

Anchor = Literal["start", "middle", "end"]


def viridis(share: float) -> str:
    """Give the colour map at a share of its range. Its darkest end is left out, to show on a dark page."""
    place = 0.6 + 7.4 * min(max(share, 0.0), 1.0)
    low = min(int(place), 7)
    return (
        "#" + bytes(np.rint(_VIRIDIS[low] + (place - low) * (_VIRIDIS[low + 1] - _VIRIDIS[low])).astype(np.uint8)).hex()
    )


def tint(colour: str, opacity: float) -> str:
    """Make a #rrggbb colour translucent."""
    return f"{colour[:7]}{round(255 * opacity):02x}"


def _ring(radii: list[float], turn: float = 0.25) -> Floats:
    angles = 2 * np.pi * (turn + np.arange(len(radii) + 1) / len(radii))
    corners = np.column_stack([np.cos(angles), np.sin(angles)]) * np.array([*radii, radii[0]])[:, None]
    return np.vstack([corners, [np.nan, np.nan]])


_MARKERS = {
    "circle": _ring([1.0] * 10),
    "disc": _ring([1.0] * 24),
    "triangle": _ring([1.35] * 3),
    "wedge": _ring([1.35] * 3, 0.75),
    "square": _ring([1.25] * 4, 0.125),
    "diamond": _ring([1.3] * 4),
    "pentagon": _ring([1.15] * 5),
    "star": _ring([1.4, 0.6] * 5),
    "plus": _ring([1.3, 1.3, 0.5] * 4, -1 / 24),
    "cross": _ring([1.3, 1.3, 0.5] * 4, 1 / 12),
}


class Shape(NamedTuple):
    """Lines or polygons in one style. A row of NaN starts the next."""

    xy: Floats
    stroke: str
    fill: str
    width: float
    dashed: bool


class Label(NamedTuple):
    """Plain text, centred on y."""

    x: float
    y: float
    text: str
    colour: str
    size: int
    anchor: Anchor
    bold: bool


@dataclass
class Scene:
    """Shapes are drawn in order, and labels over them all."""

    width: int
    height: int
    shapes: list[Shape] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def path(
        self, xy: ArrayLike, stroke: str = CLEAR, fill: str = CLEAR, width: float = 1, dashed: bool = False
    ) -> None:
        rows = np.asarray(xy, dtype=float).reshape(-1, 2)
        if len(rows):
            self.shapes.append(Shape(rows, stroke, fill, width, dashed))

    def box(self, left: float, bottom: float, right: float, top: float, stroke: str = CLEAR, fill: str = CLEAR) -> None:
        self.path([(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)], stroke, fill)

    def markers(
        self, xy: ArrayLike, size: float, fill: str, stroke: str = BLACK, shape: str = "circle", width: float = 1
    ) -> None:
        self.path(np.reshape(xy, (-1, 1, 2)) + size * _MARKERS[shape], stroke, fill, width)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        colour: str = INK,
        size: int = 11,
        anchor: Anchor = "middle",
        bold: bool = False,
    ) -> None:
        self.labels.append(Label(round(float(x), 1), round(float(y), 1), text, colour, size, anchor, bold))

    def title(self, text: str) -> None:
        self.text(4, self.height - 9, text, size=12, anchor="start", bold=True)

    def message(self, *lines: str) -> None:
        """Say why there is nothing to see."""
        for number, line in enumerate(lines):
            self.text(self.width / 2, self.height / 2 + 8 * (len(lines) - 2) - 16 * number, line, MUTED)


def segments(starts: ArrayLike, ends: ArrayLike) -> Floats:
    """Join pairs of points as separate lines."""
    first, last = np.broadcast_arrays(np.asarray(starts, dtype=float), np.asarray(ends, dtype=float))
    return np.stack([first, last, first * np.nan], axis=-2).reshape(-1, first.shape[-1])


def text_width(text: str, size: int = 11) -> float:
    """Estimate a text's width in pixels, generously: the page's font is not known here."""
    return size * sum(
        0.36 if letter in "iljtfrI .,:'()·" else 0.9 if letter in "mwMW+↻…" or ord(letter) > 0x2E00 else 0.66
        for letter in text
    )


def shortened(text: str, width: float, size: int = 11) -> str:
    """Cut text to fit a number of pixels."""
    if text_width(text[:200], size) <= width:
        return text
    return next(
        cut
        for end in range(min(len(text), 200), -1, -1)
        if text_width(cut := text[:end] + "…", size) <= width or end == 0
    )


def number(value: float, digits: int = 3) -> str:
    """Write a number compactly, with a true minus sign."""
    text = f"{value + 0.0:.0f}" if 10**digits <= abs(value) < 1e6 else f"{value + 0.0:.{digits}g}"
    return text.replace("e-0", "e-").replace("e+0", "e").replace("-", "−")


def percent(share: float) -> str:
    """Write a probability; only an exact zero reads as 0%."""
    return "0%" if share == 0 else "<0.1%" if share < 0.0005 else f"{share:.1%}" if share < 0.095 else f"{share:.0%}"


def ticks(low: float, high: float, most: int = 4) -> Floats:
    """Give round values within a range."""
    if not high > low:
        return np.zeros(0)
    rough = (high - low) / most
    step = next(size for size in 10.0 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10]) if size >= rough * 0.999)
    return (
        np.ceil(low / step - 1e-9) + np.arange(int(np.floor(high / step + 1e-9) - np.ceil(low / step - 1e-9)) + 1)
    ) * step
