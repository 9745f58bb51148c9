"""The one place where an explorer's state changes. Whatever must hold after every gesture is done here."""

import threading
from collections.abc import Callable
from typing import TypeAlias

from treeviz_lc.widgets.model.background.findings import Frame, Results
from treeviz_lc.widgets.model.history import History
from treeviz_lc.widgets.model.state import State

#: Gives the next state, from the state and the results that the user sees. It changes nothing else.
Gesture: TypeAlias = Callable[[Frame], State]


class Store:
    """Holds the present state, the history, and the results so far.

    The views have two says. After an edit of the trees, `carry_over` may put into the new document what a result needs
    of the frame before. After that or an undo, `follow` may adjust the viewpoint.
    """

    def __init__(
        self, state: State, carry_over: Callable[[Frame, State], State], follow: Callable[[State], State]
    ) -> None:
        self.state = state
        self.results = Results()
        self.history = History(follow)
        self.lock = threading.RLock()
        #: Called under the lock with the state before each change.
        self.listeners: list[Callable[[State], None]] = []
        self._carry_over = carry_over
        self._follow = follow
        self._has_drag_step = False

    def frame(self) -> Frame:
        """Take the present moment, for a reader on any thread."""
        state = self.state
        return Frame(state, self.results.of_sample(state.document.generation))

    def perform(self, gesture: Gesture, *, is_drag: bool = False) -> None:
        """Do a gesture, as one step of undo if it changes the document. All the parts of one drag are one step."""
        with self.lock:
            frame = self.frame()
            before = frame.state
            unnoticed = before.with_activity(notice="", failure="")
            after = gesture(Frame(unnoticed, frame.results))
            if after is unnoticed:
                return
            if after.document is not before.document and not is_drag:
                after = after.with_activity(dragging=False)
            if after.document.generation == before.document.generation:
                after = self._followed_through(frame, after)
            if after.document is not before.document:
                if is_drag and self._has_drag_step:
                    self.history.extend(after)
                else:
                    self.history.record(before, after)
                self._has_drag_step = True
            self._replace(after)

    def _followed_through(self, frame: Frame, after: State) -> State:
        before = frame.state
        is_edit = after.points is not before.points or after.document.bends != before.document.bends
        ends_drag = before.activity.dragging and not after.activity.dragging
        if is_edit:
            after = after.with_defaults(lambda kind: kind.is_about_trees)
        if is_edit or (ends_drag and self._has_drag_step):
            after = self._follow(self._carry_over(frame, after))
        return after if after.document is before.document else after.with_document(is_as_opened=False)

    def undo(self) -> None:
        with self.lock:
            self._replace(self.history.undo(self.state))

    def redo(self) -> None:
        with self.lock:
            self._replace(self.history.redo(self.state))

    def tell(self, **words: str) -> None:
        """Show a `notice` or a `failure` until the next gesture. It ends any drag."""
        with self.lock:
            self._replace(self.state.with_activity(**words, dragging=False))

    def _replace(self, state: State) -> None:
        before, self.state = self.state, state
        self._has_drag_step &= state.activity.dragging
        if state is not before:
            for listener in list(self.listeners):
                listener(before)
