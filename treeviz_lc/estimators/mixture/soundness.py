"""Whether a mixture's component may be refitted.

A mixture's likelihood is unbounded: a component can pile up on a few trees, on a line or on a whisker. So a
component is refitted only while it is *sound*: its *core*, the trees that it has a real share in, has an MLE of its
own with room to spare. Otherwise it is *held*. It keeps its last density, which cannot lower the likelihood.
"""

from treeviz_lc._types import Floats
from treeviz_lc.hulls.existence import distinct_sample, has_mle
from treeviz_lc.space.base import Space
from treeviz_lc.space.sample import Sample

#: A tree is in a component's core if the component has this share of the tree's largest responsibility.
CORE_SHARE = 0.1
#: The MLE ceases to exist when a whisker's leverage reaches 0.5.
_MOST_LEVERAGE = 0.4


def least_trees(space: Space) -> int:
    """Give the number of different trees that one component must rest on: one more than a simplex has."""
    return space.dimension + 2


def is_sound(sample: Sample, weights: Floats, responsibilities: Floats, component: int) -> bool:
    """Say whether a component is sound, under responsibilities of shape (n, K)."""
    own = responsibilities[:, component]
    core = own >= CORE_SHARE * responsibilities.max(axis=1)
    if core.sum() < least_trees(sample.space):
        return False
    return has_mle(*distinct_sample(sample, weights * own * core), _MOST_LEVERAGE)
