"""The facts that `treeviz-lc fit` reports, and their layout as text. The JSON's keys are public."""

import math
from typing import Any

from treeviz_lc._types import Floats
from treeviz_lc.estimators.answers import REGION_MASSES, least_likely
from treeviz_lc.estimators.em import Stage
from treeviz_lc.estimators.fit import Fit
from treeviz_lc.estimators.matching import accuracy, is_known
from treeviz_lc.estimators.model import mean_score
from treeviz_lc.estimators.regions import level_set
from treeviz_lc.io.trees import Reading
from treeviz_lc.space.mean import mean_finder
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.samples import cell_shares, shares


def _tree(tree: Sample) -> str:
    """Write one tree to six digits."""
    rounded = tree.rounded(6)
    return rounded.newick()[0] if tree.space.has_trees else f"leg {rounded.cells[0]}, length {rounded.radii[0]}"


def gather(model: Fit | Stage, reading: Reading, *, bend: bool) -> dict[str, Any]:
    """Describe a fit in plain JSON values."""
    points = reading.points
    topologies = points.topologies()
    weights = shares(points, None)
    scores = model.log_density(points)
    facts = {
        "n": len(points),
        "space": points.space.name,
        "taxa": list(points.taxa),
        "mean_log_likelihood": mean_score(scores, weights),
        "converged": model.converged,
        "bend": bend,
        "notes": reading.notes,
        "topology_probabilities": dict(zip(topologies, model.cell_masses().tolist(), strict=True)),
        "topology_frequencies": dict(zip(topologies, cell_shares(points, weights).tolist(), strict=True)),
        "frechet_mean": _tree(mean_finder(points)(weights)),
        "least_likely": [
            {
                "row": row,
                "name": points.title(row),
                "log_density": float(scores[row]) if math.isfinite(scores[row]) else None,
            }
            for row in least_likely(scores)
        ],
    }
    return facts | (_density_facts(model, scores) if isinstance(model, Fit) else _cluster_facts(model, points))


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


def as_text(facts: dict[str, Any], measure: str) -> str:
    """Lay the facts out for a terminal. `measure` is the space's word for the size of a region."""
    fitted = facts["topology_probabilities"]
    raw = facts["topology_frequencies"]
    names = [name for name in sorted(fitted, key=lambda name: -fitted[name]) if fitted[name] or raw[name]]
    width = max(map(len, [*names, "unresolved"]))
    lines = [f"{facts['n']} trees in {facts['space']}; mean log-likelihood {facts['mean_log_likelihood']:.6f}", ""]
    lines += [
        f"{'Topology':<{width}}  fitted     raw",
        *(f"{name:<{width}}  {fitted[name]:6.1%}  {raw[name]:6.1%}" for name in names),
    ]
    if (unresolved := 1 - sum(raw.values())) > 1e-9:
        lines.append(f"{'unresolved':<{width}}          {unresolved:6.1%}")
    lines += ["", f"Fréchet mean  {facts['frechet_mean']}", *[f"Mode          {facts.get('mode')}"] * ("mode" in facts)]
    for region in facts.get("regions", ()):
        size = f"{measure} {region['area']:.4g}"
        lines.append(
            f"{region['mass']:.0%} region    log-density >= {region['level']:.3f}; {size}; {region['n_inside']} trees"
        )
    for number, cluster in enumerate(facts.get("clusters", ())):
        lines.append(
            f"Cluster {number:<5} weight {cluster['weight']:.3f}; {cluster['n']} trees; mode {cluster['mode']}"
        )
    if facts.get("accuracy") is not None:
        lines.append(f"Accuracy      {facts['accuracy']:.1%} against the file's labels")
    lines += ["", "Least likely trees, with their log-densities"]
    for tree in facts["least_likely"]:
        lines.append(f"  {-math.inf if tree['log_density'] is None else tree['log_density']:9.3f}  {tree['name']}")
    return "\n".join(lines)
