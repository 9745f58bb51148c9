"""The table of answers beside the picture, as HTML. Every name in it is escaped."""

from html import escape

from treeviz_lc.estimators.answers import REGION_MASSES, topology_rows
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.drawing.frame import Frame
from treeviz_lc.widgets.drawing.scene import number, percent

#: The table opens with this many topologies, so that the other answers start in view.
_TOP = 5


def _table(rows: list[tuple[str, ...]]) -> str:
    cells = (
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for row, tag in zip(rows, ["th", *["td"] * len(rows)], strict=False)
    )
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"


def _edges(frame: Frame, tree: Sample) -> str:
    clades = (
        map(frame.clade, tree.space.clades(int(tree.cells[0]))) if tree.space.has_trees else [f"leg {tree.cells[0]}"]
    )
    edges = [f"{clade} {number(length)}" for clade, length in zip(clades, tree.coords[0], strict=True) if length]
    return ", ".join(edges) or "the origin (no inner edge)"


def answers_html(frame: Frame) -> str:
    """List the topologies' probabilities, and once the fit has settled the rest of the answers."""
    density, answers, points = frame.results.density, frame.results.answers, frame.points
    if density is None:
        return ""
    rows = [
        (frame.topologies[cell], percent(mass), percent(share))
        for cell, mass, share in topology_rows(density)
        if mass or share
    ]
    unresolved = 1 - float(density.frequencies.sum())
    parts = [
        _table(
            [
                ("Topology", "fitted", "raw"),
                *rows[:_TOP],
                *[("unresolved", "", percent(unresolved))] * (unresolved > 1e-9),
            ]
        )
    ]
    if answers is not None and len(answers.scores) == len(points):
        measure = "area" if frame.state.is_t4 else "length"
        regions = [
            (f"{mass:.0%}", number(region.area)) for mass, region in zip(REGION_MASSES, answers.regions, strict=True)
        ]
        parts += [
            _table([("Mode",), (_edges(frame, answers.mode),)]),
            _table([("Fréchet mean",), (_edges(frame, answers.mean),)]),
            _table([("Highest-density region", measure), *regions]),
            _table(
                [
                    ("Least likely", "log-density"),
                    *((points.title(row), number(answers.scores[row])) for row in answers.unlikely),
                ]
            ),
        ]
    if frame.selected is not None and points.space.has_trees:
        parts.append(_table([("Selected tree",), (frame.selected.rounded(3).newick()[0],)]))
    return "".join(parts) + (_table([("Other topologies", "fitted", "raw"), *rows[_TOP:]]) if rows[_TOP:] else "")
