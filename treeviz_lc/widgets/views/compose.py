"""A whole frame, told: its scene, its caption and its status line, whichever view is on show."""

from dataclasses import replace

from treeviz_lc.estimators.model import mean_score
from treeviz_lc.plotting.framing import typical_row
from treeviz_lc.plotting.names import counted, tree_title
from treeviz_lc.plotting.scene import Camera, Featured, Scene
from treeviz_lc.widgets.model.background.engine import shares_of
from treeviz_lc.widgets.model.background.results import Fitted
from treeviz_lc.widgets.model.examples import EXAMPLES
from treeviz_lc.widgets.model.navigation import boards_in, shows_twin
from treeviz_lc.widgets.model.tasks.em_run import Clustering
from treeviz_lc.widgets.views import VIEWS
from treeviz_lc.widgets.views.density import diagnostics
from treeviz_lc.widgets.views.view import Caption, Frame

CHARTS = {name: chart for view in VIEWS.values() for name, chart in view.charts.items()}
_ALERTS = ("stopped early", "no MLE", "check failed")


def scene_of(frame: Frame) -> Scene:
    """Gather everything that the boards show."""
    state = frame.state
    drawing = VIEWS[state.view].draw(frame)
    drawing = replace(drawing, layers=(*drawing.layers, *diagnostics.withheld_layers(frame)))
    if drawing.featured is None and len(frame.points):
        row = frame.keep("typical", (state.generation, len(frame.points)), lambda: typical_row(frame.points)) or 0
        drawing = replace(drawing, featured=Featured(tree_title(frame.points, row), frame.points[row], row))
    framing = (
        frame.naming,
        state.strip,
        state.tie,
        state.legs,
        state.reach,
        state.centre,
        state.tent_floor,
        state.pose,
        state.focus and (state.focus, state.unfolded),
        state.framed,
        shows_twin(state),
    )
    boards = frame.keep("boards", framing, lambda: boards_in(state))
    camera = Camera(state.zoom, (state.pan[0], state.pan[1]), state.azimuth, state.elevation, tuple(state.turn))
    return Scene(frame.points, frame.naming, state.extent, boards, state.board, drawing, camera, tuple(state.selection))


def caption_of(frame: Frame) -> Caption:
    """Say what is on show, or why nothing is."""
    state = frame.state
    results = frame.results
    if failure := results.failure or state.failure:
        return Caption(f"Something went wrong in the explorer. {failure}", is_warning=True)
    if state.notice or results.obstacle:
        return Caption(state.notice or results.obstacle, is_warning=True)
    if len(frame.points) == 0 and state.scan is not None:
        size = f"{counted(len(state.scan.forest), 'tree')} on {counted(len(state.scan.forest.tips), 'tip')}"
        hint = "Click a branch of the big tree to see its density, or press Most contested."
        text = f"Opened {size}. Orange and purple mark the branches on which they disagree."
        if count := len(state.scan.guide.asymmetric):
            text += f" At {count} of them, marked ≠, one rival has an excess that gene flow would explain."
            hint = "Press Most asymmetric, or click any branch."
        return Caption(text, hint)
    if len(frame.points) == 0:
        return Caption("There are no trees yet.", "Click on the board to add one.")
    if not results.is_ready and results.n_compiled:
        hint = "Only the first run does this, for about 30 s. Each dot is a tree, and you can drag one meanwhile."
        return Caption(f"Compiling the solver: {counted(results.n_compiled, 'part')} done.", hint)
    if not results.is_ready:
        return Caption("Getting the solver ready.")
    caption = VIEWS[state.view].say(frame)
    example = EXAMPLES.get(state.example)
    if example is None or not example.note or state.pair_test or state.marked is not None:
        return caption
    opening = example.settings.get("view", "density"), example.settings.get("iteration", 0)
    return caption._replace(hint=example.note) if (state.view, state.iteration) == opening else caption


def status_of(frame: Frame) -> str:
    """Give the sample's size and the fit's progress."""
    return " · ".join(_status_parts(frame))


def alerts_of(frame: Frame) -> list[str]:
    """Give the parts of the status line that must show even while it is closed."""
    return diagnostics.withheld_status(frame.state) + [part for part in _status_parts(frame) if part in _ALERTS]


def _status_parts(frame: Frame) -> list[str]:
    fitted = frame.results[Fitted]
    scan = frame.state.scan
    count = len(scan.forest) if scan is not None and not frame.state.taxa else len(frame.points)
    parts = [counted(count, "tree") + (f" from {frame.state.source}" if frame.state.source else "")]
    parts += diagnostics.withheld_status(frame.state)
    if fitted.fit is not None and frame.state.view not in ("hull", "clusters", "symmetry"):
        if frame.is_settled and fitted.scores is not None:
            score = round(mean_score(fitted.scores, shares_of(frame.points)), 3) + 0.0
            parts.append(f"log-likelihood {score:.3f}".replace(" -", " −"))
        parts.append("refining…" if not frame.is_settled else "converged" if fitted.fit.converged else "stopped early")
    elif fitted.verdict is not None and fitted.fit is None and 0 < count == len(frame.points):
        parts.append("no MLE")
    model = frame.results[Clustering].stage if frame.state.view == "clusters" else fitted.fit
    return parts + diagnostics.check_status(frame, model)
