r"""The compiled machinery under the hulls: from heights at the samples to the tent, its mass and its gradient.

The *tent* is the paper's h̄_y (section 4.2), the least concave function with at least the height yᵢ at sample i.
Inside one orthant of T4 it is an ordinary upper hull: of the orthant's samples, of some points over its two axes,
and of one point over the origin. So the work is to find those points.

Glossary
--------
page
    One of the three half-planes that meet along an axis's line. Each holds the orthant between the axis and one
    neighbouring axis, and, laid flat beyond that neighbour, the neighbour's two other orthants.
book
    The three pages at one axis. Any two of them form a plane, in which geodesics are straight.
place
    A position along an axis's line. The origin is at 0. Negative places are not trees on this axis.
nearness
    1 / (a point's distance from the axis's line).
crossing
    The point over the axis's line of a segment between two points, at their heights, on different pages.
rise
    How far a point is above a trial line over the axis, times its nearness: its slope as seen from that line.
chain
    The upper hull of the crossings over one axis's line, the samples on it and the origin: a concave broken line.
knot
    A corner of a chain at a positive place. It is a corner of the tent, though it need not be a sample.
span
    An interval of places in which a chain may still have corners to be found.
node
    Anything with a height: a sample, or a blend. Nodes are numbered, and the n samples come first.
blend
    A node that is a weighted mean of two earlier nodes, as a crossing is.
tape
    The list of all nodes, with each blend's two parents and weights. Read backwards, it gives the gradient.
site
    A sample's position, without its height.
scaffold
    What holds the tent up: the sites, the ten chains and the tape.
facet
    A piece on which the tent is linear: on T4, a triangle.
crease
    An edge that two facets share.

The axis step
-------------
Two pages of one book, seen from above, and then the axis's line, seen from the side::

                        neighbour 1
         two orthants        |      p                        page 1
         beyond it           |      :\
                             |  b_p : \
      - - - - - - - - - - - -O------+--x--+--------------->  the axis (places)
                             |          \ : b_q
         two orthants        |           \:
         beyond it           |            q                  page 2
                        neighbour 2

      height                        K_________K
        ^                   ___---''     x     \             x  a crossing
        |           ___--O''    x            x  \            K  a knot: a crossing that is a corner
        |     x--'''     :           x           K           O  the chain over the origin
        + - - - - - - - -0-------------------------------->  places

The geodesic from p to q crosses the axis at x, the mean of p and q weighted by their nearnesses 1/b_p and 1/b_q.
A concave function must be at least the same mean of their heights there. The chain is the least concave function
over all such x. Its knots lie on the pages of the neighbouring axes, so a new knot makes one of them *stale*,
and the steps are repeated until none is. The gradient by a knot's height goes back to p and q in the same weights.

Reading order
-------------
1. `idioms`: the few things that are written oddly for Numba's sake.
2. `sites`, `pages`, `tape`, `chains`, `scaffold`: the data.
3. `book`, then `axis_step`: how a knot is found.
4. `origin_step`: how the height over the origin is found.
5. `upper_hull`, with `predicates`: the triangles in one orthant.
6. `pitch`: the steps in order. `buffers` owns the memory.
7. `integrals`, then `mass`: ∫exp(tent), and how its gradient reaches the samples.

Apart from these, `locate` evaluates a finished tent, and `barycentric` finds the corners over a hidden sample.
`planar` finds hulls in a plane, and `legs` serves T3.
"""
