"""The T4 objective: log ∫exp(tent) minus the sample's mean height (the paper's section 4.3). It is convex."""

import math

import numpy as np

from treeviz_lc._jit import kernel
from treeviz_lc._types import Floats
from treeviz_lc.hulls.kernels.integrals import triangle_moments
from treeviz_lc.hulls.kernels.layout import Mesh, Sites, Tape, Work, Workbench, pass_back
from treeviz_lc.hulls.kernels.pitch import pitch
from treeviz_lc.space.petersen import N_ORTHANTS

_KNOT_TOLERANCE = 1e-9


@kernel
def _log_mass(mesh: Mesh, tape: Tape, n_samples: int, gradient: Floats) -> float:
    """Return log ∫exp(tent), and add its gradient to `gradient`."""
    top, mass = -np.inf, 0.0
    for t in range(mesh.starts[N_ORTHANTS]):
        for corner in range(3):
            top = max(top, tape.height[mesh.node[t, corner]])
    for t in range(mesh.starts[N_ORTHANTS]):
        a, b, c = mesh.node[t, 0], mesh.node[t, 1], mesh.node[t, 2]
        moments = triangle_moments(tape.height[a] - top, tape.height[b] - top, tape.height[c] - top)
        for corner in range(3):
            gradient[mesh.node[t, corner]] += mesh.double_area[t] * moments[corner]
            mass += mesh.double_area[t] * moments[corner]
    pass_back(tape, n_samples, gradient)
    for i in range(n_samples):
        gradient[i] /= mass
    return math.log(mass) + top if mass > 0 else np.inf


class Objective:
    """Minus a bound on the mean log-likelihood, which is tight when no sample is under the tent."""

    def __init__(self, sites: Sites, weights: Floats) -> None:
        self.weights, self.bench = weights, Workbench(sites)
        #: log ∫exp(tent) at the last evaluation, whose tent is still on the bench.
        self.log_mass = 0.0

    def __call__(self, heights: Floats) -> tuple[float, Floats]:
        """Return the value and a subgradient."""

        def evaluate(work: Work) -> Floats:
            pitch(work, heights, _KNOT_TOLERANCE)
            gradient = np.zeros(work.frame.tape.size[0])
            self.log_mass = _log_mass(work.mesh, work.frame.tape, len(heights), gradient)
            return gradient[: len(heights)]

        gradient = self.bench.run(evaluate)
        return self.log_mass - float(self.weights @ heights), gradient - self.weights
