"""Drawing a scene on any of its boards."""

from collections.abc import Sequence

import numpy as np
from matplotlib.transforms import Bbox

from treeviz_lc.plotting.colours import MUTED
from treeviz_lc.plotting.figures import rulers
from treeviz_lc.plotting.figures.dots import paint_dots, paint_marks
from treeviz_lc.plotting.figures.layers import face_shapes, layers_on, shapes_of
from treeviz_lc.plotting.figures.layout import Layout, Tile, lay_out
from treeviz_lc.plotting.figures.lettering import SMALL
from treeviz_lc.plotting.figures.pen import Pen, Shape, lines
from treeviz_lc.plotting.figures.sheets import label_sheets, paint_sheets
from treeviz_lc.plotting.scene import Layer, Scene

#: On the map, how opaque the edge of a topology is that the main board does not show.
OFF_BOARD = 0.25


def _shapes(layers: Sequence[Layer], layout: Layout, tiles: Sequence[Tile]) -> list[Shape]:
    return [shape for layer in layers for shape in shapes_of(layer, layout, tiles)]


def _paint_plane(pen: Pen, layout: Layout, layers: Sequence[Layer]) -> None:
    floors = [shape for tile in layout.tiles for shape in rulers.floor_shapes(layout, tile)]
    pen.paint([*floors, *_shapes(layers, layout, layout.tiles)], layout.frame)
    pen.paint(rulers.ray_shapes(layout))


def _paint_graph(pen: Pen, layout: Layout, layers: Sequence[Layer]) -> None:
    rulers.paint_height_scale(pen, layout)
    _paint_plane(pen, layout, layers)


def _paint_grid(pen: Pen, layout: Layout, layers: Sequence[Layer]) -> None:
    for tile in layout.tiles:
        assert tile.floor is not None
        upright = Bbox(tile.floor[[0, 2]]).padded(0.5)
        shapes = [*rulers.floor_shapes(layout, tile), *_shapes(layers, layout, [tile]), rulers.tile_axes(layout, tile)]
        pen.paint(shapes, upright, layout.frame)


def _paint_solid(pen: Pen, layout: Layout, layers: Sequence[Layer]) -> None:
    floor_height = layout.scene.drawing.height_range[0]
    lying = [layer for layer in layers if layer.paths.vertices[:, 2].max() <= floor_height]
    standing = [layer for layer in layers if layer.paths.vertices[:, 2].max() > floor_height]
    shapes = [shape for tile in layout.tiles for shape in rulers.floor_shapes(layout, tile)]
    shapes += [rulers.tile_axes(layout, tile) for tile in layout.tiles]
    shapes += _shapes(lying, layout, layout.tiles)
    shapes += face_shapes(layers, layout)
    shapes += [shape for tile in layout.tiles for shape in _shapes(standing, layout, [tile])]
    pen.paint(shapes, layout.frame)


def _paint_map(pen: Pen, layout: Layout, layers: Sequence[Layer]) -> None:
    scene = layout.scene
    size = min(layout.projection[0, 0] / 100, 0.9)
    edges = [(tile.origin, tile.origin + tile.sides[0]) for tile in layout.tiles]
    shown = {patch.cell for patch in scene.boards[scene.board].patches if patch.opacity == 1}
    masses = np.zeros(len(edges)) if scene.drawing.cell_masses is None else scene.drawing.cell_masses
    shapes = [
        lines([edge], MUTED, 0.8 + 13 * size * np.sqrt(mass), 0.9 if cell in shown else OFF_BOARD)
        for cell, (edge, mass) in enumerate(zip(edges, masses, strict=True))
    ]
    pen.paint([*shapes, *_shapes(layers, layout, layout.tiles)])


def _label_map(pen: Pen, layout: Layout) -> None:
    for ray in layout.board.rays:
        x, y, _ = ray.direction
        # Three edges meet at a corner. Outside the pentagon there is none, and beside a spoke there is a gap.
        turn = 0.0 if np.hypot(x, y) > 0.9 else 1.25 * (-1 if x < -0.01 else 1) * (1 if y > 0 else -1)
        place = layout.zero + np.array(ray.direction) @ layout.projection
        pen.label_beside(ray.label, place, np.arctan2(y, x) + turn, SMALL._replace(is_bold=True), layout.box)


_PAINTERS = {
    "plane": _paint_plane,
    "graph": _paint_graph,
    "solid": _paint_solid,
    "sheets": paint_sheets,
    "grid": _paint_grid,
    "map": _paint_map,
}


def paint_board(pen: Pen, box: Bbox, scene: Scene, board_name: str, pane: int = 0, *, is_strip: bool = False) -> int:
    """Draw one of a scene's panes on one of its boards, filling a box. Gives how many trees are out of view.

    The scene's camera zooms its main board; the others only turn with it. A pane that has a board of its own is drawn
    on that, with no sample. On a strip, a grid's tiles are small, with short labels.
    """
    diagram = scene.drawing.panes[pane].board
    board = diagram or scene.boards[board_name]
    is_main = board_name == scene.board and diagram is None and not is_strip
    camera = scene.camera if is_main else scene.camera._replace(zoom=1.0, pan=(0.0, 0.0))
    layout = lay_out(scene, board, camera, box, is_strip)
    layers = layers_on(scene, board, pane)
    _PAINTERS[board.kind](pen, layout, layers)
    n_hidden = paint_dots(pen, layout) if diagram is None else 0
    if lines_over_dots := [layer for layer in layers if layer.is_over_dots]:
        pen.paint(_shapes(lines_over_dots, layout, layout.tiles), layout.frame)
    paint_marks(pen, layout, layers, is_diagram=diagram is not None)
    if board.kind == "map":
        _label_map(pen, layout)
    elif board.kind == "sheets":
        label_sheets(pen, layout, layers)
    elif diagram is None:
        rulers.paint_labels(pen, layout, has_masses=pane == 0)
    return n_hidden
