"""Which cells the boards show, as changes to the state. T3 chooses two legs, and T4 a strip or a pose."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
from scipy.spatial.transform import Rotation

from treeviz_lc._types import Floats
from treeviz_lc.plotting import framing, poses
from treeviz_lc.plotting.boards import Board, Framing, boards_of, closed_in
from treeviz_lc.plotting.names import naming_of
from treeviz_lc.plotting.paths import landmarks
from treeviz_lc.space.base import Space
from treeviz_lc.space.metric import GeodesicPath
from treeviz_lc.space.petersen import N_ORTHANTS
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.mistakes import MistakeError
from treeviz_lc.widgets.model.settings import Settings

Changes: TypeAlias = dict[str, Any]

HOME_CAMERA: Changes = {"zoom": 1.0, "pan": [0.0, 0.0]}
UNTURNED: Changes = {"turn": [0.0, 0.0, 0.0, 1.0]}
FOLDED: Changes = {"focus": []}
#: A view reaches this much further than the longest edge that it must show.
_ROOM = 1.1


def shows_twin(state: Settings) -> bool:
    """Say whether a triangle's flat twin is on show. It takes its scale from the board, which must leave it room."""
    return state.view == "geodesic" and len(state.picks) == 3


def boards_in(state: Settings) -> dict[str, Board]:
    """Lay out the boards that a state asks for."""
    space = state.points.space
    home = framing.home_box(state.reach, state.centre)
    chosen = Framing(
        state.strip, state.tie, state.legs, home, state.tent_floor, state.pose, state.unfolded, state.focus
    )
    boards = boards_of(space, naming_of(space, state.points.taxa), chosen)
    return {
        name: board if board.kind == "plane" and shows_twin(state) else closed_in(board, state.framed, state.extent)
        for name, board in boards.items()
    }


def _listed(pose: Floats) -> list[list[float]]:
    return pose.round(4).tolist()  # short enough for a save


def posed(points: Sample) -> Changes:
    """Turn the whole board so that it shows some trees well."""
    return {"pose": _listed(poses.opening_pose(points))} | UNTURNED | FOLDED


def cells_on_show(state: Settings) -> set[int]:
    """Give the cells of the main board."""
    return {patch.cell for patch in boards_in(state)[state.board].patches}


def _reaching(state: Settings, places: Sample) -> Changes:
    """Centre the view on the origin, and let it reach some places as well as the trees that it was fitted round."""
    points = state.points
    framed = points.like(np.append(points.cells, places.cells), np.concatenate([points.coords, places.coords]))
    reach = max(state.extent, _ROOM * float(places.coords.max(initial=0.0)))
    # Between the steps of a story the whole board stays as the user holds it, so that the hull grows in place.
    camera = {} if state.board == "whole" and reach == state.reach else HOME_CAMERA
    return {"reach": reach, "centre": [0.0, 0.0], "framed": points if state.board == "whole" else framed} | camera


class Navigator(ABC):
    """The choices of one space."""

    #: The boards that can stay on show when a new sample comes. The first is the default.
    boards: tuple[str, ...]
    most_cells = N_ORTHANTS

    def first_view(self, points: Sample, board: str) -> Changes:
        """Frame a new sample."""
        view = framing.first_view(points)
        picks = framing.far_apart_pair(points, self._cells(view), framing.extent_of(view.reach, view.centre))
        board = board if board in self.boards else self.boards[0]
        return view._asdict() | posed(points) | {"picks": picks, "board": board}

    def towards_cells(self, state: Settings, cells: Sequence[int]) -> Changes:
        """Bring cells onto the main board."""
        return {} if set(cells) <= cells_on_show(state) else self._including(state, cells) | HOME_CAMERA

    def opening(self, state: Settings, cell: int) -> Changes:
        """Answer the choice of one cell, on the map or on a board."""
        return self.towards_cells(state, [cell])

    def holding(self, state: Settings, paths: Sequence[GeodesicPath]) -> Changes:
        """Show some geodesics from end to end, as straight as they can be drawn."""
        places = landmarks(paths)
        changes = self._board_for(state, framing.homes_of(places)) | _reaching(state, places)
        if changes.get("board", state.board) != "whole":
            return changes
        pose, cells = poses.unfolded(np.array(state.pose), paths)
        return changes | {"unfolded": _listed(pose), "focus": cells} | UNTURNED | HOME_CAMERA

    def showing_all(self, state: Settings, places: Sample) -> Changes:
        """Turn to a board that shows all of some trees. Under a tent, that may be only the most that can be."""
        return self._board_for(state, framing.homes_of(places)) | _reaching(state, places) | FOLDED

    def back_to_bulk(self, state: Settings) -> Changes:
        """Leave far outliers out of view again, if the view has been widened for them."""
        bulk = framing.first_view(state.points)
        if framing.first_view(state.points, whole=True) == bulk:
            return {}
        return bulk._asdict() | HOME_CAMERA

    @abstractmethod
    def turned(self, state: Settings, place: int) -> Changes:
        """Bring the next cell in at the ray with this place on the board."""

    @abstractmethod
    def towards_axis(self, state: Settings, axis: int) -> Changes:
        """Show the cells that meet at an axis."""

    @abstractmethod
    def _board_for(self, state: Settings, homes: list[set[int]]) -> Changes: ...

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

    def _board_for(self, state: Settings, homes: list[set[int]]) -> Changes:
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
    boards = ("whole", "flat", "pentagon", "book", "all", "tent")

    def turned(self, state: Settings, place: int) -> Changes:
        return self._laid_flat(state, framing.turned(state.strip, place)) | HOME_CAMERA

    def opening(self, state: Settings, cell: int) -> Changes:
        """Unfold a sheet of the whole board into the middle of the flat one. Choosing it again folds it back."""
        if state.board == "flat" and cell == framing.strip_cells(state.strip)[1]:
            return {"board": "whole"} | HOME_CAMERA
        if state.board != "whole":
            return super().opening(state, cell)
        strip = framing.busiest_strip(state.points, middle=cell)
        # The side of the sheet that is in view stays in view, so the object need not turn over.
        inner = Rotation.from_quat(state.turn).apply(state.unfolded if state.focus else state.pose)[strip[1:3], :2]
        strip = strip if np.linalg.det(inner) > 0 else strip[::-1]
        view = framing.strip_view(state.points, strip, state.extent)._asdict()
        return view | {"board": "flat", "tent_floor": "flat"} | HOME_CAMERA | FOLDED

    def towards_axis(self, state: Settings, axis: int) -> Changes:
        strip = framing.busiest_strip(state.points, spine=axis)
        return self._laid_flat(state, strip) | {"board": "book"} | HOME_CAMERA

    def _board_for(self, state: Settings, homes: list[set[int]]) -> Changes:
        if state.board == "tent":
            return self._floor_for(state, homes)
        if not any(map(cells_on_show(state).isdisjoint, homes)):
            return {}
        strip = framing.strip_holding("flat", homes, state.points, state.strip) if state.board == "flat" else None
        return {"strip": strip} if strip else {"board": "whole"}

    def _floor_for(self, state: Settings, homes: list[set[int]]) -> Changes:
        """A tent needs a flat floor, so it stands on the first of these that will do."""
        for floor in ("flat", "pentagon"):
            if strip := framing.strip_holding(floor, homes, state.points, state.strip):
                return {"tent_floor": floor, "strip": strip}
        for tie in combinations(range(N_ORTHANTS), 2):
            if not any(map(set(tie).isdisjoint, homes)):
                return {"tent_floor": "bowtie", "tie": list(tie)}
        return {"tent_floor": "pentagon", "strip": framing.busiest_strip(state.points)}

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
