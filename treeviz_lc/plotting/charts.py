"""Charts and tables, described for bqplot and Matplotlib alike."""

from typing import Literal, NamedTuple

from numpy.typing import ArrayLike


class Series(NamedTuple):
    """Points in a chart. A "curve" is a line with a dot at each point, and an "area" is a filled polygon.

    The points of "ranges" come in threes, each a low end, an estimate and a high end: a bar with a dot on it.
    """

    kind: Literal["line", "curve", "dots", "area", "ranges"]
    x: ArrayLike
    y: ArrayLike
    colour: str
    label: str = ""
    dashed: bool = False
    is_emphasised: bool = False  # dots only: large diamonds


class Chart(NamedTuple):
    """A chart with two axes. With no series, it shows its message instead."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...] = ()
    message: str = ""
    is_logarithmic: bool = False
    has_whole_x: bool = False
    starts_at_zero: bool = False
    has_equal_scales: bool = False
    #: If given, the y axis has these names in place of numbers: the first at y = 0, the next at y = −1, and so on.
    row_names: tuple[str, ...] = ()


class Row(NamedTuple):
    """One line of a table. It may stand for a cell or a tree, which then lights up with it."""

    texts: tuple[str, ...]
    cell: int | None = None
    tree: int | None = None
    is_warning: bool = False


class Table(NamedTuple):
    """A few lines of answers."""

    headings: tuple[str, ...]
    rows: tuple[Row, ...]
    tip: str = ""
