"""Everything a user can change: the points, the settings, the selection and the undo history."""

import copy
import threading
from collections import deque
from typing import Any, Self

import numpy as np
import traitlets as t

from treeviz_lc._types import Floats
from treeviz_lc.estimators.base import Density
from treeviz_lc.hulls.convex import as_heights
from treeviz_lc.space.metric import Geodesic
from treeviz_lc.space.petersen import ORTHANT_OF, STRIPS
from treeviz_lc.space.points import Points, T4Points
from treeviz_lc.space.samples import as_points, join
from treeviz_lc.widgets.model import framing

VIEWS = ("density", "hull", "lifted", "geodesic", "clusters", "compare")
T3_VIEWS = ("density", "clusters", "compare")
HULL_VIEWS = ("hull", "lifted")
FIT_VIEWS = ("density", "compare", "geodesic")
LAYERS = ("mean", "regions", "creases", "existence", "truth")
#: An iteration's stages: the origin, the crossings, which of them are kept, and the new hull.
ORIGIN_STAGE, CROSSING_STAGE, KEEPING_STAGE, HULL_STAGE = range(4)
MAX_TREES, MAX_LEGS_SHOWN, MAX_CLUSTERS = 100_000, 12, 8
_UNDO_DEPTH = 200
_UNDONE = ("points", "heights", "truth", "example", "selected", "picks")
_FRAMING = ("strip", "legs", "reach", "centre", "radius")


class State(t.HasTraits):
    """Plain traitlets. Every trait tagged `saved` is part of the save format, and must keep its meaning."""

    points = t.Instance(Points)
    heights = t.Instance(np.ndarray)
    truth = t.Instance(Density, allow_none=True)
    #: `revision` counts edits. `generation` counts new samples, whose fits owe nothing to the last.
    revision, generation = t.Int(0), t.Int(0)

    example = t.Unicode("").tag(saved=True)
    seed = t.Int(0, min=0).tag(saved=True)
    view = t.Enum(VIEWS, "density").tag(saved=True)
    tool = t.Enum(("add", "move", "erase"), "add").tag(saved=True)
    layers = t.List(t.Enum(LAYERS)).tag(saved=True)
    bend = t.Bool(False).tag(saved=True)
    selected = t.Int(None, min=0, allow_none=True).tag(saved=True)

    strip = t.List(t.Int(), [0, 1, 2, 3], minlen=4, maxlen=4).tag(saved=True)
    legs = t.List(t.Int(min=0), [1, 0], minlen=2, maxlen=2).tag(saved=True)
    reach = t.Float(3.0, min=1e-120, max=1e120).tag(saved=True)
    centre = t.List(t.Float(min=-1e120, max=1e120), [0.0, 0.0], minlen=2, maxlen=2).tag(saved=True)
    radius = t.Float(0.5, min=0.0, max=1.0, help="of a tree placed on the map, as a share of reach").tag(saved=True)

    origin = t.Enum(("exact", "paper"), "exact").tag(saved=True)
    lift = t.Enum(("fit", "hand"), "fit").tag(saved=True)
    iteration = t.Int(0, min=0).tag(saved=True)
    stage = t.Int(HULL_STAGE, min=ORIGIN_STAGE, max=HULL_STAGE).tag(saved=True)
    section = t.Int(1, min=0, max=9).tag(saved=True)
    azimuth = t.Float(-0.75, min=-7.0, max=7.0).tag(saved=True)
    elevation = t.Float(0.55, min=0.0, max=1.5).tag(saved=True)
    marked = t.Int(None, allow_none=True, help="a point of the skeleton on show")

    picks = t.List(t.Int(min=0), maxlen=3).tag(saved=True)
    along = t.Float(0.35, min=0.0, max=1.0).tag(saved=True)

    n_clusters = t.Int(2, min=1, max=MAX_CLUSTERS).tag(saved=True)
    colouring = t.Enum(("em", "kmeans", "labels"), "em").tag(saved=True)
    em_steps, em_restarts = t.Int(0), t.Int(0)

    playing, dragging = t.Bool(False), t.Bool(False)
    notice = t.Unicode("")

    def __init__(self) -> None:
        super().__init__(points=T4Points([], []), heights=np.zeros(0))
        self.lock = threading.RLock()
        self._past: deque[tuple[int, dict[str, Any]]] = deque(maxlen=_UNDO_DEPTH)
        self._future: deque[tuple[int, dict[str, Any]]] = deque(maxlen=_UNDO_DEPTH)
        self._sample_id = 0

    @t.validate("strip")
    def _check_strip(self, proposal: Any) -> Any:
        strip = tuple(proposal.value)
        if strip not in STRIPS and strip[::-1] not in STRIPS:
            raise t.TraitError(f"the axes {list(strip)} do not bound three quadrants in a row")
        return proposal.value

    @property
    def is_t4(self) -> bool:
        return self.points._dimension == 2

    @property
    def bends(self) -> bool:
        """Whether the bend is both asked for and defined."""
        return self.bend and self.points._space == "T3"

    @property
    def extent(self) -> float:
        """The longest length in view."""
        return self.reach + max(map(abs, self.centre))

    @property
    def flat_cells(self) -> list[int]:
        return ORTHANT_OF[self.strip[:-1], self.strip[1:]].tolist()

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def snapshot(self) -> Self:
        """Copy the state for another thread. Values are replaced, never changed in place, so they can be shared."""
        with self.lock:
            return copy.copy(self)

    def change(self, **values: Any) -> None:
        """Set several traits at once, or none of them if one is invalid."""
        with self.lock, self.hold_trait_notifications():
            for name, value in values.items():
                setattr(self, name, value)

    def _memory(self) -> tuple[int, dict[str, Any]]:
        return self._sample_id, {name: getattr(self, name) for name in (*_UNDONE, *_FRAMING)}

    def remember(self) -> None:
        """Make the present points the next thing that undo returns to."""
        self._past.append(self._memory())
        self._future.clear()

    def _set_points(self, points: Points, **values: Any) -> None:
        view = values.pop("view", self.view)
        values["view"] = view if points._dimension == 2 or view in T3_VIEWS else "density"
        self.change(**{"points": points, "revision": self.revision + 1, "marked": None, "notice": ""} | values)

    def _travel(self, source: deque[tuple[int, dict[str, Any]]], target: deque[tuple[int, dict[str, Any]]]) -> None:
        with self.lock:
            if not source:
                return
            target.append(self._memory())
            sample_id, values = source.pop()
            if sample_id == self._sample_id:
                self._set_points(**{name: values[name] for name in _UNDONE}, dragging=False)
            else:
                self._sample_id = sample_id
                self._set_points(**values, generation=self.generation + 1, dragging=False)

    def undo(self) -> None:
        self._travel(self._past, self._future)

    def redo(self) -> None:
        self._travel(self._future, self._past)

    def replace(self, points: Points, heights: Floats | None = None, **settings: Any) -> None:
        """Take a new sample, and frame it."""
        points = as_points(points)
        if len(points) > MAX_TREES:
            raise ValueError(f"the explorer takes at most {MAX_TREES:,} trees, not {len(points):,}: thin the sample")
        if points._dimension == 1 and not 2 <= points._n_cells <= MAX_LEGS_SHOWN:
            raise ValueError(f"the explorer shows 2 to {MAX_LEGS_SHOWN} legs, not {points._n_cells}")
        lifted = np.zeros(len(points)) if heights is None else as_heights(heights, len(points))
        fresh = {"truth": None, "example": "", "selected": framing.typical_row(points), "dragging": False}
        values = fresh | {"picks": framing.telling_pair(points)} | framing.first_view(points) | settings
        with self.lock:
            memory = self._memory()
            self._set_points(points, heights=lifted, generation=self.generation + 1, **values)
            if self.generation > 1:
                self._past.append(memory)
                self._future.clear()
            self._sample_id = self.generation

    def add(self, tree: Points) -> None:
        """Append a tree and select it. It gets the mean weight, and no name or known cluster."""
        with self.lock:
            points = self.points
            if len(points) >= MAX_TREES:
                raise ValueError(f"the explorer takes at most {MAX_TREES:,} trees")
            columns: dict[str, Any] = {}
            if points.weights is not None:
                columns["weights"] = [points.weights.mean() if points.weights.any() else 1.0]
            if points.numbers is not None:
                columns["numbers"] = [points.numbers.max(initial=0) + 1]
            if points.names is not None or points.numbers is not None:
                columns["names"] = ["added"]
            if points.labels is not None:
                columns["labels"] = [""]
            self.remember()
            longer = join([points, points._like(tree._cells, tree._coords, **columns)])
            self._set_points(longer, heights=np.append(self.heights, 0.0), selected=len(points))

    def move(self, row: int, tree: Points) -> None:
        """Put one tree elsewhere. The caller calls `remember` first, once for a whole drag."""
        with self.lock:
            moved, cells, coords = copy.copy(self.points), self.points._cells.copy(), self.points._coords.copy()
            cells[row], coords[row] = tree._cells[0], tree._coords[0]
            moved._place(cells, coords)
            self._set_points(moved, selected=row)

    def erase(self, row: int) -> None:
        """Remove one tree. The caller calls `remember` first."""
        with self.lock:
            kept = np.arange(len(self.points)) != row
            selected = None if self.selected in (None, row) else int(kept[: self.selected].sum())
            picks = [pick - (pick > row) for pick in self.picks if pick != row]
            self._set_points(self.points[kept], heights=self.heights[kept], selected=selected, picks=picks)

    def set_heights(self, heights: Floats) -> None:
        """Lift the points by hand."""
        with self.lock:
            lifted = as_heights(heights, len(self.points))
            self.remember()
            self._set_points(self.points, heights=lifted, lift="hand")

    def clear(self) -> None:
        """Remove every tree, and keep the view."""
        self.replace(self.points._like([], []), playing=False, **{name: getattr(self, name) for name in _FRAMING})

    def show_view(self, view: str) -> None:
        """Switch views. EM starts playing as soon as it is on show."""
        views = VIEWS if self.is_t4 else T3_VIEWS
        if view not in views:
            raise ValueError(f"on {self.points._space} the views are {', '.join(views)}, not {view!r}")
        self.change(view=view, playing=view == "clusters", marked=None, notice="")

    def pick(self, row: int) -> None:
        """Pick a tree for the geodesic tool, or drop it. A fourth starts anew."""
        others = [pick for pick in self.picks if pick != row]
        picks = others if row in self.picks else [*(others if len(others) < 3 else []), row]
        self.change(picks=picks)
        if len(picks) == 2 and self.is_t4:
            route = [piece[2] for piece in Geodesic(self.points[picks[0]], self.points[picks[1]])._pieces]
            if not set(route) <= set(self.flat_cells):
                self.show_strip(framing.busiest_strip(self.points, route))

    def toggle(self, layer: str, on: bool) -> None:
        self.change(layers=[name for name in LAYERS if (on if name == layer else name in self.layers)])

    def zoom(self, factor: float) -> None:
        """Magnify round the origin while it is in view, since real trees crowd there, and else round the middle."""
        reach = float(np.clip(self.reach / factor, 1e-110, 1e110))
        shrink = reach / self.reach if max(map(abs, self.centre)) <= self.reach else 1.0
        self.change(reach=reach, centre=[shrink * place for place in self.centre])

    def show_cell(self, cell: int) -> None:
        """Bring an orthant into the flat view, or a leg into the opened line."""
        if not self.is_t4:
            self.change(legs=self.legs if cell in self.legs else [self.legs[1], cell])
        elif cell not in self.flat_cells:
            self.show_strip(framing.busiest_strip(self.points, [cell]))

    def show_strip(self, strip: list[int]) -> None:
        """Lay other quadrants flat, round the origin and as far out as the atlas goes."""
        self.change(strip=strip, reach=self.extent, centre=[0.0, 0.0])
