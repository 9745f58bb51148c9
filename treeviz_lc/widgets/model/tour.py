"""The trees of the first-minute tour. Its steps and words are in `browser/panels/tour.js`."""

from collections.abc import Collection

from treeviz_lc.io.saves.exploration import Exploration
from treeviz_lc.space.points import T4Points, as_sample
from treeviz_lc.widgets.model.saves import capture, restore
from treeviz_lc.widgets.model.state import State

#: Each sample, and its board. The first tree is the one to drag.
_SAMPLES = {
    "one": (T4Points([[0, 1]], [[1.4, 1.2]]), "flat"),
    "fan": (T4Points([[0, 1], [0, 1], [1, 2], [1, 2]], [[0.9, 1.3], [2.2, 0.7], [2.0, 0.8], [0.9, 1.9]]), "pentagon"),
}


class Tour:
    """Holds the user's own exploration while the tour's trees are on show."""

    def __init__(self) -> None:
        self._put_aside: Exploration | None = None
        self._generation = -1

    def users_own(self, state: State) -> Exploration:
        """Give what the user was working on, whether or not the tour is running."""
        is_touring = state.generation == self._generation
        return self._put_aside if self._put_aside is not None and is_touring else capture(state)

    def go(self, state: State, name: str, view_names: Collection[str]) -> None:
        """Show one of the tour's samples; or "end" it and bring the user's back; or "drop" it."""
        own = self.users_own(state)
        if name in _SAMPLES:
            points, board = _SAMPLES[name]
            framing = {"board": board, "strip": [0, 1, 2, 3], "reach": 2.8, "centre": [0.0, 0.0]}
            state.replace(as_sample(points), None, view="density", layers=[], playing=False, **framing)
            state.change(framed=state.points[:0])  # leaves room all round the origin
            self._put_aside = own
            self._generation = state.generation
        elif name == "end" and own is self._put_aside:
            restore(state, own, view_names)
