"""The edits that mend a poor fit, and their opposites. They lose nothing, so locked data allows them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from treeviz_lc.io.saves.withheld import Withheld
from treeviz_lc.widgets.model.mistakes import MistakeError
from treeviz_lc.widgets.model.state import State


def _withheld(state: State) -> Withheld:
    """Give what is withheld now, with the newest heights."""
    if state.withheld is None:
        return Withheld.nothing(state.points, state.heights)
    heights = state.withheld.heights.copy()
    heights[state.withheld.in_use] = state.heights
    return replace(state.withheld, heights=heights)


def _use(state: State, withheld: Withheld) -> None:
    if len(withheld.in_use) == 0:
        raise MistakeError("that would leave no tree to fit")
    state.withhold(withheld)


def leave_out(state: State, rows: Sequence[int]) -> None:
    """Fit without some of the trees in use."""
    withheld = _withheld(state)
    is_left_out = withheld.is_left_out.copy()
    is_left_out[withheld.in_use[list(rows)]] = True
    if len(rows):
        _use(state, replace(withheld, is_left_out=is_left_out))


def bring_back(state: State) -> None:
    """Use every tree that `leave_out` took."""
    withheld = _withheld(state)
    state.withhold(replace(withheld, is_left_out=np.zeros_like(withheld.is_left_out)))


def collapse(state: State, floor: float) -> None:
    """Set the edges up to this length to 0. A floor of 0 gives them their lengths back."""
    withheld = replace(_withheld(state), floor=floor)
    if withheld.is_unresolved.any():
        withheld = replace(withheld, is_unresolved=~withheld.collapsed.is_resolved)
    _use(state, withheld)


def fit_resolved(state: State, *, alone: bool) -> None:
    """Set the unresolved trees aside, or use them again."""
    withheld = _withheld(state)
    _use(state, replace(withheld, is_unresolved=~withheld.collapsed.is_resolved & alone))
