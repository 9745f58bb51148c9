"""The table of topologies. Every view, export, report and JSON key shows this one, and adds no figure of its own."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from treeviz_lc._types import Floats, Ints
from treeviz_lc.inference.weighing import effective_size, wilson_interval
from treeviz_lc.space.operations import cell_shares
from treeviz_lc.space.sample import Sample

#: A smaller lead is within the rounding of a table.
_NOTABLE_LEAD = 0.005
#: Of the raw shares' intervals, in a table that has none from resampling.
RAW_LEVEL = 0.95


class Column(NamedTuple):
    """A share for each topology. The arrays have shape (n_cells,)."""

    heading: str
    json_key: str
    meaning: str
    shares: Floats
    interval: tuple[Floats, Floats] | None = None


class TopologyTable(NamedTuple):
    """A density's probabilities beside a sample's shares."""

    topologies: list[str]  # as Newick
    fitted: Column
    observed: tuple[Column, ...]  # what is counted in the sample; the raw shares come first
    counts: Ints  # of the resolved trees of positive weight
    frequencies: Floats  # each topology's share of all the trees, resolved or not
    unresolved: float  # the share of the trees that have no topology
    size: float  # what the resolved trees are worth as evidence
    level: float | None = None  # of the intervals, if there are any

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.fitted, *self.observed

    @property
    def raw(self) -> Column:
        return self.observed[0]

    def likeliest_first(self) -> list[int]:
        """List the cells that have any probability or any tree."""
        cells = np.argsort(-self.fitted.shares, kind="stable").tolist()
        return [cell for cell in cells if self.fitted.shares[cell] or self.raw.shares[cell]]

    def raw_first(self) -> tuple[list[int], tuple[Column, ...]]:
        """Give the cells and the columns as they suit real data: led by the raw shares, with their intervals."""
        raw = self.raw._replace(interval=self.raw.interval or wilson_interval(self.raw.shares, self.size, RAW_LEVEL))
        cells = sorted(self.likeliest_first(), key=lambda cell: -raw.shares[cell])
        return cells, (raw, *self.observed[1:], self.fitted)

    def misranked(self) -> tuple[int, int] | None:
        """Find a topology that the fit puts clearly over one of the three commonest, and then that one."""
        raw, fitted = self.raw.shares, self.fitted.shares
        for commoner in np.argsort(-raw, kind="stable")[:3].tolist():
            rivals = np.where(raw < raw[commoner], fitted, 0)
            if rivals.max() > fitted[commoner] + _NOTABLE_LEAD:
                return int(rivals.argmax()), commoner
        return None

    def to_dataframe(self) -> Any:
        """Lay the table out as `LogConcaveDensity.topology_table` describes it."""
        import pandas

        data = {"count": self.counts} | {column.heading: column.shares for column in (*self.observed, self.fitted)}
        for column in self.columns:
            prefix = "" if column is self.fitted else f"{column.heading}_"
            data |= dict(zip((f"{prefix}low", f"{prefix}high"), column.interval or (), strict=False))
        frame = pandas.DataFrame(data, index=pandas.Index(self.topologies, name="topology"))
        frame = frame.sort_values("fitted", ascending=False, kind="stable")
        frame.attrs["unresolved"] = self.unresolved
        return frame

    def to_json(self) -> dict[str, Any]:
        """Give the table's keys in the report of `treeviz-lc fit`."""

        def by_topology(values: Floats) -> dict[str, Any]:
            return dict(zip(self.topologies, values.tolist(), strict=True))

        data: dict[str, Any] = {column.json_key: by_topology(column.shares) for column in self.columns}
        data |= {"topology_frequencies": by_topology(self.frequencies), "unresolved": self.unresolved}
        ends = {one.heading: by_topology(np.column_stack(one.interval)) for one in self.columns if one.interval}
        return data | ({"intervals": {"level": self.level} | ends} if ends else {})


def topology_table(masses: Floats, sample: Sample, weights: Floats) -> TopologyTable:
    """Set a density's probability of each topology beside the shares of a sample. To add a column, add it here."""
    frequencies = cell_shares(sample, weights)
    # A density gives unresolved trees no mass, so the raw shares leave them out too, and both columns sum to 1.
    raw = frequencies / (frequencies.sum() or 1)
    return TopologyTable(
        topologies=sample.topologies(),
        fitted=Column("fitted", "topology_probabilities", "the density's probability for the topology", masses),
        observed=(Column("raw", "resolved_frequencies", "the share of the resolved trees that have it", raw),),
        counts=np.bincount(sample.cells[sample.is_resolved & (weights > 0)], minlength=sample.space.n_cells),
        frequencies=frequencies,
        unresolved=float(weights[~sample.is_resolved].sum()),
        size=effective_size(weights[sample.is_resolved]),
    )


def explained(columns: Iterable[Column]) -> str:
    """Say what some columns hold."""
    return " ".join(f"{column.heading.capitalize()}: {column.meaning}." for column in columns)
