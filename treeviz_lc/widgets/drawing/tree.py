"""The drawing of one tree. Its inner edges, which are its coordinates, are coloured and to scale."""

import math

import numpy as np

from treeviz_lc.estimators.answers import REGION_MASSES
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.shapes import LETTERS, Branch, short_names
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.drawing.scene import INK, MUTED, RED, Scene, number, shortened, text_width
from treeviz_lc.widgets.model.state import FIT_VIEWS


def draw_branches(
    scene: Scene, tree: Sample, box: tuple[float, float, float, float], reach: float, *, lengths: bool
) -> None:
    """Draw a tree with its root at the left of a box, and its tips' names at the right."""
    left, bottom, right, top = box
    room, names = 0.48 * (right - left), [name.replace("_", " ") for name in tree.taxa]
    if max(map(text_width, names)) > room:
        names = [shortened(name, room) for name in _initialled(tree.taxa)] if lengths else list(short_names(tree.taxa))
    tips = right - max(map(text_width, names)) - 6
    scale = (tips - left - 16) / max(reach * tree.space.dimension**0.5, float(tree.coords.sum()))
    rows = iter(top - (top - bottom) * row / (len(names) - 1) for row in range(len(names)))

    def draw(branch: Branch, start: float) -> float:
        if not branch.children:
            y = next(rows)
            scene.path([(start, y), (tips, y)], MUTED)
            scene.text(tips + 4, y, names[LETTERS.index(branch.clade)], anchor="start")
            return y
        end = start + branch.length * scale
        heights = [draw(child, end) for child in branch.children]
        y = (heights[0] + heights[-1]) / 2
        scene.path([(end, heights[0]), (end, heights[-1])], INK)
        if branch.length:
            edges.append((start, end, y, branch.length))
        return y

    edges: list[tuple[float, float, float, float]] = []
    root = draw(tree.tree(0), left + 8)
    scene.path([(left, root), (left + 8, root)], MUTED)
    for start, end, y, length in edges:
        scene.path([(start, y), (max(end, start + 1), y)], RED, width=3.5)
        if lengths and text_width(text := number(length, 2), 10) < end - start:
            scene.text((start + end) / 2, y + 8, text, RED, 10)


def _initialled(taxa: tuple[str, ...]) -> list[str]:
    """Shorten each genus to its initial."""
    split = [name.replace("_", " ").partition(" ") for name in taxa]
    return [f"{genus[:1]}. {species}" if species else genus for genus, _, species in split]


def draw_tree(scene: Scene, frame: Frame) -> None:
    """Draw the selected tree, a marked skeleton point, or the tree part of the way along a geodesic."""
    state, step, tree = frame.state, frame.step, frame.selected
    title = "Selected tree" if state.selected is None else frame.points.title(state.selected)
    if state.selected is not None and text_width(f"Selected: {title}", 13) < scene.width:
        title = f"Selected: {title}"
    if len(frame.picked_paths) == 1:
        tree, title = frame.picked_paths[0].at(np.array([state.along])), f"{state.along:.0%} of the way from P to Q"
    elif step is not None and frame.marked is not None:
        tree, title = step.points[frame.marked], f"Skeleton point of iteration {step.born[frame.marked]}"
    scene.title(shortened(title, scene.width - 8, 13))
    if tree is None:
        scene.message("Click a dot to see its tree.")
    elif not tree.space.has_trees:
        scene.message(f"Leg {tree.cells[0]}, at length {number(tree.radii[0])}")
    else:
        draw_branches(scene, tree, (10, 28, scene.width - 2, scene.height - 32), state.reach, lengths=True)
    if tree is not None and frame.results.density is not None and state.view in FIT_VIEWS:
        scene.text(4, 8, _score_text(frame, tree, is_roomy=scene.width > 200), MUTED, 10, "start")


def _score_text(frame: Frame, tree: Sample, *, is_roomy: bool) -> str:
    density, regions = frame.results.density, frame.results.regions
    score = -math.inf if density is None else float(density.log_density(tree)[0])
    if score == -math.inf:
        return "outside the fit's support"
    inside = [
        f", in the {mass:.0%} region" for mass, one in zip(REGION_MASSES, regions, strict=False) if score >= one.level
    ]
    where = (inside or [", outside the 95% region"])[0] if regions and is_roomy else ""
    return f"log-density {number(score)}{where}"
