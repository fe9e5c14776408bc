"""The coefficients of modes, and the maps that they stand for.

A mode of an irrep of dimension d is one vector over (degree, copy, radial index), and its d maps
put that vector on each row in turn. So the law of Σ z·map is invariant whatever the vectors are.
For a conjugate pair the vector u + iv is complex, and its maps are (u, v) and (-v, u).
"""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Doubles, Floats
from .._ball import Ball
from .._basis import Basis
from .._group import Irrep

Vectors = NDArray[Any]  # (coefficients, modes), real or complex


class IrrepSpace:
    """The vectors of one irrep, in the ball of a cubic box."""

    def __init__(self, irrep: Irrep, side: int, threads: int) -> None:
        self.irrep, self.dim, self._side, self._threads = irrep, irrep.dim, side, threads
        halves = [each for each in irrep.group.complex_irreps if each.parent == irrep]
        self.is_complex = len(halves) == 2
        basis = Basis(irrep.group, math.floor(math.pi * side / 2), irrep=irrep)
        self._ball = Ball(basis, side / 2, 1)
        labels = self._ball.labels
        self._rows = [np.flatnonzero(labels[:, 3] == row) for row in range(self.dim)]
        degrees, radial = labels[self._rows[0]][:, [0, 4]].T
        self.degrees = degrees
        self.frequencies = np.empty(len(degrees))  # in cycles a box
        for degree in np.unique(degrees).tolist():
            chosen = degrees == degree
            self.frequencies[chosen] = self._ball.zeros(degree)[radial[chosen]] / np.pi

    def __len__(self) -> int:
        return len(self.frequencies)

    def _row_coeffs(self, vectors: Vectors) -> Iterator[Doubles]:
        for vector in vectors.T:
            for row in range(self.dim):
                coeffs = np.zeros(self._ball.size)
                if self.is_complex:
                    phased = vector * 1j**row
                    coeffs[self._rows[0]], coeffs[self._rows[1]] = phased.real, phased.imag
                else:
                    coeffs[self._rows[row]] = vector
                yield coeffs

    def maps(self, vectors: Vectors) -> list[Floats]:
        """Mode by mode, and row by row."""
        shape = [self._side] * 3
        with ThreadPoolExecutor(self._threads) as pool:
            return list(
                pool.map(lambda c: self._ball.synthesize(c, shape), self._row_coeffs(vectors))
            )

    def vectors(self, maps: Sequence[Floats] | Floats) -> Vectors:
        """The adjoint of maps(), over d: each mode's mean over its rows."""
        with ThreadPoolExecutor(self._threads) as pool:
            coeffs = np.reshape(
                list(pool.map(self._ball.analyze, maps)), (-1, self.dim, self._ball.size)
            )
        if self.is_complex:
            pairs = coeffs[..., self._rows[0]] + 1j * coeffs[..., self._rows[1]]
            rows = [pairs[:, 0], -1j * pairs[:, 1]]
        else:
            rows = [coeffs[:, j, row] for j, row in enumerate(self._rows)]
        mean: Vectors = np.mean(rows, axis=0).T
        return mean

    def by_coefficient(self, by_shell: Doubles) -> Doubles:
        """A function of the frequency, from its values at whole cycles."""
        values: Doubles = np.interp(self.frequencies, np.arange(len(by_shell)), by_shell)
        return values

    def between_modes(self, moments: Doubles) -> Vectors:
        """From second moments of the maps' coordinates to their mean over the group."""
        count = len(moments) // self.dim
        blocks = moments.reshape(count, self.dim, count, self.dim)
        mean: Vectors = np.einsum("ajbj->ab", blocks) / self.dim
        if self.is_complex:
            mean = mean + 0.5j * (blocks[:, 1, :, 0] - blocks[:, 0, :, 1])
        return mean

    def on_rows(self, mixing: Vectors) -> Doubles:
        """From a matrix that mixes the modes to the one that mixes their maps alike."""
        rows: Doubles = np.kron(mixing.real, np.eye(self.dim))
        return rows + np.kron(mixing.imag, [[0, -1], [1, 0]]) if self.is_complex else rows
