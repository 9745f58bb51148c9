"""The explorer's computations. Each takes the state and the results so far, and yields new values for them.

A task can be dropped at any yield. One that yields nothing new is only offering that chance.
"""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from treeviz_lc.estimators.answers import REGION_MASSES, answer
from treeviz_lc.estimators.base import Density, mean_score
from treeviz_lc.estimators.kde import KernelDensity
from treeviz_lc.estimators.log_concave import LogConcaveDensity
from treeviz_lc.hulls.existence import distinct_sample, judge
from treeviz_lc.hulls.skeletons import skeletons
from treeviz_lc.space.mean import frechet_mean
from treeviz_lc.space.samples import shares
from treeviz_lc.study.ise import integrated_squared_error
from treeviz_lc.widgets.model.results import Results, Sheet, colour_levels
from treeviz_lc.widgets.model.state import State

Task = Iterator[dict[str, Any]]

#: Seconds of solving before the first picture, and at most between two later ones.
_FIRST_SLICE, _LONGEST_SLICE = 0.008, 0.5
_SHEET_TICKS = {1: 241, 2: 33}
_MOST_KDE_TREES = 5000


def _has_weight(now: State) -> bool:
    return len(now.points) > 0 and (now.points.weights is None or bool(now.points.weights.any()))


def _sheet(density: Density, now: State) -> Sheet:
    points = now.points
    ticks = np.linspace(0, now.extent, _SHEET_TICKS[points._dimension])
    # Just off the axes, so that each cell shows its own side of a jump.
    grid = np.stack(np.meshgrid(*[np.maximum(ticks, 1e-9 * ticks[-1])] * points._dimension), axis=-1)
    cells = np.repeat(np.arange(points._n_cells), grid.size // points._dimension)
    nodes = points._like(cells, np.broadcast_to(grid, (points._n_cells, *grid.shape)))
    return Sheet(ticks, density.score_samples(nodes).reshape(-1, *grid.shape[:-1]))


def find_mean(now: State, _: Results) -> Task:
    """Find the Fréchet mean."""
    yield {"mean": frechet_mean(now.points) if _has_weight(now) else None}


def fit(now: State, before: Results) -> Task:
    """Fit the density from where it was, showing it at once and then at growing intervals."""
    points = now.points
    weights = shares(points, None) if _has_weight(now) else np.zeros(len(points))
    sample = distinct_sample(points, weights)
    verdict = judge(*sample)
    common = {"verdict": verdict, "revision": now.revision, "failure": ""}
    if verdict.status == "unbounded":
        yield common | {"density": None, "answers": None, "regions": (), "error": None}
        return
    model, start = LogConcaveDensity(bend=now.bends), None if before.density is None else before.density.tent_
    pause, deadline = _FIRST_SLICE, time.monotonic() + _FIRST_SLICE
    for step in model._steps(*sample, model.tol, model.max_iter, start):
        if step.converged_ or step.n_iter_ >= model.max_iter or time.monotonic() > deadline:
            scores = step.score_samples(points)
            yield common | {
                "density": step,
                "log_likelihood": mean_score(scores, weights),
                "levels": before.levels if now.dragging and before.levels else colour_levels(scores),
                "regions": tuple(map(step.region, REGION_MASSES)) if "regions" in now.layers else (),
            }
            pause = min(3 * pause, _LONGEST_SLICE)
            deadline = time.monotonic() + pause
        elif pause > _FIRST_SLICE:
            yield {}


def summarise(now: State, before: Results) -> Task:
    """Work out the answers, and renew the colour scale, once the mouse has let go."""
    if before.density is not None and not now.dragging:
        answers = answer(before.density, now.points)
        yield {"answers": answers, "regions": answers.regions, "levels": colour_levels(answers.scores)}


def lay_truth(now: State, _: Results) -> Task:
    """Sample the true density over the view."""
    if now.truth is not None:
        yield {"truth_sheet": _sheet(now.truth, now)}


def measure_error(now: State, before: Results) -> Task:
    """Measure the fit's ISE, and in the Compare view the KDE's."""
    if before.density is not None and now.truth is not None:
        error = integrated_squared_error(before.density, now.truth)
        errors = dict(before.errors) | {len(now.points): error}
        yield {"error": error, "errors": tuple(sorted(errors.items())), "kde_error": None}
        if now.view == "compare" and before.kde is not None:
            yield {"kde_error": integrated_squared_error(before.kde, now.truth)}


def smooth(now: State, before: Results) -> Task:
    """Fit the kernel estimate, and sample it over the view."""
    try:
        kde = KernelDensity().fit(now.points) if len(now.points) <= _MOST_KDE_TREES else None
        obstacle = f"The kernel estimate is shown for at most {_MOST_KDE_TREES:,} trees."
    except ValueError:
        kde, obstacle = None, "A kernel estimate needs two different trees: add more."
    if kde is None:
        yield {"kde": None, "kde_sheet": None, "kde_obstacle": obstacle}
    else:
        levels = before.levels if before.density else colour_levels(kde.score_samples(now.points))
        yield {"kde": kde, "kde_sheet": _sheet(kde, now), "levels": levels, "kde_obstacle": ""}


def grow(now: State, before: Results) -> Task:
    """Iterate the skeletons. Nothing is shown before the iteration that the user is looking at."""
    points, heights = now.points, now.heights if now.view == "lifted" else None
    try:
        if now.view == "lifted" and now.lift == "fit":
            if before.density is None:
                raise ValueError("There is no fit to take heights from: add trees, or set heights by hand.")
            heights = before.density.score_samples(points).round(3)  # beyond that is the solver's noise
            points, heights = points[np.isfinite(heights)], heights[np.isfinite(heights)]
        steps = skeletons(points, heights, "paper" if now.origin == "paper" else "exact")
    except ValueError as error:
        yield {"skeletons": (), "exact_skeletons": (), "hull_obstacle": str(error)}
        return
    found = []
    for step in steps:
        found.append(step)
        if step.index >= now.iteration or step.converged:
            yield {"skeletons": tuple(found), "hull_obstacle": ""}
    yield {"exact_skeletons": tuple(skeletons(points, heights)) if now.origin == "paper" else ()}
