"""A board's own lines and words: its floors, axes, ticks and the names of its cells."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.transforms import Bbox

from treeviz_lc._types import Floats
from treeviz_lc.plotting.boards import Ray
from treeviz_lc.plotting.charts import round_values
from treeviz_lc.plotting.colours import INK
from treeviz_lc.plotting.figures.layout import Layout, Tile
from treeviz_lc.plotting.figures.lettering import BOLD, EM, FAINT, SMALL, TINY
from treeviz_lc.plotting.figures.pen import Pen, Shape, compound, corners, half_size, lines
from treeviz_lc.plotting.names import number, percent
from treeviz_lc.space.clades import LETTERS

#: The least distance between ticks, in points.
_TICK_GAP = 4 * EM


class _Stretch(NamedTuple):
    """The part of a ray that is in view, from length `near` to length `far`, in extents."""

    ray: Ray
    start: Floats
    step: Floats
    near: float
    far: float

    def at(self, length: float) -> Floats:
        return self.start + length * self.step


def _stretches(layout: Layout) -> Iterator[_Stretch]:
    for ray in layout.board.rays:
        start = layout.zero
        step = np.array(ray.direction) @ layout.projection
        crossings = np.sort((layout.frame.padded(1e-3).get_points() - start) / np.where(step, step, 1e-9), axis=0)
        near = max(crossings[0].max(), 0)
        far = min(crossings[1].min(), 1 if layout.board.kind == "solid" else np.inf)
        if far > near:
            yield _Stretch(ray, start, step, near, far)


def _ticks(layout: Layout, near: float, far: float) -> Floats:
    """Give the round lengths between two others, in extents. All the rays of a board have one spacing."""
    extent = layout.scene.extent
    scale = (
        np.abs(layout.tiles[0].sides[0]).max() if layout.board.kind == "grid" else np.hypot(*layout.projection[:2, 0])
    )
    spacing = round_values(0, 4 * _TICK_GAP * extent / scale, 4)[1] / extent
    return spacing * np.arange(max(np.ceil(near / spacing), 1), np.floor(far / spacing + 1e-9) + 1)


def floor_shapes(layout: Layout, tile: Tile) -> Iterator[Shape]:
    """Draw one cell's floor, ruled at the ticks."""
    if tile.floor is None:
        return
    outline = compound([tile.floor], closed=True)
    is_solid = layout.board.kind == "solid"
    yield Shape(outline, INK, 0.075, INK if is_solid else "", 0.7, 0.25)
    if layout.board.floor is None or layout.board.kind == "grid":
        return
    seen = np.maximum(tile.coords_of(tile.floor if is_solid else corners(layout.frame)), 0)
    (left, bottom), (right, top) = seen.min(axis=0), seen.max(axis=0)
    rules = [[(x, bottom), (x, top)] for x in _ticks(layout, left, right)]
    rules += [[(left, y), (right, y)] for y in _ticks(layout, bottom, top)]
    yield lines((tile.at(np.array(rule)) for rule in rules), INK, 0.6, 0.08)


def tile_axes(layout: Layout, tile: Tile) -> Shape:
    """Draw the axes that bound one cell of a grid or a solid."""
    ends = np.array([(1, 0), (0, 0), (0, 1)])[: 2 if layout.board.floor is None else 3]
    return lines([tile.at(layout.reach * ends)], INK, 0.9, 0.65)


def ray_shapes(layout: Layout) -> Iterator[Shape]:
    """Draw the axes of a plane or a graph, with their ticks."""
    for stretch in _stretches(layout):
        across = 2.2 * stretch.step[::-1] * (1, -1) / np.hypot(*stretch.step)
        ticks = [(stretch.at(tick) - across, stretch.at(tick) + across) for tick in _ticks(layout, *stretch[3:])]
        yield lines([(stretch.at(stretch.near), stretch.at(stretch.far)), *ticks], INK, 0.9, 0.75)


def paint_height_scale(pen: Pen, layout: Layout) -> None:
    """Rule a graph at round heights, and number them."""
    if not layout.scene.drawing.height_name:
        return
    frame = layout.frame
    low, high = layout.scene.drawing.height_range
    heights = round_values(low, high, frame.height / (3 * EM))
    ys = frame.y0 + (heights - low) / (high - low) * layout.projection[1, 1]
    pen.paint([lines(([(frame.x0, y), (frame.x1, y)] for y in ys), INK, 0.6, 0.12)])
    for height, y in zip(heights, ys, strict=True):
        pen.write(number(height, 6), frame.x0 - 0.4 * EM, y, FAINT, "end")
    pen.write(layout.scene.drawing.height_name, layout.box.x0 + 0.6 * EM, frame.intervaly.mean(), FAINT, angle=90)


def _name_in_margin(pen: Pen, layout: Layout, stretch: _Stretch) -> None:
    """Name an axis where it leaves the frame, with its taxa in full if there is room."""
    frame = layout.frame
    x, y = stretch.at(stretch.far)
    is_graph = layout.board.kind == "graph"
    is_upright = not is_graph and np.abs(frame.intervalx - x).min() < 0.5
    low, high = frame.intervaly if is_upright else frame.intervalx
    taxa = layout.scene.naming.taxa
    in_full = " + ".join(taxa[LETTERS.index(letter)] for letter in stretch.ray.clade) if taxa else ""
    name_width = BOLD.width(stretch.ray.label)
    if name_width + FAINT.width(in_full) > (high - low) * (0.95 if layout.board.name == "flat" else 0.45):
        in_full = ""
    half = (name_width + (FAINT.width(in_full) + 0.5 * EM if in_full else 0)) / 2
    along = np.clip(y if is_upright else x, low + half, high - half)
    if is_upright:
        side = 1 if x > frame.x0 + 1 else -1
        pen.write(stretch.ray.label, x + side * 0.9 * EM, along + side * half, BOLD, "start", -90 * side)
        pen.write(in_full, x + side * 0.9 * EM, along - side * half, FAINT, "end", -90 * side)
    else:
        y += (-2.3 if is_graph else 0.9 if y > frame.y0 + 1 else -0.9) * EM
        pen.write(stretch.ray.label, along - half, y, BOLD, "start")
        pen.write(in_full, along + half, y, FAINT, "end")


def _label_rays(pen: Pen, layout: Layout) -> None:
    stretches = list(_stretches(layout))
    is_solid = layout.board.kind == "solid"
    is_graph = layout.board.kind == "graph"
    for stretch in stretches:
        if is_solid:
            angle = np.arctan2(stretch.step[1], stretch.step[0])
            pen.label_beside(stretch.ray.label, stretch.at(stretch.far), angle, BOLD, layout.box)
        else:
            _name_in_margin(pen, layout, stretch)
    if is_solid:  # the far rays are hidden, so only the nearest is numbered
        stretches = sorted(stretches, key=lambda stretch: stretch.step[1])[:1]
    for stretch in stretches:
        # Under a level axis, and left of an upright one.
        aside = stretch.step[::-1] * (1, -1) / np.hypot(*stretch.step)
        aside *= -1 if aside[1] + 0.01 * aside[0] > 0 else 1
        for tick in _ticks(layout, stretch.near, stretch.far):
            text = number(tick * layout.scene.extent, 6)
            gap = np.abs(aside) @ (FAINT.width(text) / 2, FAINT.size / 2) + 0.55 * EM
            pen.label(text, [stretch.at(tick) + gap * aside], FAINT, layout.box if is_graph else layout.frame)
    if is_graph and layout.frame.containsx(layout.zero[0]):
        pen.label("0", [layout.zero - (0, FAINT.size / 2 + 0.55 * EM)], FAINT, layout.box)


def _cell_words(layout: Layout, cell: int, has_masses: bool) -> list[str]:
    """Give a cell's probability and its note, if it has them."""
    drawing = layout.scene.drawing
    share = percent(drawing.cell_masses[cell]) if has_masses and drawing.cell_masses is not None else ""
    return [text for text in (share, *drawing.cell_notes[cell : cell + 1]) if text]


def _deepest_places(tile: Tile, frame: Bbox, half: Floats) -> Floats:
    """List the places at which a label of some half-size is inside a quadrant, those furthest from its axes first."""
    xs, ys = np.linspace(frame.p0 + half + 3, frame.p1 - half - 3, 13).T
    places = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
    depths = np.min([tile.coords_of(places + corner) for corner in corners(Bbox([-half, half]))], axis=0)
    depths = depths.clip(0).prod(axis=1)
    return places[np.argsort(-depths)[: np.count_nonzero(depths)]]


def _name_quadrants(pen: Pen, layout: Layout, has_masses: bool) -> None:
    """Sketch each quadrant's topology, as far inside it as there is room."""
    frame = layout.frame
    for tile in layout.tiles:
        words = "  ".join(_cell_words(layout, tile.cell, has_masses))
        sketch = layout.scene.naming.sketches[tile.cell]
        pen.sketch(sketch, _deepest_places(tile, frame, half_size(sketch, words)), frame, words)
    if layout.board.name == "flat":
        text = "no quadrant lies here"
        gap = Tile(-1, layout.zero, layout.projection * (1, -1))
        pen.label(text, _deepest_places(gap, frame, np.array([FAINT.width(text) / 2, EM])), FAINT, frame)


def _label_tile(pen: Pen, layout: Layout, tile: Tile, has_masses: bool) -> None:
    assert tile.floor is not None
    (left, bottom), _, (right, top), _ = tile.floor
    middle = (left + right) / 2
    naming = layout.scene.naming
    if naming.sketches:
        pen.sketch(naming.sketches[tile.cell], [np.array([middle, top + 1.15 * EM])], layout.box)
    else:
        pen.write(naming.topologies[tile.cell], middle, top + 0.65 * EM, SMALL)
    for row, text in enumerate(_cell_words(layout, tile.cell, has_masses)):
        style = TINY._replace(colour=INK, is_bold=row == 0)
        text = text if style.width(text) < right - left else text[:3]  # a note starts with its case, such as "(b)"
        pen.write(text, right - style.width(text) / 2 - 2, top - (0.6 + row) * EM, style)  # over any dot
    if layout.is_strip and layout.board.floor is not None:
        return
    edges = naming.edges[tile.cell]
    pen.write(edges[0], middle, bottom - 0.75 * EM, TINY)
    reach = number(layout.scene.extent / layout.camera.zoom)
    if TINY.width(edges[0]) + 2 * TINY.width(reach) < right - left:
        pen.write("0", left, bottom - 0.75 * EM, TINY, "start")
        pen.write(reach, right, bottom - 0.75 * EM, TINY, "end")
    pen.write("".join(edges[1:]), left - 0.75 * EM, (bottom + top) / 2, TINY, angle=90)


def paint_labels(pen: Pen, layout: Layout, *, has_masses: bool) -> None:
    """Name the axes and the cells. `has_masses` says whether the cells' probabilities belong to this pane."""
    if layout.board.kind == "grid":
        for tile in layout.tiles:
            _label_tile(pen, layout, tile, has_masses)
        return
    _label_rays(pen, layout)
    if layout.board.kind == "plane" and layout.board.floor is not None:
        _name_quadrants(pen, layout, has_masses)
