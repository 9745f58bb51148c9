"""Shows scenes in a bqplot figure, sending only the marks that changed.

Everything is a `Lines` or a `Label` mark. One path can hold a thousand dots or all of a contour,
which the browser redraws far faster than as many elements, and stays sharp at any zoom.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import bqplot
import ipywidgets
import numpy as np

from treeviz_lc.widgets.drawing.scene import Anchor, Label, Scene, Shape

#: A mark's rows are padded to one length, so a much longer shape starts a new mark.
_MOST_PADDING = 300


def _batches(shapes: list[Shape]) -> list[list[Shape]]:
    batches: list[list[Shape]] = []
    for shape in shapes:
        if batches and (shape.width, shape.dashed) == (batches[-1][0].width, batches[-1][0].dashed):
            lengths = [len(other.xy) for other in (*batches[-1], shape)]
            if len(lengths) * max(lengths) - sum(lengths) < _MOST_PADDING + sum(lengths):
                batches[-1].append(shape)
                continue
        batches.append([shape])
    return batches


def _lines_state(batch: list[Shape]) -> dict[str, Any]:
    if not batch:
        return {"x": np.zeros(0, np.float32), "y": np.zeros(0, np.float32)}
    table = np.full((2, len(batch), 2 + max(len(shape.xy) for shape in batch)), np.nan, dtype=np.float32)
    table[:, :, -1] = -100  # bqplot places a hidden label at each row's last point, and logs an error for NaN
    for row, shape in enumerate(batch):
        table[:, row, : len(shape.xy)] = shape.xy.T
    return {
        "x": table[0],
        "y": table[1],
        "colors": [shape.stroke for shape in batch],
        "fill_colors": [shape.fill for shape in batch],
        "stroke_width": batch[0].width,
        "line_style": "dashed" if batch[0].dashed else "solid",
    }


def _labels_state(labels: list[Label]) -> dict[str, Any]:
    return {
        "x": np.array([label.x for label in labels], dtype=np.float32),
        "y": np.array([label.y for label in labels], dtype=np.float32),
        "text": np.array([label.text for label in labels], dtype=str),
        "colors": [label.colour for label in labels] or ["black"],
    }


class Canvas:
    """One figure, and the marks it reuses from frame to frame."""

    def __init__(self, width: int, height: int, send: Callable[[ipywidgets.Widget, dict[str, Any]], None]) -> None:
        self._send = send
        self._scales = {
            "x": bqplot.LinearScale(min=0, max=width, allow_padding=False),
            "y": bqplot.LinearScale(min=0, max=height, allow_padding=False),
        }
        self._lines: list[bqplot.Lines] = []
        self._labels: dict[tuple[int, Anchor, bool], bqplot.Label] = {}
        self._sent: dict[str, dict[str, Any]] = defaultdict(dict)
        size = {"width": f"{width}px", "height": f"{height}px"}
        self.figure = bqplot.Figure(
            scale_x=self._scales["x"],
            scale_y=self._scales["y"],
            fig_margin=dict.fromkeys(("top", "bottom", "left", "right"), 0),
            padding_y=0,
            display_toolbar=False,
            background_style={"fill": "transparent"},
            layout=ipywidgets.Layout(
                **size, min_width=size["width"], min_height=size["height"], margin="0", flex="none"
            ),
        )

    def _update(self, mark: bqplot.Mark, values: dict[str, Any]) -> None:
        sent = self._sent[mark.model_id]
        digests = {
            name: (one.shape, one.tobytes()) if isinstance(one, np.ndarray) else one for name, one in values.items()
        }
        if changed := {name: value for name, value in values.items() if sent.get(name) != digests[name]}:
            self._send(mark, changed)
            sent.update(digests)

    def show(self, scene: Scene, classes: tuple[str, ...]) -> None:
        """Draw a scene, and give the figure these CSS classes."""
        batches, groups = _batches(scene.shapes), defaultdict(list)
        for label in scene.labels:
            groups[label.size, label.anchor, label.bold].append(label)
        common = {"scales": self._scales, "preserve_domain": {"x": True, "y": True}, "enable_hover": False}
        while len(self._lines) < len(batches):
            self._lines.append(bqplot.Lines(fill="inside", **common))
        for size, anchor, bold in groups.keys() - self._labels.keys():
            font = {"default_size": size, "align": anchor, "font_weight": "bold" if bold else "normal"}
            self._labels[size, anchor, bold] = bqplot.Label(**font, **common, **_labels_state([]))
        for place, mark in enumerate(self._lines):
            self._update(mark, _lines_state(batches[place] if place < len(batches) else []))
        for style, mark in self._labels.items():
            self._update(mark, _labels_state(groups[style]))
        self.figure.marks = [*self._lines, *self._labels.values()]
        self.figure._dom_classes = classes
