"""The paper's simulation study (section 5): the MLE against the KDE by integrated squared error.

A cross-validated KDE and the smoothed MLE stand beside the paper's two.
"""

import csv
import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import delayed

from treeviz_lc._files import write_atomically
from treeviz_lc._parallel import results_of
from treeviz_lc._progress import progress_bar
from treeviz_lc._steps import result_of
from treeviz_lc.estimators.base import model_of
from treeviz_lc.estimators.smoothing.kde import KernelDensity
from treeviz_lc.log_concave.density import LogConcaveDensity
from treeviz_lc.log_concave.smoothed import SmoothedDensity
from treeviz_lc.study.ise import integrated_squared_error, smooth_squared_error
from treeviz_lc.study.known import paper_case

CASES = (1, 2, 3, 4, 5, 6)
BENT_CASES = (5, 6)
RESULTS_FILE = "ise.csv"


class Replicate(NamedTuple):
    """One replicate. Its sample depends on these four numbers and on nothing else."""

    seed: int
    case: int
    n: int
    replicate: int


class Outcome(NamedTuple):
    """The estimators' errors on one sample. Release 0.1.0 measured only the first two; NaN stands for the rest."""

    mle: float
    kde: float
    cv_kde: float = math.nan
    smoothed: float = math.nan


_HEADER = [*Replicate._fields, *(f"ise_{name}" for name in Outcome._fields)]
_OLD_HEADER = _HEADER[:6]


def plan(seed: int, cases: Sequence[int], sizes: Sequence[int] | None, replicates: int) -> list[Replicate]:
    """List the replicates, by default at the paper's sample sizes."""
    return [
        Replicate(seed, case, n, replicate)
        for case in dict.fromkeys(cases)
        for n in dict.fromkeys(sizes or [50] * (case in (3, 4)) + [100, 200, 300, 500, 1000])
        for replicate in range(replicates)
    ]


def run_task(task: Replicate) -> tuple[Replicate, Outcome]:
    """Draw one sample and score every estimator on it."""
    truth = paper_case(task.case)
    rng = np.random.default_rng(list(task))
    points = truth.sample(task.n, random_state=rng)
    bend = task.case in BENT_CASES
    papers = LogConcaveDensity(bend=bend), KernelDensity()
    ours = KernelDensity(bandwidth="cv"), SmoothedDensity(bend=bend, random_state=rng)
    errors = [integrated_squared_error(each.fit(points), truth) for each in papers]
    errors += [result_of(smooth_squared_error(model_of(each.fit(points)), model_of(truth))) for each in ours]
    # The last digits of a sum depend on how many threads the linear algebra had.
    return task, Outcome(*(float(f"{error:.7g}") for error in errors))


def _read_outcome(texts: list[str]) -> Outcome:
    if texts[2:] == ["", ""]:
        texts = texts[:2]
    errors = list(map(float, texts))
    if len(errors) not in (2, len(Outcome._fields)) or not all(map(math.isfinite, errors)):
        raise ValueError
    return Outcome(*errors)


def read_results(path: Path) -> dict[Replicate, Outcome]:
    """Read the replicates that an earlier run finished."""
    results: dict[Replicate, Outcome] = {}
    if path.exists():
        rows = list(csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig", errors="replace"))))
        for line, row in enumerate(rows, start=1):
            try:
                if line == 1 and row not in (_HEADER, _OLD_HEADER):
                    raise ValueError
                if line > 1 and row:
                    results[Replicate(*map(int, row[:4]))] = _read_outcome(row[4:])
            except (ValueError, TypeError):
                raise ValueError(
                    f"{path}, line {line}: not a study's results; mend it, or choose another folder"
                ) from None
    return results


def _write_results(path: Path, results: dict[Replicate, Outcome]) -> None:
    rows: list[Sequence[object]] = [_HEADER]
    for task, outcome in sorted(results.items()):
        rows.append([*task, *("" if math.isnan(error) else error for error in outcome)])
    write_atomically(path, "".join(",".join(map(str, row)) + "\n" for row in rows))


def run_study(tasks: list[Replicate], folder: Path, n_jobs: int) -> dict[Replicate, Outcome]:
    """Run the replicates that `folder` does not hold yet, saving after each. joblib's active backend is used.

    A replicate that has only the paper's two errors keeps them, and gains the others.
    """
    folder.mkdir(parents=True, exist_ok=True)
    results = read_results(folder / RESULTS_FILE)
    waiting = [task for task in tasks if task not in results or math.isnan(results[task].smoothed)]
    finished = results_of(map(delayed(run_task), waiting), n_jobs, in_order=False)
    n_done = len(tasks) - len(waiting)
    for task, outcome in progress_bar("Replicates", "fits", len(tasks), shown=True, iterable=finished, initial=n_done):
        kept = results.get(task, outcome)
        results[task] = outcome._replace(mle=kept.mle, kde=kept.kde)
        _write_results(folder / RESULTS_FILE, results)
    return {task: results[task] for task in tasks}


class Summary(NamedTuple):
    """The replicates of one case and size: mean errors, and their standard errors, for each estimator."""

    case: int
    n: int
    mean: Outcome
    error: Outcome


def summarise(results: dict[Replicate, Outcome]) -> list[Summary]:
    """Average over replicates."""
    summaries = []
    for case, n in sorted({(task.case, task.n) for task in results}):
        table = np.array([outcome for task, outcome in results.items() if (task.case, task.n) == (case, n)])
        spread = table.std(axis=0) / np.sqrt(max(len(table) - 1, 1))
        summaries.append(Summary(case, n, Outcome(*table.mean(axis=0)), Outcome(*spread)))
    return summaries
