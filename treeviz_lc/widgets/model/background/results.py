"""What the background work has found so far. It is immutable, so it can be drawn while the next is computed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeVar

from treeviz_lc._types import Floats
from treeviz_lc.estimators.fit import Fit
from treeviz_lc.hulls.existence import Verdict
from treeviz_lc.space.sample import Sample

_Finding = TypeVar("_Finding")


@dataclass(frozen=True)
class Results:
    """`generation` says which sample these belong to. After an edit they lag the points by a frame or two.

    A *finding* is a frozen dataclass that some task yields. Its defaults say what holds before that task has run.
    """

    generation: int = -1
    is_ready: bool = False  # the kernels are compiled
    n_compiled: int = 0  # how many of them so far; it stays 0 if they come from the cache
    obstacle: str = ""  # why nothing at all can be computed
    failure: str = ""  # an exception, which is a bug
    findings: Mapping[type, Any] = field(default_factory=dict)

    def __getitem__(self, kind: type[_Finding]) -> _Finding:
        return self.findings.get(kind) or kind()

    def with_finding(self, finding: object) -> Self:
        """Put a finding in the place of the last one of its kind."""
        return replace(self, findings={**self.findings, type(finding): finding}, failure="")


@dataclass(frozen=True, eq=False)
class Fitted:
    """The log-concave fit, which every view keeps up."""

    verdict: Verdict | None = None
    fit: Fit | None = None
    revision: int = -1  # the edit that it was fitted to
    is_final: bool = False
    points: Sample | None = None  # as they were at that edit
    levels: tuple[float, ...] = ()  # the edges of the colour bands

    @cached_property
    def scores(self) -> Floats | None:
        """The log-density at each tree, shape (n,). Most frames of a drag never ask for it."""
        return None if self.fit is None or self.points is None else self.fit.log_density(self.points)
