"""The row of controls that belongs to the view on show."""

from typing import Any

import ipywidgets as w

from treeviz_lc.space.petersen import CLADES
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.model.engine import Engine
from treeviz_lc.widgets.model.examples import redraw
from treeviz_lc.widgets.model.state import HULL_STAGE, HULL_VIEWS, MAX_CLUSTERS, T3_VIEWS
from treeviz_lc.widgets.page.binding import Binder, Look

_SIZES = (20, 50, 100, 200, 500, 1000, 2000, 5000)


def _in_views(*views: str) -> Look:
    return lambda frame: {"shown": frame.state.view in views}


def _play_button(binder: Binder, tooltip: str, rewind: Any) -> Any:
    def toggle() -> None:
        if not binder.state.playing:
            rewind()
        binder.state.change(playing=not binder.state.playing)

    def look(frame: Frame) -> dict[str, Any]:
        return (
            {"description": "Pause", "icon": "pause"}
            if frame.state.playing
            else {"description": "Play", "icon": "play"}
        )

    button = binder.button("Play", tooltip, toggle, look, "play")
    button.layout.width = "72px"
    return button


def _hull_controls(binder: Binder, engine: Engine) -> Any:
    state = binder.state

    def rewind_if_finished() -> None:
        if state.iteration >= len(engine.results.skeletons) - 1 and state.stage == HULL_STAGE:
            state.change(iteration=0)

    def step(whole: bool) -> None:
        state.change(playing=False)
        engine.step_hull(whole=whole)

    def slider_look(frame: Frame) -> dict[str, Any]:
        steps = frame.results.skeletons
        return (
            {"max": max(len(steps) - 1, 1), "value": min(frame.state.iteration, max(len(steps) - 1, 1))}
            if steps
            else {}
        )

    def axes_look(frame: Frame) -> dict[str, Any]:
        if frame.state.view != "lifted":
            return {"shown": False}
        options = tuple((frame.clade(clade), axis) for axis, clade in enumerate(CLADES))
        return {"options": options, "shown": True}

    slider = binder.make(w.IntSlider, "i", "The iteration on show", 150, max=1)
    origin = binder.make(
        w.Dropdown,
        "Origin",
        "How the origin's range is found: exactly, or as the paper does",
        120,
        options=("exact", "paper"),
    )
    lift = binder.make(
        w.Dropdown,
        "Heights",
        "Take the heights from the fit, or type them below",
        166,
        options=(("from the fit", "fit"), ("by hand", "hand")),
    )
    section = binder.make(w.Dropdown, "Axis", "The axis of the cross-section", 108, options=range(10))
    controls = [
        _play_button(binder, "Play or pause the growth", rewind_if_finished),
        binder.button("Stage", "Step to the next stage", lambda: step(False), icon="step-forward"),
        binder.button("Iteration", "Step to the end of the next iteration", lambda: step(True), icon="fast-forward"),
        binder.bind(
            slider, slider_look, lambda i: state.change(iteration=i, stage=HULL_STAGE, playing=False, marked=None)
        ),
        binder.setting("origin", origin, marked=None),
        binder.setting("lift", lift, _in_views("lifted"), marked=None),
        binder.setting("section", section, axes_look),
    ]
    return binder.row(controls, _in_views(*HULL_VIEWS))


def _cluster_controls(binder: Binder, engine: Engine) -> Any:
    state = binder.state

    def restart(**also: Any) -> None:
        state.change(em_restarts=state.em_restarts + 1, **also)

    def rewind_if_finished() -> None:
        if engine.results.clustering and engine.results.clustering.mixture.converged:
            restart()

    def step_look(frame: Frame) -> dict[str, Any]:
        mixture = frame.clustering and frame.clustering.mixture
        name = "E-step" if mixture and mixture.name == "M" else "M-step"
        return {"description": name, "disabled": not mixture or mixture.converged}

    def colour_look(frame: Frame) -> dict[str, Any]:
        options = (("EM", "em"), ("k-means++", "kmeans"), ("true labels", "labels"))
        known = options[: 2 + (frame.points.labels is not None)]
        return {
            "options": known,
            "value": frame.state.colouring if frame.state.colouring in dict(known).values() else "em",
        }

    count = binder.make(w.Dropdown, "K", "The number of clusters", 70, options=range(1, MAX_CLUSTERS + 1))
    colouring = binder.make(w.Dropdown, "Colour by", "Which clustering colours the trees", 172, options=("em",))
    controls = [
        _play_button(binder, "Play or pause EM", rewind_if_finished),
        binder.button(
            "M-step",
            "Take the next half of an iteration",
            lambda: state.change(playing=False, em_steps=state.em_steps + 1),
            step_look,
            "step-forward",
        ),
        binder.button("Restart", "Go back to the start of EM", lambda: restart(playing=False), icon="fast-backward"),
        binder.button(
            "Reseed",
            "Run EM again from another random start",
            lambda: state.change(seed=state.seed + 1, playing=True),
            icon="random",
        ),
        binder.setting("n_clusters", count, playing=True),
        binder.bind(colouring, colour_look, lambda key: state.change(colouring=key)),
    ]
    return binder.row(controls, _in_views("clusters"))


def _sample_controls(binder: Binder) -> Any:
    state = binder.state

    def size_look(frame: Frame) -> dict[str, Any]:
        # The option for any other size has no number, so that adding trees does not rebuild the list.
        return {"value": len(frame.points) if len(frame.points) in _SIZES else 0}

    sizes = (("choose", 0), *((f"{size:,}", size) for size in _SIZES))
    size = binder.make(w.Dropdown, "Draw n", "Draw this many trees from the example's density", 140, options=sizes)
    truth = binder.make(
        w.Checkbox, "Truth", "Lay the density that these trees came from over the fit, in red", None, indent=False
    )
    controls = [
        binder.bind(
            truth, lambda frame: {"value": "truth" in frame.state.layers}, lambda on: state.toggle("truth", on)
        ),
        binder.bind(size, size_look, lambda n: redraw(state, n, state.seed) if n else None),
        binder.button(
            "Redraw",
            "Draw a new sample of the same size",
            lambda: redraw(state, len(state.points), state.seed + 1),
            icon="random",
        ),
    ]
    return binder.row(controls, lambda frame: {"shown": frame.state.truth is not None and frame.state.view in T3_VIEWS})


def view_row(binder: Binder, engine: Engine) -> Any:
    """Make the controls that belong to one view or one space."""
    state = binder.state

    def radius_look(frame: Frame) -> dict[str, Any]:
        return {"shown": frame.state.is_t4 and frame.state.view == "density"}

    radius = binder.make(
        w.FloatSlider,
        "Size of a tree placed on the map",
        "Its distance from the origin, as a share of the view",
        310,
        min=0.0,
        max=1.0,
        step=0.01,
        readout=False,
    )
    along = binder.make(
        w.FloatSlider,
        "Along the path",
        "Move from P to Q, and watch the tree change",
        380,
        max=1.0,
        step=0.01,
        readout_format=".0%",
    )
    geodesic = [
        binder.setting("along", along, lambda frame: {"disabled": len(frame.state.picks) != 2}),
        binder.button("Pick anew", "Drop the picked trees", lambda: state.change(picks=[])),
        binder.button(
            "Pick selected",
            "Pick the tree chosen in the row under the picture",
            lambda: None if state.selected is None else state.pick(state.selected),
        ),
    ]
    return binder.row(
        [
            binder.setting("radius", radius, radius_look),
            _hull_controls(binder, engine),
            binder.row(geodesic, _in_views("geodesic")),
            _cluster_controls(binder, engine),
            binder.gap(),
            _sample_controls(binder),
        ]
    )
