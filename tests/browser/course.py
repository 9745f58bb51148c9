"""Runs cells of the course in JupyterLab, as one notebook: starting a page and a kernel costs more than a lesson."""

import contextlib
import json
import shutil
from pathlib import Path

import nbformat
from playwright.sync_api import expect

from tests.browser.driver import Server, open_page

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def cells_in(pattern):
    """Give the cells of some notebooks. Those with stored output draw nothing, and nbval runs them."""
    notebooks = [nbformat.read(path, 4) for path in sorted(NOTEBOOKS.glob(pattern))]
    return [cell for notebook in notebooks for cell in notebook.cells if not cell.get("outputs")]


@contextlib.contextmanager
def running(browser, folder, cells):
    """Give a page on which these cells have been started. It must log no error."""
    shutil.copy(NOTEBOOKS / "simulated_genes.nwk", folder)
    notebook = nbformat.v4.new_notebook(metadata={"kernelspec": {"name": "python3", "display_name": "Python 3"}})
    notebook.cells = [nbformat.from_dict(cell | {"id": f"cell-{number}"}) for number, cell in enumerate(cells)]
    nbformat.write(notebook, folder / "course.ipynb")
    settings = folder / ".jupyter/SETTINGS/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    # Otherwise only the cells in view are on the page.
    (settings / "tracker.jupyterlab-settings").write_text(json.dumps({"windowingMode": "none"}))
    with Server(folder) as server:
        page = open_page(browser, f"{server.base}/lab/tree/course.ipynb?token={server.token}", (1366, 900))
        with contextlib.closing(page.context):
            # The notebook's own indicator says idle before there is a kernel, and Run All then does nothing.
            expect(page.locator("#jp-main-statusbar")).to_contain_text("(ipykernel) | Idle")
            page.get_by_role("menuitem", name="Run").click()
            page.locator("#jp-mainmenu-run").get_by_text("Run All Cells", exact=True).click()
            yield page
            assert page.errors == [], page.errors
