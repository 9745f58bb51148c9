"""A white sheet to draw on, and its bytes in each format."""

import io
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from treeviz_lc.plotting.figures.pen import Pen
from treeviz_lc.plotting.scene import Scene

_POINTS_PER_INCH = 72
#: Seconds for which an animation rests before it starts again.
_LAST_PAUSE = 2.0


class Paper:
    """A figure of some size in points, with a pen for the whole of it."""

    def __init__(self, width: float, height: float) -> None:
        inches = (width / _POINTS_PER_INCH, height / _POINTS_PER_INCH)
        self._figure = Figure(inches, _POINTS_PER_INCH, facecolor="white")
        self._figure.set_layout_engine("none")
        self.pen = Pen(self._figure.add_axes((0, 0, 1, 1)))
        #: The box, the scene and the name of its main board, if it has just one. An animation draws that again.
        self.main: tuple[Bbox, Scene, str] | None = None

    def to_bytes(self, kind: str) -> bytes:
        """Give an SVG, a PDF, or a PNG with two pixels a point."""
        buffer = io.BytesIO()
        # Each of these would otherwise follow the user's Matplotlib settings.
        self._figure.savefig(
            buffer,
            format=kind,
            dpi=2 * _POINTS_PER_INCH,
            facecolor="white",
            transparent=False,
            bbox_inches=self._figure.bbox_inches.frozen(),
        )
        return buffer.getvalue()

    def small_image(self) -> Image.Image:
        """Give an image with one pixel a point."""
        canvas = FigureCanvasAgg(self._figure)
        canvas.draw()
        return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _with_palette(image: Image.Image) -> Image.Image:
    """A palette makes an image's file about a third of the size."""
    reduced = image.quantize(method=Image.Quantize.MEDIANCUT)  # an octree would merge the palest sheets with the paper
    # The palette holds averages, which would leave the paper a shade off white.
    palette = np.array(reduced.getpalette()).reshape(-1, 3)
    palette[palette.min(axis=1) >= 253] = 255
    reduced.putpalette(palette.ravel().tolist())
    return reduced


def png_of(image: Image.Image) -> bytes:
    """Give an image as a PNG of few bytes."""
    buffer = io.BytesIO()
    _with_palette(image).save(buffer, "png")
    return buffer.getvalue()


def joined(images: Sequence[Image.Image], *, is_across: bool) -> Image.Image:
    """Put images side by side, or one under another, on white."""
    sizes = np.array([image.size for image in images])
    steps = sizes * ((1, 0) if is_across else (0, 1))
    corners = np.cumsum(steps, axis=0) - steps
    width, height = (corners + sizes).max(axis=0).tolist()
    sheet = Image.new("RGB", (width, height), "white")
    for image, (left, top) in zip(images, corners.tolist(), strict=True):
        sheet.paste(image, (left, top))
    return sheet


def gif_of(pictures: Iterable[tuple[Image.Image, float]]) -> bytes:
    """Give a GIF that shows each picture for some seconds, over and over. Smaller pictures get white margins."""
    images, seconds = zip(*((_with_palette(image), time) for image, time in pictures), strict=True)
    size = (max(image.width for image in images), max(image.height for image in images))

    def on_white(image: Image.Image) -> Image.Image:
        sheet = Image.new("RGB", size, "white")
        sheet.paste(image)
        return sheet

    first, *others = (image if image.size == size else _with_palette(on_white(image)) for image in images)
    milliseconds = [round(1000 * time) for time in (*seconds[:-1], seconds[-1] + _LAST_PAUSE)]
    buffer = io.BytesIO()
    duration = milliseconds if others else milliseconds[0]
    first.save(buffer, "gif", save_all=True, append_images=others, duration=duration, loop=0)
    return buffer.getvalue()
