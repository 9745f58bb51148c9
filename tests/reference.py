"""Slow, obvious implementations that share no code with the package. The benchmarks time them as a baseline."""

import itertools

import networkx as nx
import numpy as np
from scipy.optimize import minimize
from scipy.spatial import ConvexHull, QhullError

EDGES = (
    [(i, (i + 1) % 5) for i in range(5)] + [(i, i + 5) for i in range(5)] + [(5 + i, 5 + (i + 2) % 5) for i in range(5)]
)
GRAPH = nx.Graph(EDGES)
HOPS = nx.floyd_warshall_numpy(GRAPH, nodelist=range(10))
WALKS = [(a, b, c, d) for b, c in EDGES for a in GRAPH[b] for d in GRAPH[c] if a != c and d != b]
COMPASS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])


def as_vectors(points):
    """Write T4 points as vectors of ten clade lengths."""
    vectors = np.zeros((len(points), 10))
    np.put_along_axis(vectors, points.axes, points.lengths, axis=1)
    return vectors


def angles(first, second):
    """The shortest way along the Petersen graph between directions, up to π."""

    def to_axes(vectors):
        axes = np.argsort(-vectors, axis=1)[:, :2]
        long, short = np.take_along_axis(vectors, axes, axis=1).T
        angle = np.arctan2(short, long)
        return axes, np.column_stack([angle, np.where(short > 0, np.pi / 2 - angle, np.inf)])

    (a, to_a), (b, to_b) = to_axes(first), to_axes(second)
    ways = [to_a[:, i, None] + HOPS[np.ix_(a[:, i], b[:, j])] * np.pi / 2 + to_b[:, j] for i in (0, 1) for j in (0, 1)]
    for i, j in ((0, 0), (0, 1)):  # both inside one orthant
        same = (a[:, i, None] == b[:, j]) & (a[:, 1 - i, None] == b[:, 1 - j]) & np.isfinite(to_a[:, 1:] + to_b[:, 1])
        ways.append(np.where(same, abs(to_a[:, i, None] - np.minimum(to_b[:, j], np.pi)), np.inf))
    return np.minimum(np.min(ways, axis=0), np.pi)


def vector_distance(first, second):
    r, s = np.linalg.norm(first, axis=1)[:, None], np.linalg.norm(second, axis=1)
    return np.sqrt((r - s) ** 2 + 4 * r * s * np.sin(angles(first, second) / 2) ** 2)


def distance(points, others):
    return vector_distance(as_vectors(points), as_vectors(others))


def frechet_cost(points, weights):
    """The least weighted sum of squared distances, by a general optimiser in each orthant."""
    vectors = as_vectors(points)

    def cost(lengths, edge):
        place = np.zeros((1, 10))
        place[0, list(edge)] = lengths
        return weights @ vector_distance(place, vectors)[0] ** 2

    options = {"xatol": 1e-7, "fatol": 1e-12}
    return min(
        minimize(lambda x, e=e: cost(abs(x), e), (0.5, 0.5), method="Nelder-Mead", options=options).fun for e in EDGES
    )


def _upper_hull(xy, heights):
    """The upper hull's triangles, as rows of corner numbers."""
    lifted = np.column_stack([xy, heights])
    try:
        hull = ConvexHull(np.vstack([lifted, [*xy.mean(axis=0), heights.min() - 1 - np.ptp(heights)]]))
    except (QhullError, ValueError):
        return np.zeros((0, 3), dtype=int)
    return hull.simplices[(hull.equations[:, 2] > 1e-9) & (hull.simplices.max(axis=1) < len(xy))]


def _upper_chain(x, y):
    chain = []
    for i in sorted(range(len(x)), key=lambda i: (round(x[i], 11), -y[i])):
        if chain and x[i] - x[chain[-1]] < 1e-10:
            continue
        while len(chain) > 1 and np.interp(x[chain[-1]], x[[chain[-2], i]], y[[chain[-2], i]]) >= y[chain[-1]] - 1e-11:
            chain.pop()
        chain.append(i)
    return chain


class Tent:
    """The paper's iteration by brute force. A node is ten lengths, and then its share of each sample."""

    def __init__(self, points, heights):
        self.y = np.asarray(heights, dtype=float)
        self.nodes = np.hstack([as_vectors(points), np.eye(len(points))])
        self.inner = self.nodes[(self.nodes[:, :10] > 0).sum(axis=1) == 2]
        before = None
        for _ in range(200):
            self._raise_origin()
            self._cross_axes()
            now = np.array([len(self.nodes), self.nodes[:, :10].sum(), self.height(self.nodes).sum()])
            if before is not None and abs(now - before).max() < 1e-9:
                break
            before = now

    def height(self, nodes):
        return nodes[..., 10:] @ self.y

    def _within(self, axes):
        return self.nodes[~np.delete(self.nodes[:, :10], axes, axis=1).any(axis=1)]

    @property
    def origin_height(self):
        return self.height(self._within([])).max(initial=-np.inf)

    def _best_cone_path(self, first, second):
        r, s = np.linalg.norm(first[:, :10], axis=1)[:, None], np.linalg.norm(second[:, :10], axis=1)
        share = s / np.maximum(r + s, 1e-300)
        levels = share * self.height(first)[:, None] + (1 - share) * self.height(second)
        levels[angles(first[:, :10], second[:, :10]) < np.pi - 1e-12] = -np.inf
        i, j = np.unravel_index(levels.argmax(), levels.shape)
        return levels[i, j], i, j, share[i, j] * first[i] + (1 - share[i, j]) * second[j]

    def _raise_origin(self):
        found = list(self._within([]))
        for walk in WALKS:  # triangles that surround the origin in a strip
            nodes = self._within(list(walk))
            xy = nodes[:, walk] @ COMPASS
            triangles = _upper_hull(xy, self.height(nodes)) if len(nodes) > 2 else []
            for corners in triangles:
                p = xy[corners]
                parts = p[[1, 2, 0], 0] * p[[2, 0, 1], 1] - p[[1, 2, 0], 1] * p[[2, 0, 1], 0]
                if abs(parts.sum()) > 1e-12 and (parts / parts.sum() >= 0).all():
                    found.append(parts / parts.sum() @ nodes[corners])
        sides = [(node, node) for node in self.nodes]
        for edge in EDGES:
            nodes = self._within(list(edge))
            triangles = _upper_hull(nodes[:, edge], self.height(nodes)) if len(nodes) > 2 else []
            pairs = {tuple(sorted(pair)) for corners in triangles for pair in itertools.combinations(corners, 2)}
            sides += [nodes[list(pair)] for pair in sorted(pairs) or itertools.combinations(range(len(nodes)), 2)]
        sides, steps = np.array(sides), np.linspace(0, 1, 7)[:, None]
        along = (sides[:, :1] * (1 - steps) + sides[:, 1:] * steps).reshape(-1, sides.shape[2])
        level, i, j, node = self._best_cone_path(along, along)
        if level > -np.inf:
            rows = [sides[k // 7, 0] * (1 - steps) + sides[k // 7, 1] * steps for k in (i, j)]
            i, j = i % 7, j % 7
            for _ in range(12):  # close in on the best pair of points on these two sides
                rows = [
                    np.linspace(row[max(k - 1, 0)], row[min(k + 1, 6)], 7) for row, k in zip(rows, (i, j), strict=True)
                ]
                _, i, j, node = self._best_cone_path(*rows)
            found.append(node)
        if found:
            best = max(found, key=self.height).copy()
            best[:10] = 0
            self.nodes = np.vstack([self.nodes[self.nodes[:, :10].any(axis=1)], best])

    def _cross_axes(self):
        crossings = {axis: [self._within([axis])] for axis in range(10)}
        for walk in WALKS + [walk[::-1] for walk in WALKS]:
            nodes = self._within(list(walk))
            x, y = (nodes[:, walk] @ COMPASS).T
            right, left = np.flatnonzero(x > 0), np.flatnonzero(x < 0)
            i, j = (grid.ravel() for grid in np.meshgrid(right, left))
            share = (-x[j] / (x[i] - x[j]))[:, None]
            blends = share * nodes[i] + (1 - share) * nodes[j]
            blends[:, :10] = 0
            blends[:, walk[1]] = share[:, 0] * y[i] + (1 - share[:, 0]) * y[j]
            crossings[walk[1]].append(blends[blends[:, walk[1]] > 1e-11])
        knots = []
        for axis, parts in crossings.items():
            nodes = np.vstack(parts)
            nodes = nodes[_upper_chain(nodes[:, axis], self.height(nodes))]
            knots.append(nodes[nodes[:, axis] > 0])
        self.nodes = np.vstack([self.inner, self._within([]), *knots])

    def quadrature(self):
        """List a Gauss rule for each orthant with area: (orthant, each place as a mean of samples, its area)."""
        line, line_weights = np.polynomial.legendre.leggauss(12)
        u, v = (grid.ravel() for grid in np.meshgrid((line + 1) / 2, (line + 1) / 2, indexing="ij"))
        parts, weights = (
            np.column_stack([1 - u, u * (1 - v), u * v]),
            np.outer(line_weights, line_weights).ravel() * u / 4,
        )
        rules = []
        for orthant, edge in enumerate(EDGES):
            nodes = self._within(list(edge))
            triangles = nodes[_upper_hull(nodes[:, edge], self.height(nodes))] if len(nodes) > 2 else []
            if len(triangles):
                sizes = abs(np.linalg.det(np.diff(triangles[:, :, edge], axis=1)))
                rules.append((orthant, np.vstack(parts @ triangles[:, :, 10:]), np.outer(sizes, weights).ravel()))
        return rules

    def integral_and_gradient(self):
        """Integrate exp, and differentiate that by the samples' heights."""
        gradient = np.zeros(len(self.y))
        for _, blends, sizes in self.quadrature():
            gradient += (sizes * np.exp(blends @ self.y)) @ blends
        return gradient.sum(), gradient


def fit(points, n_steps=150):
    """The best mean log-likelihood that textbook BFGS, with a bisecting weak Wolfe search, reaches."""
    n = len(points)

    def objective(y):
        mass, gradient = Tent(points, y).integral_and_gradient()
        return np.log(mass) - y.mean(), gradient / mass - 1 / n

    y, inverse = -(points.lengths**2).sum(axis=1) / 4, np.eye(n) * n / 10
    value, gradient = objective(y)
    for _ in range(n_steps):
        direction, low, high, step = -inverse @ gradient, 0, np.inf, 1.0
        if gradient @ direction > -1e-6:
            break
        for _ in range(20):
            new_value, new_gradient = objective(y + step * direction)
            if new_value > value + 1e-4 * step * gradient @ direction:
                high = step
            elif new_gradient @ direction < 0.9 * gradient @ direction:
                low = step
            else:
                break
            step = 2 * low if high == np.inf else (low + high) / 2
        else:
            break
        move, change = step * direction, new_gradient - gradient
        shear = np.eye(n) - np.outer(move, change) / (move @ change)
        inverse = shear @ inverse @ shear.T + np.outer(move, move) / (move @ change)
        y, value, gradient = y + move, new_value, new_gradient
    return -value


def fit_t3(points, bend):
    """The best mean log-likelihood on T3, as cvxpy programs over the heights at the samples and the origin."""
    import cvxpy as cp

    legs = [np.unique(points.lengths[(points.legs == leg) & (points.lengths > 0)]) for leg in range(points.n_legs)]
    line, line_weights = np.polynomial.legendre.leggauss(10)
    origin, mass, total, concave, slopes = cp.Variable(), 0, 0, [], []
    for leg, lengths in enumerate(legs):
        if len(lengths):
            heights, gaps = cp.hstack([origin, cp.Variable(len(lengths))]), np.diff(lengths, prepend=0)
            for t, weight in zip((line + 1) / 2, line_weights / 2, strict=True):
                mass += weight * gaps @ cp.exp((1 - t) * heights[:-1] + t * heights[1:])
            total += (points.lengths[points.legs == leg] == lengths[:, None]).sum(axis=1) @ heights[1:]
            rise = cp.multiply(cp.diff(heights), 1 / gaps)
            concave += [cp.diff(rise) <= 0] if len(lengths) > 1 else []
            slopes.append(rise[0])
    objective = cp.Maximize((total + (points.lengths == 0).sum() * origin) / len(points) - mass + 1)
    if bend:
        others = [[s for s in slopes if s is not rising] for rising in slopes]
        cases = [[c for s in rest for c in (s <= 0, up + 2 * s <= 0)] for up, rest in zip(slopes, others, strict=True)]
    else:
        cases = [[s + t <= 0 for s, t in itertools.combinations(slopes, 2)]]
    return max(cp.Problem(objective, concave + case).solve(solver=cp.CLARABEL) for case in cases)


def symmetries():
    """The 120 renumberings of the axes that keep the graph, shape (120, 10)."""
    maps = nx.isomorphism.GraphMatcher(nx.Graph(EDGES), nx.Graph(EDGES)).isomorphisms_iter()
    return np.array(sorted([mapping[axis] for axis in range(10)] for mapping in maps))
