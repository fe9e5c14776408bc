"""Opens input files, compressed or not, whatever their names."""

import bz2
import codecs
import contextlib
import contextvars
import gzip
import io
import os
import warnings
import zlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._files import PathLike, file_errors
from ._formats import refuse_other_formats

_PIECE_BYTES = 1 << 24
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_record: contextvars.ContextVar[list[str] | None] = contextvars.ContextVar("record", default=None)


class MapWarning(UserWarning):
    """The warning that something about a file had to be assumed, or that a result is in doubt."""


class UnconvergedWarning(MapWarning):
    """A fit needs more passes."""


def warn(message: str, category: type[MapWarning] = MapWarning) -> None:
    """Issues a MapWarning, and notes it for recorded_warnings()."""
    if (record := _record.get()) is not None and message not in record:
        record.append(message)
    warnings.warn(message, category, stacklevel=2)


@contextlib.contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """Collects the messages of this thread's calls of warn(), which are still issued."""
    record: list[str] = []
    token = _record.set(record)
    try:
        yield record
    finally:
        _record.reset(token)


@contextlib.contextmanager
def opened(path: PathLike) -> Iterator[io.BufferedIOBase]:
    """The file's uncompressed bytes. An InputError in the block gains the file's name."""
    with file_errors("read", path), open(path, "rb") as file:
        try:
            yield _uncompressed(file)
        except InputError as error:
            raise InputError(f"{os.fspath(path)}: {error}") from None
        except EOFError:
            raise InputError(f"{os.fspath(path)}: The compressed file is truncated.") from None
        except (zlib.error, gzip.BadGzipFile) as error:
            raise InputError(f"{os.fspath(path)}: The gzip data is corrupt ({error}).") from None


def _uncompressed(file: io.BufferedReader) -> io.BufferedIOBase:
    magic = file.peek(3)[:3]
    if magic == b"\x1f\x8b\x08":
        return gzip.GzipFile(fileobj=file)
    return bz2.BZ2File(file) if magic == b"BZh" else file


def read_up_to(stream: io.BufferedIOBase, size: int) -> NDArray[np.uint8]:
    """Reads up to `size` bytes. It allocates no more than the file has, whatever a header says."""
    if isinstance(stream, io.BufferedReader) and stream.seekable():
        left = os.fstat(stream.fileno()).st_size - stream.tell()
        array = np.empty(max(min(size, left), 0), np.uint8)
        return array[: stream.readinto(array.data)]
    data = bytearray()
    while piece := stream.read(min(_PIECE_BYTES, size - len(data))):
        data += piece
    return np.frombuffer(data, np.uint8)


def is_text(path: PathLike) -> bool:
    """Whether a file is text. The first words of an MRC header always hold zero bytes."""
    with opened(path) as stream:
        start = stream.read(1024)
        if not start:
            raise InputError("The file is empty.")
        refuse_other_formats(start)
    return text_encoding(start) != "utf-8-sig" or b"\0" not in start[:16]


def text_encoding(start: bytes) -> str:
    """The codec of a text, by its byte-order mark or by the zero bytes of UTF-16 and UTF-32."""
    for mark, name in _MARKS.items():
        if start.startswith(mark):
            return name
    for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        text = start[:64].decode(name, "replace")
        if text.isascii() and "".join(text.split()).isprintable():
            return name
    return "utf-8-sig"


def read_ascii(stream: io.BufferedIOBase) -> str:
    """Text with plain line ends. Other characters than ASCII become "?", so columns stay."""
    data = stream.read()
    text = data.decode(text_encoding(data), "replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")
    return text.encode("ascii", "replace").decode()
