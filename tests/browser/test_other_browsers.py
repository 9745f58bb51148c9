"""Firefox, and WebKitGTK, which has Safari's engine. Each is skipped unless it and its WebDriver are on PATH."""

import contextlib
import os
import shutil
import subprocess

import pytest
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

import treeviz_lc as tv
from tests.browser.driver import LAPTOP, PATIENCE, Session
from treeviz_lc.io.address import read_address


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(f"no {names[0]} on PATH")


@contextlib.contextmanager
def firefox(folder):
    options = webdriver.FirefoxOptions()
    options.binary_location = program("firefox", "firefox-esr")
    options.add_argument("-headless")
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(folder))
    with webdriver.Firefox(options, webdriver.FirefoxService(program("geckodriver"))) as driver:
        yield driver


@contextlib.contextmanager
def webkit(folder):
    """It has no headless mode, so it gets a screen of its own. Downloads go to the desktop's folder for them."""
    driver_path = program("WebKitWebDriver")
    (folder / "user-dirs.dirs").write_text(f'XDG_DOWNLOAD_DIR="{folder}"\n')
    command = [program("Xvfb"), "-displayfd", "1", "-screen", "0", "1400x900x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as screen:
        try:
            own = {"DISPLAY": f":{screen.stdout.readline().strip()}", "XDG_CONFIG_HOME": str(folder)}
            service = webdriver.WebKitGTKService(driver_path, env=os.environ | own)
            with webdriver.WebKitGTK(webdriver.WebKitGTKOptions(), service) as driver:
                yield driver
        finally:
            screen.terminate()


class Window(Session):
    """The driver's ways to find things on a board, through WebDriver."""

    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads

    def wait(self, condition):
        return WebDriverWait(self.driver, PATIENCE / 1000, 0.1).until(lambda _: condition())

    def board(self, expression, argument=None, selector=Session.MAIN):
        call = f"((view, argument) => {expression})(view, arguments[0])"
        source = f"const view = document.querySelector('{selector}')?.view; return view?.layout && {call}"
        return self.driver.execute_script(source, argument)

    def on_page(self, point, selector=Session.MAIN):
        corner = self.board("view.element.getBoundingClientRect().toJSON()")
        return round(corner["x"] + point[0]), round(corner["y"] + point[1])

    def drag(self, start, *rest):
        actions = webdriver.ActionChains(self.driver, duration=50).w3c_actions
        actions.pointer_action.move_to_location(*start).pointer_down()
        for point in rest:
            actions.pointer_action.move_to_location(*point)
        actions.pointer_action.pointer_up()
        actions.perform()

    def find(self, xpath):
        shown = self.wait(lambda: [one for one in self.driver.find_elements("xpath", xpath) if one.is_displayed()])
        return shown[0]

    def press(self, name):
        self.find(f"//button[normalize-space() = '{name}']").click()


@pytest.fixture(scope="module", params=[firefox, webkit])
def window(request, tmp_path_factory):
    downloads = tmp_path_factory.mktemp("downloads")
    with request.param(downloads) as driver:
        driver.set_window_size(*LAPTOP)
        yield Window(driver, downloads)
        driver.get("about:blank")  # Voilà ends a kernel when its page says goodbye


def test_an_edit_on_the_page(window, explore, tmp_path):
    w = explore()
    w.export(tmp_path / "page.html")
    window.driver.get((tmp_path / "page.html").as_uri())

    def fitted_trees(count):
        window.wait(lambda: window.board(f"view.world.count === {count} && !!view.world.ownFit.settled && !view.glide"))
        points = read_address(window.driver.execute_script("return location.href"))[0]
        score = window.driver.find_element("tag name", "main").get_attribute("data-log-likelihood")
        assert float(score) == pytest.approx(tv.LogConcaveDensity().fit(points).score(points), abs=2e-4)
        return points

    window.wait(lambda: window.board("!!view.world.ownFit.settled"))
    window.drag(window.empty_spot())
    added = fitted_trees(61)
    x, y = window.dot(60)
    window.drag((x, y), (x + 8, y + 8), window.empty_spot())
    moved = fitted_trees(61)
    assert (moved[:60], moved[60] != added[60]) == (w.points, True)
    webdriver.ActionChains(window.driver).key_down(Keys.CONTROL).send_keys("z").key_up(Keys.CONTROL).perform()
    assert fitted_trees(61) == added


def test_an_upload_and_a_download_in_the_app(window, app_server, tmp_path):
    (tmp_path / "four.csv").write_text("edge1,edge2,x1,x2\n0,1,1,1\n0,1,2,1\n0,1,1,2\n1,2,1,1\n")
    window.driver.get(app_server.url)
    window.wait(lambda: "converged" in (window.board("view.world.scene.status") or ""))
    window.press("Open")
    # WebDriver cannot work a file dialog. It fills the field that the button opens, once that is on the page.
    window.driver.execute_script("HTMLInputElement.prototype.click = function () { document.body.append(this); }")
    window.find("//button[contains(@class, 'widget-upload')]").click()
    window.driver.find_element("css selector", "input[type=file]").send_keys(str(tmp_path / "four.csv"))
    window.wait(lambda: "4 trees from four.csv" in window.board("view.world.scene.status"))
    window.press("Save")
    window.find("//*[contains(@class, 'tv-download')]").click()
    saved = window.wait(lambda: [path for path in window.downloads.glob("*.json") if path.stat().st_size])[0]
    with contextlib.closing(tv.explore(saved)) as w:
        assert w.points.lengths.tolist() == [[1, 1], [2, 1], [1, 2], [1, 1]]
