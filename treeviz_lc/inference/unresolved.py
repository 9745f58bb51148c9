"""Trees that lack an inner edge, and topology shares that allow for them.

A tree-inference program never writes a length of 0. Where a gene says nothing about an edge, it picks a topology
at random and gives the edge its least length, the *floor*. Such trees look resolved, and are not.
"""

from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.estimators.model import DensityModel
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.samples import cell_shares

#: Programs' floors are at most this long, in substitutions per site.
_HIGHEST_FLOOR = 1e-4
#: A floor is this many times shorter than the upper quartile of the edges above it.
_LEAST_CONTRAST = 50
#: It holds at least this many edges, and this many times more than an even spread of lengths would put there.
_LEAST_EDGES = 3
_LEAST_EXCESS = 10
#: The round lengths that a floor is reported as.
_CANDIDATES = [float(f"{digit}e{power}") for power in range(-12, -3) for digit in (1, 2, 5)]


class TopologyShares(NamedTuple):
    """Each topology's share of a sample and of a density. The arrays have shape (n_cells,).

    A density gives unresolved trees no mass, so `raw` is taken among the resolved trees: both sum to 1.
    """

    counts: Ints  # resolved trees of positive weight
    raw: Floats  # all 0 if no tree is resolved
    fitted: Floats
    unresolved: float  # the share of the whole sample that is in no topology


@runtime_checkable
class _HasCellMasses(Protocol):
    def cell_masses(self) -> Floats: ...


def raw_shares(sample: Sample, weights: Floats) -> Floats:
    """Give each topology's share of the resolved trees. Wherever a share is called raw, it is this one."""
    inside = cell_shares(sample, weights)
    return inside / inside.sum() if inside.any() else inside


def topology_shares(model: DensityModel, sample: Sample, weights: Floats) -> TopologyShares:
    """Set the topology probabilities of a log-concave fit, or of a mixture of them, beside the sample's shares."""
    if not isinstance(model, _HasCellMasses):
        raise TypeError(f"a {type(model).__name__} has no exact topology probabilities")
    counts = np.bincount(sample.cells[sample.is_resolved & (weights > 0)], minlength=sample.space.n_cells)
    raw = raw_shares(sample, weights)
    return TopologyShares(counts, raw, model.cell_masses(), float(weights[~sample.is_resolved].sum()))


def find_floor(sample: Sample) -> float | None:
    """Give a round length at or under which edges look like a program's floor, or None if none do.

    A floor is a pile of very short edges with few just above it. Of the lengths that have such a pile under them,
    this gives the one where the count exceeds most what the edges above would lead one to expect.
    """
    edges = np.sort(sample.coords[sample.coords > 0])
    floor = None
    best_excess = 0.0
    for length in (one for one in _CANDIDATES if one <= _HIGHEST_FLOOR):
        n_under = int(np.searchsorted(edges, length, side="right"))
        above = edges[n_under:]
        if n_under < _LEAST_EDGES or len(above) == 0 or np.quantile(above, 0.75) < _LEAST_CONTRAST * length:
            continue
        # The shortest quarter of the other edges says how densely lengths lie near 0.
        expected = len(above) / 4 * length / float(np.quantile(above, 0.25))
        excess = n_under - _LEAST_EXCESS * expected
        if excess > max(best_excess, _LEAST_EDGES - 1):
            floor = length
            best_excess = excess
    return floor


def count_at_floor(sample: Sample, floor: float) -> int:
    """Count the trees that `Sample.collapsed` would change."""
    return int(((sample.coords > 0) & (sample.coords <= floor)).any(axis=1).sum())
