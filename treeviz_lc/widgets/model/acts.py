"""What the browser's messages do to the state. They speak of rows, cells and lengths, and never of pixels."""

from typing import Any

import numpy as np

from treeviz_lc.io.address import read_address
from treeviz_lc.plotting.boards import BOARD_NAMES
from treeviz_lc.space import checks
from treeviz_lc.space.points import as_sample
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.mistakes import MistakeError, checking_input
from treeviz_lc.widgets.model.navigation import boards_in, navigator_of, posed
from treeviz_lc.widgets.model.state import State

#: These name trees by their rows, so they must have been meant for the trees that are there now.
ABOUT_TREES = ("add", "move", "lift", "erase", "select")


def trees_at(state: State, places: list[dict[str, Any]]) -> Sample:
    """Turn the browser's places into trees."""
    with checking_input():
        lengths = checks.as_lengths([(place["x"], place["y"]) for place in places], 2)
    return state.points.like([place["cell"] for place in places], lengths[:, : state.points.space.dimension])


def check_current(state: State, message: dict[str, Any]) -> None:
    """Refuse an act on trees that were replaced while it was on its way."""
    if (message["generation"], message["count"]) != (state.generation, len(state.points)):
        state.change(dragging=False)
        raise MistakeError("the trees were changed from elsewhere just before that")


def apply_act(state: State, message: dict[str, Any]) -> None:
    """Do what a message asks, as `browser/types.js` lists them."""
    navigator = navigator_of(state.points.space)
    match message["type"]:
        case "add":
            state.add(trees_at(state, message["places"]))
        case "move":
            state.move(message["rows"], trees_at(state, message["places"]), dragging=message["isDragging"])
        case "lift":
            heights = state.heights.copy()
            heights[message["rows"]] = message["height"]
            state.set_heights(heights, dragging=True)
        case "release":
            state.change(dragging=False)
        case "erase":
            state.erase(message["rows"])
        case "select":
            state.select(message["rows"])
        case "undo":
            state.undo()
        case "redo":
            state.redo()
        case "board" if message["name"] in boards_in(state).keys() & BOARD_NAMES:  # the map is never the main board
            state.show_board(message["name"])
        case "camera":
            camera = message["camera"]
            state.change(**camera | {"azimuth": float((camera["azimuth"] + np.pi) % (2 * np.pi) - np.pi)})
        case "turn":
            state.change(**navigator.turned(state, message["place"]))
        case "cell":
            state.show_cells([message["cell"]])
        case "open":
            state.change(**navigator.opening(state, message["cell"]))
        case "home":
            state.change(framed=state.points, **posed(state.points))
        case "numbers":
            state.change(shows_numbers=message["isShown"])
        case "tour":
            with checking_input():
                points, _ = read_address(message["address"])
            state.replace(as_sample(points), view="density", board="whole", playing=False)
        case "axis":
            state.change(**navigator.towards_axis(state, message["axis"]))
