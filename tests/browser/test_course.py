"""Every notebook in JupyterLab: all figures are drawn, all answers are hidden, and nothing logs an error."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.course import cells_in, running

pytestmark = pytest.mark.browser


def test_the_course_runs_and_draws(browser, tmp_path):
    cells = cells_in("*.ipynb")
    sources = [cell.source for cell in cells if cell.cell_type == "code"]
    with running(browser, tmp_path, cells) as page:
        for number, source in enumerate(sources):
            output = page.locator(".jp-CodeCell").nth(number)
            if re.search(r"tv\.explore\(|\.panel\(|\.figure\(", source):
                output.locator("canvas").first.wait_for(state="attached")
                output.scroll_into_view_if_needed()
                output.locator("canvas[aria-label]").first.wait_for()  # the label is set once it is painted
                expect(output.locator("canvas:visible:not([aria-label])")).to_have_count(0)
            if "tv.challenge(" in source:
                expect(output.locator(".tv-challenge-status")).to_contain_text("Not yet")
        expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
        expect(page.locator(".tv-caption", has_text="Compiling")).to_have_count(0)
        text = page.locator(".jp-Notebook").inner_text()
        for word in ("Traceback", "went wrong", "Error displaying", "model not found"):
            assert word not in text
        assert "Predict:" in text
        assert ">>>" not in text  # the answers' code
        assert "hint=" not in text
