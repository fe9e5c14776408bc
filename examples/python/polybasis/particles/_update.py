"""The step from one pass to the next, on the vectors of one irrep.

Plain expectation-maximisation crawls when an image says little about a mode, as is usual. This is
Fisher scoring on the covariance UUᴴ instead, cut back to its rank. `weights` is the diagonal of
the mean PᵀP, which is the metric in which the images see the modes.
"""

import numpy as np

from .._arrays import Doubles
from .space import Vectors

_RELAXATION = 0.75  # 1/2 is exact for a weak mode, and 1 would swing
_FAINTEST = 1e-4  # signal-to-noise ratio of a mode, which can still grow from there


def _adjoint(matrix: Vectors) -> Vectors:
    return matrix.conj().T


def scored(
    modes: Vectors,
    gradient: Vectors,
    observed: Vectors,
    expected: Vectors,
    weights: Doubles,
    step: float,
) -> Vectors:
    """The next modes, strongest first."""
    count, root = modes.shape[1], np.sqrt(weights)[:, None]
    inverse = np.linalg.pinv(expected, 1e-9, hermitian=True)
    inside, outside = root * modes, step * (gradient / root) @ inverse
    along = np.linalg.lstsq(inside, outside, rcond=None)[0]
    outside -= inside @ along
    # The gradient hardly changes the size of a strong mode, whose coordinates are whitened instead.
    # Doing that to a weak one would inflate the part of it that the images do not see.
    identity = np.eye(count)
    growth = identity + _RELAXATION * (along + _adjoint(along))
    growth = growth + step * expected @ (observed - expected) @ expected
    frame, triangle = np.linalg.qr(np.hstack([inside, outside]))
    covariance = np.block([[growth, identity], [identity, 0 * identity]])
    values, directions = np.linalg.eigh(triangle @ covariance @ _adjoint(triangle))
    strongest = slice(None, -count - 1, -1)
    lengths = np.sqrt(np.maximum(values[strongest], _FAINTEST))
    result: Vectors = frame @ directions[:, strongest] * lengths / root
    return result


def pairing(one: Vectors, other: Vectors) -> tuple[Vectors, Doubles, Vectors]:
    """The rotations of two sets of modes that pair them off, and the pairs' products."""
    left, products, right = np.linalg.svd(_adjoint(one) @ other)
    return left, products, _adjoint(right)


def _products(one: Vectors, other: Vectors) -> tuple[Doubles, Doubles]:
    return (one.conj() * other).real, (np.abs(one) ** 2 + np.abs(other) ** 2) / 2


def shell_sums(one: Vectors, other: Vectors, frequencies: Doubles, n_shells: int) -> Doubles:
    """Of the products of paired modes, and of their mean squares."""
    shells = np.minimum(np.rint(frequencies).astype(int), n_shells - 1)
    terms = _products(one, other)
    return np.array([np.bincount(shells, term.sum(axis=1), n_shells) for term in terms])


def sphere_sums(one: Vectors, other: Vectors) -> Doubles:
    """The same by radius, from coefficients on spheres."""
    return np.array([term.sum(axis=1) for term in _products(one, other)])


def gains(sums: Doubles) -> Doubles:
    """What leaves the mean of the halves with the power that they share, over three shells."""
    shared, total = (np.convolve(each, [1, 2, 1], "same") for each in sums)
    fsc = np.clip(shared / np.where(total > 0, total, 1), 0, 1)
    result: Doubles = np.sqrt(2 * fsc / (1 + fsc))
    return result
