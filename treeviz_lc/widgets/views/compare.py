"""The Compare view: the log-concave MLE beside a kernel estimate or the smoothed MLE, on one colour scale."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.inference.topology_table import explained, topology_table
from treeviz_lc.plotting.charts import Row, Table
from treeviz_lc.plotting.densities import density_artist
from treeviz_lc.plotting.names import number, percent
from treeviz_lc.plotting.scene import Dots, Drawing, Layer, Pane, Probe
from treeviz_lc.widgets.model.background.engine import Work, shares_of
from treeviz_lc.widgets.model.background.results import Fitted
from treeviz_lc.widgets.model.background.worker import Job
from treeviz_lc.widgets.model.tasks import fitting
from treeviz_lc.widgets.model.tasks.comparison import EstimateError, EstimatePicture, Estimates, compare
from treeviz_lc.widgets.views.density.view import FIT_CONTROLS
from treeviz_lc.widgets.views.fit_layers import (
    FIT_LAYERS,
    draw_fit,
    fit_tables,
    shows_errors,
    topology_rows,
    unresolved_rows,
)
from treeviz_lc.widgets.views.view import Caption, Frame, View, setting

_PENDING = "…"


class _Words(NamedTuple):
    """What an estimate is called, and what is said of it."""

    title: str
    name: str
    heading: str  # of a narrow column
    sentence: str


_WORDS = {
    "paper": _Words("Kernel estimate", "paper's KDE", "KDE", "The kernel estimate spills past it."),
    "cv": _Words(
        "Cross-validated kernels", "CV KDE", "CV", "These kernels have the bandwidth that best predicts left-out trees."
    ),
    "smoothed": _Words("Smoothed MLE", "smoothed MLE", "smooth", "Smoothed, it gives every new tree some density."),
}
_CHOICE = setting(
    "choice",
    "rival",
    "Beside",
    "Choose the estimate that stands beside the MLE",
    lambda _: {"options": tuple((words.name, name) for name, words in _WORDS.items())},
)


def _score_table(estimates: Estimates) -> Table:
    def score(name: str) -> str:
        if name not in estimates.scores:
            return "none" if estimates.obstacle else _PENDING
        return f"{estimates.scores[name]:.2f}".replace("-", "−").replace("inf", "∞")

    rows = [Row(("MLE", "none", score("mle")))]
    for name, words in _WORDS.items():
        estimate = estimates.by_name.get(name)
        rows.append(Row((words.name, number(estimate.bandwidth, 2) if estimate else score(name), score(name))))
    tip = (
        "Held-out: the mean log-density of trees under a fit that did not see them, over five folds. Higher is better. "
        "The paper's KDE has a bandwidth for each tree, and this is their median. "
    )
    if estimates.missed:
        tip += f"The MLE gave density 0 to {percent(estimates.missed)} of the held-out trees."
    return Table(("Estimate", "bandwidth", "held-out"), tuple(rows), (tip + estimates.obstacle).strip())


def _topology_tables(frame: Frame, estimates: Estimates) -> list[Table]:
    """List the two estimates on show, and then the other two: the names leave room for only three columns."""
    fit = frame.results[Fitted].fit
    table = topology_table(np.zeros(frame.points.space.n_cells), frame.points, shares_of(frame.points))
    on_show = {"MLE": fit.cell_masses()} if fit else {}
    others: dict[str, Floats] = {}
    for name, estimate in estimates.by_name.items():
        (on_show if name == frame.state.rival else others)[_WORDS[name].heading] = estimate.cell_masses
    tip = (
        f"{explained(table.observed)} The rest are its probabilities. "
        "KDE: the paper's kernel estimate. CV: the cross-validated one. Smooth: the smoothed MLE."
    )
    cells = np.argsort(-table.raw.shares, kind="stable").tolist()
    observed = {column.heading: column.shares for column in table.observed}
    return [
        Table(("Topology", *columns), (*unresolved_rows(frame), *topology_rows(frame, cells, [*columns.values()])), tip)
        for columns in (observed | masses for masses in (on_show, others) if masses)
    ]


class CompareView(View):
    name = "compare"
    tip = "The log-concave fit beside a kernel estimate, or beside its smoothed self"
    layers = FIT_LAYERS
    controls = (_CHOICE, *FIT_CONTROLS)

    def work(self, work: Work) -> Job:
        return compare(work)

    def draw(self, frame: Frame) -> Drawing:
        panes = (Pane("Log-concave MLE"), Pane(_WORDS[frame.state.rival].title))
        drawing = replace(draw_fit(frame, pane=0), panes=panes)
        picture = frame.results[EstimatePicture]
        if (sheet := picture.sheet) is None or picture.name != frame.state.rival:
            return drawing
        levels = drawing.levels or picture.levels
        artist = density_artist(frame.points.space, levels, frame.state.extent)

        def draw_kernels() -> list[Layer]:
            roof = artist.sheet_roof(sheet) if frame.shows_tent else []
            return [replace(layer, pane=1) for layer in (*artist.sheet(sheet), *roof)]

        bands = frame.keep("kernels", (picture, levels, frame.shows_tent), draw_kernels)
        probes = [probe._replace(name="log-density, MLE") for probe in drawing.probes]
        return replace(
            drawing,
            layers=(*bands, *drawing.layers),
            dots=Dots(),  # the two panes share their dots, so these stay on the floor
            levels=levels,
            height_range=drawing.height_range if drawing.levels else (levels[0], levels[-1]),
            probes=(*probes, Probe("log-density, kernels", sheet)),
        )

    def say(self, frame: Frame) -> Caption:
        chosen = frame.state.rival
        words = _WORDS[chosen]
        verdict = frame.results[Fitted].verdict
        picture = frame.results[EstimatePicture]
        if picture.obstacle and picture.name == chosen:
            return Caption(picture.obstacle, is_warning=True)
        if verdict is not None and verdict.status == "unbounded":
            return Caption(verdict.reason, is_warning=True)
        if picture.name != chosen:
            return Caption(f"Fitting the {words.name}…")
        text = (
            f"Two estimates of where trees are likely. The MLE needs no tuning, and stops at the hull. {words.sentence}"
        )
        if frame.state.dragging and chosen != "paper":
            return Caption(text, f"The {words.name} is refitted when you let go.")
        ours = frame.results[fitting.Errors].now
        theirs = frame.results[EstimateError]
        if shows_errors(frame) and ours is not None and theirs.value is not None and theirs.name == chosen:
            text += f" Squared error (ISE): MLE {number(ours, 2)}, {words.name} {number(theirs.value, 2)}."
        return Caption(text, "Point anywhere to read both.")

    def tables(self, frame: Frame) -> list[Table]:
        estimates = frame.results[Estimates]
        if not estimates.by_name:
            return fit_tables(frame)
        if estimates.revision != frame.state.revision:
            estimates = Estimates()
        others = [table for table in fit_tables(frame) if "fitted" not in table.headings]  # not the topologies again
        return [_score_table(estimates), *_topology_tables(frame, estimates), *others]
