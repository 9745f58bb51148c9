"""The Open drawer: upload or name a file, and for trees pick the taxa."""

from collections.abc import Callable
from html import escape
from io import BytesIO
from pathlib import Path
from typing import Any

import ipywidgets as w

from treeviz_lc.io.anything import AnyFile
from treeviz_lc.io.source import Source
from treeviz_lc.io.trees import Reading
from treeviz_lc.widgets.model.saving import restore
from treeviz_lc.widgets.model.worker import Job, Worker
from treeviz_lc.widgets.page.binding import Binder

_MOST_TIPS_LISTED = 5000


class _AbandonedError(Exception):
    """The reading is no longer wanted."""


class OpenDrawer:
    """Reads in the background. The explorer's state changes only when a reading has succeeded."""

    def __init__(self, binder: Binder, on_opened: Callable[[], None]) -> None:
        self._state, self._on_opened, self._worker = binder.state, on_opened, Worker(self._fail)
        self._file: AnyFile | None = None
        self._name, self._request = "", 0
        make = binder.make
        self._upload = binder.bind(
            make(w.FileUpload, "Upload", "Send a file from this computer", None), act=self._uploaded
        )
        self._path = make(
            w.Text, "or a file here", "A path on the machine that runs this notebook", 380, placeholder="genes.nex"
        )
        tip = "Type to search the tips. For a group, write Apes=Human+Chimp"
        self._taxa = [make(w.Combobox, letter, tip, 212, placeholder="search the tips") for letter in "ABCD"]
        self._taxa[3].placeholder = "leave empty for T3"
        self._outgroup = make(w.Combobox, "Outgroup", tip, 290, placeholder="leave empty if rooted")
        self._burnin = make(
            w.BoundedFloatText, "Burn-in", "Trees to drop from the start; below 1, a share", 130, max=1e9
        )
        self._thin = make(w.BoundedIntText, "Thin", "Keep one tree in this many", 110, min=1, max=10**9, value=1)
        read = binder.button("Read trees", "Turn the trees into points for these taxa", self._read_trees)
        read.button_style = "primary"
        self._picker = w.VBox([binder.row(self._taxa), binder.row([self._outgroup, self._burnin, self._thin, read])])
        self._picker.layout.display = "none"
        self._report = w.HTML().add_class("tv-report")
        self._say(
            "Newick or NEXUS trees, a CSV table of points, or a saved exploration. Gzip a file over 10 MB to upload it."
        )
        load = binder.button(
            "Load", "Open the file at this path", lambda: self.open_path(self._path.value.strip().strip('"'))
        )
        self.box = w.VBox([binder.row([self._upload, self._path, load]), self._picker, self._report]).add_class(
            "tv-drawer"
        )

    def _say(self, text: str, *, is_error: bool = False) -> None:
        self._report.value = f'<span class="{"tv-warning" if is_error else ""}">{escape(text)}</span>'

    def _fail(self, error: Exception) -> None:
        if not isinstance(error, _AbandonedError):
            self._say(f"Nothing was changed: {error}", is_error=True)

    def _start(self, work: Callable[[], None]) -> None:
        def job() -> Job:
            work()
            yield 0.0

        self._request += 1
        self._worker.submit(job)

    def stop(self) -> None:
        self._request += 1

    def wait(self, timeout: float | None) -> bool:
        return self._worker.join(timeout)

    def _uploaded(self, files: Any) -> None:
        if files:
            name, content = files[0]["name"], bytes(files[0]["content"])

            def source() -> Source:
                stream = BytesIO(content)
                stream.name = name
                return stream

            self._start(lambda: self._open(name, source))
            self._upload.value = ()  # or choosing the same file again would change nothing

    def open_path(self, path: str) -> None:
        """Open a file on the kernel's machine."""
        if not path:
            self._say("Type a file's path first, or press Upload.", is_error=True)
            return
        self._path.value = path
        self._start(lambda: self._open(Path(path).name, lambda: Path(path)))

    def _open(self, name: str, source: Callable[[], Source]) -> None:
        file = AnyFile(source)
        self._say(f"Reading {name}…")
        kind = file.kind()
        if kind == "trees":
            tips = file.tips()
            for field in (*self._taxa, self._outgroup):
                field.options = tips[:_MOST_TIPS_LISTED]
                field.value = field.value if field.value in tips else ""
            self._file, self._name, self._picker.layout.display = file, name, None
            self._say(
                f"{name} has {len(tips):,} tips. Choose three or four, and an outgroup unless the trees are rooted."
            )
            return
        if kind == "save":
            restore(self._state, file.exploration())
            self._say(f"Opened {name}.")
            self._on_opened()
        else:
            self._show(name, file.table())
        self._picker.layout.display = "none"

    def _show(self, name: str, reading: Reading) -> None:
        report = " ".join(
            [f"Using {len(reading.points):,} of the {reading.n_trees:,} trees in {name}.", *reading.notes]
        )
        self._state.replace(reading.points, notice=report, view="density", playing=False)
        self._say(report)
        self._on_opened()

    def _read_trees(self) -> None:
        file, name, request, count = self._file, self._name, self._request + 1, 0
        taxa = [field.value.strip() for field in self._taxa if field.value.strip()]
        options = self._outgroup.value.strip(), self._burnin.value, self._thin.value

        def on_tree() -> None:
            nonlocal count
            count += 1
            if self._request != request:
                raise _AbandonedError
            if count % 1000 == 0:
                self._say(f"Reading {name}: {count:,} trees so far…")

        if file is not None:
            self._start(lambda: self._show(name, file.trees(taxa, *options, on_tree)))
