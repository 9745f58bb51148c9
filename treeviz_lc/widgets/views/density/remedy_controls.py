"""The buttons that answer doubts about a fit, and those that take the answers back."""

from typing import Any

from treeviz_lc.inference.remedies import Remedy
from treeviz_lc.plotting.names import counted
from treeviz_lc.widgets.model import remedies
from treeviz_lc.widgets.model.background.findings import Frame
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.tasks.checking import REMEDY
from treeviz_lc.widgets.views.diagnostics import suspects_in
from treeviz_lc.widgets.views.view import Control


def _floor_in_force(state: State) -> float:
    return 0.0 if state.document.withheld is None else state.document.withheld.floor


def _fits_resolved_alone(state: State) -> bool:
    return state.document.withheld is not None and bool(state.document.withheld.is_unresolved.any())


def _offer(count: int, words: str) -> dict[str, Any]:
    return {"shown": True, "description": words} if count else {"shown": False}


def _outliers_look(frame: Frame) -> dict[str, Any]:
    count = len(suspects_in(frame).outliers)
    return _offer(count, f"Leave out {counted(count, 'outlier')}")


def _selection_look(frame: Frame) -> dict[str, Any]:
    count = len(frame.viewpoint.selection)
    return _offer(count if count < len(frame.points) else 0, f"Leave out {count:,} selected")


def _bring_back_look(frame: Frame) -> dict[str, Any]:
    count = frame.document.n_left_out
    return _offer(count, f"Bring back {counted(count, 'tree')}")


def _collapse_look(frame: Frame) -> dict[str, Any]:
    return {"shown": (suspects_in(frame).floor or 0) > _floor_in_force(frame.state)}


def _collapse(frame: Frame, _: None) -> State:
    floor = suspects_in(frame).floor
    return remedies.collapse(frame.state, floor) if floor else frame.state


def _resolved_look(frame: Frame) -> dict[str, Any]:
    is_resolved = frame.points.is_resolved
    is_on = _fits_resolved_alone(frame.state)
    return {"value": is_on, "shown": is_on or bool(is_resolved.any() and not is_resolved.all())}


def _apply_remedy(frame: Frame, _: None) -> State:
    if (remedy := frame.final(REMEDY)) is None:
        return frame.state
    state = remedies.leave_out(frame.state, remedy.outliers)
    if remedy.floor:
        state = remedies.collapse(state, remedy.floor)
    if remedy.is_resolved_only:
        state = remedies.fit_resolved(state, alone=True)
    return state.with_document(bend=state.document.bend or remedy.bends)


#: Each is on show only while it applies.
REMEDY_CONTROLS = (
    Control(
        "button",
        "Apply the remedy",
        "Make the changes that the sentence over the board names. Undo takes them back",
        _apply_remedy,
        lambda frame: {"shown": (frame.final(REMEDY) or Remedy()).exists},
    ),
    Control(
        "button",
        "Leave out outliers",
        "Fit again without the far trees that are marked in orange. You can bring them back",
        lambda frame, _: remedies.leave_out(frame.state, suspects_in(frame).outliers),
        _outliers_look,
    ),
    Control(
        "button",
        "Bring back",
        "Fit again with the trees that you left out",
        lambda frame, _: remedies.bring_back(frame.state),
        _bring_back_look,
    ),
    Control(
        "button",
        "Collapse near-zero edges",
        "These edges are as short as a tree-inference program allows, so they stand for 0. Make them 0",
        _collapse,
        _collapse_look,
    ),
    Control(
        "button",
        "Restore edges",
        "Give the collapsed edges their lengths back",
        lambda frame, _: remedies.collapse(frame.state, 0.0),
        lambda frame: {"shown": _floor_in_force(frame.state) > 0},
    ),
    Control(
        "toggle",
        "Resolved trees only",
        "Fit only the trees that have a topology, with no inner edge of length 0",
        lambda frame, is_on: remedies.fit_resolved(frame.state, alone=is_on),
        _resolved_look,
    ),
    Control(
        "button",
        "Leave out selected",
        "Fit again without the selected trees. You can bring them back",
        lambda frame, _: remedies.leave_out(frame.state, frame.viewpoint.selection),
        _selection_look,
        is_detail=True,
    ),
)
