"""The facts that `treeviz-lc fit` reports; `layout` turns them into text. The JSON's keys are public."""

import math
from typing import Any

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.cli.analysis import LEVEL, Analysis
from treeviz_lc.cli.screening import Screening
from treeviz_lc.estimators.answers import REGION_MASSES, least_likely
from treeviz_lc.estimators.choosing import CountChoice
from treeviz_lc.estimators.em import Stage
from treeviz_lc.estimators.fit import Fit
from treeviz_lc.estimators.matching import accuracy, is_known
from treeviz_lc.estimators.model import mean_score
from treeviz_lc.estimators.regions import level_set
from treeviz_lc.inference.intervals import Intervals
from treeviz_lc.inference.unresolved import topology_shares
from treeviz_lc.space.mean import mean_finder
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.samples import cell_shares


def _tree(tree: Sample) -> str:
    """Write one tree to six digits."""
    rounded = tree.rounded(6)
    return rounded.newick()[0] if tree.space.has_trees else f"leg {rounded.cells[0]}, length {rounded.radii[0]}"


def gather(analysis: Analysis, screening: Screening, notes: list[str], *, bend: bool) -> dict[str, Any]:
    """Describe a fit in plain JSON values. Rows count all the trees that were read, fitted or not."""
    model = analysis.model
    points = screening.points
    rows = np.flatnonzero(screening.is_used).tolist()
    topologies = points.topologies()
    weights = screening.weights
    shares = topology_shares(model, points, weights)
    scores = model.log_density(points)
    facts = {
        "n": len(points),
        "n_read": len(screening.trees),
        "space": points.space.name,
        "taxa": list(points.taxa),
        "mean_log_likelihood": mean_score(scores, weights),
        "converged": model.converged,
        "bend": bend,
        "notes": notes,
        "check": {"p_value": analysis.check.p_value, "reason": analysis.check.reason},
        "remarks": analysis.remarks,
        "outliers": np.flatnonzero(screening.is_outlier).tolist(),
        "floor": screening.floor,
        "topology_probabilities": dict(zip(topologies, model.cell_masses().tolist(), strict=True)),
        "topology_frequencies": dict(zip(topologies, cell_shares(points, weights).tolist(), strict=True)),
        "resolved_frequencies": dict(zip(topologies, shares.raw.tolist(), strict=True)),
        "unresolved": shares.unresolved,
        "frechet_mean": _tree(mean_finder(points)(weights)),
        "least_likely": [
            {
                "row": rows[row],
                "name": screening.trees.title(rows[row]),
                "log_density": float(scores[row]) if math.isfinite(scores[row]) else None,
            }
            for row in least_likely(scores)
        ],
    }
    if analysis.choice is not None:
        facts["choice"] = _choice_facts(analysis.choice)
    if analysis.intervals is not None:
        facts["intervals"] = _interval_facts(analysis.intervals, topologies)
    return facts | (_density_facts(model, scores) if isinstance(model, Fit) else _cluster_facts(model, points))


def _choice_facts(choice: CountChoice) -> dict[str, Any]:
    scores = [{"k": count, "score": score} for count, score in choice.scores.items()]
    return {"best": choice.count if scores else None, "scores": scores, "reason": choice.reason}


def _interval_facts(intervals: Intervals, topologies: list[str]) -> dict[str, Any]:
    def by_topology(low: Floats, high: Floats) -> dict[str, list[float]]:
        return dict(zip(topologies, np.column_stack([low, high]).tolist(), strict=True))

    fitted = by_topology(intervals.low, intervals.high)
    return {"level": LEVEL, "fitted": fitted, "raw": by_topology(intervals.raw_low, intervals.raw_high)}


def _density_facts(fit: Fit, scores: Floats) -> dict[str, Any]:
    regions = []
    for mass in REGION_MASSES:
        level, _, area = level_set(fit.tent, mass)
        regions.append({"mass": mass, "level": level, "area": area, "n_inside": int((scores >= level).sum())})
    return {"mode": _tree(fit.tent.summit()), "regions": regions}


def _cluster_facts(stage: Stage, points: Sample) -> dict[str, Any]:
    found = stage.responsibilities_at(points).argmax(axis=1)
    clusters = [
        {
            "weight": float(stage.proportions[number]),
            "n": int((found == number).sum()),
            "mode": _tree(fit.tent.summit()),
            "held": number in stage.held,
        }
        for number, fit in enumerate(stage.components)
    ]
    truth = points.labels
    score = accuracy(truth, found) if truth is not None and is_known(truth).any() else None
    return {"clusters": clusters, "accuracy": score}
