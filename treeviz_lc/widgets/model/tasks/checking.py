"""Whether to believe a fit: the suspects, the check and the search for a remedy, each on a thread of its own."""

from collections.abc import Callable

import numpy as np

from treeviz_lc._steps import Steps
from treeviz_lc.estimators.fit import Fit
from treeviz_lc.estimators.mixture.em import Stage
from treeviz_lc.inference.check import FitCheck, check_steps
from treeviz_lc.inference.outliers import Suspects, find_suspects
from treeviz_lc.inference.remedies import MOST_TREES, Remedy, remedy_steps
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.background.findings import Frame, Inputs, Task
from treeviz_lc.widgets.model.document import shares_of
from treeviz_lc.widgets.model.tasks.fitting import settled_fit


def _find_suspects(points: Sample) -> Suspects:
    weights = shares_of(points)
    return find_suspects(points, weights) if weights.any() else Suspects()


SUSPECTS: Task[Suspects] = Task(
    _find_suspects, lambda frame: None if frame.is_dragging else (frame.points,), is_slow=True
)


def _check(model: Fit | Stage, points: Sample, seed: int) -> Steps[FitCheck]:
    return check_steps(model, points, shares_of(points), np.random.default_rng(seed))


def check_of(settled_model: Callable[[Frame], Fit | Stage | None]) -> Task[FitCheck]:
    """Make the task that checks a model against the trees, once it has settled."""

    def inputs(frame: Frame) -> Inputs | None:
        model = settled_model(frame)
        return None if model is None else (model, frame.points, frame.document.seed)

    return Task(_check, inputs, is_slow=True)


FIT_CHECK = check_of(lambda frame: fitted.fit if (fitted := settled_fit(frame)) else None)


def _search(points: Sample, bends: bool, seed: int) -> Steps[Remedy]:
    return remedy_steps(points, shares_of(points), bends=bends, seed=seed)


def _search_inputs(frame: Frame) -> Inputs | None:
    check = frame.final(FIT_CHECK)
    is_needed = check is not None and not check.passed and len(frame.points) <= MOST_TREES
    return (frame.points, frame.document.bends, frame.document.seed) if is_needed else None


REMEDY: Task[Remedy] = Task(_search, _search_inputs, is_slow=True)
