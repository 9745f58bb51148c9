"""Compile every kernel ahead of its first use, as `start.py` and the image for Binder do."""

import numpy as np

import treeviz_lc as tv
from treeviz_lc.log_concave.warm_up import FEW_TREES, warm_up


def warm_up_everything() -> None:
    """Use each kernel once."""
    warm_up()
    tv.LogConcaveDensity().fit(tv.T3Points([0, 1, 2], [1, 2, 3])).region()
    [step.area for step in tv.skeletons(FEW_TREES, np.arange(5.0))]
    tv.read_forest("((a,b),c,(d,e)); ((a,b),c,d);").branches(symmetry=True, progress=False)
