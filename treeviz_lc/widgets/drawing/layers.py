"""Layers over the quadrants of T4: the densities, their regions, the clusters and the geodesics."""

import numpy as np

from treeviz_lc.widgets.drawing import paths
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.drawing.marks import symbols
from treeviz_lc.widgets.drawing.scene import (
    BLACK,
    CLEAR,
    CLUSTER_COLOURS,
    ORANGE,
    PINK,
    RED,
    RULE,
    WHITE,
    Scene,
    tint,
    viridis,
)
from treeviz_lc.widgets.drawing.surfaces import Atlas, PetersenMap, Surface

#: A cluster is shaded at its support, and at these drops below its peak.
_CLUSTER_DROPS = (np.inf, 3.0, 2.0, 1.0, 0.4)


def band_colours(frame: Frame) -> list[str]:
    """Give the colour of each band of the log-density."""
    count = len(frame.results.levels) - 1
    return frame.keep("colours", count, lambda: [viridis(band / (count - 1)) for band in range(count)])


def _bands(scene: Scene, frame: Frame, surface: Surface, bands: list[paths.Paths]) -> None:
    for band, colour in zip(bands, band_colours(frame), strict=True):
        scene.path(surface.trace(band, filled=True), fill=colour)


def draw_fit(scene: Scene, frame: Frame, surface: Surface) -> None:
    """Fill the fitted log-density's bands, with its creases and regions if they are asked for."""
    density, levels, layers = frame.results.density, frame.results.levels, frame.state.layers
    if density is None:
        if verdict := frame.results.verdict:  # with no MLE, the bare hull shows why
            scene.path(surface.trace(paths.level_sets(verdict.hull.facets, [-np.inf])[0], filled=True), fill=RULE)
        return
    facets, is_small = density.tent.facets, isinstance(surface, Atlas)
    _bands(
        scene,
        frame,
        surface,
        frame.keep("bands", (density, levels), lambda: paths.level_sets(facets, (-np.inf, *levels[1:-1]))),
    )
    if "creases" in layers and not is_small:
        scene.path(surface.trace(paths.creases(facets)), tint(WHITE, 0.55), width=0.6)
    if "regions" in layers and (regions := frame.results.regions):
        heights = tuple(region.level for region in regions)
        edges = frame.keep("regions", (density, heights), lambda: paths.level_sets(facets, heights))
        for edge, colour, dashed in zip(edges, (BLACK, WHITE), (False, True), strict=True):
            scene.path(
                surface.trace(paths.off_axes(edge)), colour, width=1 if is_small else 2, dashed=dashed and not is_small
            )


def draw_kde(scene: Scene, frame: Frame, surface: Surface) -> None:
    """Fill the kernel estimate's bands on the fit's scale. It is positive everywhere."""
    sheet, levels = frame.results.kde_sheet, frame.results.levels
    if sheet is not None and levels:
        cuts = (-np.inf, *levels[1:-1])
        _bands(
            scene,
            frame,
            surface,
            frame.keep("kde", (frame.results.kde, levels), lambda: paths.sheet_levels(sheet, cuts, filled=True)),
        )


def draw_truth(scene: Scene, frame: Frame, surface: Surface) -> None:
    """Draw the true density's contours at every second edge of the colour bands."""
    sheet, levels = frame.results.truth_sheet, frame.results.levels
    if sheet is not None and "truth" in frame.state.layers:
        sources = (frame.state.truth, sheet.ticks[-1], levels)
        for contour in frame.keep("truth", sources, lambda: paths.sheet_levels(sheet, levels[1:-1:2], filled=False)):
            scene.path(surface.trace(contour), RED, width=0.8 if isinstance(surface, Atlas) else 1.5)


def draw_whiskers(scene: Scene, frame: Frame, surface: Surface) -> None:
    """Draw the parts of the hull that have no area."""
    verdict = frame.results.verdict
    if verdict is not None and "none" in verdict.cases:
        lines = surface.trace(paths.gather(verdict.hull.bare_lines()))
        scene.path(lines, RED, width=2 if isinstance(surface, Atlas) else 3)


def draw_components(scene: Scene, frame: Frame, surface: Surface) -> None:
    """Shade each cluster's density in its colour, and outline its support."""
    clustering = frame.clustering
    if clustering is None or clustering.mixture.name == "start":
        return
    for number, component in enumerate(clustering.mixture.components):
        facets, colour = component.tent.facets, CLUSTER_COLOURS[number]
        levels = [facets.heights.max() - drop for drop in _CLUSTER_DROPS]
        bands = frame.keep(f"component {number}", component, lambda: paths.level_sets(facets, levels))  # noqa: B023
        for band in bands:
            scene.path(surface.trace(band, filled=True), fill=tint(colour, 0.07 if band is bands[0] else 0.15))
        scene.path(surface.trace(paths.off_axes(bands[0])), colour)


def draw_geodesics(scene: Scene, frame: Frame, surface: Surface) -> None:
    """Draw the picked trees and the paths between them, or what one tree reaches only through the origin."""
    state, is_map = frame.state, isinstance(surface, PetersenMap)
    picked = frame.points[state.picks]
    if len(picked) == 1:
        wedges = surface.trace(paths.shadow_of_origin(picked, 2 * state.extent), filled=True)
        scene.path(
            wedges, tint(PINK, 0.7) if is_map else CLEAR, CLEAR if is_map else tint(PINK, 0.55), 7 if is_map else 1
        )
    lines = surface.trace(paths.geodesic_paths(frame.picked_paths))
    scene.path(lines, WHITE, width=4.5)
    scene.path(lines, RED, width=2.5)
    symbols(scene, surface, picked, 1.6, RED, "disc", WHITE)
    if not isinstance(surface, Atlas):
        for row, (x, y) in zip(*surface.place(picked), strict=True):
            scene.markers((x + 11, y + 11), 7, WHITE, BLACK, "disc")
            scene.text(x + 11, y + 11, "PQR"[row], BLACK, bold=True)
    if len(picked) == 2:
        symbols(scene, surface, frame.picked_paths[0].at(np.array([state.along])), 1.6, ORANGE, "diamond")
