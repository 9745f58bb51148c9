"""The sentences under the picture: what is so, and what to do next. All plain text."""

import numpy as np

from treeviz_lc.hulls.skeleton_step import Skeleton
from treeviz_lc.space.petersen import CLADES
from treeviz_lc.space.samples import axis_places
from treeviz_lc.widgets.drawing.frame import MOST_DOTS, Frame
from treeviz_lc.widgets.drawing.panels_t3 import leg_name, origin_pair
from treeviz_lc.widgets.drawing.scene import number
from treeviz_lc.widgets.model.examples import EXAMPLES
from treeviz_lc.widgets.model.state import CROSSING_STAGE, HULL_VIEWS, KEEPING_STAGE, ORIGIN_STAGE

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_CASES = "Over each quadrant: the hull (a) misses it, (b) has area in it, or (c) only touches its edge."


def _count(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def _indexed(letter: str, index: int) -> str:
    return letter + str(index).translate(_SUBSCRIPTS)


def _origin_sentence(frame: Frame) -> str:
    step, is_lifted = frame.step, frame.state.view == "lifted"
    if step is None or step.origin_range is None:
        return "no path between points of the last hull meets the origin, so the origin is not added."
    makers = [step.makers[row] for row in np.flatnonzero((step.points.radii == 0) & (step.born == step.index))]
    if not makers:
        return "the origin is in the hull already" + (", and its range of heights does not grow." if is_lifted else ".")
    cause = "a cone path passes through it" if len(makers[0] or ()) == 2 else "these points surround it"
    if not is_lifted:
        return f"the origin joins the skeleton, because {cause}."
    low, high = (number(round(value, 12)) for value in step.origin_range)
    return f"over the origin the hull now reaches from {low} to {high}, because {cause}."


def _marked_sentence(frame: Frame, step: Skeleton, row: int) -> str:
    axis = int(axis_places(step.points[row])[0][0])
    place = "The origin" if axis < 0 else f"This point of the axis {frame.clade(CLADES[axis])}"
    how = "the red geodesic" if len(step.makers[row] or ()) == 2 else "the red geodesics, which surround it"
    return f"{place} joined the skeleton in iteration {step.born[row]}, from {how}."


def _ending(frame: Frame, step: Skeleton) -> str:
    if step.converged == "tolerance":
        return " It grew by less than the tolerance, and is the hull in the limit."
    may_fall_short = frame.state.origin == "paper" and frame.state.view == "lifted"
    verdict = "." if may_fall_short else ": this is the convex hull."
    return f" Another iteration would add nothing{verdict}" if step.converged else ""


def _stage_sentence(frame: Frame, step: Skeleton, before: Skeleton) -> str:
    total, kept = len(step.crossings), int(step.crossings.kept.sum())
    if frame.stage == ORIGIN_STAGE:
        return _origin_sentence(frame)
    if frame.stage == CROSSING_STAGE:
        return (
            f"geodesics between points of {_indexed('S', before.index)} make {_count(total, 'crossing')} of the axes."
        )
    if frame.stage == KEEPING_STAGE:
        return f"on each axis only new corners count, so {kept} kept (orange) and {total - kept:,} discarded (grey)."
    hull, skeleton = _indexed("H", step.index), _indexed("S", step.index)
    growth = f"The area goes from {number(before.area, 4)} to {number(step.area, 4)}."
    return f"{hull} is the hull of {skeleton} in each quadrant. {growth}{_ending(frame, step)}"


def _hull_sentence(frame: Frame) -> str:
    step, before = frame.step, frame.step_before
    if step is None:
        return "Building the skeletons…"
    if frame.marked is not None:
        return _marked_sentence(frame, step, frame.marked)
    if before is None:
        area = number(step.area, 4)
        return f"S₀ is the sample, and H₀ its hull within each quadrant alone: area {area}.{_ending(frame, step)}"
    return f"Iteration {step.index}, stage {frame.stage + 1} of 4: {_stage_sentence(frame, step, before)}"


def _geodesic_sentence(frame: Frame) -> str:
    count, paths = len(frame.state.picks), frame.picked_paths
    if count == 0:
        return "Click a tree to pick it. Pick two for their geodesic, or three for a triangle."
    if count == 1:
        return "P reaches everything pink only through the origin. Click another tree for the geodesic to it."
    if count == 3:
        pq, pr, qr = (number(path.length) for path in paths)
        claim = "In a CAT(0) space no triangle is fatter than the flat one with the same sides."
        return f"PQ = {pq}, PR = {pr}, QR = {qr}. {claim} Click a picked tree to drop it."
    (path,) = paths
    line = f"a straight line over {_count(len(path.pieces), 'quadrant')}"
    route = "a cone path: it shrinks to the origin and grows again" if path.is_cone_path else line
    hint = "Click a third tree, or a picked one to drop it."
    return f"The geodesic from P to Q has length {number(path.length, 4)} and is {route}. {hint}"


def _cluster_sentence(frame: Frame) -> str:
    if frame.clustering is None:
        return "Choosing a start for EM…"
    mixture, accuracies = frame.clustering.mixture, frame.clustering.accuracies
    n_iter = len(mixture.log_likelihoods)
    text = {
        "start": "Start: soft clusters from k-means++ seeds. Step or play to fit their densities.",
        "M": f"M-step {n_iter}: each density is refitted to the trees it is responsible for.",
        "E": f"E-step {n_iter}: each tree is shared out by the densities over it.",
    }[mixture.name]
    if mixture.converged:
        reached = number(mixture.log_likelihoods[-1], 4)
        text = f"EM converged after {_count(n_iter, 'iteration')}, at a log-likelihood of {reached}."
    if accuracies:
        text += f" Accuracy: EM {accuracies[0]:.1%}, k-means++ {accuracies[1]:.1%}."
    if mixture.held:
        return f"{text} {_count(len(mixture.held), 'cluster')} held back from collapsing: try a smaller K, or reseed."
    return text + (" Black crosses are the k-means++ centres." if frame.clustering.kmeans else "")


def _compare_sentence(frame: Frame) -> str:
    text, results = (
        "The MLE needs no bandwidth and stops at the hull. The kernel estimate spills past it.",
        frame.results,
    )
    if results.error is None or results.kde_error is None or "truth" not in frame.state.layers:
        return text
    return f"{text} Squared error (ISE): MLE {number(results.error, 2)}, KDE {number(results.kde_error, 2)}."


def _density_sentence(frame: Frame) -> str:
    state, results = frame.state, frame.results
    if results.density is None or results.verdict is None:
        return ""
    if not state.is_t4:
        if not (pair := origin_pair(frame)):
            return "No pair of trees sets the origin's height here. Click on a leg to add a tree."
        names = " and ".join(leg_name(frame, leg) for leg, _, _ in pair)
        how = "as far under their chord as the bend allows" if state.bends else "on their chord"
        return f"The knots on {names} (orange) set the origin's height: it lies {how}."
    if results.verdict.status == "exists":
        return "The hull has a whisker (red), a part with no area, but it is short enough for the MLE to exist."
    if "existence" in state.layers:
        return f"The paper's theorem guarantees the MLE. {_CASES}"
    if "regions" in state.layers:
        return "The black line holds 50% of the probability, and the dashed white one 95%."
    return "" if example_note(frame) else "Each dot is a tree, and the colour is the fitted log-density."


def caption(frame: Frame) -> tuple[str, bool]:
    """Give the sentence for the present view, and whether it is a warning."""
    state, results = frame.state, frame.results
    if failure := results.failure or state.failure:
        return f"Something went wrong in the explorer. {failure}", True
    if state.notice:
        return state.notice, False
    if len(frame.points) == 0:
        return (
            f"There are no trees yet: click {'on the map or in a quadrant' if state.is_t4 else 'on a leg'} to add one.",
            False,
        )
    if not results.is_ready:
        return (
            "Compiling the solver. The first run takes about 20 s, later ones a second; you can place trees meanwhile.",
            False,
        )
    if results.obstacle:
        return results.obstacle, True
    obstacles = {"clusters": results.cluster_obstacle, "compare": results.kde_obstacle}
    if obstacle := results.hull_obstacle if state.view in HULL_VIEWS else obstacles.get(state.view):
        return obstacle, True
    if state.view in (*HULL_VIEWS, "geodesic", "clusters"):
        return {"geodesic": _geodesic_sentence, "clusters": _cluster_sentence}.get(state.view, _hull_sentence)(
            frame
        ), False
    if results.verdict and results.verdict.status == "unbounded":
        return results.verdict.reason, True
    return (_compare_sentence if state.view == "compare" else _density_sentence)(frame), False


def example_note(frame: Frame) -> str:
    """Give the point that the example on show makes, while its own view is open."""
    example = EXAMPLES.get(frame.state.example)
    if example is None or example.settings.get("view", "density") != frame.state.view:
        return ""
    return "" if frame.state.view == "hull" and frame.state.iteration else example.note


def status(frame: Frame) -> str:
    """Give the sample's size and the fit's progress."""
    results, n = frame.results, len(frame.points)
    parts = [f"n = {n:,}" + (f" ({MOST_DOTS:,} drawn)" if n > MOST_DOTS else "")]
    if results.density is not None and frame.state.view not in ("hull", "clusters"):
        is_done = results.density.converged and results.revision == frame.state.revision
        parts += [
            f"log-likelihood {round(results.log_likelihood, 3) + 0.0:.3f}".replace(" -", " −"),
            "converged" if is_done else "refining…",
        ]
    elif results.verdict is not None and results.density is None:
        parts.append("no MLE")
    return " · ".join(parts)
