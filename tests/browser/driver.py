"""Starts the product's own server, and works its page with a real mouse. The benchmarks use this too."""

import contextlib
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

from jupyter_client import BlockingKernelClient
from playwright.sync_api import expect, sync_playwright

QUIET_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PATIENCE = 120_000


def find_browser():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return os.environ.get("TREEVIZ_BROWSER") or next(filter(None, map(shutil.which, names)), None)


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser(), args=QUIET_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    """`treeviz-lc ARGUMENTS`, run in a folder of its own with fresh Jupyter settings."""

    def __init__(self, folder, *arguments, dark=False, command=(sys.executable, "-m", "treeviz_lc"), env=None):
        self.folder, self.port = Path(folder), free_port()
        self.home = self.folder / ".jupyter"
        settings = self.home / "SETTINGS/@jupyterlab/apputils-extension"
        settings.mkdir(parents=True, exist_ok=True)
        theme = {"theme": "JupyterLab Dark" if dark else "JupyterLab Light"}
        (settings / "themes.jupyterlab-settings").write_text(json.dumps(theme))
        (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
        places = {f"JUPYTER_{name}_DIR": str(self.home / name) for name in ("CONFIG", "DATA", "RUNTIME")}
        places |= {f"JUPYTERLAB_{name}_DIR": str(self.home / name) for name in ("SETTINGS", "WORKSPACES")}
        self.log = self.home / "server.log"
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*command, *map(str, arguments), "--no-browser", "--port", str(self.port)],
                cwd=self.folder,
                env=os.environ | places | (env or {}),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def __enter__(self):
        deadline = time.monotonic() + 600
        while time.monotonic() < deadline and self.process.poll() is None:
            if found := re.search(rf"http://(localhost|127.0.0.1):{self.port}\S*token=(\w+)", self.log.read_text()):
                self.url, self.token = found[0], found[2]
                self.base = f"http://{found[1]}:{self.port}"
                return self
            time.sleep(0.1)
        self.__exit__()
        raise RuntimeError(self.log.read_text())

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGTERM)
        try:
            self.process.wait(20)
        except subprocess.TimeoutExpired:
            self.process.kill()

    def api(self, path, method="GET"):
        request = urllib.request.Request(f"{self.base}/api/{path}?token={self.token}", method=method)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
            return json.loads(reply.read() or "null")

    def kernel(self):
        """Connect to the first notebook's kernel, as a second cell would."""
        client = BlockingKernelClient()
        client.load_connection_file(self.home / f"RUNTIME/kernel-{self.api('kernels')[0]['id']}.json")
        client.start_channels()
        client.wait_for_ready(60)
        return client


def open_page(browser, url):
    """Open a page at 1366×768, and collect its errors in `page.errors`."""
    page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
    page.set_default_timeout(PATIENCE)
    page.errors = []
    page.on("pageerror", lambda error: page.errors.append(error.stack or str(error)))
    page.on("console", lambda message: message.type == "error" and page.errors.append(message.text))
    page.goto(url)
    return page


class Session:
    """An explorer on a page, with `w` in its kernel. Pixels count from a panel's lower left corner."""

    def __init__(self, browser, server):
        self.page, self.client = open_page(browser, server.url), server.kernel()
        self.root = self.page.locator(".tv-explorer")
        self.page.locator(".tv-name-tree path.line").first.wait_for(state="attached")
        self.root.scroll_into_view_if_needed()

    def close(self):
        self.client.stop_channels()
        self.page.context.close()

    def run(self, code, value="None"):
        """Run code in the kernel, and return the JSON value of an expression."""
        wanted = {"value": f"__import__('json').dumps({value}).encode().hex()"}
        reply = self.client.execute(code, user_expressions=wanted, silent=True, reply=True, timeout=180)["content"]
        result = reply["user_expressions"]["value"] if reply["status"] == "ok" else reply
        assert result["status"] == "ok", "\n".join(result["traceback"])
        return json.loads(bytes.fromhex(result["data"]["text/plain"].strip("'")))

    def value(self, expression):
        return self.run("", expression)

    def until(self, condition, seconds=60):
        """Wait for something to become true in the kernel."""
        deadline = time.monotonic() + seconds
        while not self.value(f"bool({condition})"):
            assert time.monotonic() < deadline, f"never became true: {condition}"
            self.page.wait_for_timeout(30)

    def settle(self):
        """Wait until the page shows the finished fit."""
        self.page.wait_for_timeout(200)
        self.run("w.wait()")
        self.until("w._page.pointer.frames_seen == w._page.pointer.frames_sent")
        self.page.wait_for_timeout(350)

    def show(self, example):
        self.run(f"from treeviz_lc.widgets.model.examples import load_example; load_example(w._state, {example!r})")
        self.settle()

    def button(self, name):
        return self.root.locator("button:visible", has_text=re.compile(rf"^\s*{re.escape(name)}\s*$"))

    def press(self, name):
        self.button(name).click()

    def field(self, label):
        return self.root.get_by_label(label, exact=True).locator("visible=true")

    def says(self, text):
        expect(self.root.locator(".tv-caption")).to_contain_text(text, timeout=PATIENCE)

    def panel(self, name):
        return self.page.locator(f".tv-name-{name}")

    def picture(self, name):
        return self.panel(name).screenshot()

    def screen(self, name, x, y):
        box = self.panel(name).bounding_box()
        return box["x"] + x, box["y"] + box["height"] - y

    def pixel_of(self, name, points):
        """Find where a tree, given as an expression, is drawn in a panel."""
        setup = "from treeviz_lc.widgets.drawing.panels import surface_of\n"
        setup += "from treeviz_lc.space.points import as_sample"
        return self.run(setup, f"surface_of({name!r}, w._state).place(as_sample({points}))[1][0].tolist()")

    def click(self, name, x, y):
        self.page.mouse.click(*self.screen(name, x, y))

    def drag(self, name, start, end, steps=12):
        self.page.mouse.move(*self.screen(name, *start))
        self.page.mouse.down()
        self.page.mouse.move(*self.screen(name, *end), steps=steps)
        self.page.mouse.up()
