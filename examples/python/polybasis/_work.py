"""Runs long work so that Ctrl-C stops it: by a progress callback, the cancel flag, or in pieces."""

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
from ._library import Handle, call, get

Progress = Callable[[float], object]
Result = TypeVar("Result")

# Multiply-adds in one uninterruptible call: a fraction of a second, yet enough to repay threads.
PIECE_COST = 1 << 30
# A call of more than this share of a piece runs on its own thread, so that it can be cancelled.
# Starting the thread is then a negligible part of its time.
_WATCHED_SHARE = 1 / 32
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
        """Calls `work` with a pb_options, on a Worker. An exception in this thread cancels it."""
        worker = Worker()

        def report(fraction: float, _: object) -> bool:
            worker.fractions.put(fraction)
            return bool(worker.cancelled[0])

        def work_with_options() -> Result:
            options, callback = self.handle(), _abi.PROGRESS(report)
            call("pb_options_set_progress", options, callback, None)
            return work(options)

        return worker.run(work_with_options, progress)


class Worker:
    """Runs one C call on a thread of its own, so that the call can be cancelled.

    ctypes discards an exception that is raised in a callback, such as that of Ctrl-C. Python raises
    those only in the main thread, so the callbacks run on this one instead. The caller's thread
    waits, passes `fractions` on to `progress`, and sets `cancelled` if anything is raised.
    """

    def __init__(self) -> None:
        self.fractions: queue.SimpleQueue[float | None] = queue.SimpleQueue()
        self.cancelled = np.zeros(1, np.intc)

    def run(self, work: Callable[[], Result], progress: Progress | None = None) -> Result:
        """Returns the result of `work`, or raises its exception."""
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
            self.cancelled[0] = 1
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
    """Whether work of `cost` multiply-adds is short enough for one call."""
    return cost <= PIECE_COST


def transform(cost: int, function: str, *arguments: Any) -> None:
    """Calls a C function of about `cost` multiply-adds. An exception in this thread cancels it."""
    if cost <= _WATCHED_SHARE * PIECE_COST:
        call(function, *arguments)
        return
    worker = Worker()

    def work() -> None:
        get("pb_set_cancel_flag", worker.cancelled)
        call(function, *arguments)

    worker.run(work)


def in_pieces(
    work: Callable[[slice], object], count: int, cost: int, *inputs: NDArray[Any]
) -> None:
    """Calls work(slice) on slices that cover range(count); `cost` is that of one item.

    Input that the library would refuse is passed in one piece. The library checks it before any
    work, so its message then numbers the points and sets as the caller does, and a NaN leaves the
    output as it was.
    """
    if is_one_piece(count * cost) or not all(np.isfinite(a).all() for a in inputs):
        work(slice(None))
        return
    step = max(1, PIECE_COST // cost)
    try:
        for start in range(0, count, step):
            work(slice(start, start + step))
    except InputError:
        work(slice(None))
        raise


def map_items(
    function: str, first: tuple[Any, ...], items: NDArray[Any], out: NDArray[Any], cost: int
) -> None:
    """Calls function(*first, count, items, out, out_len) in pieces along the first axis."""

    def work(part: slice) -> None:
        some, results = items[part], out[part]
        transform(len(some) * cost, function, *first, len(some), some, results, length(results))

    in_pieces(work, len(items), cost, items)


def mapped(
    function: str,
    first: tuple[Any, ...],
    batch: Batch,
    item: Shape,
    cost: int,
    dtype: DTypeLike = np.float64,
) -> NDArray[Any]:
    """As map_items(), into a new array with a result of the shape `item` for each member."""
    members, leading = batch
    out = np.empty((len(members), *item), dtype)
    map_items(function, first, members, out, cost)
    return out.reshape(leading + item)


def span_of(progress: Progress | None, start: float, end: float) -> Progress | None:
    """The progress callback for the work between two fractions of the whole."""
    if progress is None:
        return None
    return lambda fraction: progress(start + fraction * (end - start))


def part_of(progress: Progress | None, step: int, n_steps: int) -> Progress | None:
    """The progress callback for one of several equal steps."""
    if progress is None:
        return None
    return lambda fraction: progress((step + fraction) / n_steps)
