"""What a phylogeneticist asks of a fit, gathered once for the explorer and the command line."""

from typing import NamedTuple

from treeviz_lc._types import Floats
from treeviz_lc.estimators.fit import Fit
from treeviz_lc.estimators.regions import LevelSet, level_set
from treeviz_lc.space.mean import mean_finder
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.samples import shares

REGION_MASSES = (0.5, 0.95)
_N_UNLIKELY = 5


class Answers(NamedTuple):
    """A summary of a fitted density and its sample."""

    mode: Sample
    mean: Sample
    regions: tuple[LevelSet, ...]
    scores: Floats
    unlikely: list[int]  # rows, the least likely first


def least_likely(scores: Floats) -> list[int]:
    """Give the rows of the few lowest log-densities, the lowest first."""
    return [int(row) for row in scores.argsort(kind="stable")[:_N_UNLIKELY]]


def answer(fit: Fit, sample: Sample) -> Answers:
    """Summarise a fit."""
    scores = fit.log_density(sample)
    regions = tuple(level_set(fit.tent, mass) for mass in REGION_MASSES)
    mean = mean_finder(sample)(shares(sample, None))
    return Answers(fit.tent.summit(), mean, regions, scores, least_likely(scores))


def topology_rows(fit: Fit) -> list[tuple[int, float, float]]:
    """List each cell with its fitted probability and its raw frequency, the most probable first."""
    pairs = enumerate(zip(fit.tent.cell_masses().tolist(), fit.frequencies.tolist(), strict=True))
    return sorted(((cell, mass, share) for cell, (mass, share) in pairs), key=lambda row: -row[1])
