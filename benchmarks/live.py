"""How long the explorer takes to start."""

import os
import tempfile
import time

import numpy as np
from jupyter_client.manager import start_new_kernel

from benchmarks.common import Row


def _new_kernel(**env):
    """Seconds from starting a kernel until the widget exists, and until its first fit has converged."""
    start, times = time.perf_counter(), []
    manager, client = start_new_kernel(env=os.environ | env, extra_arguments=["--log-level=ERROR"])
    try:
        for code in ("import treeviz_lc as tv; w = tv.explore()", "assert w.density"):
            assert client.execute(code, reply=True, timeout=300)["content"]["status"] == "ok"
            times.append(time.perf_counter() - start)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    return times


def start():
    yield Row("new kernel to first density, cache warm", float(np.median([_new_kernel()[1] for _ in range(3)])), 5, 2)
    with tempfile.TemporaryDirectory() as empty:
        widget, density = _new_kernel(NUMBA_CACHE_DIR=empty)
    yield Row("the same on the very first run", density, 45, 15, note=f"the widget appears after {widget:.1f} s")
