"""The functions of the working box's ball, in which maps are turned and split by irrep.

A mode of an irrep of dimension d is one vector over (degree, copy, radial index), and its d maps
put that vector on each row in turn. So the law of Σ z·map is invariant whatever the vectors are.
For a conjugate pair the vector u + iv is complex, and its maps are (u, v) and (-v, u).
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Doubles, Floats
from .._ball import Ball
from .._basis import Basis
from .._group import Group, Irrep

Vectors = NDArray[Any]  # (coefficients, modes), real or complex


class Space:
    """The functions of all irreps in the ball of the working box, up to Nyquist."""

    def __init__(self, group: Group, side: int, threads: int) -> None:
        self.group, self.side, self._threads = group, side, threads
        self._ball = Ball(Basis(group, math.floor(math.pi * side / 2)), side / 2, 1)
        self.labels = self._ball.labels
        degrees, radial = self.labels[:, [0, 4]].T
        zeros = [self._ball.zeros(degree) for degree in range(degrees.max() + 1)]
        starts = np.cumsum([0, *map(len, zeros)])
        # Each function's frequency, in cycles a box.
        self.frequencies: Doubles = np.concatenate(zeros)[starts[degrees] + radial] / np.pi

    def coeffs(self, volume: Floats) -> Doubles:
        """The coefficients of a map, or of several."""
        return self._ball.analyze(volume)

    def map(self, coeffs: Doubles) -> Floats:
        """The map with these coefficients."""
        return self._ball.synthesize(coeffs, [self.side] * 3)

    def maps(self, sets: Iterable[Doubles]) -> list[Floats]:
        """The map of each set of coefficients, computed in parallel."""
        with ThreadPoolExecutor(self._threads) as pool:
            return list(pool.map(self.map, sets))

    def turned(self, coeffs: Doubles, turns: Doubles) -> Doubles:
        """The coefficients after each rotation, as (turns, coefficients)."""
        return np.array([self._ball.rotate(coeffs, turn) for turn in turns])

    def copies(self, volume: Floats, turns: Doubles) -> list[Floats]:
        """The map after each turn."""
        return self.maps(self.turned(self.coeffs(volume), turns))


class IrrepSpace:
    """Converts between one irrep's mode vectors, their maps, and the maps of a Model."""

    def __init__(self, space: Space, irrep: Irrep) -> None:
        self._space, self.irrep, self.dim = space, irrep, irrep.dim
        self.is_complex = sum(each.parent == irrep for each in irrep.group.complex_irreps) == 2
        own = np.flatnonzero(space.labels[:, 1] == irrep.index)
        self._rows = [own[space.labels[own, 3] == row] for row in range(self.dim)]
        self.frequencies = space.frequencies[self._rows[0]]
        # A Model packs `in_set` modes into each map of its change, one on each row of the irrep,
        # and multiplies them by `_scale`: see pb_model_with_modes().
        self.in_set = 1 if self.is_complex else self.dim
        self._scale = math.sqrt(self.dim / irrep.group.order)

    def __len__(self) -> int:
        return len(self.frequencies)

    def _row_coeffs(self, vector: Vectors, row: int) -> Doubles:
        coeffs = np.zeros(len(self._space.frequencies))
        if self.is_complex:
            phased = vector * 1j**row
            coeffs[self._rows[0]], coeffs[self._rows[1]] = phased.real, phased.imag
        else:
            coeffs[self._rows[row]] = vector
        return coeffs

    def maps(self, vectors: Vectors) -> list[Floats]:
        """The maps of these modes: all rows of the first mode, then those of the next."""
        rows = range(self.dim)
        return self._space.maps(self._row_coeffs(each, j) for each in vectors.T for j in rows)

    def from_change(self, sets: Doubles, count: int) -> Vectors:
        """Unpacks `count` modes from the coefficients `sets` of a Model's change."""
        if self.is_complex:
            modes = sets[:count, self._rows[0]] + 1j * sets[:count, self._rows[1]]
        else:
            modes = sets[:, self._rows].reshape(-1, len(self))[:count]
        vectors: Vectors = modes.T / self._scale
        return vectors

    def change_terms(self, maps: Floats) -> Iterator[tuple[int, Floats]]:
        """For each mode in (modes, rows, z, y, x): the Model's map that holds it, and its term."""
        for mode, rows in enumerate(maps):
            yield mode // self.in_set, np.float32(self._scale) * rows[mode % self.in_set]

    def mixed(self, vectors: Vectors, mixing: Doubles) -> Doubles:
        """The coefficients that the modes add to one map, by this `mixing` (modes, rows)."""
        terms = (self._row_coeffs(vectors @ mixing[:, row], row) for row in range(self.dim))
        coeffs: Doubles = self._scale * np.sum(list(terms), axis=0)
        return coeffs

    def unmixed(self, coeffs: Doubles, mixing: Doubles) -> Vectors:
        """The inverse of mixed(), for a mixing with orthonormal rows."""
        own = self.from_change(coeffs[None], self.in_set)
        vectors: Vectors = own * (mixing @ [1, -1j]) if self.is_complex else own @ mixing.T
        return vectors

    def products(self, vectors: Vectors, coeffs: Doubles) -> Doubles:
        """The inner products (modes, rows) of the modes' maps with the map of `coeffs`."""
        rows = range(self.dim)
        products = [[self._row_coeffs(each, j) @ coeffs for j in rows] for each in vectors.T]
        return np.reshape(products, (-1, self.dim))

    def by_coefficient(self, by_shell: Doubles) -> Doubles:
        """Interpolates values by shell to the frequency of each entry of a mode vector."""
        values: Doubles = np.interp(self.frequencies, np.arange(len(by_shell)), by_shell)
        return values

    def between_modes(self, moments: Doubles) -> Vectors:
        """Averages a matrix over (mode, row) pairs over the group, which leaves (modes, modes)."""
        count = len(moments) // self.dim
        blocks = moments.reshape(count, self.dim, count, self.dim)
        mean: Vectors = np.einsum("ajbj->ab", blocks) / self.dim
        if self.is_complex:
            mean = mean + 0.5j * (blocks[:, 1, :, 0] - blocks[:, 0, :, 1])
        return mean

    def on_rows(self, mixing: Vectors) -> Doubles:
        """Expands a matrix that mixes the modes into the real one that mixes all their maps."""
        rows: Doubles = np.kron(mixing.real, np.eye(self.dim))
        return rows + np.kron(mixing.imag, [[0, -1], [1, 0]]) if self.is_complex else rows


class ModeSpace:
    """The modes of a fit: counts[i] of irrep i, if that has at least twice as many functions."""

    def __init__(self, space: Space, counts: dict[int, int]) -> None:
        self.space = space
        spaces = (IrrepSpace(space, space.group.irrep(index)) for index in sorted(counts))
        self.irreps = [each for each in spaces if len(each) >= 2 * counts[each.irrep.index]]
        self.counts = [counts[each.irrep.index] for each in self.irreps]
        ends = np.cumsum([0, *(s.dim * n for s, n in zip(self.irreps, self.counts, strict=True))])
        self.columns = list(map(slice, ends[:-1], ends[1:]))  # each irrep's places in z

    @property
    def all_counts(self) -> list[int]:
        """The number of modes for every irrep of the group, with 0 for those that are left out."""
        own = {s.irrep.index: n for s, n in zip(self.irreps, self.counts, strict=True)}
        return [own.get(irrep.index, 0) for irrep in self.space.group.irreps]

    def vectors(self, change: Floats) -> list[Vectors]:
        """Each irrep's mode vectors, from the maps of one half's change."""
        sets = self.space.coeffs(change)
        return [s.from_change(sets, n) for s, n in zip(self.irreps, self.counts, strict=True)]

    def change(self, maps: Sequence[Floats]) -> Floats:
        """The maps of one half's change, from each irrep's modes (modes, rows, z, y, x)."""
        terms = [t for s, own in zip(self.irreps, maps, strict=True) for t in s.change_terms(own)]
        change = np.zeros((1 + max(index for index, _ in terms), *[self.space.side] * 3), "f4")
        for index, term in terms:
            change[index] += term
        return change
