"""Run as `python -m bindings` in tests/abi. Exits with 1 if a binding departs from the header."""

import sys

from . import header
from .check import BINDINGS, HEADER


def main() -> int:
    wanted = header.read(HEADER)
    agreement = f"{len(wanted.functions)} functions and {len(wanted.constants)} constants agree"
    failed = False
    for language, binding in BINDINGS.items():
        problems = binding.problems(wanted, binding.source())
        failed |= bool(problems)
        for line in problems or [agreement]:
            print(f"{language}: {line}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
