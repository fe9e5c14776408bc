"""Writes files whole or not at all."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from ._errors import Error, FileError

PathLike = str | os.PathLike[str]


@contextlib.contextmanager
def file_errors(action: str, path: PathLike) -> Iterator[None]:
    """Raises an OSError again as a FileError that says what was being done."""
    try:
        yield
    except Error:
        raise
    except OSError as error:
        raise FileError(f"Cannot {action} {os.fspath(path)}: {error.strerror or error}.") from error


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A new empty file, which takes the place of `path` if the block ends without an exception.

    A symbolic link is followed, and an older file's permissions are kept.
    """
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise FileError(f"Cannot write {os.fspath(path)}: it is not a regular file.")
    if target.exists() and not os.access(target, os.W_OK):
        raise FileError(f"Cannot write {os.fspath(path)}: it is read-only.")
    draft = target.with_name(f".polybasis-{secrets.token_hex(8)}")
    with file_errors("write", path):
        draft.touch(exist_ok=False)
        try:
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextlib.contextmanager
def made_folder(folder: Path) -> Iterator[None]:
    """Makes a missing folder, and removes it again if the block fails and leaves it empty."""
    is_new = not folder.exists()
    with file_errors("make the folder", folder):
        folder.mkdir(parents=True, exist_ok=True)
    try:
        yield
    except BaseException:
        if is_new and not any(folder.iterdir()):
            folder.rmdir()
        raise
