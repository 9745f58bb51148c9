"""The edits that mend a poor fit, and their opposites. They lose nothing, so locked data allows them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from treeviz_lc.io.saves.withheld import Withheld
from treeviz_lc.widgets.model.edits import withholding
from treeviz_lc.widgets.model.mistakes import MistakeError
from treeviz_lc.widgets.model.state import State


def _withheld(state: State) -> Withheld:
    """Give what is withheld now, with the newest heights."""
    document = state.document
    if document.withheld is None:
        return Withheld.nothing(document.points, document.heights)
    heights = document.withheld.heights.copy()
    heights[document.withheld.in_use] = document.heights
    return replace(document.withheld, heights=heights)


def _using(state: State, withheld: Withheld) -> State:
    if len(withheld.in_use) == 0:
        raise MistakeError("that would leave no tree to fit")
    return withholding(state, withheld)


def leave_out(state: State, rows: Sequence[int]) -> State:
    """Fit without some of the trees in use."""
    withheld = _withheld(state)
    is_left_out = withheld.is_left_out.copy()
    is_left_out[withheld.in_use[list(rows)]] = True
    return _using(state, replace(withheld, is_left_out=is_left_out)) if len(rows) else state


def bring_back(state: State) -> State:
    """Use every tree that `leave_out` took."""
    withheld = _withheld(state)
    return withholding(state, replace(withheld, is_left_out=np.zeros_like(withheld.is_left_out)))


def collapse(state: State, floor: float) -> State:
    """Set the edges up to this length to 0. A floor of 0 gives them their lengths back."""
    withheld = replace(_withheld(state), floor=floor)
    if withheld.is_unresolved.any():
        withheld = replace(withheld, is_unresolved=~withheld.collapsed.is_resolved)
    return _using(state, withheld)


def fit_resolved(state: State, *, alone: bool) -> State:
    """Set the unresolved trees aside, or use them again."""
    withheld = _withheld(state)
    return _using(state, replace(withheld, is_unresolved=~withheld.collapsed.is_resolved & alone))


def apply_again(state: State, earlier: Withheld) -> State:
    """Do to another reading of the same genes what was done to an earlier one. The trees are known by their numbers."""
    assert state.points.numbers is not None and earlier.trees.numbers is not None
    is_left_out = np.isin(state.points.numbers, earlier.trees.numbers[earlier.is_left_out])
    withheld = replace(_withheld(state), is_left_out=is_left_out, floor=earlier.floor)
    return _using(state, replace(withheld, is_unresolved=~withheld.collapsed.is_resolved & earlier.is_unresolved.any()))
