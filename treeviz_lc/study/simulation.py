"""The paper's simulation study (section 5): the MLE against the KDE, by integrated squared error."""

import csv
import io
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from tqdm import tqdm

from treeviz_lc._files import write_atomically
from treeviz_lc.estimators.kde import KernelDensity
from treeviz_lc.estimators.log_concave import LogConcaveDensity
from treeviz_lc.study.ise import integrated_squared_error
from treeviz_lc.study.known import paper_case

CASES = (1, 2, 3, 4, 5, 6)
BENT_CASES = (5, 6)
RESULTS_FILE = "ise.csv"


class Task(NamedTuple):
    """One replicate. Its sample depends on these four numbers and on nothing else."""

    seed: int
    case: int
    n: int
    replicate: int


class Outcome(NamedTuple):
    """The two estimators' errors on one sample."""

    mle: float
    kde: float


_HEADER = [*Task._fields, *(f"ise_{name}" for name in Outcome._fields)]


def plan(seed: int, cases: Sequence[int], sizes: Sequence[int] | None, replicates: int) -> list[Task]:
    """List the replicates, by default at the paper's sample sizes."""
    return [
        Task(seed, case, n, replicate)
        for case in dict.fromkeys(cases)
        for n in dict.fromkeys(sizes or [50] * (case in (3, 4)) + [100, 200, 300, 500, 1000])
        for replicate in range(replicates)
    ]


def run_task(task: Task) -> tuple[Task, Outcome]:
    """Draw one sample and score both estimators on it."""
    truth = paper_case(task.case)
    points = truth.sample(task.n, random_state=np.random.default_rng(list(task)))
    fits = LogConcaveDensity(bend=task.case in BENT_CASES).fit(points), KernelDensity().fit(points)
    # The last digits of a sum depend on how many threads the linear algebra had.
    return task, Outcome(*(float(f"{integrated_squared_error(fit, truth):.7g}") for fit in fits))


def read_results(path: Path) -> dict[Task, Outcome]:
    """Read the replicates that an earlier run finished."""
    results: dict[Task, Outcome] = {}
    if path.exists():
        rows = list(csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig", errors="replace"))))
        for line, row in enumerate(rows, start=1):
            try:
                if line == 1 and row != _HEADER:
                    raise ValueError
                if line > 1 and row:
                    outcome = results[Task(*map(int, row[:4]))] = Outcome(*map(float, row[4:]))
                    if not all(map(math.isfinite, outcome)):
                        raise ValueError
            except (ValueError, TypeError):
                raise ValueError(
                    f"{path}, line {line}: not a study's results; mend it, or choose another folder"
                ) from None
    return results


def _write_results(path: Path, results: dict[Task, Outcome]) -> None:
    rows: list[Sequence[object]] = [_HEADER, *([*task, *outcome] for task, outcome in sorted(results.items()))]
    write_atomically(path, "".join(",".join(map(str, row)) + "\n" for row in rows))


def _finished(tasks: list[Task], n_jobs: int) -> Iterator[tuple[Task, Outcome]]:
    if tasks:
        yield from Parallel(n_jobs=n_jobs, return_as="generator_unordered", batch_size=1)(map(delayed(run_task), tasks))


def run_study(tasks: list[Task], folder: Path, n_jobs: int) -> dict[Task, Outcome]:
    """Run the replicates that `folder` does not hold yet, saving after each. joblib's active backend is used."""
    folder.mkdir(parents=True, exist_ok=True)
    results = read_results(folder / RESULTS_FILE)
    waiting = [task for task in tasks if task not in results]
    progress = tqdm(_finished(waiting, n_jobs), "Replicates", len(tasks), initial=len(tasks) - len(waiting))
    for task, outcome in progress:
        results[task] = outcome
        _write_results(folder / RESULTS_FILE, results)
    return {task: results[task] for task in tasks}


class Summary(NamedTuple):
    """The replicates of one case and size: mean errors, and their standard errors, for the MLE and the KDE."""

    case: int
    n: int
    mean: Outcome
    error: Outcome


def summarise(results: dict[Task, Outcome]) -> list[Summary]:
    """Average over replicates."""
    summaries = []
    for case, n in sorted({(task.case, task.n) for task in results}):
        table = np.array([outcome for task, outcome in results.items() if (task.case, task.n) == (case, n)])
        spread = table.std(axis=0) / np.sqrt(max(len(table) - 1, 1))
        summaries.append(Summary(case, n, Outcome(*table.mean(axis=0)), Outcome(*spread)))
    return summaries
