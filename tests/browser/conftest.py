import os

import pytest

from tests.browser.driver import Server, Session, chromium, find_browser


@pytest.fixture(scope="package")
def browser():
    if not find_browser():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium or Chrome on PATH; or set TREEVIZ_BROWSER")
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def _session(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("lab")) as server:
        session = Session(browser, server)
        yield session
        session.close()


@pytest.fixture
def lab(_session):
    """The explorer that `treeviz-lc` opens, on its first example. A test fails if the page logs an error."""
    _session.run("w._state.change(tool='add', seed=0); w._page.show_drawer(None)")
    _session.show("cloud")
    _session.page.errors.clear()
    yield _session
    _session.settle()
    assert _session.page.errors == []
