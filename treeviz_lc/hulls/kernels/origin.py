"""The origin step: the highest cone path between any two points of the orthants' hulls.

Seen from a trial height over the origin, each direction has a steepest slope. A cone path passes
above that height exactly when two directions at an angle of π or more have slopes with a positive sum.
"""

import math

import numpy as np

from treeviz_lc._jit import kernel
from treeviz_lc._types import Floats
from treeviz_lc.hulls.kernels.layout import NO_NODE, Chains, Rays, Sites, Tape, blend
from treeviz_lc.space.metric import unfold
from treeviz_lc.space.petersen import N_ORTHANTS, ORTHANTS

X, Y, HEIGHT, SLOPE, SHARE = range(5)


@kernel
def _push(rays: Rays, first: int, count: int, ray: tuple[int, int, float, float, float], level: float) -> int:
    """Add the next direction round an orthant, keeping the upper hull of slope against direction."""
    orthant, node, x, y, height = ray
    values = rays.values
    while count > first:
        ux, uy, uz = values[count - 1, X], values[count - 1, Y], values[count - 1, HEIGHT] - level
        if ux * y - uy * x <= 1e-14 * (ux * y + uy * x):  # the same direction: keep the steeper
            if (height - level) * (ux + uy) <= uz * (x + y):
                return count
        elif count - first < 2:
            break
        else:
            tx, ty, tz = values[count - 2, X], values[count - 2, Y], values[count - 2, HEIGHT] - level
            if uz * (tx * y - ty * x) > tz * (ux * y - uy * x) + (height - level) * (tx * uy - ty * ux):
                break
        count -= 1
    _store(rays, count, (orthant, node, node), (x, y, height, 1.0), level)
    return count + 1


@kernel
def _store(rays: Rays, slot: int, ends: tuple[int, int, int], ray: tuple[float, ...], level: float) -> None:
    x, y, height, share = ray
    rays.ends[slot, 0], rays.ends[slot, 1], rays.ends[slot, 2] = ends
    values = rays.values[slot]
    values[X], values[Y], values[HEIGHT], values[SHARE] = x, y, height, share
    values[SLOPE] = (height - level) / math.sqrt(x * x + y * y)


@kernel
def _steepest_knot(chains: Chains, height: Floats, axis: int, level: float) -> int:
    best, steepest = -1, -np.inf
    for i in range(chains.size[axis]):
        if chains.along[axis, i] > 0:
            slope = (height[chains.node[axis, i]] - level) / chains.along[axis, i]
            if slope > steepest:
                best, steepest = i, slope
    return best


@kernel
def _add_gradients(rays: Rays, first: int, count: int, level: float) -> int:
    """Between neighbouring directions, add that of their plane's gradient if it points between them."""
    values, total = rays.values, count
    for i in range(first, count - 1):
        px, py, pz = values[i, X], values[i, Y], values[i, HEIGHT] - level
        qx, qy, qz = values[i + 1, X], values[i + 1, Y], values[i + 1, HEIGHT] - level
        gx, gy = pz * qy - qz * py, qz * px - pz * qx
        on_p, on_q = gx * qy - gy * qx, gy * px - gx * py
        if on_p > 0 and on_q > 0:
            on_p, on_q = on_p / (on_p + on_q), on_q / (on_p + on_q)
            ray = (on_p * px + on_q * qx, on_p * py + on_q * qy, on_p * pz + on_q * qz + level, on_p)
            _store(rays, total, (rays.ends[i, 0], rays.ends[i, 1], rays.ends[i + 1, 1]), ray, level)
            total += 1
    return total


@kernel
def _list_rays(sites: Sites, chains: Chains, height: Floats, rays: Rays, level: float) -> int:
    count = 0 * len(height)
    for orthant in range(N_ORTHANTS):
        first = count
        for side in range(2):
            axis = ORTHANTS[orthant, side]
            knot = _steepest_knot(chains, height, axis, level)
            if knot >= 0:
                node, along = chains.node[axis, knot], chains.along[axis, knot]
                count = _push(
                    rays, first, count, (orthant, node, along * (1 - side), along * side, height[node]), level
                )
            if side == 0:
                for i in range(sites.starts[orthant], sites.starts[orthant + 1]):
                    count = _push(rays, first, count, (orthant, i, sites.xy[i, 0], sites.xy[i, 1], height[i]), level)
        count = _add_gradients(rays, first, count, level)
    return count


@kernel
def cone_path_above(sites: Sites, chains: Chains, tape: Tape, rays: Rays, level: float) -> int:
    """Find a cone path that passes above `level`, and return its node at the origin, or NO_NODE."""
    count = _list_rays(sites, chains, tape.height, rays, level)
    values, ends = rays.values, rays.ends
    best, p, q = 0.0, -1, -1
    for i in range(count):
        if 2 * values[i, SLOPE] > best:
            for j in range(count):
                total = values[i, SLOPE] + values[j, SLOPE]
                if total <= best:
                    continue
                if unfold(ends[i, 0], values[i, X], values[i, Y], ends[j, 0], values[j, X], values[j, Y])[0]:
                    best, p, q = total, i, j
    if p < 0:
        return NO_NODE
    start = blend(tape, ends[p, 1], ends[p, 2], values[p, SHARE], 1 - values[p, SHARE])
    end = blend(tape, ends[q, 1], ends[q, 2], values[q, SHARE], 1 - values[q, SHARE])
    return blend(tape, start, end, math.hypot(values[q, X], values[q, Y]), math.hypot(values[p, X], values[p, Y]))
