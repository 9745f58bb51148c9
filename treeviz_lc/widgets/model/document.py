"""The document: the trees, where they came from, and every choice that changes a result."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from treeviz_lc._types import Floats
from treeviz_lc.estimators.model import DensityModel
from treeviz_lc.io.any_file import AnyFile
from treeviz_lc.io.saves.withheld import Withheld
from treeviz_lc.space.operations import shares
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.forest_scan import ForestScan
from treeviz_lc.widgets.model.settings import APART, Count, Length, ViewSettings

_generations = itertools.count(1)


def new_generation() -> int:
    """Give a number that no sample has had."""
    return next(_generations)


@dataclass(frozen=True, eq=False)
class Document:
    """An immutable value. Undo goes back through documents, and a settled result is a function of one."""

    points: Sample = field(metadata=APART)  # the trees in use
    heights: Floats = field(metadata=APART)  # (n,) as set by hand
    #: Names the sample. An edit keeps it. With another sample, no finding and no row number carries over.
    generation: int = field(default_factory=new_generation, metadata=APART)
    withheld: Withheld | None = field(default=None, metadata=APART)  # what a remedy keeps out of `points`
    truth: DensityModel | None = field(default=None, metadata=APART)  # the density that they were drawn from

    source: str = ""  # where the trees came from, if they are data
    notes: tuple[str, ...] = ()  # warnings about the data; they stay as long as it does
    is_locked: bool = False  # trees cannot be added or moved
    is_edited: bool = False  # a tree has been added, moved or removed
    example: str = ""
    is_as_opened: bool = True  # nothing in the document has been changed

    #: The study that the points are read from, if any. Its file is at hand only if it was read in this explorer.
    scan: ForestScan | None = field(default=None, metadata=APART)
    file: AnyFile | None = field(default=None, metadata=APART)
    branches: Annotated[tuple[Count, ...], Meta(max_length=2)] = ()  # the guide tree's nodes whose branches are open
    taxa: dict[str, list[str]] = field(default_factory=dict)  # each picked taxon's tips
    outgroup: tuple[str, ...] = ()
    group_rule: Literal["sample", "clade"] = "sample"
    min_length: Length = 0.0
    min_support: Length = 0.0

    seed: Count = 0
    bend: bool = False
    of_views: Mapping[type, ViewSettings] = field(default_factory=dict, metadata=APART)

    @property
    def bends(self) -> bool:
        """Whether the bend is both asked for and defined."""
        return self.bend and self.points.space.can_bend

    @property
    def n_left_out(self) -> int:
        """How many trees the user has left out. Unresolved ones that are only set aside do not count."""
        return 0 if self.withheld is None else int(self.withheld.is_left_out.sum())


def shares_of(points: Sample) -> Floats:
    """Give each tree's share of the weight. Erasing can leave only trees of no weight, and then all are 0."""
    if points.weights is not None and not points.weights.any():
        return np.zeros(len(points))
    return shares(points, None)
