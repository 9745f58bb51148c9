"""Install treeviz-lc in .venv, compile it, and open the explorer or run the tests. Needs only Python and pip.

python start.py [FILE] [OPTIONS]    what `treeviz-lc [FILE] [OPTIONS]` does
python start.py test [OPTIONS]      pytest, in parallel; --quick skips the slow tests, and -n0 uses one process
"""

import contextlib
import hashlib
import os
import platform
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PACKAGE = ROOT / "treeviz_lc"
#: Everything that a first run would otherwise wait for: bytecode, Matplotlib's list of fonts, and the kernels.
PREPARATION = """
import compileall
compileall.compile_dir("treeviz_lc", quiet=2)
import matplotlib.font_manager
from treeviz_lc._compile import warm_up_everything
warm_up_everything()
"""
PYTEST = ["pytest", "--numprocesses=auto", "--maxprocesses=8"]


def install(extras: str) -> None:
    """Install the checkout, unless that has been done since pyproject.toml last changed."""
    stamp = HOME / f"installed{extras}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {HOME}. This takes a minute or two, once.", flush=True)
    if not PYTHON.exists():
        venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    command = [
        str(PYTHON),
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "--editable",
        f".{extras}",
    ]
    if subprocess.call(command, cwd=ROOT):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(wanted)


def fingerprint() -> str:
    """Hash what the compiled solver depends on: the sources, the installation, the machine and Numba's settings."""
    files = sorted([*PACKAGE.rglob("*.py"), *HOME.glob("installed*")])
    changes = [(str(file), file.stat().st_mtime_ns) for file in files]
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    return hashlib.sha256(ascii((changes, platform.node(), settings)).encode()).hexdigest()


def prepare() -> None:
    """Compile whatever is stale, unless nothing has changed since the last time. A failure does not stop the start."""
    stamp = PACKAGE / "__pycache__" / "prepared"  # it goes when the caches are cleared
    wanted = fingerprint()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Compiling the solver. This takes about 30 s, once.", file=sys.stderr, flush=True)
    if subprocess.call([str(PYTHON), "-c", PREPARATION], cwd=ROOT, stdin=subprocess.DEVNULL):
        print("That failed, so the solver will be compiled when it is first used.", file=sys.stderr, flush=True)
        return
    with contextlib.suppress(OSError):  # the checkout may be read-only
        stamp.parent.mkdir(exist_ok=True)
        stamp.write_text(wanted)


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is how people find out
        sys.exit("treeviz-lc needs Python 3.11 or later.")
    is_test = sys.argv[1:2] == ["test"]
    install("[test]" if is_test else "")
    prepare()
    if is_test:
        os.chdir(ROOT)
    os.environ["PATH"] = f"{PYTHON.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    command = [str(PYTHON), "-m", *([*PYTEST, *sys.argv[2:]] if is_test else ["treeviz_lc", *sys.argv[1:]])]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
