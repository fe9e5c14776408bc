"""Radii and shells of cubic maps, whose centre is voxel side // 2."""

from typing import Any

import numpy as np
import scipy.fft
import scipy.sparse
from numpy.typing import NDArray

from .._arrays import Doubles, Floats


def _lengths(z: NDArray[Any], y: NDArray[Any], x: NDArray[Any]) -> Floats:
    z, y, x = (np.square(each, dtype=np.float32) for each in (z, y, x))
    lengths: Floats = np.sqrt(z[:, None, None] + y[:, None] + x)
    return lengths


def radii(side: int) -> Floats:
    """Each voxel's distance from the centre."""
    offsets = np.arange(side) - side // 2
    return _lengths(offsets, offsets, offsets)


def frequencies(side: int) -> Floats:
    """The length of each frequency of a real FFT, in cycles a box."""
    signed = np.fft.fftfreq(side, 1 / side)
    return _lengths(signed, signed, np.arange(side // 2 + 1))


def soft_ball(side: int, radius: float, edge: float) -> Floats:
    """1 inside, falling as a cosine over the last `edge` voxels to 0 at the radius."""
    ball: Floats = np.square(np.sin(np.pi / 2 * np.clip((radius - radii(side)) / edge, 0, 1)))
    return ball


def inverted(volume: Floats) -> Floats:
    """The map inverted through its centre."""
    return np.roll(np.flip(volume), 1 - len(volume) % 2, axis=(0, 1, 2))


def spherical_average(volume: Floats) -> Floats:
    """The least-squares fit of a function of the radius that is linear over each half voxel."""
    places = 2 * radii(len(volume)).ravel().astype(float)
    below = places.astype(np.intp)
    columns, rows = np.r_[below, below + 1], np.tile(np.arange(len(below)), 2)
    hats = scipy.sparse.csr_array((np.r_[below + 1 - places, places - below], (rows, columns)))
    # Near the centre some half voxels hold no radius, so the equations are singular.
    profile = np.linalg.lstsq((hats.T @ hats).toarray(), hats.T @ volume.ravel(), rcond=1e-12)[0]
    average: Floats = (hats @ profile).astype(np.float32).reshape(volume.shape)
    return average


def shell_means(values: NDArray[Any]) -> Doubles:
    """The mean of values on the grid of a real FFT over each shell, up to Nyquist."""
    side = len(values)
    shells = np.rint(frequencies(side)).astype(np.intp).ravel()
    # Columns past the first stand for their mirror images too.
    weights = np.broadcast_to(np.minimum(np.arange(side // 2 + 1), 1) + 1, values.shape)
    sums = np.bincount(shells, (values * weights).ravel()) / np.bincount(shells, weights.ravel())
    return sums[: side // 2 + 1]


def shell_correlation(one: Floats, other: Floats) -> Doubles:
    """The FSC, in shells of one cycle a box."""
    a, b = (scipy.fft.rfftn(each / max(np.abs(each).max(), 1e-30)) for each in (one, other))
    norms = np.sqrt(shell_means(np.abs(a) ** 2) * shell_means(np.abs(b) ** 2))
    correlation: Doubles = shell_means((a * b.conj()).real) / np.where(norms > 0, norms, 1)
    return correlation
