"""The files of `map` as densities on one grid."""

import copy
import functools
import math
from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .._abi import MAX_BALL_RADIUS
from .._arrays import Doubles, Floats
from .._errors import InputError
from ..maps import Map, _atoms, read_map
from ..maps._mrc import VOXEL_SIZE_TOLERANCE
from ..maps._streams import is_text, warn
from ..maps._structure import read_assembly

ATOMS_ADVICE = (
    "Atoms are blurred by a voxel, and hydrogen is left out. For a small molecule, give "
    "--voxel-size 0.25."
)
# Atoms are drawn on voxels of this fraction of the particle's radius, but no finer than 1 Å.
_VOXELS_IN_RADIUS = 48


@dataclass(frozen=True, eq=False)
class Density:
    """One file as a map."""

    path: Path
    map: Map
    centre: Doubles  # in voxels: the one given, or else the default
    band_limit: float = 1.0  # how far the map can be trusted
    rotations: Doubles | None = None  # those that built an assembly

    @functools.cached_property
    def background(self) -> float:
        """The level of the solvent: the median over the faces of the box."""
        faces = [np.moveaxis(self.map.data, axis, 0)[[0, -1]].ravel() for axis in range(3)]
        return float(np.median(np.concatenate(faces)))

    def without_background(self) -> Floats:
        """An edge cuts an offset into a ragged shape, which has the symmetry of the voxels."""
        return self.map.data - np.float32(self.background) if self.background else self.map.data


class Inputs:
    """The files, on one grid. Only the first is kept, and the others are read when they are needed.

    Without a FILE, the average of the half maps stands for it.
    """

    def __init__(self, arguments: Namespace) -> None:
        self._arguments = arguments
        files, halves = arguments.files, arguments.half_maps or []
        for path in [*files, *halves]:
            if path.exists() and not path.is_file():
                raise InputError(f"{path}: This is not a regular file.")
        kinds = {is_text(path): path for path in [*files, *halves]}
        if len(kinds) > 1:
            raise InputError(f"{kinds[True]} is text and {kinds[False]} is a map; give one kind.")
        if True in kinds and (halves or arguments.mask):
            raise InputError("--half-maps and --mask are for maps, not for PDB or mmCIF files.")
        if False in kinds and arguments.assembly is not None:
            raise InputError("--assembly is for PDB and mmCIF files.")
        self.paths: list[Path] = files or halves
        self.halves = [self._read_map(path) for path in halves]
        self._read = _assembly_reader(arguments) if True in kinds else self._read_map
        self.first = self._read(files[0]) if files else _average(*self.halves)
        for half in self.halves:
            _check_same_grid(self.first, half)
        if self.halves and np.array_equal(self.halves[0].map.data, self.halves[1].map.data):
            raise InputError(f"The half maps {halves[0]} and {halves[1]} are the same map.")

    def __len__(self) -> int:
        return len(self._arguments.files) or 1

    def __iter__(self) -> Iterator[Density]:
        yield self.first
        for path in self._arguments.files[1:]:
            density = self._read(path)
            _check_same_grid(self.first, density)
            yield density

    def _read_map(self, path: Path) -> Density:
        names = ("voxel_size", "fill_nan", "volume")
        volume = read_map(path, **{name: getattr(self._arguments, name) for name in names})
        return Density(path, volume, _centre(volume, self._arguments))


def _average(one: Density, other: Density) -> Density:
    _check_same_grid(one, other)
    volume = copy.copy(one.map)  # with its header
    object.__setattr__(volume, "data", (one.map.data + other.map.data) / np.float32(2))
    return Density(one.path, volume, one.centre)


def _centre(volume: Map, arguments: Namespace) -> Doubles:
    sides = np.array(volume.data.shape[::-1])
    centre: Doubles = np.array(arguments.centre_voxel or sides // 2, float)
    if arguments.centre:
        centre = np.subtract(arguments.centre, volume.origin) / volume.voxel_size
    if (centre < 0).any() or (centre > sides - 1).any():
        raise InputError(
            f"The centre, voxel {listed(centre)}, is outside the box of {box(volume)}."
        )
    return centre


def _check_same_grid(first: Density, other: Density) -> None:
    a, b = first.map, other.map
    same_size = math.isclose(a.voxel_size, b.voxel_size, rel_tol=VOXEL_SIZE_TOLERANCE)
    if a.data.shape != b.data.shape or not same_size:
        raise InputError(f"{other.path} has {box(b)}, but {first.path} has {box(a)}.")
    if not np.allclose(a.origin, b.origin, rtol=0, atol=0.01 * a.voxel_size):
        warn(f"{other.path} has another origin than {first.path}; their centres are laid together.")


def _assembly_reader(arguments: Namespace) -> Callable[[Path], Density]:
    """Draws any of the files on the one grid that holds each of them."""
    if arguments.centre_voxel:
        raise InputError("An assembly has no voxels; give --centre in Å.")
    assemblies = {path: read_assembly(path, arguments.assembly) for path in arguments.files}
    centres = {path: np.array(arguments.centre or each.centre) for path, each in assemblies.items()}
    reach = max(each.reach(centres[path]) for path, each in assemblies.items())
    voxel_size = max(1.0, reach / _VOXELS_IN_RADIUS)
    if arguments.resolution:
        voxel_size = min(voxel_size, arguments.resolution * _atoms.BAND_LIMIT / 2)
    voxel_size = arguments.voxel_size or float(voxel_size)
    half_side = math.ceil(reach / voxel_size) + _atoms.MARGIN
    if half_side >= MAX_BALL_RADIUS:
        raise InputError(f"Voxels of {voxel_size:g} Å are too fine for a radius of {reach:.0f} Å.")

    def draw(path: Path) -> Density:
        volume = _atoms.draw(assemblies[path], centres[path], voxel_size, half_side)
        middle, rotations = np.full(3, float(half_side)), assemblies[path].motions[:, :3, :3]
        return Density(path, volume, middle, _atoms.BAND_LIMIT, rotations)

    return draw


def listed(point: ArrayLike, decimals: int = 2) -> str:
    """A point as the flags take it."""
    return ",".join(f"{round(x, decimals) + 0:g}" for x in np.asarray(point, float).tolist())


def box(volume: Map) -> str:
    """A map's grid in words."""
    sides = " × ".join(map(str, volume.data.shape[::-1]))
    return f"{sides} voxels of {volume.voxel_size:.5g} Å"
