"""Write samples that are under a pitched tent as weighted means of the corners above them."""

from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.buffers import Buffers
from treeviz_lc.hulls.kernels.idioms import VALUE
from treeviz_lc.hulls.kernels.locate import Mesh, find_triangles
from treeviz_lc.hulls.kernels.sites import FIRST_AXIS_GROUP, ORIGIN_GROUP, X
from treeviz_lc.hulls.kernels.upper_hull import A, B
from treeviz_lc.space.petersen import N_ORTHANTS


class Barycentric(NamedTuple):
    """The position of each of k samples, as Σ share·(node's position). On a bare line, all three shares are 0."""

    nodes: Ints  # (k, 3)
    shares: Floats  # (k, 3)


def find_barycentric(buffers: Buffers, rows: Ints) -> Barycentric:
    """Find the corners over some sites, whose `rows` are in increasing order."""
    sites, chains, tape = buffers.scaffold
    nodes = np.repeat(rows, 3).reshape(-1, 3)
    shares = np.zeros((len(rows), 3))
    starts = np.searchsorted(rows, sites.starts)
    counts = np.diff(starts)

    triangles = buffers.triangles
    if n_triangles := triangles.starts[N_ORTHANTS]:
        orthants = np.arange(N_ORTHANTS)
        mesh = Mesh(np.repeat(orthants, np.diff(triangles.starts)), triangles.xy[:n_triangles])
        xy = sites.xy[rows[: starts[FIRST_AXIS_GROUP]]]
        located = find_triangles(mesh, triangles.double_area, np.repeat(orthants, counts[:N_ORTHANTS]), xy)
        inside = np.flatnonzero(located.depth > -np.inf)
        nodes[inside] = triangles.node[located.triangle[inside]]
        shares[inside] = located.shares[inside]

    for axis in np.flatnonzero(counts[FIRST_AXIS_GROUP:ORIGIN_GROUP]).tolist():
        own = slice(starts[FIRST_AXIS_GROUP + axis], starts[FIRST_AXIS_GROUP + axis + 1])
        size = chains.size[axis]
        between = np.interp(sites.xy[rows[own], X], chains.place[axis, :size], np.arange(size))
        left = between.astype(np.int64)
        nodes[own, A], nodes[own, B] = chains.node[axis, left], chains.node[axis, np.minimum(left + 1, size - 1)]
        shares[own, A], shares[own, B] = 1 + left - between, between - left

    nodes[starts[ORIGIN_GROUP] :, A] = tape.origin[VALUE]
    shares[starts[ORIGIN_GROUP] :, A] = 1.0
    return Barycentric(nodes, shares)
