"""The views. To add one, write a module with a subclass of `View`, and list it here."""

from collections.abc import Sequence

from treeviz_lc.widgets.model.mistakes import MistakeError
from treeviz_lc.widgets.model.navigation import FOLDED
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.views.clusters.view import ClustersView
from treeviz_lc.widgets.views.compare import CompareView
from treeviz_lc.widgets.views.density.view import DensityView
from treeviz_lc.widgets.views.geodesic import GeodesicView
from treeviz_lc.widgets.views.hull.lifted import LiftedView
from treeviz_lc.widgets.views.hull.view import HullView
from treeviz_lc.widgets.views.symmetry import SymmetryView
from treeviz_lc.widgets.views.view import Control, View

VIEWS: dict[str, View] = {
    view.name: view
    for view in (DensityView(), HullView(), LiftedView(), GeodesicView(), ClustersView(), CompareView(), SymmetryView())
}


def show_view(state: State, name: str) -> None:
    """Switch views."""
    if not isinstance(name, str) or name not in VIEWS:
        raise MistakeError(f"the views are {', '.join(VIEWS)}, not {name!r}")
    with state.lock:
        if name != state.view:
            VIEWS[state.view].leave(state)
        state.change(view=name, visit=state.visit + 1, playing=False, marked=None, notice="", failure="", **FOLDED)
        VIEWS[name].enter(state)


def controls_of(view: str, labels: Sequence[str]) -> list[Control]:
    """Find some of a view's controls by their labels."""
    known = {control.label: control for control in VIEWS[view].controls}
    if not isinstance(labels, list | tuple):
        raise ValueError(f"controls must be a list of labels, such as ['Back', 'Next'], not {labels!r}")
    for label in labels:
        if not isinstance(label, str) or label not in known:
            raise ValueError(f"the {view} view has no control {label!r}; choose from {', '.join(known) or 'none'}")
    return [known[label] for label in labels]
