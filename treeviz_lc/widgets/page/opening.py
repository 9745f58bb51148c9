"""The Open drawer: upload or name a file, and for trees pick the taxa."""

from collections.abc import Callable
from html import escape
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import ipywidgets as w

from treeviz_lc.io.anything import AnyFile
from treeviz_lc.io.source import Source
from treeviz_lc.io.trees import Reading
from treeviz_lc.widgets.model.mistakes import MistakeError, checking_input
from treeviz_lc.widgets.model.saving import restore
from treeviz_lc.widgets.model.worker import Job, Worker
from treeviz_lc.widgets.page.binding import Binder, make, row
from treeviz_lc.widgets.views import VIEWS

_MOST_TIPS_LISTED = 5000


class _AbandonedError(Exception):
    """The reading is no longer wanted. Only an exception can stop a reader from inside its progress callback."""


class _Request(NamedTuple):
    """One press of Upload, Load or Read trees."""

    number: int
    revision: int  # of the points that it was meant to replace
    name: str


class OpenDrawer:
    """Reads in the background. The explorer's state changes only when a reading has succeeded and is still wanted."""

    def __init__(self, binder: Binder, on_opened: Callable[[], None], on_failure: Callable[[Exception], None]) -> None:
        self._state = binder.state
        self._on_opened = on_opened
        self._on_failure = on_failure
        self._worker = Worker(self._fail)
        self._file: AnyFile | None = None
        self._name = ""
        self._latest = 0  # the number of the one request that may still change anything
        self._upload = binder.bind(
            make(
                w.FileUpload,
                "Upload",
                "Send a file from this computer",
            ),
            act=self._uploaded,
        )
        self._path = make(
            w.Text, "or type a path", "A path on the machine that runs this notebook", placeholder="genes.nex"
        )
        tip = "Type to search the tips. For a group, write Apes=Human+Chimp"
        self._taxa = [make(w.Combobox, letter, tip, placeholder="search the tips") for letter in "ABCD"]
        self._taxa[3].placeholder = "leave empty for T3"
        self._outgroup = make(w.Combobox, "Outgroup", tip, placeholder="empty if rooted")
        self._burnin = make(w.BoundedFloatText, "Burn-in", "Trees to drop from the start; below 1, a share", max=1e9)
        self._thin = make(w.BoundedIntText, "Thin", "Keep one tree in this many", min=1, max=10**9, value=1)
        read = binder.button("Read trees", "Turn the trees into points for these taxa", self._read_trees)
        read.button_style = "primary"
        self._picker = w.VBox([row(self._taxa), row([self._outgroup, self._burnin, self._thin, read])])
        self._picker.layout.display = "none"
        self._report = w.HTML().add_class("tv-report")
        self._say(
            "Newick or NEXUS trees, a CSV table of points, or a saved exploration. Gzip a file over 10 MB to upload it."
        )
        load = binder.button(
            "Load", "Open the file at this path", lambda: self.open_path(self._path.value.strip().strip('"'))
        )
        self.box = w.VBox([row([self._upload, self._path, load]), self._picker, self._report])

    def _say(self, text: str, *, is_error: bool = False) -> None:
        self._report.value = f'<span class="{"tv-warning" if is_error else ""}">{escape(text)}</span>'

    def _fail(self, error: Exception) -> None:
        self._say("Something went wrong in the explorer while it read the file.", is_error=True)
        self._on_failure(error)

    def _start(self, name: str, work: Callable[[_Request], None]) -> None:
        with self._state.lock:
            self._latest += 1
            request = _Request(self._latest, self._state.revision, name)

        def job() -> Job:
            self._say(f"Reading {name}…")
            try:
                work(request)
            except MistakeError as error:
                self._say(f"Nothing was changed: {error}", is_error=True)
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
        if files:
            name, content = files[0]["name"], bytes(files[0]["content"])

            def source() -> Source:
                stream = BytesIO(content)
                stream.name = name
                return stream

            self._start(name, lambda request: self._open(request, source))
            self._upload.value = ()  # or choosing the same file again would change nothing

    def open_path(self, path: str) -> None:
        """Open a file on the kernel's machine."""
        if not path:
            self._say("Type a file's path first, or press Upload.", is_error=True)
            return
        self._path.value = path
        self._start(Path(path).name, lambda request: self._open(request, lambda: Path(path)))

    def _open(self, request: _Request, source: Callable[[], Source]) -> None:
        file = AnyFile(source)
        with checking_input():
            kind = file.kind()
        if kind == "trees":
            self._offer_taxa(request, file)
            return
        if kind == "save":
            self._restore(request, file)
        else:
            with checking_input():
                reading = file.table()
            self._show(request, reading)
        self._picker.layout.display = "none"

    def _offer_taxa(self, request: _Request, file: AnyFile) -> None:
        with checking_input():
            tips = file.tips()
        self._check_not_stopped(request)
        for field in (*self._taxa, self._outgroup):
            field.options = tips[:_MOST_TIPS_LISTED]
            field.value = field.value if field.value in tips else ""
        self._file = file
        self._name = request.name
        self._picker.layout.display = None
        advice = "Choose three or four, and an outgroup unless the trees are rooted."
        self._say(f"{request.name} has {len(tips):,} tips. {advice}")

    def _restore(self, request: _Request, file: AnyFile) -> None:
        with checking_input():
            saved = file.exploration()
        with self._state.lock:
            self._check_wanted(request)
            restore(self._state, saved, VIEWS)
        self._say(f"Opened {request.name}.")
        self._on_opened()

    def _show(self, request: _Request, reading: Reading) -> None:
        count = f"Using {len(reading.points):,} of the {reading.n_trees:,} trees in {request.name}."
        report = " ".join([count, *reading.notes])
        with self._state.lock:
            self._check_wanted(request)
            VIEWS[self._state.view].leave(self._state)
            data: dict[str, Any] = {"source": request.name, "notes": reading.notes, "is_locked": True}
            self._state.replace(reading.points, view="density", playing=False, **data)
        self._say(report)
        self._on_opened()

    def _read_trees(self) -> None:
        if (file := self._file) is None:
            return
        taxa = [field.value.strip() for field in self._taxa if field.value.strip()]
        options = self._outgroup.value.strip(), self._burnin.value, self._thin.value

        def read(request: _Request) -> None:
            count = 0

            def on_tree() -> None:
                nonlocal count
                count += 1
                self._check_wanted(request)
                if count % 1000 == 0:
                    self._say(f"Reading {request.name}: {count:,} trees so far…")

            with checking_input():
                reading = file.trees(taxa, *options, on_tree)
            self._show(request, reading)

        self._start(self._name, read)
