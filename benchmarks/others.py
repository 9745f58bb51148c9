"""EM, scoring, T3, skeletons and reading."""

import random
import tempfile
import tracemalloc
from pathlib import Path

import dendropy
import numpy as np

import treeviz_lc as tv
from benchmarks.common import Row, timed
from tests.io.trees.test_trees import random_newick


def em():
    truth, runs = tv.paper_mixture(), []
    for seed in range(20):
        p = truth.sample(200, random_state=seed)
        seconds, mixture = timed(lambda p=p: tv.LogConcaveMixture(2, random_state=0).fit(p))
        bayes = np.argmax([part.score_samples(p) for part in truth.components], axis=0)
        found = mixture.predict(p), tv.KMeans(2, random_state=0).fit(p).labels_, bayes
        runs.append([seconds, *(100 * tv.accuracy(p.labels, labels) for labels in found)])
    times, ours, kmeans, bayes = np.transpose(runs)
    yield Row(
        "EM, the paper's example, n = 200",
        float(np.median(times)),
        3,
        0.5,
        note=f"slowest of seeds 0–19 {times.max():.2f} s",
    )
    yield Row(
        "its mean accuracy",
        ours.mean(),
        93,
        unit="%",
        note=f"k-means++ {kmeans.mean():.1f}%, Bayes rule {bayes.mean():.1f}%",
    )


def scoring():
    truth = tv.paper_case(3)
    density, many = tv.LogConcaveDensity().fit(truth.sample(1000, random_state=0)), truth.sample(10**6, random_state=1)
    yield Row("`score_samples`, 1,000,000 points, n = 1000", timed(lambda: density.score_samples(many), 3)[0], 2, 0.3)


def t3():
    for n, must in ((1000, 0.02), (100_000, 2)):
        samples = {case: tv.paper_case(case).sample(n, random_state=0) for case in (1, 2, 5, 6)}
        times = [
            timed(lambda p=p, bend=case > 4: tv.LogConcaveDensity(bend=bend).fit(p), 5)[0]
            for case, p in samples.items()
        ]
        yield Row(f"T3 fit, n = {n:,}", max(times), must, note="slowest of cases 1, 2, 5, 6")


def skeletons():
    for n, must in ((50, 0.02), (500, 0.2)):
        p = tv.paper_case(3).sample(n, random_state=0)
        seconds, steps = timed(lambda p=p: [step.area for step in tv.skeletons(p, -(p.lengths**2).sum(axis=1))], 3)
        yield Row(f"one exact skeleton iteration, lifted, n = {n}", seconds / len(steps), must)


def reading():
    rng, options = random.Random(0), {"taxa": ["t0", "t1", "t2", "t3"], "outgroup": "t4", "progress": True}
    lines, peaks = [random_newick(rng, 50) for _ in range(10_000)], []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trees.nwk"
        for count in (1000, 10_000):
            path.write_text("".join(lines[:count]))
            tracemalloc.start()
            tv.read_trees(path, **options)
            peaks.append(tracemalloc.get_traced_memory()[1] / 2**20)
            tracemalloc.stop()
        seconds, _ = timed(lambda: tv.read_trees(path, **options))
        other, _ = timed(lambda: sum(1 for _ in dendropy.Tree.yield_from_files([str(path)], "newick")))
        size = path.stat().st_size / 2**20
    yield Row("read 10,000 trees of 50 tips", seconds, 30, note=f"DendroPy only parses them in {other:.1f} s")
    yield Row(
        "its peak memory, the points included",
        peaks[1],
        size,
        unit="MB",
        note=f"{peaks[0]:.1f} MB for 1000 trees; the limit is the file's size",
    )
