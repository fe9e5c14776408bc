"""The package's exceptions."""

from ._abi import Status


class Error(Exception):
    """Any failure of polybasis. `status` is the C library's Status, or None if Python failed."""

    status: int | None = None


class InputError(Error, ValueError):
    """An argument, or the content of a file, was refused."""


class OutOfMemoryError(Error, MemoryError):
    """An allocation failed, or the work would pass the memory cap."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class LibraryError(Error, ImportError):
    """The C library is not installed, or is older than this package."""


_CLASSES: dict[int, type[Error]] = {
    **dict.fromkeys(Status, InputError),
    Status.NO_MEMORY: OutOfMemoryError,
    Status.MEMORY_CAP: OutOfMemoryError,
    Status.IO: FileError,
    Status.CANCELLED: Error,
    Status.THREAD: Error,
    Status.LAPACK: Error,
}


def error_from_status(status: int, message: str) -> Error:
    """The exception for a failed call. A later library may return a status that is not listed."""
    error = _CLASSES.get(status, Error)(message)
    error.status = Status(status) if status in _CLASSES else status
    return error


def require_type(value: object, kind: type, name: str) -> None:
    """Checks a handle's Python class, since the C library cannot tell handles apart."""
    if not isinstance(value, kind):
        raise TypeError(f"'{name}' must be a {kind.__name__}, not {type(value).__name__}.")
