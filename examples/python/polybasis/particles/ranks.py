"""The processes that share the particles: one, or those of an MPI communicator."""

import contextlib
import os
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._errors import Error
from .._library import available_memory, available_processors

Value = TypeVar("Value")

_ENTRIES_A_MESSAGE = 1 << 26  # MPI counts with an int


class Ranks:
    """All ranks call the same methods in the same order. `comm` is mpi4py's, or None."""

    def __init__(self, comm: Any, threads: int, memory_cap: int | None) -> None:
        self._comm = comm
        self.rank: int = 0 if comm is None else comm.rank
        self.size: int = 1 if comm is None else comm.size
        neighbours = self.each(os.uname().nodename).count(os.uname().nodename)
        self.threads = threads or available_processors()
        self.memory_cap = min(self.each(memory_cap or int(0.75 * available_memory() / neighbours)))

    def each(self, value: Value) -> list[Value]:
        """The values of all ranks."""
        return [value] if self._comm is None else list(self._comm.allgather(value))

    def of_first(self, value: Value) -> Value:
        """The value of rank 0."""
        shared: Value = value if self._comm is None else self._comm.bcast(value)
        return shared

    def add_up(self, *arrays: NDArray[Any]) -> None:
        """Replaces each contiguous array with its sum over the ranks."""
        for array in arrays if self.size > 1 else ():
            flat = array.reshape(-1)
            for start in range(0, len(flat), _ENTRIES_A_MESSAGE):
                part = flat[start : start + _ENTRIES_A_MESSAGE]
                self._comm.Allreduce(np.array(part), part)

    @contextlib.contextmanager
    def together(self) -> Iterator[None]:
        """A failure of one rank in this block is raised on all, so that none waits for ever."""
        try:
            yield
        except (Error, OSError, MemoryError) as error:
            self.each(error)
            raise
        for failure in self.each(None):
            if failure is not None:
                raise failure
