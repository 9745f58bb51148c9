"""From a file of gene trees or a posterior sample to points of T3 or T4."""

import warnings
from array import array
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Never

import numpy as np
from tqdm import tqdm

from treeviz_lc.io.newick import Edges, NewickError, parse
from treeviz_lc.io.source import MAX_POINTS, ReadWarning, Source, Text, open_text
from treeviz_lc.io.statements import TreeText, tree_texts, unquote
from treeviz_lc.io.tables import has_foreign_text
from treeviz_lc.io.taxa import Choice, Taxa, Tips, UnusableTreeError, as_group, tip_key
from treeviz_lc.space import checks
from treeviz_lc.space.points import Points, T3Points, T4Points, as_sample, to_points
from treeviz_lc.space.sample import Sample

MAX_FILE_MB = 4096
MAX_TIP_NAMES = 200_000
_INCOMPLETE = "it is incomplete"


class Reading(NamedTuple):
    """The usable trees of a file, and sentences on whatever else happened."""

    points: Sample
    n_trees: int
    notes: list[str]


class _TipBits(dict[str, int]):
    """Each tip label's bit, worked out once. It also collects the names that the file uses."""

    def __init__(self, bits: dict[str, int]) -> None:
        self._bits = bits
        self._translation = dict[str, str]()
        self.names: dict[str, None] = {}

    def use(self, translation: dict[str, str]) -> None:
        if translation is not self._translation and (translation or self._translation):
            self._translation = translation
            self.clear()

    def __missing__(self, label: str) -> int:
        name = self._translation.get(unquote(label), unquote(label))
        if name and len(self.names) < MAX_TIP_NAMES:
            self.names[name] = None
        bit = self._bits.get(tip_key(name), 0)
        if len(self) < MAX_TIP_NAMES:
            self[label] = bit
        return bit


def _parsed(text: Text, tip_bits: _TipBits, on_tree: Callable[[], object]) -> Iterator[tuple[TreeText, Edges | None]]:
    """Yield each tree with its edges, or with None if it was cut short."""
    count = 0
    for count, tree in enumerate(tree_texts(text), start=1):
        if count > MAX_POINTS:
            raise ValueError(f"{text.name} has more than the limit of {MAX_POINTS:,} trees")
        tip_bits.use(tree.translation)
        try:
            edges = parse(tree, tip_bits.__getitem__)
        except NewickError as error:
            is_unfinished = error.at_end or "(" not in tree.newick
            if not (tree.is_cut and is_unfinished and count > 1):
                raise ValueError(f"{text.name}, {error}") from None
            edges = None
        on_tree()
        yield tree, edges
    if count == 0:
        raise ValueError(f"{text.name} holds no trees")


def list_tips(text: Text, most_trees: int = 2000) -> list[str]:
    """Name the tips of a file's first trees, in alphabetical order."""
    tip_bits = _TipBits({})
    for _ in zip(range(most_trees), _parsed(text, tip_bits, lambda: None), strict=False):
        pass
    return sorted(tip_bits.names, key=str.casefold)


def _which(numbers: list[int]) -> str:
    listed = ", ".join(map(str, numbers[:3])) + (f" and {len(numbers) - 3} more" if len(numbers) > 3 else "")
    return f"tree {listed}" if len(numbers) == 1 else f"trees {listed}"


def _check_thinning(burnin: float, thin: int) -> None:
    checks.as_count(thin, "thin")
    if isinstance(burnin, bool) or not isinstance(burnin, int | float | np.number) or not 0 <= burnin < np.inf:
        raise ValueError(f"burnin must be a number of trees, or a share below 1, not {burnin!r}")
    if burnin > 1 and burnin != int(burnin):
        raise ValueError(f"burnin must be a whole number of trees, or a share below 1, not {burnin!r}")


def _weight_of(tree: TreeText, file_name: str) -> float:
    top, _, bottom = (tree.weight or "1").partition("/")
    try:
        return float(top) / float(bottom or 1)
    except (ValueError, ZeroDivisionError):
        raise ValueError(f"{file_name}, line {tree.line}: the tree's weight {tree.weight!r} is not a number") from None


def read_choice(text: Text, choice: Choice, burnin: float, thin: int, on_tree: Callable[[], object]) -> Reading:
    """Read a whole file, keeping only a few numbers of each tree."""
    _check_thinning(burnin, thin)
    tip_bits = _TipBits(choice.bits)
    axes = array("b")
    lengths = array("d")
    names = []
    weights = array("d")
    skips: dict[str, array[int]] = {}
    used = array("l")
    negative = array("l")
    number = 0
    has_lengths = False
    has_root = False
    is_unrooted = False
    for number, (tree, edges) in enumerate(_parsed(text, tip_bits, on_tree), start=1):
        try:
            if edges is None:
                raise UnusableTreeError(_INCOMPLETE)
            has_lengths = has_lengths or edges.has_lengths
            has_root = has_root or edges.root_degree <= 2
            is_unrooted |= tree.is_unrooted
            place = choice.place(edges)
        except UnusableTreeError as reason:
            skips.setdefault(str(reason), array("l")).append(number)
            continue
        axes.extend(place.axes)
        lengths.extend(place.lengths)
        names.append(tree.name)
        weights.append(_weight_of(tree, text.name))
        used.append(number)
        negative.extend([number] * place.had_negative)
    choice.check_known(list(tip_bits.names), text.name)
    if not has_lengths:
        raise ValueError(f"the trees in {text.name} have no branch lengths, which tree space needs")

    dropped = int(burnin * number) if burnin < 1 else int(burnin)
    wanted = range(dropped + 1, number + 1, thin)
    if not wanted:
        raise ValueError(f"burnin={burnin:g} leaves none of the {number} trees in {text.name}")
    reasons = {reason: kept for reason, found in skips.items() if (kept := [one for one in found if one in wanted])}
    why = "; ".join(f"{_which(found)}: {reason}" for reason, found in reasons.items())
    why = why.replace(f"tree {number}: {_INCOMPLETE}", f"tree {number}: the last tree is incomplete")
    rows = [row for row, one in enumerate(used) if one in wanted]
    if not rows:
        raise ValueError(f"none of the {len(wanted)} trees in {text.name} can be used ({why})")

    extras: dict[str, Any] = {"taxa": choice.names, "numbers": used, "names": names if any(names) else None}
    extras["weights"] = weights if any(weight != 1 for weight in weights) else None
    try:
        if len(choice.names) == 4:
            points: Points = T4Points(np.reshape(axes, (-1, 2)), np.reshape(lengths, (-1, 2)), **extras)
        else:
            points = T3Points(axes, lengths, **extras)
    except checks.RowError as error:
        raise ValueError(f"{text.name}, tree {used[error.row]}: {error.cause}") from None
    notes = [f"Skipped {len(wanted) - len(rows)} of {len(wanted)} trees ({why})."] if reasons else []
    if clamped := [one for one in negative if one in wanted]:
        notes.append(f"A negative branch length counts as 0 in {_which(clamped)}.")
    if not choice.has_outgroup and (is_unrooted or not has_root):
        notes.append("The trees look unrooted, but with no outgroup they were taken as rooted where they are written.")
    sample = as_sample(points)[rows]
    return Reading(sample, number, notes + (text.notes if has_foreign_text(sample) else []))


def only_taxa(text: Text, outgroup: Tips | None) -> list[str]:
    """Give the tips of a file that leaves no choice of taxa. Otherwise ask for one, and list some tips."""
    tips = list_tips(text)
    outside = set() if outgroup is None else set(map(tip_key, as_group(outgroup)[1]))
    if len(inside := [tip for tip in tips if tip_key(tip) not in outside]) in (3, 4):
        return inside
    listed = ", ".join(tips[:12]) + (", …" if len(tips) > 12 else "")
    raise ValueError(
        f"choose three or four taxa (taxa=, or --taxa) among the {len(tips)} tips of {text.name}: {listed}"
    )


def read_trees(
    source: Source,
    taxa: Taxa | None = None,
    outgroup: Tips | None = None,
    *,
    burnin: float = 0,
    thin: int = 1,
    encoding: str | None = None,
    progress: bool | None = None,
) -> Points:
    """Read Newick or NEXUS trees, keeping three or four taxa.

    Other tips are pruned, and the edges between them summed. A tree that cannot be used is
    skipped, and one `ReadWarning` says how many and why.

    Parameters
    ----------
    source : path, open file or text
        A file may be gzipped.
    taxa : list of str, or dict of str to list of str
        The tips that become A, B, C (and D); spaces and underscores match. A dict names groups of tips.
        A group needs one member in a tree, and its members there must form a clade.
        If the file has only three or four tips besides the outgroup, they are the default, in alphabetical order.
    outgroup : str or list of str, optional
        Roots the trees. Without it they are taken as rooted already.
    burnin : int or float
        Drop this many trees from the start, or this share of them if it is below 1.
    thin : int
        Then keep the first tree of every `thin`.
    encoding : str, optional
        For a legacy code page other than Windows-1252.
    progress : bool, optional
        Show a progress bar. By default one appears after a second.

    Returns
    -------
    T3Points or T4Points
        With the trees' `numbers` and `names`, and `weights` if the file has ``[&W …]`` comments.

    Examples
    --------
    >>> tv.read_trees("(((a:1,x:1):1,b:1):0.5,c:1,o:1);", taxa=["a", "b", "c"], outgroup="o")
    <T3Points: ((a,b):0.5,c);>
    """
    if taxa is None:
        if hasattr(source, "read"):
            raise ValueError("give taxa= to read from an open file, which cannot be read twice")
        with open_text(source, encoding, MAX_FILE_MB) as text:
            taxa = only_taxa(text, outgroup)
    with open_text(source, encoding, MAX_FILE_MB) as text, progress_bar(progress) as bar:
        reading = read_choice(text, Choice(taxa, outgroup), burnin, thin, bar.update)
    if reading.notes:
        warnings.warn(f"{text.name}: {' '.join(reading.notes)}", ReadWarning, stacklevel=2)
    return to_points(reading.points)


def progress_bar(progress: bool | None) -> "tqdm[Never]":
    """Count trees as they are read."""
    return tqdm(desc="Reading", unit=" trees", disable=progress is False, delay=0 if progress else 1, leave=False)
