"""Everything a user can change: the points, the settings, the selection and the undo history."""

import copy
import threading
from collections import deque
from typing import Any, NamedTuple, Self

import numpy as np
import traitlets as t
from numpy.typing import ArrayLike

from treeviz_lc._types import Floats
from treeviz_lc.estimators.model import DensityModel
from treeviz_lc.hulls.convex import as_heights
from treeviz_lc.space.metric import GeodesicPath
from treeviz_lc.space.petersen import ORTHANT_OF, STRIPS
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.samples import join
from treeviz_lc.space.t4 import T4
from treeviz_lc.widgets.model import framing
from treeviz_lc.widgets.model.mistakes import MistakeError, checking_input

VIEWS = ("density", "hull", "lifted", "geodesic", "clusters", "compare")
T3_VIEWS = ("density", "clusters", "compare")
HULL_VIEWS = ("hull", "lifted")
FIT_VIEWS = ("density", "compare", "geodesic")
LAYERS = ("mean", "regions", "creases", "existence", "truth")
#: An iteration's stages: the origin, the crossings, which of them are kept, and the new hull.
ORIGIN_STAGE, CROSSING_STAGE, KEEPING_STAGE, HULL_STAGE = range(4)
MAX_TREES = 100_000
MAX_LEGS_SHOWN = 12
MAX_CLUSTERS = 8
_UNDO_DEPTH = 200
#: What any edit may change, and so what undoing it restores.
_EDITED = ("points", "heights", "selected", "picks")
_FRAMING = ("strip", "legs", "reach", "centre", "radius")


class _Memory(NamedTuple):
    """One step of undo or redo."""

    values: dict[str, Any]  # the traits to restore
    is_other_sample: bool


def _views_of(points: Sample) -> tuple[str, ...]:
    return points.space.choose(t3=T3_VIEWS, t4=VIEWS)


def _checked_heights(heights: ArrayLike, n_points: int) -> Floats:
    with checking_input():
        return as_heights(heights, n_points)


class State(t.HasTraits):
    """Plain traitlets. Every trait tagged `saved` is part of the save format, and must keep its meaning."""

    points = t.Instance(Sample)
    heights = t.Instance(np.ndarray)
    truth: "t.Instance[DensityModel | None]" = t.Instance(DensityModel, allow_none=True)  # type: ignore[call-overload]
    #: `revision` counts edits. `generation` counts new samples, whose fits owe nothing to the last.
    revision = t.Int(0)
    generation = t.Int(0)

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
    em_steps = t.Int(0)
    em_restarts = t.Int(0)

    playing = t.Bool(False)
    dragging = t.Bool(False)
    notice = t.Unicode("")
    failure = t.Unicode("", help="a bug met outside the engine; it stays on show until the next edit or view")

    def __init__(self) -> None:
        super().__init__(points=Sample.of(T4, [], []), heights=np.zeros(0))
        self.lock = threading.RLock()
        self._past: deque[_Memory] = deque(maxlen=_UNDO_DEPTH)
        self._future: deque[_Memory] = deque(maxlen=_UNDO_DEPTH)

    @t.validate("strip")
    def _check_strip(self, proposal: Any) -> Any:
        strip = tuple(proposal.value)
        if strip not in STRIPS and strip[::-1] not in STRIPS:
            raise t.TraitError(f"the axes {list(strip)} do not bound three quadrants in a row")
        return proposal.value

    @property
    def is_t4(self) -> bool:
        return self.points.space == T4

    @property
    def bends(self) -> bool:
        """Whether the bend is both asked for and defined."""
        return self.bend and self.points.space.can_bend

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

    def _values(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names}

    def saved_settings(self) -> dict[str, Any]:
        """Give every trait that is part of the save format, in alphabetical order."""
        return self._values(*sorted(self.trait_names(saved=True)))

    def _push(self, memory: _Memory) -> None:
        self._past.append(memory)
        self._future.clear()

    def remember(self, *settings: str) -> None:
        """Make the present points the next thing that undo returns to, with any settings that the edit changes."""
        self._push(_Memory(self._values(*_EDITED, *settings), is_other_sample=False))

    def _set_points(self, points: Sample, **values: Any) -> None:
        view = values.pop("view", self.view)
        values["view"] = view if view in _views_of(points) else "density"
        cleared = {"marked": None, "notice": "", "failure": ""}
        self.change(points=points, revision=self.revision + 1, **cleared | values)

    def _travel(self, source: deque[_Memory], target: deque[_Memory]) -> None:
        with self.lock:
            if not source:
                return
            values, is_other_sample = source.pop()
            target.append(_Memory(self._values(*values), is_other_sample))
            if is_other_sample:
                values = values | {"generation": self.generation + 1, "playing": values["view"] == "clusters"}
            self._set_points(**values, dragging=False)

    def undo(self) -> None:
        self._travel(self._past, self._future)

    def redo(self) -> None:
        self._travel(self._future, self._past)

    def replace(self, points: Sample, heights: ArrayLike | None = None, **settings: Any) -> None:
        """Take a new sample, and frame it. Undo returns to the old one with every setting as it was left."""
        if len(points) > MAX_TREES:
            raise MistakeError(f"the explorer takes at most {MAX_TREES:,} trees, not {len(points):,}: thin the sample")
        if points.space != T4 and not 2 <= points.space.n_cells <= MAX_LEGS_SHOWN:
            raise MistakeError(f"the explorer shows 2 to {MAX_LEGS_SHOWN} legs, not {points.space.n_cells}")
        lifted = np.zeros(len(points)) if heights is None else _checked_heights(heights, len(points))
        fresh = {"truth": None, "example": "", "selected": framing.typical_row(points), "dragging": False}
        values = fresh | {"picks": framing.telling_pair(points)} | framing.first_view(points) | settings
        with self.lock:
            is_first = self.generation == 0
            before = self._values(*_EDITED, "truth") | self.saved_settings()
            self._set_points(points, heights=lifted, generation=self.generation + 1, **values)
            if not is_first:
                self._push(_Memory(before, is_other_sample=True))

    def add(self, tree: Sample) -> None:
        """Append a tree and select it. It gets the mean weight, and `join` gives it the empty label."""
        with self.lock:
            points = self.points
            if len(points) >= MAX_TREES:
                raise MistakeError(f"the explorer takes at most {MAX_TREES:,} trees")
            columns: dict[str, Any] = {}
            if points.weights is not None:
                columns["weights"] = [points.weights.mean() if points.weights.any() else 1.0]
            if points.numbers is not None:
                columns["numbers"] = [points.numbers.max(initial=0) + 1]
            if points.names is not None:
                columns["names"] = ["added"]
            longer = join([points, points.like(tree.cells, tree.coords, **columns)])
            self.remember()
            self._set_points(longer, heights=np.append(self.heights, 0.0), selected=len(points))

    def move(self, row: int, tree: Sample) -> None:
        """Put one tree elsewhere. The caller calls `remember` first, once for a whole drag."""
        with self.lock:
            self._set_points(self.points.moved([row], tree.cells, tree.coords), selected=row)

    def erase(self, row: int) -> None:
        """Remove one tree. The caller calls `remember` first."""
        with self.lock:
            kept = np.arange(len(self.points)) != row
            selected = None if self.selected in (None, row) else int(kept[: self.selected].sum())
            picks = [pick - (pick > row) for pick in self.picks if pick != row]
            self._set_points(self.points[kept], heights=self.heights[kept], selected=selected, picks=picks)

    def set_heights(self, heights: ArrayLike) -> None:
        """Lift the points by hand."""
        with self.lock:
            lifted = _checked_heights(heights, len(self.points))
            self.remember("lift")
            self._set_points(self.points, heights=lifted, lift="hand")

    def clear(self) -> None:
        """Remove every tree, and keep the view."""
        self.replace(self.points.like([], []), playing=False, **self._values(*_FRAMING))

    def show_view(self, view: str) -> None:
        """Switch views. EM starts playing as soon as it is on show."""
        views = _views_of(self.points)
        if view not in views:
            raise MistakeError(f"on {self.points.space.name} the views are {', '.join(views)}, not {view!r}")
        self.change(view=view, playing=view == "clusters", marked=None, notice="", failure="")

    def pick(self, row: int) -> None:
        """Pick a tree for the geodesic tool, or drop it. A fourth starts anew."""
        others = [pick for pick in self.picks if pick != row]
        picks = others if row in self.picks else [*(others if len(others) < 3 else []), row]
        self.change(picks=picks)
        if len(picks) == 2 and self.is_t4:
            route = [piece.cell for piece in GeodesicPath(self.points[picks[0]], self.points[picks[1]]).pieces]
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
