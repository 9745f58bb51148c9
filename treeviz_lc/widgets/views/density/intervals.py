"""The Intervals button, and its chart of each topology's fitted probability beside its raw share."""

from contextlib import closing
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from treeviz_lc.estimators.fit import Fit
from treeviz_lc.inference.intervals import LEVEL, N_RESAMPLES, interval_steps
from treeviz_lc.inference.topology_table import TopologyTable
from treeviz_lc.plotting.charts import Chart, Series
from treeviz_lc.plotting.colours import CLUSTER_COLOURS
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.background.findings import Drafts, Frame, Inputs, Task
from treeviz_lc.widgets.model.document import shares_of
from treeviz_lc.widgets.model.settings import ViewSettings
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.tasks.fitting import fit_and_trees, latest_fit
from treeviz_lc.widgets.views.view import Control

_MOST_TOPOLOGIES = 6
#: How far a bar lies above or below its topology's name, in rows.
_OFFSET = 0.16
#: Progress is shown once in so many resamples, since each showing is a whole frame.
_PROGRESS_STEP = 5


@dataclass(frozen=True)
class IntervalsAsked(ViewSettings):
    """They are slow, so an edit withdraws the request."""

    part: ClassVar = "viewpoint"
    is_about_trees: ClassVar = True
    asks_for_slow_work: ClassVar = True
    shows_intervals: bool = False


@dataclass(frozen=True, eq=False)
class Resampled:
    """The intervals, or how far they have got, or why there are none."""

    n_done: int = 0
    table: TopologyTable | None = None
    obstacle: str = ""


def shows_intervals(frame: Frame) -> bool:
    """Say whether intervals were asked for since the last edit."""
    return frame.state[IntervalsAsked].shows_intervals


def _resample(fit: Fit, points: Sample, seed: int) -> Drafts[Resampled]:
    try:
        with closing(interval_steps(fit, points, shares_of(points), np.random.default_rng(seed))) as steps:
            while not isinstance(step := next(steps), TopologyTable):
                yield Resampled(step) if step % _PROGRESS_STEP == 0 else None
    except ValueError as error:  # too few different trees, which only the resamples can show
        return Resampled(obstacle=f"No intervals: {error}.")
    return Resampled(N_RESAMPLES, step)


def _inputs(frame: Frame) -> Inputs | None:
    inputs = fit_and_trees(frame)
    return (*inputs, frame.document.seed) if inputs and shows_intervals(frame) else None


INTERVALS: Task[Resampled] = Task(_resample, _inputs, is_slow=True)


def _resampled(frame: Frame) -> Resampled:
    return frame.current(INTERVALS) or Resampled()


def _ranges(table: TopologyTable, cells: list[int]) -> tuple[Series, ...]:
    """Give each column that has intervals a bar for each topology, one column under another."""
    columns = [(column, column.interval) for column in table.columns if column.interval]
    offsets = np.linspace(_OFFSET, -_OFFSET, len(columns))
    series = []
    for (column, (low, high)), offset, colour in zip(columns, offsets, CLUSTER_COLOURS, strict=False):
        percents = 100 * np.column_stack([low, column.shares, high])[cells].ravel()
        series.append(Series("ranges", percents, np.repeat(offset - np.arange(len(cells)), 3), colour, column.heading))
    return tuple(series)


def interval_chart(frame: Frame) -> Chart:
    """Chart the likeliest topologies, or say how far the resampling has got."""
    resampled = _resampled(frame)
    chart = Chart(f"{LEVEL:.0%} intervals", "% of resolved trees", "")
    if not shows_intervals(frame):
        return chart._replace(message="Press Intervals in the Density view.")
    if (table := resampled.table) is None:
        return chart._replace(message=resampled.obstacle or f"Resampling: {resampled.n_done} of {N_RESAMPLES} fits…")
    larger = np.maximum(table.fitted.shares, table.raw.shares)
    cells = [int(cell) for cell in np.argsort(-larger, kind="stable")[:_MOST_TOPOLOGIES] if larger[cell]]
    return chart._replace(
        series=_ranges(table, cells), row_names=tuple(frame.naming.topologies[cell] for cell in cells)
    )


def _press(frame: Frame, _: None) -> State:
    state = frame.state.with_viewpoint(shows_numbers=True)
    return state.with_settings(IntervalsAsked, shows_intervals=not shows_intervals(frame))


def _look(frame: Frame) -> dict[str, Any]:
    resampled = _resampled(frame)
    has_ended = resampled.table is not None or bool(resampled.obstacle)
    words = "Intervals" if not shows_intervals(frame) else "Hide intervals" if has_ended else "Cancel"
    return {"description": words, "disabled": latest_fit(frame).fit is None}


INTERVALS_BUTTON = Control(
    "button",
    "Intervals",
    "Resample the trees, to see how uncertain each topology's probability is",
    _press,
    _look,
    is_detail=True,
)
