"""The Intervals button, and its chart of each topology's fitted probability beside its raw share."""

from typing import Any

import numpy as np

from treeviz_lc.inference.intervals import LEVEL, N_RESAMPLES
from treeviz_lc.inference.topology_table import TopologyTable
from treeviz_lc.plotting.charts import Chart, Series
from treeviz_lc.plotting.colours import CLUSTER_COLOURS
from treeviz_lc.widgets.model.background.results import Fitted
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.tasks.checking import Resampled
from treeviz_lc.widgets.views.view import Control, Frame

_MOST_TOPOLOGIES = 6
#: How far a bar lies above or below its topology's name, in rows.
_OFFSET = 0.16


def shows_intervals(frame: Frame) -> bool:
    """Say whether intervals were asked for since the last edit."""
    return frame.state.resampled == frame.state.edit


def _resampled(frame: Frame) -> Resampled:
    resampled = frame.results[Resampled]
    return resampled if shows_intervals(frame) and resampled.edit == frame.state.edit else Resampled()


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


def _press(state: State, *_: object) -> None:
    state.change(resampled=() if state.resampled == state.edit else state.edit, shows_numbers=True)


def _look(frame: Frame) -> dict[str, Any]:
    resampled = _resampled(frame)
    has_ended = resampled.table is not None or bool(resampled.obstacle)
    words = "Intervals" if not shows_intervals(frame) else "Hide intervals" if has_ended else "Cancel"
    return {"description": words, "disabled": frame.results[Fitted].fit is None}


INTERVALS_BUTTON = Control(
    "button",
    "Intervals",
    "Resample the trees, to see how uncertain each topology's probability is",
    _press,
    _look,
    is_detail=True,
)
