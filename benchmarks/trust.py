"""Simulations of the check, the outliers and the intervals. The seeds count from 0; tune the methods on others."""

import io
import os
from contextlib import contextmanager, redirect_stderr

import numpy as np

import treeviz_lc as tv
from benchmarks.common import Row, timed
from tests.support import REFERENCE_DATA, read_real

SIZE = 200
CASES = {f"case {number}": tv.paper_case(number) for number in (1, 2, 3, 4)}
MIXTURE = {"the paper's mixture": tv.paper_mixture()}


def samples(density, count):
    return (density.sample(SIZE, random_state=seed) for seed in range(count))


def fit(points):
    return tv.LogConcaveDensity().fit(points)


def read_mammals():
    taxa = ["Dog", "Shrew", "Armadillos", "Opossum"]
    return tv.read_trees(REFERENCE_DATA / "trees" / "mammals.tre", taxa=taxa, outgroup="Pika")


def read_primates():
    return read_real("primates.tre")


def skipped(work, must, unit):
    return Row(work, None, must, unit=unit, note="no reference data")


def check():
    for name, density in (CASES | MIXTURE).items():
        count = 200 if isinstance(density.sample(), tv.T3Points) else 50
        rejected = 100 * np.mean([not fit(points).check(points).passed for points in samples(density, count)])
        must, unit = (80, "%") if name in MIXTURE else (8, "% of samples")
        yield Row(f"the check rejects {name}", rejected, must, unit=unit, note=f"{count} samples of {SIZE}")
    for name, read in (("primates", read_primates), ("mammals", read_mammals)):
        work = f"the check's p-value for the {name}"
        if REFERENCE_DATA.is_dir():
            points = read()
            yield Row(work, fit(points).check(points).p_value, 0.05, unit="")
        else:
            yield skipped(work, 0.05, "")
    yield check_time(500, must=2)
    yield check_time(10_000, must=10)


def check_time(size, must):
    points = tv.paper_case(3).sample(size, random_state=0)
    density = fit(points)
    seconds, _ = timed(lambda: density.check(points), 3)
    return Row(f"check, n = {size:,}", seconds, must)


def with_far_tree(points, rng):
    """Add a tree in a random topology and direction, 50 times as far from the origin as the median tree."""
    length = 50 * np.median(np.linalg.norm(points.lengths.reshape(len(points), -1), axis=1))
    if isinstance(points, tv.T3Points):
        return tv.concatenate([points, tv.T3Points([rng.integers(3)], [length])])
    tree = tv.paper_case(3).sample(random_state=rng)
    return tv.concatenate([points, tv.T4Points(tree.axes, tree.lengths * length / np.linalg.norm(tree.lengths))])


def outliers():
    rng = np.random.default_rng(0)
    found = []
    for name, density in (CASES | MIXTURE).items():
        clean = list(samples(density, 100))
        flagged = [100 * tv.outliers(points).mean() for points in clean]
        note = f"100 samples of {SIZE}; at most {max(flagged):g}% in one"
        yield Row(f"outliers flagged in {name}", np.mean(flagged), 2, unit="% of trees", note=note)
        found += [tv.outliers(with_far_tree(points, rng))[-1] for points in clean]
    yield Row("a planted far tree is flagged", 100 * np.mean(found), 100, unit="%", note=f"{len(found)} samples")

    work = "primates, resolved and without outliers: raw less fitted share of the top topology"
    if not REFERENCE_DATA.is_dir():
        yield skipped(work, 0.07, "")
        return
    points = read_primates().collapse(1e-5)
    points = points[points.lengths.all(axis=1) & ~tv.outliers(points)]
    density = fit(points)
    top, raw = max(density.topology_frequencies_.items(), key=lambda item: item[1])
    yield Row(work, abs(raw - density.topology_probabilities_[top]), 0.07, unit="", note=f"{len(points)} trees")


@contextmanager
def second_core(other_cores):
    """Let this process, and the workers that it starts, use one more core."""
    if not other_cores:
        yield
        return
    held = os.sched_getaffinity(0)
    os.sched_setaffinity(0, held | {min(other_cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, held)


def coverage(n_samples=30, n_resamples=100):
    """By symmetry, each of the six topologies of case 4 has probability 1/6."""
    covered = []
    for seed, points in enumerate(samples(tv.paper_case(4), n_samples)):
        with redirect_stderr(io.StringIO()):  # no progress bar for each sample
            table = fit(points).topology_table(points, n_resamples=n_resamples, random_state=seed, n_jobs=1)
        six = table[table["count"] > 0]
        covered += ((six["low"] <= 1 / 6) & (six["high"] >= 1 / 6)).tolist()
    note = f"{len(covered)} intervals from {n_samples} samples of {SIZE}, with {n_resamples} resamples"
    return Row("95% intervals cover the truth in case 4", 100 * np.mean(covered), 88, 95, "%", note)


def intervals(other_cores):
    yield coverage()
    work = "200 resamples of the primates, on two cores"
    if not REFERENCE_DATA.is_dir():
        yield skipped(work, 20, "s")
        return
    points = read_primates()
    density = fit(points)
    with second_core(other_cores):
        seconds, _ = timed(lambda: density.topology_table(points, n_jobs=2))
    yield Row(work, seconds, 20, note="with the workers' start")
