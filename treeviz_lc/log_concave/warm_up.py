"""Compile the kernels, or load them from the cache, by using each once."""

from functools import cache

from treeviz_lc.hulls.outline import outline
from treeviz_lc.log_concave.density import LogConcaveDensity
from treeviz_lc.space.points import T4Points

FEW_TREES = T4Points([[0, 1], [0, 1], [0, 1], [0, 1], [1, 2]], [[2, 2], [6, 2], [2, 6], [3, 3], [4, 2]])


@cache
def warm_up() -> None:
    """Prepare what a T4 fit and its picture need."""
    LogConcaveDensity(tol=0.1).fit(FEW_TREES, sample_weight=[1, 1, 1, 1e-3, 1]).score_samples(FEW_TREES)
    outline(FEW_TREES.lengths)
