"""Follow binder/'s own steps in a clean environment on one core: python -m benchmarks.binder

This does not build the image. It needs Linux, Python 3.11 and a committed checkout.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import hold_to_one_core
from tests.browser.driver import Server, chromium, open_page

ROOT = Path(__file__).parents[1]


def cache_files(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*.nb[ic]")}


def kernel_megabytes(environment):
    """The largest peak among the kernels that run from an environment."""
    peaks = [0]
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if all(word in (process / "cmdline").read_text() for word in (str(environment), "ipykernel")):
                peaks.append(int((process / "status").read_text().split("VmHWM:")[1].split()[0]) // 1024)
        except OSError:
            continue
    return max(peaks)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        home, environment = Path(scratch) / "home", Path(scratch) / "environment"
        env = {"PATH": f"{environment / 'bin'}{os.pathsep}{os.environ['PATH']}", "JUPYTER_DATA_DIR": scratch}
        subprocess.run(["git", "clone", "-q", ROOT, home], check=True)
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
        for step in (["python", "-m", "pip", "install", "-qr", "binder/requirements.txt"], ["binder/postBuild"]):
            subprocess.run(step, cwd=home, env=os.environ | env, check=True, stdout=subprocess.DEVNULL)
        compiled, others = cache_files(Path(scratch)), hold_to_one_core()
        with Server(home, command=("binder/start", "jupyter", "lab", "--allow-root"), env=env) as server:
            os.sched_setaffinity(0, others or os.sched_getaffinity(0))
            with chromium() as browser:
                start = time.perf_counter()
                page = open_page(browser, f"{server.base}/voila/render/notebooks/explorer.ipynb?token={server.token}")
                page.locator(".tv-status", has_text="log-likelihood").wait_for(state="attached")
                seconds, first = time.perf_counter() - start, kernel_megabytes(environment)
                for example in (
                    "Clusters: the paper's example",
                    "Hull: the paper's LP falls short",
                    "Case 6: coalescent (T3)",
                ):
                    page.get_by_label("Example", exact=True).locator("visible=true").select_option(example)
                    page.wait_for_timeout(8000)
                last = kernel_megabytes(environment)
        lessons = sorted(home.glob("notebooks/0*.ipynb"))
        subprocess.run(["binder/start", "jupyter", "execute", *lessons], cwd=home, env=os.environ | env, check=True)
        is_cached = bool(compiled) and cache_files(Path(scratch)) == compiled
    print(f"All {len(lessons)} lessons ran.")
    print(f"From opening the app's link to the first density: {seconds:.1f} s. Nothing was compiled: {is_cached}.")
    print(f"The kernel's peak: {first} MB then, and {last} MB after EM, the paper's origin and T3.")
    return not (is_cached and seconds < 10 and 0 < last < 450)


if __name__ == "__main__":
    sys.exit(main())
