"""Scenes as the browser gets them: plain JSON, with the long lists of numbers as float32 bytes.

`browser/types.js` describes the same parts from the other side. Lengths are divided by the scene's extent, and heights
are scaled to its height range, so that float32 holds trees of any size. A part that is the same as last time is the
same object, so it costs nothing to notice that it need not be sent again.
"""

from dataclasses import MISSING, fields
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from treeviz_lc._types import Floats
from treeviz_lc.io.address import MOST_TREES
from treeviz_lc.plotting.boards import Board, Framing, boards_of
from treeviz_lc.plotting.colours import band_colours
from treeviz_lc.plotting.names import naming_of, number, percent
from treeviz_lc.plotting.paths import as_vertices
from treeviz_lc.plotting.poses import opening_pose
from treeviz_lc.plotting.scene import Drawing, Featured, Layer, Probe, Scene, Sheet
from treeviz_lc.space.points import T4Points, as_sample
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.t4 import T4
from treeviz_lc.widgets.model.background.results import Fitted
from treeviz_lc.widgets.views import VIEWS
from treeviz_lc.widgets.views.compose import alerts_of, caption_of, scene_of, status_of
from treeviz_lc.widgets.views.view import Frame

Json: TypeAlias = dict[str, Any]

#: Anything further out than this many extents is drawn there. It is off every screen.
_FAR = 1e6
_TOUR_EXTENT = 3.0
_STYLE_DEFAULTS = {field.name: field.default for field in fields(Layer) if field.name != "paths"}


class _Numbers:
    """Collects arrays into one buffer, since each buffer of a message has its cost."""

    def __init__(self) -> None:
        self._arrays: list[Floats] = [np.zeros(0)]
        self._size = 0

    def add(self, *arrays: ArrayLike) -> int:
        """Append arrays, and give the place of the first."""
        start = self._size
        for array in arrays:
            self._arrays.append(np.ravel(array))
            self._size += len(self._arrays[-1])
        return start

    def to_bytes(self) -> bytes:
        return np.concatenate(self._arrays).clip(-_FAR, _FAR).astype("<f4").tobytes()


def _scaled(vertices: Floats, scene: Scene) -> Floats:
    low, high = scene.drawing.height_range
    return (vertices - (0.0, 0.0, low)) / (scene.extent, scene.extent, high - low)


def _board(board: Board) -> Json:
    parts = {"patches": [patch._asdict() for patch in board.patches], "rays": [ray._asdict() for ray in board.rays]}
    return board._asdict() | parts | {"folded": board.folded and _board(board.folded)}


def _setting(scene: Scene) -> Json:
    space = scene.points.space
    return {
        "extent": scene.extent,
        "cellAxes": space.cell_axes().tolist(),
        "cellClades": [space.clades(cell) for cell in range(space.n_cells)] if space.has_trees else None,
        "naming": scene.naming._asdict() | {"sketches": [sketch._asdict() for sketch in scene.naming.sketches]},
        "layerDefaults": {name: value for name, value in _STYLE_DEFAULTS.items() if value is not MISSING},
        "boards": [_board(board) for board in scene.boards.values()],
    }


def _titles(scene: Scene) -> Json:
    columns = {"numbers": scene.points.numbers, "names": scene.points.names}
    return {name: None if column is None else column.tolist() for name, column in columns.items()}


def suits_browser(points: Sample) -> bool:
    """Say whether the browser's own solver takes a sample."""
    return points.space.choose(t3=False, t4=True) and len(points) <= MOST_TREES


def _own_fit(frame: Frame) -> Json | None:
    """Let the browser draw its own fit, unless the view shows more of the fit than the bands that it could draw."""
    state = frame.state
    shows_bands = state.view == "density" and state.shows_density
    if not shows_bands or set(state.layers) - {"truth"} or frame.shows_tent or not suits_browser(frame.points):
        return None
    return {"isSettled": frame.is_settled, "levels": frame.results[Fitted].levels}


def _trees(scene: Scene) -> Json:
    numbers = _Numbers()
    numbers.add(scene.points.cells, as_vertices(scene.points.coords / scene.extent)[:, :2].T)
    part = {"count": len(scene.points), "data": numbers.to_bytes()}
    if not suits_browser(points := scene.points):
        return part
    # Whether trees lie on one line decides whether there is an MLE, and float32 would move them off it.
    weights = None if points.weights is None else points.weights.tolist()
    return part | {"exact": np.column_stack([points.cells, points.coords]).tolist(), "weights": weights}


def _layer(layer: Layer, scene: Scene, numbers: _Numbers) -> Json:
    style = {name: value for name, default in _STYLE_DEFAULTS.items() if (value := getattr(layer, name)) != default}
    cells, starts, vertices = layer.paths
    return style | {"count": len(cells), "at": numbers.add(cells, starts, _scaled(vertices, scene))}


def _probe(probe: Probe, scene: Scene, numbers: _Numbers) -> Json:
    surface = probe.surface
    if isinstance(surface, Sheet):
        at = numbers.add(surface.ticks / scene.extent, surface.values)
        return {"name": probe.name, "kind": "sheet", "count": len(surface.ticks), "at": at}
    at = numbers.add(surface.cell, surface.corners / scene.extent, surface.heights)
    return {"name": probe.name, "kind": "facets", "count": len(surface.cell), "at": at}


def _featured(featured: Featured, scene: Scene) -> Json:
    x, y, _ = as_vertices(featured.tree.coords / scene.extent)[0].tolist()
    place = {"cell": int(featured.tree.cells[0]), "x": x, "y": y}
    return {"title": featured.title, "place": place, "row": featured.row, "beatsSelection": featured.beats_selection}


def _picture(scene: Scene) -> Json:
    drawing = scene.drawing
    dots = drawing.dots
    low, high = drawing.height_range
    numbers = _Numbers()
    masses = None if drawing.cell_masses is None else drawing.cell_masses.round(4).tolist()
    return {
        "layers": [_layer(layer, scene, numbers) for layer in drawing.layers if len(layer.paths.cells)],
        "probes": [_probe(probe, scene, numbers) for probe in drawing.probes],
        "dots": {
            "styles": [style._asdict() for style in dots.styles],
            "stylesAt": None if dots.style_of is None else numbers.add(dots.style_of),
            "heightsAt": None if dots.heights is None else numbers.add((dots.heights - low) / (high - low)),
            "arePoles": dots.are_poles,
            "canLift": dots.can_lift,
            "omitted": dots.n_omitted,
        },
        "panes": [{"title": pane.title, "board": pane.board and _board(pane.board)} for pane in drawing.panes],
        "levels": [number(level) for level in np.round(drawing.levels, 9)],
        "colours": band_colours(len(drawing.levels) - 1) if drawing.levels else [],
        "heightRange": drawing.height_range,
        "heightName": drawing.height_name,
        "masses": masses,
        "percents": None if drawing.cell_masses is None else list(map(percent, drawing.cell_masses)),
        "cellNotes": drawing.cell_notes,
        "featured": drawing.featured and _featured(drawing.featured, scene),
        "step": drawing.step,
        "stepSeconds": drawing.step_seconds,
        "board": scene.board,
        "camera": scene.camera._asdict(),
        "selection": scene.selection,
        "data": numbers.to_bytes(),
    }


def _edition(frame: Frame) -> int:
    """Give a number that changes whenever a save would."""
    count = frame.memory.get("edition", (None, 0))[1]
    return frame.keep(
        "edition", (frame.state.revision, frame.state.dragging, frame.state.saved_settings()), lambda: count + 1
    )


def _words(frame: Frame) -> Json:
    state = frame.state
    view = VIEWS[state.view]
    tables = [table._asdict() | {"rows": [row._asdict() for row in table.rows]} for table in view.tables(frame)]
    return {
        "caption": caption_of(frame)._asdict(),
        "status": status_of(frame),
        "alerts": alerts_of(frame),
        "showsNumbers": state.shows_numbers,
        "notes": state.notes,
        "side": view.side(frame),
        "tables": tables,
        "isLocked": state.is_locked,
        "addsOnClick": view.adds_on_click(frame),
        "mapRadius": state.radius,
        "generation": state.generation,
        "edition": _edition(frame),
        "fittedRevision": frame.results[Fitted].revision,
        "ownFit": _own_fit(frame),
    }


@cache
def _tour_setting() -> Json:
    """Give the T4 on which the tour plays, whatever the user's own trees are. Its busy sheets face the viewer."""
    visited = as_sample(T4Points([[0, 1], [0, 1], [0, 4], [1, 2], [1, 6]], np.ones((5, 2))))
    naming = naming_of(T4, visited.taxa)
    boards = boards_of(T4, naming, Framing(pose=opening_pose(visited)))
    shown = {name: boards[name] for name in ("whole", "map")}
    return _setting(Scene(visited, naming, _TOUR_EXTENT, shown, "whole", Drawing()))


def encode(frame: Frame) -> dict[str, Json]:
    """Give the parts that the browser draws from."""
    scene = scene_of(frame)
    points = scene.points
    # The sample is kept with its titles, so that these ids cannot be reused.
    columns = (id(points.numbers), id(points.names))
    return {
        "setting": frame.keep("setting", (scene.boards, scene.extent, scene.naming), lambda: _setting(scene)),
        "titles": frame.keep("titles", columns, lambda: (_titles(scene), points))[0],
        "trees": frame.keep("trees", (frame.state.revision, scene.extent), lambda: _trees(scene)),
        "scene": _picture(scene) | _words(frame),
        "tour": _tour_setting(),
    }
