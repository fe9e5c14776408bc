"""The operator P, from maps to whitened images, and its derivatives by an image's pose."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Doubles, Floats
from .._images import Slicer
from . import noise, nuisance, volumes
from .source import Batch, Source

# The maps that are sliced: the mean, its spherical average, and then those of the change.
# For a test, the last of those may be guards, whose amounts are nuisance.
MEAN, SPHERE, CHANGE = 0, 1, slice(2, None)
_BATCH_BYTES = 48 << 20
_MOST_IMAGES = 250
# A turn's derivative is a finite difference that moves the ball's surface by so many voxels.
# A shorter one would magnify the jumps in the interpolation, and with them any rounding.
_DIFFERENCE_STEP = 0.15
# A map counts in the derivatives only if its signal-to-noise ratio in an image is above this. An
# image's z of a weaker one is mostly noise, and what the errors change in it is far weaker still.
_LEAST_STRENGTH = 0.7


def bytes_needed(side: int, n_maps: int) -> float:
    """Of a pass: three Fourier grids, the maps, their gradients and a batch."""
    return (n_maps + 6) * (54 * (side + 4) ** 3 + 20 * side**3) + 5 * _BATCH_BYTES


@dataclass(frozen=True)
class Projections:
    """Some images and the model's slices for them, whitened. A row of 2F has (re, im) pairs."""

    images: Floats  # (n, 2F)
    slices: Floats  # (n, 2F, maps)
    turned: Floats  # (3, n, 2F, the mean and the strong maps), after a small turn about each axis
    is_strong: NDArray[np.bool_]  # for each map of the change
    n_guards: int
    turn_step: float
    exponents: Floats  # (n, F), of the B-factor
    is_used: Floats  # (n, F)
    corrections: Doubles  # about which the model is linearised
    rows: NDArray[Any]  # of the table

    def part(self, some: slice) -> "Projections":
        """Of some of the images."""
        return Projections(
            self.images[some],
            self.slices[some],
            self.turned[:, some],
            self.is_strong,
            self.n_guards,
            self.turn_step,
            self.exponents[some],
            self.is_used[some],
            self.corrections[some],
            self.rows[some],
        )

    def derivatives(self, frequencies: Doubles, amounts: Floats | None = None) -> Floats:
        """N (n, 7, 2F): by the corrections, of the mean's images plus these amounts of the change.

        A particle that differs much from the mean also changes otherwise when it turns.
        """
        images, turned = np.ascontiguousarray(self.slices[..., MEAN]), self.turned[..., MEAN]
        if amounts is not None:
            strong = np.zeros((len(images), self.slices.shape[-1], 1), np.float32)
            strong[:, CHANGE, 0] = amounts * self.is_strong
            strong[:, MEAN] = 1
            images = (self.slices @ strong)[..., 0]
            turned = (self.turned @ strong[:, np.r_[True, False, self.is_strong]])[..., 0]
        out = np.empty((len(images), nuisance.COUNT, images.shape[1]), np.float32)
        out[:, nuisance.TURNS] = ((turned - images) / np.float32(self.turn_step)).swapaxes(0, 1)
        nuisance.plane_derivatives(images, frequencies, self.exponents, out[:, 3:])
        return out


@dataclass(frozen=True)
class Whitened:
    """A batch, with the operator P of each image and what it gives."""

    batch: Batch
    poses: Doubles
    filters: Floats
    variances: Floats  # of the noise
    projections: Projections


class Forward:
    """A mean and the maps of a change, ready to be projected."""

    def __init__(
        self,
        source: Source,
        mean: Floats,
        maps: Sequence[Floats],
        weights: Doubles,
        guards: Sequence[Floats] = (),
    ) -> None:
        """`weights` is the mean PᵀP in each shell."""
        self._source, self._n_guards = source, len(guards)
        stack = np.stack([mean, volumes.spherical_average(mean), *maps, *guards])
        strengths = np.pad(volumes.weighted_powers(maps, weights), (0, len(guards)))
        self._is_strong = strengths > _LEAST_STRENGTH
        threads, memory_cap = source.ranks.threads, source.ranks.memory_cap
        self._slicer, self._turned_slicer = (
            Slicer(each, threads=threads, memory_cap=memory_cap)
            for each in (stack, stack[np.r_[True, False, self._is_strong]])
        )
        self.image_bytes = 8 * len(source.shells) * len(stack)
        self.batch_size = int(np.clip(_BATCH_BYTES // self.image_bytes, 1, _MOST_IMAGES))

    def apply(self, batch: Batch, corrections: Doubles, spectrum: Doubles) -> Whitened:
        """At the batch's poses after these corrections, whitened by this noise spectrum."""
        source, count = self._source, len(corrections)
        variances = noise.variances(spectrum, batch)
        whitening = np.reciprocal(np.sqrt(variances))
        exponents = nuisance.damping_exponents(source, batch)
        filters = batch.filters * whitening * nuisance.envelopes(exponents, corrections)
        poses = nuisance.corrected_poses(batch.poses, corrections)
        step = 2 * _DIFFERENCE_STEP / source.side
        turns = step * np.eye(3, nuisance.COUNT)
        turned_poses = [nuisance.corrected_poses(batch.poses, corrections + t) for t in turns]
        turned = self._turned_slicer.apply(
            np.concatenate(turned_poses), source.frequencies, np.tile(filters, (3, 1))
        )
        slices = self._slicer.apply(poses, source.frequencies, filters)
        projections = Projections(
            (batch.images * whitening[..., None]).reshape(count, -1),
            slices.reshape(count, -1, slices.shape[-1]),
            turned.reshape(3, count, -1, turned.shape[-1]),
            self._is_strong,
            self._n_guards,
            step,
            exponents,
            (batch.filters != 0).astype(np.float32),
            corrections,
            batch.rows,
        )
        return Whitened(batch, poses, filters, variances, projections)
