"""The explorer's computations. Each takes the state and the results so far, and yields new values for them.

A task can be dropped at any yield. One that yields nothing new is only offering that chance.
A task looks for an *obstacle*, a reason why these trees do not allow its work, before it starts.
So any exception that it raises is a bug.
"""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.estimators.answers import REGION_MASSES, answer
from treeviz_lc.estimators.fit import Fit, fit_steps
from treeviz_lc.estimators.kde import fit_kernels
from treeviz_lc.estimators.model import DensityModel, mean_score
from treeviz_lc.estimators.regions import level_set
from treeviz_lc.estimators.solvers.iterate import FitSettings
from treeviz_lc.hulls.existence import distinct_sample, judge
from treeviz_lc.hulls.skeleton_geodesics import T4Geodesics
from treeviz_lc.hulls.skeletons import grow_skeletons
from treeviz_lc.space.checks import SHORTEST
from treeviz_lc.space.mean import mean_finder
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.samples import merge_equal, shares
from treeviz_lc.study.ise import squared_error
from treeviz_lc.widgets.model.results import Results, Sheet, colour_levels
from treeviz_lc.widgets.model.state import State

Task = Iterator[dict[str, Any]]

#: Seconds of solving before the first picture, and at most between two later ones.
_FIRST_SLICE, _LONGEST_SLICE = 0.008, 0.5
#: The grid's points along each side of a cell, by the cell's dimension.
_SHEET_TICKS = {1: 241, 2: 33}
_MOST_KDE_TREES = 5000


def shares_of(points: Sample) -> Floats:
    """Give each tree's share of the weight. Erasing can leave only trees of no weight, and then all are 0."""
    if points.weights is not None and not points.weights.any():
        return np.zeros(len(points))
    return shares(points, None)


def find_obstacle(points: Sample) -> str:
    """Say why no task can work on these trees, if none can."""
    for coords in (points.coords, points.coords[shares_of(points) > 0]):
        if 0 < coords.max(initial=0.0) < SHORTEST:
            return f"Every length is below {SHORTEST:g}: multiply them by a common factor."
    return ""


def _sheet(density: DensityModel, now: State) -> Sheet:
    space = now.points.space
    ticks = np.linspace(0, now.extent, _SHEET_TICKS[space.dimension])
    # Just off the axes, so that each cell shows its own side of a jump.
    grid = np.stack(np.meshgrid(*[np.maximum(ticks, 1e-9 * ticks[-1])] * space.dimension), axis=-1)
    cells = np.repeat(np.arange(space.n_cells), grid.size // space.dimension)
    nodes = now.points.like(cells, np.broadcast_to(grid, (space.n_cells, *grid.shape)))
    return Sheet(ticks, density.log_density(nodes).reshape(-1, *grid.shape[:-1]))


def find_mean(now: State, _: Results) -> Task:
    """Find the Fréchet mean."""
    weights = shares_of(now.points)
    yield {"mean": mean_finder(now.points)(weights) if weights.any() else None}


def fit(now: State, before: Results) -> Task:
    """Fit the density from where it was, showing it at once and then at growing intervals."""
    weights = shares_of(now.points)
    distinct, merged = distinct_sample(now.points, weights)
    verdict = judge(distinct, merged)
    common = {"verdict": verdict, "revision": now.revision, "failure": ""}
    if verdict.status == "unbounded":
        yield common | {"density": None, "answers": None, "regions": (), "error": None}
        return
    settings = FitSettings(bend=now.bends)
    start = None if before.density is None else before.density.tent
    masses = REGION_MASSES if "regions" in now.layers else ()
    pause = _FIRST_SLICE
    deadline = time.monotonic() + pause

    def describe(step: Fit) -> dict[str, Any]:
        scores = step.log_density(now.points)
        return common | {
            "density": step,
            "log_likelihood": mean_score(scores, weights),
            "levels": before.levels if now.dragging and before.levels else colour_levels(scores),
            "regions": tuple(level_set(step.tent, mass) for mass in masses),
        }

    unshown = None
    for step in fit_steps(distinct, merged, settings, start):
        unshown = step
        if step.converged or time.monotonic() > deadline:
            unshown = None
            yield describe(step)
            pause = min(3 * pause, _LONGEST_SLICE)
            deadline = time.monotonic() + pause
        elif pause > _FIRST_SLICE:
            yield {}
    if unshown is not None:  # the solver gave up
        yield describe(unshown)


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
        error = squared_error(before.density, now.truth)
        bend = before.density.settings.bend
        by_size = dict(before.errors.get(bend, ())) | {len(now.points): error}
        yield {"error": error, "errors": {**before.errors, bend: tuple(sorted(by_size.items()))}, "kde_error": None}
        if now.view == "compare" and before.kde is not None:
            yield {"kde_error": squared_error(before.kde, now.truth)}


def _kde_obstacle(points: Sample) -> str:
    if len(points) > _MOST_KDE_TREES:
        return f"The kernel estimate is shown for at most {_MOST_KDE_TREES:,} trees."
    distinct, _ = merge_equal(points, shares_of(points))
    return "A kernel estimate needs two different trees: add more." if len(distinct) < 2 else ""


def smooth(now: State, before: Results) -> Task:
    """Fit the kernel estimate, and sample it over the view."""
    if obstacle := _kde_obstacle(now.points):
        yield {"kde": None, "kde_sheet": None, "kde_obstacle": obstacle}
        return
    kde = fit_kernels(now.points, shares_of(now.points))
    levels = before.levels if before.density else colour_levels(kde.log_density(now.points))
    yield {"kde": kde, "kde_sheet": _sheet(kde, now), "levels": levels, "kde_obstacle": ""}


def _no_skeletons(obstacle: str) -> dict[str, Any]:
    return {"skeletons": (), "exact_skeletons": (), "hull_obstacle": obstacle}


def grow(now: State, before: Results) -> Task:
    """Iterate the skeletons. Nothing is shown before the iteration that the user is looking at."""
    points = now.points
    heights = now.heights if now.view == "lifted" else None
    if now.view == "lifted" and now.lift == "fit":
        if before.density is None:
            yield _no_skeletons("There is no fit to take heights from: add trees, or set heights by hand.")
            return
        scores = before.density.log_density(points).round(3)  # beyond that is the solver's noise
        is_supported = np.isfinite(scores)
        points = points[is_supported]
        heights = scores[is_supported]
    if len(points) > (most := T4Geodesics.max_points):
        yield _no_skeletons(f"Skeletons list every pair, so they take at most {most} trees, not {len(points)}.")
        return
    found = []
    for step in grow_skeletons(points, heights, "paper" if now.origin == "paper" else "exact"):
        found.append(step)
        if step.index >= now.iteration or step.converged:
            yield {"skeletons": tuple(found), "hull_obstacle": ""}
    yield {"exact_skeletons": tuple(grow_skeletons(points, heights)) if now.origin == "paper" else ()}
