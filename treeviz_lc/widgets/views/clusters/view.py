"""The Clusters view: EM for a log-concave mixture, step by step, beside k-means++ (the paper's section 5.4)."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from treeviz_lc.estimators.mixture.accuracy import is_known
from treeviz_lc.estimators.mixture.em import Stage
from treeviz_lc.plotting.charts import Chart, Series
from treeviz_lc.plotting.colours import CLUSTER_COLOURS, INK, WHITE
from treeviz_lc.plotting.densities import colour_levels, density_artist
from treeviz_lc.plotting.mixtures import centre_marks, cluster_style, draw_components, kmeans_dots, shared_dots
from treeviz_lc.plotting.names import counted, number
from treeviz_lc.plotting.scene import Dots, DotStyle, Drawing
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.background.engine import Work
from treeviz_lc.widgets.model.background.worker import Job
from treeviz_lc.widgets.model.settings import MAX_CLUSTERS
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.tasks import checking, fitting
from treeviz_lc.widgets.model.tasks.choose_k import choose_count
from treeviz_lc.widgets.model.tasks.em_run import Clustering, ClusterRun, find_obstacle, replay
from treeviz_lc.widgets.views.clusters.k_scores import (
    CHOOSE_BUTTON,
    choice_words,
    far_cluster_words,
    score_chart,
    scored_in,
)
from treeviz_lc.widgets.views.density.diagnostics import failure_caption
from treeviz_lc.widgets.views.density.view import FIT_CONTROLS
from treeviz_lc.widgets.views.fit_layers import height_range, mean_layers
from treeviz_lc.widgets.views.view import Caption, Control, Frame, View, play_button, setting

#: Seconds for which Play shows each stage.
_PACE = 0.07


def _run_em(work: Work) -> Job:
    now = work.now
    run = work.keep(ClusterRun)
    has_changed = not run.is_following(now)
    if has_changed:
        if obstacle := find_obstacle(now):
            work.publish(Clustering(obstacle=obstacle))
            return
        run.follow(now)
    work.publish(run.clustering())
    run.should_resume &= not now.playing
    if run.should_resume and not now.dragging:
        work.change(playing=True)
    yield fitting.REST * now.dragging
    while run.steps_taken < now.em_steps or now.playing:
        run.steps_taken = min(run.steps_taken + 1, now.em_steps)
        if not run.advance():
            run.steps_taken = now.em_steps
            work.change(playing=False)
            break
        work.publish(run.clustering())
        yield _PACE
        run.compare()
    run.compare()
    work.publish(run.clustering())


def _labelled_dots(points: Sample) -> Dots:
    assert points.labels is not None
    labels, style_of = np.unique(points.labels.astype(str), return_inverse=True)
    places = np.cumsum(is_known(labels)) - 1
    styles = [
        cluster_style(place, f"label {label}" if place < MAX_CLUSTERS else "")
        if label
        else DotStyle(WHITE, label="no label")
        for place, label in zip(places.tolist(), labels.tolist(), strict=True)
    ]
    return Dots(tuple(styles), style_of)


def _dots(frame: Frame, clustering: Clustering) -> Dots:
    if frame.state.colouring == "labels" and frame.points.labels is not None:
        return _labelled_dots(frame.points)
    if clustering.responsibilities is None or len(clustering.responsibilities) != len(frame.points):
        return Dots()
    if frame.state.colouring == "kmeans" and (kmeans := clustering.kmeans) is not None:
        return kmeans_dots(kmeans.labels, len(kmeans.centres))
    return shared_dots(clustering.responsibilities)


def _draw_mixture(stage: Stage, frame: Frame) -> Drawing:
    levels = colour_levels(stage.log_density(stage.points))
    artist = density_artist(frame.points.space, levels, frame.state.extent)
    drawing = draw_components(stage, artist, shows_tent=frame.shows_tent)
    return replace(drawing, height_range=height_range(frame, levels, [fit.tent for fit in stage.components]))


def _likelihood_chart(frame: Frame) -> Chart:
    stage = frame.results[Clustering].stage
    values = stage.log_likelihoods if stage else ()
    series = (Series("curve", np.arange(len(values)) + 1, values, INK),) if values else ()
    return Chart("Mean log-likelihood", "iteration", "log-likelihood", series, "EM has not begun.", has_whole_x=True)


def _weights_chart(frame: Frame) -> Chart:
    stage = frame.results[Clustering].stage
    history = np.array(stage.proportion_history if stage else ())
    iterations = np.arange(len(history)) + 1
    series = tuple(Series("curve", iterations, own, CLUSTER_COLOURS[cluster]) for cluster, own in enumerate(history.T))
    return Chart(
        "Cluster weights", "iteration", "weight", series, "EM has not begun.", has_whole_x=True, starts_at_zero=True
    )


def _restart(state: State, **also: Any) -> None:
    state.change(em_restarts=state.em_restarts + 1, **also)


def _rewind_if_finished(state: State, frame: Frame) -> None:
    stage = frame.results[Clustering].stage
    if stage is not None and stage.converged:
        _restart(state)


def _step_look(frame: Frame) -> dict[str, Any]:
    stage = frame.results[Clustering].stage
    name = "E-step" if stage is not None and stage.name == "M" else "M-step"
    return {"description": name, "disabled": stage is None or stage.converged}


def _colouring_look(frame: Frame) -> dict[str, Any]:
    options = {"EM": "em", "k-means++": "kmeans"} | ({} if frame.points.labels is None else {"true labels": "labels"})
    chosen = frame.state.colouring
    return {"options": tuple(options.items()), "value": chosen if chosen in options.values() else "em"}


class ClustersView(View):
    name = "clusters"
    tip = "Split the trees into log-concave clusters by EM, beside k-means++"
    charts: ClassVar = {"likelihood": _likelihood_chart, "weights": _weights_chart, "scores": score_chart}
    controls = (
        play_button("Run EM until it converges, or pause it", _rewind_if_finished),
        Control(
            "button",
            "M-step",
            "Take the next half of an iteration",
            lambda state, *_: state.change(playing=False, em_steps=state.em_steps + 1),
            _step_look,
            "step-forward",
        ),
        Control("button", "Restart", "Go back to EM's start", lambda state, *_: _restart(state, playing=False)),
        Control(
            "button",
            "Reseed",
            "Run EM again from another random start",
            lambda state, *_: state.change(seed=state.seed + 1, playing=True),
        ),
        setting(
            "choice",
            "n_clusters",
            "K",
            "How many clusters to fit",
            lambda _: {"options": tuple(range(1, MAX_CLUSTERS + 1))},
            playing=True,
        ),
        CHOOSE_BUTTON,
        setting("choice", "colouring", "Colour by", "Which clustering colours the trees", _colouring_look),
        FIT_CONTROLS[0],
    )

    def enter(self, state: State) -> None:
        state.change(playing=True)

    def leave(self, state: State) -> None:
        state.change(choosing=())

    def work(self, work: Work) -> Job:
        yield from _run_em(work)
        yield from choose_count(work)
        yield from super().work(work)
        stage = work.results[Clustering].stage
        if stage is not None and stage.converged:
            yield from checking.check(work, stage)

    def draw(self, frame: Frame) -> Drawing:
        clustering = frame.results[Clustering]
        stage = clustering.stage
        mixture = Drawing()
        if stage is not None and stage.name != "start":
            sources = (stage.components, frame.state.extent, frame.shows_tent, frame.state.board)
            mixture = frame.keep("mixture", sources, lambda: _draw_mixture(stage, frame))
        dots = _dots(frame, clustering)
        if frame.shows_tent and stage is not None and stage.name != "start":
            dots = dots._replace(heights=stage.joint_log_densities(frame.points).max(axis=1))
        marks = mean_layers(frame)
        if clustering.kmeans is not None:
            marks.append(centre_marks(clustering.kmeans.centres))
        return replace(mixture, layers=(*mixture.layers, *marks), dots=dots)

    def say(self, frame: Frame) -> Caption:
        clustering = frame.results[Clustering]
        if clustering.obstacle:
            return Caption(clustering.obstacle, is_warning=True)
        if (stage := clustering.stage) is None:
            return Caption("Choosing a start for EM…")
        count = len(stage.log_likelihoods)
        text = {
            "start": "Start: a first guess, with round clusters.",
            "M": f"M-step {count}: each cluster's density is fitted to its share of the trees.",
            "E": f"E-step {count}: each tree is shared out by the densities over it.",
        }[stage.name]
        if stage.converged:
            reached = number(stage.log_likelihoods[-1], 4)
            text = f"EM converged after {counted(count, 'iteration')}, at a log-likelihood of {reached}."
        if clustering.accuracies:
            text += " Accuracy: EM {:.1%}, k-means++ {:.1%}.".format(*clustering.accuracies)
        text = " ".join([*choice_words(frame), text, *far_cluster_words(frame, stage)])
        if failure := failure_caption(frame, stage):
            return failure._replace(text=f"{text} {failure.text}")
        if stage.held:
            text += f" {counted(len(stage.held), 'cluster')} held back from collapsing."
            return Caption(text, "Try a smaller K, or Reseed.")
        meaning = "Each colour is a group of trees with a density of its own."
        return Caption(text, "Press Play or M-step to fit their densities." if stage.name == "start" else meaning)

    def recording(self, frame: Frame) -> list[Frame]:
        if find_obstacle(frame.state):
            return [frame]
        return [replace(frame, results=frame.results.with_finding(stage)) for stage in replay(frame.state)]

    def side(self, frame: Frame) -> tuple[str, ...]:
        return "map", "likelihood", "weights" if scored_in(frame) is None else "scores"
