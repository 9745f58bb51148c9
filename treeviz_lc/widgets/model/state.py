"""All that an explorer holds at one moment, as an immutable value in three parts.

    part        holds                                                  undone   saved
    document    the trees, and every choice that changes a result      yes      yes
    viewpoint   the view, the board, the camera, the selection         no       yes
    activity    a drag in progress, Play, a notice                     no       no

A *gesture* is a function from one state to the next. Each part also keeps the settings that views declare for it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

import numpy as np

from treeviz_lc.space.sample import Sample
from treeviz_lc.space.t4 import T4
from treeviz_lc.widgets.model.document import Document
from treeviz_lc.widgets.model.settings import ViewSettings, changed
from treeviz_lc.widgets.model.viewpoint import Viewpoint

_Settings = TypeVar("_Settings", bound=ViewSettings)


@dataclass(frozen=True, eq=False)
class Activity:
    """What is going on for the moment. No settled picture depends on it."""

    dragging: bool = False
    playing: bool = False
    notice: str = ""  # the answer to a user's mistake; it stays until the next gesture
    failure: str = ""  # a bug met outside the engine; it stays as long
    of_views: Mapping[type, ViewSettings] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class State:
    """A change that changes nothing gives the very same state, and leaves the other parts the very same."""

    document: Document
    viewpoint: Viewpoint
    activity: Activity = field(default_factory=Activity)
    #: The seed that the explorer was started with. Every example and file that it opens begins from this one.
    first_seed: int = 0

    @classmethod
    def blank(cls, seed: int = 0) -> Self:
        """Make a state with no trees and no view, in which to open something."""
        none = Sample.of(T4, [], [])
        return cls(Document(none, np.zeros(0), seed=seed), Viewpoint(none), first_seed=seed)

    @property
    def points(self) -> Sample:
        return self.document.points

    def __getitem__(self, kind: type[_Settings]) -> _Settings:
        """Give one of a view's records."""
        return getattr(self, kind.part).of_views.get(kind) or kind()

    def with_document(self, **values: Any) -> Self:
        return changed(self, document=changed(self.document, **values))

    def with_viewpoint(self, **values: Any) -> Self:
        return changed(self, viewpoint=changed(self.viewpoint, **values))

    def with_activity(self, **values: Any) -> Self:
        return changed(self, activity=changed(self.activity, **values))

    def with_record(self, record: ViewSettings) -> Self:
        """Put one of a view's records in its part."""
        if record == self[type(record)]:
            return self
        part = getattr(self, record.part)
        return changed(self, **{record.part: changed(part, of_views={**part.of_views, type(record): record})})

    def with_settings(self, kind: type[ViewSettings], **values: Any) -> Self:
        """Change some fields of one of a view's records."""
        return self.with_record(changed(self[kind], **values))

    def with_defaults(self, is_reset: Callable[[type[ViewSettings]], bool]) -> Self:
        """Put some kinds of the views' records back to their defaults."""
        state = self
        for part in (self.document, self.viewpoint, self.activity):
            for kind in filter(is_reset, part.of_views):
                state = state.with_record(kind())
        return state

    def at_rest(self) -> Self:
        """Give what a save holds of this state."""
        return changed(self, activity=Activity())
