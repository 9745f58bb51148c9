"""The normal-like kernel exp(-d²/2σ²) on tree space: its integral and exact draws from it.

Seen from a centre, the directions within π unfold onto a plane, each quadrant of it several times
over. There the kernel is an ordinary normal one. Every other direction is reached through the origin.
"""

import numpy as np
from scipy.special import erfcx, ndtr

from treeviz_lc._types import Floats
from treeviz_lc.space.petersen import FAR, NEAR, RELATION, UNFOLDING
from treeviz_lc.space.points import Points

#: T4's directions total 15π/2, and 9π/2 of them are within π of any one.
_CONE_ANGLE = 3 * np.pi


def _cone_mass(radius: Floats) -> Floats:
    """Integrate s·exp(-(s + radius)²/2) over s > 0."""
    return np.asarray(np.exp(-0.5 * radius**2) * (1 - radius * np.sqrt(np.pi / 2) * erfcx(radius / np.sqrt(2))))


def log_normaliser(centres: Points, sigma: Floats) -> Floats:
    """Integrate the kernel round each of n centres; `sigma` broadcasts against shape (n,)."""
    if centres._dimension == 1:
        beyond = ndtr(-centres._radii / sigma)
        return np.asarray(np.log(np.sqrt(2 * np.pi) * sigma * (1 + (centres._n_cells - 2) * beyond)))
    x, y = (column / sigma for column in centres._coords.T)
    # Crossing an axis leads to two quadrants, so what lies beyond it counts twice.
    flat = 2 * np.pi * (1 + ndtr(-x)) * (1 + ndtr(-y))
    return np.asarray(2 * np.log(sigma) + np.log(flat + _CONE_ANGLE * _cone_mass(np.hypot(x, y))))


def draw(centre: Points, sigma: float, n: int, rng: np.random.Generator) -> Points:
    """Draw n points from the kernel round one centre."""
    propose = _propose_t3 if centre._dimension == 1 else _propose_t4
    cells, coords = np.empty(0), np.empty((0, centre._dimension))
    while len(cells) < n:
        more = propose(centre, sigma, 4 * (n - len(cells)) + 32, rng)
        cells, coords = np.concatenate([cells, more[0]]), np.concatenate([coords, more[1]])
    return centre._like(cells[:n], coords[:n])


def _propose_t3(centre: Points, sigma: float, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    home, others = int(centre._cells[0]), centre._n_cells - 1
    line = rng.normal(centre._radii[0], sigma, n)
    kept = rng.random(n) * max(others, 1) < np.where(line >= 0, 1, others)
    legs = np.where(line >= 0, home, (home + 1 + rng.integers(max(others, 1), size=n)) % centre._n_cells)
    return legs[kept].astype(float), abs(line[kept, None])


def _propose_t4(centre: Points, sigma: float, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Thin a proposal that puts one unit normal in each orthant, plus a Rayleigh one for the cone paths."""
    home, place = int(centre._cells[0]), centre._coords[0] / sigma
    radius = float(np.hypot(*place))
    cells = rng.integers(len(RELATION), size=n)
    relation, seen = RELATION[home, cells], UNFOLDING[home, cells] @ place
    # The Rayleigh proposal, exp(-(s² + radius²)/2) over one quadrant, has this mass beside the normal's 1.
    cone_share = np.exp(-0.5 * radius**2) / 4
    through_origin = rng.random(n) * (1 + cone_share) < cone_share
    noise = rng.normal(size=(n, 2))
    coords = np.where(through_origin[:, None], abs(noise), seen + noise)
    flat = np.einsum("nj,njk->nk", coords, UNFOLDING[home, cells])
    turn = place[0] * flat[:, 1] - place[1] * flat[:, 0]
    is_cone = (relation == FAR) | ((relation != NEAR) & (relation * turn <= 0))
    survives = ~through_origin | (rng.random(n) < np.exp(-radius * np.hypot(*coords.T)))
    kept = (coords >= 0).all(axis=1) & (is_cone == through_origin) & survives
    return cells[kept].astype(float), coords[kept] * sigma
