"""`treeviz-lc fit`: fit a file, and write the report and any other outputs."""

import json
import warnings
from argparse import Namespace
from typing import Any

from tqdm import tqdm

from treeviz_lc._files import write_atomically
from treeviz_lc.cli import report
from treeviz_lc.cli.reading import read_file
from treeviz_lc.estimators.base import ConvergenceWarning
from treeviz_lc.estimators.em import EMSettings, Stage, em_steps, prepare, start_seeds
from treeviz_lc.estimators.fit import Fit, check_bend, distinct_with_mle, fit_steps, last_of
from treeviz_lc.estimators.solvers.iterate import FitSettings
from treeviz_lc.io.tables import csv_text, separator_for
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.samples import shares


def _fit_density(points: Sample, options: Namespace) -> Fit | Stage:
    check_bend(options.bend, points.space)
    fit = last_of(fit_steps(*distinct_with_mle(points, shares(points, None)), FitSettings(options.bend)))
    if not fit.converged:
        warnings.warn(fit.caution(), ConvergenceWarning, stacklevel=1)
    return fit


def _fit_mixture(points: Sample, options: Namespace) -> Fit | Stage:
    settings = EMSettings(options.clusters, options.bend)
    (seed,) = start_seeds(options.seed, 1)
    stages = em_steps(*prepare(points, shares(points, None), settings), settings, seed)
    with tqdm(desc="EM", unit=" iterations", leave=False) as bar:
        for stage in stages:
            if stage.name == "E":
                bar.set_postfix_str(f"log-likelihood {stage.log_likelihoods[-1]:.4f}", refresh=False)
                bar.update()
    for message in stage.cautions(settings):
        warnings.warn(message, ConvergenceWarning, stacklevel=1)
    return stage


def _table(model: Fit | Stage, points: Sample) -> dict[str, list[Any]]:
    table = points.table()
    if isinstance(model, Stage):
        responsibilities = model.responsibilities_at(points)
        table["cluster"] = responsibilities.argmax(axis=1).tolist()
        table |= {f"responsibility_{number}": column.tolist() for number, column in enumerate(responsibilities.T)}
    return table | {"log_density": model.log_density(points).tolist()}


def _check_outputs(options: Namespace) -> None:
    """Find a bad output before the fit, not after it."""
    for path in filter(None, (options.output, options.plot)):
        if not path.resolve().parent.is_dir():
            raise ValueError(f"there is no folder {path.parent} to write {path.name} in")
        if path.resolve() == options.file.resolve():
            raise ValueError(f"{path} is the input file, and would be overwritten: choose another name")


def run(options: Namespace) -> None:
    """Run the command."""
    _check_outputs(options)
    separator = separator_for(options.output or "")
    if options.plot:
        from treeviz_lc.widgets import still

        kind = still.format_of(options.plot)
    reading = read_file(options)
    points = reading.points
    model = (_fit_mixture if options.clusters else _fit_density)(points, options)
    if options.output:
        write_atomically(options.output, csv_text(_table(model, points), separator))
    if options.plot:
        write_atomically(options.plot, still.picture(model, points, kind))
    facts = report.gather(model, reading, bend=options.bend)
    print(json.dumps(facts, indent=2, allow_nan=False) if options.json else report.as_text(facts, points.space.measure))
