"""Whether the two minor topologies of three taxa are alike, in number and in length.

Under the multispecies coalescent, a gene tree that disagrees with the species tree is as likely to take one minor
topology as the other, whatever its length. So each such tree's leg is a fair coin, and Wilcoxon's
signed-rank test applies.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, ndtr

from treeviz_lc._types import Bools, Floats, Ints
from treeviz_lc.space.floors import find_floor

SIGNIFICANCE = 0.05
#: Up to this many minor trees, every flip of the coins is counted. Beyond it, their sum is as good as normal.
_MOST_EXACT = 150
#: A point's edge can be the sum of a few edges at the floor, so everything up to this many floors is left out.
_FLOORS = 10
_HIGHEST_FLOOR = 1e-5
_STEP_OF_A_RUN = re.compile(r"(state|gen|rep|iteration|sample)[._ ]\d+", re.IGNORECASE)
_SPAN = re.compile(r".*[:_. -](\d+)(?:\.\.|[-_:. ])(\d+)\D*")
_LEAST_SPAN = 50


class MinorLegs(NamedTuple):
    """The pairs are in the order of `legs`."""

    legs: tuple[int, int]
    counts: tuple[int, int]
    medians: tuple[float, float]  # NaN for a leg with no tree
    heavier: int  # 0 or 1: which has the greater sum of ranks
    p_value: float
    count_p_value: float
    floor: float  # trees this short or shorter were left out
    n_unresolved: int
    n_at_floor: int


def _floor_of(lengths: Floats) -> float:
    """Choose how short a tree must be for its topology to be arbitrary. Lengths alone decide, so no test is biased."""
    if floor := find_floor(lengths):
        return max(floor, min(_FLOORS * floor, _HIGHEST_FLOOR))
    # In other units than substitutions, a floor still shows as a pile at the least length, far under the others.
    values, counts = np.unique(lengths[lengths > 0], return_counts=True)
    is_pile = len(values) > 2 and counts[0] > max(2, 2 * counts[1:].max()) and _FLOORS * values[0] < np.median(values)
    return float(values[0]) if is_pile else 0.0


def _signed_rank_p(ranks: Floats, is_first: Bools) -> float:
    """Give the chance that fair coins would share out these ranks at least as unevenly."""
    least = min(ranks[is_first].sum(), ranks[~is_first].sum())
    if len(ranks) > _MOST_EXACT:
        return float(min(2 * ndtr((2 * least + 1 - ranks.sum()) / np.sqrt(ranks @ ranks)), 1))
    # Tied ranks are halves, so all are doubled. Entry s is the chance that the coins so far give a sum of s.
    chances = np.zeros(round(2 * least) + 1)
    chances[0] = 1
    for rank in np.rint(2 * ranks).astype(int).tolist():
        chances[rank:] += chances[:-rank].copy()
    return float(min(2 * chances.sum() / 2.0 ** len(ranks), 1))


def compare_minor_legs(legs: Ints, lengths: Floats, major: int | None) -> MinorLegs:
    """Test n trees of T3. With no `major`, the leg with most of the trees that count is the species tree's."""
    floor = _floor_of(lengths)
    counts_for = lengths > floor
    totals = np.bincount(legs[counts_for], minlength=3)
    first, second = (leg for leg in range(3) if leg != (totals.argmax() if major is None else major))
    is_minor = counts_for & ((legs == first) | (legs == second))
    minor, is_first = lengths[is_minor], legs[is_minor] == first
    _, places, ties = np.unique(minor, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - (ties - 1) / 2)[places]
    medians = [float(np.median(own)) if len(own) else np.nan for own in (minor[is_first], minor[~is_first])]
    counts = int(totals[first]), int(totals[second])
    return MinorLegs(
        legs=(first, second),
        counts=counts,
        medians=(medians[0], medians[1]),
        heavier=int(ranks[~is_first].sum() > ranks[is_first].sum()),
        p_value=_signed_rank_p(ranks, is_first),
        count_p_value=float(min(2 * bdtr(min(counts), sum(counts), 0.5), 1)) if any(counts) else 1.0,
        floor=floor,
        n_unresolved=int(np.count_nonzero(lengths == 0)),
        n_at_floor=int(np.count_nonzero((lengths > 0) & ~counts_for)),
    )


def stand_out(p_values: Floats) -> Bools:
    """Mark the tests that are significant among so many, by Holm's rule. NaN is no test."""
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    is_significant = np.zeros(len(p_values), dtype=bool)
    is_significant[order] = np.minimum.accumulate(p_values[order] * np.arange(len(order), 0, -1) <= SIGNIFICANCE)
    return is_significant


def _is_span(name: str) -> bool:
    found = _SPAN.fullmatch(name)
    return found is not None and int(found[2]) - int(found[1]) >= _LEAST_SPAN


def dependence_in(names: Sequence[str]) -> str:
    """Say why trees with these names do not seem independent, if they do not."""
    names = [name for name in names[:200] if name]
    steps = set(np.diff([int(name) for name in names])) if all(map(str.isdecimal, names)) else set()
    if 2 * sum(bool(_STEP_OF_A_RUN.fullmatch(name)) for name in names) > len(names) or (
        len(steps) == 1 and min(steps) >= 10
    ):
        kind = "the steps of an MCMC run"
    elif 2 * sum(map(_is_span, names)) > len(names):
        kind = "windows along a genome, whose neighbours are linked"
    else:
        return ""
    moral = "Such trees are not independent, so the p-value of their symmetry is too small."
    return f"The trees' names, such as {names[0]!r}, look like {kind}. {moral}"
