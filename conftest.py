"""Settings for every test, the examples in docstrings and docs among them."""

import doctest
import os
import warnings

import pytest
from hypothesis import HealthCheck, settings

import treeviz_lc
from tests.sorting import markers_for

settings.register_profile(
    "seeded", derandomize=True, max_examples=40, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the slow tests, the browser and the notebooks")


def pytest_configure(config):
    if config.option.quick:
        config.option.markexpr = f"({config.option.markexpr}) and not slow" if config.option.markexpr else "not slow"


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Before any worker starts, compile the kernels once for them all."""
    if session.config.pluginmanager.has_plugin("dsession"):
        from treeviz_lc._compile import warm_up_everything

        os.environ.setdefault("OMP_NUM_THREADS", "1")  # the workers already use every core
        warm_up_everything()


@pytest.hookimpl(tryfirst=True)  # before -m and xdist read the markers
def pytest_collection_modifyitems(items):
    for item in items:
        for marker in markers_for(item.nodeid):
            item.add_marker(marker)


@pytest.fixture(autouse=True)
def _examples_run_in_a_scratch_folder(request, doctest_namespace):
    if isinstance(getattr(request.node, "dtest", None), doctest.DocTest):
        doctest_namespace["tv"] = treeviz_lc
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
    with warnings.catch_warnings():
        yield
