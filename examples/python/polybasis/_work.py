"""Runs long work so that Ctrl-C stops it: by a progress callback, or else in pieces."""

import contextlib
import queue
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _abi
from ._arrays import Batch, Shape, length
from ._errors import InputError
from ._library import Handle, call

Progress = Callable[[float], object]
Result = TypeVar("Result")

# Multiply-adds in one uninterruptible call: a fraction of a second, yet enough to repay threads.
PIECE_COST = 1 << 30
# At high degree, synthesis and its adjoint cost far less for each point in a call with so many.
POINTS_PER_DEGREE = 128
_SETS_IN_A_TILE = 64
_SETS_IN_A_LONG_TILE = 8
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Options:
    """The threads and memory cap of a pb_options."""

    threads: int = 1
    memory_cap: int | None = None

    def replace(self, threads: int | None, memory_cap: int | None) -> "Options":
        """These options, with those that are given changed."""
        return Options(
            self.threads if threads is None else threads,
            self.memory_cap if memory_cap is None else memory_cap,
        )

    def handle(self) -> Handle:
        """A new pb_options."""
        options = Handle("pb_options_new")
        call("pb_options_set_threads", options, self.threads)
        if self.memory_cap is not None:
            call("pb_options_set_memory_cap", options, self.memory_cap)
        return options

    def run(self, work: Callable[[Handle], Result], progress: Progress | None = None) -> Result:
        """Calls `work` with a pb_options through which any exception here cancels it."""
        worker = Worker()

        def report(fraction: float, _: object) -> bool:
            worker.fractions.put(fraction)
            return worker.cancelled.is_set()

        def work_with_options() -> Result:
            options, callback = self.handle(), _abi.PROGRESS(report)
            call("pb_options_set_progress", options, callback, None)
            return work(options)

        return worker.run(work_with_options, progress)


class Worker:
    """A thread for one C call that has a callback.

    ctypes discards an exception that is raised in a callback, and a signal can raise one before
    the callback's first line. No signal handler runs on this thread. The caller's thread waits,
    passes `fractions` on, and sets `cancelled` if anything is raised.
    """

    def __init__(self) -> None:
        self.fractions: queue.SimpleQueue[float | None] = queue.SimpleQueue()
        self.cancelled = threading.Event()

    def run(self, work: Callable[[], Result], progress: Progress | None = None) -> Result:
        """Returns what `work` does, or raises it."""
        results: list[Result] = []
        errors: list[BaseException] = []

        def target() -> None:
            try:
                results.append(work())
            except BaseException as error:
                errors.append(error)
            self.fractions.put(None)

        thread = threading.Thread(target=target, name="polybasis")
        try:
            thread.start()
            while (fraction := self._next_fraction()) is not None:
                if progress is not None:
                    progress(fraction)
        finally:
            self.cancelled.set()
            if thread.is_alive():
                thread.join()
        if errors:
            raise errors.pop()
        return results.pop()

    def _next_fraction(self) -> float | None:
        while True:
            # A signal that the kernel hands to another thread would not end a plain wait.
            with contextlib.suppress(queue.Empty):
                return self.fractions.get(timeout=_POLL_SECONDS)


def is_one_piece(cost: int) -> bool:
    """Whether so many multiply-adds are done in one call."""
    return cost <= PIECE_COST


def _slices(count: int, step: int) -> list[slice]:
    return [slice(start, start + step) for start in range(0, max(count, 1), step)]


def in_tiles(
    work: Callable[[slice, slice], object],
    n_sets: int,
    n_points: int,
    cost: int,
    *inputs: NDArray[Any],
    degree: int = 0,
) -> None:
    """Calls work(sets, points) on tiles that cover both ranges; `cost` is that of one pair.

    A tile has at least POINTS_PER_DEGREE times `degree` points, whatever they cost.

    Refused input is passed whole. The library checks it before any work, so its message then
    counts points and sets as the caller does, and NaN leaves the output as it was.
    """
    whole = slice(None)
    if is_one_piece(n_sets * n_points * cost) or not all(np.isfinite(a).all() for a in inputs):
        work(whole, whole)
        return
    sets = min(n_sets, max(_SETS_IN_A_TILE, PIECE_COST // (cost * n_points)))
    points = max(1, PIECE_COST // (cost * sets))
    if points < min(n_points, POINTS_PER_DEGREE * degree):
        points = min(n_points, POINTS_PER_DEGREE * degree)
        sets = max(_SETS_IN_A_LONG_TILE, PIECE_COST // (cost * points))
    try:
        for set_range in _slices(n_sets, sets):
            for point_range in _slices(n_points, points):
                work(set_range, point_range)
    except InputError:
        work(whole, whole)
        raise


def in_pieces(
    work: Callable[[slice], object], count: int, cost: int, *inputs: NDArray[Any]
) -> None:
    """As in_tiles(), over one range of items."""
    in_tiles(lambda _, items: work(items), 1, count, cost, *inputs)


def map_items(
    function: str, first: tuple[Any, ...], items: NDArray[Any], out: NDArray[Any], cost: int
) -> None:
    """Calls function(*first, count, items, out, out_len) in pieces along the first axis."""

    def work(part: slice) -> None:
        some, results = items[part], out[part]
        call(function, *first, len(some), some, results, length(results))

    in_pieces(work, len(items), cost, items)


def mapped(
    function: str,
    first: tuple[Any, ...],
    batch: Batch,
    item: Shape,
    cost: int,
    dtype: DTypeLike = np.float64,
) -> NDArray[Any]:
    """A new array, in which map_items() makes one `item` from each member of a batch."""
    members, leading = batch
    out = np.empty((len(members), *item), dtype)
    map_items(function, first, members, out, cost)
    return out.reshape(leading + item)


def part_of(progress: Progress | None, step: int, n_steps: int) -> Progress | None:
    """The progress callback for one of several equal steps."""
    if progress is None:
        return None
    return lambda fraction: progress((step + fraction) / n_steps)
