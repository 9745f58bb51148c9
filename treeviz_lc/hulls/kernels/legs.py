"""The mass of a piecewise log-linear function on T3, and Newton's method for it, in time linear in its nodes.

`estimators.solvers.spider` has the picture. Every array has shape (k,), one entry for each node. Node 0 is the origin.
Node i > 0 is joined to the next node in, ``parent[i] < i``, by *its segment*, whose length is ``gap[i]``.
"""

from treeviz_lc._jit import kernel
from treeviz_lc._types import Bools, Floats, Ints
from treeviz_lc.hulls.kernels.integrals import segment_moments, triangle_moments

#: Added to each curvature, as a share and outright, so that rounding and underflow cannot leave it at zero.
_STIFFENING = 1e-13
_LEAST_CURVATURE = 1e-200


@kernel
def fill_end_masses(parent: Ints, gap: Floats, height: Floats, inner: Floats, outer: Floats) -> None:
    """Share the mass of each node's segment between its `inner` and `outer` end, each point by its nearness to them."""
    for node in range(len(parent)):
        start = height[parent[node]]
        end = height[node]
        at_high, at_low = segment_moments(max(start, end), min(start, end))
        inner[node] = gap[node] * (at_high if start >= end else at_low)
        outer[node] = gap[node] * (at_low if start >= end else at_high)


@kernel
def add_mass_derivatives(
    parent: Ints, gap: Floats, height: Floats, gradient: Floats, curvature: Floats, coupling: Floats
) -> None:
    """Add the derivatives of the whole mass by the heights.

    The Hessian has `curvature` on its diagonal, `coupling` between each node and its parent, and zeros elsewhere.
    """
    for node in range(1, len(parent)):
        inner = parent[node]
        # A segment's second derivatives are the moments of a triangle that has one of its ends twice.
        at_inner, _, mixed = triangle_moments(height[inner], height[inner], height[node])
        at_outer, _, _ = triangle_moments(height[node], height[node], height[inner])
        gradient[inner] += gap[node] * (2 * at_inner + mixed)
        gradient[node] += gap[node] * (2 * at_outer + mixed)
        curvature[inner] += gap[node] * 2 * at_inner
        curvature[node] += gap[node] * 2 * at_outer
        coupling[node] += gap[node] * mixed


@kernel
def fill_newton_move(
    parent: Ints, is_tied: Bools, lever: Floats, gradient: Floats, curvature: Floats, coupling: Floats, move: Floats
) -> float:
    """Write the `move` that minimises a quadratic with these derivatives, and return ``-gradient @ move``.

    A node that `is_tied` is next to the origin and has no move of its own. It moves ``1 - lever`` times as far as the
    origin, plus `lever` times one more unknown that all such nodes share, the *tilt*.

    This is Gaussian elimination from the tips inwards, which on a tree makes no new entries. It overwrites `gradient`
    and `curvature`.
    """
    for node in range(len(parent)):
        curvature[node] = curvature[node] * (1 + _STIFFENING) + _LEAST_CURVATURE
    tilt_gradient = 0.0
    tilt_curvature = _LEAST_CURVATURE
    tilt_coupling = 0.0
    gain = 0.0
    for node in range(len(parent) - 1, 0, -1):
        if is_tied[node]:
            by_tilt = lever[node]
            by_origin = 1 - by_tilt
            gradient[0] += by_origin * gradient[node]
            curvature[0] += by_origin * (by_origin * curvature[node] + 2 * coupling[node])
            tilt_gradient += by_tilt * gradient[node]
            tilt_curvature += by_tilt * curvature[node] * by_tilt
            tilt_coupling += by_tilt * (by_origin * curvature[node] + coupling[node])
        else:
            ratio = coupling[node] / curvature[node]
            gradient[parent[node]] -= ratio * gradient[node]
            curvature[parent[node]] -= ratio * coupling[node]
            gain += gradient[node] / curvature[node] * gradient[node]

    # The tilt is eliminated like one more node next to the origin, which is then the only unknown.
    ratio = tilt_coupling / tilt_curvature
    gradient[0] -= ratio * tilt_gradient
    curvature[0] += _STIFFENING * curvature[0] - ratio * tilt_coupling
    gain += tilt_gradient / tilt_curvature * tilt_gradient
    move[0] = -gradient[0] / curvature[0]
    gain -= gradient[0] * move[0]

    tilt = -(tilt_gradient + tilt_coupling * move[0]) / tilt_curvature
    for node in range(1, len(parent)):
        if is_tied[node]:
            move[node] = (1 - lever[node]) * move[0] + lever[node] * tilt
        else:
            move[node] = -(gradient[node] + coupling[node] * move[parent[node]]) / curvature[node]
    return gain
