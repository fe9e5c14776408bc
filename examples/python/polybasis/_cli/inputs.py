"""The files of `map` as densities on one grid."""

import math
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._abi import MAX_BALL_RADIUS
from .._arrays import Doubles
from .._errors import InputError
from ..maps import Map, _atoms, read_map
from ..maps._mrc import VOXEL_SIZE_TOLERANCE
from ..maps._streams import is_text, warn
from ..maps._structure import read_assembly

# Atoms are drawn on voxels of this fraction of the particle's radius, but no finer than 1 Å.
_VOXELS_IN_RADIUS = 48


@dataclass(frozen=True, eq=False)
class Density:
    """One file as a map."""

    path: Path
    map: Map
    centre: Doubles  # in voxels
    band_limit: float = 1.0  # how far the map can be trusted
    rotations: Doubles | None = None  # those that built an assembly


def read_densities(arguments: Namespace) -> Iterator[Density]:
    """Reads maps one at a time, after making sure that every file is there."""
    for path in arguments.files:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: This is not a regular file.")
    kinds = {is_text(path): path for path in arguments.files}
    if len(kinds) > 1:
        raise InputError(f"{kinds[True]} is text and {kinds[False]} is a map; give one kind.")
    return _assemblies(arguments) if True in kinds else _maps(arguments)


def _maps(arguments: Namespace) -> Iterator[Density]:
    if arguments.assembly is not None:
        raise InputError("--assembly is for PDB and mmCIF files.")
    first = None
    for path in arguments.files:
        settings = {name: getattr(arguments, name) for name in ("voxel_size", "fill_nan", "volume")}
        volume = read_map(path, **settings)
        density = Density(path, volume, _centre(volume, arguments))
        first = first or density
        _check_same_grid(first, density)
        yield density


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


def _assemblies(arguments: Namespace) -> Iterator[Density]:
    if arguments.centre_voxel:
        raise InputError("An assembly has no voxels; give --centre in Å.")
    assemblies = [read_assembly(path, arguments.assembly) for path in arguments.files]
    centres = [np.array(arguments.centre or each.centre) for each in assemblies]
    pairs = list(zip(assemblies, centres, strict=True))
    reach = max(np.hypot.reduce(each.positions - centre, axis=1).max() for each, centre in pairs)
    voxel_size = max(1.0, reach / _VOXELS_IN_RADIUS)
    if arguments.resolution:
        voxel_size = min(voxel_size, arguments.resolution * _atoms.BAND_LIMIT / 2)
    voxel_size = arguments.voxel_size or float(voxel_size)
    half_side = math.ceil(reach / voxel_size) + _atoms.MARGIN
    if half_side >= MAX_BALL_RADIUS:
        raise InputError(f"Voxels of {voxel_size:g} Å are too fine for a radius of {reach:.0f} Å.")
    for path, (assembly, centre) in zip(arguments.files, pairs, strict=True):
        volume = _atoms.draw(assembly, centre, voxel_size, half_side)
        middle, rotations = np.full(3, float(half_side)), assembly.motions[:, :3, :3]
        yield Density(path, volume, middle, _atoms.BAND_LIMIT, rotations)


def listed(point: Doubles) -> str:
    """A point as the flags take it."""
    return ",".join(f"{round(x, 2) + 0:g}" for x in point.tolist())


def box(volume: Map) -> str:
    """A map's grid in words."""
    sides = " × ".join(map(str, volume.data.shape[::-1]))
    return f"{sides} voxels of {volume.voxel_size:.5g} Å"
