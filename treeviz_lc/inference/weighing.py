"""What a weighted sample is worth as evidence. Weights here are shares that sum to 1."""

import numpy as np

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
