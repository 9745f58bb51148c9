"""The tape: how each corner of the tent was made from the samples, so that a gradient can be passed back to them.

A blend's height is w·(first parent's height) + (1 - w)·(second parent's). `pass_back` treats w as a constant,
although other heights y could make other pairs the highest. (And where the origin step starts a cone path
between two samples, its best starting point, and so w, depends on their heights.)

Why that is right: freeze every pair and weight. Each node then keeps its position in tree space, and its height is
linear in y. For any y it is still a point of a geodesic between points under the tent, so it is under the tent.
A crossing at a negative place is no point of tree space, but it is never a corner of the tent either. It is used only
in a blend over the origin, which is such a point: docs/method.md shows why.
The mass over the frozen nodes is therefore at most the true mass for every y, and equal to it at the present y.
A convex function that touches another from below lends it its gradient as a subgradient.
"""

from typing import NamedTuple

import numpy as np

from treeviz_lc._jit import kernel
from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.idioms import VALUE, IntBox, OutOfRoomError, new_box, new_ints

NO_NODE = -1
#: In `Tape.needed_by`, for a sample that lies on an axis.
EVERY_NEIGHBOUR = -1
#: The columns of `Tape.parents` and `Tape.share`.
FIRST, SECOND = range(2)


class Tape(NamedTuple):
    """Every node's height, and how each blend was made. A blend always comes after its parents."""

    height: Floats  # (capacity,)
    parents: Ints  # (capacity, 2) not filled for the samples
    share: Floats  # (capacity, 2) the weight on each parent; they sum to 1
    needed_by: Ints  # (capacity,) for a knot, the neighbouring axis whose book needs it; see `book`
    size: IntBox  # the number of nodes
    origin: IntBox  # the highest node over the origin, or NO_NODE


def new_tape(capacity: int) -> Tape:
    """Make room for `capacity` nodes."""
    return Tape(
        height=np.empty(capacity),
        parents=new_ints(capacity, 2),
        share=np.empty((capacity, 2)),
        needed_by=new_ints(capacity),
        size=new_box(),
        origin=new_box(),
    )


@kernel
def blend(tape: Tape, first: int, second: int, first_weight: float, second_weight: float) -> int:
    """Record the mean of the nodes `first` and `second`, and return the new node. The weights need not sum to 1."""
    node = tape.size[VALUE]
    if node == len(tape.height):
        raise OutOfRoomError
    first_share = first_weight / (first_weight + second_weight)
    second_share = second_weight / (first_weight + second_weight)
    tape.parents[node, FIRST], tape.parents[node, SECOND] = first, second
    tape.share[node, FIRST], tape.share[node, SECOND] = first_share, second_share
    tape.height[node] = first_share * tape.height[first] + second_share * tape.height[second]
    tape.size[VALUE] += 1
    return node


@kernel
def pass_back(tape: Tape, n_samples: int, gradient: Floats) -> None:
    """Turn a gradient by every node's height into one by the samples' heights, left in ``gradient[:n_samples]``.

    This is the chain rule. Going from the last blend to the first, a node has received from all of its
    children before it hands its own total on to its parents.
    """
    for node in range(tape.size[VALUE] - 1, n_samples - 1, -1):
        for parent in range(2):
            gradient[tape.parents[node, parent]] += tape.share[node, parent] * gradient[node]


@kernel
def trace_ancestors(tape: Tape, n_samples: int, ancestors: Ints, shares: Floats) -> None:
    """Write each node's height as a weighted mean of samples: `ancestors`, in the weights `shares`.

    Both have shape (nodes, k) and start as zeros. Of a node with more than k ancestors, the smallest share is
    merged into a newcomer's. So the result is approximate, and serves only to precondition the solver.
    """
    width = ancestors.shape[1]
    for node in range(n_samples):
        ancestors[node, 0] = node
        shares[node, 0] = 1.0
    for node in range(n_samples, len(ancestors)):
        for side in range(2):
            parent = tape.parents[node, side]
            for k in range(width):
                share = shares[parent, k] * tape.share[node, side]
                if share == 0:
                    continue
                slot = 0  # the one that already holds this ancestor, or else the one with the least share
                for j in range(width):
                    if ancestors[node, j] == ancestors[parent, k] and shares[node, j] > 0:
                        slot = j
                        break
                    if shares[node, j] < shares[node, slot]:
                        slot = j
                if share > shares[node, slot]:
                    ancestors[node, slot] = ancestors[parent, k]
                shares[node, slot] += share
