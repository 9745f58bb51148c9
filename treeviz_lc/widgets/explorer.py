"""The explorer widget: it joins the state, the background work and the page."""

import os
import threading
import weakref
from collections.abc import Callable
from numbers import Real
from typing import Any

import ipywidgets
from IPython.core.getipython import get_ipython
from numpy.typing import ArrayLike

from treeviz_lc._files import write_atomically
from treeviz_lc._types import Floats
from treeviz_lc.estimators.log_concave import LogConcaveDensity, as_estimator
from treeviz_lc.estimators.mixture import LogConcaveMixture, as_mixture
from treeviz_lc.io.saved import to_json
from treeviz_lc.space import checks
from treeviz_lc.space.points import Points, as_sample, to_points
from treeviz_lc.widgets.drawing.export import format_of, render
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.drawing.panels import WIDTH
from treeviz_lc.widgets.model.engine import Engine
from treeviz_lc.widgets.model.mistakes import MistakeError
from treeviz_lc.widgets.model.saving import capture
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.worker import Job, Worker
from treeviz_lc.widgets.page.page import Page

#: The panels that `Explorer.panel` offers. The others are variants of these, free to change.
_PUBLIC_PANELS = (
    "map", "flat", "atlas", "tree", "table", "kde", "growth", "section", "origin", "tent",
    "profile", "triangle", "likelihood", "weights", "errors", "legs", "line", "densities",
)  # fmt: skip
#: Seconds that a frame waits for an edit's first fit, so that the tree and its density arrive together.
_GRACE = 0.04


class Explorer(ipywidgets.VBox):
    """The widget that `explore` and `load` return.

    Examples
    --------
    >>> w = tv.explore()
    >>> w.points = tv.paper_case(4).sample(50, random_state=0)
    >>> w.wait()
    >>> w.density.converged_
    True
    >>> w.close()
    """

    def __init__(self, state: State, *, tree_file: str | None = None) -> None:
        self._state = state
        self._is_closed = False
        self._exception: Exception | None = None
        self._memory: dict[str, tuple[Any, Any]] = {}
        self._on_show: tuple[dict[str, Any], Any] | None = None
        self._painting = threading.RLock()
        self._painter = Worker(self._fail_to_paint)
        self._engine = Engine(state, self._repaint)
        self._page = Page(self._engine, self._frame, self._guard, self._fail, self._repaint)
        super().__init__(self._page.children, layout=ipywidgets.Layout(width=f"{WIDTH + 8}px", flex="none"))
        self.add_class("tv-explorer")
        self._paint()
        state.observe(self._follow)
        self._engine.refresh()
        _stop_when_cell_reruns(self, self._stop)
        if tree_file is not None:
            self._page.show_drawer("open")
            self._page.opener.open_path(tree_file)
            self._page.opener.wait(None)

    def _frame(self) -> Frame:
        return Frame(self._state.snapshot(), self._engine.results, {})

    def _follow(self, _: Any = None) -> None:
        if not self._is_closed:
            self._engine.refresh()
            self._repaint()

    def _repaint(self) -> None:
        def job() -> Job:
            self._page.pointer.wait_for_turn()
            self._engine.wait_for_news(_GRACE)
            self._paint()
            yield 0.0

        if self._page.pointer.is_shown:
            self._painter.submit(job)

    def _paint(self) -> None:
        with self._painting:
            if not self._is_closed:
                frame = Frame(self._state.snapshot(), self._engine.results, self._memory)
                shown = (frame.state.trait_values(), frame.results)
                if not self._is_on_show(*shown):
                    self._on_show = shown
                    self._page.paint(frame)
                    self._page.note_change()

    def _is_on_show(self, values: dict[str, Any], results: Any) -> bool:
        if self._on_show is None or self._on_show[1] is not results:
            return False
        return all(value is self._on_show[0][name] for name, value in values.items())

    def _fail(self, error: Exception) -> None:
        """Keep a bug for `wait` to raise. Its sentence goes into the state, so that the next frame shows it too."""
        self._exception = error
        self._state.change(failure=f"{type(error).__name__}: {error}")

    def _fail_to_paint(self, error: Exception) -> None:
        """Keep a bug in drawing. No frame can be relied on to show it, so it is written directly."""
        self._exception = error
        self._page.say(f"Something went wrong in the explorer. {type(error).__name__}: {error}", is_warning=True)

    def _guard(self, action: Callable[[], object]) -> None:
        """Run a callback from the page. ipywidgets would swallow its exception, so show it."""
        try:
            with self._state.lock:
                action()
        except MistakeError as error:
            self._state.change(notice=f"Nothing was changed: {error}.")
        except Exception as error:
            self._fail(error)

    def _stop(self) -> None:
        """Stop all work. The next edit or `wait` starts it again."""
        self._state.change(playing=False)
        self._engine.stop()
        self._page.opener.stop()
        self._page.saver.stop()

    def wait(self, timeout: float | None = None) -> None:
        """Block until the fit, and EM if it is playing, have caught up with the points.

        Raises
        ------
        TimeoutError
            If `timeout` seconds pass first.
        RuntimeError
            If the explorer met a bug of its own, in the background or in answering the page.
        """
        if not isinstance(timeout, Real | None):
            raise ValueError(f"timeout must be a number of seconds, not {timeout!r}")
        if self._is_closed:
            return
        try:
            is_done = self._page.opener.wait(timeout) and self._engine.wait(timeout)
            if is_done:
                self._paint()
            # Painting comes first, because it makes an open Save drawer prepare its download again.
            if not (is_done and self._page.saver.wait(timeout)):
                raise TimeoutError(f"the explorer did not catch up within {timeout} s")
        except KeyboardInterrupt:
            self._stop()
            raise
        error = self._exception or self._engine.exception
        self._exception = None
        if error is not None:
            raise RuntimeError("the explorer failed in the background") from error

    @property
    def points(self) -> Points:
        """The sample on show. Assign to it to show another; Undo brings the old one back."""
        return to_points(self._state.points)

    @points.setter
    def points(self, points: Points) -> None:
        self._state.replace(as_sample(points))

    @property
    def heights(self) -> Floats:
        """The heights set by hand for the Lifted view, shape (n,). Assign to it to set them."""
        return self._state.heights.copy()

    @heights.setter
    def heights(self, heights: ArrayLike) -> None:
        self._state.set_heights(heights)

    @property
    def view(self) -> str:
        """ "density", "hull", "lifted", "geodesic", "clusters" or "compare". Assign to it to switch."""
        return str(self._state.view)

    @view.setter
    def view(self, view: str) -> None:
        self._state.show_view(view)

    @property
    def density(self) -> LogConcaveDensity | None:
        """The fit to `points`, or None if they have no MLE. Reading it waits for the fit."""
        self.wait()
        results = self._frame().results
        if results.density is None or results.revision != self._state.revision:
            return None
        return as_estimator(results.density)

    @property
    def mixture(self) -> LogConcaveMixture | None:
        """In the Clusters view, the mixture as far as EM has got; otherwise None. Reading it waits for a playing EM."""
        self.wait()
        frame = self._frame()
        if frame.clustering is None or frame.clustering.mixture.name == "start":
            return None
        return as_mixture(frame.clustering.mixture, bend=frame.state.bends, random_state=frame.state.seed)

    def panel(self, name: str) -> ipywidgets.Widget:
        """Give one panel as a widget of its own, still live and linked to this explorer.

        Parameters
        ----------
        name : str
            On T4 "map", "flat" or "atlas"; on T3 "legs", "line" or "densities"; "tree" or "table"; or one
            that its view fills: "growth", "section", "origin", "tent", "profile", "triangle", "likelihood",
            "weights", "kde", "errors".
        """
        with self._painting:
            box, self._on_show = self._page.alone(_checked_panel(name)), None
        self._paint()
        return box

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the points, names, weights, settings and seed as JSON, which `load` opens."""
        write_atomically(checks.as_path(path), to_json(capture(self._state)))

    def export(self, path: str | os.PathLike[str], *, panel: str | None = None) -> None:
        """Write the present view, or one panel, as .svg, .png or .pdf. No browser is needed."""
        kind, name = format_of(checks.as_path(path)), panel and _checked_panel(panel)
        self.wait()
        write_atomically(path, render(self._frame(), kind, panel=name))

    def close(self) -> None:
        """Stop the background work, and free every widget."""
        if hasattr(self, "_page") and not self._is_closed:
            with self._painting:
                self._is_closed = True
            _cell_of.pop(self, None)
            self._stop()
            self._painter.cancel()
            self._page.close()
            self.layout.close()
        super().close()

    def __repr__(self) -> str:
        return f"<Explorer: {len(self._state.points)} trees in {self._state.points.space.name}>"


def _checked_panel(name: str) -> str:
    if name not in _PUBLIC_PANELS:
        raise ValueError(f"there is no panel {name!r}; choose from {', '.join(_PUBLIC_PANELS)}")
    return name


#: For each open explorer, the notebook cell that made it and the method that stops it.
_cell_of: "weakref.WeakKeyDictionary[Explorer, tuple[str, weakref.WeakMethod[Any]]]" = weakref.WeakKeyDictionary()


def _stop_when_cell_reruns(explorer: Explorer, stop: Callable[[], None]) -> None:
    shell: Any = get_ipython()
    cell = getattr(shell, "parent_header", {}).get("metadata", {}).get("cellId")
    if cell:
        _cell_of[explorer] = cell, weakref.WeakMethod(stop)
        shell.events.register("pre_run_cell", _before_cell)


def _before_cell(info: Any) -> None:
    for cell, reference in list(_cell_of.values()):
        if cell == info.cell_id and (stop := reference()):
            stop()
