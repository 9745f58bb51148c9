"""The computing behind `treeviz-lc fit`: the fit, its check, the choice of K and the intervals."""

import warnings
from argparse import Namespace
from typing import NamedTuple

import numpy as np

from treeviz_lc._progress import last_with_progress
from treeviz_lc._types import Floats
from treeviz_lc.cli.screening import Screening
from treeviz_lc.estimators.base import ConvergenceWarning
from treeviz_lc.estimators.choosing import CountChoice, choice_steps, default_jobs, far_cluster_cautions
from treeviz_lc.estimators.em import EMSettings, Stage, em_steps, prepare, start_seeds
from treeviz_lc.estimators.fit import Fit, check_bend, distinct_with_mle, fit_steps
from treeviz_lc.estimators.solvers.iterate import FitSettings
from treeviz_lc.inference.check import FitCheck, check_fit
from treeviz_lc.inference.intervals import Intervals, drain_with_progress, interval_steps
from treeviz_lc.space.sample import Sample

LEVEL = 0.95
N_RESAMPLES = 200


class Analysis(NamedTuple):
    """Everything that was computed."""

    model: Fit | Stage
    check: FitCheck
    choice: CountChoice | None  # for a mixture
    intervals: Intervals | None
    remarks: list[str]


def analyse(screening: Screening, options: Namespace) -> Analysis:
    """Fit the trees that are in use, and say how far the fit is to be believed."""
    points = screening.points
    weights = screening.weights
    remarks = [*screening.done, *screening.advice]
    model: Fit | Stage
    if options.clusters:
        settings = EMSettings(1 if options.clusters == "auto" else options.clusters, options.bend)
        distinct, merged = prepare(points, weights, settings)
        choice = _compare_counts(distinct, merged, options)
        if options.clusters == "auto":
            settings = settings._replace(n_components=choice.count)
        model = _fit_mixture(distinct, merged, settings, options.seed)
        remarks += far_cluster_cautions(model, merged)
    else:
        choice = None
        model = _fit_density(points, weights, options.bend)

    intervals = None
    if options.intervals:
        try:
            intervals = _resample(model, points, weights, options.seed)
        except ValueError as reason:  # the rest of the report is still good
            remarks.append(f"No intervals: {reason}.")
    check = check_fit(model, points, weights, np.random.default_rng(options.seed))
    return Analysis(model, check, choice, intervals, remarks)


def _fit_density(points: Sample, weights: Floats, bend: bool) -> Fit:
    check_bend(bend, points.space)
    fit = last_with_progress(fit_steps(*distinct_with_mle(points, weights), FitSettings(bend)), "Fitting", "steps")
    if not fit.converged:
        warnings.warn(fit.caution(), ConvergenceWarning, stacklevel=1)
    return fit


def _compare_counts(distinct: Sample, weights: Floats, options: Namespace) -> CountChoice:
    (rng,) = start_seeds(options.seed, 1)
    only = None if options.clusters == "auto" else options.clusters
    steps = choice_steps(distinct, weights, rng, bend=options.bend, only=only, n_jobs=default_jobs(distinct))
    return last_with_progress(steps, "Comparing numbers of clusters", "steps")


def _fit_mixture(distinct: Sample, weights: Floats, settings: EMSettings, seed: int) -> Stage:
    (rng,) = start_seeds(seed, 1)
    stage = last_with_progress(em_steps(distinct, weights, settings, rng), "EM", "steps")
    for message in stage.cautions(settings):
        warnings.warn(message, ConvergenceWarning, stacklevel=1)
    return stage


def _resample(model: Fit | Stage, points: Sample, weights: Floats, seed: int) -> Intervals:
    fit, *others = model.components if isinstance(model, Stage) else (model,)
    if others:
        raise ValueError("they are for one density, and this is a mixture")
    steps = interval_steps(fit, points, weights, LEVEL, N_RESAMPLES, np.random.default_rng(seed), None)
    return drain_with_progress(steps, N_RESAMPLES)
