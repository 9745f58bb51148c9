"""Compile the kernels, or load them from the cache, by using each once."""

from functools import cache

import numpy as np

from treeviz_lc.estimators.log_concave import LogConcaveDensity
from treeviz_lc.hulls.outline import outline
from treeviz_lc.hulls.skeletons import skeletons
from treeviz_lc.space.points import T3Points, T4Points

_TREES = T4Points([[0, 1], [0, 1], [0, 1], [0, 1], [1, 2]], [[2, 2], [6, 2], [2, 6], [3, 3], [4, 2]])


@cache
def warm_up() -> None:
    """Prepare what a T4 fit and its picture need."""
    LogConcaveDensity(tol=0.1).fit(_TREES, sample_weight=[1, 1, 1, 1e-3, 1]).score_samples(_TREES)
    outline(_TREES.lengths)


def warm_up_everything() -> None:
    """Prepare every kernel, as an image for Binder should when it is built."""
    warm_up()
    LogConcaveDensity().fit(T3Points([0, 1, 2], [1, 2, 3])).region()
    [step.area for step in skeletons(_TREES, np.arange(5.0))]
