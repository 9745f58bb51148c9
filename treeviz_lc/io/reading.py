"""From the trees' places to a sample, with a sentence on whatever was skipped or looks doubtful."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treeviz_lc._types import Bools, Floats, Ints
from treeviz_lc.io.placing import Places, Rules
from treeviz_lc.io.roster import Roster
from treeviz_lc.io.tables import has_foreign_text
from treeviz_lc.io.taxa import Choice
from treeviz_lc.io.tree_stream import INCOMPLETE
from treeviz_lc.space import checks
from treeviz_lc.space.points import T3Points, T4Points, as_sample
from treeviz_lc.space.sample import Sample

_MOST_REASONS = 12
#: Inference programs put an edge with no support at their least length, which is at most this.
_FLOOR = 1e-5
_RULES = {
    "clade": "A tree counts only if each group is a clade in it.",
    "sample": "One random tip stands for each group in each tree.",
}


class Reading(NamedTuple):
    """The usable trees of a file, and sentences on whatever else happened."""

    points: Sample
    n_trees: int
    notes: list[str]
    rule: str = ""  # a sentence on how groups were treated, if there were any; it is no cause for a warning


def _which(numbers: Ints) -> str:
    listed = ", ".join(map(str, numbers[:3])) + (f" and {len(numbers) - 3} more" if len(numbers) > 3 else "")
    return f"tree {listed}" if len(numbers) == 1 else f"trees {listed}"


def why_skipped(roster: Roster, reasons: NDArray[Any], is_skipped: Bools) -> str:
    """List the skipped trees by reason."""
    found: dict[str, list[int]] = {}
    for reason, number in zip(reasons[is_skipped], roster.numbers[is_skipped].tolist(), strict=True):
        found.setdefault(reason, []).append(number)
    parts = [f"{_which(np.array(numbers))}: {reason}" for reason, numbers in found.items()]
    why = "; ".join(parts[:_MOST_REASONS] + ["and others"] * (len(parts) > _MOST_REASONS))
    return why.replace(f"tree {roster.n_read}: {INCOMPLETE}", f"tree {roster.n_read}: the last tree is incomplete")


def _rooting_notes(roster: Roster, places: Places, is_used: Bools) -> list[str]:
    has_no_root = places.root_degrees > 2
    # A star is unresolved wherever its root is, so among rooted trees it is no sign of anything.
    looks_unrooted = is_used & (roster.is_unrooted | (has_no_root & ~places.is_star))
    if has_no_root[places.root_degrees > 0].all() or looks_unrooted[is_used].all():
        return ["The trees look unrooted, but with no outgroup they were taken as rooted where they are written."]
    if not (count := int(looks_unrooted.sum())):
        return []
    return [
        f"{count} of the {is_used.sum()} trees {'looks' if count == 1 else 'look'} unrooted "
        f"({_which(roster.numbers[looks_unrooted])}), but with no outgroup each was taken as rooted as it is written."
    ]


def floor_notes(lengths: Floats) -> list[str]:
    """Notice a pile of tiny edges. Lengths that are tiny by chance are outnumbered by those a little longer."""
    is_tiny = (lengths > 0) & (lengths <= _FLOOR)
    n_longer = np.count_nonzero((lengths > _FLOOR) & (lengths <= 10 * _FLOOR))
    is_pile = is_tiny.sum() > max(n_longer, 1) or np.isin(lengths, (1e-6, 1e-8)).any()
    if not is_pile or lengths.max() < 100 * _FLOOR:
        return []
    count = int(is_tiny.any(axis=1).sum())
    floor = f"{np.median(lengths[is_tiny]):.0e}".replace("e-0", "e-")
    return [
        f"{count} of the {len(lengths)} trees {'has' if count == 1 else 'have'} edges at about {floor}, which looks "
        "like the floor that a program puts in place of 0; min_length=1e-5 (--min-length) collapses them."
    ]


def _support_notes(best_support: float, min_support: float) -> list[str]:
    if min_support and best_support == -np.inf:
        return ["The trees have no support values, so min_support changed nothing."]
    if best_support <= 1 < min_support:
        return [f"No support is above 1, so min_support={min_support:g} collapsed every edge that has one."]
    return []


def _sample_of(roster: Roster, axes: Ints, lengths: Floats, taxa: list[str], *, has_sources: bool) -> Sample:
    extras: dict[str, Any] = {
        "taxa": taxa,
        "numbers": roster.numbers,
        "names": roster.names if any(roster.names) else None,
        "weights": roster.weights if (roster.weights != 1).any() else None,
        "sources": roster.origins if has_sources else None,
    }
    try:
        if len(taxa) == 4:
            return as_sample(T4Points(axes, lengths, **extras))
        return as_sample(T3Points(axes[:, 0], lengths[:, 0], **extras))
    except checks.RowError as error:
        raise ValueError(f"{roster.title}, tree {roster.numbers[error.row]}: {error.cause}") from None


def reading_of(roster: Roster, places: Places, choice: Choice, rules: Rules, is_wanted: Bools) -> Reading:
    """Gather the wanted trees that have a point."""
    for row in np.flatnonzero(is_wanted & (places.unmeasured >= 0)):
        if fault := roster.bad_lengths.get(roster.numbers[row], {}).get(places.unmeasured[row]):
            raise ValueError(fault)
    if not places.has_lengths.any() and (roster.problems == "").any():
        raise ValueError(f"the trees in {roster.title} have no branch lengths, which tree space needs")
    reasons = np.where(roster.problems == "", places.reasons, roster.problems)
    is_used = is_wanted & (reasons == "")
    is_skipped = is_wanted & ~is_used
    why = why_skipped(roster, reasons, is_skipped)
    hint = 'Each group had to be a clade; groups="sample" takes one random tip of each instead.'
    hints = [hint] if "is not a clade" in why else []
    if not is_used.any():
        failure = f"none of the {is_wanted.sum()} trees in {roster.title} can be used ({why})"
        raise ValueError(". ".join([failure, *hints]))
    rows = np.flatnonzero(is_used)
    has_sources = len(set(roster.origins)) > 1
    sample = _sample_of(
        roster.take(rows), places.axes[rows], places.lengths[rows], choice.names, has_sources=has_sources
    )

    notes = [f"Skipped {is_skipped.sum()} of {is_wanted.sum()} trees ({why}).", *hints] if why else []
    if (is_clamped := is_used & places.had_negative).any():
        notes.append(f"A negative branch length counts as 0 in {_which(roster.numbers[is_clamped])}.")
    if not choice.has_outgroup:
        notes += _rooting_notes(roster, places, is_used)
    if not rules.min_length:
        notes += floor_notes(sample.coords)
    notes += _support_notes(places.best_supports[rows].max(), rules.min_support)
    # A guess at the code page matters only if it could have changed a name that is kept.
    notes += [note for note in roster.notes if "Windows-1252" not in note or has_foreign_text(sample)]
    return Reading(sample, roster.n_read, notes, _RULES[rules.groups] if choice.has_groups else "")
