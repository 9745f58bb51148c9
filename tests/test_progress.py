"""Long waits show their progress at a terminal and in the explorer, and nowhere else."""

import io
import multiprocessing
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import joblib
import numba
import pytest
from tqdm import tqdm

import treeviz_lc as tv
from treeviz_lc import _progress
from treeviz_lc.cli import main
from treeviz_lc.widgets.compose import caption_of
from treeviz_lc.widgets.model.background import engine

POINTS = tv.paper_case(1).sample(40, random_state=0)
needs_jit = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="the JIT is off")


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def written(monkeypatch):
    """Run some work with a stream as standard error, and give what it wrote there."""
    tv.LogConcaveMixture(random_state=0).fit(POINTS)  # any compiling is over
    monkeypatch.setattr(_progress, "tqdm", partial(tqdm, mininterval=0))

    def run(work, stream=Terminal, delay=1e-9):
        with monkeypatch.context() as patch:
            patch.setattr(_progress, "DELAY", delay)
            patch.setattr(sys, "stderr", stream())
            work()
            return sys.stderr.getvalue()

    return run


def fit():
    return tv.LogConcaveDensity().fit(POINTS)


def compile_one(module="treeviz_lc.novel"):
    def one():
        return 1

    one.__module__ = module
    sys.modules[module] = sys.modules[__name__]
    try:
        assert numba.njit(one)() == 1
    finally:
        del sys.modules[module]


@pytest.mark.parametrize(
    ("model", "title"),
    [
        (tv.LogConcaveDensity(), "Fitting: 1 steps"),
        (tv.LogConcaveMixture(random_state=0), "EM: 2 steps"),
        (tv.LogConcaveMixture(n_init=2, random_state=0), "Starts of EM:  50%"),
        (tv.LogConcaveMixture("auto", n_jobs=1, random_state=0), "Comparing numbers of clusters"),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_only_a_long_fit_at_a_terminal_shows_progress(written, model, title):
    work = partial(model.fit, POINTS)
    assert title in written(work)
    assert written(work, delay=3600) == ""
    assert written(work, io.StringIO) == ""


@pytest.mark.parametrize(("options", "title"), [([], "Fitting"), (["--clusters", "2"], "EM")])
def test_the_command_shows_progress_only_at_a_terminal(written, tmp_path, options, title):
    tv.write_points(POINTS, tmp_path / "trees.csv")
    work = partial(main, ["fit", str(tmp_path / "trees.csv"), *options])
    assert f"{title}: 1 steps" in written(work)
    assert "steps" not in written(work, io.StringIO)


def test_workers_and_resampling_show_no_fits(written, monkeypatch):
    with ThreadPoolExecutor(1) as pool:
        assert written(lambda: pool.submit(fit).result()) == ""
    assert written(partial(tv.LogConcaveMixture(random_state=0).cross_val_score, POINTS, n_folds=2)) == ""
    assert "Fitting" not in written(partial(fit().topology_table, POINTS, n_resamples=20, n_jobs=1))
    monkeypatch.setattr(multiprocessing, "parent_process", multiprocessing.current_process)
    assert written(fit) == ""


def test_a_fit_needs_no_standard_error(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert fit().converged_


def test_starts_run_on_a_backend_that_gives_only_lists():
    class ListsOnly(joblib.parallel.ThreadingBackend):
        supports_return_generator = False

    model = tv.LogConcaveMixture(n_init=2, n_jobs=2, random_state=0)
    with joblib.parallel_config(backend=ListsOnly()):
        assert model.fit(POINTS).n_components_ == 2


@needs_jit
def test_only_our_own_compiling_is_shown(written):
    assert "Compiling the solver" in written(compile_one, delay=3600)
    assert written(compile_one, io.StringIO) == ""
    assert written(partial(compile_one, "treeviz_lc_other")) == ""


@needs_jit
def test_the_explorer_counts_what_is_compiled(monkeypatch):
    explorer = tv.explore(POINTS)
    explorer.wait()
    session = explorer._session
    captions = []

    def warm_up():
        for _ in range(5):
            captions.append(caption_of(session.frame())[0])
            compile_one()

    monkeypatch.setattr(engine, "warm_up", warm_up)
    session.store.results = engine.Results()
    explorer.wait()
    assert captions[0] == "Getting the solver ready."
    assert all(caption.startswith("Compiling the solver: ") for caption in captions[1:])
    assert captions[1] != captions[-1]
    assert "solver" not in caption_of(session.frame())[0]
    explorer.close()
