"""Long computations are generators of their steps, so that a caller can watch them or stop them."""

from collections import deque
from collections.abc import Iterable
from typing import TypeVar

_Step = TypeVar("_Step")


def last_of(steps: Iterable[_Step]) -> _Step:
    """Run an algorithm to its end, keeping no step but the last."""
    return deque(steps, maxlen=1)[0]
