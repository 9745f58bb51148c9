"""Check the package as users get it, from a wheel and from a git URL: python -m scripts.installed

Each is installed outside the checkout with no Node on the path. The explorer is then opened in Chromium, and a drag
must change the density. This checks the last commit, and needs git and Linux or macOS. It uses uv if that is installed.
"""

import contextlib
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path

from tests.browser.driver import Server, Session, chromium

ROOT = Path(__file__).resolve().parents[1]
HAS_UV = importlib.util.find_spec("uv") is not None
#: What building and installing may call. Nothing else is on the path.
TOOLS = ("git", "sh", "uname", "sed", "basename", "dirname", "realpath")


class Environment:
    """A new virtual environment, and a path without Node."""

    def __init__(self, folder: Path) -> None:
        venv.create(folder, with_pip=not HAS_UV, symlinks=True)
        self.folder = folder
        self.programs = folder / "bin"
        self.python = self.programs / "python"
        for tool in TOOLS:
            if found := shutil.which(tool):
                (self.programs / tool).symlink_to(found)
        self.variables = {"PATH": str(self.programs), "PYTHONPATH": ""}

    def _run(self, *command: str | Path) -> None:
        subprocess.run(command, cwd=self.folder, env=os.environ | self.variables, check=True)

    def build_wheel(self, source: Path) -> Path:
        wheels = self.folder / "wheels"
        if HAS_UV:
            self._run(sys.executable, "-m", "uv", "build", "-q", "--python", self.python, "-o", wheels, source)
        else:
            self._run(self.python, "-m", "pip", "wheel", "-q", "--no-deps", "-w", wheels, source)
        return next(wheels.glob("*.whl"))

    def install(self, source: str) -> None:
        """Install the package in place of any earlier copy. The dependencies stay."""
        if HAS_UV:
            pip = (sys.executable, "-m", "uv", "pip")
            self._run(*pip, "uninstall", "-q", "--python", self.python, "treeviz-lc")
            self._run(*pip, "install", "-q", "--python", self.python, source)
        else:
            self._run(self.python, "-m", "pip", "uninstall", "-qqy", "treeviz-lc")
            self._run(self.python, "-m", "pip", "install", "-q", source)


def drag_a_tree(session: Session, environment: Environment) -> str:
    """Check that a drag changes the density, in the kernel and on the page, and say by how much."""
    package = Path(session.value("tv.__file__"))
    assert package.is_relative_to(environment.folder), f"the kernel imported {package}"
    assert session.value("__import__('shutil').which('node')") is None, "Node is on the kernel's path"

    session.settle()
    session.run("first_points = w.points; first_values = w.density.pdf(first_points)")
    score_before = session.value("w.density.score(w.points)")
    drawn_before = session.board("[...view.world.scene.numbers]")
    session.drag(session.dot(session.lone_row()), session.empty_spot())
    session.until("w.points != first_points")
    session.settle()
    score_after = session.value("w.density.score(w.points)")

    assert session.value("len(w.points) == len(first_points)"), "the drag added a tree"
    assert session.value("bool((w.density.pdf(first_points) != first_values).any())"), "the density is the same"
    assert session.board("[...view.world.scene.numbers]") != drawn_before, "the page shows the same density"
    assert session.page.errors == [], session.page.errors
    return f"a drag took the mean log-likelihood from {score_before:.4f} to {score_after:.4f}"


def check(name: str, environment: Environment, folder: Path, *arguments: str) -> None:
    """Open the installed explorer from an empty folder, and use it."""
    folder.mkdir()
    start = time.perf_counter()
    command = [str(environment.programs / "treeviz-lc")]
    with (
        Server(folder, *arguments, command=command, env=environment.variables) as server,
        chromium() as browser,
        contextlib.closing(Session(browser, server)) as session,
    ):
        outcome = drag_a_tree(session, environment)
    print(f"{name}: {outcome} ({time.perf_counter() - start:.0f} s).", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        environment = Environment(scratch / "environment")
        subprocess.run(["git", "clone", "-q", ROOT, scratch / "clone"], check=True)
        environment.install(str(environment.build_wheel(scratch / "clone")))
        check("From a wheel, in JupyterLab", environment, scratch / "lab")
        environment.install(f"git+{ROOT.as_uri()}")
        check("From a git URL, as an app", environment, scratch / "app", "--app")


if __name__ == "__main__":
    main()
