"""The explorer as a user meets it: start-up, and the page in real JupyterLab."""

import os
import tempfile
import time

import numpy as np
from jupyter_client.manager import start_new_kernel

from benchmarks.common import Row
from tests.browser.driver import Server, Session, chromium, find_browser

#: Notes the time of each animation frame in which the fit's lowest band has a new outline.
_WATCH = """() => {
    window.drawn = []; window.pressed = 0;
    document.addEventListener('pointerdown', () => { window.pressed = performance.now(); window.drawn = []; }, true);
    let last = '';
    const look = () => {
        const bands = [...document.querySelectorAll('.tv-name-flat path.line')].slice(1, 13);
        const now = bands.map(path => path.getAttribute('d')).join();
        if (now !== last) { last = now; window.drawn.push(performance.now()); }
        requestAnimationFrame(look);
    };
    look();
}"""


def _click_delays(lab):
    rng = np.random.default_rng(0)
    for _ in range(15):
        lab.run("w.points = tv.paper_case(3).sample(100, random_state=0); w._state.zoom(0.8)")
        lab.settle()
        lab.click("flat", rng.uniform(10, 40), rng.uniform(200, 300))
        time.sleep(0.6)
        yield lab.page.evaluate("(drawn[0] - pressed) / 1000")


def _drag_rate(lab):
    """Circle a tree for four seconds. Counts only the frames whose density came from a new position."""
    lab.run("w.points = tv.paper_case(3).sample(100, random_state=0)")
    lab.settle()
    count = (
        "seen = set(); paint = w._page.paint\n"
        "w._page.paint = lambda frame: (seen.add(frame.results.revision), paint(frame))"
    )
    lab.run(count)
    x, y = lab.screen("flat", *lab.pixel_of("flat", "w.points"))
    lab.page.mouse.move(x, y)
    lab.page.mouse.down()
    # Playwright's own mouse checks for drag-and-drop at every move, and manages only a few a second.
    devtools, start = lab.page.context.new_cdp_session(lab.page), time.perf_counter()
    while (elapsed := time.perf_counter() - start) < 4:
        place = {"x": x + 50 * np.cos(3 * elapsed) - 50, "y": y - 50 * np.sin(3 * elapsed)}
        devtools.send("Input.dispatchMouseEvent", {"type": "mouseMoved", "button": "left", "buttons": 1, **place})
    drawn, fitted = lab.page.evaluate("drawn.length"), lab.value("len(seen)")
    lab.page.mouse.up()
    return min(drawn, fitted) / elapsed


def _first_em_iteration(lab):
    for seed in range(5):
        lab.run(f"w.view = 'density'; w.points = tv.paper_mixture().sample(200, random_state={seed})")
        lab.settle()
        lab.press("Clusters")
        script = (
            "/[EM]-step \\d/.test(document.querySelector('.tv-caption').textContent) && performance.now() - pressed"
        )
        yield lab.page.wait_for_function(script).json_value() / 1000


def browser(other_cores):
    if not find_browser():
        yield Row("the page in a browser", None, 0, note="no Chromium or Chrome")
        return
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        # The server and the kernel keep the one core. The browser stands for the visitor's own computer.
        own = os.sched_getaffinity(0) if other_cores else None
        if other_cores:
            os.sched_setaffinity(0, other_cores)
        with chromium() as running:
            lab = Session(running, server)
            lab.settle()
            lab.page.evaluate(_WATCH)
            delays = list(_click_delays(lab))
            yield Row(
                "click to redrawn density, n = 100",
                float(np.median(delays)),
                0.15,
                note=f"slowest of 15 {max(delays) * 1000:.0f} ms",
            )
            yield Row("densities drawn while dragging, n = 100", _drag_rate(lab), 10, 30, unit="/s")
            yield Row("first EM iteration on screen, n = 200", float(np.median(list(_first_em_iteration(lab)))), 0.5)
            lab.close()
        if own:
            os.sched_setaffinity(0, own)


def _new_kernel(**env):
    """Seconds from starting a kernel until the widget exists, and until its first fit has converged."""
    start, times = time.perf_counter(), []
    manager, client = start_new_kernel(env=os.environ | env, extra_arguments=["--log-level=ERROR"])
    try:
        for code in ("import treeviz_lc as tv; w = tv.explore()", "assert w.density"):
            assert client.execute(code, reply=True, timeout=300)["content"]["status"] == "ok"
            times.append(time.perf_counter() - start)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    return times


def start():
    yield Row("new kernel to first density, cache warm", float(np.median([_new_kernel()[1] for _ in range(3)])), 5, 2)
    with tempfile.TemporaryDirectory() as empty:
        widget, density = _new_kernel(NUMBA_CACHE_DIR=empty)
    yield Row("the same on the very first run", density, 45, 15, note=f"the widget appears after {widget:.1f} s")
