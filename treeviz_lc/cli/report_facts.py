"""The facts that `treeviz-lc fit` reports; `report_text` turns them into text. The JSON's keys are public."""

import math
from typing import Any

import numpy as np

from treeviz_lc.cli.screening import Screening
from treeviz_lc.estimators.fit import Fit
from treeviz_lc.estimators.mixture.accuracy import accuracy, is_known
from treeviz_lc.estimators.mixture.cross_validation import CountChoice
from treeviz_lc.estimators.mixture.em import Stage
from treeviz_lc.inference.summary import REGION_MASSES, FitSummary
from treeviz_lc.space.sample import Sample


def _tree(tree: Sample) -> str:
    """Write one tree to six digits."""
    rounded = tree.rounded(6)
    return rounded.newick()[0] if tree.space.has_trees else f"leg {rounded.cells[0]}, length {rounded.radii[0]}"


def fit_facts(model: Fit | Stage, summary: FitSummary, screening: Screening) -> dict[str, Any]:
    """Describe a fit in plain JSON values. Rows count all the trees that were read, fitted or not."""
    points = screening.points
    rows = np.flatnonzero(screening.is_used).tolist()
    facts = {
        "n": len(points),
        "n_read": len(screening.trees),
        "space": points.space.name,
        "taxa": list(points.taxa),
        "mean_log_likelihood": summary.mean_log_likelihood,
        "converged": model.converged,
        "outliers": list(screening.suspects.outliers),
        "floor": screening.suspects.floor,
        **summary.table.to_json(),
        "frechet_mean": _tree(summary.mean),
        "least_likely": [
            {
                "row": rows[row],
                "name": screening.trees.title(rows[row]),
                "log_density": float(summary.scores[row]) if math.isfinite(summary.scores[row]) else None,
            }
            for row in summary.least_likely
        ],
    }
    return facts | (_density_facts(summary) if isinstance(model, Fit) else _cluster_facts(model, summary, points))


def choice_facts(choice: CountChoice) -> dict[str, Any]:
    """Describe how numbers of clusters compare."""
    scores = [{"k": count, "score": score} for count, score in choice.scores.items()]
    return {"best": choice.count if scores else None, "scores": scores, "reason": choice.reason}


def _density_facts(summary: FitSummary) -> dict[str, Any]:
    regions = [
        {"mass": mass, "level": level, "area": area, "n_inside": int((summary.scores >= level).sum())}
        for mass, (level, _, area) in zip(REGION_MASSES, summary.regions, strict=True)
    ]
    return {"mode": _tree(summary.modes[0]), "regions": regions}


def _cluster_facts(stage: Stage, summary: FitSummary, points: Sample) -> dict[str, Any]:
    found = stage.responsibilities_at(points).argmax(axis=1)
    clusters = [
        {"weight": float(weight), "n": int((found == number).sum()), "mode": _tree(mode), "held": number in stage.held}
        for number, (weight, mode) in enumerate(zip(stage.proportions, summary.modes, strict=True))
    ]
    truth = points.labels
    score = accuracy(truth, found) if truth is not None and is_known(truth).any() else None
    return {"clusters": clusters, "accuracy": score}
