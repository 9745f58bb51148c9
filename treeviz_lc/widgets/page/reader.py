"""Reads files and forests in the background. The state changes only if a reading succeeds and is still wanted."""

import itertools
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from treeviz_lc.io.any_file import AnyFile
from treeviz_lc.io.forest.tree_set import TreeSet, read_tree_set
from treeviz_lc.io.tables.grid import NoTableError
from treeviz_lc.io.taxa.mappings import read_groups
from treeviz_lc.io.taxa.usable_trees import Reading
from treeviz_lc.io.trees.metadata import ReadOptions
from treeviz_lc.widgets import opening
from treeviz_lc.widgets.model.background.worker import Job, Worker
from treeviz_lc.widgets.model.document import Document
from treeviz_lc.widgets.model.forest_scan import ForestScan, read_species_tree, scan_forest
from treeviz_lc.widgets.model.mistakes import MistakeError, checking_input
from treeviz_lc.widgets.model.picked_taxa import Pick, pick_in, pick_of_branches, read_pick, rules_in
from treeviz_lc.widgets.model.state import State
from treeviz_lc.widgets.model.store import Store
from treeviz_lc.widgets.saves import restored

_NO_TREES = (
    "{name} holds no trees, no table of points and no saved exploration. If it maps tips to groups, open the trees "
    "first, and then open it as groups of tips"
)


class _AbandonedError(Exception):
    """The reading is no longer wanted. Only an exception can stop a reader from inside its progress callback."""


class Request(NamedTuple):
    """One file to open, or one pick of a forest's taxa."""

    name: str
    document: Document  # the one that it is meant to replace
    #: Raises an exception if the reading is no longer wanted.
    check_wanted: Callable[..., None]
    say: Callable[[str], None]


#: What a reading ends with: the gesture that shows it, and a few sentences on it.
Outcome: TypeAlias = tuple[Callable[[State], State], str]


def scan_in(document: Document) -> ForestScan:
    """Give the forest on show."""
    if document.scan is None:
        raise MistakeError("open a tree file first")
    return document.scan


def _read_forest(request: Request, file: AnyFile, burnin: float, thin: int) -> TreeSet:
    counts = itertools.count(1)

    def on_tree() -> None:
        request.check_wanted()
        if (count := next(counts)) % 500 == 0:
            request.say(f"Reading {request.name}: {count:,} trees so far…")

    with checking_input():
        forest = read_tree_set(file.source(), ReadOptions(burnin, thin, on_tree=on_tree))
    request.say(f"Counting how the {len(forest):,} trees divide at each branch…")
    return forest


def _size_of(scan: ForestScan) -> str:
    forest = scan.forest
    n_read = max(forest.metadata.n_read, len(forest))
    kept = f" {len(forest):,} trees are left after burn-in and thinning." * (len(forest) < n_read)
    return f"{forest.title} has {n_read:,} trees and {len(forest.tips):,} tips.{kept}"


def _use_of(reading: Reading, name: str) -> str:
    return " ".join([f"Using {len(reading.points):,} of the {reading.n_trees:,} trees in {name}.", *reading.notes])


def read_data(request: Request, file: AnyFile, burnin: float = 0, thin: int = 1) -> Outcome:
    """Read trees, a table or a save."""
    with checking_input():
        kind = file.kind()
    if kind == "save":
        with checking_input():
            saved = file.exploration()
        return lambda state: restored(state, saved), f"Opened {request.name}."
    if kind == "table":
        with checking_input():
            try:
                reading = file.table()
            except NoTableError:
                raise ValueError(_NO_TREES.format(name=request.name)) from None
        return lambda state: opening.with_table_of_points(state, reading, request.name), _use_of(reading, request.name)
    forest = _read_forest(request, file, burnin, thin)
    with checking_input():
        scan = scan_forest(forest, "", request.check_wanted)
    return lambda state: opening.with_forest(state, scan, file=file), _size_of(scan)


def read_again(request: Request, burnin: float, thin: int) -> Outcome:
    """Read the file of the study on show with another burn-in or thinning. All else stays."""
    document = request.document
    before = scan_in(document)
    if document.file is None:
        raise MistakeError("this study's file is not at hand: open it again, with the burn-in and the thinning")
    forest = _read_forest(request, document.file, burnin, thin)
    with checking_input():
        scan = scan_forest(
            forest, before.species_tree, request.check_wanted, mapping=before.mapping, notes=before.notes
        )
    if not document.taxa:
        return lambda state: opening.with_study_changed(state, scan), _size_of(scan)
    pick = pick_in(document)
    if pick.branches:  # the consensus may have changed, but the taxa stand
        nodes = scan.branches_between(pick.taxa, pick.outgroup)
        pick = pick_of_branches(scan, nodes) if nodes else pick._replace(branches=[])
    reading = read_pick(scan, pick, rules_in(document), document.seed)

    def show(state: State) -> State:
        return opening.with_pick_read_anew(state.with_document(scan=scan), pick, reading)

    return show, f"{_size_of(scan)} {_use_of(reading, request.name)}"


def read_guide(request: Request, file: AnyFile) -> Outcome:
    """Read a species tree for the forest on show."""
    before = scan_in(request.document)
    with checking_input():
        species_tree = read_species_tree(file.source())
        notes = [note for note in before.notes if note != opening.SPECIES_TREE_DROPPED]
        scan = scan_forest(before.forest, species_tree, request.check_wanted, mapping=before.mapping, notes=notes)
    return lambda state: opening.with_study_changed(state, scan), _size_of(scan)


def read_mapping(request: Request, file: AnyFile) -> Outcome:
    """Read groups of tips for the forest on show."""
    before = scan_in(request.document)
    source = file.source()
    if not isinstance(source, Path | BytesIO):
        raise MistakeError("the groups must come from one mapping file, not several")
    notes: list[str] = []
    with checking_input():
        named = read_groups(source, None, notes)
    scan = opening.scan_with_mapping(before.forest, before.species_tree, named, notes, request.check_wanted)
    said = f"{request.name} names {len(named):,} groups. The big tree and the fields of the taxa now show them."
    return lambda state: opening.with_study_changed(state, scan), said


def read_taxa(request: Request, pick_from: Callable[[ForestScan], Pick]) -> Outcome:
    """Turn the forest on show into points for some taxa. If they are those on show, the choices stay."""
    document = request.document
    pick = pick_from(scan_in(document))
    if (pick.taxa, tuple(pick.outgroup)) == (document.taxa, document.outgroup):
        pick, show = pick._replace(branches=pick.branches or list(document.branches)), opening.with_pick_read_anew
    else:
        show = opening.with_pick
    reading = read_pick(scan_in(document), pick, rules_in(document), document.seed)
    return lambda state: show(state, pick, reading), _use_of(reading, request.name)


def read_by_rules(request: Request, rules: dict[str, Any]) -> Outcome:
    """Turn it into points for the taxa on show, with some of the rules changed."""
    document = request.document
    pick = pick_in(document)
    reading = read_pick(scan_in(document), pick, rules_in(document) | rules, document.seed)

    def show(state: State) -> State:
        return opening.with_pick_read_anew(state.with_document(**rules), pick, reading)

    return show, _use_of(reading, request.name)


class Reader:
    """Runs one reading at a time. The newest wins, and an edit of the trees on show stops it."""

    def __init__(
        self,
        store: Store,
        say: Callable[[str], None],
        on_refused: Callable[[str], None],
        on_failure: Callable[[Exception], None],
    ) -> None:
        self._store = store
        self._say = say
        self._on_refused = on_refused
        self._worker = Worker(on_failure)
        self._latest = 0  # the number of the one reading that may still change anything

    def start(self, name: str, read: Callable[[Request], Outcome], on_opened: Callable[[], None]) -> None:
        """Read in the background, and show the outcome as one gesture."""
        store = self._store
        with store.lock:
            self._latest += 1
            number, document = self._latest, store.state.document

        def check_wanted(*_: object) -> None:
            if number != self._latest:
                raise _AbandonedError("the reading was stopped")
            if store.state.points is not document.points:
                raise _AbandonedError("the trees on show were changed while it was read")

        def job() -> Job:
            self._say(f"Reading {name}…")
            try:
                show, report = read(Request(name, document, check_wanted, self._say))
                with store.lock:  # so that no edit comes between
                    check_wanted()
                    store.perform(lambda frame: show(frame.state))
            except MistakeError as error:
                self._on_refused(f"Nothing was changed: {error}")
            except _AbandonedError as reason:
                self._say(f"{name} was not opened, because {reason}.")
            else:
                self._say(report)
                on_opened()
            yield 0.0

        self._worker.submit(job)

    def stop(self) -> None:
        with self._store.lock:
            self._latest += 1

    def wait(self, timeout: float | None) -> bool:
        return self._worker.join(timeout)
