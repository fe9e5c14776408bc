"""Reads the images batch by batch, cropped in Fourier space to a working box."""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from .._arrays import Doubles, Floats
from .._images import ctf
from .._work import Progress
from .io.particles import Particles
from .io.records import Records
from .ranks import Ranks

_BATCH_SAMPLES = 1 << 20
_READ_PIXELS = 1 << 20
_FAINTEST_CTF = 0.02  # that a premultiplied image is divided by


@dataclass(frozen=True)
class Batch:
    """images ≈ filters · (slices of the map at the poses)."""

    images: Floats  # (n, frequencies, 2)
    filters: Floats
    poses: Doubles
    groups: NDArray[Any]
    halves: NDArray[Any]


class Source:
    """The images on a half plane, out to `radius` cycles a box, for maps of side³ voxels."""

    def __init__(self, particles: Particles, ranks: Ranks, side: int, radius: float) -> None:
        self.particles, self.ranks, self.side, self.radius = particles, ranks, side, radius
        reach = min(int(radius), (side - 1) // 2)
        y, x = np.mgrid[-reach : reach + 1, : reach + 1]
        # Without k = 0: an image's mean value says more of its normalisation than of the particle.
        kept = (np.hypot(x, y) <= radius) & ((x > 0) | (y > 0))
        self._indices = np.stack([x[kept], y[kept]], axis=1)
        self.frequencies = self._indices / side
        self.shells = np.rint(np.hypot(*self._indices.T)).astype(int)
        self.n_groups = 1 + max(optics.group for optics in particles._model.optics)
        self._constants = functools.lru_cache(64)(self._constants_of)

    @property
    def density_scale(self) -> float:
        """From voxels of the working box to those of the images' box, with the same total."""
        return (self.side / self.particles.side) ** 3

    def record_batches(self, half: int | None, most: int, step: int = 1) -> Iterator[Records]:
        """Of all ranks. The batches do not depend on their number."""
        size = min(max(_BATCH_SAMPLES // len(self.shells), 1), most)
        return self.particles._batches(size, half, step)

    def batches(
        self, half: int | None, progress: Progress | None, most: int = 1000, step: int = 1
    ) -> Iterator[Batch]:
        """This rank's share of one half or of all, at most so many images at a time."""
        count = len(self.particles) if half is None else self.particles._half_count(half)
        done = 0
        for index, records in enumerate(self.record_batches(half, most, step)):
            if index % self.ranks.size == self.ranks.rank:
                yield self.load(records)
            done += step * len(records)
            if progress:
                progress(min(done / count, 1))

    def load(self, records: Records) -> Batch:
        """Reads these particles."""
        images = np.empty((len(records), len(self.shells)), np.complex64)
        filters = np.empty(images.shape, np.float32)
        groups = np.empty(len(records), int)
        for number in np.unique(records["optics"]).tolist():
            chosen = np.flatnonzero(records["optics"] == number)
            images[chosen], filters[chosen] = self._of_one_optics(records[chosen], number)
            groups[chosen] = self.particles._model.optics[number].group
        poses = records["pose"] * [1, 1, 1, self.side]
        pairs = images.view(np.float32).reshape(*images.shape, 2)
        return Batch(pairs, filters, poses, groups, records["subset"])

    def _constants_of(self, number: int) -> tuple[Any, ...]:
        """The CTF's frequencies and phases, the images' factors, and the filters' weights."""
        optics = self.particles._model.optics[number]
        k = optics.frequencies(self._indices)
        weights = (2 * np.abs(self._indices).max(axis=1) < optics.side).astype(np.float32)
        centring = 2 * np.pi * self._indices.sum(axis=1) * (optics.side // 2) / optics.side
        scale = optics.sign * (optics.pixel_size / self.particles.pixel_size) ** 2
        factors = scale * weights * np.exp(1j * (centring - optics.odd_phases(k)))
        return k, optics.even_phases(k), factors.astype(np.complex64), weights

    def _of_one_optics(self, records: Records, number: int) -> tuple[NDArray[Any], Floats]:
        model = self.particles._model
        k, phases, factors, weights = self._constants(number)
        images = self._transforms(records, model.optics[number].side)
        images *= factors
        if not model.has_ctf:
            return images, weights
        filters = ctf(records["ctf"], k, phases)
        if model.optics[number].is_premultiplied:
            filters[np.abs(filters) < _FAINTEST_CTF] = 0
            images = np.divide(images, filters, np.zeros_like(images), where=filters != 0)
        elif model.optics[number].is_phase_flipped:
            filters = np.abs(filters)
        filters *= weights
        return images, filters

    def _transforms(self, records: Records, side: int) -> NDArray[Any]:
        out = np.empty((len(records), len(self.shells)), np.complex64)
        x, y = self._indices.T
        width = min(x.max(), side // 2) + 1
        places = y % side * width + np.minimum(x, width - 1)
        order = np.lexsort((records["image"], records["stack"]))
        at_once = max(_READ_PIXELS // side**2, 1)
        for start in range(0, len(order), at_once):
            some = records[order[start : start + at_once]]
            by_stack = itertools.groupby(some[["stack", "image"]].tolist(), lambda pair: pair[0])
            stacks = self.particles._model.stacks.all
            pixels = np.concatenate(
                [stacks[number].read(np.array(list(pairs))[:, 1]) for number, pairs in by_stack]
            )
            rows = scipy.fft.rfft(pixels, workers=self.ranks.threads)[..., :width]
            planes = scipy.fft.fft(rows, axis=1, workers=self.ranks.threads)
            out[order[start : start + at_once]] = planes.reshape(len(some), -1).take(places, axis=1)
        return out
