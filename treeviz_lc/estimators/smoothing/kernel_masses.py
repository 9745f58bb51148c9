"""How much of a kernel exp(-d²/2σ²) lies in each cell, in closed form."""

import numpy as np
from scipy.special import erfcx, ndtr, owens_t

from treeviz_lc._types import Floats
from treeviz_lc.space.petersen import ORTHANT_OF, ORTHANTS
from treeviz_lc.space.sample import Sample


def kernel_cell_masses(centres: Sample, sigmas: Floats) -> Floats:
    """Give the share of each of n kernels in each cell, shape (n, n_cells)."""
    integrate = centres.space.choose(t3=_on_legs, t4=_on_orthants)
    masses = integrate(centres, centres.coords / sigmas[:, None])
    return masses / masses.sum(axis=1, keepdims=True)


def _on_legs(centres: Sample, places: Floats) -> Floats:
    is_home = centres.cells[:, None] == np.arange(centres.space.n_cells)
    return ndtr(np.where(is_home, places, -places))


def _on_orthants(centres: Sample, places: Floats) -> Floats:
    """Lay the orthants flat round each centre. Masses are in units of a whole normal kernel in the plane."""
    radii = np.hypot.reduce(places, axis=1)
    # Where geodesics are cone paths, the kernel is the same in every direction. This is its mass for each radian.
    cone = np.exp(-0.5 * radii**2) * (1 - radii * np.sqrt(np.pi / 2) * erfcx(radii / np.sqrt(2))) / (2 * np.pi)
    masses = np.outer(cone, np.full(len(ORTHANTS), np.pi / 2))
    for kept in (0, 1):
        axis = ORTHANTS[centres.cells, kept][:, None, None]
        along = places[:, kept]
        across = places[:, 1 - kept]
        # An orthant two steps away, by way of this axis, is flat up to the ray opposite the centre, and cone beyond.
        cone_angle = np.arctan2(across, along) if kept else np.pi / 2 - np.arctan2(along, across)
        wedge = np.maximum(ndtr(-along) / 2 - owens_t(along, np.tan(cone_angle)), 0.0)
        shares_axis = (axis == ORTHANTS).any(axis=2)
        shares_other_axis = (ORTHANTS[centres.cells, 1 - kept][:, None, None] == ORTHANTS).any(axis=2)
        is_two_away = (ORTHANT_OF[axis, ORTHANTS] >= 0).any(axis=2) & ~shares_axis & ~shares_other_axis
        masses = np.where(is_two_away, (wedge + cone * cone_angle)[:, None], masses)
        masses = np.where(shares_axis, (ndtr(along) * ndtr(-across))[:, None], masses)
    masses[np.arange(len(centres)), centres.cells] = ndtr(places).prod(axis=1)
    return masses
