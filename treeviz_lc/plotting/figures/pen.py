"""Drawing on Matplotlib axes in points, and remembering where there is still room for a label."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Bbox, IdentityTransform, TransformedBbox
from numpy.typing import ArrayLike

from treeviz_lc._types import Floats
from treeviz_lc.plotting.colours import BLACK, PAPER, WHITE
from treeviz_lc.plotting.figures.lettering import BODY, Lettering, Type, Words, on_white

#: Each symbol's marker, and its size beside a circle that looks as large.
_MARKERS = {
    "circle": ("o", 1.0),
    "triangle": ("^", 1.1),
    "wedge": ("v", 1.1),
    "square": ("s", 0.9),
    "diamond": ("D", 0.9),
    "pentagon": ("p", 1.15),
    "star": ("*", 1.3),
    "plus": ("P", 1.15),
    "cross": ("X", 1.1),
}
_DASHES = (0, (3.5, 2.2))


class Shape(NamedTuple):
    """A path with its fill and its stroke. An empty colour is not painted."""

    path: Path
    fill: str = ""
    opacity: float = 1.0
    stroke: str = ""
    width: float = 1.0
    stroke_opacity: float = 1.0
    dashed: bool = False


def compound(parts: Iterable[ArrayLike], *, closed: bool = False) -> Path:
    """Join lists of vertices into one path."""
    arrays = [np.asarray(part, dtype=float) for part in parts]
    arrays = [np.concatenate([part, part[:1]]) if closed else part for part in arrays if len(part)]
    vertices = np.concatenate([np.empty((0, 2)), *arrays])
    sizes = np.array([len(part) for part in arrays], dtype=int)
    codes = np.full(len(vertices), Path.LINETO)
    codes[np.cumsum(sizes) - sizes] = Path.MOVETO
    if closed:
        codes[np.cumsum(sizes) - 1] = Path.CLOSEPOLY
    return Path(vertices, codes)


def lines(
    parts: Iterable[ArrayLike], colour: str, width: float = 1.0, opacity: float = 1.0, *, dashed: bool = False
) -> Shape:
    """Make a shape that is only stroked."""
    return Shape(compound(parts), stroke=colour, width=width, stroke_opacity=opacity, dashed=dashed)


def corners(box: Bbox) -> Floats:
    """Go round a box from its bottom left, shape (4, 2)."""
    return box.corners()[[0, 2, 3, 1]]


def inset(box: Bbox, left: float = 0, bottom: float = 0, right: float = 0, top: float = 0) -> Bbox:
    """Take margins off a box."""
    return Bbox.from_extents(box.x0 + left, box.y0 + bottom, box.x1 - right, box.y1 - top)


def _rgba(colour: str, opacity: float) -> tuple[float, float, float, float]:
    red, green, blue, own_opacity = to_rgba(on_white(colour) if colour else "none")
    return red, green, blue, own_opacity * opacity


class Pen:
    """Takes over some axes, with one unit a point. Later shapes cover earlier ones, and words cover them all."""

    def __init__(self, axes: Axes) -> None:
        width, height = np.multiply(axes.bbox.size, 72 / axes.figure.dpi).tolist()
        axes.set(xlim=(0, width), ylim=(0, height))
        axes.set_axis_off()
        self.box = Bbox.from_bounds(0, 0, width, height)
        self._axes = axes
        self._lettering = Lettering()
        self._is_taken = np.zeros((int(width) + 1, int(height) + 1), dtype=bool)
        axes.add_artist(self._lettering)

    def paint(self, shapes: Iterable[Shape], *clips: Bbox | Floats) -> None:
        """Paint shapes in order, where some boxes and at most one polygon overlap."""
        shown = [shape for shape in shapes if len(shape.path)]
        if not shown:
            return
        collection = PathCollection(
            [shape.path for shape in shown],
            facecolors=[_rgba(shape.fill, shape.opacity) for shape in shown],
            edgecolors=[_rgba(shape.stroke, shape.stroke_opacity) for shape in shown],
            linewidths=[shape.width if shape.stroke else 0 for shape in shown],
            linestyles=[_DASHES if shape.dashed else "solid" for shape in shown],
            joinstyle="round",
            capstyle="round",
        )
        self._axes.add_collection(collection, autolim=False)
        window = self.box
        for clip in clips:
            if isinstance(clip, Bbox):
                window = Bbox.intersection(window, clip) or clip
            else:
                collection.set_clip_path(compound([clip], closed=True), self._axes.transData)
        collection.set_clip_box(TransformedBbox(window, self._axes.transData))

    def stamp(
        self, places: ArrayLike, symbol: str, colour: str, radius: float, *, has_rim: bool = True, opacity: float = 1.0
    ) -> None:
        """Put a symbol at each of some places, shape (n, 2). Labels then keep clear of them."""
        middles = np.asarray(places, dtype=float).reshape(-1, 2)
        if len(middles) == 0:
            return
        name, scale = _MARKERS[symbol]
        marker = MarkerStyle(name)
        collection = PathCollection(
            [marker.get_path().transformed(marker.get_transform())],
            sizes=[(2 * radius * scale) ** 2],
            offsets=middles,
            offset_transform=self._axes.transData,
            transform=IdentityTransform(),
            facecolors=on_white(colour),
            edgecolors=WHITE if colour == BLACK else BLACK,
            linewidths=np.clip(radius / 4, 0.35, 0.9) if has_rim else 0,
            alpha=opacity if opacity < 1 else None,
        )
        self._axes.add_collection(collection, autolim=False)
        for x, y in np.unique(middles.round(), axis=0).tolist():
            self._is_taken[_squares(x, y, radius * scale, radius * scale)] = True

    def write(
        self,
        text: str,
        x: float,
        y: float,
        style: Type = BODY,
        anchor: Literal["start", "middle", "end"] = "middle",
        angle: float = 0.0,
    ) -> None:
        """Write a line in a place that was kept for it."""
        if text:
            self._lettering.lines.append(Words(text, x, y, style, anchor, angle))

    def label(self, text: str, places: Sequence[Floats] | Floats, style: Type, within: Bbox) -> bool:
        """Write a line at the first of some places that is clear of dots and other labels, and say if there was one."""
        half_width = style.width(text) / 2 + 1.5
        half_height = 0.58 * style.size
        room = inset(within, half_width, half_height, half_width, half_height)
        for x, y in places:
            squares = _squares(x, y, half_width, half_height)
            if room.x0 <= x <= room.x1 and room.y0 <= y <= room.y1 and not self._is_taken[squares].any():
                self._is_taken[squares] = True
                backing = Bbox.from_extents(x - half_width, y - half_height, x + half_width, y + half_height)
                outline = compound([corners(backing.padded(-0.5))], closed=True)
                self.paint([Shape(outline, PAPER, 0.8)])
                self.write(text, x, y, style)
                return True
        return False

    def label_beside(self, text: str, place: Floats, angle: float, style: Type, within: Bbox) -> None:
        """Label a place from as near as there is room, and as near to some direction."""
        angles = angle + np.pi / 6 * np.array([0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6])
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        half = np.array([style.width(text) / 2, style.size / 2])
        places = np.concatenate([place + directions * (half + gap) for gap in (5, 9, 14, 21, 30, 45)])
        self.label(text, places, style, within)

    def say(self, message: str, box: Bbox, style: Type) -> None:
        """Write a sentence in the middle of a box."""
        wrapped = style.wrapped(message, box.width - 8, 5)
        x, y = box.get_points().mean(axis=0)
        for row, line in enumerate(wrapped):
            self.write(line, x, y + 1.3 * style.size * ((len(wrapped) - 1) / 2 - row), style)


def _squares(x: float, y: float, half_width: float, half_height: float) -> tuple[slice, slice]:
    """Index the squares of one point that a box touches."""
    return (
        slice(max(int(x - half_width), 0), max(int(x + half_width) + 1, 0)),
        slice(max(int(y - half_height), 0), max(int(y + half_height) + 1, 0)),
    )
