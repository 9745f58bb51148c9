"""Open the explorer on a forest with the command line's choices already made. The launcher's notebook calls this."""

from treeviz_lc.io.forest.public import Forest, tree_set_of
from treeviz_lc.io.taxa.choice import Groups
from treeviz_lc.widgets.explorer import Explorer
from treeviz_lc.widgets.model.forest_scan import read_species_tree, scan_forest
from treeviz_lc.widgets.model.picked_taxa import Pick, read_pick, rules_in
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.opening import with_forest, with_pick
from treeviz_lc.widgets.views import with_table


def explore_choice(
    forest: Forest,
    *,
    taxa: Groups | None = None,
    outgroup: list[str] | None = None,
    guide: str | None = None,
    seed: int = 0,
    **rules: object,
) -> Explorer:
    """Show the taxa's points, with the reader's warnings and the forest at hand. `rules` are `picked_taxa.RULES`."""
    scan = scan_forest(tree_set_of(forest), "" if guide is None else read_species_tree(guide))
    state = with_table(with_forest(State.blank(seed), scan), rules)
    if taxa is not None:
        pick = Pick({name: list(tips) for name, tips in taxa.items()}, outgroup or [], [])
        state = with_pick(state, pick, read_pick(scan, pick, rules_in(state.document), seed))
    return Explorer(state)
