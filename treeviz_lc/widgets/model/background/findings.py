"""Tasks, what they have found, and the frame through which a view reads that.

A *task* is a computation, with a function that picks its inputs from a frame. It is given those inputs and nothing
else, so its *finding* is a function of them. Each finding is stamped with its inputs. A view then asks for the
finding that is `current`, or on purpose for the `latest`, which may lag behind an edit.
"""

from collections.abc import Callable, Collection, Generator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, NamedTuple, Self, TypeAlias, TypeVar

from treeviz_lc.plotting.names import Naming, naming_of
from treeviz_lc.space.checks import SHORTEST
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.document import Document, shares_of
from treeviz_lc.widgets.model.settings import are_same
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.viewpoint import Viewpoint

_Finding = TypeVar("_Finding")
_Kept = TypeVar("_Kept")

#: Work that can be dropped at any yield. It yields None or a draft of its finding, and returns the final one.
Drafts: TypeAlias = Generator[_Finding | None, None, _Finding]
Inputs: TypeAlias = tuple[Any, ...]


@dataclass(frozen=True, eq=False)
class Task(Generic[_Finding]):
    """`compute` is a plain function or gives `Drafts`. `inputs` gives its arguments, or None if there is nothing to do.

    A task looks for an *obstacle*, a reason why these trees do not allow its work, before it starts. So any exception
    that it raises is a bug.
    """

    compute: Callable[..., Drafts[_Finding] | _Finding]
    inputs: Callable[["Frame"], Inputs | None]
    #: Whether it needs a thread of its own, so that even a long step of it cannot hold up a drag.
    is_slow: bool = False
    #: Gives `compute` some keywords, such as where to start. Only drafts, and findings in a drag, may depend on them.
    hints: Callable[["Frame"], dict[str, Any]] = lambda _: {}

    def drafts(self, inputs: Inputs, frame: "Frame") -> Drafts[_Finding]:
        """Start the work."""
        outcome = self.compute(*inputs, **self.hints(frame))
        return (yield from outcome) if isinstance(outcome, Generator) else outcome


class Stamped(NamedTuple):
    """A finding, with what it was made from."""

    finding: Any
    inputs: Inputs
    is_final: bool
    #: False once a view has settled without asking for it. It is then hidden, so no picture depends on an earlier view.
    is_in_use: bool = True


@dataclass(frozen=True, eq=False)
class Results:
    """The findings about one sample. It is immutable, so it can be drawn while the next is computed."""

    generation: int = -1
    is_ready: bool = False  # the kernels are compiled
    n_compiled: int = 0  # how many of them so far; it stays 0 if they come from the cache
    failure: str = ""  # an exception, which is a bug
    stamped: Mapping[Task[Any], Stamped] = field(default_factory=dict)

    def of_sample(self, generation: int) -> Self:
        """Give these results if they are about this sample, and else none."""
        return self if generation == self.generation else replace(self, generation=generation, failure="", stamped={})

    def with_finding(self, task: Task[Any], stamped: Stamped) -> Self:
        """Put a finding in the place of its task's last."""
        return replace(self, stamped={**self.stamped, task: stamped}, failure="")

    def using_only(self, tasks: Collection[Task[Any]]) -> Self:
        """Hide the findings of every other task."""
        unused = {task: own for task, own in self.stamped.items() if own.is_in_use and task not in tasks}
        hidden = {task: own._replace(is_in_use=False) for task, own in unused.items()}
        return replace(self, stamped={**self.stamped, **hidden}) if hidden else self


@dataclass(frozen=True, eq=False)
class Frame:
    """One moment to show: a state, and the results so far."""

    state: State
    results: Results
    #: Whether a tent board is on show, beside the main board or in place of it.
    shows_tent: bool = True
    #: Lasts from frame to frame; see `keep`.
    memory: dict[str, tuple[Any, Any]] = field(default_factory=dict)

    @property
    def document(self) -> Document:
        return self.state.document

    @property
    def viewpoint(self) -> Viewpoint:
        return self.state.viewpoint

    @property
    def points(self) -> Sample:
        return self.state.points

    @property
    def is_dragging(self) -> bool:
        return self.state.activity.dragging

    @cached_property
    def naming(self) -> Naming:
        return naming_of(self.points.space, self.points.taxa)

    @cached_property
    def obstacle(self) -> str:
        """Why no task can work on these trees, if none can."""
        points = self.points
        for coords in (points.coords, points.coords[shares_of(points) > 0]):
            if 0 < coords.max(initial=0.0) < SHORTEST:
                return f"Every length is below {SHORTEST:g}: multiply them by a common factor."
        return ""

    def latest(self, task: Task[_Finding]) -> _Finding | None:
        """Give a task's newest finding, though it may be about the trees of a moment ago."""
        stamped = self.results.stamped.get(task)
        return stamped.finding if stamped and stamped.is_in_use else None

    def current(self, task: Task[_Finding]) -> _Finding | None:
        """Give a task's finding or draft, if it was made from the inputs as they are now."""
        stamped = self.results.stamped.get(task)
        return self.latest(task) if stamped and are_same(stamped.inputs, task.inputs(self)) else None

    def final(self, task: Task[_Finding]) -> _Finding | None:
        """Give a task's current finding, if it is no draft."""
        stamped = self.results.stamped.get(task)
        return self.current(task) if stamped and stamped.is_final else None

    def last_seen(self, task: Task[_Finding]) -> _Finding | None:
        """Give a task's newest finding, even from an earlier view. It is for gestures, and never for a picture."""
        stamped = self.results.stamped.get(task)
        return stamped.finding if stamped else None

    def given(self, task: Task[_Finding], finding: _Finding) -> Self:
        """Take a finding that was made elsewhere as final."""
        stamped = Stamped(finding, task.inputs(self) or (), is_final=True)
        return replace(self, results=self.results.with_finding(task, stamped))

    def showing(self, state: State) -> Self:
        """Give the same results with another state, and a memory of its own."""
        return replace(self, state=state, memory={})

    def keep(self, name: str, sources: Any, make: Callable[[], _Kept]) -> _Kept:
        """Give what `make` gave last time, if its sources are the same."""
        if name not in self.memory or not are_same(self.memory[name][0], sources):
            self.memory[name] = sources, make()
        return self.memory[name][1]

    def steady(self, name: str, sources: Any, make: Callable[[], _Kept]) -> _Kept:
        """Like `keep`, for what must hold still until a drag has ended."""
        return self.memory[name][1] if self.is_dragging and name in self.memory else self.keep(name, sources, make)
