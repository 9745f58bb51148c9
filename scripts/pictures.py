"""Take the manual's screenshots and the README's animation in real JupyterLab: python -m scripts.pictures"""

import io
import tempfile
from pathlib import Path

from PIL import Image

from tests.browser.driver import Server, Session, chromium

ROOT = Path(__file__).parents[1]
IMAGES = ROOT / "docs/images"
#: Each picture's example, and the buttons to press.
SHOTS = {
    "explorer": ("cloud", []),
    "lifted": ("cloud", ["Lifted", "Iteration"]),
    "geodesic": ("triangle", []),
    "clusters": ("clusters", []),
    "compare": ("case4", ["Compare"]),
    "t3": ("case6", []),
}


def shot(lab: Session) -> Image.Image:
    lab.settle()
    lab.page.mouse.move(0, 0)
    lab.page.evaluate("document.activeElement.blur()")
    return Image.open(io.BytesIO(lab.root.screenshot())).convert("RGB")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server, chromium() as browser:
        lab = Session(browser, server)
        lab.page.set_viewport_size({"width": 1366, "height": 900})
        for name, (example, buttons) in SHOTS.items():
            lab.show(example)
            for button in buttons:
                lab.press(button)
                lab.settle()
            shot(lab).save(IMAGES / f"{name}.png", optimize=True)

        lab.show("growing")
        frames = [shot(lab)]
        for _ in range(4 * (lab.value("len(list(tv.skeletons(w.points)))") - 1)):
            lab.press("Stage")
            frames.append(shot(lab))
        first, *rest = (frame.quantize(128, dither=Image.Dither.NONE) for frame in frames)
        first.save(IMAGES / "hull.gif", save_all=True, append_images=rest, duration=[1300] * len(rest) + [3500], loop=0)
        lab.close()


if __name__ == "__main__":
    main()
