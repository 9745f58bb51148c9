"""Which of a file's trees are fitted. Suspect trees are always noticed, and left out only on request."""

from argparse import Namespace
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from treeviz_lc._types import Bools, Floats
from treeviz_lc.inference.outliers import LEAST_TREES, Suspects, find_suspects
from treeviz_lc.inference.weighing import find_too_few
from treeviz_lc.plotting.names import counted
from treeviz_lc.space.floors import is_at_floor
from treeviz_lc.space.operations import shares
from treeviz_lc.space.sample import Sample


@dataclass(frozen=True, eq=False)
class Screening:
    """A file's n trees, with their short edges collapsed."""

    trees: Sample
    suspects: Suspects
    is_used: Bools  # (n,)
    done: list[str]  # what was collapsed or left out, in sentences
    advice: list[str]  # what else might be

    @cached_property
    def points(self) -> Sample:
        """The trees to fit."""
        return self.trees[self.is_used]

    @cached_property
    def weights(self) -> Floats:
        return shares(self.points, None)


def screen(read: Sample, options: Namespace, *, is_from_trees: bool) -> Screening:
    """Collapse and leave out what the options ask for. The reader of tree files has done the collapsing already."""
    trees = read if is_from_trees else read.collapsed(options.min_length)
    weights = shares(trees, None)
    outliers, floor, n_at_floor = suspects = find_suspects(trees, weights)
    is_used = np.ones(len(trees), dtype=bool)
    done = []
    advice = []

    if options.min_support:
        done.append(f"Collapsed any edges with a support below {options.min_support:g}.")
    if options.min_length and is_from_trees:
        done.append(f"Collapsed any edges of {options.min_length:g} or less, before summing them.")
    elif options.min_length:
        changed = counted(int(is_at_floor(read.coords, options.min_length).any(axis=1).sum()), "tree")
        done.append(f"Collapsed the edges of {options.min_length:g} or less, in {changed}.")
    if floor is not None:
        advice.append(
            f"Edges of {floor:g} or less, in {counted(n_at_floor, 'tree')}, look like an inference "
            f"program's floor: --min-length {floor:g} collapses them, and --resolved-only leaves those trees out."
        )
    if options.resolved_only:
        is_used &= trees.is_resolved
        done.append(f"Left out {counted(int((~is_used).sum()), 'unresolved tree')}.")

    far = counted(len(outliers), "far tree")
    if options.drop_outliers:
        too_few = find_too_few((weights > 0).astype(float), LEAST_TREES, "to tell outliers")
        done.append(f"There are {too_few}." if too_few else f"Left out {far}.")
        is_used[list(outliers)] = False
    elif is_used[list(outliers)].any():
        advice.append(f"{far} may distort the fit: --output flags outliers, and --drop-outliers leaves them out.")

    if len(trees) and not weights[is_used].any():
        raise ValueError(f"no trees are left to fit. {' '.join(done)}")
    return Screening(trees, suspects, is_used, done, advice)
