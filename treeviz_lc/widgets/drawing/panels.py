"""Every panel by name, and which of them each view shows."""

from collections.abc import Callable
from typing import Any, NamedTuple

from treeviz_lc.widgets.drawing import charts, lifted, panels_t3, panels_t4
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.drawing.scene import Scene
from treeviz_lc.widgets.drawing.surfaces import Atlas, Flat, PetersenMap, Surface
from treeviz_lc.widgets.drawing.surfaces_t3 import LegRow, OpenedLine, Star
from treeviz_lc.widgets.drawing.tree import draw_tree
from treeviz_lc.widgets.model.state import State

#: Fits a notebook's output area at 1366×768, with the file browser open.
WIDTH, HEIGHT, GAP, SIDE = 888, 336, 6, 236


class Panel(NamedTuple):
    """A panel with a surface can be clicked on, and its `draw` takes that surface too."""

    width: int
    height: int
    draw: Callable[..., None]
    surface: Callable[[State, int, int], Surface] | None = None
    dimension: int | None = None  # 1 or 2, if it shows only T3 or only T4


PANELS = {
    "map": Panel(272, HEIGHT, panels_t4.draw_map, PetersenMap, 2),
    "flat": Panel(368, HEIGHT, panels_t4.draw_flat, Flat, 2),
    "atlas": Panel(WIDTH, 100, panels_t4.draw_atlas, Atlas, 2),
    "mle": Panel(316, HEIGHT, panels_t4.draw_flat, Flat, 2),
    "kde": Panel(368, HEIGHT, panels_t4.draw_kde_flat, Flat, 2),
    "kde-atlas": Panel(WIDTH, 84, panels_t4.draw_kde_atlas, Atlas, 2),
    "legs": Panel(272, HEIGHT, panels_t3.draw_star, Star, 1),
    "line": Panel(368, HEIGHT, panels_t3.draw_line, OpenedLine, 1),
    "densities": Panel(WIDTH, 116, panels_t3.draw_leg_row, LegRow, 1),
    "tree": Panel(SIDE, 140, draw_tree),
    "small-tree": Panel(192, 140, draw_tree),
    "growth": Panel(SIDE, 190, charts.draw_growth, None, 2),
    "section": Panel(SIDE, 152, lifted.draw_section, None, 2),
    "origin": Panel(SIDE, 92, charts.draw_origin_heights, None, 2),
    "area": Panel(SIDE, 92, charts.draw_growth, None, 2),
    "tent": Panel(272, HEIGHT, lifted.draw_tent, None, 2),
    "profile": Panel(SIDE, 190, charts.draw_profile, None, 2),
    "triangle": Panel(SIDE, 190, charts.draw_triangle, None, 2),
    "side-profile": Panel(SIDE, 140, charts.draw_profile, None, 2),
    "likelihood": Panel(SIDE, 98, charts.draw_likelihood),
    "weights": Panel(SIDE, 98, charts.draw_weights),
    "table": Panel(SIDE, 190, charts.draw_table),
    "errors": Panel(SIDE, 190, charts.draw_errors),
}
#: Not a picture, but a table that the page fills in.
ANSWERS = "answers"


class Layout(NamedTuple):
    """Columns of panels side by side, and wide ones under them."""

    columns: tuple[tuple[str, ...], ...]
    wide: tuple[str, ...]

    def names(self) -> list[str]:
        return [name for column in (*self.columns, self.wide) for name in column if name != ANSWERS]


def layout_of(state: State) -> Layout:
    """Choose the panels for a view."""
    left, middle, wide = (("map",), ("flat",), ("atlas",)) if state.is_t4 else (("legs",), ("line",), ("densities",))
    side: tuple[str, ...] = ("tree", "errors" if state.truth is not None and "truth" in state.layers else ANSWERS)
    if state.view == "hull":
        side = ("tree", "growth")
    elif state.view == "lifted":
        return Layout((("section", "origin", "area"), middle, ("tent",)), wide)
    elif state.view == "geodesic":
        side = ("side-profile", "triangle") if len(state.picks) == 3 else ("tree", "profile")
    elif state.view == "clusters":
        side = ("tree", "likelihood", "weights")
    elif state.view == "compare" and state.is_t4:
        return Layout((("mle",), ("kde",), ("small-tree", ANSWERS)), ("atlas", "kde-atlas"))
    return Layout((left, middle, side), wide)


def surface_of(name: str, state: State) -> Any:
    """Give a panel's geometry, or None if it has none for this space."""
    panel = PANELS[name]
    if panel.surface is None or panel.dimension != state.points.space.dimension:
        return None
    return panel.surface(state, panel.width, panel.height)


def draw_panel(name: str, frame: Frame) -> Scene:
    """Draw one panel."""
    panel, surface = PANELS[name], surface_of(name, frame.state)
    scene = Scene(panel.width, panel.height)
    if panel.dimension not in (None, frame.points.space.dimension):
        scene.message(f"This panel does not show {frame.points.space.name}.")
    else:
        panel.draw(scene, frame, *([surface] if surface else []))
    return scene
