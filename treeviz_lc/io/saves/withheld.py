"""What an exploration keeps out of its fit, so that it can be given back."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from treeviz_lc._types import Bools, Floats, Ints
from treeviz_lc.space.operations import join
from treeviz_lc.space.sample import Sample


@dataclass(frozen=True, eq=False)
class Withheld:
    """All n trees in their order, with no edge collapsed, and which of them are not in use."""

    trees: Sample
    heights: Floats  # (n,); for the trees in use, the explorer's own are newer
    is_left_out: Bools  # (n,) by the user's choice
    is_unresolved: Bools  # (n,) set aside so that the resolved trees are fitted alone
    floor: float  # edges this short or shorter are collapsed; 0 if none are

    @classmethod
    def nothing(cls, trees: Sample, heights: Floats) -> Self:
        """Start with every tree in use, as it is."""
        none = np.zeros(len(trees), dtype=bool)
        return cls(trees, heights, none, none, 0.0)

    @property
    def in_use(self) -> Ints:
        """For each tree in use, its place among all the trees."""
        return np.flatnonzero(~(self.is_left_out | self.is_unresolved))

    @property
    def collapsed(self) -> Sample:
        """All the trees, as they are drawn."""
        return self.trees.collapsed(self.floor) if self.floor else self.trees

    def with_added(self, tree: Sample) -> Self:
        """Follow the addition of a tree."""
        return replace(
            self,
            trees=join([self.trees, tree]),
            heights=np.append(self.heights, 0.0),
            is_left_out=np.append(self.is_left_out, False),
            is_unresolved=np.append(self.is_unresolved, False),
        )

    def with_moved(self, rows: Ints, trees: Sample) -> Self:
        """Follow a move of some rows of the trees in use."""
        return replace(self, trees=self.trees.moved(self.in_use[rows], trees.cells, trees.coords))

    def without(self, rows: Ints) -> Self:
        """Follow the removal of some rows of the trees in use."""
        kept = np.delete(np.arange(len(self.trees)), self.in_use[rows])
        return replace(
            self,
            trees=self.trees[kept],
            heights=self.heights[kept],
            is_left_out=self.is_left_out[kept],
            is_unresolved=self.is_unresolved[kept],
        )
