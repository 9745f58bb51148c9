"""The edits that a user can make, and their undo history."""

import copy
import threading
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from treeviz_lc._types import Floats
from treeviz_lc.hulls.convex import as_heights
from treeviz_lc.io.saves.withheld import Withheld
from treeviz_lc.space.operations import join
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.t4 import T4
from treeviz_lc.widgets.model.mistakes import MistakeError, checking_input
from treeviz_lc.widgets.model.navigation import FOLDED, HOME_CAMERA, navigator_of
from treeviz_lc.widgets.model.settings import LAYERS, Settings

#: The changes that put the hull's story back on show, in place of a marked point or a test of two points.
NO_TEST: dict[str, Any] = {"marked": None, "pair_test": "", "pair": [], "notice": ""}
MAX_TREES = 100_000
_UNDO_DEPTH = 200
#: What any edit may change, and so what undoing it restores.
_EDITED = ("points", "heights", "withheld", "selection", "picks")
_FRAMING = ("board", "strip", "legs", "reach", "centre", "pose", "turn")
_LOCKED = "these trees came from a file, so they stay as they are until you press Unlock"


class _Memory(NamedTuple):
    """One step of undo or redo."""

    values: dict[str, Any]  # the traits to restore
    is_other_sample: bool


def _checked_heights(heights: ArrayLike, n_points: int) -> Floats:
    with checking_input():
        return as_heights(heights, n_points)


class State(Settings):
    """The settings, with the edits that can be made to them and a history of those edits."""

    def __init__(self) -> None:
        super().__init__(points=Sample.of(T4, [], []), framed=Sample.of(T4, [], []), heights=np.zeros(0))
        self.lock = threading.RLock()
        self._past: deque[_Memory] = deque(maxlen=_UNDO_DEPTH)
        self._future: deque[_Memory] = deque(maxlen=_UNDO_DEPTH)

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
        cleared = NO_TEST | {"failure": ""}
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
        navigator = navigator_of(points.space)
        lifted = np.zeros(len(points)) if heights is None else _checked_heights(heights, len(points))
        is_data = points.numbers is not None  # only a reader gives numbers
        fresh: dict[str, Any] = {"truth": None, "example": "", "selection": [], "notes": [], "tie": []}
        fresh |= {"source": "a file" if is_data else "", "is_locked": is_data, "dragging": False, "withheld": None}
        fresh |= {"scan": None, "branches": [], "taxa": {}, "outgroup": []}
        with self.lock:
            values = fresh | HOME_CAMERA | navigator.first_view(points, self.board) | settings
            if values["source"] not in ("", self.source):  # those who open a file have come for the numbers
                values.setdefault("shows_numbers", True)
            is_first = self.generation == 0
            before = self._values(*_EDITED, "truth", "framed", "scan") | self.saved_settings()
            del before["shows_numbers"]  # they stay as the user leaves them
            self._set_points(points, framed=points, heights=lifted, generation=self.generation + 1, **values)
            if not is_first:
                self._push(_Memory(before, is_other_sample=True))

    def check_unlocked(self) -> None:
        """Refuse to invent or alter data."""
        if self.is_locked:
            raise MistakeError(_LOCKED)

    def add(self, tree: Sample) -> None:
        """Append a tree and select it. It gets the mean weight, and `join` gives it the empty label."""
        with self.lock:
            self.check_unlocked()
            points = self.points
            if len(points) >= MAX_TREES:
                raise MistakeError(f"the explorer takes at most {MAX_TREES:,} trees")
            columns: dict[str, Any] = {}
            if points.weights is not None:
                columns["weights"] = [points.weights.mean() if points.weights.any() else 1.0]
            if points.numbers is not None:
                columns["numbers"] = [points.numbers.max(initial=0) + 1]
            if points.names is not None or points.numbers is not None:
                columns["names"] = ["added"]
            longer = join([points, points.like(tree.cells, tree.coords, **columns)])
            withheld = self.withheld and self.withheld.with_added(longer[-1])
            self.remember()
            self._set_points(longer, heights=np.append(self.heights, 0.0), selection=[len(points)], withheld=withheld)

    def move(self, rows: Sequence[int], trees: Sample, *, dragging: bool = False) -> None:
        """Put some trees elsewhere. All the moves of one drag are one step of undo."""
        with self.lock:
            self.check_unlocked()
            if not self.dragging:
                self.remember()
            withheld = self.withheld and self.withheld.with_moved(np.asarray(rows), trees)
            self._set_points(self.points.moved(rows, trees.cells, trees.coords), dragging=dragging, withheld=withheld)

    def erase(self, rows: Sequence[int]) -> None:
        """Remove some trees."""
        with self.lock:
            kept = ~np.isin(np.arange(len(self.points)), rows)
            new_rows = (np.cumsum(kept) - 1).tolist()
            self.remember()
            self._set_points(
                self.points[kept],
                heights=self.heights[kept],
                withheld=self.withheld and self.withheld.without(np.flatnonzero(~kept)),
                selection=[new_rows[row] for row in self.selection if kept[row]],
                picks=[new_rows[row] for row in self.picks if kept[row]],
            )

    def withhold(self, withheld: Withheld) -> None:
        """Change which trees are in use, and which edges are collapsed."""
        with self.lock:
            rows = withheld.in_use
            is_needed = len(rows) < len(withheld.trees) or withheld.floor > 0
            self.remember()
            self._set_points(
                withheld.collapsed[rows],
                heights=withheld.heights[rows],
                withheld=withheld if is_needed else None,
                selection=[],
                picks=[],
            )

    def set_heights(self, heights: ArrayLike, *, dragging: bool = False) -> None:
        """Lift the points by hand."""
        with self.lock:
            lifted = _checked_heights(heights, len(self.points))
            if not self.dragging:
                self.remember("lift")
            self._set_points(self.points, heights=lifted, lift="hand", dragging=dragging)

    def clear(self) -> None:
        """Remove every tree, and keep the view."""
        self.replace(self.points.like([], []), playing=False, **self._values(*_FRAMING))

    def select(self, rows: ArrayLike) -> None:
        """Select trees by their rows, or by a mask."""
        chosen = np.atleast_1d(sorted(rows) if isinstance(rows, set) else rows)
        n = len(self.points)
        if chosen.dtype == bool and chosen.shape == (n,):
            chosen = np.flatnonzero(chosen)
        if chosen.size and (chosen.ndim != 1 or chosen.dtype.kind not in "iu" or chosen.min() < 0 or chosen.max() >= n):
            raise MistakeError(f"a selection is a mask of {n} trees, or their rows from 0 to {n - 1}; not {rows!r}")
        self.change(selection=np.unique(chosen).tolist(), marked=None, notice="")

    def toggle(self, layer: str, on: bool) -> None:
        self.change(layers=[name for name in LAYERS if (on if name == layer else name in self.layers)])

    def show_board(self, board: str) -> None:
        """Change the main board. The tent stands on the last of the flat board and the pentagon that was shown."""
        floor = board if board in ("flat", "pentagon") else self.tent_floor
        self.change(board=board, tent_floor=floor, framed=self.points, **HOME_CAMERA | FOLDED)
        if self.selected is not None:
            self.show_cells([int(self.points.cells[self.selected])])

    def show_cells(self, cells: Sequence[int]) -> None:
        """Bring cells onto the main board, unless they are on it."""
        self.change(**navigator_of(self.points.space).towards_cells(self, cells))
