"""Transforms on a Gauss-Legendre grid."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Batch, Doubles, Shape, as_batch, filled
from ._basis import Basis
from ._errors import require_type
from ._library import Handle, get_int
from ._work import Progress, mapped


class Grid:
    """A Gauss-Legendre grid on the sphere, for exact transforms to and from a basis.

    For a basis up to the degree L, it has `n_theta` ≥ L+1 rings, north to south, with `n_phi` ≥
    2L+1 points on each. The defaults are L+1 and 2L+2. `threads` and `memory_cap` default to those
    of the basis.
    """

    def __init__(
        self,
        basis: Basis,
        n_theta: int | None = None,
        n_phi: int | None = None,
        *,
        threads: int | None = None,
        memory_cap: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._basis = basis
        require_type(basis, Basis, "basis")
        self._options = basis._options.replace(threads, memory_cap)
        recipe = (basis._handle, n_theta or 0, n_phi or 0)
        self._handle = self._options.run(lambda o: Handle("pb_grid_new", *recipe, o), progress)

    def __getstate__(self) -> dict[str, Any]:
        n_theta, n_phi = self.shape
        return {"basis": self.basis, "n_theta": n_theta, "n_phi": n_phi} | vars(self._options)

    def __setstate__(self, state: dict[str, Any]) -> None:
        Grid.__init__(self, **state)

    def __repr__(self) -> str:
        return f"<Grid of {self.shape[0]} × {self.shape[1]} points for {self.basis!r}>"

    @property
    def basis(self) -> Basis:
        """The Basis that coefficients refer to."""
        return self._basis

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rings and of points on a ring, (n_theta, n_phi)."""
        handle = self._handle
        return get_int("pb_grid_theta_count", handle), get_int("pb_grid_phi_count", handle)

    @property
    def thetas(self) -> Doubles:
        """The polar angle of each ring (n_theta,), in radians."""
        return filled(self.shape[:1], np.float64, "pb_grid_thetas", self._handle)

    @property
    def points(self) -> Doubles:
        """The nodes as unit vectors (n_theta, n_phi, 3)."""
        return filled((*self.shape, 3), np.float64, "pb_grid_points", self._handle)

    @property
    def weights(self) -> Doubles:
        """The quadrature weights (n_theta, n_phi). They add up to 4π."""
        return filled(self.shape, np.float64, "pb_grid_weights", self._handle)

    def synthesize(self, coeffs: ArrayLike) -> Doubles:
        """The values (..., n_theta, n_phi) of expansions (..., size)."""
        return self._transform("pb_grid_synthesize", self.basis._sets(coeffs), self.shape)

    def analyze(self, values: ArrayLike) -> Doubles:
        """The coefficients (..., size) of values (..., n_theta, n_phi) at the grid's points.

        They are exact for functions of no higher degree than the basis has.
        """
        sets = as_batch(values, "values", self.shape)
        return self._transform("pb_grid_analyze", sets, (self.basis.size,))

    def _transform(self, function: str, batch: Batch, item: Shape) -> Doubles:
        cost = self.shape[0] * self.shape[1] * (self.basis.max_degree + 1) // 4 + 1
        return mapped(function, (self._handle,), batch, item, cost)
