"""Drawing new samples from a known truth, and the chart of the fit's error against their size."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from treeviz_lc.plotting.charts import Chart, Series
from treeviz_lc.plotting.colours import BLUE
from treeviz_lc.plotting.names import number
from treeviz_lc.widgets.model.background.findings import Frame
from treeviz_lc.widgets.model.edits import with_other_trees
from treeviz_lc.widgets.model.settings import Count, Length, ViewSettings
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.tasks.fitting import settled_fit
from treeviz_lc.widgets.views.layers import ERROR, layers_on
from treeviz_lc.widgets.views.view import Control

_SIZES = (20, 50, 100, 200, 500, 1000, 2000, 5000)


@dataclass(frozen=True)
class EarlierErrors(ViewSettings):
    """For each earlier sample of this truth: its size, whether its fit had the bend, and that fit's error."""

    part: ClassVar = "document"
    earlier_errors: tuple[tuple[Count, bool, Length], ...] = ()


def shows_errors(frame: Frame) -> bool:
    """Say whether there is a truth to measure the fit against."""
    return any(ERROR in layer.tasks for layer in layers_on(frame.state))


def _errors_in(frame: Frame) -> dict[tuple[int, bool], float]:
    errors = {(size, bends): error for size, bends, error in frame.state[EarlierErrors].earlier_errors}
    now = frame.final(ERROR)
    return errors if now is None else errors | {(len(frame.points), frame.document.bends): float(now)}


def error_chart(frame: Frame) -> Chart:
    """Chart the fit's integrated squared error against each sample size tried."""
    bends = frame.document.bends
    now = frame.final(ERROR)
    title = "Squared error" + (" (bend)" if bends else "") + ("" if now is None else f": {number(now, 2)}")
    chart = Chart(title, "trees drawn", "ISE", is_logarithmic=True)
    if not shows_errors(frame):
        return chart._replace(message="This needs a known truth, with its layer on.")
    points = sorted((size, error) for (size, own), error in _errors_in(frame).items() if own == bends and error > 0)
    series = (Series("curve", [n for n, _ in points], [error for _, error in points], BLUE),) if points else ()
    fitted = settled_fit(frame)
    return chart._replace(series=series, message="There is no fit." if fitted and not fitted.fit else "Measuring…")


def _drawn_anew(frame: Frame, size: int, seed: int) -> State:
    document = frame.document
    if document.truth is None or size == 0:
        return frame.state
    errors = [(*key, error) for key, error in _errors_in(frame).items()]
    points = document.truth.draw(size, np.random.default_rng(seed))
    state = frame.state.with_settings(EarlierErrors, earlier_errors=errors)
    state = with_other_trees(
        state, points, seed=seed, truth=document.truth, example=document.example, is_as_opened=False
    )
    kept = ("strip", "legs", "board", "pose", "turn")
    return state.with_viewpoint(**{name: getattr(frame.viewpoint, name) for name in kept})


def _size_look(frame: Frame) -> dict[str, Any]:
    # The option for any other size has no number, so that adding trees does not rebuild the list.
    options = (("choose", 0), *((f"{size:,}", size) for size in _SIZES))
    size = len(frame.points)
    return {"shown": shows_errors(frame), "options": options, "value": size if size in _SIZES else 0}


DRAW_CONTROLS = (
    Control(
        "choice",
        "Draw",
        "Draw this many new trees from the true density, and add their error to the chart",
        lambda frame, size: _drawn_anew(frame, size, frame.document.seed),
        _size_look,
    ),
    Control(
        "button",
        "Redraw",
        "Draw another sample of the same size from the true density",
        lambda frame, _: _drawn_anew(frame, len(frame.points), frame.document.seed + 1),
        lambda frame: {"shown": shows_errors(frame)},
        "random",
    ),
)
