"""Seeded samples of the kinds that people make by clicking or by rounding, and a check of their fits."""

import numpy as np

import treeviz_lc as tv
from tests.reference import EDGES, WALKS

KINDS = (
    "clicks",
    "grid",
    "duplicates",
    "collinear",
    "nearly collinear",
    "axes",
    "opposite",
    "weights",
    "outlier",
    "legs",
)


def _on_strip(rng, xy):
    """Fold points of the plane into three quadrants in a row."""
    a, b, c, d = WALKS[rng.integers(len(WALKS))]
    xy = np.where((xy[:, :1] > 0) & (xy[:, 1:] < 0), -xy, xy)
    return np.column_stack([np.where(xy[:, 0] > 0, a, c), np.where(xy[:, 1] >= 0, b, d)]), abs(xy)


def awkward_sample(seed, n=None):
    """Return n points, or else up to 30, and weights or None."""
    rng, kind = np.random.default_rng([7, seed]), KINDS[seed % len(KINDS)]
    n = n or int(rng.integers(1, 31))
    some = rng.choice(15, rng.choice([1, 2, 3, 6, 15]), replace=False)
    axes, lengths = np.array(EDGES)[rng.choice(some, n)], rng.uniform(0, 3, (n, 2))
    weights = 10.0 ** -rng.choice([0, 0, 0, 1, 5, 12, 50, 300], n) if kind == "weights" or rng.random() < 0.05 else None
    scale = rng.choice([1, 1, 0.1, 1e-6, 1e6])
    if kind == "legs":
        lengths = [lengths[:, 0], lengths[:, 0].round(), 10.0 ** rng.uniform(-6, 1, n)][rng.integers(3)]
        weights = 10.0 ** -rng.choice([0, 0, 5, 300], n) if rng.random() < 0.3 else None
        return tv.T3Points(rng.integers(rng.integers(1, 4), size=n), lengths * scale), weights
    if kind == "grid":
        lengths = rng.integers(0, 4, (n, 2)).astype(float)
    elif kind == "duplicates":
        rows = rng.integers(max(n // 3, 1), size=n)
        axes, lengths = axes[rows], lengths[rows] * (1 + rng.choice([0, 0, 1e-15, 1e-9], (n, 2)))
    elif "collinear" in kind:
        xy = rng.integers(-1, 3, 2) + np.outer(rng.integers(-8, 9, n) / 3, rng.integers(-3, 4, 2) / 2)
        xy += (kind != "collinear") * 10.0 ** -rng.integers(2, 16) * rng.normal(size=(n, 2))
        xy[: rng.integers(3)] += rng.normal(size=2)
        axes, lengths = _on_strip(rng, xy)
    elif kind == "axes":
        lengths *= rng.choice([0, 0, 1, 1, 1e-7], (n, 2))
    elif kind == "opposite":
        rays = rng.integers(0, 4, (int(rng.integers(1, 4)), 2)) / 10
        signs = rng.choice([-1, 1], (n, 1)) * rng.integers(1, 9, (n, 1))
        axes, lengths = _on_strip(rng, rays[rng.integers(len(rays), size=n)] * signs)
    elif kind == "outlier":
        lengths[0] *= 1000
    return tv.T4Points(axes, lengths * scale), weights


def mass_by_formula(tent):
    """Integrate exp over the tent's pieces in 100-digit arithmetic, which needs no care for close heights."""
    from decimal import Decimal, localcontext

    facets, total = tent._shape.facets, Decimal(0)
    with localcontext(prec=100, Emin=-(10**17)):
        for corners, heights in zip(facets.corners, facets.heights, strict=True):
            sides = [
                [Decimal(x) - Decimal(y) for x, y in zip(corner, corners[0], strict=True)] for corner in corners[1:]
            ]
            size = abs(sides[0][0] if len(sides) == 1 else sides[0][0] * sides[1][1] - sides[0][1] * sides[1][0])
            values = [Decimal(height) + Decimal("1e-25") * k for k, height in enumerate(heights)]
            for value in values:
                term = size * value.exp()
                for other in values:
                    term /= (value - other) or 1
                total += term
    return float(total)


def check_awkward(seed, n=None):
    """Fit one sample, and return "fit" or "no MLE"."""
    points, weights = awkward_sample(seed, n)
    status = tv.existence(points, weights).status
    bend = isinstance(points, tv.T3Points) and seed % 20 == 9
    try:
        density = tv.LogConcaveDensity(bend=bend).fit(points, sample_weight=weights)
    except tv.NoMLEError:
        assert status == "unbounded"
        return "no MLE"
    assert status != "unbounded"
    assert abs(mass_by_formula(density.tent_) - 1) < 1e-8
    assert abs(sum(density.topology_probabilities_.values()) - 1) < 1e-8
    assert np.isfinite(density.score_samples(points)).all()
    score = density.score(points, sample_weight=weights)
    assert score >= -np.log(tv.convex_hull(points).area) - 1e-4, "worse than uniform"
    assert np.isfinite(density.score_samples(density.sample(20, random_state=0))).all()
    return "fit"
