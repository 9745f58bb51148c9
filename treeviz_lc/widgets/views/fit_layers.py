"""How the fit is drawn and reported, in every view that shows it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.hulls.tents.shape import TentShape
from treeviz_lc.inference.summary import REGION_MASSES
from treeviz_lc.inference.topology_table import RAW_LEVEL, TopologyTable, explained, topology_table
from treeviz_lc.plotting.charts import Chart, Row, Series, Table
from treeviz_lc.plotting.colours import BLACK, BLUE, PINK, RED, WHITE
from treeviz_lc.plotting.densities import DensityArtist, density_artist
from treeviz_lc.plotting.names import number, percent, tree_title
from treeviz_lc.plotting.paths import as_vertices, gather, marks_at
from treeviz_lc.plotting.scene import Dots, Drawing, Layer, Probe
from treeviz_lc.widgets.model.background.engine import shares_of
from treeviz_lc.widgets.model.background.results import Fitted
from treeviz_lc.widgets.model.tasks.fitting import Errors, Mean, Regions, Settled, TruthSheet
from treeviz_lc.widgets.views.density.diagnostics import check_rows, outlier_tables
from treeviz_lc.widgets.views.view import Frame

FIT_LAYERS = ("mean", "regions", "creases", "existence", "truth")
NO_PATHS = gather([])
#: The table opens with this many topologies, so that the other answers start in view.
_TOP = 5
_CASES = {"a": "(a) missed", "b": "(b) has area", "c": "(c) edge only", "none": "no case"}


def mean_layers(frame: Frame) -> list[Layer]:
    """Mark the Fréchet mean, if it is asked for."""
    mean = frame.results[Mean].tree
    if mean is None or "mean" not in frame.state.layers:
        return []
    return [Layer("mark", marks_at(mean), PINK, size=2.6, symbol="star", on="both", on_map=True, label="Fréchet mean")]


def whisker_layers(frame: Frame) -> list[Layer]:
    """Draw the parts of the hull that have no area, which no density would show."""
    verdict = frame.results[Fitted].verdict
    lines = verdict.hull.bare_lines() if verdict is not None and "none" in verdict.cases else ()
    paths = gather((cell, as_vertices(coords)) for cell, coords in lines)
    return [Layer("line", paths, RED, size=2, on="both", is_fit=True, label="hull with no area")]


def _optional_layers(frame: Frame, fitted: Fitted, artist: DensityArtist) -> list[Layer]:
    layers = []
    if fitted.fit is not None and "creases" in frame.state.layers:
        layers += artist.creases(fitted.fit.tent)
    if fitted.fit is not None and "regions" in frame.state.layers:
        for region, mass, rim in zip(frame.results[Regions].sets, REGION_MASSES, (BLACK, PINK), strict=False):
            style = Layer("area", NO_PATHS, WHITE, opacity=0, size=1.4, rim=rim, label=f"{mass:.0%} region")
            layers += artist.level_set(fitted.fit.tent, region.level, style)
    return layers


def truth_layers(frame: Frame, artist: DensityArtist) -> list[Layer]:
    """Trace the density that the trees were drawn from, if it is asked for."""
    sheet = frame.results[TruthSheet].sheet
    if sheet is None or "truth" not in frame.state.layers:
        return []
    style = Layer("line", NO_PATHS, RED, size=1.3, dashed=True, label="truth")
    return frame.keep("truth", (id(sheet), artist.levels), lambda: (sheet, artist.sheet_lines(sheet, style)))[1]


def height_range(frame: Frame, levels: Sequence[float], tents: Sequence[TentShape]) -> tuple[float, float]:
    """Choose the floor and the top. The opened line goes low enough to show where the density stops, within reason."""
    floor = 2 * levels[0] - levels[2]
    if frame.state.board == "line":
        lowest = min(float(tent.facets.heights.min()) for tent in tents)
        floor = min(floor, max(lowest - 0.4, levels[-1] - 3 * (levels[-1] - levels[0])))
    return floor, levels[-1]


def draw_fit(frame: Frame, pane: int | None = None) -> Drawing:
    """Draw the fitted log-density, with the layers that are asked for."""
    if not frame.state.shows_density:
        return Drawing(tuple(mean_layers(frame)), height_name="")
    state = frame.state
    fitted = frame.results[Fitted]
    shows_cases = fitted.verdict is not None and "existence" in state.layers
    notes = tuple(_CASES[case] for case in fitted.verdict.cases) if fitted.verdict and shows_cases else ()
    if fitted.fit is None:
        return Drawing((*whisker_layers(frame), *mean_layers(frame)), cell_notes=notes)

    tent = fitted.fit.tent
    artist = density_artist(frame.points.space, fitted.levels, state.extent)
    sources = (tent, fitted.levels, state.extent)
    own = frame.keep("bands", sources, lambda: artist.tent(tent))
    if frame.shows_tent:
        own = own + frame.keep("roof", sources, lambda: artist.roof(tent))
    own = own + _optional_layers(frame, fitted, artist) + whisker_layers(frame)
    if pane is not None:
        own = [replace(layer, pane=pane) for layer in own]
    needs_heights = frame.shows_tent and len(fitted.points or ()) == len(frame.points)
    return Drawing(
        layers=(*own, *truth_layers(frame, artist), *mean_layers(frame)),
        dots=Dots(heights=fitted.scores if needs_heights else None),
        levels=fitted.levels,
        height_range=frame.keep(
            "heights", (fitted.levels, state.board), lambda: height_range(frame, fitted.levels, [tent])
        ),
        probes=(Probe("log-density", tent.facets),),
        cell_masses=frame.keep("masses", tent, tent.cell_masses),
        cell_notes=notes,
    )


def unresolved_rows(frame: Frame) -> list[Row]:
    """Give the share of the trees with no topology, counting those that were set aside for having none."""
    withheld = frame.state.withheld
    trees = frame.points if withheld is None else withheld.collapsed[~withheld.is_left_out]
    share = float(shares_of(trees) @ ~trees.is_resolved)
    return [Row((f"unresolved, not in raw: {percent(share)} of trees",))] if share > 1e-9 else []


def topology_rows(frame: Frame, cells: Sequence[int], columns: Sequence[Floats]) -> tuple[Row, ...]:
    """Write columns of shares. One that is empty, as the raw shares are with no resolved tree, gets dashes."""
    return tuple(
        Row(
            (frame.naming.topologies[cell], *(percent(shares[cell]) if shares.any() else "–" for shares in columns)),
            cell,
        )
        for cell in cells
    )


def _fitted_first(frame: Frame, table: TopologyTable) -> tuple[tuple[Row, ...], list[str]]:
    rows = topology_rows(frame, table.likeliest_first(), [column.shares for column in table.columns])
    return rows, [column.heading for column in table.columns]


def _raw_first(frame: Frame, table: TopologyTable) -> tuple[tuple[Row, ...], list[str]]:
    """Real trees are seldom quite log-concave, so their own shares lead, each with its 95% interval."""
    cells, (raw, *others) = table.raw_first()
    low, high = 100 * np.array(raw.interval)
    rows = topology_rows(frame, cells, [column.shares for column in (raw, *others)])
    ranges = (f"{low[cell]:.0f}–{high[cell]:.0f}" for cell in cells)
    with_ranges = (
        row._replace(texts=(*row.texts[:2], own, *row.texts[2:])) for row, own in zip(rows, ranges, strict=True)
    )
    return tuple(with_ranges), [raw.heading, f"{RAW_LEVEL:.0%}", *(column.heading for column in others)]


def fit_tables(frame: Frame) -> list[Table]:
    """List the topologies' probabilities, and once the fit has settled the rest of the answers."""
    fitted = frame.results[Fitted]
    if (fit := fitted.fit) is None or (points := fitted.points) is None:
        return []
    table = frame.keep("topologies", fit, lambda: topology_table(fit.cell_masses(), points, shares_of(points)))
    rows, headings = (_raw_first if frame.state.source else _fitted_first)(frame, table)
    tip = explained(table.columns)
    is_misranked = frame.state.source and table.misranked()
    misranked = [Row(("The fit ranks them differently",), is_warning=True)] if is_misranked else []
    top = Table(
        ("Topology", *headings), (*check_rows(frame, fit), *unresolved_rows(frame), *rows[:_TOP], *misranked), tip
    )
    others = [Table(("Other topologies", *headings), rows[_TOP:], tip)] if rows[_TOP:] else []
    return [top, *outlier_tables(frame), *_summary_tables(frame), *others]


def _summary_tables(frame: Frame) -> list[Table]:
    summary = frame.results[Settled].summary
    if summary is None or len(summary.scores) != len(frame.points):
        return []
    centres = (
        Row(("Mode", frame.naming.describe(summary.modes[0]))),
        Row(("(densest, not the likeliest topology)",)),
        Row(("Fréchet mean", frame.naming.describe(summary.mean))),
    )
    sizes = zip(REGION_MASSES, summary.regions, strict=True)
    regions = tuple(Row((f"holding {mass:.0%}", number(region.area))) for mass, region in sizes)
    unlikely = tuple(
        Row((tree_title(frame.points, row), number(summary.scores[row])), tree=row) for row in summary.least_likely
    )
    return [
        Table(("Centre", "inner edges"), centres, "A densest tree, and the tree nearest to all the others."),
        Table(("Least likely", "log-density"), unlikely, "The trees at which the fitted density is lowest."),
        Table(("Smallest region", frame.points.space.measure), regions, "The densest sets with that probability."),
    ]


def shows_errors(frame: Frame) -> bool:
    """Say whether there is a truth to measure the fit against."""
    return frame.state.truth is not None and "truth" in frame.state.layers


def error_chart(frame: Frame) -> Chart:
    """Chart the fit's integrated squared error against each sample size tried."""
    errors = frame.results[Errors]
    title = "Squared error" + (" (bend)" if frame.state.bends else "")
    title += "" if errors.now is None else f": {number(errors.now, 2)}"
    points = [point for point in errors.by_size if point[1] > 0]
    series = (Series("curve", [n for n, _ in points], [error for _, error in points], BLUE),) if points else ()
    message = "Measuring…" if shows_errors(frame) else "This needs a known truth, with its layer on."
    return Chart(title, "trees drawn", "ISE", series, message, is_logarithmic=True)
