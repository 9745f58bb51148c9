"""`python -m treeviz_lc` is the `treeviz-lc` command."""

import sys

from treeviz_lc.cli import main

if __name__ == "__main__":
    sys.exit(main())
