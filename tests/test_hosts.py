"""What other machines ask of us: versions, encodings, kernels, read-only folders and Binder's server."""

import errno
import importlib
import io
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import warnings
from pathlib import Path

import numpy as np
import pytest
from jupyter_client import BlockingKernelClient, KernelManager
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from tests.support import trees
from treeviz_lc.cli import launch, main
from treeviz_lc.cli.server import OwnKernelOnly
from treeviz_lc.hulls.skeletons.origin_range import by_strip_programs
from treeviz_lc.space.points import as_sample

ROOT = Path(__file__).parents[1]
LINUX = {"sys_platform": "linux", "platform_machine": "x86_64"}
INTEL_MAC = {"sys_platform": "darwin", "platform_machine": "x86_64"}
APPLE_SILICON = {"sys_platform": "darwin", "platform_machine": "arm64"}
#: Not in ASCII, and not in the Western code page of Windows.
TAXON = "Łoś"


def requirements(machine):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    listed = map(Requirement, project["dependencies"])
    return [needed for needed in listed if needed.marker is None or needed.marker.evaluate(machine)]


def is_allowed(name, version, machine=LINUX):
    return all(version in needed.specifier for needed in requirements(machine) if needed.name == name)


def binder_pins():
    lines = (ROOT / "binder/requirements.txt").read_text(encoding="utf-8").splitlines()
    pairs = (line.split("==") for line in lines if not line.startswith("#"))
    return {canonicalize_name(name): Version(version) for name, version in pairs}


def test_the_ipykernels_that_cannot_send_from_a_thread_are_refused():
    versions = ["6.31.0", "7.0.0", "7.0.1", "7.1.0"]
    assert [version for version in versions if not is_allowed("ipykernel", version)] == ["7.0.0", "7.0.1"]


@pytest.fixture
def client():
    manager = KernelManager(kernel_spec_manager=OwnKernelOnly())
    manager.start_kernel()
    client = manager.client()
    try:
        client.start_channels()
        client.wait_for_ready(timeout=120)
        yield client
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


@pytest.mark.slow
def test_a_server_that_falls_behind_still_gets_every_widget(client):
    code = "import treeviz_lc as tv\nexplorers = [tv.explore(example='empty') for _ in range(40)]"
    reply = client.execute(code, user_expressions={"last": "explorers[-1].model_id"}, reply=True, timeout=600)
    last = reply["content"]["user_expressions"]["last"]["data"]["text/plain"].strip("'")
    opened = []
    while last not in opened[-1:]:  # nothing was read until now
        message = client.get_iopub_msg(timeout=60)
        if message["msg_type"] == "comm_open":
            opened.append(message["content"]["comm_id"])
    assert len(opened) > 4000  # or the usual queues could have held them all


@pytest.mark.slow
def test_a_client_that_connects_later_can_fall_behind_too(client):
    client.execute(
        "import time, treeviz_lc as tv, ipywidgets\nw = tv.explore(example='empty')", reply=True, timeout=600
    )
    late = BlockingKernelClient()
    late.load_connection_info(client.get_connection_info())
    late.start_channels()
    try:
        late.wait_for_ready(timeout=120)
        code = "time.sleep(2)\nlabel = ipywidgets.Label()\nfor count in range(6000): label.value = f'{count:<5000}'"
        late.execute(code, reply=True, timeout=600)
        values = []
        while len(values) < 6000:  # nothing was read until now
            value = late.get_iopub_msg(timeout=60)["content"].get("data", {}).get("state", {}).get("value")
            values += [int(value)] if isinstance(value, str) and len(value) == 5000 else []
        assert values == list(range(6000))
    finally:
        late.stop_channels()


@pytest.mark.slow
def test_the_installed_ipykernel_sends_from_a_thread(client):
    code = (
        "import concurrent.futures, ipywidgets\n"
        "label = ipywidgets.Label()\n"
        "concurrent.futures.ThreadPoolExecutor().submit(setattr, label, 'value', 'from a thread').result()"
    )
    messages = []
    reply = client.execute_interactive(code, output_hook=messages.append, timeout=120)
    assert reply["content"]["status"] == "ok", reply["content"]
    updates = [message["content"]["data"]["state"] for message in messages if message["msg_type"] == "comm_msg"]
    assert updates == [{"value": "from a thread"}]


def test_only_intel_macs_are_held_to_their_last_numba_wheel():
    assert is_allowed("numba", "0.62.1", INTEL_MAC)
    assert not is_allowed("numba", "0.63.0", INTEL_MAC)
    assert is_allowed("numba", "0.63.0", APPLE_SILICON)
    assert is_allowed("numba", "0.63.0", LINUX)


def test_binder_pins_every_dependency_within_its_bounds():
    pins = binder_pins()
    assert [str(needed) for needed in requirements(LINUX) if pins[needed.name] not in needed.specifier] == []


def test_binder_pins_the_notebook_that_goes_with_its_jupyterlab():
    pins = binder_pins()
    assert pins["notebook"].minor == pins["jupyterlab"].minor  # Notebook 7.n needs JupyterLab 4.n


@pytest.mark.slow
def test_binders_settings_add_to_the_hosts(tmp_path):
    host = tmp_path / "host"
    ours = tmp_path / "ours"
    for folder in (host, ours):
        folder.mkdir()
    hosts_settings = {"headers": {"Content-Security-Policy": "frame-ancestors *"}}
    (host / "jupyter_server_config.json").write_text(json.dumps({"ServerApp": {"tornado_settings": hosts_settings}}))
    shutil.copy(ROOT / "binder/server_settings.py", ours / "jupyter_server_config.py")
    script = (
        "import json, sys\n"
        "from jupyter_server.serverapp import ServerApp\n"
        "from tornado.websocket import WebSocketHandler\n"
        "from traitlets.config import Application\n"
        "server = ServerApp()\n"
        "Application.load_config_file(server, 'jupyter_server_config', sys.argv[1:])\n"
        "print(json.dumps([server.tornado_settings, WebSocketHandler.get.__module__]))"
    )
    # The environment's folder comes before the system's, as it does in Jupyter's own search.
    settings, websockets_module = json.loads(subprocess.check_output([sys.executable, "-c", script, ours, host]))
    assert settings == hosts_settings | {"websocket_max_message_size": 100 * 2**20}
    assert websockets_module == "treeviz_lc.cli.server"


@pytest.fixture
def genes(tmp_path):
    path = tmp_path / "genes.tre"
    lines = [f"(({TAXON}:1,B:1):{length},C:1);" for length in (1, 2, 4)]
    lines += [f"(({TAXON}:1,C:1):{length},B:1);" for length in (1, 3)]
    path.write_text("\n".join(lines), encoding="utf-8")
    return str(path)


@pytest.mark.slow
def test_a_report_is_utf8_under_the_c_locale(genes):
    locale = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONIOENCODING": ""}
    report = subprocess.check_output([sys.executable, "-m", "treeviz_lc", "fit", genes], env=os.environ | locale)
    assert "Fréchet" in report.decode()
    assert TAXON in report.decode()


@pytest.mark.parametrize(
    ("is_terminal", "asked_for", "encoding", "shown"),
    [
        (False, "", "utf-8", TAXON),
        (True, "", "cp1252", r"\u0141o\u015b"),
        (False, "cp1252", "cp1252", r"\u0141o\u015b"),
    ],
)
def test_a_report_under_a_windows_code_page(genes, monkeypatch, is_terminal, asked_for, encoding, shown):
    class Output(io.BytesIO):
        def isatty(self):
            return is_terminal

    output = Output()
    monkeypatch.setenv("PYTHONIOENCODING", asked_for)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(output, encoding="cp1252"))
    assert main(["fit", genes]) == 0
    report = output.getvalue().decode(encoding)
    assert "Fréchet" in report
    assert shown in report


@pytest.mark.slow
def test_the_app_passes_over_the_users_own_python3_kernel(tmp_path):
    kernel = tmp_path / "kernels/python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text(json.dumps({"argv": ["another-python"], "display_name": "Mine"}))
    script = (
        "from voila.app import Voila\n"
        "from treeviz_lc.cli import main\n"
        "Voila.listen = lambda app: print(app.kernel_spec_manager.get_kernel_spec('python3').argv[0])\n"
        "main(['--app', '--no-browser'])"
    )
    users_kernels = {"JUPYTER_PATH": str(tmp_path)}
    chosen = subprocess.check_output([sys.executable, "-c", script], env=os.environ | users_kernels, text=True)
    assert chosen.strip() == sys.executable


@pytest.mark.parametrize("is_read_only", [False, True])
def test_the_notebook_goes_elsewhere_only_from_a_read_only_folder(tmp_path, monkeypatch, is_read_only):
    here = tmp_path.resolve()
    plain_open = os.open

    def guarded_open(path, flags, *args, **kwargs):
        if is_read_only and flags & os.O_CREAT and Path(path).parent == here:
            raise PermissionError(errno.EACCES, "Access is denied")
        return plain_open(path, flags, *args, **kwargs)

    folders = []
    monkeypatch.chdir(here)
    monkeypatch.setattr(os, "access", lambda *_, **__: True)  # as on Windows
    monkeypatch.setattr(os, "open", guarded_open)
    monkeypatch.setattr(launch, "send_without_delay", lambda: None)
    monkeypatch.setattr(launch, "_serve_lab", lambda options, source, folder, page: folders.append(folder))
    assert main([]) == 0
    assert (folders[0] != here) == is_read_only
    assert list(here.iterdir()) == []


def test_the_strip_programs_draw_no_warning_from_scipy():
    """SciPy warns from 1.18 on, if `block_diag` gets only dense arrays."""
    importlib.import_module("cvxpy")  # what it says as it loads is not ours
    opposite = as_sample(trees((0, 1, 1, 1), (2, 3, 1, 1), (3, 4, 1, 1)))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        reach = by_strip_programs(opposite, np.full(3, 2.0))
    assert reach[0] == pytest.approx(2.0)


def test_every_style_rule_is_one_that_safari_can_use():
    for sheet in (ROOT / "treeviz_lc").rglob("*.css"):
        text = re.sub(r"/\*.*?\*/", "", sheet.read_text(encoding="utf-8"), flags=re.S)
        assert text.count(" user-select") == text.count("-webkit-user-select")
        assert ":fullscreen" not in re.sub(r":is\([^()]*\)", "", text)


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows starts workers in another way")
def test_joblibs_multiprocessing_backend_gives_the_same_results(tmp_path):
    script = """
import sys, joblib, treeviz_lc as tv
from treeviz_lc.cli import main
points = tv.paper_case(1).sample(40, random_state=0)
def results(folder):
    table = tv.LogConcaveDensity().fit(points).topology_table(points, n_resamples=6, n_jobs=2)
    mixture = tv.LogConcaveMixture("auto", n_init=2, n_jobs=2, random_state=0).fit(points)
    held_out = tv.LogConcaveMixture(n_jobs=2, random_state=0).cross_val_score(points, n_folds=2)
    assert main(["study", "--cases=1", "--sizes=20", "--replicates=2", "--jobs=2", f"--output={folder}"]) == 0
    return table.to_dict(), mixture.scores_, mixture.score(points), held_out
with joblib.parallel_config(backend="multiprocessing"):
    found = results("first")
with joblib.parallel_config(backend="sequential"):
    assert found == results("second")
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
