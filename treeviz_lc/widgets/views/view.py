"""What a view is: what it computes, draws, says and offers. Views know no toolkit and no pixels."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple, TypeVar

from treeviz_lc.plotting.charts import Chart, Table
from treeviz_lc.plotting.names import Naming, naming_of
from treeviz_lc.plotting.scene import Drawing
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.background.engine import Work
from treeviz_lc.widgets.model.background.results import Fitted, Results
from treeviz_lc.widgets.model.background.worker import Job
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.tasks import fitting

_Kept = TypeVar("_Kept")


@dataclass(frozen=True)
class Frame:
    """One moment to show: a snapshot of the state, and the results so far."""

    state: State
    results: Results
    #: Whether a tent board is on show, beside the main board or in place of it.
    shows_tent: bool = True
    #: Lasts from frame to frame; see `keep`.
    memory: dict[str, tuple[Any, Any]] = field(default_factory=dict)

    @property
    def points(self) -> Sample:
        return self.state.points

    @cached_property
    def naming(self) -> Naming:
        return naming_of(self.points.space, self.points.taxa)

    @property
    def is_settled(self) -> bool:
        """Whether the fit is the finished one for the trees as they are now."""
        fitted = self.results[Fitted]
        return fitted.is_final and fitted.revision == self.state.revision and not self.state.dragging

    def keep(self, name: str, sources: Any, make: Callable[[], _Kept]) -> _Kept:
        """Give what `make` gave last time, if its sources are the same."""
        if name not in self.memory or self.memory[name][0] != sources:
            self.memory[name] = sources, make()
        return self.memory[name][1]


class Caption(NamedTuple):
    """The words over the board: what is so, and what the user might do next. Exports leave the hint out."""

    text: str
    hint: str = ""
    is_warning: bool = False


class Control(NamedTuple):
    """A button or a field."""

    kind: Literal["button", "choice", "slider", "whole slider", "toggle", "number", "whole number"]
    label: str
    tip: str
    #: Given the live state, the frame on show and the control's new value, does what the user asked.
    act: Callable[[State, Frame, Any], object]
    #: Gives the widget's properties for a frame. "shown" says whether to display it.
    look: Callable[[Frame], dict[str, Any]] = lambda _: {}
    icon: str = ""
    #: Whether it is on show only while the numbers are open.
    is_detail: bool = False


def setting(
    kind: Literal["choice", "slider", "toggle"],
    name: str,
    label: str,
    tip: str,
    look: Callable[[Frame], dict[str, Any]] = lambda _: {},
    **also: Any,
) -> Control:
    """Make a control for one trait of the state. `also` is set along with it."""
    return Control(
        kind,
        label,
        tip,
        lambda state, _, value: state.change(**{name: value}, **also),
        lambda frame: {"value": getattr(frame.state, name)} | look(frame),
    )


def play_button(tip: str, rewind_if_finished: Callable[[State, Frame], None]) -> Control:
    """Make the button that plays and pauses."""

    def toggle(state: State, frame: Frame, _: None) -> None:
        if not state.playing:
            rewind_if_finished(state, frame)
        state.change(playing=not state.playing)

    def look(frame: Frame) -> dict[str, Any]:
        word = "Pause" if frame.state.playing else "Play"
        return {"description": word, "icon": word.lower(), "button_style": "primary"}

    return Control("button", "Play", tip, toggle, look, "play")


class View(ABC):
    """One tab of the explorer. It holds no state, so one instance serves every explorer."""

    name: ClassVar[str]
    tip: ClassVar[str]
    #: The optional layers that it draws.
    layers: ClassVar[tuple[str, ...]] = ("mean",)
    #: Its charts, by their panels' names.
    charts: ClassVar[Mapping[str, Callable[[Frame], Chart]]] = {}
    controls: ClassVar[tuple[Control, ...]] = ()

    def work(self, work: Work) -> Job:
        """Compute what the view needs. It runs on the engine's thread, and is dropped whenever the state changes."""
        yield from fitting.fit_density(work)
        yield from fitting.sum_up(work)

    @abstractmethod
    def draw(self, frame: Frame) -> Drawing:
        """Say what is on the boards."""

    @abstractmethod
    def say(self, frame: Frame) -> Caption:
        """Say what the picture shows. It is asked only when there are trees and the solver is ready."""

    def suits(self, state: State) -> bool:
        """Say whether its tab is offered for these trees."""
        return True

    def side(self, frame: Frame) -> tuple[str, ...]:
        """List what stands beside the board, from the top: "map", "tree", then charts or "answers"."""
        return "map", "tree", "answers"

    def tables(self, frame: Frame) -> list[Table]:
        """Give the answers."""
        return []

    def adds_on_click(self, frame: Frame) -> bool:
        """Say whether a click on an empty place adds a tree, or else goes to `click_place`."""
        return True

    def recording(self, frame: Frame) -> list[Frame]:
        """Give the steps that an exported page or animation plays, from a settled frame. It may take a while."""
        return [frame]

    def enter(self, state: State) -> None:  # noqa: B027 - most views need nothing here
        """Prepare the state when the view is switched to."""

    def leave(self, state: State) -> None:  # noqa: B027
        """Take back what `enter` did, when another view is switched to."""

    def click_tree(self, state: State, row: int) -> None:  # noqa: B027
        """Answer a click on a tree's dot, which has been selected already."""

    def click_place(self, state: State, frame: Frame, tree: Sample) -> None:  # noqa: B027
        """Answer a click on an empty place, while `adds_on_click` is false."""

    def click_mark(self, state: State, frame: Frame, number: int) -> None:  # noqa: B027
        """Answer a click on a mark of a layer that has `ids`."""
