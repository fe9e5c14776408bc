"""Matrices that need no group: real forms of irreps, and rotations of the harmonics."""

from __future__ import annotations

import ctypes

import numpy as np
from numpy.typing import ArrayLike

from ._abi import MAX_DEGREE
from ._arrays import Complexes, Doubles, RotationLike, as_array, as_rotation, filled, length
from ._errors import InputError
from ._library import call


def harmonic_count(degree: int) -> int:
    """2l+1, or 0 for a degree that the library is about to refuse."""
    return 2 * int(degree) + 1 if 0 <= degree <= MAX_DEGREE else 0


def wigner_matrix(degree: int, rotation: RotationLike) -> Doubles:
    """The matrix D (2l+1, 2l+1) that rotates the real spherical harmonics S of the degree l.

    For the rotation R, it satisfies S(R⁻¹x) = Dᵀ S(x).
    """
    side = harmonic_count(degree)
    return filled((side, side), np.float64, "pb_wigner_matrix", degree, as_rotation(rotation))


def _as_irrep(matrices: ArrayLike) -> Complexes:
    irrep = as_array(matrices, "matrices", np.complex128)
    if irrep.ndim != 3 or irrep.shape[1] != irrep.shape[2]:
        raise InputError(f"matrices must have the shape (order, d, d), not {irrep.shape}.")
    return irrep


def frobenius_schur(matrices: ArrayLike) -> int:
    """The Frobenius-Schur indicator of a unitary irrep of any finite group.

    `matrices` (order, d, d) has every element once. The result is 1 if the irrep has a real form, 0
    if it is essentially complex, and -1 if it is pseudo-real.
    """
    irrep = _as_irrep(matrices)
    indicator = ctypes.c_int()
    call("pb_frobenius_schur", *irrep.shape[:2], irrep, ctypes.byref(indicator))
    return indicator.value


def realify(matrices: ArrayLike) -> tuple[Complexes, Doubles]:
    """The real form of a unitary irrep Γ of any finite group, given as `matrices` (order, d, d).

    It returns the unitary S (d, d) and the real matrices Sᴴ Γ(g) S (order, d, d). An irrep without
    a real form raises InputError.
    """
    irrep = _as_irrep(matrices)
    similarity = np.empty(irrep.shape[1:], np.complex128)
    arguments = (*irrep.shape[:2], irrep, similarity, length(similarity))
    return similarity, filled(irrep.shape, np.float64, "pb_realify", *arguments)
