"""Numba's cache goes stale when, and only when, something that a kernel depends on is edited.

Each test edits a copy of the package, and runs one cheap kernel of it in new processes.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import treeviz_lc as tv
from treeviz_lc._jit import kernel

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="the JIT is off")

#: A kernel in a new folder, which calls one in another file, which reads a constant of petersen.py.
OUTER = """
from typing import NamedTuple
from treeviz_lc._jit import kernel
from treeviz_lc.novel import inner

class Argument(NamedTuple):
    extra: int

@kernel
def outer(argument):
    return inner.count() + argument.extra

def run():
    return outer(Argument(100))
"""
INNER = """
from treeviz_lc._jit import kernel
from ..space.petersen import ORTHANTS

@kernel
def count():
    return 1 * len(ORTHANTS)
"""
RUN = "from treeviz_lc.novel.outer import outer, run; print(run(), len(outer.stats.cache_hits))"


def run(package, first="", **variables):
    """Return the kernel's result, and whether it came from the cache."""
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": "", "NUMBA_BOUNDSCHECK": "0"}
    command = [sys.executable, "-c", first + RUN]
    done = subprocess.run(command, cwd=package.parent, env=environment | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    result, hits = done.stdout.split()
    return int(result), hits == "1"


def edit(file, change):
    source = file.read_text(encoding="utf-8")
    assert change(source) != source
    file.write_text(change(source), encoding="utf-8")


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    package = tmp_path_factory.mktemp("compiled") / "treeviz_lc"
    shutil.copytree(Path(tv.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "novel").mkdir()
    # With an empty __init__.py, a process imports only what the kernel needs.
    files = {"__init__.py": "", "novel/__init__.py": "", "novel/outer.py": OUTER, "novel/inner.py": INNER}
    for name, source in files.items():
        (package / name).write_text(source, encoding="utf-8")
    assert run(package) == (115, False)
    return package


@pytest.fixture
def package(compiled, tmp_path):
    """A copy of the package whose kernel is in the cache."""
    return shutil.copytree(compiled, tmp_path / "treeviz_lc")


def test_unrelated_edits_keep_the_cache(package):
    for name in ("widgets/explorer.py", "io/trees/newick.py", "hulls/outline.py"):
        edit(package / name, lambda source: source + "# edited\n")
    assert run(package) == (115, True)


def test_an_edit_to_petersen_is_seen(package):
    edit(package / "space/petersen.py", lambda source: source + "ORTHANTS = ORTHANTS[:7]\n")
    assert run(package) == (107, False)


def test_an_edit_to_a_callee_in_a_new_folder_is_seen(package):
    edit(package / "novel/inner.py", lambda source: source.replace("1 *", "2 *"))
    assert run(package) == (130, False)


def test_renaming_the_class_of_an_argument_does_no_harm(package):
    edit(package / "novel/outer.py", lambda source: source.replace("Argument", "Renamed"))
    assert run(package) == (115, False)


def test_bounds_checks_have_a_cache_of_their_own(package):
    assert run(package, NUMBA_BOUNDSCHECK="1") == (115, False)


def test_a_chosen_cache_folder_is_used_and_watched(package, tmp_path):
    folder = tmp_path / "chosen"
    assert run(package, NUMBA_CACHE_DIR=str(folder)) == (115, False)
    assert list(folder.rglob("outer.outer-*"))
    edit(package / "novel/inner.py", lambda source: source.replace("1 *", "2 *"))
    assert run(package, NUMBA_CACHE_DIR=str(folder)) == (130, False)


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda data: data[: len(data) // 2], lambda data: bytes(len(data))])
def test_a_damaged_cache_costs_one_compilation(package, ending, damage):
    for file in package.rglob(f"*.{ending}"):
        file.write_bytes(damage(file.read_bytes()))
    assert [run(package), run(package)] == [(115, False), (115, True)]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on a file's size")
@pytest.mark.parametrize("limit", [0, 2500])
def test_a_cache_that_cannot_be_written_costs_only_time(package, tmp_path, limit):
    full_disk = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit})); "
    folder = str(tmp_path / "cache")
    assert run(package, full_disk, NUMBA_CACHE_DIR=folder) == (115, False)
    assert [run(package, NUMBA_CACHE_DIR=folder) for _ in range(2)] == [(115, False), (115, True)]


def test_other_packages_keep_their_own_cache_rules():
    assert "treeviz_lc" not in numba.config.CACHE_LOCATOR_CLASSES


def test_numba_still_honours_its_private_option_to_leave_out_its_runtime():
    def tail(array):
        return array[1:]

    # Only the runtime can hand a new view back to Python.
    assert len(numba.njit(tail)(np.zeros(3))) == 2
    with pytest.raises(numba.TypingError):
        kernel(tail)(np.zeros(3))
