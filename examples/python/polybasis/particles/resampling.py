"""Fourier interpolation between cubic boxes of one extent, whose centres are voxel side // 2.

The transforms run along one axis at a time and in slabs, so that no array has the size of the
larger box. Taking a map from 64³ to 800³ thus needs tens of megabytes, where the map has 2 GB.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from .._arrays import Floats

_SLAB_VOXELS = 1 << 21


def _slabs(side: int) -> Iterator[slice]:
    step = max(_SLAB_VOXELS // side**2, 1)
    return (slice(start, start + step) for start in range(0, side, step))


def _signed(reach: int) -> NDArray[Any]:
    frequencies: NDArray[Any] = np.r_[: reach + 1, -reach:0]
    return frequencies


def _low_frequencies(voxels: Floats, reach: int) -> NDArray[Any]:
    """The Fourier coefficients up to so many cycles along each axis, in a real FFT's order."""
    side, kept = len(voxels), _signed(reach)
    partial = np.empty((len(kept), side, reach + 1), np.complex64)
    for rows in _slabs(side):
        lines = scipy.fft.rfft(np.fft.ifftshift(voxels[:, rows], (0, 2)))[..., : reach + 1]
        partial[:, rows] = scipy.fft.fft(lines * np.float32(1 / side**3), axis=0)[kept]
    spectrum: NDArray[Any] = scipy.fft.fft(np.fft.ifftshift(partial, 1), axis=1)[:, kept]
    return spectrum


def _synthesized(spectrum: NDArray[Any], side: int, axis: int) -> NDArray[Any]:
    """The inverse FFT along axis 0 or 1, padded with zeros to `side` points."""
    padded = np.zeros((*spectrum.shape[:axis], side, *spectrum.shape[axis + 1 :]), np.complex64)
    np.moveaxis(padded, axis, 0)[_signed(spectrum.shape[axis] // 2)] = np.moveaxis(
        spectrum, axis, 0
    )
    values: NDArray[Any] = scipy.fft.ifft(padded, axis=axis, norm="forward", overwrite_x=True)
    return values


@dataclass(frozen=True, eq=False)
class Resampled:
    """A map of side³ voxels, held as the `voxels` of another box.

    Stored pickles name this class.
    """

    voxels: Floats
    side: int
    is_variance: bool = False  # if so, negative values from the interpolation become 0

    def slabs(self) -> Iterator[Floats]:
        """The sections along z, a few at a time."""
        side = self.side
        if len(self.voxels) == side:
            yield from (self.voxels[sections] for sections in _slabs(side))
            return
        reach = (min(len(self.voxels), side) - 1) // 2
        planes = _synthesized(_low_frequencies(self.voxels, reach), side, 0)
        order = np.fft.fftshift(np.arange(side))
        for sections in _slabs(side):
            lines = _synthesized(planes[order[sections]], side, 1)
            slab = np.fft.fftshift(scipy.fft.irfft(lines, side, norm="forward"), (1, 2))
            yield np.maximum(slab, 0, out=slab) if self.is_variance else slab

    def whole(self) -> Floats:
        """The whole map, as an array of side³ voxels."""
        if len(self.voxels) == self.side:
            return self.voxels
        voxels = np.empty([self.side] * 3, np.float32)
        for sections, slab in zip(_slabs(self.side), self.slabs(), strict=True):
            voxels[sections] = slab
        return voxels

    def at_most(self, side: int) -> "Resampled":
        """The same density in a box that is no larger than this."""
        return replace(self, side=min(side, self.side))

    def plus(self, amount: float, other: "Resampled") -> "Resampled":
        """This map plus `amount` times another of the same box."""
        side = max(len(self.voxels), len(other.voxels))
        own, added = (resampled(each.voxels, side) for each in (self, other))
        return Resampled(own + np.float32(amount) * added, self.side)


def resampled(volume: Floats, side: int) -> Floats:
    """The same density in another box."""
    return Resampled(volume, side).whole()


def in_box(volume: Floats, side: int) -> Resampled:
    """As resampled(), but held in the smaller of the two boxes."""
    return Resampled(resampled(volume, min(len(volume), side)), side)


def sum_of_squares(maps: list[Floats], side: int) -> Resampled:
    """The sum of the maps' squares, as if each were first resampled to `side`.

    A square has twice the frequencies of its map, so a box of twice the map's side holds it
    exactly.
    """
    held = min(2 * len(maps[0]) if maps else 1, side)
    total = np.zeros([held] * 3, np.float32)
    for each in maps:
        total += np.square(resampled(each, held))
    return Resampled(total, side, is_variance=True)
