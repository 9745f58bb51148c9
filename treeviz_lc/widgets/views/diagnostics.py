"""How doubts about a fit are shown: the check's verdict, and the suspects among the trees."""

import numpy as np

from treeviz_lc.inference.check import FitCheck
from treeviz_lc.inference.outliers import Suspects
from treeviz_lc.plotting.charts import Row, Table
from treeviz_lc.plotting.colours import ORANGE
from treeviz_lc.plotting.names import counted, number, tree_title
from treeviz_lc.plotting.scene import Dots, DotStyle
from treeviz_lc.widgets.model.background.findings import Frame
from treeviz_lc.widgets.model.tasks.checking import SUSPECTS
from treeviz_lc.widgets.views.view import Status

_MOST_LISTED = 20


def suspects_in(frame: Frame) -> Suspects:
    """Give the suspects among the trees as they are now, or none if they have not been looked for yet."""
    return frame.final(SUSPECTS) or Suspects()


def failure_words(frame: Frame, reason: str) -> str:
    """Say why a model fails its check, with the topologies in the letters that the boards use."""
    for in_full, in_letters in zip(frame.points.topologies(), frame.naming.topologies, strict=True):
        reason = reason.replace(in_full, in_letters)
    return f"Check failed: {reason}."


def check_rows(check: FitCheck | None) -> list[Row]:
    """Give a line to stand over the numbers, if they are not to be trusted."""
    if check is None or check.passed:
        return []
    return [Row((f"Check failed: p = {number(check.p_value, 2)}",), is_warning=True)]


def check_status(check: FitCheck | None) -> list[Status]:
    """Give a few words for the status line, once the check has ended."""
    if check is None:
        return []
    if not check.has_enough_trees:
        return [Status("too few trees to check")]
    return [Status("check passed") if check.passed else Status("check failed", is_alert=True)]


def with_outliers(frame: Frame, dots: Dots) -> Dots:
    """Give the outliers a style of their own. Its legend counts them, since they are often out of view."""
    rows = suspects_in(frame).outliers
    if not rows:
        return dots
    style_of = np.isin(np.arange(len(frame.points)), rows).astype(np.int64)
    style = DotStyle(ORANGE, "triangle", counted(len(rows), "outlier"))
    return dots._replace(styles=(DotStyle(), style), style_of=style_of)


def outlier_tables(frame: Frame) -> list[Table]:
    """List the outliers, the longest first."""
    radii = frame.points.radii
    longest = sorted(suspects_in(frame).outliers, key=lambda row: -radii[row])[:_MOST_LISTED]
    rows = tuple(Row((tree_title(frame.points, row), number(radii[row])), tree=row) for row in longest)
    tip = "Trees far from the rest, which widen the fit everywhere. The length is the distance from the origin."
    return [Table(("Outliers", "length"), rows, tip)] if rows else []


def suspects_hint(frame: Frame) -> str:
    """Point to the suspects, where no failed check has named them."""
    suspects = suspects_in(frame)
    found = [counted(len(suspects.outliers), "far tree")] if suspects.outliers else []
    found += [f"{counted(suspects.n_at_floor, 'tree')} with near-zero edges"] if suspects.n_at_floor else []
    return f"{' and '.join(found)} may distort the fit." if found else ""
