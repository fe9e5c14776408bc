"""The files that a command writes."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from ._errors import InputError
from ._files import file_errors, replacing

_PICTURE_FORMATS = ("png", "pdf", "svg", "jpg", "jpeg")


def picture_format(path: Path) -> str:
    """The format that a picture's name asks for."""
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in _PICTURE_FORMATS:
        raise InputError(f"The name of the picture {path} must end in .png, .jpg, .pdf or .svg.")
    return suffix


def _same_file(a: Path, b: Path) -> bool:
    return os.path.realpath(a) == os.path.realpath(b) or (
        a.exists() and b.exists() and a.samefile(b)
    )


class Outputs(contextlib.ExitStack):
    """Files that are claimed before the work, and all appear when the block ends well."""

    def __init__(self, inputs: Sequence[Path] = ()) -> None:
        super().__init__()
        self._inputs = inputs
        self._drafts: dict[Path, Path] = {}

    def check(
        self, paths: Sequence[Path], *, overwrite: bool, replaceable: Path | None = None
    ) -> None:
        """Claims files and gives them up, so that work of hours leaves no draft if it is killed."""
        # Any exception makes a draft go.
        with contextlib.suppress(LookupError), Outputs(self._inputs) as trial:
            for path in paths:
                trial.claim(path, overwrite=overwrite or path == replaceable)
            raise LookupError

    def claim(self, path: Path, *, overwrite: bool) -> None:
        """Makes sure now that a file can be written later."""
        if any(_same_file(path, other) for other in self._inputs):
            raise InputError(f"{path} is an input, and is never overwritten.")
        if any(_same_file(path, other) for other in self._drafts):
            raise InputError(f"{path} is named for two outputs.")
        # `--mean *.mrc` would otherwise destroy the first of the maps.
        if path.is_file() and path.stat().st_size and not overwrite:
            raise InputError(f"{path} exists; --overwrite replaces it.")
        self._drafts[path] = self.enter_context(replacing(path))

    @contextlib.contextmanager
    def draft(self, path: Path) -> Iterator[Path]:
        """The file to write in place of one that was claimed."""
        with file_errors("write", path):
            yield self._drafts[path]
