"""A white sheet to draw on, and its bytes in each format."""

import io

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from treeviz_lc.plotting.figures.pen import Pen

_POINTS_PER_INCH = 72


class Paper:
    """A figure of some size in points, with a pen for the whole of it."""

    def __init__(self, width: float, height: float) -> None:
        inches = (width / _POINTS_PER_INCH, height / _POINTS_PER_INCH)
        self._figure = Figure(inches, _POINTS_PER_INCH, facecolor="white")
        self._figure.set_layout_engine("none")
        self.pen = Pen(self._figure.add_axes((0, 0, 1, 1)))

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

    def small_png(self) -> bytes:
        """Give a PNG with one pixel a point. A palette makes it about a third of the size."""
        canvas = FigureCanvasAgg(self._figure)
        canvas.draw()
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        reduced = image.quantize(method=Image.Quantize.FASTOCTREE)
        # The palette holds averages, which would leave the paper a shade off white.
        palette = np.array(reduced.getpalette()).reshape(-1, 3)
        palette[palette.min(axis=1) >= 240] = 255
        reduced.putpalette(palette.ravel().tolist())
        buffer = io.BytesIO()
        reduced.save(buffer, "png")
        return buffer.getvalue()
