"""EM for a mixture of log-concave densities (the paper's section 5.4), as a generator of its steps.

The likelihood is unbounded: a component can pile up on a few trees, on a line or on a whisker. So a
component is refitted only while its *core*, the trees it has a real share in, has an MLE of its own
with room to spare. Otherwise it keeps its last density, which cannot lower the likelihood.
"""

from collections import deque
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.estimators.base import log_sum_exp
from treeviz_lc.estimators.log_concave import DEFAULT_TOL, LogConcaveDensity, distinct_with_mle
from treeviz_lc.hulls.existence import NoMLEError, distinct_sample, judge
from treeviz_lc.space.points import Points

#: A tree is in a component's core if the component has this share of the tree's largest responsibility.
_CORE = 0.1
#: The MLE ceases to exist when a whisker's leverage reaches 0.5.
_MOST_LEVERAGE = 0.4
#: A component lets go of a tree in which its share is this small, as plain EM would do over many
#: iterations. If that ever lowers the likelihood, the step is done again with the second limit.
_NEGLIGIBLE = (1e-2, 1e-9)
_FIRST_TOL = 0.2


class Stage(NamedTuple):
    """The mixture after an M-step, or after the E-step that follows it."""

    name: Literal["start", "M", "E"]
    components: tuple[LogConcaveDensity, ...]
    proportions: Floats
    responsibilities: Floats
    log_likelihoods: tuple[float, ...]
    proportion_history: tuple[Floats, ...]
    held: tuple[int, ...]  # the components that the last M-step left as they were
    converged: bool


def least_trees(points: Points) -> int:
    """Give the number of different trees that one component must rest on."""
    return points._dimension + 2


def _is_sound(points: Points, weights: Floats, responsibilities: Floats, component: int) -> bool:
    own = responsibilities[:, component]
    core = own >= _CORE * responsibilities.max(axis=1)
    if core.sum() < least_trees(points):
        return False
    verdict = judge(*distinct_sample(points, weights * own * core))
    return verdict.status != "unbounded" and verdict._leverage <= _MOST_LEVERAGE


def _refit(points: Points, weights: Floats, own: Floats, previous: LogConcaveDensity, tol: float) -> LogConcaveDensity:
    sample = distinct_with_mle(points, weights * own)
    start = previous.tent_ if "_iterate" in vars(previous) else None
    return deque(previous._steps(*sample, tol, previous.max_iter, start), maxlen=1)[0]


def _first_component(
    points: Points, weights: Floats, responsibilities: Floats, component: int, model: LogConcaveDensity, tol: float
) -> LogConcaveDensity:
    """Fit a component with no past to fall back on, giving it more of every tree until it is sound.

    One that needed more is likely to be held from now on, so it is fitted in full.
    """
    for extra in (0.0, _CORE, 0.5):
        widened = responsibilities + extra * (np.arange(responsibilities.shape[1]) == component)
        if _is_sound(points, weights, widened, component):
            try:
                return _refit(points, weights, widened[:, component], model, DEFAULT_TOL if extra else tol)
            except NoMLEError:
                continue
    return _refit(points, weights, np.ones(len(points)), model, DEFAULT_TOL)


def _can_be_held(
    points: Points, weights: Floats, responsibilities: Floats, component: int, model: LogConcaveDensity
) -> bool:
    """Say whether a warm start's component is unsound, and its old density still covers the trees that rely on it."""
    if "_iterate" not in vars(model) or responsibilities.shape[1] == 1:
        return False
    is_covered = np.isfinite(model.score_samples(points[responsibilities.argmax(axis=1) == component])).all()
    return bool(is_covered) and not _is_sound(points, weights, responsibilities, component)


def _m_step(
    points: Points, weights: Floats, stage: Stage, scores: Floats | None, tol: float, negligible: float
) -> tuple[Stage, Floats]:
    """Refit the components. Also returns their log-densities at the points, shape (n, K)."""
    responsibilities, components, columns, held = stage.responsibilities, [], [], []
    proportions = np.maximum(weights @ responsibilities, 1e-300)
    responsibilities = responsibilities * (responsibilities >= negligible * responsibilities.max(axis=1, keepdims=True))
    for number, previous in enumerate(stage.components):
        own, fitted = responsibilities[:, number], previous
        if scores is None and not _can_be_held(points, weights, responsibilities, number, previous):
            fitted = _first_component(points, weights, responsibilities, number, previous, tol)
        try:
            if len(stage.components) > 1 and not _is_sound(points, weights, responsibilities, number):
                raise NoMLEError
            if scores is not None:
                fitted = _refit(points, weights, own, previous, tol)
        except NoMLEError:
            held.append(number)
        column = fitted.score_samples(points)
        if scores is not None:
            kept = own > 0
            if (weights * own)[kept] @ (column[kept] - scores[kept, number]) < 0:
                fitted, column = previous, scores[:, number]
        components.append(fitted)
        columns.append(column)
    after = stage._replace(name="M", components=tuple(components), proportions=proportions, held=tuple(held))
    return after, np.column_stack(columns)


def em_steps(
    points: Points,
    weights: Floats,
    responsibilities: Floats,
    models: list[LogConcaveDensity],
    tol: float,
    max_iter: int,
) -> Iterator[Stage]:
    """Yield the start, then every M-step and E-step. `models` give the components' settings and warm starts."""
    stage = Stage("start", tuple(models), weights @ responsibilities, responsibilities, (), (), (), False)
    yield stage
    scores, step_tol = None, DEFAULT_TOL if len(models) == 1 else _FIRST_TOL
    while not stage.converged and len(stage.log_likelihoods) < max_iter:
        for negligible in _NEGLIGIBLE:
            fitted, new_scores = _m_step(points, weights, stage, scores, step_tol, negligible)
            joint = new_scores + np.log(fitted.proportions)
            total = log_sum_exp(joint)
            history, value = stage.log_likelihoods, float(weights @ total)
            if (gain := value - history[-1] if history else np.inf) >= 0:
                break
        else:  # a loss of the order of rounding: there is nothing more to gain
            yield stage._replace(converged=True, held=fitted.held)
            return
        fitted = fitted._replace(
            log_likelihoods=(*history, value), proportion_history=(*stage.proportion_history, fitted.proportions)
        )
        yield fitted
        converged = len(models) == 1 or (gain < tol and step_tol <= 4 * tol)
        stage = fitted._replace(name="E", responsibilities=np.exp(joint - total[:, None]), converged=converged)
        yield stage
        # An M-step need be no more exact than the progress that EM is making.
        scores, step_tol = new_scores, min(step_tol, max(gain, tol))
