"""The facts that `treeviz-lc fit` reports, and their layout as text. The JSON's keys are public."""

import math
from typing import Any

import numpy as np

from treeviz_lc.estimators.answers import REGION_MASSES, least_likely
from treeviz_lc.estimators.log_concave import LogConcaveDensity
from treeviz_lc.estimators.matching import accuracy, is_known
from treeviz_lc.estimators.mixture import LogConcaveMixture
from treeviz_lc.io.trees import Reading
from treeviz_lc.space.mean import frechet_mean
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import shares


def _tree(tree: Points) -> str:
    """Write one tree to six digits."""
    rounded = tree._rounded(6)
    return rounded.to_newick()[0] if tree._has_trees else f"leg {rounded._cells[0]}, length {rounded._radii[0]}"


def gather(model: LogConcaveDensity | LogConcaveMixture, reading: Reading) -> dict[str, Any]:
    """Describe a fit in plain JSON values."""
    points, topologies = reading.points, reading.points._topologies()
    scores = model.score_samples(points)
    parts = (
        list(zip(model.weights_, model.components_, strict=True))
        if isinstance(model, LogConcaveMixture)
        else [(1, model)]
    )
    masses = sum(weight * part.tent_._cell_masses() for weight, part in parts)
    frequencies = np.bincount(points._cells, shares(points, None) * points._coords.all(axis=1), len(topologies))
    facts = {
        "n": len(points),
        "space": points._space,
        "taxa": list(points.taxa),
        "mean_log_likelihood": model.score(points),
        "converged": model.converged_,
        "bend": model.bend,
        "notes": reading.notes,
        "topology_probabilities": dict(zip(topologies, np.asarray(masses).tolist(), strict=True)),
        "topology_frequencies": dict(zip(topologies, frequencies.tolist(), strict=True)),
        "frechet_mean": _tree(frechet_mean(points)),
        "least_likely": [
            {
                "row": row,
                "name": points._title(row),
                "log_density": float(scores[row]) if math.isfinite(scores[row]) else None,
            }
            for row in least_likely(scores)
        ],
    }
    if isinstance(model, LogConcaveDensity):
        regions = [
            {"mass": mass, "level": region.level, "area": region.area, "n_inside": int((scores >= region.level).sum())}
            for mass, region in zip(REGION_MASSES, map(model.region, REGION_MASSES), strict=True)
        ]
        return facts | {"mode": _tree(model.mode_), "regions": regions}
    found, truth = model.predict(points), np.array([""]) if points.labels is None else points.labels
    clusters = [
        {"weight": float(weight), "n": int((found == k).sum()), "mode": _tree(part.mode_), "held": k in model.held_}
        for k, (weight, part) in enumerate(parts)
    ]
    return facts | {"clusters": clusters, "accuracy": accuracy(truth, found) if is_known(truth).any() else None}


def as_text(facts: dict[str, Any]) -> str:
    """Lay the facts out for a terminal."""
    fitted, raw = facts["topology_probabilities"], facts["topology_frequencies"]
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
        size = f"{'area' if facts['space'] == 'T4' else 'length'} {region['area']:.4g}"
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
