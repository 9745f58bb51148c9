"""The `treeviz-lc` command."""

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from treeviz_lc.cli.arguments import parse


def _show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    if not issubclass(category, DeprecationWarning):  # those are between the libraries
        print(f"treeviz-lc: warning: {message}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 0, 1 for bad input, 2 for bad usage, or 130 after Ctrl-C."""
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
