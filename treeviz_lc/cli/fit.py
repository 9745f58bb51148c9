"""`treeviz-lc fit`: fit the trees, and write the report and any other outputs."""

import json
from argparse import Namespace
from typing import Any

from treeviz_lc._files import write_atomically
from treeviz_lc.cli import layout, report
from treeviz_lc.cli.analysis import analyse
from treeviz_lc.cli.reading import named_files, read_points
from treeviz_lc.cli.screening import Screening, screen
from treeviz_lc.estimators.em import Stage
from treeviz_lc.estimators.fit import Fit
from treeviz_lc.io.tables import csv_text, separator_for


def _table(model: Fit | Stage, screening: Screening) -> dict[str, list[Any]]:
    """Give a row to every tree, whether or not it was fitted."""
    trees = screening.trees
    table = trees.table()
    if isinstance(model, Stage):
        responsibilities = model.responsibilities_at(trees)
        table["cluster"] = responsibilities.argmax(axis=1).tolist()
        table |= {f"responsibility_{number}": column.tolist() for number, column in enumerate(responsibilities.T)}
    names = trees.topologies()
    cells = zip(trees.cells, trees.is_resolved, strict=True)
    return table | {
        "log_density": model.log_density(trees).tolist(),
        "topology": [names[cell] if is_resolved else "unresolved" for cell, is_resolved in cells],
        "outlier": screening.is_outlier.tolist(),
        "left_out": (~screening.is_used).tolist(),
    }


def _check_outputs(options: Namespace) -> None:
    """Find a bad output before the fit, not after it."""
    for path in filter(None, (options.output, options.plot)):
        if not path.resolve().parent.is_dir():
            raise ValueError(f"there is no folder {path.parent} to write {path.name} in")
        if any(path.resolve() == read.resolve() for read in filter(None, [*options.files, options.mapping])):
            raise ValueError(f"{path} is an input file, and would be overwritten: choose another name")


def run(options: Namespace) -> None:
    """Run the command."""
    _check_outputs(options)
    separator = separator_for(options.output or "")
    if options.plot:
        from treeviz_lc.widgets import still

        kind = still.format_of(options.plot)
    files = named_files(options)
    reading = read_points(files, options)
    screening = screen(reading.points, options, is_from_trees=files.kind() == "trees")
    analysis = analyse(screening, options)
    if options.output:
        write_atomically(options.output, csv_text(_table(analysis.model, screening), separator))
    if options.plot:
        picture = still.picture(
            analysis.model,
            screening.points,
            kind,
            check=analysis.check,
            choice=analysis.choice,
            intervals=analysis.intervals,
            notes=screening.done,
        )
        write_atomically(options.plot, picture)
    facts = report.gather(analysis, screening, reading.notes, bend=options.bend)
    facts["group_rule"] = (options.groups or "clade") if reading.rule else None
    if options.json:
        print(json.dumps(facts, indent=2, allow_nan=False))
    else:
        print(layout.as_text(facts, analysis.check, screening.trees.space.measure, reading.rule))
