"""The tent on T3 (the paper's section 4.1).

Every geodesic between two legs passes through the origin. So once the height there is known, the legs have nothing
more to do with each other: over each, the tent is the upper hull of its own points and the origin.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from treeviz_lc._types import Bools, Floats
from treeviz_lc.hulls.kernels.locate import on_profile
from treeviz_lc.hulls.outline import upper_chain
from treeviz_lc.hulls.tents.facets import Facets
from treeviz_lc.hulls.tents.shape import TentShape
from treeviz_lc.space.sample import Sample


@dataclass(frozen=True, eq=False)
class T3Shape(TentShape):
    """A tent on T3, which is one profile for each leg."""

    def heights_at(self, sample: Sample) -> Floats:
        heights = np.empty(len(sample))
        for leg in np.unique(sample.cells):
            on_leg = sample.cells == leg
            heights[on_leg] = on_profile(self.profiles[leg], sample.coords[on_leg, 0])
        return heights

    def summit(self) -> Sample:
        leg = int(np.argmax([profile[:, 1].max(initial=-np.inf) for profile in self.profiles]))
        lengths, heights = self.profiles[leg].T
        return self.template.like([leg], [lengths[heights.argmax()]])

    @cached_property
    def has_area(self) -> Bools:
        return np.array([len(profile) > 1 for profile in self.profiles])

    @property
    def touched(self) -> Bools:
        return np.array([len(profile) > 0 for profile in self.profiles])

    @property
    def stray(self) -> Bools:
        # The support is connected, so it has length or is a single point.
        return self.touched & ~self.has_area.any()

    def bare_lines(self) -> tuple[tuple[int, Floats], ...]:
        return ()


def highest_crossing(sample: Sample, heights: Floats) -> tuple[float, list[int]]:
    """Give the greatest height that a point or a geodesic has over the origin, and the one or two rows that make it.

    If none gets there, the height is -inf and there are no rows.
    """
    lengths = sample.coords[:, 0]
    legs = sample.cells
    best = -np.inf
    makers: list[int] = []
    central = np.flatnonzero(lengths == 0)
    if len(central):
        makers = [int(central[heights[central].argmax()])]
        best = float(heights[makers[0]])
    rows = np.flatnonzero(lengths > 0)
    if len(np.unique(legs[rows])) < 2:
        return best, makers
    # Seen from the best height so far, join the steepest point to the steepest on another leg. If any geodesic passes
    # higher, this one does. No pair can come twice, so the loop ends.
    while True:
        slopes = (heights[rows] - max(best, heights.min())) / lengths[rows]
        p = rows[slopes.argmax()]
        q = rows[np.where(legs[rows] != legs[p], slopes, -np.inf).argmax()]
        crossing = float((heights[p] * lengths[q] + heights[q] * lengths[p]) / (lengths[p] + lengths[q]))
        if crossing <= best:
            return best, makers
        best = crossing
        makers = [int(p), int(q)]


def pitch_t3(sample: Sample, heights: Floats, *, closed: bool = True) -> T3Shape:
    """Make the tent over n heights. Without `closed`, only a sample point at the origin joins the legs."""
    lengths = sample.coords[:, 0]
    if closed:
        origin_height, _ = highest_crossing(sample, heights)
    else:
        origin_height = float(heights[lengths == 0].max(initial=-np.inf))
    origin = np.array([[0.0, origin_height]]) if origin_height > -np.inf else np.empty((0, 2))
    profiles = []
    for leg in range(sample.space.n_cells):
        on_leg = (sample.cells == leg) & (lengths > 0)
        lifted = np.concatenate([origin, np.column_stack([lengths[on_leg], heights[on_leg]])])
        profiles.append(lifted[upper_chain(*lifted.T)])
    return T3Shape(sample.like([], []), origin_height, _segments(profiles), tuple(profiles))


def _segments(profiles: list[Floats]) -> Facets:
    """Make a facet of each two neighbouring rows of each leg's profile."""
    by_leg = [np.stack([profile[:-1], profile[1:]], axis=1) for profile in profiles]
    legs = np.repeat(np.arange(len(profiles)), [len(segments) for segments in by_leg])
    lengths, heights = np.concatenate(by_leg).transpose(2, 0, 1).copy()
    return Facets(legs, lengths[:, :, None], heights, size=lengths[:, 1] - lengths[:, 0])
