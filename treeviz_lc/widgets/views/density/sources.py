"""Colours the dots by the file or run that their trees came from."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from treeviz_lc.plotting.colours import CLUSTER_COLOURS, CLUSTER_SYMBOLS
from treeviz_lc.plotting.scene import Dots, DotStyle
from treeviz_lc.widgets.model.background.findings import Frame
from treeviz_lc.widgets.model.settings import ViewSettings
from treeviz_lc.widgets.views.view import setting


@dataclass(frozen=True)
class SourceColours(ViewSettings):
    part: ClassVar = "viewpoint"
    by_source: bool = False


def _sources(frame: Frame) -> list[str]:
    """List the different sources, in the order of their first trees."""
    column = frame.points.columns.get("sources", ())
    return frame.keep("sources", frame.points, lambda: list(dict.fromkeys(column)))


def with_sources(frame: Frame, dots: Dots) -> Dots:
    """Give each source a style, if that is asked for. When the styles run out, the remaining sources share the last."""
    if not frame.state[SourceColours].by_source or len(sources := _sources(frame)) < 2:
        return dots
    last = len(CLUSTER_COLOURS) - 1
    labels = [source or "no source" for source in sources]
    if len(labels) > last + 1:
        labels[last:] = [f"{len(labels) - last:,} other sources"]
    places = {source: min(place, last) for place, source in enumerate(sources)}
    style_of = np.array([places[source] for source in frame.points.columns["sources"]])
    return dots._replace(styles=tuple(map(DotStyle, CLUSTER_COLOURS, CLUSTER_SYMBOLS, labels)), style_of=style_of)


SOURCE_TOGGLE = setting(
    "toggle",
    SourceColours,
    "by_source",
    "Colour by source",
    "Colour each dot by the file or run that its tree came from",
    lambda frame: {"shown": len(_sources(frame)) > 1},
)
