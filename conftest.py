"""Settings for every test, the examples in docstrings and docs among them."""

import doctest
import warnings

import pytest
from hypothesis import HealthCheck, settings

import treeviz_lc

settings.register_profile(
    "seeded", derandomize=True, max_examples=40, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _examples_run_in_a_scratch_folder(request, doctest_namespace):
    if isinstance(getattr(request.node, "dtest", None), doctest.DocTest):
        doctest_namespace["tv"] = treeviz_lc
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
    with warnings.catch_warnings():
        yield
