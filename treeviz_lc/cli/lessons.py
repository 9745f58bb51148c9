"""`treeviz-lc lessons`: copy the course out of the package."""

import shutil
from argparse import Namespace
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def run(options: Namespace) -> None:
    """Run the command."""
    # A wheel carries the notebooks inside the package; a checkout has them beside it.
    source = _PACKAGE / "_lessons" if (_PACKAGE / "_lessons").is_dir() else _PACKAGE.parent / "notebooks"
    options.folder.mkdir(parents=True, exist_ok=True)
    for file in sorted(path for path in source.iterdir() if path.is_file() and not path.name.startswith(".")):
        target = options.folder / file.name
        print(f"kept your {target}" if target.exists() else f"copied {shutil.copyfile(file, target)}")
    print(f"Open them with: jupyter lab {options.folder}")
