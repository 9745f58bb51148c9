"""Fit 5,000 awkward samples. Each must give a density of mass 1, or NoMLEError. A few are large.

NUMBA_BOUNDSCHECK=1 python -m benchmarks.stress_fits [COUNT [FIRST]]
"""

import faulthandler
import sys
import time
import warnings
from collections import Counter

from tests.awkward import KINDS, check_awkward

#: One seed in this many has enough trees to be fitted in levels. It is prime, so every kind gets its turn.
LARGE_EVERY = 53
LARGE = 1000


def main(count=5000, first=0):
    warnings.simplefilter("error")
    outcomes, slowest = Counter(), (0.0, None)
    for seed in range(first, first + count):
        faulthandler.dump_traceback_later(120, exit=True)
        start = time.perf_counter()
        try:
            outcomes[check_awkward(seed, None if seed % LARGE_EVERY else LARGE)] += 1
        except Exception as error:
            outcomes["FAILED"] += 1
            print(f"seed {seed} ({KINDS[seed % len(KINDS)]}): {type(error).__name__}: {error}", flush=True)
        if seed >= first + 2 * len(KINDS):  # the first ones include compilation
            slowest = max(slowest, (time.perf_counter() - start, seed))
    print(dict(outcomes), f"slowest: {slowest[0]:.2f} s (seed {slowest[1]})")
    return bool(outcomes["FAILED"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
