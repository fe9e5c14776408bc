"""The command line of examples/bindings/generate."""

import argparse
import sys
from pathlib import Path

from .files import stale_files
from .header import HeaderError

ROOT = Path(__file__).resolve().parents[3]


def main() -> int:
    parser = argparse.ArgumentParser(
        "generate", description="Declares polybasis.h in each binding."
    )
    parser.add_argument("--check", action="store_true", help="write nothing; fail if one is stale")
    check = parser.parse_args().check
    try:
        stale = stale_files(ROOT)
    except HeaderError as error:
        print(f"generate: {error}", file=sys.stderr)
        return 1
    for name, text in stale.items():
        if check:
            print(f"{name} is stale: run examples/bindings/generate.", file=sys.stderr)
        else:
            (ROOT / name).write_text(text, "utf-8")
            print(f"Wrote {name}")
    return int(check and bool(stale))


if __name__ == "__main__":
    sys.exit(main())
