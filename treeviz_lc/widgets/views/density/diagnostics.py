"""How doubts about a fit are shown, and the buttons that answer them. Nothing about an earlier edit is shown."""

from typing import Any

import numpy as np

from treeviz_lc.estimators.model import DensityModel
from treeviz_lc.inference.check import FitCheck
from treeviz_lc.inference.outliers import Suspects
from treeviz_lc.inference.remedies import Remedy
from treeviz_lc.plotting.charts import Row, Table
from treeviz_lc.plotting.colours import GREY, ORANGE
from treeviz_lc.plotting.names import counted, number, tree_title
from treeviz_lc.plotting.paths import marks_at
from treeviz_lc.plotting.scene import Dots, DotStyle, Layer
from treeviz_lc.widgets.model import remedies
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.tasks.checking import Checked, Remedied, Screened
from treeviz_lc.widgets.model.tasks.choose_k import Scored
from treeviz_lc.widgets.views.view import Caption, Control, Frame

_MOST_LISTED = 20


def suspects_in(frame: Frame) -> Suspects:
    """Give the suspects among the trees as they are now, or none if they have not been looked for yet."""
    screened = frame.results[Screened]
    return screened.suspects if screened.revision == frame.state.revision else Suspects()


def _check_of(frame: Frame, model: DensityModel | None) -> FitCheck | None:
    checked = frame.results[Checked]
    return checked.result if checked.model is model and checked.edit == frame.state.edit else None


def _remedy_in(frame: Frame) -> Remedy | None:
    remedied = frame.results[Remedied]
    return remedied.remedy if remedied.edit == frame.state.edit else None


def _chose_one_cluster(frame: Frame) -> bool:
    scored = frame.results[Scored]
    return scored.edit == frame.state.edit and scored.is_final and scored.choice.count == 1


def failure_caption(frame: Frame, model: DensityModel | None) -> Caption | None:
    """Say why the model on show fails its check, if it does."""
    result = _check_of(frame, model)
    if result is None or result.passed:
        return None
    remedy = _remedy_in(frame) if frame.state.view == "density" else None
    # Until the search has ended, the check's own guess stands in. It may name a mixture, which Choose K can rule out.
    is_guessing = remedy is None and not (frame.state.view == "density" and _chose_one_cluster(frame))
    reason = result.reason if is_guessing else result.symptom
    for in_full, in_letters in zip(frame.points.topologies(), frame.naming.topologies, strict=True):
        reason = reason.replace(in_full, in_letters)
    return Caption(f"Check failed: {reason}. {remedy.in_words() if remedy else ''}".strip(), is_warning=True)


def check_rows(frame: Frame, model: DensityModel | None) -> list[Row]:
    """Give a line to stand over the numbers, if they are not to be trusted."""
    result = _check_of(frame, model)
    if result is None or result.passed:
        return []
    return [Row((f"Check failed: p = {number(result.p_value, 2)}",), is_warning=True)]


def check_status(frame: Frame, model: DensityModel | None) -> list[str]:
    """Give a few words for the status line, once the check has ended."""
    result = _check_of(frame, model)
    if result is None:
        return []
    if not result.has_enough_trees:
        return ["too few trees to check"]
    return ["check passed" if result.passed else "check failed"]


def with_outliers(frame: Frame, dots: Dots) -> Dots:
    """Give the outliers a style of their own. Its legend counts them, since they are often out of view."""
    rows = suspects_in(frame).outliers
    if not rows:
        return dots
    style_of = np.isin(np.arange(len(frame.points)), rows).astype(np.int64)
    style = DotStyle(ORANGE, "triangle", counted(len(rows), "outlier"))
    return dots._replace(styles=(DotStyle(), style), style_of=style_of)


def outlier_tables(frame: Frame) -> list[Table]:
    """List the outliers, the longest first."""
    radii = frame.points.radii
    longest = sorted(suspects_in(frame).outliers, key=lambda row: -radii[row])[:_MOST_LISTED]
    rows = tuple(Row((tree_title(frame.points, row), number(radii[row])), tree=row) for row in longest)
    tip = "Trees far from the rest, which widen the fit everywhere. The length is the distance from the origin."
    return [Table(("Outliers", "length"), rows, tip)] if rows else []


def withheld_layers(frame: Frame) -> list[Layer]:
    """Draw the trees that are not in use, faintly."""
    withheld = frame.state.withheld
    if withheld is None or len(withheld.trees) == len(frame.points):
        return []
    trees = withheld.trees[withheld.is_left_out | withheld.is_unresolved]
    return [Layer("mark", marks_at(trees), GREY, opacity=0.4, size=0.7, symbol="cross", on="both", label="left out")]


def _n_left_out(state: State) -> int:
    return 0 if state.withheld is None else int(state.withheld.is_left_out.sum())


def _floor_in_force(state: State) -> float:
    return 0.0 if state.withheld is None else state.withheld.floor


def _fits_resolved_alone(state: State) -> bool:
    return state.withheld is not None and bool(state.withheld.is_unresolved.any())


def withheld_status(state: State) -> list[str]:
    """Say what the remedies have done to the sample."""
    if state.withheld is None:
        return []
    n_unused = len(state.withheld.trees) - len(state.points)
    parts = [f"{n_unused:,} left out"] if n_unused else []
    return parts + ([f"edges ≤ {number(state.withheld.floor, 2)} collapsed"] if state.withheld.floor else [])


def suspects_hint(frame: Frame) -> str:
    """Point to the suspects, where no failed check has named them."""
    suspects = suspects_in(frame)
    found = [counted(len(suspects.outliers), "far tree")] if suspects.outliers else []
    found += [f"{counted(suspects.n_at_floor, 'tree')} with near-zero edges"] if suspects.n_at_floor else []
    return f"{' and '.join(found)} may distort the fit." if found else ""


def _offer(count: int, words: str) -> dict[str, Any]:
    return {"shown": True, "description": words} if count else {"shown": False}


def _outliers_look(frame: Frame) -> dict[str, Any]:
    count = len(suspects_in(frame).outliers)
    return _offer(count, f"Leave out {counted(count, 'outlier')}")


def _selection_look(frame: Frame) -> dict[str, Any]:
    count = len(frame.state.selection)
    return _offer(count if count < len(frame.points) else 0, f"Leave out {count:,} selected")


def _bring_back_look(frame: Frame) -> dict[str, Any]:
    count = _n_left_out(frame.state)
    return _offer(count, f"Bring back {counted(count, 'tree')}")


def _collapse_look(frame: Frame) -> dict[str, Any]:
    return {"shown": (suspects_in(frame).floor or 0) > _floor_in_force(frame.state)}


def _collapse(state: State, frame: Frame, _: None) -> None:
    if floor := suspects_in(frame).floor:
        remedies.collapse(state, floor)


def _resolved_look(frame: Frame) -> dict[str, Any]:
    is_resolved = frame.points.is_resolved
    is_on = _fits_resolved_alone(frame.state)
    return {"value": is_on, "shown": is_on or bool(is_resolved.any() and not is_resolved.all())}


def _apply_remedy(state: State, frame: Frame, _: None) -> None:
    if (remedy := _remedy_in(frame)) is None:
        return
    remedies.leave_out(state, remedy.outliers)
    if remedy.floor:
        remedies.collapse(state, remedy.floor)
    if remedy.is_resolved_only:
        remedies.fit_resolved(state, alone=True)
    state.change(bend=state.bend or remedy.bends)


#: Each is on show only while it applies.
REMEDY_CONTROLS = (
    Control(
        "button",
        "Apply the remedy",
        "Make the changes that the sentence over the board names. Each has a control that takes it back",
        _apply_remedy,
        lambda frame: {"shown": (_remedy_in(frame) or Remedy()).exists},
    ),
    Control(
        "button",
        "Leave out outliers",
        "Fit again without the far trees that are marked in orange. You can bring them back",
        lambda state, frame, _: remedies.leave_out(state, suspects_in(frame).outliers),
        _outliers_look,
    ),
    Control(
        "button",
        "Bring back",
        "Fit again with the trees that you left out",
        lambda state, *_: remedies.bring_back(state),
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
        lambda state, *_: remedies.collapse(state, 0.0),
        lambda frame: {"shown": _floor_in_force(frame.state) > 0},
    ),
    Control(
        "toggle",
        "Resolved trees only",
        "Fit only the trees that have a topology, with no inner edge of length 0",
        lambda state, _, is_on: remedies.fit_resolved(state, alone=is_on),
        _resolved_look,
    ),
    Control(
        "button",
        "Leave out selected",
        "Fit again without the selected trees. You can bring them back",
        lambda state, *_: remedies.leave_out(state, state.selection),
        _selection_look,
        is_detail=True,
    ),
)
