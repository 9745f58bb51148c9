"""The study's figure: mean error against sample size, one panel for each case."""

import io
from pathlib import Path

from matplotlib.figure import Figure

from treeviz_lc._files import write_atomically
from treeviz_lc.study.simulation import BENT_CASES, Summary

_TITLES = {
    1: "normal-like, T3",
    2: "exponential-like, T3",
    3: "normal-like, T4",
    4: "six orthants, T4",
    5: "Brownian motion, T3",
    6: "coalescent, T3",
}
#: The label, colour and marker of each estimator, in the order of `Outcome`.
_STYLES = (
    ("log-concave MLE", "#0072b2", "o"),
    ("paper's KDE", "#d55e00", "s"),
    ("CV KDE", "#e69f00", "^"),
    ("smoothed MLE", "#009e73", "D"),
)


def write_figures(summaries: list[Summary], folder: Path) -> None:
    """Write ise.png and ise.svg."""
    cases = sorted({summary.case for summary in summaries})
    n_columns = min(len(cases), 3)
    n_rows = -(-len(cases) // n_columns)
    figure = Figure(figsize=(3.6 * n_columns, 2.9 * n_rows), layout="constrained")
    for place, case in enumerate(cases, start=1):
        axes = figure.add_subplot(n_rows, n_columns, place)
        rows = [row for row in summaries if row.case == case]
        sizes = [row.n for row in rows]
        for column, (label, colour, marker) in enumerate(_STYLES):
            means = [row.mean[column] for row in rows]
            errors = [row.error[column] for row in rows]
            axes.errorbar(sizes, means, errors, label=label, color=colour, marker=marker, markersize=4, capsize=2)
        title = f"Case {case}: {_TITLES[case]}" + "\n(MLEs with bend)" * (case in BENT_CASES)
        axes.set(title=title, xscale="log", yscale="log", xlabel="trees, n")
        axes.set_ylabel("mean ISE ± standard error")
        axes.set_xticks(sizes, [str(size) for size in sizes])
        axes.set_xticks([], minor=True)
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=n_columns + 1, frameon=False)
    for kind in ("png", "svg"):
        buffer = io.BytesIO()
        figure.savefig(buffer, format=kind, dpi=110)
        write_atomically(folder / f"ise.{kind}", buffer.getvalue())
