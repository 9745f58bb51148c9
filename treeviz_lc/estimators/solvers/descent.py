"""Minimise the T4 objective by short runs of BFGS, each preconditioned by the creases of the tent it starts from."""

from collections.abc import Iterator

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.estimators.solvers.bfgs import BfgsRun, Waypoint
from treeviz_lc.estimators.solvers.creases import crease_preconditioner
from treeviz_lc.estimators.solvers.objective import Objective
from treeviz_lc.estimators.solvers.starts import Start, ripple

#: The trials in the first run, by the number of trees. Among a few trees the creases are a poor guide, so BFGS has
#: more to learn. Among very many, their model is dear to build.
_FIRST_RUN = {30: 32, 70: 10, 10_000: 10, 100_000: 14}
#: The creases change less and less, so a model of them lasts longer and longer.
_RUN_GROWTH = 1.1
_LONGEST_RUN = 200
#: The softness (see `crease_preconditioner`) follows this share of the last gain, but falls no faster than by it.
_SOFTNESS_SHARE = 0.15
#: The least step length that a run starts from.
_LEAST_STEP = 1e-3
#: How far a step may rise (see `BfgsRun`), and the factor by which that grows when runs keep getting stuck.
_FIRST_SLACK = 1e-10
_SLACK_GROWTH = 10
#: On slivers, rounding leaves tiny pits in the objective. A run that ends with so short a step may be in one, so the
#: next starts from heights that are shaken by this share.
_COLLAPSED_STEP = 1e-6
_SHAKE = 1e-6
#: The stopping rule looks at the last two runs, or this share of them all. A long descent is slow, with more left.
_RECENT_SHARE = 0.2


class Descent:
    """Iterate over this for the heights after each step, until the last few runs together gain less than `tol`.

    If the last two got stuck, their small gain proves nothing: on slivers, or with heights far apart,
    the objective's rounding error can exceed the slack. The slack is then raised and the fit goes on, or it ends as not
    converged if the slack would reach the tolerance.
    """

    def __init__(self, objective: Objective, start: Start, tol: float) -> None:
        self._objective = objective
        self._start = start
        self._tol = tol
        #: The heights at the end of the last run.
        self.heights = start.point.heights
        self.has_converged = False

    def __iter__(self) -> Iterator[Floats]:
        objective = self._objective
        here = self._start.point
        n_trials = float(np.interp(len(here.heights), list(_FIRST_RUN), list(_FIRST_RUN.values())))
        softness = _SOFTNESS_SHARE * self._start.gap
        slack = _FIRST_SLACK
        gains: list[float] = []
        was_stuck = False
        while True:
            # The objective ignores a common shift. Evaluating it also leaves this tent in its buffers for the creases.
            heights = here.heights - here.heights.max()
            if was_stuck or here.step < _COLLAPSED_STEP:
                heights = heights + _SHAKE * (1 - heights) * ripple(len(heights))
            last_value = here.value
            first = here = Waypoint(heights, *objective(heights), min(max(here.step, _LEAST_STEP), 1.0))
            precondition = crease_preconditioner(objective, softness, is_bold=len(gains) % 2 == 1)
            run = BfgsRun(objective, first, precondition, int(n_trials), slack)
            for here in run:
                yield here.heights
            self.heights = here.heights
            gain = min(first.value - here.value, abs(last_value - here.value))  # falling back into a pit gains nothing
            gains.append(gain)
            if self._has_levelled_off(gains):
                self.has_converged = not (run.is_stuck and was_stuck)
                slack *= _SLACK_GROWTH
                if self.has_converged or slack >= self._tol:
                    return
            softness = max(_SOFTNESS_SHARE * softness, min(softness, _SOFTNESS_SHARE * gain))
            n_trials = min(n_trials * _RUN_GROWTH, _LONGEST_RUN)
            was_stuck = run.is_stuck

    def _has_levelled_off(self, gains: list[float]) -> bool:
        recent = gains[-max(2, int(_RECENT_SHARE * len(gains))) :]
        return len(gains) >= self._start.least_runs and not sum(recent) >= self._tol  # written so that NaN stops too
