"""The T4 solver. A large sample is fitted in *levels*: thinned samples of growing size, and last the whole.

Each level starts from the fit to the one before, so most steps are taken among few trees, where they are cheap.
"""

from collections.abc import Iterator

from treeviz_lc._types import Floats
from treeviz_lc.estimators.solvers.descent import Descent
from treeviz_lc.estimators.solvers.iterate import FitSettings, Iterate
from treeviz_lc.estimators.solvers.objective import Objective
from treeviz_lc.estimators.solvers.starts import best_start, refined_start
from treeviz_lc.estimators.solvers.thinning import Thinner
from treeviz_lc.hulls.kernels.sites import sort_sites
from treeviz_lc.hulls.tents.shape import TentShape
from treeviz_lc.space.operations import unit_of
from treeviz_lc.space.sample import Sample

_LEVEL_RATIO = 4
_SMALLEST_LEVEL = 200
#: The fit to m thinned trees falls short of the whole sample's mean log-likelihood by about this over m.
_THINNING_GAP = 2.0
#: So a level on the way is solved only to a tolerance of this many gaps.
_GAPS_ON_THE_WAY = 15
#: And a caller whose tolerance is this many gaps, as in EM's first steps, needs no larger level.
_GAPS_TO_STOP = 5


def _level_sizes(n: int, settings: FitSettings, start: TentShape | None) -> list[int]:
    sizes = [n]
    while sizes[0] >= _LEVEL_RATIO * _SMALLEST_LEVEL:
        sizes.insert(0, sizes[0] // _LEVEL_RATIO)
    last = next((size for size in sizes if _GAPS_TO_STOP * _THINNING_GAP / size <= settings.tol), n)
    # A level that is coarser than the start would only blur it.
    detail = 0 if start is None else n if settings.trusts_start else len(start.facets.cell)
    return [*(size for size in sizes if detail < size < last), last]


def _levels(sample: Sample, weights: Floats, sizes: list[int]) -> Iterator[tuple[Sample, Objective]]:
    """Give each level's trees, in the order of its objective."""
    thinner = Thinner(sample, weights) if sizes[0] < len(sample) else None
    for size in sizes:
        trees, shares = thinner.thinned(size) if thinner and size < len(sample) else (sample, weights)
        sites, order = sort_sites(trees.cells, trees.coords / unit_of(trees))
        yield trees[order], Objective(sites, shares[order])


def solve_t4(
    sample: Sample, weights: Floats, settings: FitSettings, start: TentShape | None = None
) -> Iterator[Iterate]:
    """Yield a fit after each step, to distinct points that have an MLE. The caller stops at ``settings.max_iter``."""
    sizes = _level_sizes(len(sample), settings, start)
    n_iter = 0
    coarse: Iterate | None = None
    for size, (trees, objective) in zip(sizes, _levels(sample, weights, sizes), strict=True):
        if coarse is None:
            first = best_start(trees, objective, start, settings.trusts_start)
            yield Iterate(trees, first.point.heights, n_iter, converged=False)
        else:
            first = refined_start(trees, objective, coarse.tent, _LEVEL_RATIO * _THINNING_GAP / size)
        tol = settings.tol if size == sizes[-1] else _GAPS_ON_THE_WAY * _THINNING_GAP / size
        descent = Descent(objective, first, tol)
        for heights in descent:
            n_iter += 1
            yield Iterate(trees, heights, n_iter, converged=False)
        coarse = Iterate(trees, descent.heights, n_iter, converged=False)
    yield Iterate(trees, descent.heights, n_iter, descent.has_converged)
