"""The exact MLE on T3, with or without a bend (the paper's sections 3.1 and 3.3): active-set Newton.

At most one leg rises from the origin, and the others must then fall at least as fast (with a bend,
half as fast). Each choice of the rising leg is a smooth convex problem over piecewise linear
functions. The problem in which none rises shows which choices are worth solving.
"""

from dataclasses import dataclass, replace

import numpy as np

from treeviz_lc._jit import kernel
from treeviz_lc._types import Bools, Floats, Ints
from treeviz_lc.estimators.iterate import Iterate
from treeviz_lc.hulls.kernels.integrals import segment_moments, triangle_moments
from treeviz_lc.space.points import Points
from treeviz_lc.space.samples import unit_of

_NO_LEG = -1
_MAX_NEWTON_STEPS = 2000


@kernel
def _moments(parent: Ints, gap: Floats, height: Floats, inner: Floats, outer: Floats) -> None:
    """Integrate exp times each end's hat function over the segment from every node to its parent."""
    for i in range(len(parent)):
        a, b = height[parent[i]], height[i]
        high, low = segment_moments(max(a, b), min(a, b))
        inner[i], outer[i] = gap[i] * (high if a >= b else low), gap[i] * (low if a >= b else high)


@kernel
def _derivatives(parent: Ints, gap: Floats, height: Floats, gradient: Floats, hessian: Floats) -> None:
    """Add the gradient and the Hessian of the mass by the nodes' heights."""
    for i in range(1, len(parent)):
        for near, far in ((parent[i], i + 0), (i + 0, parent[i])):
            own, _, mixed = triangle_moments(height[near], height[near], height[far])
            gradient[near] += gap[i] * (2 * own + mixed)
            hessian[near, near] += gap[i] * 2 * own
            hessian[near, far] += gap[i] * mixed


class _Spider:
    """Nodes sorted by leg and length, after node 0, the origin. Each is joined to the next one in."""

    def __init__(self, leg: Ints, length: Floats) -> None:
        self.leg, self.length = leg, length
        self.is_first = np.concatenate([[False], leg[1:] != leg[:-1]])
        self.is_tip = np.concatenate([[False], self.is_first[2:], [True]])
        self.parent = np.where(self.is_first, 0, np.maximum(np.arange(len(leg)) - 1, 0))
        self.gap = length - length[self.parent]

    def moments(self, height: Floats) -> tuple[Floats, Floats]:
        inner, outer = np.empty((2, len(height)))
        _moments(self.parent, self.gap, height, inner, outer)
        return inner, outer


@dataclass
class _Shape:
    """A feasible log-density, and which of its constraints are slack."""

    height: Floats  # at every node
    is_knot: Bools  # by node: the slope may drop here (always true of the origin and the tips)
    is_loose: Bools  # by leg: it may fall faster than it has to
    rising: int
    value: float = np.inf


class _Solver:
    def __init__(self, nodes: _Spider, weights: Floats, bend: bool) -> None:
        self.nodes, self.weights, self.fall = nodes, weights, 0.5 if bend else 1.0
        starts = np.flatnonzero(nodes.is_first)
        self.legs = [slice(start, end) for start, end in zip(starts, [*starts[1:], len(weights)], strict=True)]
        self.n_steps = 0

    def _between(self, knots: Ints) -> tuple[Ints, Ints, Floats, _Spider]:
        """Give each node's knots inside and outside it (as places in `knots`), and its weight on the outer."""
        spider = _Spider(self.nodes.leg[knots], self.nodes.length[knots])
        outer = np.repeat(np.arange(len(knots)), np.diff(knots, prepend=-1))
        inner = spider.parent[outer]
        part = np.ones(len(outer))
        part[1:] = (self.nodes.length[1:] - spider.length[inner[1:]]) / spider.gap[outer[1:]]
        return inner, outer, part, spider

    def _constraints(self, spider: _Spider, shape: _Shape) -> tuple[Floats, Floats, Ints]:
        """Give the map from free heights to all knots' heights, the slack constraints, and the knot beyond each."""
        basis = np.eye(len(spider.leg))
        slopes = (basis - basis[spider.parent]) / np.maximum(spider.gap, 1e-300)[:, None]
        firsts = np.flatnonzero(spider.is_first)
        steepest = 0 * slopes[0] if shape.rising == _NO_LEG else -self.fall * slopes[firsts[shape.rising]]
        drops = slopes[spider.parent] - slopes
        drops[firsts] += steepest
        is_free = ~spider.is_first | shape.is_loose[spider.leg]
        basis[~is_free] = basis[0] + np.outer(spider.gap[~is_free], steepest)
        slack = np.flatnonzero(is_free & ~(spider.is_first & (spider.leg == shape.rising)))[1:]
        return basis[:, is_free], drops[slack], slack

    def _newton(self, shape: _Shape) -> bool:
        """Minimise over the present knots. Returns False if a constraint got in the way and was made tight."""
        knots = np.flatnonzero(shape.is_knot)
        inner, outer, part, spider = self._between(knots)
        pull = np.bincount(outer, self.weights * part) + np.bincount(inner, self.weights * (1 - part), len(knots))
        basis, drops, slack = self._constraints(spider, shape)

        def objective(height: Floats) -> float:
            near, far = spider.moments(height)
            return float(near.sum() + far.sum() - pull @ height)

        height, blocking = shape.height[knots], slack[:0]
        value = objective(height)
        for _ in range(_MAX_NEWTON_STEPS):
            self.n_steps += 1
            gradient, hessian = -pull.astype(float), np.zeros((len(knots), len(knots)))
            _derivatives(spider.parent, spider.gap, height, gradient, hessian)
            reduced = basis.T @ hessian @ basis
            reduced.flat[:: len(reduced) + 1] = reduced.diagonal() * (1 + 1e-13) + 1e-200
            move = -basis @ np.linalg.solve(reduced, gradient @ basis)
            gain, closing = -float(gradient @ move), drops @ move
            if not gain > 1e-15:
                break
            room = np.where(closing < 0, np.maximum(drops @ height, 0.0) / np.maximum(-closing, 1e-300), np.inf)
            limit = float(room.min(initial=np.inf))
            step = min(1.0, limit, 10 * (1 + abs(height).max()) / abs(move).max())
            while not (trial := objective(height + step * move)) <= value - 0.1 * step * gain + 1e-14 * (
                1 + abs(value)
            ):
                step *= 0.3
            height, stuck, value = height + step * move, trial >= value, trial
            if step == limit:
                blocking = slack[room <= limit + 1e-12]
            if step == limit or gain < 1e-9 * step or stuck:
                break
        shape.height, shape.value = (1 - part) * height[inner] + part * height[outer], value
        at_origin = spider.is_first[blocking]
        shape.is_loose[spider.leg[blocking[at_origin]]] = False
        shape.is_knot[knots[spider.parent[blocking[~at_origin]]]] = False
        return len(blocking) == 0

    def _hinge_gains(self, shape: _Shape) -> Floats:
        """For each node, give the likelihood's derivative as everything beyond its parent tilts down."""
        near, far = self.nodes.moments(shape.height)
        gains = np.zeros(len(near))
        for leg in self.legs:
            beyond = np.cumsum((near[leg] + far[leg] - self.weights[leg])[::-1])[::-1]
            gains[leg] = np.cumsum(((beyond - near[leg]) * self.nodes.gap[leg])[::-1])[::-1]
        return gains

    def _loosen(self, shape: _Shape) -> bool:
        """Allow a new bend at the best place between each two knots. Returns whether any was worth it."""
        nodes, knots, gains = self.nodes, np.flatnonzero(shape.is_knot), self._hinge_gains(shape)
        gains[np.where(nodes.is_first, shape.is_loose[nodes.leg], shape.is_knot[nodes.parent])] = 0.0
        found = False
        for before, knot in zip(knots[:-1].tolist(), knots[1:].tolist(), strict=True):
            best = before + 1 + int(gains[before + 1 : knot + 1].argmax())
            if gains[best] > 1e-10 * (nodes.length[knot] - nodes.length[nodes.parent[before + 1]]):
                found = True
                if nodes.is_first[best]:
                    shape.is_loose[nodes.leg[best]] = True
                else:
                    shape.is_knot[best - 1] = True
        return found

    def solve(self, shape: _Shape) -> _Shape:
        """Improve a shape until it is the best with its rising leg."""
        shape = replace(shape, is_knot=shape.is_knot.copy(), is_loose=shape.is_loose.copy(), value=np.inf)
        if shape.rising != _NO_LEG:
            shape.is_loose[shape.rising] = True
        while True:
            before = shape.value
            while not self._newton(shape):
                pass
            if not shape.value < before - 1e-14 or not self._loosen(shape):
                return shape

    def best(self) -> _Shape:
        """Solve every problem that could hold the optimum."""
        nodes, n_legs = self.nodes, len(self.legs)
        is_knot = nodes.is_tip.copy()
        is_knot[0] = True
        flat = np.full(len(is_knot), -np.log(nodes.gap.sum()))
        shapes = [level := self.solve(_Shape(flat, is_knot, np.zeros(n_legs, dtype=bool), _NO_LEG))]
        tilts = self._hinge_gains(level)[nodes.is_first]
        for leg in np.flatnonzero(self.fall * (tilts.sum() - tilts) - tilts > 1e-13).tolist():
            shape = self.solve(replace(level, rising=leg))
            if shape.height[self.legs[leg].start] >= shape.height[0]:
                shapes.append(shape)
        return min(shapes, key=lambda shape: shape.value)


def solve_t3(points: Points, weights: Floats, *, bend: bool) -> Iterate:
    """Fit two or more distinct points, sorted by leg and then by length."""
    legs, lengths = points._cells, points._coords[:, 0]
    if lengths[0] > 0 and legs[0] != legs[-1]:
        legs, lengths, weights = np.insert(legs, 0, 0), np.insert(lengths, 0, 0.0), np.insert(weights, 0, 0.0)
    # On a single leg, the innermost point plays the origin's part.
    numbered = np.concatenate([[_NO_LEG], np.unique(legs[1:], return_inverse=True)[1]])
    solver = _Solver(_Spider(numbered, (lengths - lengths[0]) / unit_of(points)), weights, bend)
    with np.errstate(over="ignore", invalid="ignore"):  # a trial step may overflow, and is then refused
        shape = solver.best()
    knots = shape.is_knot
    return Iterate(points._like(legs[knots], lengths[knots]), shape.height[knots], solver.n_steps, True, closed=False)
