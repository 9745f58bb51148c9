"""What an exported picture shows. These use only the public API, so they hold for any way of drawing."""

import re
import zlib

import numpy as np
import pytest
from matplotlib.image import imread

import treeviz_lc as tv
from tests.widgets.acting import control

#: Each public panel that draws in colour, with an example and a view that fill it.
FILLED = {
    "map": ("cloud", "density"),
    "flat": ("cloud", "density"),
    "atlas": ("cloud", "density"),
    "tree": ("cloud", "density"),
    "kde": ("cloud", "compare"),
    "growth": ("growing", "hull"),
    "section": ("surrounded", "lifted"),
    "origin": ("surrounded", "lifted"),
    "tent": ("cloud", "lifted"),
    "profile": ("cloud", "geodesic"),
    "triangle": ("triangle", "geodesic"),
    "likelihood": ("clusters-t3", "clusters"),
    "weights": ("clusters-t3", "clusters"),
    "errors": ("case1", "density"),
    "legs": ("case1", "density"),
    "line": ("case1", "density"),
    "densities": ("case1", "density"),
}


def pixels(w, folder, panel):
    w.export(folder / "p.png", panel=panel)
    return imread(folder / "p.png")[..., :3]


def is_coloured(image):
    return np.ptp(image, axis=-1) > 0.15


@pytest.mark.parametrize("panel", FILLED)
def test_every_panel_shows_its_data(explore, tmp_path, panel):
    """Clear keeps the view, so the ink that goes with it came from the trees."""
    example, view = FILLED[panel]
    w = explore(example=example, view=view)
    if view == "lifted":
        control(w, "Iteration").click()
    full = pixels(w, tmp_path, panel)
    control(w, "Clear").click()
    is_from_trees = abs(full - pixels(w, tmp_path, panel)).max(axis=-1) > 0.15
    if panel == "likelihood":  # a black curve, so look away from the axes and their numbers
        height, width = is_from_trees.shape
        is_from_trees = is_from_trees[height // 5 : 2 * height // 3, width // 3 :]
    else:
        is_from_trees &= is_coloured(full)
    assert is_from_trees.sum() > 100


def test_a_hull_is_drawn_to_scale(explore, tmp_path):
    def coloured_pixels(height):
        rectangle = tv.T4Points([[0, 1]] * 4, [[1, 1], [4, 1], [1, 1 + height], [4, 1 + height]])
        return is_coloured(pixels(explore(rectangle, view="hull"), tmp_path, "flat")).sum()

    low, middle, high = map(coloured_pixels, (0.5, 1, 3))
    assert middle > low
    assert (high - low) / (middle - low) == pytest.approx(5, rel=0.1)


def test_an_svg_names_the_taxa_and_gives_the_probabilities(explore, tmp_path):
    w = explore(tv.T3Points([0, 0, 0, 1], [1, 2, 3, 1], taxa=["Pan", "Homo", "Mus"]))
    w.export(tmp_path / "tree.SVG", panel="tree")
    assert all(name in (tmp_path / "tree.SVG").read_text() for name in w.points.taxa)
    w.export(tmp_path / "table.svg", panel="table")
    texts = re.findall(r"(?:<!-- |>)(\d+%)(?: -->|<)", (tmp_path / "table.svg").read_text())
    fitted = sorted(w.density.topology_probabilities_.values(), reverse=True)
    assert texts[:4] == [f"{fitted[0]:.0%}", "75%", f"{fitted[1]:.0%}", "25%"]


def test_the_whole_view_holds_its_panels(explore, tmp_path):
    w = explore()
    counts = [is_coloured(pixels(w, tmp_path, panel)).sum() for panel in ("map", "flat", "atlas", "tree")]
    assert min(counts) > 0
    assert is_coloured(pixels(w, tmp_path, None)).sum() == pytest.approx(sum(counts), rel=0.02)


def test_a_pdf_is_filled_with_the_colours_of_the_png(explore, tmp_path):
    w = explore()
    image = pixels(w, tmp_path, "flat")
    colours, counts = np.unique(image[is_coloured(image)], axis=0, return_counts=True)
    w.export(tmp_path / "p.pdf", panel="flat")
    page = zlib.decompress(re.search(rb"stream\n(.*?)\nendstream", (tmp_path / "p.pdf").read_bytes(), re.S)[1])
    fills = np.array(re.findall(r"([\d.]+)\s+([\d.]+)\s+([\d.]+)\s+rg", page.decode("latin-1")), dtype=float)
    commonest = colours[counts.argsort()[-5:]]
    assert abs(commonest[:, None] - fills).max(axis=2).min(axis=1) == pytest.approx([0] * 5, abs=1 / 255)
