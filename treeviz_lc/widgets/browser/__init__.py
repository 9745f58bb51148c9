"""The ES modules that draw the boards and answer the pointer, and the few lines that serve them.

anywidget and an exported page each take one script. So the modules are joined when they are first needed, each in a
function of its own. That needs no Node and no build step, but it understands only the forms that are used here:
``import { a, b } from "./module.js";`` and ``export`` before ``function``, ``class`` or ``const``.
A worker needs its script as text, so the string ``"script:folder/module"`` is replaced by that.
"""

import json
import posixpath
import re
from functools import cache
from importlib.resources import files

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "([\w./]+)\.js";', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?(?:function|class|const) (\w+))", re.MULTILINE)
_SCRIPT = re.compile(r'"script:([\w/]+)"')


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _add_module(name: str, joined: dict[str, str]) -> None:
    if name in joined:
        return

    def as_constant(found: re.Match[str]) -> str:
        needed = posixpath.normpath(posixpath.join(name, "..", found[2]))
        _add_module(needed, joined)
        return f'const {found[1]} = modules["{needed}"];'

    source = _IMPORT.sub(as_constant, _read(f"{name}.js"))
    exported = ", ".join(symbol for _, symbol in _EXPORT.findall(source))
    body = _SCRIPT.sub(lambda found: json.dumps(script(found[1])), _EXPORT.sub(r"\1", source))
    joined[name] = f'modules["{name}"] = (() => {{\n{body}\nreturn {{ {exported} }};\n}})();'


@cache
def script(entry: str) -> str:
    """Join a module and all that it imports. Its exports end up in ``modules["<entry>"]``."""
    joined: dict[str, str] = {}
    _add_module(entry, joined)
    return "\n".join(["const modules = {};", *joined.values()])


@cache
def style_sheet(*names: str) -> str:
    """Join style sheets."""
    return "\n".join(_read(f"styles/{name}.css") for name in names)
