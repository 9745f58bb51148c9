"""How well the smoothed MLE predicts new trees, beside both kernel estimates. Nothing was tuned on these seeds."""

import numpy as np

import treeviz_lc as tv
from benchmarks.common import Row, timed

SEEDS = range(10)
N_TREES = 200
N_NEW_TREES = 2000


def _replicate(case, seed):
    """Give the fit's seconds, its 95% region's coverage, and each estimate's Kullback-Leibler loss."""
    truth = tv.paper_case(case)
    rng = np.random.default_rng([seed, case])
    points = truth.sample(N_TREES, random_state=rng)
    new = truth.sample(N_NEW_TREES, random_state=rng)
    seconds, smoothed = timed(lambda: tv.SmoothedDensity(random_state=rng).fit(points))
    estimates = smoothed, tv.KernelDensity(bandwidth="cv").fit(points), tv.KernelDensity().fit(points)
    losses = [truth.score(new) - estimate.score(new) for estimate in estimates]
    return seconds, smoothed.region(0.95).contains(new).mean(), *losses


def held_out():
    for case in (1, 2, 3, 4):
        seconds, coverage, ours, tuned, papers = np.mean([_replicate(case, seed) for seed in SEEDS], axis=0)
        yield Row(
            f"smoothed MLE, case {case}: new trees in the 95% region",
            100 * coverage,
            must=92,
            aim=95,
            unit="%",
            note=f"and at most 98%; a fit takes {seconds:.2f} s",
            is_accurate=coverage <= 0.98,
        )
        yield Row(
            f"smoothed MLE, case {case}: loss minus the cross-validated KDE's",
            ours - tuned,
            must=0.03,
            aim=0,
            unit="nats",
            note=f"losses {ours:.3f} and {tuned:.3f}; it must beat the paper's KDE, at {papers:.3f}",
            is_accurate=ours < papers,
        )
