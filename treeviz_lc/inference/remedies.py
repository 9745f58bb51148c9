"""The search for the mildest change that lets a fit pass its check."""

from itertools import product
from typing import NamedTuple

import numpy as np

from treeviz_lc._steps import Steps
from treeviz_lc._types import Floats
from treeviz_lc.estimators.fit import distinct_with_mle, fit_steps
from treeviz_lc.estimators.solvers.iterate import FitSettings
from treeviz_lc.hulls.existence import NoMLEError
from treeviz_lc.inference.check import check_steps
from treeviz_lc.inference.outliers import find_suspects
from treeviz_lc.space.sample import Sample

#: Each try is a fit and a check, and there are up to eleven.
MOST_TREES = 20_000


class Remedy(NamedTuple):
    """What to change. With nothing in it, it stands for a search in which no remedy passed."""

    bends: bool = False
    outliers: tuple[int, ...] = ()  # the rows to leave out
    floor: float = 0.0  # collapse the edges up to this
    is_resolved_only: bool = False
    n_lost: int = 0

    @property
    def exists(self) -> bool:
        return self != Remedy()

    def in_words(self) -> str:
        """Say what the search found, and how much that is worth."""
        if not self.exists:
            return "No remedy passes, so rely on the raw shares. The check is not about gene flow."
        parts = ["allowing the bend"] * self.bends + ["leaving out the outliers"] * bool(self.outliers)
        parts += ["collapsing near-zero edges"] * bool(self.floor)
        parts += ["fitting the resolved trees alone"] * self.is_resolved_only
        cost = f"{self.n_lost:,} {'tree' if self.n_lost == 1 else 'trees'}" if self.n_lost else "no tree"
        return (
            f"The mildest remedy that passes is {' and '.join(parts)}, which costs {cost}. "
            "A pass found by searching is weaker evidence, and the check is not about gene flow."
        )


def remedy_steps(sample: Sample, weights: Floats, *, bends: bool, seed: int) -> Steps[Remedy]:
    """Try every combination of the remedies that apply, from the one that costs fewest trees, until one passes."""
    outliers, floor, _ = find_suspects(sample, weights)
    is_unresolved = ~sample.collapsed(floor or 0).is_resolved
    # Each remedy is either left alone or, if it applies, used.
    with_bend = [False, True] if sample.space.can_bend and not bends else [False]
    with_outliers = [(), outliers] if outliers else [()]
    with_edges = [(0.0, False)]
    with_edges += [(floor, False)] if floor else []
    with_edges += [(floor or 0.0, True)] if is_unresolved.any() else []
    tries = []
    for (own_floor, is_resolved_only), rows, adds_bend in list(product(with_edges, with_outliers, with_bend))[1:]:
        is_lost = is_unresolved & is_resolved_only
        is_lost[list(rows)] = True
        tries.append((Remedy(adds_bend, rows, own_floor, is_resolved_only, int(is_lost.sum())), ~is_lost))
    for remedy, is_kept in sorted(tries, key=lambda one: one[0].n_lost):
        mended = sample.collapsed(remedy.floor)[is_kept]
        if (yield from _passes(mended, weights[is_kept], bends or remedy.bends, seed)):
            return remedy
    return Remedy()


def _passes(sample: Sample, weights: Floats, bends: bool, seed: int) -> Steps[bool]:
    if not weights.any():
        return False
    weights = weights / weights.sum()
    try:
        distinct, merged = distinct_with_mle(sample, weights)
    except NoMLEError:
        return False
    for fit in fit_steps(distinct, merged, FitSettings(bend=bends)):  # noqa: B007 - the last one is checked
        yield
    check = yield from check_steps(fit, sample, weights, np.random.default_rng(seed))
    return check.passed and check.has_enough_trees
