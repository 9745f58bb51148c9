"""One moment to draw: a state, the results that go with it, and geometry that several panels share."""

from collections.abc import Callable
from functools import cached_property
from itertools import combinations
from typing import Any, TypeVar

import numpy as np

from treeviz_lc._types import Ints
from treeviz_lc.hulls.skeleton_step import Skeleton
from treeviz_lc.space.metric import GeodesicPath
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.shapes import clade_label, short_names
from treeviz_lc.widgets.model.results import Clustering, Results
from treeviz_lc.widgets.model.state import HULL_STAGE, HULL_VIEWS, State

_T = TypeVar("_T")
#: More dots than this would slow the page and show nothing new.
MOST_DOTS = 2000


class Frame:
    """`memory` is kept from frame to frame, so that geometry is worked out again only when its source changes."""

    def __init__(self, state: State, results: Results, memory: dict[str, tuple[Any, Any]]) -> None:
        self.state, self.points, self._memory = state, state.points, memory
        self.results = results if results.generation == state.generation else Results(is_ready=results.is_ready)

    def keep(self, name: str, sources: Any, make: Callable[[], _T]) -> _T:
        """Return what `make` gave last time, if the sources are the same."""
        if name not in self._memory or self._memory[name][0] != sources:
            self._memory[name] = sources, make()
        kept: _T = self._memory[name][1]
        return kept

    def steady(self, name: str, value: float) -> float:
        """Return a value, except during a drag, when the one from before it is returned."""
        if not self.state.dragging or name not in self._memory:
            self._memory[name] = None, value
        return float(self._memory[name][1])

    def clade(self, clade: str) -> str:
        return self.keep(f"clade {clade}", self.points.taxa, lambda: clade_label(clade, self.points.taxa))

    @property
    def topologies(self) -> list[str]:
        """Each cell's name, short enough for a label."""
        points = self.points
        return self.keep(
            "topologies",
            (points.space, points.taxa),
            lambda: [name.rstrip(";") for name in points.topologies(short_names(points.taxa))],
        )

    @cached_property
    def dot_rows(self) -> Ints:
        """The trees that get a dot."""
        n = len(self.points)
        return np.arange(n) if n <= MOST_DOTS else np.linspace(0, n - 1, MOST_DOTS).astype(np.int64)

    @cached_property
    def dots(self) -> Sample:
        return self.points if len(self.points) <= MOST_DOTS else self.points[self.dot_rows]

    @property
    def selected(self) -> Sample | None:
        return None if self.state.selected is None else self.points[self.state.selected]

    @property
    def clustering(self) -> Clustering | None:
        return self.results.clustering if self.state.view == "clusters" else None

    @property
    def step(self) -> Skeleton | None:
        """The skeleton being built, or just finished."""
        steps = self.results.skeletons if self.state.view in HULL_VIEWS else ()
        return steps[min(self.state.iteration, len(steps) - 1)] if steps else None

    @property
    def step_before(self) -> Skeleton | None:
        return self.results.skeletons[self.step.index - 1] if self.step and self.step.index else None

    @property
    def stage(self) -> int:
        return self.state.stage if self.step and 0 < self.step.index == self.state.iteration else HULL_STAGE

    @property
    def marked(self) -> int | None:
        """The row of the skeleton point whose making is on show."""
        row, step = self.state.marked, self.step
        return row if step and row is not None and row < len(step.points) and step.makers[row] else None

    @cached_property
    def picked_paths(self) -> list[GeodesicPath]:
        """The geodesics between the picked trees: none, one, or a triangle's three."""
        picks = self.state.picks if self.state.view == "geodesic" else []
        return [GeodesicPath(self.points[first], self.points[second]) for first, second in combinations(picks, 2)]
