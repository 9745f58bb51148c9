"""Seeded samples of 1 to 200 trees, with everything that makes a fit awkward, and a way to run the browser's solver."""

import json
import shutil
import subprocess

import numpy as np

import treeviz_lc as tv
from treeviz_lc.space.petersen import ORTHANTS
from treeviz_lc.space.points import as_sample
from treeviz_lc.widgets import browser

NODE = shutil.which("node")
KINDS = ("cloud", "few cells", "grid", "axes", "whisker", "floors", "tiny", "repeats", "lines", "clicks")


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


def in_node(entry, function, jobs, folder):
    """Call a JavaScript function on each of some jobs. It sees the joined `modules` of an entry."""
    program = folder / "program.js"
    program.write_text(
        f"{browser.script(entry)}\nconsole.log(JSON.stringify({json.dumps(jobs)}.map({function})));", "utf-8"
    )
    done = subprocess.run([NODE, program], capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr[-2000:]
    return json.loads(done.stdout)
