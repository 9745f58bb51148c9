"""Take the manual's screenshots in the real app, and the README's animation: python -m scripts.pictures"""

import io
import tempfile
from pathlib import Path

from PIL import Image

import treeviz_lc as tv
from tests.browser.driver import Server, Session, chromium

IMAGES = Path(__file__).parents[1] / "docs/images"
GENES = Path(__file__).parents[1] / "notebooks/simulated_genes.nwk"
#: Each picture's example, and the buttons to press.
SHOTS = {
    "explorer": ("cloud", ["Pentagon"]),
    "lifted": ("tent", []),
    "geodesic": ("triangle", []),
    "clusters": ("clusters", []),
    "compare": ("case4", ["Compare"]),
    "t3": ("case6", []),
}
SPOILT_GENES = f"""
import treeviz_lc as tv
finches = ["Ash finch", "Birch finch", "Cedar finch", "Dune finch"]
genes = tv.read_trees({str(GENES)!r}, finches, "Gull")
w.points = tv.concatenate([genes, tv.T4Points([[3, 4], [1, 2], [1, 2]], [[0.08, 0.08], [0.002, 0.02], [0.03, 0.07]])])
w._session.state.change(zoom=0.6)
"""


def shot(app: Session) -> Image.Image:
    app.page.mouse.move(0, 0)
    app.page.evaluate("document.activeElement.blur()")
    app.settle()
    app.page.wait_for_timeout(500)  # for the charts
    return Image.open(io.BytesIO(app.page.screenshot())).convert("RGB")


def spoilt_fit(app: Session) -> Image.Image:
    app.show("cloud")
    app.run(SPOILT_GENES)
    return shot(app)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Server(folder, "--app") as server, chromium() as browser:
        app = Session(browser, server, size=(1440, 900), device_scale_factor=1.25)
        for name, (example, buttons) in SHOTS.items():
            app.show(example)
            for button in buttons:
                app.press(button)
                app.settle()
            if name == "explorer":
                app.page.mouse.click(*app.dot(42))
            if name == "compare":
                app.field("Beside").select_option(label="smoothed MLE")
            shot(app).save(IMAGES / f"{name}.png", optimize=True)
        spoilt_fit(app).save(IMAGES / "trust.png", optimize=True)
        app.close()
    growing = tv.explore(example="growing")
    growing.export(IMAGES / "hull.gif")
    growing.close()


if __name__ == "__main__":
    main()
