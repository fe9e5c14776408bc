"""The symmetric mean and variance of many maps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._accumulator import Accumulator
from ._arrays import Doubles, Floats, filled
from ._ball import Ball, as_box
from ._errors import require_type
from ._library import Handle, call
from ._work import Progress


class BallStatistics(Accumulator):
    """The mean and variance maps of many densities, which are added a few at a time.

    Each density counts with all its copies under the group of `ball`. Threads may share an
    accumulator. `threads` and `memory_cap` default to those of the ball.
    """

    def __init__(
        self, ball: Ball, *, threads: int | None = None, memory_cap: int | None = None
    ) -> None:
        self._ball = ball
        require_type(ball, Ball, "ball")
        self._options = ball._options.replace(threads, memory_cap)
        handle = self._options.run(lambda o: Handle("pb_ball_stats_new", ball._handle, o))
        super().__init__("pb_ball_stats", handle)

    def __getstate__(self) -> tuple[dict[str, Any], Doubles]:
        return {"ball": self.ball} | vars(self._options), self.export_state()

    def __setstate__(self, state: tuple[dict[str, Any], Doubles]) -> None:
        BallStatistics.__init__(self, **state[0])
        self.import_state(state[1])

    def __repr__(self) -> str:
        return f"<BallStatistics of {self.count} samples in {self.ball!r}>"

    @property
    def ball(self) -> Ball:
        """The Ball in which the densities are expanded."""
        return self._ball

    def add(self, coeffs: ArrayLike, *, progress: Progress | None = None) -> None:
        """Adds the coefficients (..., size) from Ball.analyze(). If it fails, none is added."""
        samples, _ = self.ball._sets(coeffs)
        self._change("pb_ball_stats_add", len(samples), samples, progress=progress)

    def mean(self) -> Doubles:
        """The coefficients of the mean (size,). Ball.synthesize() makes the mean map of them."""
        with self._lock:
            return filled((self.ball.size,), np.float64, "pb_ball_stats_mean", self._handle)

    def variance(
        self,
        shape: Sequence[int],
        centre: ArrayLike | None = None,
        *,
        progress: Progress | None = None,
    ) -> Floats:
        """The variance map of the `shape` (nz, ny, nx), with the ball about the voxel `centre`.

        Its divisor is the number of samples times the order of the group.
        """
        sides, box = as_box(shape, centre)

        def work(options: Handle) -> Floats:
            arguments = (self._handle, *box, options)
            with self._lock:
                return filled(sides, np.float32, "pb_ball_stats_variance", *arguments)

        return self._options.run(work, progress)

    def _change(self, function: str, *arguments: Any, progress: Progress | None = None) -> None:
        def work(options: Handle) -> None:
            with self._lock:
                call(function, self._handle, *arguments, options)

        self._options.run(work, progress)
