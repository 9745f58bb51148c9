"""Testing a hull for convexity: does the geodesic between two of its points stay inside?"""

import numpy as np

from treeviz_lc.hulls.skeletons.step import Skeleton
from treeviz_lc.plotting.names import indexed
from treeviz_lc.space.metric import GeodesicPath
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.navigation import FOLDED, Changes, navigator_of
from treeviz_lc.widgets.model.settings import HULL_STAGE, End
from treeviz_lc.widgets.model.state import NO_TEST, State
from treeviz_lc.widgets.views.hull.causes import Chord, causes_of, parts_outside
from treeviz_lc.widgets.views.hull.story import Growth, finished_iteration, moment_of
from treeviz_lc.widgets.views.view import Frame


def end_heights(state: State, hull: Skeleton) -> list[float]:
    """Give the heights of the points under test. One that was clicked lies on top of the hull."""
    tops = [max(float(hull.upper.heights_at(end.tree)[0]), float(hull.heights.min())) for end in state.pair]
    return [top if end.height is None else end.height for end, top in zip(state.pair, tops, strict=True)]


def tested_chord(state: State, hull: Skeleton) -> Chord | None:
    """Give the geodesic under test, once it has both ends."""
    if len(state.pair) < 2:
        return None
    first, second = end_heights(state, hull)
    return Chord(GeodesicPath(state.pair[0].tree, state.pair[1].tree), (first, second))


def _with_pair(state: State, pair: list[End]) -> Changes:
    changes: Changes = {"pair": pair, "notice": "", "selection": []} | FOLDED
    if len(pair) < 2:
        return changes
    path = GeodesicPath(pair[0].tree, pair[1].tree)
    return changes | navigator_of(state.points.space).holding(state, [path])


def pick_end(state: State, end: End) -> None:
    """Take a point of the hull as the next end. A third starts a new pair."""
    state.change(**_with_pair(state, [*(state.pair if len(state.pair) < 2 else []), end]))


def pick_place(state: State, frame: Frame, tree: Sample) -> None:
    """Take a clicked place as the next end, if it is in the hull."""
    if (moment := moment_of(frame)) is None:
        return
    if moment.step.contains(tree)[0]:
        pick_end(state, End(tree))
    else:
        name = indexed("H", moment.step.index)
        state.change(notice=f"That point is outside {name}. Click a tree, a diamond or a coloured place.")


def _pausing_at(iteration: int) -> Changes:
    return NO_TEST | FOLDED | {"iteration": iteration, "stage": HULL_STAGE, "beat": 0, "playing": False}


def toggle_picking(state: State, frame: Frame, _: None) -> None:
    """Start or stop taking clicks as points to test."""
    test = "" if state.pair_test == "picked" else "picked"
    state.change(**_pausing_at(finished_iteration(frame)) | {"pair_test": test})


def find_pair(state: State, frame: Frame, _: None) -> None:
    """Show two points whose geodesic leaves the hull. The next iteration knows them, if there are any."""
    iteration = finished_iteration(frame)
    steps = frame.results[Growth].steps
    causes = causes_of(steps[iteration + 1], steps[iteration]) if iteration + 1 < len(steps) else []
    # A straight line makes the point better than a cone path, which bends.
    chords = (chord for cause in sorted(causes, key=lambda cause: cause.is_at_origin) for chord in cause.chords)
    pair = []
    if proof := next((chord for chord in chords if parts_outside(chord, steps[iteration])), None):
        pair = [End(proof.path.start, proof.heights[0]), End(proof.path.end, proof.heights[1])]
    state.change(**_pausing_at(iteration) | {"pair_test": "found"} | _with_pair(state, pair))


def share_outside(chord: Chord, hull: Skeleton) -> float:
    """Give the share of a geodesic's length that is outside a hull."""
    return float(np.sum([finish - begin for begin, finish in parts_outside(chord, hull)]))
