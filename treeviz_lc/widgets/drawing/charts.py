"""The small charts beside the main panels."""

import numpy as np

from treeviz_lc.estimators.answers import topology_rows
from treeviz_lc.space.metric import GeodesicPath
from treeviz_lc.widgets.drawing.chart import Box, Chart, padded, whole_ticks
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.drawing.scene import (
    BLACK,
    BLUE,
    CLUSTER_COLOURS,
    CLUSTER_SHAPES,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    RED,
    RULE,
    Scene,
    number,
    percent,
    segments,
    tint,
)


def _box(scene: Scene) -> Box:
    return 42, 20, scene.width - 10, scene.height - 24


def draw_growth(scene: Scene, frame: Frame) -> None:
    """Chart the hull's area by iteration."""
    scene.title("Area of Hᵢ, by i")
    steps, step = frame.results.skeletons, frame.step
    if step is not None:
        areas, last = [one.area for one in steps], max(len(steps) - 1, 1)
        chart = Chart(scene, _box(scene), (-0.15, last + 0.15), (0, 1.1 * max(areas) or 1))
        chart.axes(whole_ticks(0, last))
        chart.line(range(len(areas)), areas, BLUE)
        chart.dots(range(len(areas)), areas, BLUE)
        chart.dots(step.index, step.area, ORANGE, 5, "diamond", BLACK)


def draw_origin_heights(scene: Scene, frame: Frame) -> None:
    """Chart the top of the hull over the origin by iteration, beside the exact one if this is the paper's."""
    scene.title("Origin's height, by i")
    runs = [run for run in (frame.results.exact_skeletons, frame.results.skeletons) if run]
    tops = [np.array([one.origin_range[1] if one.origin_range else np.nan for one in run]) for run in runs]
    if frame.step is None or np.isnan(np.concatenate(tops)).all():
        scene.message("The origin is outside the hull.")
        return
    last = max(max(map(len, tops)) - 1, 1)
    chart = Chart(scene, _box(scene), (-0.15, last + 0.15), padded(np.concatenate(tops)))
    chart.axes(whole_ticks(0, last))
    for heights, colour, name in zip(tops[::-1], (BLUE, GREEN), (frame.state.origin, "exact"), strict=False):
        chart.line(range(len(heights)), heights, colour, dashed=colour == GREEN)
        chart.dots(range(len(heights)), heights, colour)
        scene.text(scene.width - (6 if colour == BLUE else 42), scene.height - 9, name, colour, 10, "end")
    chart.dots(frame.step.index, tops[-1][frame.step.index], ORANGE, 5, "diamond", BLACK)


def draw_likelihood(scene: Scene, frame: Frame) -> None:
    """Chart EM's mean log-likelihood."""
    scene.title("Log-likelihood, by iteration")
    if frame.clustering and len(values := frame.clustering.mixture.log_likelihoods):
        chart = Chart(scene, _box(scene), (0.8, max(len(values), 5) + 0.2), padded(values))
        chart.axes(whole_ticks(1, max(len(values), 5)))
        chart.line(np.arange(len(values)) + 1, values, INK, 1.5)
        chart.dots(len(values), values[-1], INK)


def draw_weights(scene: Scene, frame: Frame) -> None:
    """Chart the clusters' weights."""
    scene.title("Weights, by iteration")
    if frame.clustering and len(history := np.array(frame.clustering.mixture.proportion_history)):
        chart = Chart(scene, _box(scene), (0.8, max(len(history), 5) + 0.2), (0, min(1.0, 1.3 * history.max())))
        chart.axes(whole_ticks(1, max(len(history), 5)))
        for weights, colour in zip(history.T, CLUSTER_COLOURS, strict=False):
            chart.line(np.arange(len(history)) + 1, weights, colour, 1.5)
        for weights, colour, shape in zip(history.T, CLUSTER_COLOURS, CLUSTER_SHAPES, strict=False):
            chart.dots(len(history), weights[-1], colour, 3.5, shape)


def draw_errors(scene: Scene, frame: Frame) -> None:
    """Chart the fit's integrated squared error against each sample size tried, on log scales."""
    error = frame.results.error
    errors = [row for row in frame.results.errors.get(frame.state.bends, ()) if row[1] > 0]
    title = "ISE with the bend" if frame.state.bends else "Squared error (ISE)"
    scene.title(title + ("" if error is None else f": {number(error, 2)}"))
    if not errors:
        return
    sizes, values = np.log10(errors).T
    y_range = (np.floor(values.min() - 0.05), np.ceil(values.max() + 0.05))
    chart = Chart(scene, (42, 32, scene.width - 18, scene.height - 26), (min(1, sizes[0]), max(4, sizes[-1])), y_range)
    chart.axes([], y_ticks=0)
    for power in range(1, 5):
        scene.text(chart.pixels(power, 0)[0, 0], 22, f"{10**power:,}", MUTED, 10)
    for power in whole_ticks(int(y_range[0]), int(y_range[1])):
        scene.text(38, chart.pixels(0, power)[0, 1], number(10.0**power), MUTED, 10, "end")
    scene.text(scene.width / 2 + 10, 8, "trees drawn; change n to add a point", MUTED, 10)
    chart.line(sizes, values, BLUE)
    chart.dots(sizes, values, BLUE)


def draw_table(scene: Scene, frame: Frame) -> None:
    """List the most probable topologies, where a picture stands in for the page's answers."""
    if frame.results.density is None:
        return
    rows = [
        (frame.topologies[cell], percent(mass), percent(share))
        for cell, mass, share in topology_rows(frame.results.density)
    ]
    for line, (name, fitted, raw) in enumerate([("Topology", "fitted", "raw"), *rows[:10]]):
        y = scene.height - 12 - 16 * line
        scene.text(4, y, name, anchor="start", bold=line == 0)
        scene.text(scene.width - 52, y, fitted, anchor="end", bold=line == 0)
        scene.text(scene.width - 6, y, raw, MUTED, anchor="end", bold=line == 0)


def draw_profile(scene: Scene, frame: Frame) -> None:
    """Plot the fitted log-density along the geodesic from P to Q."""
    scene.title("Log-density from P to Q")
    density = frame.results.density
    if not frame.picked_paths or density is None:
        scene.message("Pick two trees." if density else "There is no fit to plot.")
        return
    path = frame.picked_paths[0]
    turns = [piece[1] for piece in path.pieces[:-1]]
    times = np.union1d(np.linspace(0, 1, 121), [*turns, frame.state.along])
    scores = density.log_density(path.at(times))
    chart = Chart(scene, (42, 34, scene.width - 10, scene.height - 24), (0, path.length or 1), padded(scores))
    chart.axes()
    scene.text(
        scene.width / 2 + 10,
        8,
        "distance from P; dashes mark " + ("the origin" if path.is_cone_path else "axes"),
        MUTED,
        10,
    )
    for turn in turns:
        chart.line(turn * path.length, chart.y_range, RULE, 1, dashed=True)
    chart.line(times * path.length, scores, RED)
    if len(frame.picked_paths) == 1:
        chart.dots(frame.state.along * path.length, scores[times == frame.state.along], ORANGE, 5, "diamond", BLACK)


def comparison_triangle(sides: list[GeodesicPath]) -> np.ndarray:
    """Lay out P, Q and R in the plane, as complex numbers, from the sides PQ, PR and QR."""
    base, left, right = (side.length for side in sides)
    foot = (base**2 + left**2 - right**2) / (2 * base) if base else 0.0
    return np.array([0, base, complex(foot, np.sqrt(max(left**2 - foot**2, 0.0)))])


def medians(frame: Frame) -> tuple[float, float]:
    """Measure from R to the middle of PQ, in tree space and in the comparison triangle."""
    corners, apex = comparison_triangle(frame.picked_paths), frame.points[frame.state.picks[2]]
    middle = frame.picked_paths[0].at(np.array([0.5]))
    return float(apex.distances(middle)[0, 0]), float(abs(corners[2] - corners[1] / 2))


def draw_triangle(scene: Scene, frame: Frame) -> None:
    """Draw the picked triangle over its Euclidean twin, each side at its true distance from the opposite corner."""
    scene.title("Thinner than its Euclidean twin")
    if len(frame.picked_paths) < 3 or not frame.results.is_ready:
        scene.message("Pick three trees.")
        return
    corners, times, sides = comparison_triangle(frame.picked_paths), np.linspace(0, 1, 41), []
    for path, (start, end, apex) in zip(frame.picked_paths, ((0, 1, 2), (0, 2, 1), (1, 2, 0)), strict=True):
        rays = corners[start] + times * (corners[end] - corners[start]) - corners[apex]
        true = frame.points[frame.state.picks[apex]].distances(path.at(times))[0]
        sides.append(corners[apex] + rays / np.maximum(abs(rays), 1e-300) * true)
    low, size = corners.real.min(), max(np.ptp(corners.real), 1e-300)
    scale = min((scene.width - 44) / size, (scene.height - 88) / max(corners[2].imag, 1e-300))

    def pixels(z: np.ndarray) -> np.ndarray:
        return np.column_stack([(z.real - low - size / 2) * scale + scene.width / 2, z.imag * scale + 52])

    scene.path(pixels(corners[[0, 1, 2, 0]]), BLUE, tint(BLUE, 0.12), 1.5, dashed=True)
    scene.path(pixels(np.concatenate([sides[0], sides[2], sides[1][::-1]])), RED, tint(RED, 0.25), 2)
    scene.path(segments(*pixels(np.array([corners[2], sides[0][20]]))), INK)
    for (x, y), name, shift in zip(pixels(corners), "PQR", (-9, -9, 9), strict=True):
        scene.text(x, y + shift, name, bold=True)
    true, flat = medians(frame)
    scene.text(4, 22, f"R to the middle of PQ: {number(true)} in tree space,", RED, 10, "start")
    scene.text(4, 9, f"{number(flat)} in a plane with the same three sides", BLUE, 10, "start")
