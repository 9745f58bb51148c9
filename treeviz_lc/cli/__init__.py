"""The `treeviz-lc` command."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from treeviz_lc.cli.arguments import parse


def _show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    if not issubclass(category, DeprecationWarning):  # those are between the libraries
        print(f"treeviz-lc: warning: {message}", file=sys.stderr)


def _let_output_take_any_text() -> None:
    """Reports hold "Fréchet" and the names of taxa, which a Windows code page or the C locale may lack.

    A file or a pipe gets UTF-8. A terminal, or an encoding that the user has asked for, gets escapes for what it lacks.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        keeps_encoding = sys.stdout.isatty() or os.environ.get("PYTHONIOENCODING")
        sys.stdout.reconfigure(encoding=None if keeps_encoding else "utf-8", errors="backslashreplace")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 0, 1 for bad input, 2 for bad usage, or 130 after Ctrl-C."""
    _let_output_take_any_text()
    options = parse(sys.argv[1:] if arguments is None else arguments)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            options.run(options)
            sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError) as error:
        print(f"treeviz-lc: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("treeviz-lc: interrupted", file=sys.stderr)
        return 130
    return 0
