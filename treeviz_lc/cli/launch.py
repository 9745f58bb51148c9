"""`treeviz-lc [FILE…]`: serve a notebook that shows the explorer, in JupyterLab or in Voilà."""

import html
import json
import os
import secrets
import tempfile
import threading
import webbrowser
from argparse import Namespace
from itertools import count
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from treeviz_lc.cli.notebook_cell import cell_source
from treeviz_lc.cli.server import OwnKernelOnly, send_without_delay

#: Tornado would drop the connection at an upload of 10 MB.
_SERVER_SETTINGS = {"websocket_max_message_size": 300 * 2**20}
#: Voilà's own page, without its links to an icon font that it has anyway: a classroom may be offline.
_APP_TEMPLATE = """{%- extends 'voila/templates/lab/index.html.j2' -%}
{%- block notebook_css -%}
{{ super() | string | replace('<link rel="stylesheet" href="https:' | safe, '<meta content="' | safe) }}
{%- endblock notebook_css -%}
"""
_FORWARDING_PAGE = """<!doctype html>
<meta charset="utf-8">
<meta http-equiv="refresh" content="0;url={address}">
<title>Tree space explorer</title>
<p><a href="{address}">Open the explorer</a></p>
"""


def _notebook(source: str) -> Any:
    import nbformat

    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    folded = {"jupyter": {"source_hidden": True}}
    metadata = {"kernelspec": kernel, "title": "Tree space explorer"}
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source, metadata=folded)], metadata=metadata)


def _holds_only(path: Path, source: str) -> bool:
    try:
        cells = json.loads(path.read_bytes())["cells"]
        return [text for cell in cells if (text := "".join(cell["source"]))] == [source]
    except (OSError, ValueError, LookupError, TypeError, RecursionError):  # it is no notebook
        return False


def _free_name(folder: Path, source: str) -> Path:
    """Name the notebook. A file that holds anything but this same cell is the user's work, and is left alone."""
    paths = (folder / f"treeviz-lc{f'-{number}' if number > 1 else ''}.ipynb" for number in count(1))
    return next(
        path
        for path in paths
        if not os.path.lexists(path) or (path.is_file() and os.access(path, os.W_OK) and _holds_only(path, source))
    )


async def _run_cell(server: Any, path: Path, notebook: Any) -> None:
    """Start the notebook's kernel and run its cell. JupyterLab then joins that session, with the widget live."""
    import nbformat

    session = await server.session_manager.create_session(path=path.name, name=path.name, type="notebook")
    client = server.kernel_manager.get_kernel(session["kernel"]["id"]).client()
    cell = notebook.cells[0]
    client.session.metadata = {"cellId": cell.id}

    def collect(message: dict[str, Any]) -> None:
        if message["msg_type"] in ("execute_result", "display_data", "stream", "error"):
            cell.outputs.append(nbformat.v4.output_from_msg(message))

    client.start_channels()
    try:
        await client.wait_for_ready(timeout=120)
        await client.execute_interactive(cell.source, output_hook=collect, allow_stdin=False, timeout=600)
    finally:
        client.stop_channels()
    cell.execution_count = 1
    nbformat.write(notebook, path)
    server.contents_manager.notary.sign(nbformat.read(path, 4))  # JupyterLab shows widgets only in a trusted notebook


def _without_news(_: Any, page: dict[str, Any]) -> dict[str, Any]:
    """Turn off JupyterLab's pop-up about news, which would cover the explorer."""
    disabled = [*page.get("disabledExtensions", []), "@jupyterlab/apputils-extension:announcements"]
    return page | {"disabledExtensions": disabled}


def _serve_lab(options: Namespace, source: str, folder: Path, forwarding_page: Path) -> None:
    import nbformat
    from jupyterlab.labapp import LabApp
    from traitlets.config import Config

    path = _free_name(folder, source)
    notebook = _notebook(source)
    nbformat.write(notebook, path)
    # JupyterLab's simple interface, since the file browser would take the room of the explorer.
    address = f"/doc/tree/{path.name}"
    config = Config()
    config.ServerApp.update(
        root_dir=str(folder), open_browser=not options.no_browser, tornado_settings=_SERVER_SETTINGS
    )
    config.ServerApp.update(allow_root=True, log_level="WARN", default_url=address)
    config.ServerApp.update({"port": options.port, "port_retries": 0} if options.port else {})
    config.ServerApp.jpserver_extensions = {"jupyterlab": True}
    config.LabApp.update(default_url=address, open_browser=not options.no_browser, news_url=None)
    config.LabApp.log_level = "WARN"
    config.LabApp.check_for_updates_class = "jupyterlab.NeverCheckForUpdate"
    server: Any = LabApp.make_serverapp(config=config)
    server.initialize([], starter_extension=LabApp.name, new_httpserver=False)
    server.browser_open_file = str(forwarding_page)
    server.kernel_spec_manager.kernel_dirs = []  # leaves this Python's own kernel, which has the package
    server.web_app.settings["page_config_hook"] = _without_news
    print(f"Starting the explorer in {path} …", flush=True)
    server.io_loop.run_sync(lambda: _run_cell(server, path, notebook))
    server.init_httpserver()
    server.start()


def _give_xsrf_cookie(handler: Any, **_: Any) -> None:
    """A page needs this cookie to end its kernel as it closes. Voilà sets none, so each reload would leave a kernel."""
    _ = handler.xsrf_token  # reading it sets the cookie


def _open_in_browser(address: str, page: Path) -> None:
    """Go by way of a file, as Jupyter does: on a command line, the token could be read by every user of the machine."""
    page.write_text(_FORWARDING_PAGE.format(address=html.escape(address)), encoding="utf-8")
    threading.Thread(target=webbrowser.open, args=(page.as_uri(),), daemon=True).start()


def _serve_app(options: Namespace, source: str, folder: Path, forwarding_page: Path) -> None:
    import nbformat
    from traitlets.config import Config
    from voila.app import Voila

    nbformat.write(_notebook(source), folder / "explorer.ipynb")
    template = folder / "voila/templates/treeviz"
    template.mkdir(parents=True)
    (template / "conf.json").write_text('{"base_template": "lab"}')
    (template / "index.html.j2").write_text(_APP_TEMPLATE)
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [str(folder), os.environ.get("JUPYTER_PATH")]))
    arguments = [str(folder / "explorer.ipynb"), "--Voila.ip=127.0.0.1", "--token", "--template=treeviz"]
    arguments += ["--no-browser"] * options.no_browser + [f"--port={options.port}"] * bool(options.port)
    config = Config()
    config.VoilaConfiguration.prelaunch_hook = _give_xsrf_cookie
    config.VoilaConfiguration.extension_denylist = ["@jupyter-notebook/lab-extension"]  # it fails to load in Voilà
    config.VoilaConfiguration.kernel_spec_manager_class = OwnKernelOnly

    class App(Voila):
        def launch_browser(self) -> None:
            """Voilà's own leaves the token out of the address, and so opens a login page."""
            query = urlencode({"token": self.identity_provider.token})  # `display_url` hides one from JUPYTER_TOKEN
            _open_in_browser(f"{self.connection_url}?{query}", forwarding_page)

    App.launch_instance(arguments, tornado_settings=dict(_SERVER_SETTINGS), config=config)


def _is_writable(folder: Path) -> bool:
    """Try it. On Windows `os.access` calls every folder writable, and `tempfile`, which believes it, keeps retrying."""
    probe = folder / f".treeviz-lc-{secrets.token_hex(6)}"
    try:
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


def _in_sight_of_the_browser(options: Namespace) -> Path | None:
    """Give the home folder where snaps are in use: a snap browser sees neither the temporary folder nor hidden ones."""
    home = Path(os.path.expanduser("~"))
    return home if not options.no_browser and (home / "snap").is_dir() and _is_writable(home) else None


def run(options: Namespace) -> None:
    """Run the command."""
    source = cell_source(options)
    send_without_delay()
    with (
        tempfile.TemporaryDirectory() as scratch,
        tempfile.TemporaryDirectory(prefix="treeviz-lc-", dir=_in_sight_of_the_browser(options)) as private,
    ):
        forwarding_page = Path(private) / "open.html"
        if options.app:
            # The kernel starts beside the notebook, which is not where the user's files are.
            source = f"import os\nos.chdir({os.getcwd()!r})\n{source}.add_class('tv-app')"
            _serve_app(options, source, Path(scratch), forwarding_page)
        else:
            _serve_lab(options, source, Path.cwd() if _is_writable(Path.cwd()) else Path(scratch), forwarding_page)
