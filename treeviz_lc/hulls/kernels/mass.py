"""The mass ∫exp(tent) of a pitched T4 tent, and its derivatives (the paper's section 4.3).

On a triangle the tent is Σ (corner's height)·(corner's hat function). So the derivative of the triangle's mass by a
corner's height is ∫ hat·exp(tent), that corner's *moment*; and the hats sum to 1, so the moments sum to the mass.
Adding up the moments gives a gradient by node. `tape.pass_back` then carries the knots' and the origin's parts to
the samples that they were blended from. A sample that is under the tent gets nothing.
"""

import math

import numpy as np

from treeviz_lc._jit import kernel
from treeviz_lc._types import Floats
from treeviz_lc.hulls.kernels.integrals import triangle_moments
from treeviz_lc.hulls.kernels.tape import Tape, pass_back
from treeviz_lc.hulls.kernels.upper_hull import A, B, C, Triangles
from treeviz_lc.space.petersen import N_ORTHANTS

_TINY = 1e-300


@kernel
def log_mass_and_gradient(triangles: Triangles, tape: Tape, n_samples: int, gradient: Floats) -> float:
    """Return log ∫exp(tent). `gradient` comes as a zero for each node; its first `n_samples` get the gradient."""
    height = tape.height
    top = -np.inf  # taken off every height, so that exp cannot overflow
    for t in range(triangles.starts[N_ORTHANTS]):
        for corner in range(3):
            top = max(top, height[triangles.node[t, corner]])
    mass = 0.0
    for t in range(triangles.starts[N_ORTHANTS]):
        nodes = triangles.node[t]
        moments = triangle_moments(height[nodes[A]] - top, height[nodes[B]] - top, height[nodes[C]] - top)
        for corner in range(3):
            moment = triangles.double_area[t] * moments[corner]
            gradient[nodes[corner]] += moment
            mass += moment
    pass_back(tape, n_samples, gradient)
    for i in range(n_samples):
        gradient[i] /= mass
    return math.log(mass) + top if mass > 0 else np.inf


@kernel
def weigh_triangles(triangles: Triangles, tape: Tape, log_mass: float, masses: Floats, stiffness: Floats) -> None:
    """Fill `masses` with each triangle's share of the whole, whose log is `log_mass`, and add to `stiffness`.

    A node's *stiffness* estimates the second derivative by its height, ∫ hat²·exp(tent), by using
    the square of the hat's mean over each triangle.
    """
    height = tape.height
    for t in range(len(masses)):
        nodes = triangles.node[t]
        moments = triangle_moments(
            height[nodes[A]] - log_mass, height[nodes[B]] - log_mass, height[nodes[C]] - log_mass
        )
        total = max(moments[A] + moments[B] + moments[C], _TINY)
        masses[t] = total * triangles.double_area[t]
        for corner in range(3):
            stiffness[nodes[corner]] += masses[t] * (moments[corner] / total) ** 2
