"""The T4 objective: log ∫exp(tent) minus the sample's mean height (the paper's section 4.3). It is convex."""

import numpy as np

from treeviz_lc._types import Floats
from treeviz_lc.hulls.kernels.buffers import BufferPool
from treeviz_lc.hulls.kernels.idioms import VALUE
from treeviz_lc.hulls.kernels.mass import log_mass_and_gradient
from treeviz_lc.hulls.kernels.pitch import pitch
from treeviz_lc.hulls.kernels.sites import Sites

_KNOT_TOLERANCE = 1e-9


class Objective:
    """Minus a bound on the mean log-likelihood, which is tight when no sample is under the tent.

    `weights` sum to 1. They and all heights are in the order of `sites`.
    """

    def __init__(self, sites: Sites, weights: Floats) -> None:
        self.weights = weights
        #: It holds the tent of the last evaluation.
        self.pool = BufferPool(sites)
        #: log ∫exp(tent) at the last evaluation.
        self.log_mass = 0.0

    def __call__(self, heights: Floats) -> tuple[float, Floats]:
        """Return the value and a subgradient."""
        self.pool.run(lambda buffers: pitch(buffers, heights, _KNOT_TOLERANCE))
        buffers = self.pool.buffers
        tape = buffers.scaffold.tape
        by_node = np.zeros(tape.size[VALUE])
        self.log_mass = log_mass_and_gradient(buffers.triangles, tape, len(heights), by_node)
        return self.log_mass - float(self.weights @ heights), by_node[: len(heights)] - self.weights
