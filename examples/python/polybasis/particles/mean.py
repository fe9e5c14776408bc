"""The symmetric map x that fits the images best: least squares, within the box's ball.

With P the projection of one image, the normal equations are Σ PᵀP x = Σ Pᵀ image. The operator on
the left is a convolution, whose kernel is the backprojection of CTF² in a box of twice the side.
Symmetry copies of the images would only rotate both sums, so each is symmetrised once instead.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import scipy.fft

from .._arrays import Doubles, Floats
from .._ball import Ball
from .._basis import Basis
from .._group import Group
from .._images import Backprojection
from . import volumes
from .ranks import Ranks
from .source import Batch, Source

# At the peak, which is the symmetrisation of the kernel.
BYTES_A_VOXEL = 330
# Sums fade over so many voxels, or the ball's functions would ring at its surface.
_MARGIN = 6
_SOFT_EDGE = 3
_BATCHES_A_SUM = 50  # in single precision
# Shares of the local weight and of the shell's that are added to each frequency's weight.
_LOCAL_RIDGE = 0.01
_SHELL_RIDGE = 1e-3
# And a share of one image's, which keeps the gaps between few images from fitting noise.
_IMAGE_RIDGE = 0.2
_MOST_ITERATIONS = 30
_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Sums:
    """The two sides of the normal equations."""

    images: Floats  # with a margin
    kernel: Floats
    count: int  # of the images and their symmetry copies

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(
            self.images + other.images, self.kernel + other.kernel, self.count + other.count
        )

    def symmetrised(self, group: Group, ranks: Ranks, degree: int | None = None) -> "Sums":
        """The means over the group's elements; with degree 0, over all rotations."""
        if group.order == 1 and degree is None:
            return self
        images, kernel = (_invariant(v, group, ranks, degree) for v in (self.images, self.kernel))
        return Sums(images, kernel, self.count * group.order)


def _invariant(volume: Floats, group: Group, ranks: Ranks, degree: int | None) -> Floats:
    radius = len(volume) / 2
    highest = math.floor(math.pi * radius) if degree is None else degree
    basis = Basis(group, highest, irrep=0, threads=ranks.threads, memory_cap=ranks.memory_cap)
    ball = Ball(basis, radius, 1)
    return ball.synthesize(ball.analyze(volume), volume.shape)


def backprojected(source: Source, batches: Iterable[Batch]) -> Sums:
    """The sums of these batches, over all ranks."""
    sides = source.side + 2 * _MARGIN, 2 * source.side
    totals = [np.zeros([side] * 3, np.float32) for side in sides]
    count = 0
    with source.ranks.together():
        for _, some in itertools.groupby(enumerate(batches), lambda e: e[0] // _BATCHES_A_SUM):
            count += _add_batches(source, (batch for _, batch in some), totals)
    source.ranks.add_up(*totals)
    for total in totals:
        total *= volumes.soft_ball(len(total), len(total) / 2, _MARGIN)
    return Sums(totals[0], totals[1], sum(source.ranks.each(count)))


def _add_batches(source: Source, batches: Iterator[Batch], totals: list[Floats]) -> int:
    threads, memory_cap = source.ranks.threads, source.ranks.memory_cap
    images, kernel = (
        Backprojection(len(t), threads=threads, memory_cap=memory_cap) for t in totals
    )
    count = 0
    for batch in batches:
        count += len(batch.images)
        images.add(batch.images[..., None], batch.poses, source.frequencies, batch.filters)
        squares = np.zeros((*batch.images.shape, 1), np.float32)
        np.square(batch.filters, out=squares[..., 0, 0])
        kernel.add(squares, batch.poses * [1, 1, 1, 0], source.frequencies)
    totals[0] += images.maps()[0]
    del images
    totals[1] += kernel.maps()[0]
    return count


class NormalEquations:
    """Solved by conjugate gradients, with the smoothed weights as the preconditioner."""

    def __init__(self, sums: Sums, source: Source) -> None:
        self._side = side = source.side
        self._threads = source.ranks.threads
        self._support = volumes.radii(side) < side / 2
        self._right = volumes.central(sums.images, side) * self._support
        self._weights = self._spectrum(sums.kernel)
        # The autocorrelation of a ball, whose transform is never negative.
        reach = np.minimum(volumes.radii(2 * side) / side, 1)
        smooth = np.maximum(self._spectrum(sums.kernel * (1 - reach) ** 2 * (1 + reach / 2)), 0)
        self.local_weights = np.ascontiguousarray(smooth[::2, ::2, ::2])
        by_shell = volumes.shell_means(self.local_weights)[: int(source.radius) + 1]
        self.empty_share = _empty_share(self.local_weights, by_shell)
        # In the outer shells, so many slices pass through a node of the FFT.
        coverage = max(sums.count, 1) / (1.5 * source.radius)
        ridge = _SHELL_RIDGE + _IMAGE_RIDGE / coverage
        outer = float(by_shell[len(by_shell) // 2 :].mean())
        # Without a penalty, noise would be extrapolated to the frequencies past the images'.
        beyond = volumes.frequencies(2 * side) > 2 * (source.radius + 0.5)
        penalty: Floats = np.where(beyond, np.float32(outer), np.float32(ridge * outer))
        self._ridged = penalty + self._weights
        self._ridged += _LOCAL_RIDGE * smooth
        ridged = self.local_weights + penalty[::2, ::2, ::2]
        self._inverse = (1 / np.maximum(ridged, 1e-30)).astype(np.float32)

    def _spectrum(self, kernel: Floats) -> Floats:
        spectrum = scipy.fft.rfftn(np.fft.ifftshift(kernel), workers=self._threads)
        return np.ascontiguousarray(spectrum.real)

    def _convolved(self, x: Floats, weights: Floats) -> Floats:
        """Padded to the weights' box. One axis at a time skips the lines of zeros."""
        side, padded, workers = self._side, len(weights), self._threads
        work = scipy.fft.rfft(x, padded, workers=workers)
        for axis in (1, 0):
            work = scipy.fft.fft(work, padded, axis, workers=workers)
        work *= weights
        work = scipy.fft.ifft(work, axis=0, overwrite_x=True, workers=workers)[:side]
        work = scipy.fft.ifft(work, axis=1, overwrite_x=True, workers=workers)[:, :side]
        result: Floats = scipy.fft.irfft(work, padded, workers=workers)[..., :side] * self._support
        return result

    def solve(self) -> Floats:
        """The map, with a soft edge."""
        scale = max(float(np.abs(self._right).max()), 1e-30)
        residual: Floats = self._right / np.float32(scale)
        x, direction = np.zeros_like(residual), np.zeros_like(residual)
        sizes: list[float] = []
        for _ in range(_MOST_ITERATIONS):
            step = self._convolved(residual, self._inverse)
            sizes.append(_dot(residual, step))
            if sizes[-1] <= _TOLERANCE**2 * sizes[0]:
                break
            direction = step + sizes[-1] / sizes[-2] * direction if len(sizes) > 1 else step
            change = self._convolved(direction, self._ridged)
            if (curvature := _dot(direction, change)) <= 0:
                break
            x += sizes[-1] / curvature * direction
            residual -= sizes[-1] / curvature * change
        x *= volumes.soft_ball(self._side, self._side / 2, _SOFT_EDGE)
        return x * np.float32(scale * (1 + _LOCAL_RIDGE))

    def explained(self, x: Floats) -> float:
        """How much a map lowers the images' squared residual."""
        return 2 * _dot(x, self._right) - _dot(x, self._convolved(x, self._weights))


def _empty_share(weights: Floats, by_shell: Doubles) -> float:
    """Of the frequencies in the middle shells, those with under a tenth of their shell's weight."""
    shells = volumes.frequencies(len(weights))
    is_counted = (shells >= 0.4 * len(by_shell)) & (shells < 0.8 * len(by_shell))
    usual = np.interp(shells[is_counted], np.arange(len(by_shell)), by_shell)
    return float(np.mean(weights[is_counted] < 0.1 * usual))


def _dot(a: Floats, b: Floats) -> float:
    return float(np.einsum("ijk,ijk", a, b, dtype=np.float64))
