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
from treeviz_lc.estimators.log_concave import LogConcaveDensity
from treeviz_lc.estimators.mixture import LogConcaveMixture
from treeviz_lc.io.tables import csv_text, separator_for
from treeviz_lc.space.points import Points

Model = LogConcaveDensity | LogConcaveMixture


def _fit_mixture(points: Points, options: Namespace) -> LogConcaveMixture:
    model = LogConcaveMixture(options.clusters, bend=options.bend, random_state=options.seed)
    steps = model.fit_steps(points)
    with tqdm(desc="EM", unit=" iterations", leave=False) as bar:
        for model in steps:
            bar.set_postfix_str(f"log-likelihood {model.log_likelihoods_[-1]:.4f}", refresh=False)
            bar.update()
    for message in model._cautions():
        warnings.warn(message, ConvergenceWarning, stacklevel=1)
    return model


def _table(model: Model, points: Points) -> dict[str, list[Any]]:
    table = points._table()
    if isinstance(model, LogConcaveMixture):
        responsibilities = model.predict_proba(points)
        table["cluster"] = responsibilities.argmax(axis=1).tolist()
        table |= {f"responsibility_{number}": column.tolist() for number, column in enumerate(responsibilities.T)}
    return table | {"log_density": model.score_samples(points).tolist()}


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
    model = _fit_mixture(points, options) if options.clusters else LogConcaveDensity(bend=options.bend).fit(points)
    if options.output:
        write_atomically(options.output, csv_text(_table(model, points), separator))
    if options.plot:
        write_atomically(options.plot, still.picture(model, points, kind))
    facts = report.gather(model, reading)
    print(json.dumps(facts, indent=2, allow_nan=False) if options.json else report.as_text(facts))
