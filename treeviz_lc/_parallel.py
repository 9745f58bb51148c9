"""Jobs on several cores, or on whatever backend the user has chosen for joblib."""

from collections.abc import Iterable, Iterator
from typing import Any


def results_of(jobs: Iterable[Any], n_jobs: int | None, *, in_order: bool = True) -> Iterator[Any]:
    """Run joblib's delayed calls. Each result comes as soon as it is ready, unless the backend can give only a list."""
    from joblib import Parallel

    try:
        parallel = Parallel(n_jobs, return_as="generator" if in_order else "generator_unordered", batch_size=1)
    except ValueError:  # as "multiprocessing" does
        parallel = Parallel(n_jobs, batch_size=1)
    return iter(parallel(jobs))
