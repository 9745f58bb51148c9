"""Challenges of the lessons, solved with the mouse by following their hints."""

import pytest
from nbformat.v4 import new_code_cell
from playwright.sync_api import expect

from tests.browser.course import cells_in, running

pytestmark = pytest.mark.browser
TITLES = ("unstick the mean", "make a hull that needs two iterations")
_DOT = "({ view }, row) => view.dots.find((dot) => dot.row === row).point"
_MIDDLE = "({ view }, cell) => { const { o, u, v } = view.layout.tileOf[cell]; return [0, 1].map((i) => o[i] + (u[i] + v[i]) / 2); }"  # noqa: E501


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    chosen = [cell for cell in cells_in("0*.ipynb") if any(f"# Challenge: {title}" in cell.source for title in TITLES)]
    cells = [new_code_cell("import treeviz_lc as tv"), *chosen]
    with running(browser, tmp_path_factory.mktemp("challenge"), cells) as page:
        expect(page.locator(".tv-challenge-status", has_text="Not yet")).to_have_count(len(TITLES))
        yield page


def says(task, text):
    expect(task.locator(".tv-challenge-status")).to_contain_text(text)


def pixel(board, script, argument):
    board.scroll_into_view_if_needed()
    board.locator("canvas[aria-label]").wait_for()
    board.page.wait_for_function("({ view }) => !view.glide", arg=board.element_handle())
    box = board.bounding_box()
    x, y = board.evaluate(script, argument)
    return box["x"] + x, box["y"] + y


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=6)
    page.mouse.up()


def test_the_mean_is_unstuck_with_the_mouse(page):
    task = page.locator(".tv-challenge", has_text="Unstick the mean")
    board = task.locator(".tv-board").first
    expect(task).not_to_contain_text("outweigh")
    task.get_by_role("button", name="Hint").click()
    expect(task).to_contain_text("outweigh")
    dots = [pixel(board, _DOT, row) for row in range(3)]
    origin = [sum(values) / 3 for values in zip(*dots, strict=True)]
    for dot in dots[1:]:
        says(task, "Not yet")
        drag(page, dot, [0.3 * far + 0.7 * near for far, near in zip(dot, origin, strict=True)])
    says(task, "Solved")
    task.get_by_role("button", name="Start over").click()
    says(task, "Not yet")
    expect(task).not_to_contain_text("outweigh")


def test_a_hull_is_made_to_need_two_iterations_on_a_whole_explorer(page):
    task = page.locator(".tv-challenge", has_text="Make a hull that needs two")
    board = task.locator(".tv-main .tv-board").first
    task.get_by_label("Board", exact=True).select_option(label="All 15")
    page.wait_for_function("({ view }) => view.layout.board.name === 'all'", arg=board.element_handle())
    abd_and_ad = 10
    drag(page, pixel(board, _DOT, 2), pixel(board, _MIDDLE, abd_and_ad))
    says(task, "Solved")
