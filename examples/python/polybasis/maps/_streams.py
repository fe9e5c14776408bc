"""Opens input files, compressed or not, whatever their names."""

import bz2
import codecs
import contextlib
import gzip
import io
import os
import warnings
import zlib
from collections.abc import Iterator

from .._errors import InputError
from .._files import PathLike, file_errors

_PIECE_BYTES = 1 << 24
_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


class MapWarning(UserWarning):
    """Something about a file had to be assumed, or a result is in doubt."""


def warn(message: str) -> None:
    """Issues a MapWarning."""
    warnings.warn(message, MapWarning, stacklevel=2)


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


def read_up_to(stream: io.BufferedIOBase, size: int) -> bytearray:
    """Reads in pieces, so that a header which promises terabytes does not allocate them."""
    data = bytearray()
    while piece := stream.read(min(_PIECE_BYTES, size - len(data))):
        data += piece
    return data


def is_text(path: PathLike) -> bool:
    """Whether a file is text. The first words of an MRC header always hold zero bytes."""
    with opened(path) as stream:
        start = stream.read(16)
        if not start:
            raise InputError("The file is empty.")
    return start.startswith(_UTF16_MARKS) or b"\0" not in start


def read_ascii(stream: io.BufferedIOBase) -> str:
    """Text with plain line ends. Other characters than ASCII become "?", so columns stay."""
    data = stream.read()
    text = data.decode("utf-16" if data.startswith(_UTF16_MARKS) else "utf-8-sig", "replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")
    return text.encode("ascii", "replace").decode()
