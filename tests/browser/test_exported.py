"""Exported pages, opened from a file with the network off. A test fails if its page logs or fetches anything."""

import contextlib

import pytest
from playwright.sync_api import expect

import treeviz_lc as tv
from tests.browser.driver import open_page
from tests.widgets.acting import numbers_in
from treeviz_lc.plotting.densities import colour_levels
from treeviz_lc.widgets.export.recording import Step
from treeviz_lc.widgets.export.web_page import web_page

MAIN = ".tv-main .tv-board"


@pytest.fixture(scope="module")
def files(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("exported")
    for example in ("growing", "clusters"):
        with contextlib.closing(tv.explore(example=example)) as w:
            w.export(folder / f"{example}.html")
    return folder


@pytest.fixture
def visit(browser):
    pages = []
    noise = []

    def listen(page):
        page.on("console", lambda message: noise.append(message.text))
        page.on("request", lambda request: request.is_navigation_request() or noise.append(request.url))

    def opened(path, **options):
        pages.append(open_page(browser, path.as_uri(), prepare=listen, offline=True, **options))
        pages[-1].locator("canvas.tv-painted, .tv-pictures img").first.wait_for()
        return pages[-1]

    yield opened
    for page in pages:
        noise += page.errors
        page.context.close()
    assert [line for line in noise if not line.startswith(("data:", "blob:"))] == []


def board(page, expression):
    page.evaluate("async () => { for (const _ of [0, 1, 2]) await new Promise(requestAnimationFrame); }")
    return page.locator(MAIN).first.evaluate(f"({{ view }}) => {expression}")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def choose_board(page, title):
    page.get_by_label("Board", exact=True).select_option(label=title)


def hover_over_a_dot(page):
    x, y = board(page, "view.dots[0].point")
    page.locator(MAIN).first.locator("canvas").hover(position={"x": x, "y": y})
    return page.locator(f"{MAIN} .tv-tip").first


@pytest.mark.parametrize("example", ["growing", "clusters"])
def test_a_small_file_plays_to_its_end(files, visit, example):
    path = files / f"{example}.html"
    assert path.stat().st_size < 1_000_000
    page = visit(path)
    expect(hover_over_a_dot(page)).to_contain_text("tree ")
    page.clock.install()
    press(page, "Play")
    captions = set()
    for _ in range(int(page.get_by_label("Step", exact=True).get_attribute("max"))):
        captions.add(page.locator(MAIN).first.evaluate("({ view }) => view.world.scene.caption.text"))
        page.clock.fast_forward(60_000)
    expect(page.locator(".tv-play")).to_have_text("Replay")
    assert len(captions) > 5
    assert board(page, "view.world.scene.layers.length") > 0
    press(page, "Back")
    expect(page.locator(".tv-play")).to_have_text("Play")


def test_the_readers_board_and_camera_outlast_the_steps(files, visit):
    page = visit(files / "clusters.html")
    choose_board(page, "Tent")
    before = board(page, "view.viewpoint.camera")
    page.mouse.move(300, 300)
    page.mouse.down()
    page.mouse.move(380, 320, steps=3)
    page.mouse.up()
    press(page, "Zoom in")
    camera = board(page, "view.viewpoint.camera")
    assert camera["zoom"] > before["zoom"]
    assert camera["azimuth"] != before["azimuth"]
    press(page, "Back")
    press(page, "Play")
    assert board(page, "[view.layout.board.name, view.viewpoint.camera]") == ["tent", camera]


def test_play_follows_the_boards_of_a_hull(files, visit):
    page = visit(files / "growing.html")
    choose_board(page, "Tent")
    press(page, "Next")
    assert board(page, "view.world.board.name") == "tent"
    press(page, "Play")
    assert board(page, "view.world.board.name") != "tent"


def test_a_dark_phone_needs_no_sideways_scrolling(files, visit):
    page = visit(files / "clusters.html", size=(375, 700), color_scheme="dark")
    assert page.locator("main").evaluate("root => root.scrollWidth <= root.clientWidth")
    assert board(page, "view.theme().paper") == "#16181d"


def test_names_stay_text(tmp_path, visit):
    name = '</script><img src=x onerror="console.log(1)"><!--'
    points = tv.T3Points([0, 1, 2], [1, 2, 3], names=[name] * 3, taxa=["</script>", "b", "c"])
    with contextlib.closing(tv.explore(points)) as w:
        w.export(tmp_path / "names.html")
    expect(hover_over_a_dot(visit(tmp_path / "names.html"))).to_contain_text(name)


@pytest.mark.parametrize("panel", ["pentagon", "growth"])
def test_one_panel_has_the_player_too(tmp_path, visit, panel):
    with contextlib.closing(tv.explore(example="book")) as w:
        w.export(tmp_path / "panel.html", panel=panel)
    page = visit(tmp_path / "panel.html")
    first = page.locator(".tv-lone-caption").inner_text()
    press(page, "Next")
    expect(page.locator(".tv-lone-caption")).not_to_have_text(first)
    assert page.locator("canvas, img").count() == 1


@pytest.mark.parametrize("speed", [0.5, 4])
def test_a_step_stays_for_its_time_over_the_speed(tmp_path, visit, speed):
    with contextlib.closing(tv.explore(example="book")) as w:
        w.wait()
        (tmp_path / "page.html").write_bytes(web_page([Step(w._session.frame(), 100.0)] * 4, None))
    page = visit(tmp_path / "page.html")
    page.clock.install()
    page.get_by_label("Speed").select_option(f"{speed:g}")
    press(page, "Play")
    for seconds, count in ((80, "2 / 4"), (21, "3 / 4")):
        page.clock.fast_forward(round(1000 * seconds / speed))
        assert page.locator(".tv-count:visible").inner_text() == count


def test_the_colour_bar_is_numbered_where_its_first_band_and_its_last_end(tmp_path, visit, explore):
    w = explore()
    w.export(tmp_path / "page.html")
    levels = colour_levels(w.density.score_samples(w.points))
    words = visit(tmp_path / "page.html").locator(".tv-main .tv-key:has(.tv-scale)").text_content()
    assert numbers_in(words) == pytest.approx([levels[1], levels[-1]])
