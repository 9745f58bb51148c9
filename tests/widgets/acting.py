"""Work an explorer without a browser, through the same callbacks that its page calls."""

import ipywidgets
import numpy as np

import treeviz_lc as tv
from treeviz_lc.space.points import as_sample
from treeviz_lc.widgets.drawing.panels import PANELS, layout_of, surface_of
from treeviz_lc.widgets.drawing.words import caption


def attach_page(w):
    """Stand in for a page that draws every frame at once, so that the explorer paints in the background."""
    pointer = w._page.pointer
    pointer.send = lambda message, _: pointer._receive(None, {"event": "seen", "seen": message["frame"]}, None)
    pointer._receive(None, {"event": "hello", "seen": 0}, None)
    return w


def drag(w, panel, *pixels):
    w._page._mouse(panel, "press", *pixels[0])
    for pixel in pixels[1:]:
        w._page._mouse(panel, "move", *pixel)
    w._page._mouse(panel, "release", *pixels[-1])


def pixel(w, panel, tree):
    return surface_of(panel, w._state).place(as_sample(tree))[1][0]


def sentence(w):
    w.wait()
    return caption(w._frame())[0]


def controls(box):
    """The controls that are on show."""
    for child in box.children:
        if child.layout.display != "none":
            if isinstance(child, ipywidgets.Box):
                yield from controls(child)
            elif getattr(child, "description", ""):
                yield child


def control(w, label):
    w.wait()
    return next(found for found in controls(w) if found.description == label)


def random_gesture(w, rng):
    """Do something at random, without waiting for the last thing to finish."""
    if rng.random() < 0.55:
        name = rng.choice([name for name in layout_of(w._state).names() if PANELS[name].surface or name == "tent"])
        pixels = rng.uniform(-5, (PANELS[name].width + 5, PANELS[name].height + 5), (rng.choice([1, 1, 5]), 2))
        surface = surface_of(name, w._state)
        if surface and rng.random() < 0.5 and len(dots := surface.place(w._state.points)[1]):
            pixels[0] = rng.choice(dots)
        drag(w, name, *pixels)
        return
    usable = [one for one in controls(w) if one.description not in ("Open", "Save") and not one.disabled]
    one = usable[rng.integers(len(usable))]
    with w._painting:  # a real page cannot change its options halfway through a click
        if isinstance(one, ipywidgets.Button):
            one.click()
        elif isinstance(one, ipywidgets.Dropdown):
            one.index = int(
                rng.integers(min(len(one.options), 4) if one.description in ("Draw n", "K") else len(one.options))
            )
        elif isinstance(one, ipywidgets.Checkbox):
            one.value = not one.value
        elif hasattr(one, "max"):
            one.value = rng.uniform(one.min, one.max)
        else:
            one.value = rng.choice([0, 1, 2, -1])


def assert_caught_up(w):
    """The explorer's fit must be the one that a fresh estimator finds."""
    points, density = w.points, w.density
    if tv.existence(points).status == "unbounded":
        assert density is None
    else:
        fresh = tv.LogConcaveDensity(bend=w._state.bends).fit(points)
        np.testing.assert_allclose(density.score(points), fresh.score(points), atol=1e-4)
