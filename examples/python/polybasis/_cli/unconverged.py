"""The note that lets a run with more --passes replace the files of one that did not converge.

It applies only to a run with the same settings and inputs, and only to files that the user has not
changed since. Anything else needs --overwrite.
"""

import json
import os
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from .._files import replacing

_NAME = "polybasis-unconverged.json"
_WITHOUT_BEARING = ("passes", "output", "overwrite", "json", "threads", "memory", "no_mpi")


def _stamp(path: Path) -> list[int] | None:
    return [path.stat().st_size, path.stat().st_mtime_ns] if path.is_file() else None


def settings_of(arguments: Namespace) -> str:
    """The flags that decide the result, as JSON, with each input file's size and date."""
    kept = {name: each for name, each in vars(arguments).items() if name not in _WITHOUT_BEARING}
    return json.dumps(kept, sort_keys=True, default=lambda p: [os.path.realpath(p), _stamp(p)])


def replaceable(folder: Path, settings: str, passes: int) -> list[Path]:
    """The files that the same command left there with fewer passes."""
    try:
        note = json.loads((folder / _NAME).read_bytes())
        if note["settings"] != settings or note["passes"] >= passes:
            return []
        return [
            folder / name for name, old in note["files"].items() if _stamp(folder / name) == old
        ]
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return []


def note(folder: Path, settings: str, passes: int, paths: Iterable[Path]) -> None:
    """Records the files that were just written."""
    files = {path.name: _stamp(path) for path in paths}
    with replacing(folder / _NAME) as draft:
        draft.write_text(json.dumps({"settings": settings, "passes": passes, "files": files}))


def forget(folder: Path) -> None:
    """Removes the note, so that the folder's files are protected like any others."""
    (folder / _NAME).unlink(missing_ok=True)
