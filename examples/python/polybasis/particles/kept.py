"""Cropped images that stay in memory, so that later passes need not read them again."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Doubles, Floats
from .io.records import Records

Cropped = tuple[Floats, Floats, Doubles]  # the images, their filters and their powers


class KeptImages:
    """Keeps the images that it is first asked for, until its bytes are used up.

    It never evicts one. Each pass reads the table in order, so an image that took another's place
    would itself be evicted before its next use.
    """

    def __init__(self, n_rows: int, n_frequencies: int, n_bytes: int) -> None:
        room = min(max((n_bytes - 4 * n_rows) // (12 * n_frequencies + 8), 0), n_rows)
        self._slots = np.full(n_rows, -1, np.int32)
        self._count = 0
        # These arrays take up memory only as they are filled.
        self._arrays: list[NDArray[Any]] = [
            np.empty((room, n_frequencies, 2), np.float32),
            np.empty((room, n_frequencies), np.float32),
            np.empty(room),
        ]

    def get(self, records: Records, read: Callable[[Records], Cropped]) -> Cropped:
        """The images of these records, in new arrays. `read` supplies those that are not kept."""
        slots = self._slots[records["row"]]
        is_missing = slots < 0
        if is_missing.all():
            return self._keep(records, read(records))
        images, filters, powers = (each.take(slots, axis=0) for each in self._arrays)
        if is_missing.any():
            some = records[is_missing]
            images[is_missing], filters[is_missing], powers[is_missing] = self._keep(
                some, read(some)
            )
        return images, filters, powers

    def _keep(self, records: Records, cropped: Cropped) -> Cropped:
        first = self._count
        count = min(len(records), len(self._arrays[0]) - first)
        for index, kept in enumerate(self._arrays):
            kept[first : first + count] = cropped[index][:count]
        self._slots[records["row"][:count]] = np.arange(first, first + count)
        self._count += count
        return cropped
