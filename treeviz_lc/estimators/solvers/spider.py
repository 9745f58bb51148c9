"""How the T3 solver sees a sample and a log-density, and the words that it uses for them.

A *spider* is the origin and some points on the legs, as numbered *nodes*. Node 0 is the origin. The rest follow leg by
leg, from each leg's *first* node out to its *tip*. A node's *parent* is the next node towards the origin::

    tip     first      first       tip
     2 ----- 1 --- 0 --- 3 --- 4 --- 5
                   |
                   6  first and tip

The log-density is linear from each node to its parent, and its slope can only drop on the way out along a leg.

- A *knot* is a node where the slope may drop. The origin and the tips always count as knots. Few other nodes are.
- At most one leg goes up from the origin: the *rising* leg. If its slope there is s, concavity across the origin holds
  every other leg's slope to at most ``-fall * s``. The *fall* is 1, or 1/2 with a bend. If none rises, s is 0.
- A leg is *loose* if it may start below that bound. Otherwise it starts exactly on it.

So the knots and the loose legs name the constraints that are slack, and all others hold with equality.

The solver lowers the *loss*: the mass, less the weighted mean of the heights at the sample. At its minimum the mass is
1, and the heights are the MLE's (the paper's section 3.3).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Bools, Floats, Ints
from treeviz_lc.hulls.kernels.legs import fill_end_masses

#: The origin's leg, and the rising leg when there is none.
NO_LEG = -1


class Spider:
    """k nodes, given by their legs (numbered from 0 with none left out) and their distances from the origin."""

    def __init__(self, leg: Ints, length: Floats) -> None:
        self.leg = leg
        self.length = length
        self.is_first = np.concatenate([[False], leg[1:] != leg[:-1]])
        #: By leg, its first node.
        self.firsts = np.flatnonzero(self.is_first)
        #: The origin is its own parent.
        self.parent = np.where(self.is_first, 0, np.maximum(np.arange(len(leg)) - 1, 0))
        #: The distance from each node to its parent.
        self.gap = length - length[self.parent]

    def tips(self) -> Ints:
        """Give each leg's last node."""
        return np.append(self.firsts[1:], len(self.leg)) - 1

    def end_masses(self, height: Floats) -> tuple[Floats, Floats]:
        """Split the mass between each node and its parent into the parent's part and the node's, each of shape (k,)."""
        inner, outer = np.empty((2, len(height)))
        fill_end_masses(self.parent, self.gap, height, inner, outer)
        return inner, outer


class SpiderProblem(NamedTuple):
    """A weighted sample with a node for each point, and the class of densities to fit."""

    nodes: Spider
    weights: Floats  # by node; the origin's is 0 unless it is in the sample
    fall: float


@dataclass(frozen=True, eq=False)
class SpiderFit:
    """A log-density that obeys the constraints for its rising leg, and which of them are slack."""

    height: Floats  # by node
    is_knot: Bools  # by node
    is_loose: Bools  # by leg
    rising: int
    loss: float = np.inf
