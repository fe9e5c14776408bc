"""The files that a command writes."""

import contextlib
import os
import shutil
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from ._errors import FileError, InputError
from ._files import file_errors, replacing

_PICTURE_FORMATS = ("png", "pdf", "svg", "jpg", "jpeg")


def picture_format(path: Path) -> str:
    """The format that a picture's name asks for."""
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in _PICTURE_FORMATS:
        raise InputError(f"The name of the picture {path} must end in .png, .jpg, .pdf or .svg.")
    return suffix


def _identities(path: Path) -> set[object]:
    """A file's real path and inode. Two paths lead to the same file if they share either."""
    try:
        status = path.stat()
    except OSError:
        return {os.path.realpath(path)}
    return {os.path.realpath(path), (status.st_dev, status.st_ino)}


def check_room(paths: Sequence[Path], size: int) -> None:
    """Refuses to go on if the disks lack room for these files, of `size` bytes each."""
    folders = [Path(os.path.realpath(path)).parent for path in paths]
    disks = [folder.stat().st_dev for folder in folders]
    for folder, disk in zip(folders, disks, strict=True):
        usage, needed = shutil.disk_usage(folder), size * disks.count(disk)
        # Some network file systems report no size at all.
        if usage.total and usage.free < needed:
            raise FileError(
                f"The maps need {needed / 2**30:.3g} GiB in {folder}, which has "
                f"{usage.free / 2**30:.3g} GiB free. Give -o a place on another disk."
            )


class Outputs(contextlib.ExitStack):
    """A command's output files, which appear together, and only if the block raises nothing.

    Each is claimed before the work, and written as a draft. None may be one of the `inputs`.
    """

    def __init__(self, inputs: Sequence[Path] = ()) -> None:
        super().__init__()
        # A table may name a stack for each of thousands of micrographs, so each is looked up once.
        self._inputs = {identity for path in inputs for identity in _identities(path)}
        self._claimed: set[object] = set()
        self._drafts: dict[Path, Path] = {}

    def check(
        self, paths: Sequence[Path], *, overwrite: bool, replaceable: Collection[Path] = ()
    ) -> None:
        """Checks that the files could be claimed, but keeps no drafts.

        A job of hours that is killed then leaves nothing behind. Files in `replaceable` may exist
        even without `overwrite`.
        """
        # Leaving the block by an exception discards the drafts, where a normal end would put them
        # in place of the files.
        with contextlib.suppress(LookupError), Outputs() as trial:
            trial._inputs = self._inputs
            for path in paths:
                trial.claim(path, overwrite=overwrite or path in replaceable)
            raise LookupError

    def claim(self, path: Path, *, overwrite: bool) -> None:
        """Checks that a file may be written, and creates its empty draft."""
        identities = _identities(path)
        if identities & self._inputs:
            raise InputError(f"{path} is an input, and is never overwritten.")
        if identities & self._claimed:
            raise InputError(f"{path} is named for two outputs.")
        # `--mean *.mrc` would otherwise destroy the first of the maps.
        if path.is_file() and path.stat().st_size and not overwrite:
            raise InputError(f"{path} exists; --overwrite replaces it.")
        self._claimed |= identities
        self._drafts[path] = self.enter_context(replacing(path))

    @contextlib.contextmanager
    def draft(self, path: Path) -> Iterator[Path]:
        """The file to write in place of one that was claimed."""
        with file_errors("write", path):
            yield self._drafts[path]
