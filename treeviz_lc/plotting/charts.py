"""Charts and tables, described for bqplot and Matplotlib alike."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from treeviz_lc._types import Floats
from treeviz_lc.plotting.names import number


class Series(NamedTuple):
    """Points in a chart. A "curve" is a line with a dot at each point, and an "area" is a filled polygon.

    The points of "ranges" come in threes, each a low end, an estimate and a high end: a bar with a dot on it.
    """

    kind: Literal["line", "curve", "dots", "area", "ranges"]
    x: ArrayLike
    y: ArrayLike
    colour: str
    label: str = ""
    dashed: bool = False
    is_emphasised: bool = False  # dots only: large diamonds


class Chart(NamedTuple):
    """A chart with two axes. With no series, it shows its message instead."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...] = ()
    message: str = ""
    is_logarithmic: bool = False
    has_whole_x: bool = False
    starts_at_zero: bool = False
    has_equal_scales: bool = False
    #: If given, the y axis has these names in place of numbers: the first at y = 0, the next at y = −1, and so on.
    row_names: tuple[str, ...] = ()


class Scale(NamedTuple):
    """What one axis of a chart spans, and the words at its ticks."""

    low: float
    high: float
    ticks: dict[float, str]


def round_values(low: float, high: float, count: float, *, whole: bool = False) -> Floats:
    """Choose round values between two others, with at most about `count` gaps."""
    from matplotlib.ticker import MaxNLocator  # slow to import

    locator = MaxNLocator(max(int(count), 2), steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1)
    unit = 1.0 if whole else 10 ** np.floor(np.log10(high - low))  # the locator gives up on tiny ranges
    values = np.asarray(locator.tick_values(low / unit, high / unit)).round(9) * unit
    return values[(values >= low) & (values <= high)]


def scale_of(chart: Chart, values: Floats, count: float, *, is_x: bool) -> Scale:
    """Fit an axis round some finite values, with about `count` gaps between its ticks."""
    if chart.row_names and not is_x:
        return Scale(0.5 - len(chart.row_names), 0.5, {float(-row): name for row, name in enumerate(chart.row_names)})
    low, high = float(values.min()), float(values.max())
    if chart.is_logarithmic:
        low, high = low / 2.5, high * 2.5
        powers = 10 ** np.arange(np.floor(np.log10(low)), np.log10(high))
        ticks = np.outer(powers, (1, 3) if high < 300 * low else (1,)).ravel()
    else:
        is_whole = is_x and chart.has_whole_x
        # A change in the fifth digit should not fill the chart, nor need labels that long.
        room = max(0.06 * (high - low), 0.002 * abs(high)) if high > low else 0.1 * abs(high) or 0.5
        low = 0.0 if chart.starts_at_zero and not is_x else low - room
        high = max(high, low + is_whole) + room
        ticks = round_values(low, high, count, whole=is_whole)
    return Scale(low, high, {tick: number(tick, 6) for tick in ticks.tolist() if low <= tick <= high})


class Row(NamedTuple):
    """One line of a table. It may stand for a cell or a tree, which then lights up with it."""

    texts: tuple[str, ...]
    cell: int | None = None
    tree: int | None = None
    is_warning: bool = False
    members: tuple[int, ...] | None = None  # the rows that a click selects, if not all those in its cell


class Table(NamedTuple):
    """A few lines of answers."""

    headings: tuple[str, ...]
    rows: tuple[Row, ...]
    tip: str = ""
