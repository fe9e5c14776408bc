"""The one source of images: it reads them batch by batch, and crops them in Fourier space."""

import functools
import itertools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from .._arrays import Doubles, Floats
from .._images import ctf
from .._work import Progress
from ..maps._streams import warn
from .io.particles import Particles
from .io.records import Records
from .kept import Cropped, KeptImages
from .ranks import Ranks
from .resampling import Resampled, in_box

_BATCH_SAMPLES = 1 << 20
_READ_PIXELS = 1 << 18  # whose transforms stay in the cache
_BATCH_BYTES = 80 << 20  # of a batch, with all that is made from it
_MOST_READERS = 8  # threads, each of which holds whole images
_FAINTEST_CTF = 0.02  # a premultiplied image is used only where its CTF is at least this
# An image is absurd if its power is this many times the median of its optics group, or is 0. The
# defocus alone can change the power of an image without noise tenfold.
_ABSURD_POWER = 25
_IMAGES_FOR_MEDIAN = 15
_MOST_NAMED = 5


@dataclass(frozen=True)
class Batch:
    """Some images in Fourier space, where images ≈ filters · (slices of the map at the poses).

    An absurd image, which is blank or far too strong, has only zeros.
    """

    images: Floats  # (n, frequencies, 2)
    filters: Floats
    poses: Doubles
    weights: Doubles  # 1 over the number of rows that list the same image; 0 if it is absurd
    groups: NDArray[Any]  # each image's optics group, from 0
    records: Records

    @property
    def rows(self) -> NDArray[Any]:
        """The images' places in the table."""
        return self.records["row"]


class Source:
    """The images on a half plane, for maps of side³ voxels, out to `radius` cycles in their box."""

    def __init__(self, particles: Particles, ranks: Ranks, side: int, radius: float) -> None:
        self.particles, self.ranks, self.side, self.radius = particles, ranks, side, radius
        all_optics = particles._imaging.optics
        self._stretches = np.array([all_optics[0].extent / each.extent for each in all_optics])
        # The widest box has the most cycles at the working resolution.
        widest = 1 / self._stretches.min()
        reach = int(min(radius, (side - 1) // 2) * widest)
        y, x = np.mgrid[-reach : reach + 1, : reach + 1]
        # Without k = 0: an image's mean value says more of its normalisation than of the particle.
        kept = (np.hypot(x, y) <= radius * widest) & ((x > 0) | (y > 0))
        self._indices = np.stack([x[kept], y[kept]], axis=1)
        self.frequencies = self._indices / side
        self._cycles = np.hypot(*self._indices.T)
        self.shells = np.rint(self._cycles).astype(int)
        self.n_groups = 1 + max(optics.group for optics in all_optics)
        self._constants = functools.lru_cache(64)(self._constants_of)
        self._absurd: dict[int, str] = {}  # the absurd images that this rank has met, by row
        self._kept_images: KeptImages | None = None
        with ranks.together():
            self._usual_powers = self._median_powers()

    @property
    def density_scale(self) -> float:
        """The factor that takes a working voxel's value to that of a voxel of the images' box."""
        return (self.side / self.particles.side) ** 3

    @property
    def voxel_size(self) -> float:
        """The voxel size of the working box, in Å."""
        return self.particles.side * self.particles.pixel_size / self.side

    @property
    def resolution(self) -> float:
        """The resolution to which the images are used, in Å."""
        return self.particles.side * self.particles.pixel_size / self.radius

    def in_images_box(self, volume: Floats) -> Resampled:
        """A map of the working box, rescaled and to be resampled to the images' box."""
        return in_box(volume * np.float32(self.density_scale), self.particles.side)

    def keep_images(self, other_bytes: float) -> None:
        """From now on keeps cropped images, in what the other work leaves of the memory cap."""
        spare = int(self.ranks.memory_cap - other_bytes - _BATCH_BYTES)
        self._kept_images = KeptImages(len(self.particles), len(self.shells), spare)

    def batches(
        self, half: int | None, progress: Progress | None, most: int = 1000, step: int = 1
    ) -> Iterator[Batch]:
        """This rank's share of every `step`-th image of one half, or of all, `most` at a time.

        The batches do not depend on the number of ranks.
        """
        count = len(self.particles) if half is None else self.particles._half_count(half)
        size, done = min(max(_BATCH_SAMPLES // len(self.shells), 1), most), 0
        for index, records in enumerate(self.particles._batches(size, half, step)):
            if index % self.ranks.size == self.ranks.rank:
                yield self.load(records)
            done += step * len(records)
            if progress:
                progress(min(done / count, 1))

    def load(self, records: Records) -> Batch:
        """The images of these records, in new arrays, with absurd ones zeroed."""
        kept = self._kept_images
        pairs, filters, powers = kept.get(records, self._read) if kept else self._read(records)
        groups = self._groups(records)
        usual = self._usual_powers[groups]
        is_absurd = (usual > 0) & ~((powers > 0) & (powers <= _ABSURD_POWER * usual))
        pairs[is_absurd], filters[is_absurd] = 0, 0
        for record in records[is_absurd]:
            stack = self.particles._imaging.stacks.all[record["stack"]]
            self._absurd[int(record["row"])] = f"{record['image'] + 1}@{stack.path}"
        poses = records["pose"] * [1, 1, 1, self.side]
        return Batch(pairs, filters, poses, ~is_absurd / records["copies"], groups, records)

    def name_absurd_images(self) -> None:
        """Warns of the blank or far too strong images that any rank has left out."""
        by_row = sorted(pair for some in self.ranks.each(self._absurd) for pair in some.items())
        if names := [name for _, name in by_row]:
            warn(
                f"{len(names)} of the images {'is' if len(names) == 1 else 'are'} left out for "
                f"being blank, or for over {_ABSURD_POWER} times the usual power: "
                f"{', '.join(names[:_MOST_NAMED])}{' and others' * (len(names) > _MOST_NAMED)}."
            )

    def filters(self, records: Records, pixel_factor: float = 1, *, flip: bool = False) -> Floats:
        """The images' CTFs. `pixel_factor` scales the pixel size; `flip` inverts the phase flag."""
        imaging = self.particles._imaging
        filters = np.empty((len(records), len(self.shells)), np.float32)
        for number in np.unique(records["optics"]).tolist():
            chosen, optics = records["optics"] == number, imaging.optics[number]
            k, phases, _, is_used = self._constants(number)
            values = np.ones(len(k), np.float32)
            if imaging.has_ctf:
                values = ctf(records["ctf"][chosen], k / pixel_factor, phases)
            if optics.is_premultiplied:
                values = values * (np.abs(values) >= _FAINTEST_CTF)
            elif optics.is_phase_flipped != flip:
                values = np.abs(values)
            filters[chosen] = values * is_used
        return filters

    def _groups(self, records: Records) -> NDArray[Any]:
        return np.take([each.group for each in self.particles._imaging.optics], records["optics"])

    def _median_powers(self) -> Doubles:
        """The median power of the first images of each optics group."""
        samples: list[list[float]] = [[] for _ in range(self.n_groups)]
        for records in self.particles._batches(_BATCH_SAMPLES // 256):
            groups = self._groups(records)
            for group in np.unique(groups).tolist():
                if wanted := _IMAGES_FOR_MEDIAN - len(samples[group]):
                    samples[group] += self._read(records[groups == group][:wanted])[2].tolist()
        return np.array([np.median(each) if each else 0 for each in samples])

    def _constants_of(self, number: int) -> tuple[Any, ...]:
        """For one optics: the CTF's frequencies and phases, a factor for images, and what is used.

        The factor centres an image, scales it, and undoes its odd aberrations.
        """
        optics = self.particles._imaging.optics[number]
        k = optics.frequencies(self._indices)
        is_used = 2 * np.abs(self._indices).max(axis=1) < optics.side
        is_used &= self._cycles * self._stretches[number] <= self.radius * (1 + 1e-9)
        centring = 2 * np.pi * self._indices.sum(axis=1) * (optics.side // 2) / optics.side
        scale = optics.sign * (optics.pixel_size / self.particles.pixel_size) ** 2
        factors = scale * is_used * np.exp(1j * (centring - optics.odd_phases(k)))
        return k, optics.even_phases(k), factors.astype(np.complex64), is_used

    def _read(self, records: Records) -> Cropped:
        """The images, their filters, and their power as they are stored."""
        shape = len(records), len(self.shells)
        images, filters = np.empty(shape, np.complex64), np.empty(shape, np.float32)
        powers = np.empty(len(records))

        def read_piece(chosen: NDArray[Any]) -> None:
            images[chosen], filters[chosen], powers[chosen] = self._read_alike(records[chosen])

        pieces = list(self._pieces(records))
        if self.ranks.threads == 1:
            for piece in pieces:
                read_piece(piece)
        else:
            with ThreadPoolExecutor(min(self.ranks.threads, _MOST_READERS)) as pool:
                list(pool.map(read_piece, pieces))
        return images.view(np.float32).reshape(*shape, 2), filters, powers

    def _pieces(self, records: Records) -> Iterator[NDArray[Any]]:
        """Splits a batch into index arrays of a few images with the same optics, in file order."""
        order = np.lexsort((records["image"], records["stack"]))
        for number in np.unique(records["optics"]).tolist():
            chosen = order[records["optics"][order] == number]
            at_once = max(_READ_PIXELS // self.particles._imaging.optics[number].side ** 2, 1)
            yield from np.split(chosen, range(at_once, len(chosen), at_once))

    def _read_alike(self, records: Records) -> tuple[NDArray[Any], Floats, Doubles]:
        imaging, number = self.particles._imaging, int(records["optics"][0])
        optics, filters = imaging.optics[number], self.filters(records)
        with np.errstate(over="ignore", invalid="ignore"):  # in an absurd image
            images = self._transforms(records, optics.side)
            images *= self._constants(number)[2]
            parts = images.view(np.float32)
            powers = np.einsum("if,if->i", parts, parts, dtype=float)
            if optics.is_premultiplied and imaging.has_ctf:
                images = np.divide(images, filters, np.zeros_like(images), where=filters != 0)
        return images, filters, powers

    def _transforms(self, records: Records, side: int) -> NDArray[Any]:
        x, y = self._indices.T
        width = min(x.max(), side // 2) + 1
        by_stack = itertools.groupby(records[["stack", "image"]].tolist(), lambda pair: pair[0])
        stacks = self.particles._imaging.stacks.all
        parts = [stacks[number].read(np.array(list(pairs))[:, 1]) for number, pairs in by_stack]
        pixels = np.concatenate(parts)
        # This changes only k = 0, and makes the transform of a constant image exactly 0.
        pixels -= pixels[:, :1, :1].copy()
        planes = scipy.fft.fft(scipy.fft.rfft(pixels)[..., :width], axis=1)
        places = y % side * width + np.minimum(x, width - 1)
        cropped: NDArray[Any] = planes.reshape(len(records), -1).take(places, axis=1)
        return cropped
