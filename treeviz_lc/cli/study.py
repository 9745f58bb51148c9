"""`treeviz-lc study`."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def _on_dask(address: str | None, n_workers: int | None) -> Iterator[None]:
    """Send joblib's work to a Dask cluster, if one is asked for."""
    if address is None:
        yield
        return
    from joblib import parallel_config

    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--dask needs Dask: pip install 'dask[distributed]'") from None
    local = {"n_workers": n_workers, "threads_per_worker": 1, "dashboard_address": None}
    with Client(**local) if address == "local" else Client(address), parallel_config(backend="dask"):
        yield


def run(options: Namespace) -> None:
    """Run the command."""
    from treeviz_lc.study import simulation
    from treeviz_lc.study.figure import write_figures

    tasks = simulation.plan(options.seed, options.cases or simulation.CASES, options.sizes, options.replicates)
    with _on_dask(options.dask, options.jobs):
        summaries = simulation.summarise(simulation.run_study(tasks, options.output, options.jobs or -1))
    write_figures(summaries, options.output)
    print("case      n   mean ISE: MLE        KDE   lower")
    for case, n, mean, _ in summaries:
        print(f"{case:4} {n:6} {mean.mle:15.3e} {mean.kde:10.3e}   {'MLE' if mean.mle < mean.kde else 'KDE'}")
    print("\nWith a cross-validated KDE and the smoothed MLE:")
    for case, n, mean, _ in summaries:
        _, lowest = min(zip(mean, ("MLE", "KDE", "CV KDE", "smoothed MLE"), strict=True))
        errors = f"CV KDE {mean.cv_kde:.3e}, smoothed MLE {mean.smoothed:.3e}"
        print(f"case {case}, n = {n}: {errors}; lowest of the four: {lowest}")
    print(f"Wrote {simulation.RESULTS_FILE}, ise.png and ise.svg in {options.output}")
