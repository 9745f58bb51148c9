"""Time a new kernel's first density, on one core: python -m benchmarks.startup [OTHER_CHECKOUT]

Each measurement has a fresh copy of the package and no font cache. With another checkout, the first run here must be
no slower than the first run there.
"""

import compileall
import contextlib
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from jupyter_client.manager import KernelManager

from benchmarks.common import Row, hold_to_one_core, machine
from start import PREPARATION, ROOT

#: Seconds that the first run took in version 0.1.0, for when no other checkout is measured.
RELEASED_FIRST_RUN = 19


@contextlib.contextmanager
def _installed(checkout):
    """Copy a package as pip would leave it, with bytecode and no kernels. Gives the arguments of a process there."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch).resolve()
        shutil.copytree(checkout / "treeviz_lc", folder / "treeviz_lc", ignore=shutil.ignore_patterns("__pycache__"))
        compileall.compile_dir(folder, quiet=1)
        places = {"PYTHONPATH": folder, "NUMBA_CACHE_DIR": folder / "numba", "MPLCONFIGDIR": folder / "matplotlib"}
        yield {"cwd": str(folder), "env": os.environ | {name: str(path) for name, path in places.items()}}


def _new_kernel(process):
    """Seconds from starting a kernel until the widget exists, and until its first fit has converged."""
    cells = (
        f"import treeviz_lc as tv; assert tv.__file__.startswith({process['cwd']!r}); w = tv.explore()",
        "assert w.density",
    )
    start = time.perf_counter()
    times = []
    manager = KernelManager()
    manager.kernel_spec_manager.kernel_dirs = []  # leaves this Python's own kernel
    manager.start_kernel(extra_arguments=["--log-level=ERROR"], **process)
    client = manager.client()
    try:
        client.start_channels()
        client.wait_for_ready(timeout=120)
        for code in cells:
            reply = client.execute(code, reply=True, timeout=600)["content"]
            assert reply["status"] == "ok", reply
            times.append(time.perf_counter() - start)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    return times


def startup(other=None):
    limit = RELEASED_FIRST_RUN
    beside = ""
    if other is not None:
        with _installed(other) as process:
            _, limit = _new_kernel(process)
        beside = f"; the other checkout takes {limit:.1f} s"
    with _installed(ROOT) as process:
        widget, density = _new_kernel(process)
    note = f"the widget appears after {widget:.1f} s{beside}"
    yield Row("new kernel to first density, after a bare `pip install`", density, limit, 8, note=note)

    with _installed(ROOT) as process:
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", PREPARATION], check=True, **process)
        note = f"its compiling takes {time.perf_counter() - start:.1f} s"
        density = statistics.median(_new_kernel(process)[1] for _ in range(3))
    yield Row("the same after `python start.py` has installed", density, 5, 2, note=note)


def main(arguments):
    hold_to_one_core()
    rows = list(startup(*map(Path, arguments)))
    print(machine())
    for row in rows:
        print(f"{row.work}: {row.value:.2f} s, limit {row.must:.3g} s{'' if row.holds else ', MISSED'} ({row.note})")
    return not all(row.holds for row in rows)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
