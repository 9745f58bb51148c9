"""Make random gestures, across views and spaces: python -m benchmarks.stress_explorer [SEED [COUNT]]

Every 100 the fit must equal a fresh one. Threads, widget models and memory must not grow once every panel exists.
"""

import gc
import sys
import threading
import time

import numpy as np
from ipywidgets.widgets.widget import _instances

import treeviz_lc as tv
from benchmarks.common import peak_megabytes
from tests.widgets.acting import assert_caught_up, assert_sound, attach_page, change, random_gesture


def main(seed=0, n_gestures=2000):
    w, rng, rows = attach_page(tv.explore()), np.random.default_rng(seed), []
    print("gestures  threads  widget models  peak MB")
    for count in range(1, n_gestures + 1):
        random_gesture(w, rng)
        time.sleep(rng.choice([0, 0.005, 0.05]))
        if count % 100 == 0:
            assert_caught_up(w)
            assert_sound(w)
        if count % 500 == 0 or count == n_gestures:
            change(w, playing=False)
            w.wait()
            time.sleep(1)
            gc.collect()
            rows.append((count, threading.active_count(), len(_instances), round(peak_megabytes())))
            print("{:8} {:8} {:14} {:8}".format(*rows[-1]), flush=True)
    w.close()
    print(f"widget models left after closing: {len(_instances)}")
    return bool(_instances) or any(threads > 1 for _, threads, _, _ in rows)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
