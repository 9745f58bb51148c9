"""The tour, done with the mouse, in an exported page and in the explorer."""

import contextlib

import numpy as np
import pytest
from playwright.sync_api import expect

import treeviz_lc as tv
from tests.browser.test_exported import visit  # noqa: F401
from tests.browser.test_live_page import Page
from tests.widgets.acting import numbers_in
from treeviz_lc.space.petersen import ORTHANTS

# ruff: noqa: F811
pytestmark = pytest.mark.browser
N_STEPS = 11


class Student:
    def __init__(self, page):
        self.page = page
        self.tour = page.locator(".tv-tour")
        self.board = self.tour.locator("figure .tv-board")
        self.forward = self.tour.locator("nav button").last

    def settle(self):
        at_rest = "({ view }) => view.layout && !view.glide && !view.world.frame && view.world.ownFit.settled"
        self.page.wait_for_function(at_rest, arg=self.board.element_handle())

    def world(self, expression):
        self.settle()
        return self.board.evaluate(f"({{ view, view: {{ world }} }}) => {expression}")

    def trees(self):
        rows = np.array(self.world("world.parts.trees.exact"))
        return tv.T4Points(ORTHANTS[rows[:, 0].astype(int)], rows[:, 1:])

    def dot(self, row):
        box = self.board.bounding_box()
        return np.add((box["x"], box["y"]), self.world(f"view.dots.find((dot) => dot.row === {row}).point"))

    def ring(self):
        self.settle()
        box = self.tour.locator(".tv-beacon").bounding_box()
        return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=10)
        self.page.mouse.up()

    def go_on(self, step):
        """The step has noticed what was done, and the next one keeps the trees and has a task of its own."""
        expect(self.forward).to_have_text("Next")
        before = self.trees()
        self.forward.click()
        expect(self.tour).to_contain_text(f"Step {step} of {N_STEPS}")
        assert self.trees() == before
        expect(self.tour.locator(".tv-done")).to_have_count(int(step == N_STEPS))

    def take_the_tour(self):
        self.drag(self.dot(0), np.add(self.dot(0), (40, -60)))
        self.go_on(2)
        self.drag(self.dot(0), self.ring())
        self.go_on(3)
        self.drag(np.add(self.dot(0), (90, 90)), np.add(self.dot(0), (190, 120)))
        self.go_on(4)
        self.page.mouse.click(*self.ring())
        self.go_on(5)
        self.page.mouse.click(*self.ring())
        assert len(list(tv.skeletons(self.trees()))) == 2
        self.go_on(6)
        home = self.dot(2)
        self.drag(home, self.ring())
        assert len(list(tv.skeletons(self.trees()))) > 2
        expect(self.tour).to_contain_text("leaves it")
        self.go_on(7)
        self.forward.click()
        expect(self.tour).to_contain_text("added in round 2")
        self.go_on(8)
        ring = self.ring()
        self.drag(self.dot(2), home)
        for shift in ((20, 0), (-20, 0), (0, 20), (0, -20)):
            self.page.mouse.click(*ring + shift)
        self.go_on(9)
        before = self.dot(0)
        self.drag(self.ring(), self.ring() - (0, 70))
        assert self.dot(0)[1] > before[1] + 5  # the rest of the tent sinks
        self.go_on(10)
        trees = self.trees()
        tent = tv.concave_hull(trees, self.world("world.ownFit.picture.poles"))
        assert tent.integral() == pytest.approx(1, abs=1e-5)
        self.forward.click()
        self.settle()
        scores = [tent(trees).mean(), tv.LogConcaveDensity().fit(trees).score(trees)]
        assert numbers_in(self.tour.locator(".tv-score").inner_text()) == pytest.approx(scores, abs=1e-3)
        self.go_on(11)
        self.forward.click()
        expect(self.tour).to_have_count(0)
        return trees


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("tour") / "page.html"
    with contextlib.closing(tv.explore()) as w:
        w.export(path)
    return path


def test_a_link_opens_the_tour_and_the_page_keeps_its_trees(file, visit):
    page = visit(file)
    page.goto(f"{file.as_uri()}#tour")
    made = Student(page).take_the_tour()
    assert Page(page).points().lengths == pytest.approx(made.lengths, rel=1e-3)


def test_the_explorer_has_the_same_tour_whatever_its_own_trees(app):
    app.show("case1")
    app.run("w.selection = [0]; before = w.points")
    app.press("Help")
    app.press("Take the five-minute tour")
    student = Student(app.page)
    app.page.mouse.click(*student.dot(0))
    app.page.keyboard.press("Delete")
    student.tour.get_by_role("button", name="Close").click()
    app.settle()
    assert app.value("w.points == before")
    app.press("Help")
    app.press("Take the five-minute tour")
    made = student.take_the_tour()
    app.until("len(w.points) == 7")
    assert app.value("w.points.lengths.tolist()") == pytest.approx(made.lengths, rel=1e-3)
    app.press("Undo")
    app.until("w.points == before")


@pytest.mark.parametrize("size", [(390, 844), (1366, 768)])
def test_the_button_alone_gets_through_it_and_back(file, visit, size):
    page = visit(file)
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    page.get_by_role("button", name="Take the tour").click()
    student = Student(page)
    for step in range(2, N_STEPS + 1):
        student.settle()
        expect(student.forward).to_be_in_viewport(ratio=1)
        student.forward.click()
        student.go_on(step)
    for step in range(N_STEPS - 1, 0, -1):
        student.tour.get_by_role("button", name="Back").click()
        expect(student.tour).to_contain_text(f"Step {step} of")
        assert student.world("view.shownCount") == len(student.trees())
