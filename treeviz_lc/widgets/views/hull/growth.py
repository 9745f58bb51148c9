"""The skeletons of the trees, with heights or without."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.hulls.skeletons.iteration import find_obstacle, grow_skeletons
from treeviz_lc.hulls.skeletons.step import Skeleton
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.background.findings import Drafts, Frame, Inputs, Task
from treeviz_lc.widgets.model.tasks.fitting import FIT, Fitted
from treeviz_lc.widgets.views.hull.settings import HullRules, Story, is_lifted


@dataclass(frozen=True, eq=False)
class Growth:
    """The skeletons so far. `exact` holds those of the exact rule, when `steps` follow the paper's."""

    steps: tuple[Skeleton, ...] = ()
    exact: tuple[Skeleton, ...] = ()
    obstacle: str = ""


def _grow(
    points: Sample, lift: Fitted | Floats | None, origin: Literal["exact", "paper"], *, first_shown: int
) -> Drafts[Growth]:
    """Iterate the skeletons. Nothing is shown before the iteration that the user is looking at."""
    heights = lift.scores if isinstance(lift, Fitted) else lift
    if isinstance(lift, Fitted):
        if heights is None:
            return Growth(obstacle="There is no fit to take heights from: add trees, or set heights by hand.")
        is_supported = np.isfinite(heights)
        points, heights = points[is_supported], heights[is_supported].round(3)  # the rest is noise
    if obstacle := find_obstacle(points):
        return Growth(obstacle=obstacle)
    steps: tuple[Skeleton, ...] = ()
    for step in grow_skeletons(points, heights, origin):
        steps += (step,)
        if step.index >= first_shown and not step.converged:
            yield Growth(steps)
    return Growth(steps, tuple(grow_skeletons(points, heights)) if origin == "paper" else ())


def _lifted_inputs(frame: Frame) -> Inputs | None:
    rules = frame.state[HullRules]
    lift = frame.document.heights if rules.lift == "hand" else frame.current(FIT)
    return None if lift is None else (frame.points, lift, rules.origin)


def _hints(frame: Frame) -> dict[str, int]:
    return {"first_shown": frame.state[Story].iteration}


PLAIN: Task[Growth] = Task(_grow, lambda frame: (frame.points, None, frame.state[HullRules].origin), hints=_hints)
LIFTED: Task[Growth] = Task(_grow, _lifted_inputs, hints=_hints)


def growth_in(frame: Frame) -> Growth:
    """Give the skeletons of the view on show. They may lag behind an edit."""
    return frame.latest(LIFTED if is_lifted(frame.state) else PLAIN) or Growth()
