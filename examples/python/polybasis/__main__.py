"""`python -m polybasis`."""

import sys

from ._cli.dispatch import main

if __name__ == "__main__":
    sys.exit(main())
