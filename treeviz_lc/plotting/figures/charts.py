"""Drawing a chart."""

from dataclasses import replace

import numpy as np
from matplotlib.ticker import LogLocator
from matplotlib.transforms import Bbox, BboxTransform

from treeviz_lc._types import Floats
from treeviz_lc.plotting.charts import Chart, Series
from treeviz_lc.plotting.colours import INK
from treeviz_lc.plotting.figures.legend import BLANK_KEY, paint_legend
from treeviz_lc.plotting.figures.lettering import BOLD, EM, FAINT
from treeviz_lc.plotting.figures.pen import Pen, Shape, compound, corners, inset, lines, round_values
from treeviz_lc.plotting.names import number
from treeviz_lc.plotting.scene import Layer

_AREA_OPACITY = 0.3
#: A longer curve has no dots, since they would hide it.
_MOST_DOTTED = 40


def _key(series: Series) -> Layer:
    key = replace(BLANK_KEY, colour=series.colour, label=series.label, dashed=series.dashed)
    if series.kind == "area":
        return replace(key, kind="area", opacity=_AREA_OPACITY, rim=series.colour)
    return key if series.kind == "dots" else replace(key, kind="line", size=1.4)


def _values(chart: Chart, series: Series) -> Floats:
    """Give a series' points on the chart's scales, with NaN for those that have no place."""
    values = np.column_stack([series.x, series.y]).astype(float)
    if chart.is_logarithmic:
        values = np.log10(np.where(values > 0, values, np.nan))
    return np.where(np.isfinite(values).all(axis=1, keepdims=True), values, np.nan)


def _limits(chart: Chart, values: Floats) -> Bbox:
    low, high = np.nanmin(values, axis=0), np.nanmax(values, axis=0)
    if chart.starts_at_zero:
        low[1] = 0
    size = np.maximum(abs(low), abs(high))
    margin = np.where(high - low > 1e-9 * size, 0.07 * (high - low), np.where(size, 0.2 * size, 0.5))
    if chart.row_names:
        return Bbox([(low[0] - margin[0], 0.5 - len(chart.row_names)), (high[0] + margin[0], 0.5)])
    return Bbox([low - margin * (1, not chart.starts_at_zero), high + margin])


def _ticks(chart: Chart, low: float, high: float, count: float, *, whole: bool = False) -> dict[float, str]:
    if not chart.is_logarithmic:
        return {value: number(value, 6) for value in round_values(low, high, count, whole=whole)}
    locator = LogLocator(subs=(1, 2, 5) if 3 * (high - low) < count + 1 else (1,), numticks=99)
    values = np.asarray(locator.tick_values(10**low, 10**high))
    values = values[(values >= 10**low) & (values <= 10**high)]
    return {
        np.log10(value): number(value)
        for value in (values if len(values) > 1 else round_values(10**low, 10**high, 3))
        if value > 0
    }


def _paint_axes(pen: Pen, box: Bbox, chart: Chart, limits: Bbox) -> Bbox:
    """Draw the scales, and give the room inside them."""
    y_ticks = _ticks(chart, limits.y0, limits.y1, box.height / (2.4 * EM))
    if chart.row_names:
        y_ticks = {-row: name for row, name in enumerate(chart.row_names)}
    frame = inset(
        box, (1.8 if chart.y_label else 0.5) * EM + max(map(FAINT.width, y_ticks.values()), default=0), 2.4 * EM, EM
    )
    x_ticks = _ticks(chart, limits.x0, limits.x1, frame.width / (3.6 * EM), whole=chart.has_whole_x)
    xs = np.interp(list(x_ticks), limits.intervalx, frame.intervalx)
    ys = np.interp(list(y_ticks), limits.intervaly, frame.intervaly)
    rules = [*([(x, frame.y0), (x, frame.y1)] for x in xs), *([(frame.x0, y), (frame.x1, y)] for y in ys)]
    pen.paint([lines(rules, INK, 0.6, 0.1), lines([corners(frame)[[3, 0, 1]]], INK, 0.8, 0.7)])
    for x, text in zip(xs, x_ticks.values(), strict=True):
        pen.write(text, x, frame.y0 - 0.7 * EM, FAINT)
    for y, text in zip(ys, y_ticks.values(), strict=True):
        pen.write(text, frame.x0 - 0.35 * EM, y, FAINT, "end")
    pen.write(chart.x_label, frame.intervalx.mean(), box.y0 + 0.6 * EM, FAINT)
    pen.write(chart.y_label, box.x0 + 0.5 * EM, frame.intervaly.mean(), FAINT, angle=90)
    return frame


def _paint_series(pen: Pen, series: Series, places: Floats) -> None:
    finite = places[np.isfinite(places[:, 0])]
    if series.kind == "ranges":
        pen.paint([lines(list(places.reshape(-1, 3, 2)), series.colour, 1.6)])
        pen.stamp(places[1::3], "circle", series.colour, 2.4, has_rim=False)
        return
    if series.kind == "area":
        pen.paint([Shape(compound([finite], closed=True), series.colour, _AREA_OPACITY, series.colour, 1.2)])
    elif series.kind != "dots":
        pen.paint([lines([places], series.colour, 1.6, dashed=series.dashed)])
    if series.is_emphasised:
        pen.stamp(finite, "diamond", series.colour, 4.6)
    elif series.kind == "dots" or (series.kind == "curve" and len(finite) <= _MOST_DOTTED):
        pen.stamp(finite, "circle", series.colour, 3.4 if len(finite) < 4 else 2.4, has_rim=False)


def paint_chart(pen: Pen, box: Bbox, chart: Chart) -> None:
    """Draw a chart with its title and its legend, or its message if it has no points."""
    pen.write(BOLD.shortened(chart.title, box.width), box.x0, box.y1 - 0.7 * EM, BOLD, "start")
    box = inset(box, top=1.7 * EM)
    values = [_values(chart, series) for series in chart.series]
    if all(np.isnan(own).all() for own in values):
        pen.say(chart.message, box, FAINT)
        return
    box = paint_legend(pen, box, [_key(series) for series in chart.series if series.label])
    limits = _limits(chart, np.concatenate(values))
    if chart.has_equal_scales:  # a figure of geometry, which needs no scales
        frame = box.shrunk_to_aspect(limits.height / limits.width).anchored("C", box)
    else:
        frame = _paint_axes(pen, box, chart, limits)
    for series, own in zip(chart.series, values, strict=True):
        _paint_series(pen, series, BboxTransform(limits, frame).transform(own))
