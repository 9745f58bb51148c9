"""The search for the bandwidth under which held-out trees are most likely."""

from collections.abc import Callable

import numpy as np

from treeviz_lc._steps import Steps

_COARSE_RATIO = 2.0
#: These multiples of the best coarse bandwidth are tried next.
_FINE_RATIOS = _COARSE_RATIO ** (np.array([-3, -2, -1, 1, 2, 3]) / 5)


def best_bandwidth(score: Callable[[float], Steps[float]], least: float, most: float) -> Steps[float]:
    """Maximise a score on a coarse grid of bandwidths, since it can have several peaks, and then on a fine one."""
    n_doublings = int(np.ceil(np.log(max(most / least, 1.0)) / np.log(_COARSE_RATIO)))
    scores: dict[float, float] = {}
    for bandwidth in least * _COARSE_RATIO ** np.arange(n_doublings + 1):
        scores[bandwidth] = yield from score(bandwidth)
    for bandwidth in max(scores, key=scores.__getitem__) * _FINE_RATIOS:
        if bandwidth > least:
            scores[bandwidth] = yield from score(bandwidth)
    return float(max(scores, key=scores.__getitem__))
