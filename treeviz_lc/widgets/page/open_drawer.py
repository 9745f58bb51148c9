"""The Open drawer: upload or name files, and read them, or a forest's taxa, in the background."""

import itertools
from collections.abc import Callable
from html import escape
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import ipywidgets as w

from treeviz_lc.io.any_file import AnyFile
from treeviz_lc.io.files.source import readable_name
from treeviz_lc.io.forest.tree_set import TreeSet, read_tree_set
from treeviz_lc.io.taxa.choice import Groups
from treeviz_lc.io.taxa.mappings import read_groups
from treeviz_lc.io.taxa.usable_trees import Reading
from treeviz_lc.io.trees.metadata import ReadOptions
from treeviz_lc.widgets.model import picked_taxa
from treeviz_lc.widgets.model.background.worker import Job, Worker
from treeviz_lc.widgets.model.forest_scan import ForestScan, read_species_tree, scan_forest
from treeviz_lc.widgets.model.mistakes import MistakeError, checking_input
from treeviz_lc.widgets.model.saves import restore
from treeviz_lc.widgets.page.binding import Binder, make, row, set_shown
from treeviz_lc.widgets.page.taxon_picker import Picker
from treeviz_lc.widgets.views import VIEWS

_ROLES = (("new data", "data"), ("a species tree", "guide"), ("groups of tips", "groups"))


class _AbandonedError(Exception):
    """The reading is no longer wanted. Only an exception can stop a reader from inside its progress callback."""


class _Request(NamedTuple):
    """One file to open, or one pick of a forest's taxa."""

    number: int
    revision: int  # of the points that it was meant to replace
    name: str


def _named_stream(name: str, content: bytes) -> BytesIO:
    stream = BytesIO(content)
    stream.name = name
    return stream


class OpenDrawer:
    """Reads in the background. The explorer's state changes only when a reading has succeeded and is still wanted."""

    def __init__(
        self,
        binder: Binder,
        on_opened: Callable[[], None],
        on_refused: Callable[[str], None],
        on_failure: Callable[[Exception], None],
    ) -> None:
        #: Whether the drawer should stay open after what was last opened, since the user is trying out rules in it.
        self.is_needed = False
        self._state = binder.state
        self._on_opened = on_opened
        self._on_refused = on_refused
        self._on_failure = on_failure
        self._worker = Worker(self._fail)
        self._tree_file: tuple[str, AnyFile] | None = None  # the last one, with its name
        self._latest = 0  # the number of the one request that may still change anything
        upload = make(w.FileUpload, "Upload", "Send one file, or several tree files, from this computer", multiple=True)
        self._upload = binder.bind(upload, act=self._uploaded)
        self._path = make(
            w.Text, "or type a path", "A file or folder on the machine that runs this notebook", placeholder="genes.nex"
        )
        load = binder.button(
            "Load", "Open the file at this path", lambda: self.open_path(self._path.value.strip().strip('"'))
        )
        tip = "What the next file is: new data, or a species tree or a mapping file for the trees on show"
        self._role = make(w.Dropdown, "Open as", tip, options=_ROLES)
        self._burnin = make(w.BoundedFloatText, "Burn-in", "Trees to drop from each run; below 1, a share", max=1e9)
        self._thin = make(w.BoundedIntText, "Thin", "Keep one tree in this many", min=1, max=10**9, value=1)
        self._again = binder.button(
            "Read again", "Read the last tree file with this burn-in and thinning", self._reread
        )
        set_shown(self._again, False)
        self.picker = Picker(binder, self._read_typed, self._change_rule)
        self._report = w.HTML().add_class("tv-report")
        self._say(
            "Newick or NEXUS trees, a CSV table of points, or a saved exploration. Gzip a file over 10 MB to upload it."
        )
        files = row([self._role, self._upload, self._path, load])
        self.box = w.VBox([files, row([self._burnin, self._thin, self._again]), self.picker.box, self._report])

    def follow(self, scan: ForestScan | None) -> None:
        """Offer what applies to the forest on show, if there is one."""
        self.picker.follow(scan)
        set_shown(self._role, scan is not None)
        if scan is None:
            self._role.value = "data"

    def _say(self, text: str, *, is_error: bool = False) -> None:
        self._report.value = f'<span class="{"tv-warning" if is_error else ""}">{escape(text)}</span>'

    def _fail(self, error: Exception) -> None:
        self._say("Something went wrong in the explorer while it read the file.", is_error=True)
        self._on_failure(error)

    def _start(self, name: str, work: Callable[[_Request], None], *, is_needed: bool = False) -> None:
        with self._state.lock:
            self.is_needed = is_needed
            self._latest += 1
            request = _Request(self._latest, self._state.revision, name)

        def job() -> Job:
            self._say(f"Reading {name}…")
            try:
                work(request)
            except MistakeError as error:
                self._say(f"Nothing was changed: {error}", is_error=True)
                self._on_refused(f"Nothing was changed: {error}.")
            except _AbandonedError as reason:
                self._say(f"{name} was not opened, because {reason}.")
            yield 0.0

        self._worker.submit(job)

    def _check_not_stopped(self, request: _Request) -> None:
        if request.number != self._latest:
            raise _AbandonedError("the reading was stopped")

    def _check_wanted(self, request: _Request) -> None:
        """Hold the state's lock from this check until the points are replaced, so that no edit comes between."""
        self._check_not_stopped(request)
        if request.revision != self._state.revision:
            raise _AbandonedError("the trees on show were changed while it was read")

    def stop(self) -> None:
        with self._state.lock:
            self._latest += 1

    def wait(self, timeout: float | None) -> bool:
        return self._worker.join(timeout)

    def _uploaded(self, files: Any) -> None:
        if not files:
            return
        contents = [(file["name"], bytes(file["content"])) for file in files]

        def source() -> Any:
            streams = [_named_stream(*content) for content in contents]
            return streams if len(streams) > 1 else streams[0]

        self._open(contents[0][0] if len(contents) == 1 else f"{len(contents):,} files", AnyFile(source))
        self._upload.value = ()  # or choosing the same file again would change nothing

    def open_path(self, path: str) -> None:
        """Open a file on the kernel's machine."""
        if not path:
            self._say("Type a file's path first, or press Upload.", is_error=True)
            return
        self._path.value = readable_name(path)
        self._open(readable_name(Path(path).name), AnyFile(lambda: Path(path)))

    def _open(self, name: str, file: AnyFile) -> None:
        read = {"data": self._open_data, "guide": self._open_guide, "groups": self._open_groups}[self._role.value]
        self._start(name, lambda request: read(request, file))

    def _reread(self) -> None:
        if self._tree_file is not None:
            name, file = self._tree_file
            self._start(name, lambda request: self._open_forest(request, file))

    def _open_data(self, request: _Request, file: AnyFile) -> None:
        with checking_input():
            kind = file.kind()
        if kind == "trees":
            self._open_forest(request, file)
        elif kind == "save":
            self._restore(request, file)
        else:
            with checking_input():
                reading = file.table()
            self._show(request, reading)

    def _progress(self, request: _Request) -> Callable[[], None]:
        """Make a callback that counts the trees, and stops the work once it is not wanted."""
        counts = itertools.count(1)

        def on_tree() -> None:
            self._check_wanted(request)
            if (count := next(counts)) % 500 == 0:
                self._say(f"Reading {request.name}: {count:,} trees so far…")

        return on_tree

    def _open_forest(self, request: _Request, file: AnyFile) -> None:
        self._tree_file = request.name, file
        set_shown(self._again, True)
        with checking_input():
            options = ReadOptions(self._burnin.value, self._thin.value, on_tree=self._progress(request))
            forest = read_tree_set(file.source(), options)
        self._show_forest(request, forest, "", {})

    def _open_guide(self, request: _Request, file: AnyFile) -> None:
        with checking_input():
            species_tree = read_species_tree(file.source())
        self._show_forest(request, self._scan().forest, species_tree, self._scan().mapping)

    def _open_groups(self, request: _Request, file: AnyFile) -> None:
        source = file.source()
        if not isinstance(source, Path | BytesIO):
            raise MistakeError("the groups must come from one mapping file, not several")
        notes: list[str] = []
        with checking_input():
            named = read_groups(source, None, notes)
        # A species tree that is on show has the old tips, so the consensus of the groups takes its place.
        self._show_forest(request, self._scan().forest, "", named)
        said = f"{request.name} names {len(named):,} groups. The big tree and the fields of the taxa now show them."
        self._say(" ".join([said, *notes]))

    def _show_forest(self, request: _Request, forest: TreeSet, species_tree: str, mapping: Groups) -> None:
        self._say(f"Counting how the {len(forest):,} trees divide at each branch…")
        with checking_input():
            scan = scan_forest(forest, species_tree, lambda *_: self._check_wanted(request), mapping=mapping)
        with self._state.lock:
            self._check_wanted(request)
            VIEWS[self._state.view].leave(self._state)
            picked_taxa.show_forest(self._state, scan)
        self._role.value = "data"
        self._say(f"{forest.title} has {len(forest):,} trees and {len(forest.tips):,} tips.")
        self._on_opened()

    def _restore(self, request: _Request, file: AnyFile) -> None:
        with checking_input():
            saved = file.exploration()
        with self._state.lock:
            self._check_wanted(request)
            restore(self._state, saved, VIEWS)
        self._say(f"Opened {request.name}.")
        self._on_opened()

    def _show(self, request: _Request, reading: Reading, **settings: Any) -> None:
        count = f"Using {len(reading.points):,} of the {reading.n_trees:,} trees in {request.name}."
        report = " ".join([count, *reading.notes])
        notes = picked_taxa.standing_notes(reading)
        with self._state.lock:
            self._check_wanted(request)
            VIEWS[self._state.view].leave(self._state)
            data: dict[str, Any] = {"source": request.name, "notes": notes, "is_locked": True}
            self._state.replace(reading.points, playing=False, **data | {"view": "density"} | settings)
            VIEWS[self._state.view].enter(self._state)
        self._say(report)
        self._on_opened()

    def _scan(self) -> ForestScan:
        if self._state.scan is None:
            raise MistakeError("open a tree file first")
        return self._state.scan

    def _read_pick(self, pick: picked_taxa.Pick, **new_rules: Any) -> None:
        scan = self._scan()
        rules = picked_taxa.rules_in(self._state) | new_rules
        seed = self._state.seed

        # A branch that is marked as asymmetric opens on the reason for its mark.
        is_marked = any([branch.node] == pick.branches for branch in scan.guide.asymmetric)
        view = "symmetry" if is_marked or (self._state.view == "symmetry" and len(pick.taxa) == 3) else "density"

        def read(request: _Request) -> None:
            reading = picked_taxa.read_pick(scan, pick, rules, seed)
            self._show(request, reading, scan=scan, view=view, **pick._asdict(), **rules)

        self._start(scan.forest.title, read, is_needed=bool(new_rules))

    def open_branches(self, nodes: list[int]) -> None:
        """Show the T3 round one branch of the guide tree, or the T4 round two."""
        self._read_pick(picked_taxa.pick_of_branches(self._scan(), nodes))

    def _read_typed(self) -> None:
        self._read_pick(self.picker.pick(self._scan()))

    def _change_rule(self, name: str, value: Any) -> None:
        if self._state.taxa:
            self._read_pick(picked_taxa.pick_in(self._state), **{name: value})
        else:
            self._state.change(**{name: value})
