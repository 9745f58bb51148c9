"""Which new points enlarge a hull's *cross-section*: the convex polygon that it has over one axis of T4.

Points are rows of (place along the axis, height), both scaled to lie between 0 and about 1.
"""

from typing import NamedTuple

import numpy as np

from treeviz_lc._types import Bools, Floats, Ints
from treeviz_lc.hulls.outline import outline, upper_chain

#: Growth below this share of the sample's size is rounding error.
ROUNDING = 1e-13


class SectionCorners(NamedTuple):
    """The corners of an enlarged cross-section."""

    among_old: Bools
    among_new: Bools
    #: How far the farthest new corner lies outside the old cross-section, or 0.
    growth: float


def enlarge_section(old: Floats, new: Floats) -> SectionCorners:
    """Add points to a cross-section, and say which of the old and of the new are now its corners."""
    excess = _outside_by(old, new)
    outside = np.flatnonzero(excess > ROUNDING)
    candidates = np.concatenate([old, new[outside]])
    is_corner = np.zeros(len(candidates), dtype=bool)
    is_corner[_clear_corners(candidates, len(old))] = True
    among_new = np.zeros(len(new), dtype=bool)
    among_new[outside] = is_corner[len(old) :]
    return SectionCorners(is_corner[: len(old)], among_new, float(excess[among_new].max(initial=0.0)))


def _outside_by(old: Floats, new: Floats) -> Floats:
    """Measure roughly how far each point of `new` lies outside the hull of `old`."""
    if len(old) == 0:
        return np.full(len(new), np.inf)
    places, heights = new.T
    excess = np.maximum(old[:, 0].min() - places, places - old[:, 0].max())
    # The top of the polygon, and then its bottom as the top of its mirror image.
    for sign in (1.0, -1.0):
        mirrored = old * (1, sign)
        x, y = mirrored[upper_chain(*mirrored.T)].T
        slopes = np.concatenate([[0.0], np.diff(y) / np.diff(x), [0.0]])[np.searchsorted(x, places)]
        above = sign * heights - np.interp(places, x, y)
        excess = np.maximum(excess, above / np.hypot(1, slopes))
    return np.asarray(excess)


def _clear_corners(section: Floats, n_old: int) -> Ints:
    """Give the rows at the corners, less those after the first `n_old` that stand out only by rounding."""
    corners = outline(section).tolist()
    for row in [corner for corner in corners if corner >= n_old]:
        position = corners.index(row)
        before = corners[position - 1]
        after = corners[(position + 1) % len(corners)]
        if len(corners) > 1 and _distance_to_segment(section[row], section[before], section[after]) <= ROUNDING:
            corners.remove(row)
    return np.array(corners, dtype=np.int64)


def _distance_to_segment(point: Floats, start: Floats, end: Floats) -> float:
    """Measure in the complex plane, where dividing by the segment lays it from 0 to 1."""
    offset = complex(*point) - complex(*start)
    segment = complex(*end) - complex(*start)
    along = min(max((offset / segment).real, 0.0), 1.0) if segment else 0.0
    return abs(offset - along * segment)
