"""What a phylogeneticist asks of a fit, gathered once for the explorer and the command line."""

from typing import NamedTuple

from treeviz_lc._types import Floats
from treeviz_lc.estimators.log_concave import LogConcaveDensity
from treeviz_lc.estimators.regions import Region
from treeviz_lc.space.mean import frechet_mean
from treeviz_lc.space.points import Points

REGION_MASSES = (0.5, 0.95)
_N_UNLIKELY = 5


class Answers(NamedTuple):
    """A summary of a fitted density and its sample."""

    mode: Points
    mean: Points
    regions: tuple[Region, ...]
    scores: Floats
    unlikely: list[int]  # rows, the least likely first


def least_likely(scores: Floats) -> list[int]:
    """Give the rows of the few lowest log-densities, the lowest first."""
    return [int(row) for row in scores.argsort(kind="stable")[:_N_UNLIKELY]]


def answer(density: LogConcaveDensity, points: Points) -> Answers:
    """Summarise a fit."""
    scores = density.score_samples(points)
    regions = tuple(density.region(mass) for mass in REGION_MASSES)
    return Answers(density.mode_, frechet_mean(points), regions, scores, least_likely(scores))


def topology_rows(density: LogConcaveDensity) -> list[tuple[int, float, float]]:
    """List each cell with its fitted probability and its raw frequency, the most probable first."""
    rows = zip(range(len(density._frequencies)), density.tent_._cell_masses(), density._frequencies, strict=True)
    return sorted(((cell, float(mass), float(share)) for cell, mass, share in rows), key=lambda row: -row[1])
