"""What the background work has found so far. Each is immutable, so it can be drawn while the next is computed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.estimators.answers import Answers
from treeviz_lc.estimators.em import Stage
from treeviz_lc.estimators.fit import Fit
from treeviz_lc.estimators.kde import KernelSum
from treeviz_lc.estimators.kmeans import Partition
from treeviz_lc.estimators.regions import LevelSet
from treeviz_lc.hulls.existence import Verdict
from treeviz_lc.hulls.skeleton_step import Skeleton
from treeviz_lc.space.sample import Sample

#: A fit's ISE at each sample size that was tried, the smallest size first.
ErrorCurve = tuple[tuple[int, float], ...]

_BANDS = 12


class Sheet(NamedTuple):
    """A smooth log-density, sampled on one grid in every cell."""

    ticks: Floats  # (m,)
    values: Floats  # (cells, m, m) by y then x on T4, or (cells, m) on T3


class Clustering(NamedTuple):
    """A stage of EM, and what it says about the explorer's own rows."""

    mixture: Stage
    responsibilities: Floats
    kmeans: Partition | None
    kmeans_labels: Ints | None  # renumbered to match EM's clusters
    accuracies: tuple[float, float] | None


@dataclass(frozen=True)
class Results:
    """`generation` says which sample these belong to. After an edit they lag the points by a frame or two."""

    generation: int = -1
    is_ready: bool = False  # the kernels are compiled
    verdict: Verdict | None = None
    density: Fit | None = None
    revision: int = -1  # the edit that `density` was fitted to
    log_likelihood: float = 0.0
    levels: tuple[float, ...] = ()  # the lower edges of the colour bands, and then the top of the last
    regions: tuple[LevelSet, ...] = ()
    answers: Answers | None = None
    mean: Sample | None = None
    kde: KernelSum | None = None
    kde_sheet: Sheet | None = None
    truth_sheet: Sheet | None = None
    errors: Mapping[bool, ErrorCurve] = field(default_factory=dict)  # by whether the fits may bend
    error: float | None = None
    kde_error: float | None = None
    skeletons: tuple[Skeleton, ...] = ()
    exact_skeletons: tuple[Skeleton, ...] = ()  # for comparison, when `skeletons` are the paper's
    clustering: Clustering | None = None
    obstacle: str = ""  # why nothing at all can be computed
    # Why a view's own work cannot be done:
    hull_obstacle: str = ""
    cluster_obstacle: str = ""
    kde_obstacle: str = ""
    failure: str = ""  # an exception, which is a bug


def colour_levels(scores: Floats) -> tuple[float, ...]:
    """Cut log-densities into round bands. The lowest 3% of trees share one, so tails cannot flatten the rest."""
    finite = scores[np.isfinite(scores)]
    top = float(finite.max())
    span = min(max(top - float(np.quantile(finite, 0.03)), 1.2), 12.0)
    step = next(step for step in (0.1, 0.2, 0.25, 0.4, 0.5, 0.75, 1.0) if step * _BANDS >= span)
    return tuple((np.ceil(top / step + 1e-3) + np.arange(-_BANDS, 1)) * step)
