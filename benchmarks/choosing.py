"""How often "auto" finds the true number of clusters, and how long it takes.

The rule was tuned on seeds from 1000 up, and on none of the published files.
"""

import numpy as np

import treeviz_lc as tv
from benchmarks.common import Row, timed
from benchmarks.trust import second_core
from tests.support import REFERENCE_DATA
from treeviz_lc.widgets.examples import EXAMPLES

SEEDS = range(10)


def _rows(name, samples, truth, must=90):
    runs = [timed(lambda p=p: tv.LogConcaveMixture("auto", random_state=0).fit(p)) for p in samples]
    found = np.array([mixture.n_components_ for _, mixture in runs])
    share = 100 * np.mean(found == truth)
    yield Row(f'"auto" finds K = {truth}, {name}', share, must, unit="%", note=f"found {found.tolist()}")
    yield Row("its slowest run, on two cores", max(seconds for seconds, _ in runs), 15)


def _drawn(density, seeds=SEEDS):
    return [density.sample(200, random_state=seed) for seed in seeds]


def choosing(other_cores):
    with second_core(other_cores):
        yield from _all_rows()


def _all_rows():
    for case in (1, 2, 3, 4):
        yield from _rows(f"case {case}, n = 200", _drawn(tv.paper_case(case)), 1)
    yield from _rows("the paper's mixture, n = 200", _drawn(tv.paper_mixture()), 2, must=80)
    yield from _rows("two clusters on T3, n = 200", _drawn(EXAMPLES["clusters-t3"].source(), range(20)), 2, must=95)
    files = sorted(REFERENCE_DATA.glob("lcdtreespace/mixture3_200_*.csv"))
    if files:
        yield from _rows("the three-cluster files", [tv.read_points(file) for file in files], 3)
    else:
        yield Row('"auto" finds K = 3, the three-cluster files', None, 90, unit="%", note="no reference data")
