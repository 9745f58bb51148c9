"""Draw the figures of docs/method.md: python -m scripts.method_figures

Each figure works out its crossings and cone paths by the page's own formulas, and checks them against the package.
"""

import itertools
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from scipy.spatial import ConvexHull

import treeviz_lc as tv

IMAGES = Path(__file__).parents[1] / "docs" / "images"
BLUE, GREEN, ORANGE, INK, GREY = "#2166ac", "#1b7f5f", "#d95f02", "#222222", "#8a8a8a"
STYLE = {
    "font.size": 11,
    "axes.titlesize": 12,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titlepad": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
AB, ABC, BC, CD, AD, ACD = 0, 1, 2, 4, 7, 9

#: Samples on two pages of the axis AB: the place along the axis, the distance from it, and the height.
UPPER_PAGE = {"p": (1.0, 1.0, 2.0), "r": (3.6, 1.2, 1.0), "s": (-2.0, 1.5, -1.0)}
LOWER_PAGE = {"q": (1.4, 2.0, 1.4), "t": (3.4, 0.8, -0.2)}


def label(axes, text, place, offset, colour=INK, **style):
    style = {"ha": "center", "va": "center"} | style
    axes.annotate(text, place, xytext=offset, textcoords="offset points", color=colour, **style)


def mark(axes, x, y, colour, marker="o", is_hollow=False):
    face = "white" if is_hollow else colour
    axes.plot(x, y, marker, color=colour, markerfacecolor=face, markersize=8, markeredgewidth=1.4, zorder=5)


def crossing(first, second):
    """The place and the height at which the segment between two pages crosses their axis."""
    share = second[1] / (first[1] + second[1])
    return (share * np.array(first) + (1 - share) * np.array(second))[[0, 2]]


def upper_hull(points):
    hull = ConvexHull(points)
    rows = np.unique(hull.simplices[hull.equations[:, 1] > 0])
    return points[rows[np.argsort(points[rows, 0])]]


def check_chain(chain):
    rows = [(AB if a > 0 else BC, ABC, abs(a), b, height) for a, b, height in UPPER_PAGE.values()]
    rows += [(AB, CD, *sample) for sample in LOWER_PAGE.values()]
    table = np.array(rows)
    tent = tv.concave_hull(tv.T4Points(table[:, :2], table[:, 2:4]), table[:, 4])
    places = np.linspace(0, chain[-1, 0], 50)
    on_axis = tv.T4Points([[AB, ABC]] * 50, np.column_stack([places, np.zeros(50)]))
    np.testing.assert_allclose(tent(on_axis), np.interp(places, *chain.T), atol=1e-8)


def draw_pages(axes):
    axes.set_title("(a) Two pages of the axis AB, laid flat")
    for corner, width, colour, alpha in (
        ((0, 0), 4.3, BLUE, 0.13),
        ((-2.7, 0), 2.7, BLUE, 0.06),
        ((0, -2.6), 4.3, GREEN, 0.13),
        ((-2.7, -2.6), 2.7, GREEN, 0.06),
    ):
        axes.add_patch(Rectangle(corner, width, 2.6, color=colour, alpha=alpha, linewidth=0))
    for text, place, colour in (
        ("orthant {AB, ABC}", (2.15, 2.35), BLUE),
        ("{ABC, BC} and {ABC, AC}", (-1.35, 2.35), BLUE),
        ("orthant {AB, CD}", (2.15, -2.4), GREEN),
        ("{CD, BCD} and {CD, ACD}", (-1.35, -2.4), GREEN),
    ):
        label(axes, text, place, (0, 0), colour, fontsize=9.5)
    axes.plot([0, 4.3], [0, 0], color=INK, linewidth=2)
    axes.plot([-2.7, 0], [0, 0], color=INK, linewidth=1, linestyle=":")
    axes.plot([0, 0], [-2.6, 2.6], color=GREY, linewidth=1)
    label(axes, "AB", (4.3, 0), (14, 0), weight="bold")
    label(axes, "ABC", (0, 2.6), (0, 8), BLUE)
    label(axes, "CD", (0, -2.6), (0, -10), GREEN)
    for upper, lower in itertools.product(UPPER_PAGE.values(), LOWER_PAGE.values()):
        axes.plot([upper[0], lower[0]], [upper[1], -lower[1]], color=GREY, linewidth=0.9)
    for page, side, colour in ((UPPER_PAGE, 1, BLUE), (LOWER_PAGE, -1, GREEN)):
        for name, (a, b, height) in page.items():
            mark(axes, a, side * b, colour)
            offset = {"q": (36, 0), "t": (4, -15)}.get(name, (0, 14))
            label(axes, f"${name}$, y = {height:g}".replace("-", "−"), (a, side * b), offset, colour, fontsize=10)
    axes.set(xlim=(-2.7, 4.7), ylim=(-2.9, 2.9), aspect="equal")
    axes.axis("off")


def axis_step():
    pairs = itertools.product(UPPER_PAGE, LOWER_PAGE)
    crossings = {upper + lower: crossing(UPPER_PAGE[upper], LOWER_PAGE[lower]) for upper, lower in pairs}
    chain = upper_hull(np.array(list(crossings.values())))
    check_chain(chain)
    origin_height = np.interp(0, *chain.T)
    real_part = np.vstack([(0, origin_height), chain[chain[:, 0] > 0]])

    figure = Figure(figsize=(11.5, 4.9), layout="constrained")
    flat, section = figure.subplots(1, 2, width_ratios=(1.1, 1))
    draw_pages(flat)
    section.set_title("(b) The same crossings, with their heights")
    section.axvspan(-1.1, 0, color=GREY, alpha=0.1, linewidth=0)
    section.plot(*chain.T, color=ORANGE, linewidth=1.4, linestyle=":")
    section.plot(*real_part.T, color=ORANGE, linewidth=2.4, label="the chain: the tent over the axis")
    for name, (place, height) in crossings.items():
        is_corner = (chain == (place, height)).all(axis=1).any()
        colour, is_knot = ORANGE if is_corner else GREY, is_corner and place > 0
        mark(flat, place, 0, colour, "D", is_hollow=not is_knot)
        mark(section, place, height, colour, "D", is_hollow=not is_knot)
        label(section, f"${name}$", (place, height), (12, 11) if is_knot else (0, -15))
    mark(section, 0, origin_height, INK, "s")
    label(section, f"the origin\nrises to {origin_height:.2f}", (0, origin_height), (-7, 18), ha="right", fontsize=10)
    label(section, "past the origin", (-0.55, 2.54), (0, 0), GREY, fontsize=10)
    section.plot([], [], "D", color=ORANGE, label="a knot (a corner of the chain)")
    section.plot([], [], "D", color=GREY, markerfacecolor="white", label="a crossing under the chain")
    section.legend(loc="upper right", frameon=False, fontsize=10)
    section.set(xlim=(-1.1, 4), ylim=(-0.8, 2.7), xlabel="place $a$ along the axis AB", ylabel="height")
    return figure


def draw_opposite_orthants(axes):
    axes.set_title("(a) Two orthants, tip to tip")
    for sign, colour, names in ((1, BLUE, ("AB", "ABC")), (-1, GREEN, ("AD", "ACD"))):
        axes.add_patch(Rectangle((0, 0), 1.25 * sign, 1.25 * sign, color=colour, alpha=0.08, linewidth=0))
        axes.fill([0, sign, 0], [0, 0, sign], color=colour, alpha=0.2, linewidth=0)
        axes.plot([1.25 * sign, 0, 0], [0, 0, 1.25 * sign], color=GREY, linewidth=1)
        mark(axes, [sign, 0], [0, sign], colour)
        height = "y = 1" if sign > 0 else "y = −1"
        label(axes, height, (sign, 0), (0, -14 * sign), colour)
        label(axes, height, (0, sign), (-28 * sign, 0), colour)
        label(axes, names[0], (1.25 * sign, 0), (13 * sign, 0), colour)
        label(axes, names[1], (0, 1.25 * sign), (0, 9 * sign), colour)
    axes.plot([0, 0, -1], [1, 0, 0], color=INK, linewidth=1.6, linestyle="--", zorder=4)
    axes.plot([0.5, 0, -1], [0.5, 0, 0], color=ORANGE, linewidth=2.6)
    mark(axes, 0.5, 0.5, ORANGE, "D")
    label(axes, "$m$", (0.5, 0.5), (12, 10), ORANGE)
    axes.set(xlim=(-1.55, 1.55), ylim=(-1.5, 1.5), aspect="equal")
    axes.axis("off")


def origin_step():
    # Each orthant holds a level segment between its two samples. These are its radii, direction by direction.
    angles = np.linspace(0, np.pi / 2, 91)
    radii = 1 / (np.cos(angles) + np.sin(angles))
    near = radii.min()
    exact = (1 - near) / (1 + near)
    points = tv.T4Points([[AB, ABC]] * 2 + [[AD, ACD]] * 2, [[1, 0], [0, 1]] * 2)
    np.testing.assert_allclose(tv.concave_hull(points, [1, 1, -1, -1]).origin_height, exact, atol=1e-8)

    figure = Figure(figsize=(11.5, 4.1), layout="constrained")
    flat, section, slopes = figure.subplots(1, 3)
    draw_opposite_orthants(flat)

    section.set_title("(b) Along the two cone paths")
    section.axvline(0, color=GREY, linewidth=1)
    section.plot([-1, 1], [-1, 1], color=INK, linewidth=1.6, linestyle="--")
    section.plot([-1, near], [-1, 1], color=ORANGE, linewidth=2.6)
    for x, y, colour, marker in ((-1, -1, GREEN, "o"), (1, 1, BLUE, "o"), (near, 1, ORANGE, "D")):
        mark(section, x, y, colour, marker)
    mark(section, 0, 0, INK, "s")
    mark(section, 0, exact, ORANGE, "s")
    label(section, "$m$", (near, 1), (-16, 4), ORANGE)
    label(section, f"from $m$: {exact:.3f}", (0, exact), (-9, 9), ORANGE, ha="right")
    label(section, "from a sample: 0", (0, 0), (8, -11), ha="left")
    section.set(xlabel="distance from the origin", ylabel="height", yticks=(-1, 0, 1), xticks=(-1, 0, 1))
    section.set(xticklabels=("1", "0", "1"), xlim=(-1.15, 1.25))

    slopes.set_title("(c) Slopes seen from height 0")
    slopes.axhline(0, color=GREY, linewidth=1)
    slopes.plot(np.degrees(angles), 1 / radii, color=BLUE, linewidth=2)
    slopes.plot(np.degrees(angles), -1 / radii, color=GREEN, linewidth=2)
    mark(slopes, [0, 90], [1, 1], BLUE)
    mark(slopes, [0, 90], [-1, -1], GREEN)
    mark(slopes, 45, 1 / near, ORANGE, "D")
    label(slopes, f"largest, at $m$: {1 / near:.2f}", (45, 1 / near), (0, 16), ORANGE)
    label(slopes, "largest: −1", (0, -1), (0, 16), GREEN, ha="left")
    label(slopes, f"{1 / near:.2f} − 1 > 0,\nso the origin must rise", (45, 0), (0, 22))
    slopes.set(xlabel="direction within the orthant", ylabel="slope", ylim=(-1.7, 1.95), yticks=(-1, 0, 1))
    slopes.set_xticks((0, 45, 90), ("0°", "45°", "90°"))
    return figure


def main():
    with rc_context(STYLE):
        axis_step().savefig(IMAGES / "axis_step.png", dpi=130)
        origin_step().savefig(IMAGES / "origin_step.png", dpi=130)


if __name__ == "__main__":
    main()
