"""A model of the objective's curvature, from the tent's creases.

The objective has a kink wherever a crease flattens and would flip, or a hidden sample breaks
through. Each kink is |u|/2 for a linear function u of four heights. BFGS would spend a step on
learning each one. Bounding |u| by a parabola instead gives them all at once, as a sparse matrix.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from treeviz_lc._jit import kernel
from treeviz_lc._types import Floats, Ints
from treeviz_lc.estimators.solvers.objective import Objective
from treeviz_lc.hulls.kernels.integrals import triangle_moments
from treeviz_lc.hulls.kernels.layout import FIRST_AXIS_GROUP, NO_NODE, ORIGIN_GROUP, Mesh, Tape, Work, pass_back
from treeviz_lc.hulls.kernels.locate import find_triangles

#: A node is traced back to at most this many samples, those with the largest shares.
_ANCESTORS = 8


@kernel
def _trace(tape: Tape, n_samples: int, samples: Ints, parts: Floats) -> None:
    """Write each node's height as a weighted mean of samples."""
    for node in range(len(samples)):
        if node < n_samples:
            samples[node, 0], parts[node, 0] = node, 1.0
            continue
        for side in range(2):
            parent = tape.parents[node, side]
            for k in range(_ANCESTORS):
                part, slot = parts[parent, k] * tape.share[node, side], 0
                if part == 0:
                    continue
                for j in range(_ANCESTORS):
                    if samples[node, j] == samples[parent, k] and parts[node, j] > 0:
                        slot = j
                        break
                    if parts[node, j] < parts[node, slot]:
                        slot = j
                if part > parts[node, slot]:
                    samples[node, slot] = samples[parent, k]
                parts[node, slot] += part


@kernel
def _weigh_triangles(mesh: Mesh, tape: Tape, log_mass: float, masses: Floats, stiffness: Floats) -> None:
    """Find each triangle's mass, and estimate the diagonal of the mass's Hessian by node."""
    for t in range(len(masses)):
        a, b, c = mesh.node[t, 0], mesh.node[t, 1], mesh.node[t, 2]
        moments = triangle_moments(tape.height[a] - log_mass, tape.height[b] - log_mass, tape.height[c] - log_mass)
        total = max(moments[0] + moments[1] + moments[2], 1e-300)
        masses[t] = total * mesh.double_area[t]
        for corner in range(3):
            stiffness[mesh.node[t, corner]] += masses[t] * (moments[corner] / total) ** 2


def _crease_kinks(mesh: Mesh, masses: Floats) -> tuple[Ints, Floats]:
    """For each pair of triangles on one edge, give u as four nodes and their coefficients.

    Here u is the density times the volume that a flip would add. Three triangles meet on an axis.
    """
    count = len(masses)
    a, b, c = (mesh.node[:count, turn].ravel() for turn in ([0, 1, 2], [1, 2, 0], [2, 0, 1]))
    xy = mesh.xy[:count].view(complex)[..., 0]
    foot = ((xy[:, [2, 0, 1]] - xy) / (xy[:, [1, 2, 0]] - xy)).real.ravel()
    foot, a, b = np.where(a > b, 1 - foot, foot), np.minimum(a, b), np.maximum(a, b)
    keys = a << 32 | b
    order = np.argsort(keys)
    pairs = [(order[:-gap], order[gap:]) for gap in (1, 2)]
    i, j = (np.concatenate(side) for side in zip(*pairs, strict=True))
    shared = keys[i] == keys[j]
    i, j = i[shared], j[shared]
    area_i, area_j = mesh.double_area[i // 3], mesh.double_area[j // 3]
    on_b = area_j * foot[i] + area_i * foot[j]
    density = (masses[i // 3] + masses[j // 3]) / (area_i + area_j)
    coefficients = np.column_stack([area_j, area_i, on_b - area_i - area_j, -on_b]) * (density / 3)[:, None]
    return np.column_stack([c[i], c[j], a[i], b[i]]), coefficients


def _hidden_kinks(work: Work, hidden: Ints, weights: Floats) -> tuple[Ints, Floats]:
    """For each sample under the tent, give u, its weight times its depth."""
    (sites, chains, tape), mesh = work.frame, work.mesh
    nodes, coefficients = np.repeat(hidden, 4).reshape(-1, 4), np.zeros((len(hidden), 4))
    starts = np.searchsorted(hidden, sites.starts)
    for group in np.flatnonzero(np.diff(starts[: ORIGIN_GROUP + 1])).tolist():
        own = slice(starts[group], starts[group + 1])
        xy = sites.xy[hidden[own]]
        if group >= FIRST_AXIS_GROUP:
            axis = group - FIRST_AXIS_GROUP
            along = chains.along[axis, : chains.size[axis]]
            place = np.interp(xy[:, 0], along, np.arange(len(along)))
            left = place.astype(np.int64)
            nodes[own, :2] = chains.node[axis, np.column_stack([left, np.minimum(left + 1, len(along) - 1)])]
            coefficients[own, :2] = np.column_stack([1 + left - place, place - left])
        elif (first := mesh.starts[group]) < (last := mesh.starts[group + 1]):
            found, coefficients[own, :3], _ = find_triangles(mesh.xy[first:last], mesh.double_area[first:last], xy)
            nodes[own, :3] = mesh.node[first + found]
    if tape.origin[0] != NO_NODE:
        nodes[starts[ORIGIN_GROUP] :, 0], coefficients[starts[ORIGIN_GROUP] :, 0] = tape.origin[0], 1.0
    coefficients[:, 3] = -coefficients.sum(axis=1)
    return nodes, coefficients * (2 * weights[hidden, None])


def crease_preconditioner(objective: Objective, softness: float) -> Callable[[Floats], Floats]:
    """Return a product with the inverse of the modelled Hessian, at the objective's last evaluation.

    `softness` is about how far the objective still has to fall. It keeps flat creases from locking.
    """
    work, weights = objective.bench.work, objective.weights
    tape, n = work.frame.tape, len(weights)
    n_nodes = tape.size[0]
    heights = tape.height[:n_nodes] - tape.height[:n].max()
    masses, stiffness = np.empty(work.mesh.starts[-1]), np.zeros(n_nodes)
    _weigh_triangles(work.mesh, tape, objective.log_mass, masses, stiffness)
    pass_back(tape, n, stiffness)

    kinks = _crease_kinks(work.mesh, masses), _hidden_kinks(work, np.flatnonzero(stiffness[:n] == 0), weights)
    nodes, coefficients = np.concatenate([kink[0] for kink in kinks]), np.concatenate([kink[1] for kink in kinks])
    coefficients /= np.sqrt(2 * (abs((coefficients * heights[nodes]).sum(axis=1)) + softness / n))[:, None]
    samples, parts = np.zeros((n_nodes, _ANCESTORS), dtype=np.int32), np.zeros((n_nodes, _ANCESTORS))
    _trace(tape, n, samples, parts)
    values = (coefficients[:, :, None] * parts[nodes]).reshape(len(nodes), 4 * _ANCESTORS)
    used = values != 0
    depths = np.maximum(-heights[:n], 1.0)
    # The last term keeps a tree of next to no weight from taking steps that ruin the line search.
    diagonal = np.sqrt(np.maximum(stiffness[:n], weights / depths) + 30 * softness / n / depths**2)
    data = np.concatenate([values[used], diagonal])
    columns = np.concatenate([samples[nodes].reshape(used.shape)[used], np.arange(n, dtype=np.int32)])
    ends = np.cumsum(np.concatenate([[0], used.sum(axis=1), np.ones(n, dtype=int)]), dtype=np.int32)
    root = sparse.csr_array((data, columns, ends), shape=(len(ends) - 1, n))
    try:
        factors = splu(root.T @ root, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:  # singular to working precision
        return lambda gradient: gradient / diagonal**2
    return factors.solve  # type: ignore[no-any-return]
