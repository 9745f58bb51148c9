"""The Open drawer: upload or name files, or pick a forest's taxa. `reader` does the reading."""

from collections.abc import Callable
from functools import partial
from html import escape
from io import BytesIO
from pathlib import Path
from typing import Any

import ipywidgets as w

from treeviz_lc.io.any_file import AnyFile
from treeviz_lc.io.files.source import readable_name
from treeviz_lc.widgets.model.background.findings import Frame
from treeviz_lc.widgets.model.document import Document
from treeviz_lc.widgets.model.forest_scan import ForestScan
from treeviz_lc.widgets.model.picked_taxa import Pick, pick_of_branches
from treeviz_lc.widgets.model.wording import for_page
from treeviz_lc.widgets.page import reader
from treeviz_lc.widgets.page.binding import Binder, make, row, set_shown
from treeviz_lc.widgets.page.taxon_picker import Picker

_ROLES = (("new data", "data"), ("a species tree", "guide"), ("groups of tips", "groups"))
_WELCOME = "Newick or NEXUS trees, a CSV table of points, or a saved exploration. Gzip a file over 10 MB to upload it."


def _named_stream(name: str, content: bytes) -> BytesIO:
    stream = BytesIO(content)
    stream.name = name
    return stream


def _thinning_in(document: Document) -> dict[str, Any]:
    metadata = document.scan and document.scan.forest.metadata
    return {"burnin": metadata.burnin, "thin": metadata.thin} if metadata else {"burnin": 0.0, "thin": 1}


class OpenDrawer:
    """Burn-in and Thin show how the study on show was read. Another file gets only what has been typed since."""

    def __init__(
        self,
        binder: Binder,
        on_opened: Callable[[], None],
        on_refused: Callable[[str], None],
        on_failure: Callable[[Exception], None],
    ) -> None:
        #: Whether the drawer should stay open after what was last opened, since the user is trying out rules in it.
        self.is_needed = False
        self._store = binder.store
        self._on_opened = on_opened
        self._on_refused = on_refused
        self._on_failure = on_failure
        self._reader = reader.Reader(binder.store, self._say, self._refuse, self._fail)
        self._typed: dict[str, Any] = {}
        self._scan: ForestScan | None = None
        #: The sample that the report is about, and whether that report is a refusal.
        self._reported = -1, False
        upload = make(w.FileUpload, "Upload", "Send one file, or several tree files, from this computer", multiple=True)
        self._upload = binder.bind(upload, act=self._uploaded)
        self._path = make(
            w.Text, "or type a path", "A file or folder on the machine that runs this notebook", placeholder="genes.nex"
        )
        load = binder.button(
            "Load", "Open the file at this path", lambda: self.open_path(self._path.value.strip().strip('"'))
        )
        self._path.on_msg(lambda _, message, __: load.click() if message.get("event") == "submit" else None)
        tip = "What the next file is: new data, or a species tree or a mapping file for the trees on show"
        self._role = make(w.Dropdown, "Open as", tip, options=_ROLES)
        burnin = make(w.BoundedFloatText, "Burn-in", "Trees to drop from each run; below 1, a share", max=1e9)
        thin = make(w.BoundedIntText, "Thin", "Keep one tree in this many", min=1, max=10**9, value=1)
        again = binder.button(
            "Read again",
            "Read the study on show with this burn-in and thinning",
            self._read_again,
            lambda frame: {"shown": frame.document.scan is not None},
        )
        thinning = row(
            [self._thinning_field(binder, "burnin", burnin), self._thinning_field(binder, "thin", thin), again]
        )
        self.picker = Picker(binder, self._read_typed, self._change_rule)
        self._report = w.HTML().add_class("tv-report")
        self._say(_WELCOME)
        self.box = w.VBox([row([self._role, self._upload, self._path, load]), thinning, self.picker.box, self._report])

    def _thinning_field(self, binder: Binder, name: str, field: Any) -> Any:
        def look(frame: Frame) -> dict[str, Any]:
            return {"value": (_thinning_in(frame.document) | self._typed)[name]}

        return binder.bind(field, look, lambda value: self._typed.update({name: value}))

    def follow(self, document: Document) -> None:
        """Offer what applies to the forest on show, if there is one, and drop what was said of another sample."""
        self.picker.follow(document)
        set_shown(self._role, document.scan is not None)
        if document.scan is not self._scan:
            self._scan = document.scan
            self._role.value = "data"
        if self._reported[0] != self._store.state.document.generation:
            self._say(_WELCOME)

    def forget_refusal(self) -> None:
        """Take an error off the drawer, once it has been seen."""
        if self._reported[1]:
            self._say(_WELCOME)

    def _say(self, text: str, *, is_error: bool = False) -> None:
        self._reported = self._store.state.document.generation, is_error
        self._report.value = f'<span class="{"tv-warning" if is_error else ""}">{escape(for_page(text))}</span>'

    def _refuse(self, text: str) -> None:
        self._say(text, is_error=True)
        self._on_refused(f"{text}.")

    def _fail(self, error: Exception) -> None:
        self._say("Something went wrong in the explorer while it read the file.", is_error=True)
        self._on_failure(error)

    def _start(self, name: str, read: Callable[[reader.Request], reader.Outcome], *, is_needed: bool = False) -> None:
        self.is_needed = is_needed
        self._reader.start(name, read, self._opened)

    def _opened(self) -> None:
        self._typed = {}
        self._role.value = "data"
        self._on_opened()

    def stop(self) -> None:
        self._reader.stop()

    def wait(self, timeout: float | None) -> bool:
        return self._reader.wait(timeout)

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
        read_data = partial(reader.read_data, **self._typed)
        readers: dict[str, Callable[..., reader.Outcome]]
        readers = {"data": read_data, "guide": reader.read_guide, "groups": reader.read_mapping}
        self._start(name, partial(readers[self._role.value], file=file))

    def _read_again(self) -> None:
        document = self._store.state.document
        self._start(document.source, partial(reader.read_again, **_thinning_in(document) | self._typed))

    def _read_pick(self, pick_from: Callable[[ForestScan], Pick]) -> None:
        self._start(self._store.state.document.source, partial(reader.read_taxa, pick_from=pick_from))

    def open_branches(self, nodes: list[int]) -> None:
        """Show the T3 round one branch of the guide tree, or the T4 round two."""
        self._read_pick(lambda scan: pick_of_branches(scan, nodes))

    def _read_typed(self) -> None:
        self._read_pick(self.picker.pick)

    def toggle_tip(self, tip: str) -> None:
        """Answer a click on a tip of the big tree."""
        if self.picker.toggle(tip):
            self.forget_refusal()
        else:
            self._say(f"All five fields are filled. Empty one to make room for {tip}.", is_error=True)

    def _change_rule(self, name: str, value: Any) -> None:
        document = self._store.state.document
        if document.taxa:
            self._start(document.source, partial(reader.read_by_rules, rules={name: value}), is_needed=True)
        else:
            self._store.perform(lambda frame: frame.state.with_document(**{name: value}))
