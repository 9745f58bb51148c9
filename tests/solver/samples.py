"""Seeded samples of 1 to 200 trees, with everything that makes a fit awkward, and a way to run the browser's solver."""

import json
import os
import shutil
import subprocess

import numpy as np
import pytest

import treeviz_lc as tv
from treeviz_lc.space.petersen import ORTHANTS, STRIPS
from treeviz_lc.space.points import as_sample
from treeviz_lc.widgets import browser

NODE = shutil.which("node")
needs_node = pytest.mark.skipif(not NODE and not os.environ.get("CI"), reason="Node is not on PATH")
KINDS = ("cloud", "few cells", "grid", "axes", "whisker", "floors", "tiny", "repeats", "lines", "clicks")
THIN_KINDS = ("strip", "folded strip", "clump", "two clumps", "near-whisker", "near an axis")


def _whisker(rng, n):
    """A clump in one cell, and trees on one ray that is across the origin from it."""
    on_ray = max(1, n // int(rng.integers(2, 5)))
    direction = [1.0, 0.0] if rng.random() < 0.3 else [1.0, 2.0]
    lengths = np.vstack([rng.uniform(0.2, 2, (n - on_ray, 2)), np.outer(rng.uniform(0.1, 3, on_ray), direction)])
    return np.repeat([0, 14], [n - on_ray, on_ray]), lengths


def awkward(seed):
    """Give the sample with this number. A third of them have weights, some of which are 0."""
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    n = 200 if seed % 101 == 0 else int(rng.integers(1, 9) if kind == "clicks" else 200 ** rng.uniform(0, 1))
    cells = rng.choice(rng.permutation(15)[: rng.choice([1, 2, 3, 6, 15])], n)
    lengths = rng.gamma(2, 0.5, (n, 2))
    if kind == "cloud":
        centre = tv.T4Points([ORTHANTS[cells[0]]], [lengths[0]])
        drawn = as_sample(tv.NormalLike(centre, sigma=1.0).sample(n, random_state=seed))
        cells, lengths = drawn.cells, drawn.coords
    elif kind == "clicks":
        cells = rng.integers(15, size=n)
    elif kind == "grid":
        lengths = rng.integers(0, 4, (n, 2)).astype(float)
    elif kind == "axes":
        lengths *= rng.random((n, 2)) > 0.35
    elif kind == "whisker":
        cells, lengths = _whisker(rng, n)
    elif kind == "floors":
        lengths = np.where(rng.random((n, 2)) < 0.2, rng.choice([1e-6, 2e-6], (n, 2)), lengths / 100)
    elif kind == "tiny":
        lengths *= 1e-6
    elif kind == "repeats":
        rows = rng.integers(max(n // 2, 1), size=n)
        cells, lengths = cells[rows], lengths[rows]
    elif kind == "lines":
        lengths = np.outer(rng.integers(1, 9, n) / 4, rng.integers(0, 3, 2)) + rng.integers(0, 2, 2)
    weights = rng.exponential(size=n) * ((rng.random(n) > 0.1) | (np.arange(n) == 0)) if seed % 3 == 0 else None
    return tv.T4Points(ORTHANTS[cells], lengths, weights=weights)


def _across_quadrants(rng, xy):
    """Fold points of the plane into three quadrants in a row. Those in the fourth go across the origin."""
    a, b, c, d = STRIPS[rng.integers(len(STRIPS))]
    xy = np.where((xy[:, :1] > 0) & (xy[:, 1:] < 0), -xy, xy)
    return np.column_stack([np.where(xy[:, 0] > 0, a, c), np.where(xy[:, 1] >= 0, b, d)]), abs(xy)


def thin(seed):
    """Give the sample with this number, of which some part is 1e-1 to 1e-9 as wide as it is far from the origin.

    Every other one has only the four digits that a pointer gives, and is no thinner than those allow.
    """
    rng = np.random.default_rng([1, seed])
    kind = THIN_KINDS[seed // 2 % len(THIN_KINDS)]
    is_clicked = seed % 2 == 0
    n = int(3 * 30 ** rng.uniform(0, 1))
    width = 10 ** -rng.uniform(1, 4 if is_clicked else 9)
    noise = width * rng.normal(size=(n, 2))
    some = rng.integers(1, max(n // 3, 2) + 1)
    axes = np.tile(ORTHANTS[rng.integers(15)], (n, 1))
    if kind == "strip":
        lengths = (
            rng.uniform(0, 2, 2) * rng.integers(2) + np.outer(rng.uniform(0.3, 3, n), rng.uniform(0.1, 1, 2)) + noise
        )
    elif kind == "folded strip":
        angle = rng.uniform(0, np.pi)
        line = np.outer(rng.normal(size=n), [np.cos(angle), np.sin(angle)])
        axes, lengths = _across_quadrants(rng, rng.uniform([-0.7, 0], [0, 0.7]) + line + noise)
    elif kind == "clump":  # alone, or with a few trees anywhere
        lengths = rng.uniform(0.3, 3, 2) + noise
        n_strays = rng.integers(2) * some
        axes[:n_strays], lengths[:n_strays] = (
            ORTHANTS[rng.integers(15, size=n_strays)],
            rng.uniform(0, 3, (n_strays, 2)),
        )
    elif kind == "two clumps":
        which = rng.integers(2, size=n)
        axes, lengths = ORTHANTS[rng.integers(15, size=2)][which], rng.uniform(0.3, 3, (2, 2))[which] + noise
    elif kind == "near-whisker":
        axes = ORTHANTS[np.where(np.arange(n) < some, 14, 0)]
        lengths = rng.uniform(0.2, 2, (n, 2))
        lengths[:some] = np.outer(rng.uniform(0.3, 4, some), rng.uniform(0.2, 1, 2)) + noise[:some]
    else:
        axes = ORTHANTS[rng.choice(rng.permutation(15)[: rng.integers(1, 4)], n)]
        lengths = np.column_stack([rng.uniform(0.1, 3, n), noise[:, 0]])
    lengths = abs(lengths) * rng.choice([1, 1, 1e-2, 1e-6, 1e3])
    return tv.T4Points(axes, with_four_digits(lengths) if is_clicked else lengths)


def with_four_digits(lengths):
    return np.reshape([float(f"{length:.4g}") for length in lengths.flat], lengths.shape)


def places_of(rows):
    return tv.T4Points(ORTHANTS[[row["cell"] for row in rows]], [[max(row["x"], 0), max(row["y"], 0)] for row in rows])


def as_job(points):
    sample = as_sample(points)
    return {
        "trees": [
            {"cell": cell, "x": x, "y": y}
            for cell, (x, y) in zip(sample.cells.tolist(), sample.coords.tolist(), strict=True)
        ],
        "weights": [1] * len(sample) if sample.weights is None else sample.weights.tolist(),
        "topologies": [name.rstrip(";") for name in sample.topologies()],
    }


def in_node(entry, function, jobs, folder, helpers=""):
    """Call a JavaScript function on each of some jobs. It sees the joined `modules` of an entry."""
    program = folder / "program.cjs"
    call = f"Promise.all({json.dumps(jobs)}.map({function})).then((all) => console.log(JSON.stringify(all)));"
    program.write_text("\n".join(['"use strict";', browser.script(entry), helpers, call]), "utf-8")
    done = subprocess.run([NODE, program], capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr[-2000:]
    return json.loads(done.stdout)
