"""The processes that share the particles: one, or those of an MPI communicator."""

import contextlib
import pickle
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._errors import Error
from .._library import available_processors
from . import memory

Value = TypeVar("Value")

# Before version 4, MPI counts with an int. Far shorter messages lose no speed, and keep the copies
# that it makes of them small.
_BYTES_A_MESSAGE = 1 << 26


def _messages(flat: NDArray[Any]) -> Iterator[NDArray[Any]]:
    step = _BYTES_A_MESSAGE // flat.itemsize
    return (flat[start : start + step] for start in range(0, len(flat), step))


class Ranks:
    """All ranks call the same methods in the same order. `comm` is mpi4py's, or None.

    `memory_cap` holds for each rank. By default it is `usual_cap`, which the machines allow.
    """

    def __init__(self, comm: Any, threads: int, memory_cap: int | None) -> None:
        self._comm = comm
        self.rank: int = 0 if comm is None else comm.rank
        self.size: int = 1 if comm is None else comm.size
        self.threads = threads or available_processors()
        share = memory.least_share(self.each(memory.shared_limits()))
        self.usual_cap = min(self.each(min([share, *memory.own_allowances()])))
        self.memory_cap = min(self.each(memory_cap or self.usual_cap))

    def each(self, value: Value) -> list[Value]:
        """Every rank's `value`, in the order of the ranks, on all of them."""
        if self._comm is None:
            return [value]
        # A gathered message holds the values of all ranks. Larger ones are broadcast in turn.
        data: bytes | None = pickle.dumps(value, 5)
        data = data if data and len(data) * self.size <= _BYTES_A_MESSAGE else None
        return [
            self._broadcast(value, rank) if each is None else pickle.loads(each)
            for rank, each in enumerate(self._comm.allgather(data))
        ]

    def of_first(self, value: Value) -> Value:
        """Rank 0's `value`, on all ranks."""
        return value if self._comm is None else self._broadcast(value, 0)

    def _broadcast(self, value: Value, root: int) -> Value:
        """Arrays travel beside the pickle, so that they are not copied into it and out again."""
        parts: list[NDArray[Any]] = []
        if self.rank == root:
            buffers: list[pickle.PickleBuffer] = []
            data = pickle.dumps(value, 5, buffer_callback=buffers.append)
            views = [memoryview(data), *(each.raw() for each in buffers)]
            parts = [np.frombuffer(view, np.uint8) for view in views]
        sizes = self._comm.bcast([len(part) for part in parts], root)
        parts = parts or [np.empty(size, np.uint8) for size in sizes]
        for part in parts:
            for message in _messages(part):
                self._comm.Bcast(message, root)
        shared: Value = pickle.loads(parts[0].data, buffers=[part.data for part in parts[1:]])
        return shared

    def add_up(self, *arrays: NDArray[Any]) -> None:
        """Replaces each contiguous array with its sum over the ranks."""
        for array in arrays if self.size > 1 else ():
            for message in _messages(array.reshape(-1)):
                self._comm.Allreduce(np.array(message), message)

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
