"""The explorer's picture of a model that was fitted elsewhere, with no widget and no thread."""

from collections.abc import Sequence

from treeviz_lc.estimators.fit import Fit
from treeviz_lc.estimators.mixture.cross_validation import CountChoice
from treeviz_lc.estimators.mixture.em import Stage
from treeviz_lc.inference.check import FitCheck
from treeviz_lc.inference.summary import FitSummary
from treeviz_lc.space.metric import nearest
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.export.formats import render
from treeviz_lc.widgets.model.background.findings import Frame, Results
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.tasks.checking import FIT_CHECK
from treeviz_lc.widgets.model.tasks.fitting import FIT, SUMMARY, Fitted
from treeviz_lc.widgets.opening import with_points
from treeviz_lc.widgets.views.clusters.choose_k import Chosen
from treeviz_lc.widgets.views.clusters.em_run import MAX_CLUSTERS, RUN, Run
from treeviz_lc.widgets.views.clusters.view import MIXTURE_CHECK, ClustersView
from treeviz_lc.widgets.views.density.intervals import INTERVALS, IntervalsAsked, Resampled
from treeviz_lc.widgets.views.layers import REGIONS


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
    state = with_points(State.blank(), points, source="", notes=list(notes)).with_record(Chosen(choice))
    results = Results(state.document.generation, is_ready=True)
    if isinstance(model, Stage):
        count = len(model.components)
        if count > MAX_CLUSTERS:
            raise ValueError(f"a picture shows at most {MAX_CLUSTERS} clusters, not {count}")
        state = state.with_viewpoint(view=ClustersView.name).with_document(bend=model.components[0].settings.bend)
        run = Run(points, (count, 0), (model,), nearest(points, model.points))
        return render(Frame(state, results).given(RUN, run).given(MIXTURE_CHECK, check), kind)
    state = state.with_viewpoint(layers=["regions"]).with_document(bend=model.settings.bend)
    frame = Frame(state.with_record(IntervalsAsked(summary.table.level is not None)), results)
    frame = frame.given(FIT, Fitted(points, None, model)).given(REGIONS, summary.regions).given(SUMMARY, summary)
    return render(frame.given(FIT_CHECK, check).given(INTERVALS, Resampled(table=summary.table)), kind)
