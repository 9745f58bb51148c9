"""Which cells the boards show, as changes to the state. T3 chooses two legs, and T4 a strip of three orthants."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np

from treeviz_lc.plotting import framing
from treeviz_lc.plotting.boards import Board, Framing, boards_of, closed_in
from treeviz_lc.plotting.names import naming_of
from treeviz_lc.space.base import Space
from treeviz_lc.space.petersen import N_ORTHANTS
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.mistakes import MistakeError
from treeviz_lc.widgets.model.settings import Settings

Changes: TypeAlias = dict[str, Any]

HOME_CAMERA: Changes = {"zoom": 1.0, "pan": [0.0, 0.0]}
#: A view reaches this much further than the longest edge that it must show.
_ROOM = 1.1


def shows_twin(state: Settings) -> bool:
    """Say whether a triangle's flat twin is on show. It takes its scale from the board, which must leave it room."""
    return state.view == "geodesic" and len(state.picks) == 3


def boards_in(state: Settings) -> dict[str, Board]:
    """Lay out the boards that a state asks for."""
    space = state.points.space
    home = framing.home_box(state.reach, state.centre)
    chosen = Framing(state.strip, state.tie, state.legs, home, state.tent_floor)
    boards = boards_of(space, naming_of(space, state.points.taxa), chosen)
    slanted = boards.keys() & {"pentagon", "bowtie"}  # the flat board's first view is part of the state
    if shows_twin(state):
        return boards
    return boards | {name: closed_in(boards[name], state.framed, state.extent) for name in slanted}


def cells_on_show(state: Settings) -> set[int]:
    """Give the cells of the main board."""
    return {patch.cell for patch in boards_in(state)[state.board].patches}


def _reaching(state: Settings, places: Sample) -> Changes:
    """Centre the view on the origin, and let it reach some places as well as the trees that it was fitted round."""
    points = state.points
    framed = points.like(np.append(points.cells, places.cells), np.concatenate([points.coords, places.coords]))
    reach = max(state.extent, _ROOM * float(places.coords.max(initial=0.0)))
    return {"reach": reach, "centre": [0.0, 0.0], "framed": framed} | HOME_CAMERA


class Navigator(ABC):
    """The choices of one space."""

    #: The boards that can stay on show when a new sample comes. The first is the default.
    boards: tuple[str, ...]
    most_cells = N_ORTHANTS

    def first_view(self, points: Sample, board: str) -> Changes:
        """Frame a new sample."""
        view = framing.first_view(points)
        picks = framing.far_apart_pair(points, self._cells(view), framing.extent_of(view.reach, view.centre))
        return view._asdict() | {"picks": picks, "board": board if board in self.boards else self.boards[0]}

    def towards_cells(self, state: Settings, cells: Sequence[int]) -> Changes:
        """Bring cells onto the main board."""
        return {} if set(cells) <= cells_on_show(state) else self._including(state, cells) | HOME_CAMERA

    def holding(self, state: Settings, places: Sample) -> Changes:
        """Turn to a board that shows the `landmarks` of some geodesics, as straight as they can be drawn."""
        return self._board_for(state, framing.homes_of(places), is_overview=False) | _reaching(state, places)

    def showing_all(self, state: Settings, places: Sample) -> Changes:
        """Turn to a board that shows all of some trees. Under a tent, that may be only the most that can be."""
        return self._board_for(state, framing.homes_of(places), is_overview=True) | _reaching(state, places)

    def back_to_bulk(self, state: Settings) -> Changes:
        """Leave far outliers out of view again, if the view has been widened for them."""
        bulk = framing.first_view(state.points)
        if framing.first_view(state.points, whole=True) == bulk:
            return {}
        return bulk._asdict() | {"board": "flat" if state.board == "bowtie" else state.board} | HOME_CAMERA

    def board_under_tent(self, state: Settings) -> str:
        """Name the board to come back to from the tent."""
        return state.tent_floor if state.tent_floor in self.boards else self.boards[0]

    @abstractmethod
    def turned(self, state: Settings, place: int) -> Changes:
        """Bring the next cell in at the ray with this place on the board."""

    @abstractmethod
    def towards_axis(self, state: Settings, axis: int) -> Changes:
        """Show the cells that meet at an axis."""

    @abstractmethod
    def _board_for(self, state: Settings, homes: list[set[int]], *, is_overview: bool) -> Changes: ...

    @abstractmethod
    def _cells(self, view: framing.FirstView) -> list[int]: ...

    @abstractmethod
    def _including(self, state: Settings, cells: Sequence[int]) -> Changes: ...


class _LegNavigator(Navigator):
    boards = ("line", "tripod", "all", "tent")
    most_cells = 12

    def turned(self, state: Settings, place: int) -> Changes:
        count = state.points.space.n_cells
        legs = list(state.legs)
        following = ((legs[place] + step) % count for step in range(1, count + 1))
        legs[place] = next(leg for leg in following if leg != legs[1 - place])
        return {"legs": legs}

    def towards_axis(self, state: Settings, axis: int) -> Changes:
        return self.towards_cells(state, [axis])

    def _board_for(self, state: Settings, homes: list[set[int]], *, is_overview: bool) -> Changes:
        legs = [min(cells) for cells in homes if len(cells) == 1]
        if state.board != "line" or set(legs) <= set(state.legs):
            return {}
        if len(legs) <= 2:
            return self._including(state, legs)
        return {"board": "tent" if state.view == "lifted" else "tripod"}

    def _cells(self, view: framing.FirstView) -> list[int]:
        return view.legs

    def _including(self, state: Settings, cells: Sequence[int]) -> Changes:
        wanted = list(dict.fromkeys([*cells, *state.legs[::-1]]))[:2]
        return {"legs": framing.aligned(wanted, state.legs)}


class _StripNavigator(Navigator):
    boards = ("flat", "pentagon", "book", "all", "tent")

    def turned(self, state: Settings, place: int) -> Changes:
        return self._laid_flat(state, framing.turned(state.strip, place)) | HOME_CAMERA

    def towards_axis(self, state: Settings, axis: int) -> Changes:
        strip = framing.busiest_strip(state.points, spine=axis)
        return self._laid_flat(state, strip) | {"board": "book"} | HOME_CAMERA

    def _board_for(self, state: Settings, homes: list[set[int]], *, is_overview: bool) -> Changes:
        is_raised = state.board == "tent"

        def on(board: str, **cells: list[int]) -> Changes:
            return {"tent_floor" if is_raised else "board": board, **cells}

        boards = ["flat", "pentagon"] if is_raised else ["flat", "book", "pentagon"]
        may_stay = state.board == "book" or (is_overview and state.board == "pentagon")
        if may_stay and not any(map(cells_on_show(state).isdisjoint, homes)):
            return {}
        for board in boards:
            if strip := framing.strip_holding(board, homes, state.points, state.strip):
                return on(board, strip=strip)
        for tie in combinations(range(N_ORTHANTS), 2):
            if not any(map(set(tie).isdisjoint, homes)):
                return on("bowtie", tie=list(tie))
        return on("pentagon", strip=framing.busiest_strip(state.points)) if is_raised else {"board": "all"}

    def _cells(self, view: framing.FirstView) -> list[int]:
        return framing.strip_cells(view.strip)

    def _including(self, state: Settings, cells: Sequence[int]) -> Changes:
        strip = framing.aligned(framing.busiest_strip(state.points, cells), state.strip)
        if state.board == "book" and cells[0] not in framing.strip_cells(strip)[:2]:
            strip = strip[::-1]  # the book's spine is the second axis
        return self._laid_flat(state, strip) | {"board": "flat" if state.board == "bowtie" else state.board}

    def _laid_flat(self, state: Settings, strip: list[int]) -> Changes:
        """Other quadrants are shown round the origin, and as far out as the other boards go."""
        return {"strip": strip, "reach": state.extent, "centre": [0.0, 0.0]}


def navigator_of(space: Space) -> Navigator:
    """Give the navigator of a space, or refuse a space that cannot be shown."""
    navigator = space.choose(t3=_LegNavigator, t4=_StripNavigator)()
    if not 2 <= space.n_cells <= navigator.most_cells:
        raise MistakeError(f"the explorer shows 2 to {navigator.most_cells} legs, not {space.n_cells}")
    return navigator
