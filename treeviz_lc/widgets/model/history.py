"""Undo and redo. A step is the state before a gesture, so no gesture has to say what it changed."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from treeviz_lc.widgets.model.settings import ViewSettings, are_same, rules_of
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.viewpoint import Viewpoint

_DEPTH = 200
_FIELDS = frozenset({"framed", *rules_of(Viewpoint)})


class _Step(NamedTuple):
    """A state to go back to. Of its viewpoint, only some fields and some of the views' records come back."""

    state: State
    fields: frozenset[str]
    records: frozenset[type[ViewSettings]]


def _records_in(*states: State) -> set[type[ViewSettings]]:
    return {kind for state in states for kind in state.viewpoint.of_views}


def _step(before: State, after: State) -> _Step:
    """Note what a gesture did to the viewpoint, beside what it did to the document."""
    fields = {name for name in _FIELDS if not are_same(getattr(before.viewpoint, name), getattr(after.viewpoint, name))}
    if before.document.generation != after.document.generation:
        fields |= _FIELDS - {"shows_numbers"}  # the numbers stay as the user leaves them
    if before.points is not after.points:
        fields |= {"selection", "picks"}  # rows that were chosen since may not exist
    records = {kind for kind in _records_in(before, after) if before[kind] != after[kind]}
    return _Step(before, frozenset(fields), frozenset(records))


def _returned_to(step: _Step, now: State, follow: Callable[[State], State]) -> State:
    then = step.state
    is_other_sample = then.document.generation != now.document.generation
    state = State(then.document, now.viewpoint, first_seed=now.first_seed)
    state = state.with_viewpoint(**{name: getattr(then.viewpoint, name) for name in step.fields})
    for kind in _records_in(then, now):
        if is_other_sample or kind.is_about_trees or kind in step.records:
            state = state.with_record(then[kind])
    # A view that has been opened since took no part in the step, so it has yet to follow it.
    return state if state.viewpoint.view == then.viewpoint.view else follow(state)


class History:
    """The documents before and after the present one."""

    def __init__(self, follow: Callable[[State], State]) -> None:
        self._follow = follow
        self._past: deque[_Step] = deque(maxlen=_DEPTH)
        self._future: deque[_Step] = deque(maxlen=_DEPTH)

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def record(self, before: State, after: State) -> None:
        """Add a step."""
        self._past.append(_step(before, after))
        self._future.clear()

    def extend(self, after: State) -> None:
        """Let the last step reach further, as each move of a drag does."""
        self._past[-1] = _step(self._past[-1].state, after)

    def undo(self, now: State) -> State:
        return self._travel(now, self._past, self._future)

    def redo(self, now: State) -> State:
        return self._travel(now, self._future, self._past)

    def _travel(self, now: State, source: deque[_Step], target: deque[_Step]) -> State:
        if not source:
            return now
        step = source.pop()
        target.append(step._replace(state=now))
        return _returned_to(step, now, self._follow)
