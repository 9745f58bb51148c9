"""Lets the browser's solver settle as a page does, and holds it against the package. A stress run uses this too."""

from typing import NamedTuple

import numpy as np

import treeviz_lc as tv
from tests.solver.samples import as_job, in_node

#: With `isWarm`, the trees are reached by a drag of the first, so the fit starts from another.
SETTLE = """({ trees, weights, topologies, isWarm }) => {
    const extent = 1.1 * Math.max(...trees.map(({ x, y }) => Math.hypot(x, y))) || 1;
    const own = trees.map(({ cell, x, y }) => ({ cell, x: x / extent, y: y / extent }));
    const job = { trees: own, weights, topologies, extent, levels: [], view: "density" };
    const solver = new modules["solver/worker"].Solver();
    if (isWarm) solver.take({ ...job, trees: own.with(0, { ...own[0], x: 0.5, y: 0.3 }), isDragging: true });
    solver.take({ ...job, isDragging: isWarm });
    while (!solver.run.isSettled) solver.step();
    const { logLikelihood, isDeclined, layers } = solver.picture();
    return { logLikelihood: logLikelihood === null ? null : String(logLikelihood), isDeclined, layers: layers.length };
}"""


class Outcome(NamedTuple):
    has_mle: bool
    is_declined: bool
    #: The page's mean log-likelihood less the package's. It is infinite if only one of the two has a fit.
    error: float


def settle(samples, folder, *, is_warm=False):
    jobs = [as_job(points) | {"isWarm": is_warm} for points in samples]
    for points, page in zip(samples, in_node("solver/worker", SETTLE, jobs, folder), strict=True):
        has_mle, score = tv.existence(points).status != "unbounded", page["logLikelihood"]
        assert page["layers"] > 0  # the hull, at least
        if score is None:
            error = np.inf if has_mle and not page["isDeclined"] else 0.0
        else:
            error = float(score) - tv.LogConcaveDensity().fit(points).score(points) if has_mle else np.inf
        yield Outcome(has_mle, page["isDeclined"], error)
