"""Symmetric statistics of an ensemble of expansions."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._accumulator import Accumulator
from ._arrays import Doubles, as_batch, as_points, filled
from ._basis import Basis
from ._errors import require_type
from ._group import IrrepLike
from ._library import Handle, call, get_int
from ._work import in_pieces, is_one_piece

# This cap on a sample's cost puts at least 64 samples in a piece. Smaller pieces would spend their
# time reading and writing the covariance.
_MOST_SAMPLE_COST = 1 << 24


class Statistics(Accumulator):
    """The mean and covariance of many expansions, which are added a few at a time.

    Each sample counts with all its copies under the group of `basis`. A sample has the shape
    (n_shells, size), such as one expansion for each radius. If `n_shells` is None it is (size,),
    and results have no shell axis either. Threads may share an accumulator. `threads` and
    `memory_cap` default to those of the basis.
    """

    def __init__(
        self,
        basis: Basis,
        n_shells: int | None = None,
        *,
        threads: int | None = None,
        memory_cap: int | None = None,
    ) -> None:
        self._basis = basis
        self._shells = () if n_shells is None else (n_shells,)
        require_type(basis, Basis, "basis")
        self._options = basis._options.replace(threads, memory_cap)
        super().__init__("pb_stats", self._new_handle())

    def _new_handle(self) -> Handle:
        shells = self._shells[0] if self._shells else 1
        return Handle("pb_stats_new", self.basis._handle, shells, self._options.handle())

    def __getstate__(self) -> tuple[dict[str, Any], Doubles]:
        recipe = {"basis": self.basis, "n_shells": self.n_shells} | vars(self._options)
        return recipe, self.export_state()

    def __setstate__(self, state: tuple[dict[str, Any], Doubles]) -> None:
        Statistics.__init__(self, **state[0])
        self.import_state(state[1])

    def __repr__(self) -> str:
        return f"<Statistics of {self.count} samples in {self.basis!r}>"

    @property
    def basis(self) -> Basis:
        """The Basis in which the samples are expanded."""
        return self._basis

    @property
    def n_shells(self) -> int | None:
        """The number of shells in a sample, or None if samples have no shell axis."""
        return self._shells[0] if self._shells else None

    def add(self, coeffs: ArrayLike) -> None:
        """Adds samples (..., n_shells, size). If it fails or is interrupted, none is added."""
        samples, _ = as_batch(coeffs, "coeffs", (*self._shells, self.basis.size))
        with self._lock:
            cost = min(self._state_size, _MOST_SAMPLE_COST)
            if is_one_piece(len(samples) * cost):
                call("pb_stats_add", self._handle, len(samples), samples)
                return
            batch = self._new_handle()
            in_pieces(
                lambda part: call("pb_stats_add", batch, len(samples[part]), samples[part]),
                len(samples),
                cost,
                samples,
            )
            call("pb_stats_merge", self._handle, batch)

    def mean(self) -> Doubles:
        """The mean, in the shape of a sample. It is zero outside the trivial irrep."""
        shape = (*self._shells, self.basis.size)
        with self._lock:
            return filled(shape, np.float64, "pb_stats_mean", self._handle)

    def covariance(self, irrep: IrrepLike) -> tuple[Doubles, Doubles]:
        """The covariance of one irrep's coefficients, as a symmetric V and an antisymmetric W.

        Both are (n, n), and their indices run over shell, then degree, then copy. V is the
        covariance within any one row of the irrep. W is that between the two rows of a conjugate
        pair, and is zero for other irreps. The divisor is the number of samples.
        """
        number = self.basis.group.irrep(irrep).index
        with self._lock:
            side = get_int("pb_stats_block_size", self._handle, number)
            symmetric, antisymmetric = np.empty((2, side, side))
            call("pb_stats_covariance", self._handle, number, symmetric, antisymmetric, side * side)
        return symmetric, antisymmetric

    def variance(self, points: ArrayLike) -> Doubles:
        """The variance (n_shells, ...) of each shell's function at `points` (..., 3)."""
        xyz, leading = as_points(points)
        out = np.empty((*self._shells, len(xyz)))

        def work(part: slice) -> None:
            arguments = (self._handle, len(xyz[part]), xyz[part])
            shape = out[..., part].shape
            out[..., part] = filled(shape, np.float64, "pb_stats_variance", *arguments)

        with self._lock:
            in_pieces(work, len(xyz), self._state_size // (self.n_shells or 1), xyz)
        return out.reshape(self._shells + leading)
