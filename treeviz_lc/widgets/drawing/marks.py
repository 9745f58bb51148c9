"""Layers of dots and symbols, the same on every surface of T3 and T4."""

import numpy as np

from treeviz_lc._types import Ints
from treeviz_lc.estimators.matching import is_known, match_clusters
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.drawing.scene import BLACK, CLEAR, CLUSTER_COLOURS, CLUSTER_SHAPES, RED, WHITE, Scene, tint
from treeviz_lc.widgets.drawing.surfaces import Surface

_UNKNOWN = -1
#: Responsibilities are shown in this many steps.
_SHADES = 4


def symbols(
    scene: Scene, surface: Surface, points: Sample, size: float, fill: str, shape: str, stroke: str = BLACK
) -> None:
    """Mark trees, `size` times as large as a dot."""
    scene.markers(surface.place(points)[1], size * surface.dot, fill, stroke, shape)


def ring(scene: Scene, surface: Surface, tree: Sample) -> None:
    """Circle a selected tree."""
    for colour, width in ((WHITE, 4.0), (RED, 2.0)):
        scene.markers(surface.place(tree)[1], surface.dot + 3.5, CLEAR, colour, "disc", width)


def _memberships(frame: Frame) -> Ints | None:
    """Give each tree's first cluster, its second, and how many shades it leans towards the second."""
    clustering, points, colouring = frame.clustering, frame.points, frame.state.colouring
    if clustering is None or len(clustering.responsibilities) != len(points):
        return None
    shares = clustering.responsibilities
    order = np.argsort(-shares, axis=1)
    first: Ints = order[:, 0]
    second = order[:, min(1, shares.shape[1] - 1)]
    lean = np.rint((1 - shares.max(axis=1)) * 2 * (_SHADES - 1)).clip(0, _SHADES - 1).astype(np.int64)
    if colouring == "kmeans" and clustering.kmeans_labels is not None:
        first, lean = clustering.kmeans_labels, 0 * lean
    elif colouring == "labels" and points.labels is not None:
        known = is_known(points.labels)
        found = np.unique(points.labels[known], return_inverse=True)[1] % len(CLUSTER_COLOURS)
        truth = match_clusters(found, first[known], len(CLUSTER_COLOURS))[found]
        first, lean = np.full(len(points), _UNKNOWN), 0 * lean
        first[known] = truth
    return np.column_stack([first, np.where(lean > 0, second, first), lean])


def _blend(first: str, second: str, share: float) -> str:
    ends = (np.frombuffer(bytes.fromhex(colour[1:]), dtype=np.uint8) for colour in (first, second))
    return "#" + bytes(np.rint((1 - share) * next(ends) + share * next(ends)).astype(np.uint8)).hex()


def draw_trees(scene: Scene, frame: Frame, surface: Surface) -> None:
    """Draw the sample, its mean, the k-means centres and the selection."""
    state, clustering = frame.state, frame.clustering
    rows, xy = surface.place(frame.dots)
    size = surface.dot * float(np.clip((80 / max(len(frame.points), 1)) ** 0.22, 0.5, 1.2))
    stroke = BLACK if size > 2.5 else tint(BLACK, 0.6)
    memberships = frame.keep(
        "memberships", (state.revision, state.colouring, id(clustering)), lambda: (_memberships(frame), clustering)
    )[0]
    if memberships is None:
        scene.markers(xy, size, WHITE, stroke, "circle" if size > 2 else "diamond", 1 if size > 2 else 0.8)
    else:
        styles, style_of = np.unique(memberships[frame.dot_rows[rows]], axis=0, return_inverse=True)
        for style, (first, second, lean) in enumerate(styles):
            fill = _blend(CLUSTER_COLOURS[first], CLUSTER_COLOURS[second], lean / (2 * _SHADES - 2))
            look = (WHITE, stroke, "circle") if first == _UNKNOWN else (fill, stroke, CLUSTER_SHAPES[first])
            scene.markers(xy[style_of.ravel() == style], 1.15 * size, *look, 0.5)
    if clustering and clustering.kmeans:
        symbols(scene, surface, clustering.kmeans.centres, 2.0, BLACK, "cross", WHITE)
    if "mean" in state.layers and frame.results.mean is not None:
        symbols(scene, surface, frame.results.mean, 2.1, RED, "star", WHITE)
    if frame.selected is not None and state.view != "geodesic" and frame.marked is None:
        ring(scene, surface, frame.selected)
