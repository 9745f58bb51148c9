"""The Compare view: the log-concave MLE beside the paper's kernel estimate, on one colour scale."""

from dataclasses import dataclass, replace

from treeviz_lc.estimators.kde import KernelSum, fit_kernels
from treeviz_lc.plotting.charts import Table
from treeviz_lc.plotting.densities import colour_levels, density_artist, sample_sheet
from treeviz_lc.plotting.names import number
from treeviz_lc.plotting.scene import Dots, Drawing, Layer, Pane, Probe, Sheet
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.samples import merge_equal
from treeviz_lc.study.ise import squared_error
from treeviz_lc.widgets.model import fitting
from treeviz_lc.widgets.model.engine import Task, Work, shares_of
from treeviz_lc.widgets.model.results import Fitted
from treeviz_lc.widgets.model.worker import Job
from treeviz_lc.widgets.views.density import FIT_CONTROLS
from treeviz_lc.widgets.views.fit_layers import FIT_LAYERS, draw_fit, fit_tables, shows_errors
from treeviz_lc.widgets.views.view import Caption, Frame, View

_MOST_TREES = 5000


@dataclass(frozen=True, eq=False)
class Smoothed:
    """The kernel estimate. Its own colour levels serve when there is no MLE."""

    kernels: KernelSum | None = None
    sheet: Sheet | None = None
    levels: tuple[float, ...] = ()
    obstacle: str = ""


@dataclass(frozen=True)
class KernelError:
    """Its integrated squared error."""

    value: float | None = None


def _find_obstacle(points: Sample) -> str:
    if len(points) > _MOST_TREES:
        return f"The kernel estimate is shown for at most {_MOST_TREES:,} trees."
    distinct, _ = merge_equal(points, shares_of(points))
    return "A kernel estimate needs two different trees: add more." if len(distinct) < 2 else ""


def _smooth(work: Work) -> Task:
    points = work.now.points
    if obstacle := _find_obstacle(points):
        yield Smoothed(obstacle=obstacle)
        return
    kernels = fit_kernels(points, shares_of(points))
    yield Smoothed(kernels, sample_sheet(kernels, work.now.extent), colour_levels(kernels.log_density(points[:500])))


def _measure_error(work: Work) -> Task:
    kernels = work.results[Smoothed].kernels
    yield KernelError(squared_error(kernels, work.now.truth) if kernels and work.now.truth else None)


class CompareView(View):
    name = "compare"
    tip = "The log-concave fit beside a kernel estimate"
    layers = FIT_LAYERS
    controls = FIT_CONTROLS

    def work(self, work: Work) -> Job:
        now = work.now
        work.finish(_smooth, now.revision, now.extent)
        yield from fitting.fit_density(work)
        yield from fitting.sum_up(work)
        if "truth" in now.layers and not now.dragging:
            yield from work.run(_measure_error, now.revision)

    def draw(self, frame: Frame) -> Drawing:
        drawing = replace(draw_fit(frame, pane=0), panes=(Pane("Log-concave MLE"), Pane("Kernel estimate")))
        smoothed = frame.results[Smoothed]
        if (sheet := smoothed.sheet) is None:
            return drawing
        levels = drawing.levels or smoothed.levels
        artist = density_artist(frame.points.space, levels, frame.state.extent)

        def draw_kernels() -> list[Layer]:
            roof = artist.sheet_roof(sheet) if frame.shows_tent else []
            return [replace(layer, pane=1) for layer in (*artist.sheet(sheet), *roof)]

        bands = frame.keep("kernels", (smoothed, levels, frame.shows_tent), draw_kernels)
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
        verdict = frame.results[Fitted].verdict
        if obstacle := frame.results[Smoothed].obstacle:
            return Caption(obstacle, is_warning=True)
        if verdict is not None and verdict.status == "unbounded":
            return Caption(verdict.reason, is_warning=True)
        text = "The MLE needs no bandwidth and stops at the hull. The kernel estimate spills past it."
        ours = frame.results[fitting.Errors].now
        theirs = frame.results[KernelError].value
        if shows_errors(frame) and ours is not None and theirs is not None:
            text += f" Squared error (ISE): MLE {number(ours, 2)}, KDE {number(theirs, 2)}."
        return Caption(text, "Point anywhere to read both.")

    def tables(self, frame: Frame) -> list[Table]:
        return fit_tables(frame)
