"""Open the explorer on a forest with the command line's choices already made. The launcher's notebook calls this."""

from treeviz_lc.io.forest.public import Forest, tree_set_of
from treeviz_lc.io.taxa.choice import Groups
from treeviz_lc.widgets.explorer import Explorer
from treeviz_lc.widgets.model.forest_scan import read_species_tree, scan_forest
from treeviz_lc.widgets.model.picked_taxa import Pick, read_pick, rules_in, show_forest, standing_notes
from treeviz_lc.widgets.model.state import State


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
    state = State()
    state.change(seed=seed, **rules)
    if taxa is None:
        show_forest(state, scan)
    else:
        pick = Pick({name: list(tips) for name, tips in taxa.items()}, outgroup or [], [])
        reading = read_pick(scan, pick, rules_in(state), seed)
        title = scan.forest.title
        notes = standing_notes(reading)
        state.replace(reading.points, scan=scan, source=title, notes=notes, is_locked=True, **pick._asdict())
    return Explorer(state)
