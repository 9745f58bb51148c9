"""Time this checkout beside another commit, on one core: python -m benchmarks.against COMMIT [ROUNDS [large]]

The two take turns, each in a process of its own, so that a busy machine slows both. The table gives each one's least
CPU time, and how much higher this checkout's mean log-likelihood is on its worst sample. With `large`, it times one
fit to 100,000 trees and EM on three samples of 20,000 instead. The exit status is 1 if any fit loses over 1e-4.
EM is not held to that, since a small change can lead it to another local maximum; its row gives the mean gain.
"""

import io
import json
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from pathlib import Path

ROOT = Path(__file__).parents[1]
TOLERANCE = 1e-4


def make_jobs(is_large):
    """Give each row's kind of work and its samples. The samples are plain arrays, which any commit can read."""
    import treeviz_lc as tv
    from tests.support import REAL_FILES, REFERENCE_DATA, read_real

    def draws(truth, n, count=3):
        return [truth.sample(n, random_state=seed) for seed in range(count)]

    if is_large:
        return as_arrays(
            {
                "fit, case 3, n = 100,000": ("fit", draws(tv.paper_case(3), 100_000, 1)),
                "EM, n = 20,000": ("em", draws(tv.paper_mixture(), 20_000, 3)),
            }
        )
    jobs = {
        f"fit, case {case}, n = {n}": ("fit", draws(tv.paper_case(case), n)) for n in (200, 1000) for case in (3, 4)
    }
    jobs["T3 fit, n = 1000"] = ("fit", draws(tv.paper_case(1), 1000, 20))
    jobs["T3 fit with the bend, n = 100,000"] = ("bend", draws(tv.paper_case(6), 100_000, 1))
    jobs["EM, n = 200"] = ("em", draws(tv.paper_mixture(), 200, 8))
    jobs["scoring 300,000 trees, n = 1000"] = ("score", draws(tv.paper_case(3), 1000, 1))
    if REFERENCE_DATA.is_dir():
        published = sorted((REFERENCE_DATA / "lcdtreespace").glob("case*.csv"))
        jobs["fit, the published samples"] = ("fit", [tv.read_points(path) for path in published])
        with warnings.catch_warnings(action="ignore", category=tv.ReadWarning):
            jobs |= {f"fit, {name}": ("fit", [read_real(name)]) for name in REAL_FILES}
    return as_arrays(jobs)


def as_arrays(jobs):
    import treeviz_lc as tv

    return {
        name: (kind, [(p.legs if isinstance(p, tv.T3Points) else p.axes, p.lengths) for p in samples])
        for name, (kind, samples) in jobs.items()
    }


def run_job(kind, cells, lengths):
    """Return the CPU seconds and the mean log-likelihood of one piece of work, by the released API alone."""
    import numpy as np

    import treeviz_lc as tv

    points = (tv.T3Points if cells.ndim == 1 else tv.T4Points)(cells, lengths)
    model = tv.LogConcaveMixture(2, random_state=0) if kind == "em" else tv.LogConcaveDensity(bend=kind == "bend")
    work = model.fit
    if kind == "score":
        work = model.fit(points).score_samples
        points = points[np.arange(300_000) % len(points)]
    start = time.process_time()
    work(points)
    return time.process_time() - start, model.score(points)


def measure(jobs_file):
    """Run in a child process, with the package under test first on its path."""
    import treeviz_lc as tv

    assert Path(tv.__file__).is_relative_to(Path.cwd()), f"the wrong package was imported: {tv.__file__}"
    jobs = pickle.loads(Path(jobs_file).read_bytes())
    for kind, samples in jobs.values():  # compile, or load what is compiled, before any timing
        run_job(kind, *(array[:100] for array in samples[0]))
    print(json.dumps({name: [run_job(kind, *one) for one in samples] for name, (kind, samples) in jobs.items()}))


def measure_in(folder, jobs_file):
    code = f"import runpy; runpy.run_path({__file__!r})['measure']({str(jobs_file)!r})"
    env = os.environ | {"PYTHONPATH": str(folder)}
    return json.loads(subprocess.check_output([sys.executable, "-c", code], cwd=folder, env=env))


def main(commit=None, rounds="3", size=""):
    from benchmarks.common import hold_to_one_core, machine

    if commit is None or not rounds.isdecimal() or int(rounds) < 1 or size not in ("", "large"):
        return __doc__
    archive = subprocess.run(["git", "archive", commit, "treeviz_lc"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        return archive.stderr.decode().strip()
    hold_to_one_core()
    import numpy as np

    with tempfile.TemporaryDirectory() as scratch:
        other = Path(scratch).resolve()
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(other, filter="data")
        jobs, jobs_file = make_jobs(size == "large"), other / "jobs.pickle"
        jobs_file.write_bytes(pickle.dumps(jobs))
        runs = [[measure_in(folder, jobs_file) for folder in (other, ROOT.resolve())] for _ in range(int(rounds))]

    print(f"{machine()}.\n\n| work | samples | {commit} | this checkout | times as fast | log-likelihood gained |")
    print("|---|---|---|---|---|---|")
    worst = 0.0
    for name in jobs:
        results = np.array([[side[name] for side in run] for run in runs])  # by round, side and sample
        seconds, scores = np.moveaxis(results, -1, 0)
        before, after = seconds.min(axis=0).mean(axis=1)
        gains = scores[0, 1] - scores[0, 0]
        is_em = jobs[name][0] == "em"
        gain = gains.mean() if is_em else gains.min()
        worst = worst if is_em else np.maximum(worst, -gain)
        times = f"{before * 1000:.1f} ms | {after * 1000:.1f} ms | {before / after:.2f}"
        print(f"| {name} | {seconds.shape[-1]} | {times} | {gain:+.0e} |")
    return int(not worst <= TOLERANCE)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
