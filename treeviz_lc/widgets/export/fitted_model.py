"""The explorer's picture of a model that was fitted elsewhere, with no widget and no thread."""

from collections.abc import Sequence

from treeviz_lc.estimators.fit import Fit
from treeviz_lc.estimators.mixture.cross_validation import CountChoice
from treeviz_lc.estimators.mixture.em import Stage
from treeviz_lc.inference.check import FitCheck
from treeviz_lc.inference.summary import FitSummary
from treeviz_lc.plotting.densities import colour_levels
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.export.formats import render
from treeviz_lc.widgets.model.background.results import Fitted, Results
from treeviz_lc.widgets.model.settings import MAX_CLUSTERS
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.tasks.checking import Checked, Resampled
from treeviz_lc.widgets.model.tasks.choose_k import Scored
from treeviz_lc.widgets.model.tasks.em_run import Clustering
from treeviz_lc.widgets.model.tasks.fitting import Regions, Settled
from treeviz_lc.widgets.views.view import Frame


def picture(
    model: Fit | Stage,
    points: Sample,
    summary: FitSummary,
    kind: str,
    *,
    check: FitCheck,
    choice: CountChoice | None,
    notes: Sequence[str],
) -> bytes:
    """Draw the Density view of a single fit, or the Clusters view of a mixture, with what is known about it."""
    state = State()
    state.replace(points, source="", notes=list(notes))
    results = Results(state.generation, is_ready=True)
    if isinstance(model, Stage):
        if len(model.components) > MAX_CLUSTERS:
            raise ValueError(f"a picture shows at most {MAX_CLUSTERS} clusters, not {len(model.components)}")
        state.change(view="clusters")
        results = results.with_finding(Clustering(model, model.responsibilities_at(points)))
    else:
        state.change(layers=["regions"], bend=model.settings.bend)
        fitted = Fitted(None, model, state.revision, True, points, colour_levels(summary.scores))
        for finding in (fitted, Regions(summary.regions), Settled(summary)):
            results = results.with_finding(finding)
    results = results.with_finding(Checked(model, state.edit, check))
    if choice is not None:
        results = results.with_finding(Scored(state.edit, choice, is_final=True))
    if summary.table.level is not None:
        state.change(resampled=state.edit)
        results = results.with_finding(Resampled(state.edit, table=summary.table))
    return render(Frame(state, results), kind)
