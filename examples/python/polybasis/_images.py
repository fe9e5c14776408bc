"""Projection images in Fourier space, and their adjoint. polybasis.h has the image model."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import (
    Doubles,
    Floats,
    RotationLike,
    as_array,
    as_batch,
    as_matrices,
    as_shaped,
    filled,
)
from ._errors import InputError
from ._group import GroupLike, as_group
from ._library import Handle, call, get_int
from ._work import Options, Progress, transform

_STENCIL_COST = 128


def _slices(
    poses: RotationLike, frequencies: ArrayLike, filters: ArrayLike | None
) -> tuple[Any, ...]:
    given = as_array(as_matrices(poses), "poses", np.float64)
    if given.shape[-2:] == (3, 3):
        given = np.concatenate([given[..., :2, :], np.zeros((*given.shape[:-2], 2, 1))], axis=-1)
    matrices, _ = as_batch(given, "poses", (2, 4))
    pairs, _ = as_batch(frequencies, "frequencies", (2,))
    if filters is not None:
        filters = as_shaped(filters, "filters", (len(matrices), len(pairs)), np.float32)
    return len(matrices), matrices, len(pairs), pairs, filters


class Slicer:
    """Computes the Fourier transforms of a map's projections, at many poses.

    `maps` is one cube (side, side, side) or several (n_maps, side, side, side), with the centre at
    voxel side // 2. An image is filter(k) Σ map(p) exp(-2πi k·(Pp + t)), summed over the voxels p.

    A pose (2, 4) is the matrix (P t): the point p of the map appears at Pp + t, in pixels. A SciPy
    Rotation or a matrix (3, 3) stands for its first two rows, with no shift.
    """

    def __init__(
        self,
        maps: ArrayLike,
        *,
        threads: int = 1,
        memory_cap: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        voxels = as_array(maps, "maps", np.float32)
        if voxels.ndim not in (3, 4) or len(set(voxels.shape[-3:])) != 1:
            raise InputError(f"maps must be one or more cubes, not of the shape {voxels.shape}.")
        self._n_maps = len(voxels) if voxels.ndim == 4 else 1
        recipe = (voxels.shape[-1], self._n_maps, voxels)
        self._handle = Options(threads, memory_cap).run(
            lambda options: Handle("pb_slicer_new", *recipe, options), progress
        )

    def apply(
        self, poses: RotationLike, frequencies: ArrayLike, filters: ArrayLike | None = None
    ) -> Floats:
        """The images (n_images, n_frequencies, 2, n_maps): real parts, then imaginary ones.

        `poses` is (n_images, 2, 4). `frequencies` (n_frequencies, 2) are (kx, ky), in cycles per
        pixel. `filters` (n_images, n_frequencies), such as ctf() gives, multiply the images.
        """
        slices = _slices(poses, frequencies, filters)
        images = np.empty((slices[0], slices[2], 2, self._n_maps), np.float32)
        cost = _STENCIL_COST * images.size
        transform(cost, "pb_slicer_apply", self._handle, *slices, images, images.size)
        return images


class Backprojection:
    """Sums the adjoint of a Slicer over many images, into `n_maps` maps of side³ voxels."""

    def __init__(
        self, side: int, n_maps: int = 1, *, threads: int = 1, memory_cap: int | None = None
    ) -> None:
        self._side, self._n_maps = side, n_maps
        self._options = Options(threads, memory_cap)
        self._lock = threading.Lock()
        self._handle = Handle("pb_backprojection_new", side, n_maps, self._options.handle())

    def add(
        self,
        images: ArrayLike,
        poses: RotationLike,
        frequencies: ArrayLike,
        filters: ArrayLike | None = None,
    ) -> None:
        """Adds images (n_images, n_frequencies, 2, n_maps). If it fails, none is added.

        The other arguments are as for Slicer.apply().
        """
        slices = _slices(poses, frequencies, filters)
        values = as_shaped(images, "images", (slices[0], slices[2], 2, self._n_maps), np.float32)
        with self._lock:
            cost = _STENCIL_COST * values.size
            transform(cost, "pb_backprojection_add", self._handle, *slices, values)

    def maps(self, *, progress: Progress | None = None) -> Floats:
        """The sums so far (n_maps, side, side, side)."""
        shape = (self._n_maps, *[self._side] * 3)
        with self._lock:
            return self._options.run(
                lambda o: filled(shape, np.float32, "pb_backprojection_maps", self._handle, o),
                progress,
            )

    def merge(self, other: Backprojection) -> None:
        """Adds the sums of another Backprojection of the same side and number of maps."""
        if not isinstance(other, Backprojection):
            raise TypeError(f"Cannot merge {type(other).__name__} into Backprojection.")
        # Through a copy, so that no thread ever holds two locks.
        self.import_state(other.export_state())

    def export_state(self) -> Doubles:
        """The sums as a flat array, which C and later releases can import."""
        shape = (get_int("pb_backprojection_export_size", self._handle),)
        with self._lock:
            return self._options.run(
                lambda o: filled(shape, np.float64, "pb_backprojection_export", self._handle, o)
            )

    def import_state(self, state: ArrayLike) -> None:
        """Adds the sums in an array from export_state() to those that are here."""
        array = as_array(state, "state", np.float64)
        with self._lock:
            call("pb_backprojection_import", self._handle, array, array.size)


class NormalEquations:
    """Gathers the least-squares equations for a map of side³ voxels from its images.

    Call add() for all images, and then give the result of of() to solve_map().
    """

    def __init__(self, side: int, *, threads: int = 1, memory_cap: int | None = None) -> None:
        self._side = side
        self._options = Options(threads, memory_cap)
        self._lock = threading.Lock()
        self._handle = Handle("pb_reconstruction_new", side, self._options.handle())

    def add(
        self,
        images: ArrayLike,
        poses: RotationLike,
        frequencies: ArrayLike,
        filters: ArrayLike | None = None,
    ) -> None:
        """Adds images (n_images, n_frequencies, 2). If it fails, none is added.

        The other arguments are as for Slicer.apply(). List only one of the frequencies k and -k.
        """
        slices = _slices(poses, frequencies, filters)
        values = as_shaped(images, "images", (slices[0], slices[2], 2), np.float32)
        with self._lock:
            call("pb_reconstruction_add", self._handle, *slices, values)

    def of(self, group: GroupLike, *, progress: Progress | None = None) -> Floats:
        """The equations for a map with the symmetry `group`, as a flat array.

        Such arrays of the same side and group may be added, which joins their images.
        """
        shape, symmetry = (get_int("pb_reconstruction_size", self._side),), as_group(group)
        arguments = "pb_reconstruction_equations", self._handle, symmetry._handle
        with self._lock:
            return self._options.run(lambda o: filled(shape, np.float32, *arguments, o), progress)


def solve_map(
    side: int,
    equations: ArrayLike,
    max_frequency: float = 0.5,
    *,
    threads: int = 1,
    memory_cap: int | None = None,
    progress: Progress | None = None,
) -> tuple[Floats, Floats]:
    """Solves the `equations` from NormalEquations.of() for the map that fits the images best.

    It returns that map (side, side, side), and the weights (side, side, side // 2 + 1) that say how
    well the images cover each frequency of its real FFT. `max_frequency` is how far the images
    reach, in cycles per voxel; the map is damped beyond it.
    """
    given = as_array(equations, "equations", np.float32)
    if given.size != get_int("pb_reconstruction_size", side):
        raise InputError(f"These {given.size} numbers are not the equations of the side {side}.")
    volume = np.empty([side] * 3, np.float32)
    weights = np.empty((side, side, side // 2 + 1), np.float32)
    inputs = side, given, given.size, max_frequency
    outputs = volume, volume.size, weights, weights.size
    Options(threads, memory_cap).run(
        lambda options: call("pb_reconstruct", *inputs, options, *outputs), progress
    )
    return volume, weights


def poses_from_euler(angles: ArrayLike, origins: ArrayLike | None = None) -> Doubles:
    """The poses (..., 2, 4), as Slicer takes them, of RELION's Euler angles and origins.

    `angles` (..., 3) are rot, tilt and psi, in degrees. `origins` (..., 2) are (x, y), in pixels.
    """
    rows, images = as_batch(angles, "angles", (3,))
    shifts = None if origins is None else as_shaped(origins, "origins", (*images, 2))
    return filled((*images, 2, 4), np.float64, "pb_poses_from_euler", len(rows), rows, shifts)


def ctf(parameters: ArrayLike, frequencies: ArrayLike, phases: ArrayLike | None = None) -> Floats:
    """RELION's contrast transfer function for each image, at `frequencies` (..., 2) in 1/Å.

    `parameters` (..., 9) are the defoci U and V in Å, their angle in degrees, the voltage in kV, Cs
    in mm, the amplitude contrast, the phase shift in degrees, the B-factor in Å² and the scale.
    `phases` adds further even aberrations, in radians, with one value for each frequency. The
    result has the leading axes of `parameters`, and then those of `frequencies`.
    """
    rows, images = as_batch(parameters, "parameters", (9,))
    pairs, plane = as_batch(frequencies, "frequencies", (2,))
    extra = None if phases is None else as_shaped(phases, "phases", plane)
    return filled(images + plane, np.float32, "pb_ctf", len(rows), rows, len(pairs), pairs, extra)
