"""What a sample may know beside its trees' places: its taxa, and each tree's weight, label, name, number and source."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treeviz_lc.space import checks
from treeviz_lc.space.clades import LETTERS

#: The label of a tree whose cluster is not known. It may stand among whole numbers as well as among strings.
NO_LABEL = ""
#: What a tree gets when it joins a sample that has a column which it lacks. Nothing can stand in for a number.
FILLERS = {"weights": 1.0, "labels": NO_LABEL, "names": "", "sources": ""}


def as_taxa(taxa: Any, count: int) -> tuple[str, ...]:
    """Check the taxa's names. With none, they are letters."""
    if taxa is None:
        return tuple(LETTERS[:count])
    if not isinstance(taxa, Iterable) or isinstance(taxa, bytes) or getattr(taxa, "ndim", 1) != 1:
        raise ValueError(f"taxa must be a list of {count} different names, in order, not {taxa!r}")
    names = tuple(map(str, taxa))
    if len(names) != count or len(set(names)) != count or not all(names):
        raise ValueError(f"taxa must be {count} different names, not {list(names)}")
    return names


def as_column(name: str, values: Any, n_trees: int) -> NDArray[Any]:
    """Check and copy the weights, labels, names, numbers or sources of n trees."""
    if name == "weights":
        return checks.as_weights(values, n_trees)
    if name == "numbers":
        numbers = checks.as_finite(values, "number", n_trees)
        checks.refuse_rows((numbers != np.round(numbers)) | (abs(numbers) > 2**53), numbers, "{} is no tree number")
        return numbers.astype(np.int64)
    array = np.array(values, dtype=object)
    if array.shape != (n_trees,):
        raise ValueError(f"there are {n_trees} points but {name} has shape {array.shape}")
    if name == "labels" and all(map(_is_whole, array)):
        return array.astype(np.int64)
    if name == "labels" and all(_is_whole(label) or _is_missing(label) for label in array):
        return np.array([int(label) if _is_whole(label) else NO_LABEL for label in array], dtype=object)
    return np.array([str(text) for text in array], dtype=object)


def _is_whole(label: Any) -> bool:
    return isinstance(label, int | np.integer) and abs(int(label)) < 2**62


def _is_missing(label: Any) -> bool:
    return isinstance(label, str) and label == NO_LABEL
