"""The views. To add one, write a module with a subclass of `View`, and list it here."""

from treeviz_lc.widgets.model.mistakes import MistakeError
from treeviz_lc.widgets.model.navigation import FOLDED
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.views.clusters.view import ClustersView
from treeviz_lc.widgets.views.compare import CompareView
from treeviz_lc.widgets.views.density.view import DensityView
from treeviz_lc.widgets.views.geodesic import GeodesicView
from treeviz_lc.widgets.views.hull.lifted import LiftedView
from treeviz_lc.widgets.views.hull.view import HullView
from treeviz_lc.widgets.views.view import View

VIEWS: dict[str, View] = {
    view.name: view for view in (DensityView(), HullView(), LiftedView(), GeodesicView(), ClustersView(), CompareView())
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
