"""The controls that move through a hull's story."""

from typing import Any

from treeviz_lc.widgets.model.background.engine import Work
from treeviz_lc.widgets.model.background.worker import Job
from treeviz_lc.widgets.model.settings import HULL_STAGE, SPEEDS
from treeviz_lc.widgets.model.state import NO_TEST, State
from treeviz_lc.widgets.views.hull.captions import describe, reading_seconds
from treeviz_lc.widgets.views.hull.pairs import find_pair, toggle_picking
from treeviz_lc.widgets.views.hull.story import Growth, going_to, moment_of, moments_of, neighbour
from treeviz_lc.widgets.views.view import Control, Frame, play_button, setting


def play_on(work: Work) -> Job:
    """While playing, go on to the next moment once this one has been read."""
    if not work.now.playing:
        return
    work.caught_up()
    frame = Frame(work.now, work.results)
    if (following := neighbour(frame, 1)) is None:
        work.change(playing=False)
        return
    yield reading_seconds(describe(frame)) / work.now.speed
    work.change(**going_to(work.now, following))


def _move(state: State, frame: Frame, direction: int) -> None:
    moment = neighbour(frame, direction) or moment_of(frame)
    state.change(**going_to(state, moment) if moment else {}, playing=False)


def _jump(state: State, frame: Frame, iteration: int) -> None:
    steps = frame.results[Growth].steps
    board = going_to(state, moments_of(steps, iteration)[-1]) if iteration < len(steps) else NO_TEST
    state.change(**board | {"iteration": iteration, "stage": HULL_STAGE, "beat": 0, "playing": False})


def _start(state: State, frame: Frame) -> None:
    """Answer Play at once: the moment on show has been read already."""
    if neighbour(frame, 1) is None:
        _jump(state, frame, 0)
    else:
        _move(state, frame, 1)


def _slider_look(frame: Frame) -> dict[str, Any]:
    last = max(len(frame.results[Growth].steps) - 1, 1)
    return {"max": last, "value": min(frame.state.iteration, last)}


_ORIGIN_RULES = (("exactly", "exact"), ("as the paper does (can fall short)", "paper"))
ORIGIN_RULE = setting(
    "choice",
    "origin",
    "Find the origin",
    "How far the hull reaches over the origin: exactly, or by the paper's linear programs, which can miss a part",
    lambda frame: {"options": _ORIGIN_RULES, "shown": frame.state.view in ("hull", "lifted")},
    **NO_TEST,
)

PLAYER = (
    play_button("Watch the hull grow, or pause", _start),
    Control(
        "button", "Back", "Go back one step", lambda state, frame, _: _move(state, frame, -1), icon="step-backward"
    ),
    Control("button", "Next", "Go on one step", lambda state, frame, _: _move(state, frame, 1), icon="step-forward"),
    setting(
        "choice",
        "speed",
        "Speed",
        "How quickly the story plays",
        lambda _: {"options": tuple((f"{speed:g}×", speed) for speed in SPEEDS)},
    ),
    Control("whole slider", "Iteration", "Jump to the end of an iteration", _jump, _slider_look),
    Control(
        "button",
        "Test two points",
        "Click two points of the hull, and see whether their geodesic stays inside. Press again to stop",
        toggle_picking,
        lambda frame: {"description": "Stop testing" if frame.state.pair_test == "picked" else "Test two points"},
    ),
    Control("button", "Find a pair", "Look for two points that prove that this hull is not convex", find_pair),
    # The rule lives under Options. The one example that is about it has it at hand as well.
    ORIGIN_RULE._replace(look=lambda frame: ORIGIN_RULE.look(frame) | {"shown": frame.state.example == "short-lp"}),
)
