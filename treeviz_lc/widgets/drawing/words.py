"""The sentences under the picture: what is so, and what to do next. All plain text."""

import numpy as np

from treeviz_lc.space.petersen import CLADES
from treeviz_lc.space.points import axis_places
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
    makers = [step.makers[row] for row in np.flatnonzero((step.points._radii == 0) & (step.born == step.index))]
    if not makers:
        return "the origin is in the hull already" + (", and its range of heights does not grow." if is_lifted else ".")
    cause = "a cone path passes through it" if len(makers[0] or ()) == 2 else "these points surround it"
    if not is_lifted:
        return f"the origin joins the skeleton, because {cause}."
    low, high = (number(round(value, 12)) for value in step.origin_range)
    return f"over the origin the hull now reaches from {low} to {high}, because {cause}."


def _hull_sentence(frame: Frame) -> str:
    step, before = frame.step, frame.step_before
    if step is None:
        return "Building the skeletons…"
    if frame.marked is not None:
        axis = int(axis_places(step.points[frame.marked])[0][0])
        how = (
            "the red geodesic" if len(step.makers[frame.marked] or ()) == 2 else "the red geodesics, which surround it"
        )
        place = "The origin" if axis < 0 else f"This point of the axis {frame.clade(CLADES[axis])}"
        return f"{place} joined the skeleton in iteration {step.born[frame.marked]}, from {how}."
    name, kept = _indexed("H", step.index), int(step.crossings.kept.sum())
    endings = {
        None: "",
        "exact": " Another iteration would add nothing",
        "tolerance": " It grew by less than the tolerance",
    }
    is_short = frame.state.origin == "paper" and frame.state.view == "lifted"
    ending = (
        endings[step.converged]
        + {
            None: "",
            "exact": "." if is_short else ": this is the convex hull.",
            "tolerance": ", and is the hull in the limit.",
        }[step.converged]
    )
    if before is None:
        return f"{_indexed('S', 0)} is the sample, and {name} its hull within each quadrant alone: area {number(step.area, 4)}.{ending}"
    start = f"Iteration {step.index}, stage {frame.stage + 1} of 4: "
    if frame.stage == ORIGIN_STAGE:
        return start + _origin_sentence(frame)
    if frame.stage == CROSSING_STAGE:
        return (
            start
            + f"geodesics between points of {_indexed('S', before.index)} make {_count(len(step.crossings), 'crossing')} of the axes."
        )
    if frame.stage == KEEPING_STAGE:
        return (
            start
            + f"on each axis only the outermost count, so {kept} kept (orange) and {len(step.crossings) - kept:,} discarded (grey)."
        )
    return (
        start
        + f"{name} is the hull of {_indexed('S', step.index)} in each quadrant. The area goes from {number(before.area, 4)} to {number(step.area, 4)}.{ending}"
    )


def _geodesic_sentence(frame: Frame) -> str:
    count, paths = len(frame.state.picks), frame.picked_paths
    if count == 0:
        return "Click a tree to pick it. Pick two for their geodesic, or three for a triangle."
    if count == 1:
        return "P reaches everything pink only through the origin. Click another tree for the geodesic to it."
    if count == 3:
        sides = ", ".join(
            f"{name} = {number(path.length)}" for name, path in zip(("PQ", "PR", "QR"), paths, strict=True)
        )
        return f"{sides}. In a CAT(0) space no triangle is fatter than the flat one with the same sides. Click a picked tree to drop it."
    route = (
        "a cone path: it shrinks to the origin and grows again"
        if paths[0].is_cone_path
        else f"a straight line over {_count(len(paths[0]._pieces), 'quadrant')}"
    )
    return f"The geodesic from P to Q has length {number(paths[0].length, 4)} and is {route}. Click a third tree, or a picked one to drop it."


def _cluster_sentence(frame: Frame) -> str:
    if frame.clustering is None:
        return "Choosing a start for EM…"
    mixture, accuracies = frame.clustering.mixture, frame.clustering.accuracies
    text = {
        "start": "Start: soft clusters from k-means++ seeds. Step or play to fit their densities.",
        "M": f"M-step {mixture.n_iter_}: each density is refitted to the trees it is responsible for.",
        "E": f"E-step {mixture.n_iter_}: each tree is shared out by the densities over it.",
    }[mixture._stage.name]
    if mixture.converged_:
        text = f"EM converged after {_count(mixture.n_iter_, 'iteration')}, at a log-likelihood of {number(mixture.log_likelihoods_[-1], 4)}."
    if accuracies:
        text += f" Accuracy: EM {accuracies[0]:.1%}, k-means++ {accuracies[1]:.1%}."
    held = f" {_count(len(mixture.held_), 'cluster')} held back from collapsing: try a smaller K, or reseed."
    return text + (held if mixture.held_ else " Black crosses are the k-means++ centres.")


def _density_sentence(frame: Frame) -> str:
    state, results = frame.state, frame.results
    if state.view == "compare":
        errors = (
            ""
            if results.error is None or results.kde_error is None or "truth" not in state.layers
            else f" Squared error (ISE): MLE {number(results.error, 2)}, KDE {number(results.kde_error, 2)}."
        )
        return "The MLE needs no bandwidth and stops at the hull. The kernel estimate spills past it." + errors
    if "existence" in state.layers and state.is_t4 and results.verdict:
        return (
            "A whisker (red) breaks the paper's theorem, yet the MLE exists."
            if results.verdict.status == "exists"
            else f"The paper's theorem guarantees the MLE. {_CASES}"
        )
    if "regions" in state.layers and state.is_t4:
        return "The black line holds 50% of the probability, and the dashed white one 95%."
    if not state.is_t4 and results.density is not None:
        if pair := origin_pair(frame):
            names = " and ".join(leg_name(frame, leg) for leg, _, _ in pair)
            how = "as far under their chord as the bend allows" if state.bends else "on their chord"
            return f"The knots on {names} (orange) set the origin's height: it lies {how}."
        return "Click on a leg to add a tree. No pair of trees sets the origin's height here."
    return ""


def caption(frame: Frame) -> tuple[str, bool]:
    """Give the sentence for the present view, and whether it is a warning."""
    state, results = frame.state, frame.results
    if results.failure:
        return f"Something went wrong, and the trees are unharmed. {results.failure}", True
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
    if results.obstacle and state.view in (*HULL_VIEWS, "clusters", "compare"):
        return results.obstacle, True
    if state.view in (*HULL_VIEWS, "geodesic", "clusters"):
        return {"geodesic": _geodesic_sentence, "clusters": _cluster_sentence}.get(state.view, _hull_sentence)(
            frame
        ), False
    if results.verdict and results.verdict.status == "unbounded":
        return results.verdict.reason, True
    return _density_sentence(frame), False


def example_note(frame: Frame) -> str:
    """Give the point that the example on show makes, while its own view is open."""
    example = EXAMPLES.get(frame.state.example)
    return example.note if example and example.settings.get("view", "density") == frame.state.view else ""


def status(frame: Frame) -> str:
    """Give the sample's size and the fit's progress."""
    results, n = frame.results, len(frame.points)
    parts = [f"n = {n:,}" + (f" ({MOST_DOTS:,} drawn)" if n > MOST_DOTS else "")]
    if results.density is not None and frame.state.view not in ("hull", "clusters"):
        is_done = results.density.converged_ and results.revision == frame.state.revision
        parts += [
            f"log-likelihood {results.log_likelihood:.3f}".replace(" -", " −"),
            "converged" if is_done else "refining…",
        ]
    elif results.verdict is not None and results.density is None:
        parts.append("no MLE")
    return " · ".join(parts)
