"""The package as a whole: its layers, its public names, and how it runs when Numba is off or has no cache."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import treeviz_lc as tv

ROOT = Path(__file__).parents[1]
FIT = (
    "import treeviz_lc as tv; p = tv.T3Points([0, 0], [1, 3]); print(round(tv.LogConcaveDensity().fit(p).pdf(p)[0], 6))"
)


def python(*arguments, **env):
    done = subprocess.run([sys.executable, *arguments], cwd=ROOT, env=os.environ | env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


def test_imports_run_one_way():
    assert "0 broken" in python("-c", "from importlinter.cli import lint_imports_command as run; run(['--no-cache'])")


def test_heavy_packages_load_only_when_used():
    heavy = "{'bqplot', 'ipywidgets', 'cvxpy', 'matplotlib', 'pandas', 'dendropy'}"
    assert python("-c", f"import sys, treeviz_lc; print({heavy} & set(sys.modules))") == "set()"


@pytest.mark.parametrize("name", tv.__all__)
def test_public_names_have_examples_and_are_in_the_manual(name):
    assert ">>>" in getattr(tv, name).__doc__
    assert f"treeviz_lc.{name}\n" in (ROOT / "docs/api.md").read_text(encoding="utf-8")


def test_a_script_that_ends_during_a_fit_exits_cleanly():
    script = (
        "import time, treeviz_lc as tv\n"
        "w = tv.explore(tv.paper_case(3).sample(5000, random_state=0))\n"
        "while w._engine.results.density is None or w._engine.results.density.n_iter_ == 0: time.sleep(0.01)\n"
        "print('done')"
    )
    assert python("-c", script) == "done"


def test_with_the_jit_off():
    chosen = "known or brute_force or buffers or gradient or corners or convex_programs or papers_origin_falls"
    folders = ["tests/space", "tests/hulls", "tests/estimators/test_log_concave.py"]
    assert " passed" in python(
        "-m", "pytest", "-q", "-p", "no:cacheprovider", "-k", chosen, *folders, NUMBA_DISABLE_JIT="1"
    )


def test_with_nowhere_to_put_the_cache():
    """Numba probes each folder with a temporary file. Permissions would not stop root, so the probe is made to fail."""
    read_only = "import tempfile\ndef refuse(*a, **k): raise PermissionError\ntempfile.TemporaryFile = refuse\n"
    check = "; from treeviz_lc.hulls.kernels.integrals import fill_masses as k; print(k.stats.cache_path)"
    assert python("-c", read_only + FIT + check).split() == ["0.5", "None"]


def test_the_cache_is_keyed_on_every_kernel_file():
    from treeviz_lc._jit import _source_stamp
    from treeviz_lc.hulls.kernels.pitch import cover

    if not hasattr(cover, "_cache"):
        pytest.skip("the JIT is off")
    assert _source_stamp() in cover._cache._cache_file._source_stamp


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_stops_a_long_fit():
    code = (
        "import signal, treeviz_lc as tv; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "for step in tv.LogConcaveDensity(tol=1e-12).fit_steps(tv.paper_case(3).sample(20_000, random_state=0)):\n"
        "    if step.n_iter_ == 1: print('going', flush=True)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        try:
            assert child.stdout.readline() == "going\n"
            child.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            child.kill()
