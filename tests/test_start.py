"""start.py compiles the solver when it may be stale, and goes on if that fails."""

import os
import sys
from pathlib import Path

import pytest

import start


@pytest.fixture
def count_runs(tmp_path, monkeypatch):
    """In a small checkout whose preparation only leaves a mark, prepare, and count the marks."""
    (tmp_path / "package").mkdir()
    (tmp_path / "package/kernel.py").touch()
    (tmp_path / "runs").touch()
    monkeypatch.setattr(start, "ROOT", tmp_path)
    monkeypatch.setattr(start, "HOME", tmp_path)
    monkeypatch.setattr(start, "PACKAGE", tmp_path / "package")
    monkeypatch.setattr(start, "PYTHON", Path(sys.executable))
    monkeypatch.setattr(start, "PREPARATION", "with open('runs', 'a') as runs: runs.write('x')")

    def run():
        start.prepare()
        return len((tmp_path / "runs").read_text())

    return run


def test_it_prepares_once_and_again_after_each_change(count_runs, tmp_path, monkeypatch, capsys):
    assert count_runs() == 1
    assert "Compiling" in capsys.readouterr().err
    assert count_runs() == 1
    assert capsys.readouterr() == ("", "")
    os.utime(tmp_path / "package/kernel.py", (1e9, 1e9))
    assert count_runs() == 2
    (tmp_path / "installed").touch()
    assert count_runs() == 3
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert count_runs() == 4


def test_a_failure_is_reported_and_tried_again(count_runs, monkeypatch, capsys):
    monkeypatch.setattr(start, "PREPARATION", start.PREPARATION + "\nraise SystemExit(1)")
    assert [count_runs(), count_runs()] == [1, 2]
    assert "That failed" in capsys.readouterr().err
