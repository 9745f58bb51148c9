"""The colours of every picture. The named hues are Okabe and Ito's, which colour-blind readers can tell apart."""

from functools import cache

import numpy as np

#: These three follow the page's theme. A renderer replaces them.
INK = "ink"
MUTED = "muted"
PAPER = "paper"

WHITE = "#ffffff"
BLACK = "#1a1a1a"
GREY = "#999999"
#: The see-through sheets of the whole board and the book.
GLASS = "#8d949e"
BLUE = "#0072b2"
SKY = "#56b4e9"
GREEN = "#009e73"
YELLOW = "#f0e442"
ORANGE = "#e69f00"
RED = "#d55e00"
PINK = "#cc79a7"

CLUSTER_COLOURS = (BLUE, ORANGE, GREEN, PINK, RED, SKY, YELLOW, GREY)
CLUSTER_SYMBOLS = ("circle", "triangle", "square", "diamond", "wedge", "cross", "plus", "pentagon")


@cache
def band_colours(count: int) -> tuple[str, ...]:
    """Give the colours of a log-density's bands, from the lowest to the highest.

    The lowest holds the whole tail, which can be most of the picture, so it is faint.
    """
    from matplotlib import colormaps, colors  # slow to import, and not needed until there is a density

    lowest, *others = map(colors.to_hex, colormaps["viridis"](np.linspace(0.04, 1, count)))
    return f"{lowest}55", *others


def blend(first: str, second: str, share: float) -> str:
    """Move a colour some share of the way to another."""
    from matplotlib.colors import to_hex, to_rgb

    return to_hex((1 - share) * np.array(to_rgb(first)) + share * np.array(to_rgb(second)))
