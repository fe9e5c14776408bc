"""The base of Statistics and BallStatistics, whose C handles change and so need a lock."""

from __future__ import annotations

import threading
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Doubles, as_array, filled
from ._library import Handle, call, get_int

Self = TypeVar("Self", bound="Accumulator")


class Accumulator:
    """Gathers samples in a C object, whose functions' names start with `prefix`."""

    def __init__(self, prefix: str, handle: Handle) -> None:
        self._prefix = prefix
        self._handle = handle
        self._lock = threading.Lock()
        self._state_size = get_int(f"{prefix}_export_size", handle)

    @property
    def count(self) -> int:
        """The number of samples so far."""
        with self._lock:
            return get_int(f"{self._prefix}_count", self._handle)

    def merge(self: Self, other: Self) -> None:
        """Adds the samples of another accumulator, which must have the same basis or ball."""
        if getattr(other, "_prefix", None) != self._prefix:
            raise TypeError(f"Cannot merge {type(other).__name__} into {type(self).__name__}.")
        # Through a copy, so that no thread ever holds two locks.
        self.import_state(other.export_state())

    def export_state(self) -> Doubles:
        """All that has been gathered, as a flat array that C and later releases can import."""
        with self._lock:
            return filled((self._state_size,), np.float64, f"{self._prefix}_export", self._handle)

    def import_state(self, state: ArrayLike) -> None:
        """Adds the samples of an array from export_state() to those that are here."""
        array = as_array(state, "state", np.float64)
        self._change(f"{self._prefix}_import", array, array.size)

    def _change(self, function: str, *arguments: Any) -> None:
        with self._lock:
            call(function, self._handle, *arguments)
