"""The combinatorics of T4: axes are the Petersen graph's vertices and orthants its edges.

The numbering is that of the paper's Figure 1.
"""

import networkx as nx
import numpy as np

from treeviz_lc._types import Floats, Ints

CLADES = ("AB", "ABC", "BC", "BCD", "CD", "ABD", "AC", "AD", "BD", "ACD")
LEG_CLADES = ("AB", "AC", "BC")
N_AXES = 10
N_ORTHANTS = 15

GRAPH = nx.petersen_graph()
ORTHANTS: Ints = np.array(sorted(sorted(edge) for edge in GRAPH.edges), dtype=np.int64)
NEIGHBOURS: Ints = np.array([sorted(GRAPH[axis]) for axis in range(N_AXES)], dtype=np.int64)

ORTHANT_OF: Ints = np.full((N_AXES, N_AXES), -1, dtype=np.int64)
ORTHANT_OF[ORTHANTS[:, 0], ORTHANTS[:, 1]] = ORTHANT_OF[ORTHANTS[:, 1], ORTHANTS[:, 0]] = range(N_ORTHANTS)

#: The three orthants round each axis. A point on the axis is stored in the first.
PAGES: Ints = np.take_along_axis(ORTHANT_OF, NEIGHBOURS, axis=1)

#: The orthants that a straight line passes through, from one to another in a common strip.
ROUTES = dict(nx.all_pairs_shortest_path(nx.relabel_nodes(nx.line_graph(GRAPH), lambda axes: int(ORTHANT_OF[axes]))))

#: The 60 walks over four axes: three quadrants that lie flat together.
STRIPS: tuple[tuple[int, int, int, int], ...] = tuple(
    (first, second, third, last)
    for second, third in ORTHANTS.tolist()
    for first in sorted(GRAPH[second])
    for last in sorted(GRAPH[third])
    if first != third and last != second
)

#: Where the four axes of a strip point once it is laid flat.
STRIP_DIRECTIONS: Floats = np.array([[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]])

#: How two orthants lie: in one half-plane, at opposite corners of a strip, or in no common strip.
NEAR, ANTICLOCKWISE, CLOCKWISE, FAR = 0, 1, -1, 2


def strip_frames(strip: tuple[int, ...]) -> list[tuple[int, Floats]]:
    """List a strip's orthants, each with the matrix that lays it flat: ``lengths @ matrix``."""
    frames = []
    for place in range(len(strip) - 1):
        matrix = STRIP_DIRECTIONS[place : place + 2]
        start, end = strip[place : place + 2]
        frames.append((int(ORTHANT_OF[start, end]), matrix if start < end else matrix[::-1]))
    return frames


def _unfold() -> tuple[Ints, Floats]:
    relation = np.full((N_ORTHANTS, N_ORTHANTS), FAR, dtype=np.int64)
    unfolding = np.zeros((N_ORTHANTS, N_ORTHANTS, 2, 2))
    for strip in STRIPS:
        for walk in (strip, strip[::-1]):
            frames = strip_frames(walk)
            home, home_matrix = frames[0]
            turn = ANTICLOCKWISE if walk[0] < walk[1] else CLOCKWISE
            for steps, (other, matrix) in enumerate(frames):
                relation[home, other] = turn if steps == 2 else NEAR
                unfolding[home, other] = matrix @ home_matrix.T
    return relation, unfolding


#: ``lengths @ UNFOLDING[home, other]`` puts a point of `other` in the plane of `home`.
RELATION, UNFOLDING = _unfold()
