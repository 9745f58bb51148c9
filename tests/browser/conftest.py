"""One browser, one JupyterLab and one app serve most tests. A test fails if its page logs an error."""

import contextlib
import os

import pytest

from tests.browser.driver import LAPTOP, Server, Session, chromium, find_browser


@pytest.fixture(scope="package")
def browser():
    if not find_browser():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium or Chrome on PATH; or set TREEVIZ_BROWSER")
    with chromium() as running:
        yield running


@pytest.fixture(scope="package")
def app_server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("app"), "--app") as server:
        yield server


@pytest.fixture(scope="package")
def app_session(browser, app_server):
    with contextlib.closing(Session(browser, app_server, has_touch=True)) as session:
        assert session.page.errors == []
        yield session


@pytest.fixture(scope="package")
def lab_session(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("lab")) as server, contextlib.closing(Session(browser, server)) as session:
        assert session.page.errors == []
        yield session


def _on_first_example(session):
    session.page.errors.clear()
    session.page.mouse.move(0, 0)
    session.resize(*LAPTOP)
    session.run("w._session.page.show_drawer(None)")
    session.change(shows_numbers=False)
    session.show("cloud")
    session.root.evaluate("root => root.scrollIntoView({ block: 'nearest' })")
    yield session
    session.settle()
    assert session.page.errors == []


@pytest.fixture
def app(app_session):
    """The explorer of `treeviz-lc --app`, on a screen that also takes touches."""
    yield from _on_first_example(app_session)


@pytest.fixture
def lab(lab_session):
    """The explorer of `treeviz-lc`, in JupyterLab."""
    yield from _on_first_example(lab_session)


@pytest.fixture(params=["app", "lab"])
def either(request):
    return request.getfixturevalue(request.param)
