"""Stand-ins for a large T4 sample: fewer trees, whose fit is nearly the same.

A random subsample would bring its own noise. A *thinned* sample keeps some trees, and shares out the weight of each
other tree among the three kept ones round it, so that their weighted mean is that tree. Wherever the tent is flat over
those three, the likelihood is unchanged. The corners of the hull are always kept, so the support is unchanged too.
"""

from functools import cached_property

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.hulls.kernels.barycentric import find_barycentric
from treeviz_lc.hulls.kernels.buffers import BufferPool
from treeviz_lc.hulls.kernels.pitch import pitch_orthants
from treeviz_lc.hulls.kernels.sites import ORIGIN_GROUP, X, Y, rows_of, sort_sites
from treeviz_lc.hulls.outline import outline
from treeviz_lc.space.operations import unit_of
from treeviz_lc.space.sample import Sample

#: The finest lattice has 2 to this power boxes along an axis. A box's two numbers and its group then fit one integer.
_MOST_HALVINGS = 28
#: A height that is under the paraboloid at every site.
_SUNK = -10.0


class Thinner:
    """Thins one sample of distinct trees to any size."""

    def __init__(self, sample: Sample, weights: Floats) -> None:
        self._sites, order = sort_sites(sample.cells, sample.coords / unit_of(sample))
        self._sample = sample[order]
        self._weights = weights[order]
        self._pool = BufferPool(self._sites)

    def thinned(self, size: int) -> tuple[Sample, Floats]:
        """Give about `size` trees and their weights. It is more if the hull has many corners or bare lines."""
        xy = self._sites.xy
        is_kept = self._worth >= np.sort(self._worth)[-size]
        # The upper hull of points on a paraboloid is their Delaunay triangulation, whose triangles are compact.
        heights = np.where(is_kept, -(xy**2).sum(axis=1), _SUNK)
        self._pool.run(lambda buffers: pitch_orthants(buffers, heights))
        others = np.flatnonzero(~is_kept)
        nodes, shares = find_barycentric(self._pool.buffers, others)

        # A tree on a bare line or in a sliver may not be the mean of the corners found for it. It stays.
        lengths = xy.sum(axis=1)
        is_mean = np.isclose((shares * lengths[nodes]).sum(axis=1), lengths[others], rtol=1e-9, atol=0)
        is_kept[others[~is_mean]] = True
        handed_over = shares[is_mean] * self._weights[others[is_mean], None]
        weights = self._weights * is_kept + np.bincount(nodes[is_mean].ravel(), handed_over.ravel(), len(xy))
        return self._sample[weights > 0], weights[weights > 0]

    @cached_property
    def _worth(self) -> Floats:
        """Rank the trees for keeping. On ever finer lattices, one tree speaks for each box, and is worth what it is.

        A box is worth its weight times the cube of its width. So crowded parts are thinned most, and the tails least.
        """
        sites = self._sites
        n = len(sites.xy)
        # In one shuffled order, the first tree of a box is also the first in its part of that box.
        rows = np.random.default_rng(0).permutation(n)
        groups = np.repeat(np.arange(ORIGIN_GROUP + 1), np.diff(sites.starts))[rows]
        worth = np.zeros(n)
        for n_halvings in range(_MOST_HALVINGS + 1):
            width = 0.5**n_halvings
            box = (sites.xy[rows] / width).astype(np.int64)
            keys = (groups << _MOST_HALVINGS + 1 | box[:, X]) << _MOST_HALVINGS + 1 | box[:, Y]
            _, first, box_of_tree = np.unique(keys, return_index=True, return_inverse=True)
            box_worth = np.bincount(box_of_tree, self._weights[rows]) * width**3
            worth[rows[first]] = np.maximum(worth[rows[first]], box_worth)
            if 2 * len(first) > n:
                break
        worth[self._corners()] = np.inf
        return worth

    def _corners(self) -> Ints:
        """List the corners of each group's own hull."""
        groups = [rows_of(self._sites, group) for group in range(ORIGIN_GROUP + 1)]
        return np.concatenate([rows[outline(self._sites.xy[rows])] for rows in groups if len(rows)])
