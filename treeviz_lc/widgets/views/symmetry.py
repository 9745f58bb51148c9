"""The Symmetry view: a branch's two minor topologies, mirrored. Each has its own fit: a joint one blurs them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from treeviz_lc._steps import last_of
from treeviz_lc._types import Floats, Ints
from treeviz_lc.estimators.fit import fit_steps
from treeviz_lc.estimators.solvers.iterate import FitSettings
from treeviz_lc.hulls.existence import distinct_sample
from treeviz_lc.inference.symmetry import OTHER_CAUSES, find_obstacle, finding_of, p_in_words, sisters_on
from treeviz_lc.plotting.charts import Row, Table
from treeviz_lc.plotting.colours import GREY, INK, RED
from treeviz_lc.plotting.framing import first_view
from treeviz_lc.plotting.names import counted, number, tree_title
from treeviz_lc.plotting.paths import as_vertices, gather
from treeviz_lc.plotting.scene import Dots, DotStyle, Drawing, Featured, Layer, Pane
from treeviz_lc.space.minor_legs import SIGNIFICANCE, MinorLegs, compare_minor_legs, dependence_in
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.background.engine import Task, Work
from treeviz_lc.widgets.model.background.worker import Job
from treeviz_lc.widgets.model.navigation import HOME_CAMERA
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.views.view import Caption, Control, Frame, View

#: As in the bars of the guide tree; see `browser/styles/forest.css`.
_COLOURS = (RED, "#7d52b0")
#: The view reaches past this share of the minor trees.
_IN_VIEW = 0.98


@dataclass(frozen=True, eq=False)
class Mirrored:
    """The test of some trees, and each minor leg's density as rows of (length, height), scaled to its raw share."""

    points: Sample | None = None
    found: MinorLegs | None = None
    curves: tuple[Floats, ...] = ()


def _compare(state: State) -> MinorLegs:
    """Round a branch of the guide tree, the first two taxa are sisters."""
    return compare_minor_legs(state.points.cells, state.points.radii, 0 if state.branches else None)


def _rows_on(points: Sample, found: MinorLegs, side: int) -> Ints:
    return np.flatnonzero((points.cells == found.legs[side]) & (points.radii > found.floor))


def _curve(trees: Sample, share: float) -> Floats:
    if len(np.unique(trees.radii)) < 2:
        return np.zeros((0, 2))
    fit = last_of(fit_steps(*distinct_sample(trees, np.full(len(trees), 1 / len(trees))), FitSettings()))
    knots, heights = fit.tent.profiles[trees.cells[0]].T
    lengths = np.union1d(knots, np.quantile(trees.radii, np.linspace(0, 1, 80)))
    lengths = np.union1d(lengths, np.linspace(knots[0], knots[-1], 120))
    return np.column_stack([lengths, share * np.exp(np.interp(lengths, knots, heights))])


def _framing(state: State) -> dict[str, Any]:
    """Open the two minor legs into a line, on one scale."""
    found = _compare(state)
    lengths = state.points.radii[np.concatenate([_rows_on(state.points, found, side) for side in (0, 1)])]
    reach = 1.1 * float(np.quantile(lengths, _IN_VIEW, method="higher")) if len(lengths) else state.reach
    return {"board": "line", "legs": list(found.legs), "reach": reach, "centre": [0.0, 0.0]} | HOME_CAMERA


def _mirror(work: Work) -> Task:
    points = work.now.points
    found = _compare(work.now)
    n_counted = max(int(np.count_nonzero(points.radii > found.floor)), 1)
    curves = (_curve(points[_rows_on(points, found, side)], found.counts[side] / n_counted) for side in (0, 1))
    if set(found.legs) != set(work.now.legs) and not work.now.dragging:
        work.change(legs=list(found.legs))  # other trees have come, or an edit has changed the major leg
    yield Mirrored(points, found, tuple(curves))


def _shown(frame: Frame) -> tuple[Sample, MinorLegs] | None:
    mirrored = frame.results[Mirrored]
    if mirrored.points is None or mirrored.found is None or len(mirrored.points) != len(frame.points):
        return None
    return mirrored.points, mirrored.found


def _outline(curve: Floats) -> Floats:
    closed = np.concatenate([curve[:1] * (1, 0), curve, curve[-1:] * (1, 0)])
    return as_vertices(closed[:, :1], closed[:, 1])


def _height_of(curve: Floats, lengths: Floats) -> Floats:
    return np.interp(lengths, curve[:, 0], curve[:, 1], left=0, right=0) if len(curve) else np.zeros(np.shape(lengths))


def _middle_tree(points: Sample, rows: Ints) -> Featured | None:
    if len(rows) == 0:
        return None
    row = int(rows[np.argsort(points.radii[rows])[len(rows) // 2]])
    return Featured(tree_title(points, row), points[row], row)


def _select_heavier(state: State, frame: Frame, _: None) -> None:
    if shown := _shown(frame):
        state.select(_rows_on(*shown, shown[1].heavier))


def _select_look(frame: Frame) -> dict[str, Any]:
    shown = _shown(frame)
    return {"shown": shown is not None and any(shown[1].counts)}


class SymmetryView(View):
    name = "symmetry"
    tip = "Lineage sorting, or gene flow? Compare the two minor topologies"
    layers = ()
    controls = (
        Control(
            "button", "Select the heavier leg", "Then Save keeps them as Selected trees", _select_heavier, _select_look
        ),
    )

    def suits(self, state: State) -> bool:
        awaits_branch = state.scan is not None and not state.taxa
        return state.points.space.choose(t3=state.points.space.has_trees and not awaits_branch, t4=False)

    def enter(self, state: State) -> None:
        if not find_obstacle(state.points):
            state.change(**_framing(state))

    def leave(self, state: State) -> None:
        if not find_obstacle(state.points):
            state.change(**first_view(state.points)._asdict() | HOME_CAMERA)

    def work(self, work: Work) -> Job:
        if not find_obstacle(work.now.points):
            work.finish(_mirror, work.now.revision, work.now.visit, work.now.dragging)
        yield from super().work(work)

    def draw(self, frame: Frame) -> Drawing:
        if not (shown := _shown(frame)):
            return Drawing(height_name="")
        points, found = shown
        curves = frame.results[Mirrored].curves
        layers = []
        styles = [DotStyle(GREY, label="left out" if found.n_unresolved or found.n_at_floor else "")]
        style_of = np.zeros(len(points), dtype=np.int64)
        heights = np.zeros(len(points))
        # The dots are scattered under their curve, so that an excess of area is an excess of dots.
        scatter = np.random.default_rng(0).random(len(points))
        for side, (leg, colour, curve) in enumerate(zip(found.legs, _COLOURS, curves, strict=True)):
            rows = _rows_on(points, found, side)
            styles.append(
                DotStyle(colour, label=f"{sisters_on(leg, frame.naming.letters)}: {counted(len(rows), 'tree')}")
            )
            style_of[rows] = side + 1
            heights[rows] = _height_of(curve, points.radii[rows]) * scatter[rows]
            layers.append(Layer("area", gather([(leg, _outline(curve))]), colour, 0.22, rim=colour, on="raised"))
        reflections = gather((leg, _outline(curve)) for leg, curve in zip(found.legs, curves[::-1], strict=True))
        layers.append(
            Layer("line", reflections, INK, size=1.3, dashed=True, on="raised", label="the other side, mirrored")
        )
        top = max((curve[:, 1].max() for curve in curves if len(curve)), default=1 / frame.state.extent)
        n_major = int(np.count_nonzero(points.is_resolved & ~np.isin(points.cells, found.legs)))
        return Drawing(
            tuple(layers),
            Dots(tuple(styles), style_of, heights, are_poles=True, n_omitted=n_major),
            (Pane("Minor topologies, by edge length"),),
            height_range=(0.0, 1.05 * top),
            height_name="share of the trees, per unit of length",
            featured=_middle_tree(points, _rows_on(points, found, found.heavier)),
        )

    def say(self, frame: Frame) -> Caption:
        if obstacle := find_obstacle(frame.points):
            return Caption(f"{obstacle[0].upper()}{obstacle[1:]}.", is_warning=True)
        if not (shown := _shown(frame)):
            return Caption("Comparing the minor topologies…")
        points, found = shown
        taxa = [taxon.replace("_", " ") for taxon in points.taxa]
        caution = dependence_in([] if points.names is None else points.names.tolist())
        scan, nodes = frame.state.scan, frame.state.branches
        is_unmarked = scan and nodes and all(branch.node != nodes[0] for branch in scan.guide.asymmetric)
        text = finding_of(found, taxa)
        if is_unmarked and found.p_value <= SIGNIFICANCE:
            text = text.replace(OTHER_CAUSES, "That may be chance, given the other branches and other draws of tips.")
        hint = "Save keeps these as Selected trees." if frame.state.selection else ""
        return Caption(f"{text} {caution}".strip(), hint, is_warning=bool(caution))

    def tables(self, frame: Frame) -> list[Table]:
        if not (shown := _shown(frame)):
            return []
        found = shown[1]
        sides = tuple(
            Row((frame.naming.topologies[leg], f"{count:,}", number(median, 2) if count else "–"), leg)
            for leg, count, median in zip(found.legs, found.counts, found.medians, strict=True)
        )
        tests = (
            Row(("ranks of lengths", p_in_words(found.p_value))),
            Row(("counts alone", p_in_words(found.count_p_value))),
        )
        left_out = (Row(("unresolved", f"{found.n_unresolved:,}")), Row(("at the floor", f"{found.n_at_floor:,}")))
        return [
            Table(("Minor", "trees", "median"), sides, "Each minor topology's trees, and their median length."),
            Table(
                ("Test", ""),
                tests,
                "For this branch alone. The marks on the big tree allow for the number of branches.",
            ),
            Table(("Left out", "trees"), left_out, "Their topology is missing, or arbitrary."),
        ]
