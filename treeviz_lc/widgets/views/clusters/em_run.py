"""The run of EM that a document asks for, and the stage of it that is on show.

After an edit EM carries on from the clusters as they were, so those are part of the document. It may then stick where a
fresh start would not. So a fresh run is made too, and its end takes the place of a worse one, in the same colours.
"""

from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from msgspec import Meta

from treeviz_lc._types import Floats, Ints
from treeviz_lc.estimators.kmeans import best_partition
from treeviz_lc.estimators.mixture.accuracy import match_clusters
from treeviz_lc.estimators.mixture.em import (
    EMSettings,
    Stage,
    em_steps,
    find_shortage,
    hasty_iteration,
    start_seeds,
    start_with,
    steps_from,
)
from treeviz_lc.hulls.existence import distinct_sample, why_no_mle
from treeviz_lc.space.metric import nearest
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.background.findings import Drafts, Frame, Inputs, Task
from treeviz_lc.widgets.model.document import shares_of
from treeviz_lc.widgets.model.settings import Count, Share, ViewSettings
from treeviz_lc.widgets.model.state import State

MAX_CLUSTERS = 8
_MOST_TREES = 10_000
_KMEANS_STARTS = 3
_KMEANS_MAX_ITER = 300
#: A run's stages are the start, then an M-step and an E-step for each iteration.
_FIRST_E_STEP = 2
#: In a drag, a cluster with no more than this share of a moved tree is left as it was.
_SLIGHT_SHARE = 0.05


@dataclass(frozen=True)
class Mixing(ViewSettings):
    """What EM is asked for."""

    part: ClassVar = "document"
    n_clusters: Annotated[int, Meta(ge=1, le=MAX_CLUSTERS)] = 2
    n_reseeds: Count = 0


@dataclass(frozen=True)
class EarlierClusters(ViewSettings):
    """Each tree's responsibilities as they were just before the last edit, if EM is to carry on from them."""

    part: ClassVar = "document"
    is_about_trees: ClassVar = True
    earlier_responsibilities: tuple[tuple[Share, ...], ...] = ()

    def check(self, points: Sample) -> None:
        rows = self.earlier_responsibilities
        if rows and (len(rows) != len(points) or len(set(map(len, rows))) > 1 or not all(map(any, rows))):
            raise ValueError("its earlier clusters do not share out its trees")


@dataclass(frozen=True)
class Watching(ViewSettings):
    """How the run is looked at."""

    part: ClassVar = "viewpoint"
    colouring: Literal["em", "kmeans", "labels"] = "em"
    paused_at: Count | None = None  # the place of a stage, or None for the last


@dataclass(frozen=True)
class Playhead(ViewSettings):
    """The place of the stage on show while EM plays."""

    part: ClassVar = "activity"
    playhead: int = 0


@dataclass(frozen=True, eq=False)
class Run:
    """The stages so far, or why there are none."""

    points: Sample
    start: tuple[int, int]  # K and the seed
    stages: tuple[Stage, ...] = ()
    #: For each of `points`, its row in the stages.
    rows: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    is_carried_on: bool = False
    fresh_gain: float = 0.0  # in the log-likelihood, if a fresh run's end has taken the place of the last stage
    obstacle: str = ""

    def responsibilities(self, stage: Stage) -> Floats:
        """Share out `points`, shape (n, K)."""
        return stage.responsibilities[self.rows]


def start_of(state: State) -> tuple[int, int]:
    """Give K, and the seed of EM's random start."""
    return state[Mixing].n_clusters, state.document.seed + state[Mixing].n_reseeds


def _problem(points: Sample, start: tuple[int, int]) -> tuple[Run, Sample, Floats]:
    """Give a run with no stages yet, the distinct trees and their weights."""
    if len(points) > _MOST_TREES:
        return Run(points, start, obstacle=f"The explorer clusters at most {_MOST_TREES:,} trees."), points, np.zeros(0)
    distinct, weights = distinct_sample(points, shares_of(points))
    if obstacle := why_no_mle(distinct, weights) or find_shortage(distinct, start[0]):
        return Run(points, start, obstacle=obstacle), distinct, weights
    return Run(points, start, rows=nearest(points, distinct)), distinct, weights


def _merged(run: Run, responsibilities: Floats, n_distinct: int) -> Floats:
    """Turn the responsibilities for a run's points into those for its distinct trees."""
    merged = np.zeros((n_distinct, responsibilities.shape[1]))
    np.add.at(merged, run.rows, responsibilities)
    merged += 1e-12  # a cluster with no share at all could not be fitted
    return merged / merged.sum(axis=1, keepdims=True)


def _after_a_move(run: Run, distinct: Sample, weights: Floats, bends: bool, before: tuple[Run, Stage]) -> Stage:
    """Iterate once from the clusters on show. A moved tree starts with the nearest that stayed, so it can change sides.

    Only the clusters that it leaves or joins are refitted.
    """
    earlier, stage = before
    responsibilities = earlier.responsibilities(stage)
    has_moved = (run.points.cells != earlier.points.cells) | (run.points.coords != earlier.points.coords).any(axis=1)
    left = responsibilities[has_moved]
    if has_moved.any() and not has_moved.all():
        neighbours = nearest(run.points[has_moved], run.points[~has_moved])
        responsibilities[has_moved] = responsibilities[~has_moved][neighbours]
    stale = np.flatnonzero((np.vstack([left, responsibilities[has_moved]]) > _SLIGHT_SHARE).any(axis=0))
    start = start_with(distinct, weights, _merged(run, responsibilities, len(distinct)), stage.components)
    return hasty_iteration(start, weights, bends, stale.tolist())


def _is_no_worse(carried: Stage, fresh: Stage) -> bool:
    """A cluster that is held back from collapsing owes its likelihood to a spike."""
    return carried.log_likelihoods[-1] >= fresh.log_likelihoods[-1] and len(carried.held) <= len(fresh.held)


def _run(
    points: Sample,
    start: tuple[int, int],
    bends: bool,
    earlier: EarlierClusters,
    is_dragging: bool,
    *,
    before: tuple[Run, Stage] | None,
    is_at_start: bool,
) -> Drafts[Run]:
    run, distinct, weights = _problem(points, start)
    if run.obstacle:
        return run
    settings = EMSettings(n_components=start[0], bend=bends)
    fresh_steps = em_steps(distinct, weights, settings, start_seeds(start[1], 1)[0])
    if is_dragging:  # one iteration for each move
        if before is not None and len(before[0].points) == len(points):
            return replace(run, stages=(_after_a_move(run, distinct, weights, bends, before),))
        *_, stage = islice(fresh_steps, 1 if is_at_start else _FIRST_E_STEP + 1)
        return replace(run, stages=(replace(stage, converged=False),))

    responsibilities = np.array(earlier.earlier_responsibilities)
    if responsibilities.shape != (len(points), start[0]):
        for stage in fresh_steps:
            run = replace(run, stages=(*run.stages, stage))
            yield None if stage.converged else run
        return run

    first = start_with(distinct, weights, _merged(run, responsibilities, len(distinct)))
    for stage in steps_from(first, weights, settings):
        run = replace(run, stages=(*run.stages, stage), is_carried_on=True)
        yield run if len(run.stages) > _FIRST_E_STEP and not stage.converged else None
    for fresh in fresh_steps:  # noqa: B007 - only its end is wanted
        yield None
    if _is_no_worse(stage, fresh):
        return run
    numbers = match_clusters(fresh.responsibilities.argmax(axis=1), first.responsibilities.argmax(axis=1), start[0])
    gain = fresh.log_likelihoods[-1] - stage.log_likelihoods[-1]
    return replace(run, stages=(*run.stages[:-1], fresh.renumbered(numbers)), fresh_gain=gain)


def place_in(run: Run, state: State) -> int:
    """Give the place of the stage on show, among those that a run has so far."""
    place = state[Playhead].playhead if state.activity.playing else state[Watching].paused_at
    return len(run.stages) - 1 if place is None else min(place, len(run.stages) - 1)


def _last_seen(frame: Frame) -> tuple[Run, Stage] | None:
    """Give the clusters that the user saw last, if EM has begun on them and can carry on from them."""
    run = frame.last_seen(RUN)
    if run is None or not run.stages or run.start != start_of(frame.state):
        return None
    stage = run.stages[place_in(run, frame.state)]
    return None if stage.name == "start" or frame.state[Watching].paused_at == 0 else (run, stage)


def _inputs(frame: Frame) -> Inputs:
    state = frame.state
    return state.points, start_of(state), state.document.bends, state[EarlierClusters], frame.is_dragging


def _hints(frame: Frame) -> dict[str, Any]:
    return {"before": _last_seen(frame), "is_at_start": frame.state[Watching].paused_at == 0}


RUN: Task[Run] = Task(_run, _inputs, hints=_hints)


def carried_over(before: Frame, edited: State) -> State:
    """Let EM carry on after an edit. Each tree starts with the responsibilities of the nearest that was clustered."""
    if edited.activity.dragging or not 0 < len(edited.points) <= _MOST_TREES or not (seen := _last_seen(before)):
        return edited
    stage = seen[1]
    responsibilities = stage.responsibilities[nearest(edited.points, stage.points)].round(4).clip(0, 1)
    state = edited.with_record(EarlierClusters(tuple(map(tuple, responsibilities.tolist()))))
    if state[Watching].paused_at is not None:
        state = state.with_settings(Watching, paused_at=_FIRST_E_STEP)
    return state.with_settings(Playhead, playhead=_FIRST_E_STEP)


def stage_in(frame: Frame) -> tuple[Run, Stage] | None:
    """Give the stage on show, with its run. It may lag behind an edit."""
    run = frame.latest(RUN)
    return (run, run.stages[place_in(run, frame.state)]) if run and run.stages else None


def settled_stage(frame: Frame) -> Stage | None:
    """Give the end of EM on the trees as they are now, if that is what is on show."""
    run = None if frame.is_dragging else frame.final(RUN)
    return run.stages[-1] if run and run.stages and place_in(run, frame.state) == len(run.stages) - 1 else None


def playing_from_start(state: State) -> State:
    """Let EM play from its first stage."""
    return state.with_settings(Watching, paused_at=None).with_record(Playhead()).with_activity(playing=True)


def started_afresh(state: State) -> State:
    """Forget the earlier clusters, and play."""
    return playing_from_start(state.with_record(EarlierClusters()))


def _find_centres(points: Sample, start: tuple[int, int]) -> Sample:
    distinct, weights = distinct_sample(points, shares_of(points))
    rng = np.random.default_rng(start[1])
    return best_partition(distinct, weights, start[0], _KMEANS_STARTS, _KMEANS_MAX_ITER, rng).centres


def _centres_inputs(frame: Frame) -> Inputs | None:
    """They follow a drag only if they colour the dots."""
    run = frame.current(RUN)
    is_wanted = not frame.is_dragging or frame.state[Watching].colouring == "kmeans"
    return (frame.points, run.start) if run and run.stages and is_wanted else None


#: The centres that k-means++ finds.
CENTRES: Task[Sample] = Task(_find_centres, _centres_inputs)
