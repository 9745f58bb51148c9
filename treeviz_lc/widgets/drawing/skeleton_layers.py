"""Layers that show a skeleton growing: what was there is blue, and what this iteration adds is orange."""

from itertools import combinations

import numpy as np

from treeviz_lc._types import Ints
from treeviz_lc.hulls.skeleton_step import Skeleton
from treeviz_lc.space.metric import GeodesicPath
from treeviz_lc.space.samples import on_axes
from treeviz_lc.widgets.drawing import paths
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.drawing.marks import ring, symbols
from treeviz_lc.widgets.drawing.scene import BLUE, CLEAR, MUTED, ORANGE, RED, RULE, Scene
from treeviz_lc.widgets.drawing.surfaces import Atlas, PetersenMap, Surface
from treeviz_lc.widgets.model.state import CROSSING_STAGE, HULL_STAGE, KEEPING_STAGE, ORIGIN_STAGE

OLD_AREA, NEW_AREA = "#8fc3e6", "#f7cd73"
_MOST_CROSSINGS, _MOST_GEODESICS = 600, 60


def some_of(rows: Ints, most: int) -> Ints:
    """Thin rows evenly."""
    return rows[:: -(-len(rows) // most) or 1]


def shown_rows(frame: Frame, step: Skeleton) -> Ints:
    """Give the made points of a skeleton that exist by the present stage."""
    is_due = (step.born < step.index) | (step.points.radii == 0) | (frame.stage >= KEEPING_STAGE)
    return np.flatnonzero((step.born > 0) & is_due)


def _making(step: Skeleton, rows: list[int]) -> paths.Paths:
    makers = [trees for row in rows if (trees := step.makers[row]) is not None]
    ends = ((trees[a], trees[b]) for trees in makers for a, b in combinations(range(len(trees)), 2))
    return paths.geodesic_paths(GeodesicPath(*pair) for pair in ends)


def _crossing_paths(before: Skeleton, step: Skeleton, only_kept: bool) -> paths.Paths:
    crossings = step.crossings
    kept, others = (some_of(np.flatnonzero(mask), _MOST_GEODESICS) for mask in (crossings.kept, ~crossings.kept))
    pairs = np.unique(np.sort(crossings.pairs[kept if only_kept else np.append(kept, others)]), axis=0)
    return paths.geodesic_paths(GeodesicPath(before.points[first], before.points[second]) for first, second in pairs)


def draw_hull(scene: Scene, frame: Frame, surface: Surface) -> None:
    """Fill Hᵢ₋₁, and under it Hᵢ once the iteration is complete."""
    step, before = frame.step, frame.step_before
    layers = [("new", step, NEW_AREA, ORANGE)] * (frame.stage == HULL_STAGE) + [("old", before, OLD_AREA, BLUE)]
    for name, shown, fill, stroke in layers:
        if shown is not None:
            outlines = frame.keep(f"{name} hull", shown, lambda: paths.gather(enumerate(shown.outlines()), closed=True))  # noqa: B023
            if isinstance(surface, PetersenMap):
                scene.path(surface.trace(outlines, filled=True), stroke, width=6)
            else:
                scene.path(surface.trace(outlines, filled=True), fill=fill)
                scene.path(surface.trace(outlines), stroke, width=1.5)


def draw_stage(scene: Scene, frame: Frame, surface: Surface) -> None:
    """Draw the skeleton's made points, and the geodesics and crossings of the stage on show."""
    step, before, stage = frame.step, frame.step_before, frame.stage
    if step is None or before is None:
        return
    rows, is_map, thin = shown_rows(frame, step), isinstance(surface, PetersenMap), isinstance(surface, Atlas)
    new = rows[step.born[rows] == step.index]
    if stage == ORIGIN_STAGE:
        scene.path(surface.trace(_making(step, new.tolist())), ORANGE, width=1.5 if thin else 2.5)
    elif stage < HULL_STAGE:
        lines = frame.keep("crossings", (step, stage), lambda: _crossing_paths(before, step, stage == KEEPING_STAGE))
        scene.path(
            surface.trace(lines), ORANGE if stage == KEEPING_STAGE or is_map else MUTED, width=2 if is_map else 1
        )
        crossings = step.crossings
        shown = some_of(np.flatnonzero(~crossings.kept), _MOST_CROSSINGS)
        shown = np.append(shown, np.flatnonzero(crossings.kept)) if stage == CROSSING_STAGE else shown
        places = on_axes(step.points, crossings.axes[shown], crossings.lengths[shown])
        look = (ORANGE, "circle", CLEAR) if stage == CROSSING_STAGE else (RULE, "cross", CLEAR)
        symbols(scene, surface, places, 1.0, *look)
    if frame.marked is not None:
        scene.path(surface.trace(_making(step, [frame.marked])), RED, width=1.5 if thin else 2.5)
    size = 0.65 if len(rows) > 30 else 1.0
    standing = step if stage >= KEEPING_STAGE else before
    symbols(
        scene, surface, standing.points[(standing.born > 0) & (standing.born < step.index)], 1.1 * size, BLUE, "diamond"
    )
    symbols(scene, surface, step.points[new], 1.4 * size, ORANGE, "diamond")
    if frame.marked is not None:
        ring(scene, surface, step.points[frame.marked])
