"""The T4 fit. Each is timed with default settings, until it stops by itself."""

import json
import subprocess
import sys

import numpy as np

import treeviz_lc as tv
from benchmarks.common import Row, peak_megabytes, timed
from tests.support import REAL_FILES, REFERENCE_DATA, read_real


def gap(density, points):
    """How much better a run with a tolerance 100 times finer ends."""
    return tv.LogConcaveDensity(tol=density.tol / 100).fit(points).score(points) - density.score(points)


def fit_row(name, samples, must, aim, tolerance=1e-4, repeats=3):
    runs = [timed(lambda p=p: tv.LogConcaveDensity().fit(p), repeats) for p in samples]
    worst = max(gap(density, p) for (_, density), p in zip(runs, samples, strict=True))
    return Row(
        name,
        float(np.median([seconds for seconds, _ in runs])),
        must,
        aim,
        note=f"gap {worst:.0e}",
        is_accurate=worst < tolerance,
    )


def fits():
    for n, must, aim in ((200, 0.3, 0.05), (1000, 3, 0.5)):
        for case in (3, 4):
            samples = [tv.paper_case(case).sample(n, random_state=seed) for seed in range(3)]
            yield fit_row(f"fit, n = {n}, case {case}", samples, must, aim)


def _measure_large(n):
    """Run in a process of its own, so that the peak memory is this work's."""
    tv.LogConcaveDensity().fit(tv.paper_case(3).sample(50, random_state=0))
    p = tv.paper_case(3).sample(n, random_state=0)
    seconds, density = timed(lambda: tv.LogConcaveDensity().fit(p))
    tv.KernelDensity().fit(p).score(p)
    tv.KMeans(3, n_init=1, random_state=0).fit(p)
    print(json.dumps([seconds, peak_megabytes(), gap(density, p)]))


def large():
    for n, limit in ((1000, 500), (10_000, 1000)):
        code = f"from benchmarks.fitting import _measure_large; _measure_large({n})"
        seconds, megabytes, left = json.loads(subprocess.check_output([sys.executable, "-c", code]))
        if n > 1000:
            yield Row(f"fit, n = {n:,}", seconds, 60, 10, note=f"gap {left:.0e}", is_accurate=left < 1e-4)
        yield Row(f"peak memory of the fit, KDE and k-means, n = {n:,}", megabytes, limit, unit="MB")


def real():
    for name in REAL_FILES:
        if REFERENCE_DATA.is_dir():
            points = read_real(name)
            yield fit_row(f"fit, {name} (n = {len(points)})", [points], 5, 1, tolerance=1e-3)
        else:
            yield Row(f"fit, {name}", None, 5, 1, note="no reference data")


def refit():
    rng, times = np.random.default_rng(0), []
    p = tv.paper_case(3).sample(100, random_state=rng)
    warm = tv.LogConcaveDensity(warm_start=True).fit(p)
    for row in range(21):
        moved = tv.concatenate([p[:row], tv.paper_case(3).sample(1, random_state=rng), p[row + 1 :]])
        target = tv.LogConcaveDensity(tol=1e-6).fit(moved).score(moved) - 1e-3
        # Find the step that is good enough first, so that scoring every step is not part of the time.
        steps = next(step.n_iter_ for step in warm.fit_steps(moved) if step.score(moved) > target)
        times.append(timed(lambda q=moved, k=steps: next(s for s in warm.fit_steps(q) if s.n_iter_ == k).tent_, 3)[0])
    yield Row(
        "refit after moving one of 100 points, to 1e-3",
        float(np.median(times)),
        0.05,
        0.015,
        note=f"slowest of 21 moves {max(times) * 1000:.0f} ms",
    )
