"""The particles' records, in a temporary file."""

import hashlib
import os
import tempfile
import weakref
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .records import STORED, Records


class Store:
    """A file of records. Once it is filled, threads and forked processes may read it at once."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._digest = hashlib.sha256()

    def append(self, records: Records) -> None:
        """Stores the next records."""
        self._file.write(data := records.tobytes())
        self._file.flush()
        self._digest.update(data)

    def digest(self) -> "hashlib._Hash":
        """A copy of the running hash of all records, to which the caller may add."""
        return self._digest.copy()

    def read(self, start: int, count: int) -> Records:
        """Up to `count` records, from the position `start` on."""
        data = os.pread(self._file.fileno(), count * STORED.itemsize, start * STORED.itemsize)
        return np.frombuffer(data, STORED)

    def at(self, rows: NDArray[Any]) -> Records:
        """Copies of the records at any positions."""
        size, file = STORED.itemsize, self._file.fileno()
        data = bytearray().join(os.pread(file, size, row * size) for row in rows.tolist())
        return np.frombuffer(data, STORED)
