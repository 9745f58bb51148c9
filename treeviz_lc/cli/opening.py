"""Open the explorer on a forest with the command line's choices already made. The launcher's notebook calls this."""

from treeviz_lc.io.forest_api import Forest, tree_set_of
from treeviz_lc.io.taxa import Groups
from treeviz_lc.widgets.explorer import Explorer
from treeviz_lc.widgets.model.picking import Pick, read_pick, rules_in, show_survey, standing_notes
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.survey import read_species_tree, survey_of


def explore_choice(
    forest: Forest,
    *,
    taxa: Groups | None = None,
    outgroup: list[str] | None = None,
    guide: str | None = None,
    seed: int = 0,
    **rules: object,
) -> Explorer:
    """Show the taxa's points, with the reader's warnings and the whole forest at hand. `rules` are `picking.RULES`."""
    survey = survey_of(tree_set_of(forest), "" if guide is None else read_species_tree(guide))
    state = State()
    state.change(seed=seed, **rules)
    if taxa is None:
        show_survey(state, survey)
    else:
        pick = Pick({name: list(tips) for name, tips in taxa.items()}, outgroup or [], [])
        reading = read_pick(survey, pick, rules_in(state), seed)
        title = survey.forest.title
        notes = standing_notes(reading)
        state.replace(reading.points, survey=survey, source=title, notes=notes, is_locked=True, **pick._asdict())
    return Explorer(state)
