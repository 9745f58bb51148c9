"""Samples of trees, as immutable points of T3 or T4 (the paper's section 2.1).

Both kinds store a *cell* (an orthant or a leg) and coordinates in it, so most code treats them alike.
"""

import copy
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from treeviz_lc._types import Floats, Ints
from treeviz_lc.space import checks, shapes
from treeviz_lc.space.petersen import CLADES, LEG_CLADES, N_AXES, N_ORTHANTS, ORTHANT_OF, ORTHANTS, PAGES

MAX_LEGS = 1000


def _frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array


class Points:
    """What `T3Points` and `T4Points` share.

    ``len``, iteration, slices, masks and index arrays work, and ``p[3]`` is a sample of one.
    Two samples are equal when they hold the same trees in the same order, whatever their names and weights.

    Examples
    --------
    >>> p = tv.T3Points([0, 1, 2], [0.5, 1.0, 2.0], names=["x", "y", "z"])
    >>> p[p.lengths > 0.7].names.tolist()
    ['y', 'z']
    """

    _dimension: ClassVar[int]
    _n_cells: int
    _cells: Ints
    _coords: Floats
    _taxa: tuple[str, ...]
    _columns: dict[str, NDArray[Any]]

    def _place(self, cells: Ints, coords: Floats) -> None:
        """Store the points, each in the one form that makes equal trees compare equal."""
        raise NotImplementedError

    def _clades(self, cell: int) -> tuple[str, ...]:
        """Give the clade that each coordinate of a cell measures."""
        raise NotImplementedError

    def _annotate(self, taxa: Sequence[str] | None, **columns: ArrayLike | None) -> None:
        count = self._dimension + 2
        self._taxa = tuple(shapes.LETTERS[:count]) if taxa is None else tuple(map(str, taxa))
        if len(self._taxa) != count or len(set(self._taxa)) != count or not all(self._taxa):
            raise ValueError(f"taxa must be {count} different names, not {list(self._taxa)}")
        self._columns = {
            name: _frozen(_checked_column(name, values, len(self)))
            for name, values in columns.items()
            if values is not None
        }

    def _like(self, cells: ArrayLike, coords: ArrayLike, **columns: ArrayLike | None) -> Self:
        """Make other points of this space, from coordinates known to be valid."""
        other = copy.copy(self)
        lengths = np.maximum(np.array(coords, dtype=float).reshape(-1, self._dimension), 0.0) + 0.0
        other._place(np.array(cells, dtype=np.int64).reshape(-1), lengths)
        other._annotate(self._taxa, **columns)
        return other

    @property
    def _space(self) -> str:
        return "T4" if self._dimension == 2 else "T3" if self._n_cells == 3 else f"T3 with {self._n_cells} legs"

    @property
    def _radii(self) -> Floats:
        return np.hypot.reduce(self._coords, axis=1)

    @property
    def _has_trees(self) -> bool:
        return self._dimension == 2 or self._n_cells == 3

    @property
    def taxa(self) -> tuple[str, ...]:
        """The names of the taxa A, B, C (and D)."""
        return self._taxa

    @property
    def weights(self) -> Floats | None:
        """Shape (n,), or None. They apply wherever `sample_weight` is left out."""
        return self._columns.get("weights")

    @property
    def labels(self) -> NDArray[Any] | None:
        """Each tree's known cluster, shape (n,), or None."""
        return self._columns.get("labels")

    @property
    def names(self) -> NDArray[Any] | None:
        """Each tree's name, shape (n,), or None."""
        return self._columns.get("names")

    @property
    def numbers(self) -> Ints | None:
        """Each tree's place in its file, counted from 1, shape (n,), or None."""
        return self._columns.get("numbers")

    def _title(self, row: int) -> str:
        """Name one tree for a reader."""
        number = f"row {row}" if self.numbers is None else f"tree {self.numbers[row]}"
        return f"{self.names[row]} ({number})" if self.names is not None and self.names[row] else number

    def _rounded(self, digits: int) -> Self:
        return self._like(self._cells, [float(f"{length:.{digits}g}") for length in self._coords.flat])

    def _tree(self, row: int) -> shapes.Branch:
        edges = zip(self._clades(int(self._cells[row])), self._coords[row].tolist(), strict=True)
        return shapes.build_tree({clade: length for clade, length in edges if length > 0}, len(self._taxa))

    def _topologies(self, taxa: Sequence[str] | None = None) -> list[str]:
        """Name each cell by its Newick topology."""
        if not self._has_trees:
            return [f"leg {leg}" for leg in range(self._n_cells)]
        cells = range(self._n_cells)
        trees = (shapes.build_tree(dict.fromkeys(self._clades(cell), 1.0), len(self._taxa)) for cell in cells)
        return [shapes.newick(tree, taxa or self._taxa, lengths=False) for tree in trees]

    def to_newick(self) -> list[str]:
        """Write the n trees as Newick strings, with lengths on their inner edges.

        Examples
        --------
        >>> tv.T4Points([[0, 1]], [[0.2, 0.3]]).to_newick()
        ['(((A,B):0.2,C):0.3,D);']
        """
        if not self._has_trees:
            raise ValueError(f"only three legs stand for trees; these points lie on {self._n_cells}")
        return [shapes.newick(self._tree(row), self._taxa, lengths=True) for row in range(len(self))]

    def _coordinate_columns(self) -> dict[str, list[Any]]:
        raise NotImplementedError

    def _table(self) -> dict[str, list[Any]]:
        """Lay the sample out in the columns that `read_points` reads."""
        headings = {"numbers": "tree", "names": "name", "weights": "weight", "labels": "label"}
        extras = {heading: self._columns[name].tolist() for name, heading in headings.items() if name in self._columns}
        table: dict[str, list[Any]] = {name: extras.pop(name) for name in ("tree", "name") if name in extras}
        table |= self._coordinate_columns() | extras
        if self._taxa != tuple(shapes.LETTERS[: len(self._taxa)]):
            table |= {f"taxon_{key}": [name] * len(self) for key, name in zip(shapes.LETTERS, self._taxa, strict=False)}
        return table

    def to_dataframe(self) -> Any:
        """Give a pandas DataFrame with a row for each tree, which `read_points` reads back.

        Examples
        --------
        >>> tv.T4Points([[0, 1]], [[0.2, 0.3]]).to_dataframe()
          clade1  length1 clade2  length2
        0     AB      0.2    ABC      0.3
        """
        import pandas

        return pandas.DataFrame(self._table())

    def __len__(self) -> int:
        return len(self._cells)

    def __getitem__(self, key: Any) -> Self:
        if isinstance(key, int | np.integer):
            key = [int(key)]
        elif not isinstance(key, slice):
            key = np.asarray(key) if np.size(key) else np.zeros(0, dtype=int)
            if key.ndim != 1:
                raise IndexError("index points by a number, a slice, a mask or a flat array of numbers")
        other = copy.copy(self)
        other._cells, other._coords = _frozen(self._cells[key].copy()), _frozen(self._coords[key].copy())
        other._columns = {name: _frozen(values[key].copy()) for name, values in self._columns.items()}
        return other

    def __iter__(self) -> Iterator[Self]:
        return (self[row] for row in range(len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Points):
            return NotImplemented
        same = self._space == other._space and np.array_equal(self._cells, other._cells)
        return same and np.array_equal(self._coords, other._coords)

    def __hash__(self) -> int:
        return hash((self._space, self._cells.tobytes(), self._coords.tobytes()))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        for array in (self._cells, self._coords, *self._columns.values()):
            _frozen(array)

    def __repr__(self) -> str:
        if len(self) == 1 and self._has_trees:
            return f"<{type(self).__name__}: {self.to_newick()[0]}>"
        return f"<{type(self).__name__}: {len(self)} trees>"


def _checked_column(name: str, values: Any, n_points: int) -> NDArray[Any]:
    if name == "weights":
        return checks.as_weights(values, n_points)
    if name == "numbers":
        numbers = checks.as_finite(values, "number", n_points)
        checks.refuse_rows((numbers != np.round(numbers)) | (abs(numbers) > 2**53), numbers, "{} is no tree number")
        return numbers.astype(np.int64)
    array = np.array(values, dtype=object)
    if array.shape != (n_points,):
        raise ValueError(f"there are {n_points} points but {name} has shape {array.shape}")
    if name == "labels" and all(isinstance(label, int | np.integer) and abs(int(label)) < 2**62 for label in array):
        return array.astype(np.int64)
    return np.array([str(text) for text in array], dtype=object)


class T4Points(Points):
    """A sample of rooted trees on four taxa.

    Parameters
    ----------
    axes : array_like of int, shape (n, 2)
        Each tree's two clades, in either order. Axes 0 to 9 are AB, ABC, BC, BCD, CD, ABD, AC, AD, BD, ACD.
    lengths : array_like, shape (n, 2)
        The edge above each clade. A zero puts the tree on an axis, and two put it at the origin.
    taxa : sequence of 4 str, optional
        Names to show in place of A to D.
    weights, labels, names, numbers : array_like, shape (n,), optional
        What else is known of each tree; see `Points`.

    Examples
    --------
    >>> p = tv.T4Points([[1, 0], [2, 3]], [[0.3, 0.2], [1, 1]])
    >>> p.axes.tolist(), p.lengths.tolist()
    ([[0, 1], [2, 3]], [[0.2, 0.3], [1.0, 1.0]])
    """

    _dimension = 2
    _n_cells = N_ORTHANTS

    def __init__(
        self,
        axes: ArrayLike,
        lengths: ArrayLike,
        *,
        taxa: Sequence[str] | None = None,
        weights: ArrayLike | None = None,
        labels: ArrayLike | None = None,
        names: ArrayLike | None = None,
        numbers: ArrayLike | None = None,
    ) -> None:
        pairs, coords = checks.as_indices(axes, "axis", N_AXES, 2), checks.as_lengths(lengths, 2)
        if len(pairs) != len(coords):
            raise ValueError(f"axes has {len(pairs)} rows but lengths has {len(coords)}; their shapes must match")
        cells = ORTHANT_OF[pairs[:, 0], pairs[:, 1]]
        if (cells < 0).any():
            row = int(np.argmax(cells < 0))
            first, second = (f"{axis} ({CLADES[axis]})" for axis in pairs[row])
            raise checks.RowError(row, f"axes {first} and {second} share no orthant: no tree has these two clades")
        self._place(cells, np.where(pairs[:, :1] < pairs[:, 1:], coords, coords[:, ::-1]))
        self._annotate(taxa, weights=weights, labels=labels, names=names, numbers=numbers)

    def _place(self, cells: Ints, coords: Floats) -> None:
        rows = np.flatnonzero((coords[:, 0] == 0) | (coords[:, 1] == 0))
        length = coords[rows].max(axis=1)
        axis = np.where(length > 0, ORTHANTS[cells[rows], coords[rows].argmax(axis=1)], 0)
        cells[rows] = PAGES[axis, 0]
        coords[rows] = (ORTHANTS[cells[rows]] == axis[:, None]) * length[:, None]
        self._cells, self._coords = _frozen(cells), _frozen(np.ascontiguousarray(coords))

    def _clades(self, cell: int) -> tuple[str, ...]:
        return tuple(CLADES[axis] for axis in ORTHANTS[cell])

    def _coordinate_columns(self) -> dict[str, list[Any]]:
        clades, lengths = np.array(CLADES)[self.axes].T.tolist(), self._coords.T.tolist()
        return {"clade1": clades[0], "length1": lengths[0], "clade2": clades[1], "length2": lengths[1]}

    @property
    def axes(self) -> Ints:
        """Shape (n, 2), smaller number first. An unresolved tree is given in the first orthant that holds it."""
        return _frozen(ORTHANTS[self._cells])

    @property
    def lengths(self) -> Floats:
        """Shape (n, 2), in the order of `axes`."""
        return self._coords.view()


class T3Points(Points):
    """A sample of rooted trees on three taxa, or of points on any number of joined half-lines.

    Parameters
    ----------
    legs : array_like of int, shape (n,)
        Each tree's clade: 0 is AB, 1 is AC and 2 is BC.
    lengths : array_like, shape (n,)
        The edge above that clade; zero is the origin.
    n_legs : int
        How many half-lines meet at the origin, up to 1000.
    taxa : sequence of 3 str, optional
        Names to show in place of A to C.
    weights, labels, names, numbers : array_like, shape (n,), optional
        What else is known of each tree; see `Points`.

    Examples
    --------
    >>> tv.T3Points([0, 2], [0.5, 0.0]).to_newick()
    ['((A,B):0.5,C);', '(A,B,C);']
    """

    _dimension = 1

    def __init__(
        self,
        legs: ArrayLike,
        lengths: ArrayLike,
        *,
        n_legs: int = 3,
        taxa: Sequence[str] | None = None,
        weights: ArrayLike | None = None,
        labels: ArrayLike | None = None,
        names: ArrayLike | None = None,
        numbers: ArrayLike | None = None,
    ) -> None:
        self._n_cells = checks.as_count(n_legs, "n_legs")
        if self._n_cells > MAX_LEGS:
            raise ValueError(f"n_legs is {n_legs}, above the limit of {MAX_LEGS}")
        cells, coords = checks.as_indices(legs, "leg", self._n_cells, None), checks.as_lengths(lengths, None)
        if len(cells) != len(coords):
            raise ValueError(f"legs has {len(cells)} rows but lengths has {len(coords)}; their shapes must match")
        self._place(cells, coords[:, None])
        self._annotate(taxa, weights=weights, labels=labels, names=names, numbers=numbers)

    def _place(self, cells: Ints, coords: Floats) -> None:
        cells[coords[:, 0] == 0] = 0
        self._cells, self._coords = _frozen(cells), _frozen(np.ascontiguousarray(coords))

    def _clades(self, cell: int) -> tuple[str, ...]:
        return (LEG_CLADES[cell],)

    def _coordinate_columns(self) -> dict[str, list[Any]]:
        columns = {"leg": self._cells.tolist(), "length": self.lengths.tolist()}
        return columns if self._n_cells == 3 else columns | {"n_legs": [self._n_cells] * len(self)}

    @property
    def legs(self) -> Ints:
        """Shape (n,). The origin is given on leg 0."""
        return self._cells.view()

    @property
    def lengths(self) -> Floats:
        """Shape (n,)."""
        return self._coords[:, 0]

    @property
    def n_legs(self) -> int:
        """How many half-lines meet at the origin."""
        return self._n_cells
