"""Edges that stand for 0, though they have a length.

A tree-inference program never writes a length of 0. Where a gene says nothing about an edge, it picks a topology
at random and gives the edge its least length, the *floor*. Such trees look resolved, and are not.
"""

import numpy as np

from treeviz_lc._types import Bools, Floats

#: The round lengths that a floor is reported as. No program's is above 1e-4 substitutions per site.
_CANDIDATES = [*(float(f"{digit}e{power}") for power in range(-12, -4) for digit in (1, 2, 5)), 1e-4]
#: A floor is this many times shorter than the upper quartile of the edges above it.
_LEAST_CONTRAST = 50
#: It holds this many times more edges than an even spread of lengths would put there, and then some more.
_LEAST_EXCESS = 10
_LEAST_EDGES = 3
#: These are the floors of IQ-TREE, RAxML and PhyML, so one edge of just that length is enough.
_KNOWN_FLOORS = (1e-6, 1e-8)


def find_floor(lengths: Floats) -> float | None:
    """Give a round length at or under which edges look like a program's floor, or None if none do.

    A floor is a pile of very short edges with few just above it. Of the lengths that have such a pile under them,
    this gives the one where the count exceeds most what the edges above would lead one to expect.
    """
    edges = np.sort(lengths[lengths > 0])
    floor = None
    best_excess = 0.0
    for length, n_under in zip(_CANDIDATES, np.searchsorted(edges, _CANDIDATES, side="right").tolist(), strict=True):
        above = edges[n_under:]
        if n_under == 0 or len(above) == 0 or _quantile(above, 0.75) < _LEAST_CONTRAST * length:
            continue
        # The shortest quarter of the other edges says how densely lengths lie near 0.
        expected = len(above) / 4 * length / _quantile(above, 0.25)
        excess = n_under - _LEAST_EXCESS * expected
        if excess > max(best_excess, 0 if edges[n_under - 1] in _KNOWN_FLOORS else _LEAST_EDGES - 1):
            floor = length
            best_excess = excess
    return floor


def _quantile(ordered: Floats, share: float) -> float:
    """A scan asks for this at every branch, and NumPy's own would sort the lengths again each time."""
    row, part = divmod(share * (len(ordered) - 1), 1)
    return float((1 - part) * ordered[int(row)] + part * ordered[int(row) + (part > 0)])


def is_at_floor(lengths: Floats, floor: float) -> Bools:
    """Mark the edges that collapsing up to this length would change."""
    return (lengths > 0) & (lengths <= floor)
