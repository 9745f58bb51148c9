"""The explorer's picture of a model that was fitted elsewhere, with no widget and no thread."""

from dataclasses import replace

from treeviz_lc.estimators.answers import answer
from treeviz_lc.estimators.em import Stage
from treeviz_lc.estimators.fit import Fit
from treeviz_lc.estimators.model import mean_score
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.samples import shares
from treeviz_lc.widgets.drawing.export import format_of, render
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.model.results import Clustering, Results, colour_levels
from treeviz_lc.widgets.model.state import MAX_CLUSTERS, State

__all__ = ["format_of", "picture"]


def picture(model: Fit | Stage, points: Sample, kind: str) -> bytes:
    """Draw the Density view of a single fit, or the Clusters view of a mixture."""
    state = State()
    state.replace(points)
    results = Results(state.generation, is_ready=True, revision=state.revision)
    if isinstance(model, Stage):
        if len(model.components) > MAX_CLUSTERS:
            raise ValueError(f"a picture shows at most {MAX_CLUSTERS} clusters, not {len(model.components)}")
        state.change(view="clusters")
        results = replace(results, clustering=Clustering(model, model.responsibilities_at(points), None, None, None))
    else:
        answers = answer(model, points)
        state.change(layers=["regions"], bend=model.settings.bend)
        levels = colour_levels(answers.scores)
        score = mean_score(answers.scores, shares(points, None))
        results = replace(results, density=model, log_likelihood=score, levels=levels, regions=answers.regions)
    return render(Frame(state, results, {}), kind)
