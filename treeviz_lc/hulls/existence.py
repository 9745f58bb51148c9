"""Whether a sample has a maximum likelihood estimate (the paper's section 3.2, made exact).

A *whisker* is a part of the hull with no area. When the rest has area, a whisker is a ray from the
origin that everything else reaches by cone paths. Tilting the log-density up along it, and down
everywhere else, costs no mass. That raises the likelihood without bound exactly when the whisker
holds at least half of the sample's weighted distance from the origin.
"""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from treeviz_lc._types import Floats
from treeviz_lc.hulls.convex import make_tent
from treeviz_lc.hulls.kernels.layout import FIRST_AXIS_GROUP, ORIGIN_GROUP, group_points
from treeviz_lc.hulls.tent import Tent
from treeviz_lc.hulls.tent_t4 import T4Tent
from treeviz_lc.space.petersen import ORTHANTS, PAGES
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import as_points, merge_equal, shares, unit_of

#: Smaller positive shares are raised to this, which keeps their trees in the support at heights that floats can hold.
LEAST_SHARE = 1e-12


class NoMLEError(ValueError):
    """The likelihood of this sample is unbounded, so no density maximises it.

    Examples
    --------
    >>> tv.LogConcaveDensity().fit(tv.T3Points([0], [1.0]))
    Traceback (most recent call last):
    treeviz_lc.NoMLEError: A density needs at least 2 different trees, and there is 1: add more.
    """

    __module__ = "treeviz_lc"


@dataclass(frozen=True)
class Existence:
    """The verdict of `existence`.

    Attributes
    ----------
    status : {"guaranteed", "exists", "unbounded"}
        The paper's theorem applies; or it does not, but there is an MLE anyway; or there is none.
    reason : str
        One sentence.
    cases : tuple of str
        For each orthant or leg, the theorem's case: "a" (the hull misses it), "b" (has area in it),
        "c" (touches it only where another has area), or "none".
    whiskers : T3Points or T4Points
        The tip of each whisker from the origin.

    Examples
    --------
    >>> tv.existence(tv.T3Points([0, 1], [1, 1])).cases
    ('b', 'b', 'c')
    """

    status: Literal["guaranteed", "exists", "unbounded"]
    reason: str
    cases: tuple[str, ...] = field(repr=False)
    whiskers: Points = field(repr=False)
    #: The largest share of the weighted distance from the origin that one whisker holds.
    _leverage: float = field(default=0.0, repr=False)
    _hull: Tent | None = field(default=None, repr=False, compare=False)
    #: Every part of the hull with no area, as (orthant, vertices).
    _bare_lines: tuple[tuple[int, Floats], ...] = field(default=(), repr=False, compare=False)


def distinct_sample(points: Points, weights: Floats) -> tuple[Points, Floats]:
    """Reduce a weighted sample to what the solvers take: distinct points, and shares that are not too small."""
    points, weights = merge_equal(points, weights)
    if len(points) == 0:
        return points, np.zeros(0)
    weights = np.maximum(weights / weights.sum(), LEAST_SHARE)
    return points, weights / weights.sum()


def judge(points: Points, weights: Floats) -> Existence:
    """Decide existence for the output of `distinct_sample`."""
    tent = make_tent(points, np.zeros(len(points)))
    verdict = replace(_judge_hull(points, weights, tent), _hull=tent)
    if not isinstance(tent, T4Tent) or "none" not in verdict.cases:
        return verdict
    lines = [(orthant, strut[:, :2]) for orthant, strut in tent._struts.items()]
    for axis in np.flatnonzero(~tent._has_area[PAGES].any(axis=1)):
        lines += [(cell, tent._profiles[axis][:, :1] * (ORTHANTS[cell] == axis)) for cell in PAGES[axis].tolist()]
    return replace(verdict, _bare_lines=tuple(line for line in lines if len(line[1]) > 1))


def _judge_hull(points: Points, weights: Floats, tent: Tent) -> Existence:
    has_origin, nowhere = tent.origin_height > -np.inf, points[:0]
    if isinstance(tent, T4Tent):
        has_area = tent._has_area
        on_axis = np.array([profile[:, 0].any() for profile in tent._profiles])
        stray = np.array((on_axis & ~has_area[PAGES].any(axis=1))[ORTHANTS].any(axis=1))
        stray[list(tent._struts)] = True
        touched = on_axis[ORTHANTS].any(axis=1) | has_origin | stray
    else:
        has_area = np.array([len(profile) > 1 for profile in tent._profiles])
        touched, stray = np.array([len(profile) > 0 for profile in tent._profiles]), np.zeros_like(has_area)
    stray |= touched & ~has_area.any()
    cases = tuple(np.select([has_area, stray, touched], ["b", "none", "c"], "a").tolist())

    n, least = len(points), points._dimension + 1
    if n < least:
        there = "there are none" if n == 0 else "there is 1" if n == 1 else f"there are {n}"
        reason = f"A density needs at least {least} different trees, and {there}: add more."
        return Existence("unbounded", reason, cases, nowhere)
    if not has_area.any():
        reason = f"These {n} trees lie on lines, so their hull has no area: add one off the line."
        return Existence("unbounded", reason, cases, nowhere)
    if isinstance(tent, T4Tent) and "none" in cases:
        return _weigh_whiskers(points, weights, tent, cases)
    measure = "length" if points._dimension == 1 else "area"
    return Existence("guaranteed", f"The hull has {measure} wherever it reaches, so the MLE exists.", cases, nowhere)


def _weigh_whiskers(points: Points, weights: Floats, tent: T4Tent, cases: tuple[str, ...]) -> Existence:
    groups = group_points(points._cells, points._coords / unit_of(points))[0]
    is_bare = np.concatenate([~tent._has_area, ~tent._has_area[PAGES].any(axis=1)])
    moments = np.bincount(groups, weights * points._radii, minlength=ORIGIN_GROUP)[:ORIGIN_GROUP]
    bare = np.flatnonzero(is_bare & (moments > 0))
    tips = points[[int(np.where(groups == group, points._radii, 0).argmax()) for group in bare]]
    leverage = float(moments[bare].max(initial=0.0) / moments.sum())
    if leverage < 0.5 - 1e-9:
        reason = "The hull has a whisker (a part with no area), but it is short enough for the MLE to exist."
        return Existence("exists", reason, cases, tips, leverage)
    worst = int(moments[bare].argmax())
    place = "along an axis" if bare[worst] >= FIRST_AXIS_GROUP else f"in {points._topologies()[bare[worst]][:-1]}"
    reason = f"The hull's whisker {place} has no area and outweighs the rest, so there is no MLE: add a tree beside it."
    return Existence("unbounded", reason, cases, tips, leverage)


def existence(points: Points, sample_weight: ArrayLike | None = None) -> Existence:
    """Decide whether a sample has a log-concave MLE, without fitting it.

    Parameters
    ----------
    points : T3Points or T4Points
    sample_weight : array_like, shape (n,), optional

    Returns
    -------
    Existence

    Examples
    --------
    >>> axes = [[0, 1], [0, 1], [7, 9]]
    >>> [tv.existence(tv.T4Points(axes, [[1, 0], [0, 1], [x, x]])).status for x in (1, 2)]
    ['exists', 'unbounded']
    """
    points = as_points(points)
    return judge(*distinct_sample(points, shares(points, sample_weight)))
