"""What a weighted sample is worth as evidence. Weights here are shares that sum to 1."""

import numpy as np
from scipy.special import ndtri

from treeviz_lc._types import Floats


def effective_size(weights: Floats) -> float:
    """Give the number of equally weighted trees whose mean is as precise (Kish's formula); 0 if there is no weight."""
    return float(weights.sum() ** 2 / (weights @ weights)) if weights.any() else 0.0


def find_too_few(weights: Floats, least: int, purpose: str) -> str | None:
    """Say why a sample is too small for a purpose, or give None if it is large enough."""
    count = np.count_nonzero(weights)
    if count < least:
        return f"too few trees {purpose}: that needs {least} trees, and the sample has {count}"
    size = effective_size(weights)
    if round(size) < least:
        return f"too few trees {purpose}: that needs {least} trees, and with their weights these count as {size:.1f}"
    return None


def wilson_interval(shares: Floats, size: float, level: float) -> tuple[Floats, Floats]:
    """Give Wilson's interval for shares of `size` trees. Unlike SciPy's, it takes a size that is not whole."""
    if size == 0:
        return np.zeros_like(shares), np.ones_like(shares)
    pull = ndtri((1 + level) / 2) ** 2 / size
    middle = (shares + pull / 2) / (1 + pull)
    half_width = np.sqrt(pull * shares * (1 - shares) + pull**2 / 4) / (1 + pull)
    return np.clip(middle - half_width, 0, shares), np.clip(middle + half_width, shares, 1)
