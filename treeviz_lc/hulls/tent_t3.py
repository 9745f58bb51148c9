"""The tent on T3: one upper chain for each leg, from a common height at the origin (the paper's section 4.1)."""

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.hulls.facets import Facets
from treeviz_lc.hulls.kernels.locate import on_profile
from treeviz_lc.hulls.outline import upper_chain
from treeviz_lc.hulls.tent import Tent
from treeviz_lc.space.points import Points


def highest_crossing(points: Points, heights: Floats) -> tuple[float, list[int]]:
    """Give the highest path over the origin, and the rows that make it (none if no path gets there)."""
    lengths, legs = points._coords[:, 0], points._cells
    best, makers = -np.inf, []
    if len(central := np.flatnonzero(lengths == 0)):
        makers = [int(central[heights[central].argmax()])]
        best = float(heights[makers[0]])
    rows = np.flatnonzero(lengths > 0)
    if len(np.unique(legs[rows])) < 2:
        return best, makers
    while True:
        slopes = (heights[rows] - max(best, heights.min())) / lengths[rows]
        p = rows[slopes.argmax()]
        q = rows[np.where(legs[rows] != legs[p], slopes, -np.inf).argmax()]
        crossing = float((heights[p] * lengths[q] + heights[q] * lengths[p]) / (lengths[p] + lengths[q]))
        if crossing <= best:
            return best, makers
        best, makers = crossing, [int(p), int(q)]


class T3Tent(Tent):
    """The upper hull of each leg's points. Without `closed`, only a sample at the origin joins the legs."""

    def __init__(self, points: Points, heights: Floats, *, closed: bool = True) -> None:
        lengths = points._coords[:, 0]
        self._template = points._like([], [])
        own = float(heights[lengths == 0].max(initial=-np.inf))
        self.origin_height = highest_crossing(points, heights)[0] if closed else own
        start = np.array([[0.0, self.origin_height]] if self.origin_height > -np.inf else []).reshape(-1, 2)
        self._profiles = []
        for leg in range(points._n_cells):
            on_leg = (points._cells == leg) & (lengths > 0)
            rows = np.concatenate([start, np.column_stack([lengths[on_leg], heights[on_leg]])])
            self._profiles.append(rows[upper_chain(*rows.T)])
        pairs = [np.stack([profile[:-1], profile[1:]], axis=1) for profile in self._profiles]
        ends = np.concatenate(pairs)
        legs = np.repeat(np.arange(points._n_cells), [len(pair) for pair in pairs])
        self._facets = Facets(legs, ends[:, :, :1], ends[:, :, 1].copy(), ends[:, 1, 0] - ends[:, 0, 0])

    def _heights(self, points: Points) -> Floats:
        heights = np.empty(len(points))
        for leg in np.unique(points._cells):
            on_leg = points._cells == leg
            heights[on_leg] = on_profile(self._profiles[leg], points._coords[on_leg, 0])
        return heights

    def _summit(self) -> tuple[Points, float]:
        leg = int(np.argmax([profile[:, 1].max(initial=-np.inf) for profile in self._profiles]))
        length, height = self._profiles[leg][self._profiles[leg][:, 1].argmax()]
        return self._template._like([leg], [length]), float(height)
