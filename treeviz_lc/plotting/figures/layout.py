"""Where a board goes in a box: the map from each cell's coordinates to points on the page."""

from typing import NamedTuple

import numpy as np
from matplotlib.transforms import Bbox
from scipy.spatial.transform import Rotation

from treeviz_lc._types import Bools, Floats
from treeviz_lc.plotting.boards import Board
from treeviz_lc.plotting.figures.lettering import EM
from treeviz_lc.plotting.figures.pen import corners, inset
from treeviz_lc.plotting.paths import as_vertices
from treeviz_lc.plotting.scene import Camera, Scene

#: Anything further out than this many extents is drawn there.
_FAR = 1e4
#: Left, bottom, right and top, for the labels.
_MARGINS = {
    "plane": (1.7 * EM,) * 4,
    "graph": (4 * EM, 3 * EM, 0.5 * EM, 0.5 * EM),
    "solid": (0, 0, 0, 0),
    "sheets": (1.6 * EM,) * 4,
    "grid": (0, 0, 0, 0),
    "map": (1.2 * EM, 1.2 * EM, 1.2 * EM, 1.4 * EM),
}


class Tile(NamedTuple):
    """One cell on the page. The vertex (x, y, height), in the board's units, is at ``origin + vertex @ sides``."""

    cell: int
    origin: Floats  # (2,)
    sides: Floats  # (3, 2)
    floor: Floats | None = None  # (4, 2), its outline
    nearness: Floats = np.zeros(2)  # on sheets, how far a length of 1 along each axis comes towards the viewer
    opacity: float = 1.0

    def at(self, coords: Floats) -> Floats:
        """Place coordinates of shape (m, 2) on the floor."""
        return self.origin + coords @ self.sides[:2]

    def coords_of(self, places: Floats) -> Floats:
        """Undo `at`."""
        return (places - self.origin) @ np.linalg.pinv(self.sides[:2])


class Layout(NamedTuple):
    """A board in a box. Its own point p is at ``zero + p @ projection``."""

    scene: Scene
    board: Board
    camera: Camera
    box: Bbox
    frame: Bbox  # the box without the labels' margins
    zero: Floats  # (2,)
    projection: Floats  # (3, 2)
    tiles: tuple[Tile, ...]  # far ones first
    is_strip: bool

    @property
    def reach(self) -> float:
        """The length at which the tiles end, in extents."""
        zoom = self.camera.zoom
        return {"grid": 1 / zoom, "sheets": self.board.rim / zoom, "solid": 1.0}.get(self.board.kind, np.inf)

    @property
    def overhang(self) -> float:
        """How many times as far out as their rim sheets are drawn. A zoom would fill that margin, so it closes it."""
        return max(self.board.overhang / max(self.camera.zoom, 1), 1.0)

    def holds(self, tile: Tile, places: Floats) -> Bools:
        """Say which places on the page a sheet lies under."""
        coords = tile.coords_of(places)
        return (coords > 1e-6).all(axis=-1) & (np.linalg.norm(coords, axis=-1) < self.reach)

    def place(self, tile: Tile, vertices: Floats) -> Floats:
        """Put vertices in tree-space coordinates, shape (m, 3), on the page, shape (m, 2)."""
        coords = np.minimum(vertices[:, :2] / self.scene.extent, _FAR)
        if self.board.kind == "map":
            shares = np.arctan2(coords[:, 1:], coords[:, :1]) / (np.pi / 2)
            return np.where(coords.any(axis=1, keepdims=True), tile.origin + shares * tile.sides[0], self.zero)
        if self.board.kind == "solid" and self.board.floor is None:
            coords = np.minimum(coords, 1.0)  # a leg ends there
        low, high = self.scene.drawing.height_range
        heights = np.clip((vertices[:, 2:] - low) / (high - low), 0, 3)
        return tile.at(coords) + heights * tile.sides[2]

    def shows(self, vertices: Floats, places: Floats) -> Bools:
        """Say which trees are on the board and in view."""
        is_round = self.board.kind == "sheets"
        low, high = (self.box if is_round else self.frame.padded(1)).get_points()
        lengths = np.hypot(*vertices[:, :2].T) / self.overhang if is_round else vertices[:, :2].max(axis=1)
        is_on_board = lengths <= 1.001 * self.reach * self.scene.extent
        return is_on_board & ((places >= low) & (places <= high)).all(axis=1)


def _solid_home(scene: Scene, board: Board, turn: Floats) -> Bbox:
    """Bound a turned solid, with its floors and its trees, since paper cannot be dragged to show what is cut off."""
    low, high = scene.drawing.height_range
    heights = scene.drawing.dots.heights
    tops = np.ones(len(scene.points)) if heights is None else np.clip((heights - low) / (high - low), 0, 1)
    floor = as_vertices(corners(Bbox.from_extents(*(board.floor or (0, 0, 1, 0)))), 0)
    found = []
    for patch in board.patches:
        rows, coords = scene.points.in_cell(patch.cell)
        vertices = np.concatenate([floor, [(0, 0, 1)], as_vertices(np.minimum(coords / scene.extent, 1), tops[rows])])
        found.append(vertices @ np.array([patch.u, patch.v, board.up or (0, 0, 0)]))
    places = np.concatenate(found) @ turn
    return Bbox([places.min(axis=0), places.max(axis=0)]).padded(0.12)


def _turning(board: Board, camera: Camera) -> Floats:
    """Give the matrix that takes a board's own vectors to right, up and towards the viewer."""
    if board.name == "whole":
        return Rotation.from_quat(camera.turn).as_matrix().T
    if board.kind not in ("solid", "sheets"):
        return np.eye(3)
    return Rotation.from_euler("zx", (camera.azimuth, camera.elevation - np.pi / 2)).as_matrix().T


def _viewpoint(scene: Scene, board: Board, camera: Camera, frame: Bbox) -> tuple[Floats, Floats]:
    """Give the place of the board's zero, and its projection."""
    middle = frame.get_points().mean(axis=0)
    turn = _turning(board, camera)[:, :2]
    if board.kind == "map":
        radius = min(frame.width / 2.1, frame.height / 1.81)  # a pentagon's proportions
        return middle - (0, 0.095 * radius), radius * turn
    home = Bbox.from_extents(*board.home)
    if board.kind == "solid":
        home = _solid_home(scene, board, turn)
    if board.kind == "sheets":
        radius = min(frame.width / home.width, frame.height / home.height)
        return middle - radius * home.get_points().mean(axis=0), radius * camera.zoom / board.rim * turn
    centre = home.get_points().mean(axis=0) + camera.pan
    if board.kind == "graph":
        across = camera.zoom * frame.width / home.width
        return np.array([middle[0] - across * centre[0], frame.y0]), turn * (across, 0.96 * frame.height)
    scale = camera.zoom * min(frame.width / home.width, frame.height / home.height)
    return middle - scale * centre, scale * turn


def _patch_tiles(board: Board, camera: Camera, frame: Bbox, zero: Floats, projection: Floats) -> list[Tile]:
    away = (np.sin(camera.azimuth), np.cos(camera.azimuth), 0)
    towards_viewer = _turning(board, camera)[:, 2] * np.linalg.norm(projection[:, 0])
    tiles = []
    for patch in sorted(board.patches, key=lambda one: -np.dot(np.add(one.u, one.v) if board.floor else one.u, away)):
        sides = np.array([patch.u, patch.v, board.up or (0, 0, 0)]) @ projection
        sides[1] *= board.kind != "graph"
        tile = Tile(patch.cell, zero, sides, None, (patch.u, patch.v) @ towards_viewer, patch.opacity)
        if board.floor is not None:
            reach = max(tile.coords_of(corners(frame)).max(), 0) if board.kind == "plane" else 1
            tile = tile._replace(floor=tile.at(reach * corners(Bbox.from_extents(*board.floor))))
        tiles.append(tile)
    return tiles


def _grid_tiles(board: Board, zoom: float, frame: Bbox, is_strip: bool) -> list[Tile]:
    """Arrange the tiles in as many columns as make them largest."""
    count = len(board.patches)
    home = Bbox.from_extents(*board.home)
    is_square = board.floor is not None
    gap, heading, footing = (0.4 * EM, 2.3 * EM, 1.0) if is_strip and is_square else (1.5 * EM, 2.3 * EM, 1.4 * EM)

    def room(columns: int) -> Floats:
        return np.divide(frame.size, (columns, -(-count // columns))) - (gap, heading + footing)

    def merit(columns: int) -> float:
        return float((room(columns) / home.size).min()) * (0.85 if count % columns else 1)

    columns = max(range(1, count + 1), key=merit)
    size = np.maximum(np.full(2, room(columns).min()) if is_square else room(columns), 1)
    step = np.array([min(frame.width / columns, size[0] + 2 * gap), size[1] + heading + footing])
    spare = frame.size - step * (columns, -(-count // columns))
    first = np.array([frame.x0 + (spare[0] + step[0] - size[0]) / 2, frame.y1 - spare[1] / 2 - heading - size[1]])
    scales = size / home.size
    tiles = []
    for index, patch in enumerate(board.patches):
        corner = first + step * (index % columns, -(index // columns))
        sides = np.eye(3, 2) * scales * (zoom, zoom if is_square else 1)
        tiles.append(Tile(patch.cell, corner - home.p0 * scales, sides, corners(Bbox([corner, corner + size]))))
    return tiles


def _map_tiles(scene: Scene, board: Board, zero: Floats, projection: Floats) -> list[Tile]:
    ends = (zero + np.array([ray.direction for ray in board.rays]) @ projection)[scene.points.space.cell_axes()]
    return [Tile(cell, start, np.outer((1, 0, 0), end - start)) for cell, (start, end) in enumerate(ends)]


def lay_out(scene: Scene, board: Board, camera: Camera, box: Bbox, is_strip: bool = False) -> Layout:
    """Fit a board into a box."""
    frame = inset(box, *_MARGINS[board.kind])
    zero, projection = _viewpoint(scene, board, camera, frame)
    if board.kind == "map":
        tiles = _map_tiles(scene, board, zero, projection)
    elif board.kind == "grid":
        tiles = _grid_tiles(board, camera.zoom, frame, is_strip)
    else:
        tiles = _patch_tiles(board, camera, frame, zero, projection)
    return Layout(scene, board, camera, box, frame, zero, projection, tuple(tiles), is_strip)
