"""Every notebook in JupyterLab: all figures are drawn, and nothing logs an error."""

import json
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import PATIENCE, Server, open_page

pytestmark = pytest.mark.browser
NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    shutil.copytree(NOTEBOOKS, folder, dirs_exist_ok=True)
    with Server(folder) as running:
        yield running


def assert_drawn(output):
    output.locator("canvas[aria-label]").first.wait_for()
    for canvas in output.locator("canvas:visible").all():
        expect(canvas).to_have_attribute("aria-label", re.compile("."), timeout=PATIENCE)  # set once it is painted


@pytest.mark.parametrize("name", sorted(path.name for path in NOTEBOOKS.glob("*.ipynb")))
def test_a_notebook_runs_and_draws(browser, server, name):
    cells = json.loads((NOTEBOOKS / name).read_text(encoding="utf-8"))["cells"]
    page = open_page(browser, f"{server.base}/lab/workspaces/w{name[:2]}/tree/{name}?token={server.token}")
    page.set_viewport_size({"width": 1366, "height": 6000})  # JupyterLab draws only the cells in view
    # The notebook's own indicator says idle before there is a kernel, and Run All then does nothing.
    expect(page.locator("#jp-main-statusbar")).to_contain_text("(ipykernel) | Idle", timeout=PATIENCE)
    page.get_by_role("menuitem", name="Run").click()
    page.get_by_text("Run All Cells", exact=True).click()
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    shown = page.locator(".jp-CodeCell")
    for number, cell in enumerate(code):
        if re.search(r"tv\.explore\(|\.panel\(", "".join(cell["source"])):
            assert_drawn(shown.nth(number))
    expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0, timeout=PATIENCE)
    expect(page.locator(".tv-caption", has_text="Compiling")).to_have_count(0, timeout=PATIENCE)
    text = page.locator(".jp-Notebook").inner_text()
    assert not any(word in text for word in ("Traceback", "went wrong", "Error displaying", "model not found"))
    assert page.errors == []
    page.context.close()
    for session in server.api("sessions"):
        server.api(f"sessions/{session['id']}", "DELETE")
