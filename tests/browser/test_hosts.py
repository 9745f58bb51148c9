"""Hosts that take keys early, that are slow, that have lost their kernel, or that lack a feature."""

import contextlib

import nbformat
import pytest
from nbformat.v4 import new_code_cell
from playwright.sync_api import expect

from tests.browser.course import running
from tests.browser.driver import Server, Session, open_page

EVERY_KIND_OF_OUTPUT = [
    "import treeviz_lc as tv\nfrom ipywidgets import HBox, Label\nw = tv.explore(example='book')\nw",
    "w.panel('flat')",
    "w.panel('growth')",
    "HBox([w.panel('map'), Label('and'), w.panel('tree')])",
    "tv.challenge('Add a </style> tree.', lambda points: len(points) > 3, w, panels=['flat', 'tree'])",
    "tv.challenge('Add two trees.', lambda points: len(points) > 4, w)",
]
STILL = """(output) => {
    const picture = getComputedStyle(output, "::after");
    const isPng = picture.backgroundImage.startsWith('url("data:image/png');
    return isPng && Number.parseFloat(picture.height) > 100 ? getComputedStyle(output).fontSize : "no picture";
}"""


def menu(page, top, item):
    page.get_by_role("menuitem", name=top, exact=True).click()
    page.locator(".lm-Menu").get_by_text(item, exact=True).click()


def save(page):
    with page.expect_response(lambda reply: reply.request.method == "PUT" and "/contents/" in reply.url):
        menu(page, "File", "Save Notebook")


def test_everything_that_is_displayed_has_a_still_picture(browser, tmp_path):
    sources = [*EVERY_KIND_OF_OUTPUT, "HBox([Label('not ours')])"]
    with running(browser, tmp_path, list(map(new_code_cell, sources))) as page:
        outputs = page.locator(".jp-OutputArea-output:not(:has(> style))")
        expect(outputs.last).to_have_text("not ours")
        assert outputs.evaluate_all(f"(all) => all.map({STILL})") == ["no picture"] * len(sources)
        save(page)
        saved = [cell.outputs[-1].data for cell in nbformat.read(tmp_path / "course.ipynb", 4).cells]
        assert [len(data.get("image/png", "")) > 3000 for data in saved] == [True] * 6 + [False]  # what GitHub shows
        with page.expect_response(lambda reply: reply.request.method == "DELETE"):
            menu(page, "Kernel", "Shut Down Kernel")
        page.on("dialog", lambda dialog: dialog.accept())
        page.reload()
        expect(outputs.filter(has_text="model not found")).to_have_count(len(sources))
        assert outputs.evaluate_all(f"(all) => all.map({STILL})") == ["0px"] * 6 + ["no picture"]
        page.errors.clear()


#: Stretches or cuts one of the waits in JupyterLab's widget manager, as a busy machine does.
WAITS = {"the model comes late": (100, 15_000), "the kernel answers late": (4000, 0)}


@pytest.mark.parametrize("trouble", WAITS)
def test_two_explorers_come_back_from_a_reload_during_em(browser, tmp_path, trouble):
    source = "import treeviz_lc as tv\ntv.explore(tv.paper_mixture().sample(400, random_state=0), n_clusters={})"
    with running(browser, tmp_path, [new_code_cell(source.format(count)) for count in (3, 4)]) as page:
        boards = page.locator(".tv-main .tv-board")
        expect(boards).to_have_count(2)
        save(page)
        page.add_init_script(
            """{{
                const plain = setTimeout;
                const isOfWidgets = () => new Error().stack.includes("jupyterlab-manager");
                window.setTimeout = (call, ms, ...rest) => plain(call, ms === {} && isOfWidgets() ? {} : ms, ...rest);
            }}""".format(*WAITS[trouble])
        )
        for button in page.get_by_role("button", name="Reseed").all():
            button.dispatch_event("click")
        page.on("dialog", lambda dialog: dialog.accept())
        page.reload()
        expect(page.locator(".tv-caption", has_text="EM converged")).to_have_count(2)
        page.get_by_role("button", name="Restart", exact=True).first.click()
        expect(page.locator(".tv-caption").first).to_contain_text("Start: a first guess")
        page.errors[:] = [error for error in page.errors if "model not found" not in error]


def test_an_iphone_is_not_offered_the_full_screen_that_it_lacks(browser, app_server):
    def remove(page):
        page.add_init_script("delete Element.prototype.requestFullscreen; delete Document.prototype.fullscreenEnabled")

    with contextlib.closing((page := open_page(browser, app_server.url, prepare=remove)).context):
        page.locator(".tv-main .tv-painted").hover()
        expect(page.get_by_role("button", name="Reset the view")).to_be_visible()
        expect(page.get_by_role("button", name="Full screen")).to_have_count(0)
        assert page.errors == []
        page.goto("about:blank")


def test_in_notebook_7_keys_go_to_the_explorer_and_the_tour_and_leave_the_cells_alone(browser, tmp_path):
    with Server(tmp_path) as server:
        server.url = f"{server.base}/notebooks/treeviz-lc.ipynb?token={server.token}"
        with contextlib.closing(Session(browser, server)) as notebook:
            page = notebook.page
            assert page.locator("body").get_attribute("data-notebook") == "notebooks"
            page.locator(".jp-Notebook-footer").click()  # it adds a cell, which the notebook's own undo would remove
            cells = page.locator(".jp-Cell")
            expect(cells).to_have_count(2)
            cells.last.locator(".cm-content").click()
            page.keyboard.type("kept = 1")
            expect(cells.last).to_contain_text("kept = 1")
            notebook.root.scroll_into_view_if_needed()
            notebook.settle()
            page.mouse.click(*notebook.empty_spot())
            notebook.until("len(w.points) == 61")
            page.keyboard.press("Control+z")
            notebook.until("len(w.points) == 60")
            page.keyboard.press("Control+Shift+z")
            notebook.until("len(w.points) == 61")
            notebook.press("Help")
            notebook.press("Take the five-minute tour")
            for key in ("a", "b", "b", "x", "Control+z", "Shift+ArrowUp"):
                page.keyboard.press(key)
            expect(page.locator(".tv-tour .tv-done")).to_have_count(1)
            page.locator(".tv-tour").get_by_role("button", name="Close").click()
            expect(cells).to_have_count(2)
            expect(cells.last).to_contain_text("kept = 1")
            assert notebook.value("len(w.points)") == 61
