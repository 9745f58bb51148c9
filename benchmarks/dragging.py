"""Drag one of 100 trees, and count what follows it: python -m benchmarks.dragging [COMMIT]

The dot goes round for a few seconds in the app, in JupyterLab and in an exported page. With a commit, that one is
measured too, on the flat board, which every release has. The browser, the server and the kernel share the machine.
"""

import contextlib
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

import treeviz_lc as tv
from benchmarks import page
from tests.browser.driver import Server, chromium, open_page
from tests.browser.test_live_page import Page

ROOT = Path(__file__).parents[1]
_ROUNDS = 3
_TIME_FIRST_DENSITY = """(function look() {
    const view = document.querySelector('.tv-main .tv-board')?.view;
    if (view) window.appeared ??= performance.now();
    if (view?.layout && view.world.scene.levels.length) window.waited = performance.now() - window.appeared;
    else requestAnimationFrame(look);
})()"""


def _row(name, drags):
    dot, density, both = (np.median([rates[thing] for rates in drags]) for thing in ("dot", "density", "both"))
    print(f"| {name} | {dot:.0f} | {density:.0f} | {both / dot:.0%} |", flush=True)


def _with_kernel(host, arguments, other):
    """The releases take turns, so that a busy machine slows both."""
    with contextlib.ExitStack() as stack:
        browser = stack.enter_context(chromium())
        ours = stack.enter_context(page.session_in(browser, *arguments))
        cases = [(ours, "Whole", 0), (ours, "Flat", 0), (ours, "Whole", 150), (ours, "Flat", 150)]
        if other:
            cases.append((stack.enter_context(page.session_in(browser, *arguments, source=other)), "", 0))
        for session in {session for session, *_ in cases}:
            session.page.evaluate(page.COUNT)
        drags = {case: [] for case in cases}
        for session, board, delay in cases * _ROUNDS:
            if board:
                session.choose_board(board)
            session.page.evaluate(f"window.delay = {delay}")
            drags[session, board, delay].append(page.drag(session))
        for (_, board, delay), own in drags.items():
            _row(f"{host}, {board or 'Flat, the other commit'}" + (f", {delay} ms added" if delay else ""), own)


def _in_a_page(folder):
    with contextlib.closing(tv.explore(tv.paper_case(3).sample(100, random_state=0))) as w:
        w.export(folder / "page.html")
    with chromium() as browser:
        live = Page(open_page(browser, (folder / "page.html").as_uri()))
        live.page.evaluate(page.COUNT)
        for board in ("Whole", "Flat"):
            live.choose_board(board)
            _row(
                f"page, {board}", [page.rates(live, live.dot(live.lone_row()), is_pressed=True) for _ in range(_ROUNDS)]
            )


def _first_density(host, arguments, cache):
    """With nothing compiled, time the first density from when the board is put on the page."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder, *arguments, env={"NUMBA_CACHE_DIR": str(cache)}) as server,
        chromium() as browser,
    ):
        opened = open_page(browser, server.url, prepare=lambda own: own.add_init_script(_TIME_FIRST_DENSITY))
        seconds = opened.wait_for_function("window.waited").json_value() / 1000
        print(f"{host}, with an empty cache: the first density {seconds:.2f} s after the widget")


def main(commit=None):
    print("| where | dots a second | densities a second | frames of the dot that bring a density |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if commit:
            subprocess.run(["git", "archive", "-o", folder / "other.tar", commit, "treeviz_lc"], cwd=ROOT, check=True)
            with tarfile.open(folder / "other.tar") as archive:
                archive.extractall(folder, filter="data")
        _in_a_page(folder)
        for host, arguments in (("app", ["--app"]), ("JupyterLab", [])):
            _with_kernel(host, arguments, folder if commit else None)
        for host, arguments in (("app", ["--app"]), ("JupyterLab", [])):
            _first_density(host, arguments, folder / host)


if __name__ == "__main__":
    main(*sys.argv[1:])
