"""The first-minute tour, done with the mouse."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Server, Session

pytestmark = pytest.mark.browser


def test_the_tour_notices_each_step_and_gives_the_trees_back(browser, tmp_path):
    with Server(tmp_path, "--app") as server:
        app = Session(browser, server)
        app.run("before = w.points")
        card = app.root.locator(".tv-tour")

        def reaches(step):
            expect(card).to_contain_text(f"{step} of 5")
            app.settle()

        app.press("New here? Take the tour")
        reaches(1)
        assert app.value("len(w.points)") == 1
        expect(app.root.locator(".tv-beacon")).to_be_visible()
        app.drag(app.dot(0), app.pixel_of(0, 2.0, 1.0))
        reaches(2)
        app.drag(app.dot(0), app.pixel_of(3, 1.0, 1.0))
        reaches(3)
        for x, y in ((1, 1), (2, 1), (1, 2)):
            app.page.mouse.click(*app.pixel_of(0, x, y))
        reaches(4)
        app.drag(app.dot(0), app.pixel_of(7, 1.2, 1.2))
        reaches(5)
        assert app.value("tv.convex_hull(w.points).contains_origin")
        app.press("Finish")
        app.until("w.points == before")

        expect(app.button("New here? Take the tour")).to_be_hidden()
        app.press("Help")
        app.press("Take the one-minute tour")
        reaches(1)
        app.press("Skip the tour")
        app.until("w.points == before")
        assert app.page.errors == []
        app.close()
