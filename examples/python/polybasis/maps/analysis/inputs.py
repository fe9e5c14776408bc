"""Files and arrays as densities on one grid."""

import copy
import functools
import math
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._abi import MAX_BALL_RADIUS
from ..._arrays import Doubles, Floats, as_shaped
from ..._errors import InputError
from .. import _atoms
from .._mrc import VOXEL_SIZE_TOLERANCE, Map, Source, as_map
from .._streams import is_text, warn
from .._structure import read_assembly
from ..reports.words import box, listed

# Atoms are drawn on voxels of this fraction of the particle's radius, but no finer than 1 Å.
_VOXELS_IN_RADIUS = 48


@dataclass(frozen=True, eq=False)
class Density:
    """One input as a map."""

    name: str  # its path, if it has one
    map: Map
    centre: Doubles  # in voxels: the one given, or else the default
    band_limit: float = 1.0  # how far the map can be trusted
    rotations: Doubles | None = None  # the rotations that built an assembly; None for a map

    @functools.cached_property
    def background(self) -> float:
        """The level of the solvent: the median over the faces of the box."""
        faces = [np.moveaxis(self.map.data, axis, 0)[[0, -1]].ravel() for axis in range(3)]
        return float(np.median(np.concatenate(faces)))

    def without_background(self) -> Floats:
        """The voxels less the solvent level.

        The ball's edge would cut a constant level into a ragged shape, with the grid's cubic
        symmetry.
        """
        return self.map.data - np.float32(self.background) if self.background else self.map.data


@dataclass
class Inputs:
    """The maps, on one grid. Only the first is kept, and the others are read when they are needed.

    Without a map, the average of the half maps stands for it.
    """

    sources: list[Source]
    half_sources: list[Source]
    mask: Source | None
    centre: ArrayLike | None
    centre_voxel: ArrayLike | None
    resolution: float | None
    assembly: str | None
    reading: dict[str, Any]  # the keywords of read_map

    def __post_init__(self) -> None:
        maps = [*self.sources, *self.half_sources]
        paths = [Path(each) for each in [*maps, self.mask] if isinstance(each, str | os.PathLike)]
        self.paths = tuple(path.absolute() for path in paths)
        if odd := [path for path in paths if path.exists() and not path.is_file()]:
            raise InputError(f"{odd[0]}: This is not a regular file.")
        kinds = {isinstance(s, str | os.PathLike) and is_text(s): _name(s, "one") for s in maps}
        if len(kinds) > 1:
            raise InputError(f"{kinds[True]} is text and {kinds[False]} is a map; give one kind.")
        if True in kinds and (self.half_sources or self.mask is not None):
            raise InputError("--half-maps and --mask are for maps, not for PDB or mmCIF files.")
        if False in kinds and self.assembly is not None:
            raise InputError("--assembly is for PDB and mmCIF files.")
        self.halves = [self._map(each, f"half {i}") for i, each in enumerate(self.half_sources, 1)]
        self._read = self._assembly_reader() if True in kinds else self._map
        self.first = self._read(maps[0], "map 1") if self.sources else _average(*self.halves)
        for half in self.halves:
            _check_same_grid(self.first, half)
        names = [half.name for half in self.halves]
        if self.halves and np.array_equal(self.halves[0].map.data, self.halves[1].map.data):
            raise InputError(f"The half maps {' and '.join(names)} are the same map.")
        self.title = Path(self.first.name).name + " with half maps" * bool(names)
        if len(self.sources) != 1:
            average = "the average of " + " and ".join(Path(name).name for name in names)
            self.title = f"{len(self)} maps" if self.sources else average

    def __len__(self) -> int:
        return len(self.sources) or 1

    def __iter__(self) -> Iterator[Density]:
        yield self.first
        for number, source in enumerate(self.sources[1:], 2):
            density = self._read(source, f"map {number}")
            _check_same_grid(self.first, density)
            yield density

    def _map(self, source: Source, words: str) -> Density:
        volume = as_map(source, words, **self.reading)
        sides = np.array(volume.data.shape[::-1])
        given = sides // 2 if self.centre_voxel is None else self.centre_voxel
        centre = as_shaped(given, "centre_voxel", (3,)).copy()
        if self.centre is not None:
            centre = (as_shaped(self.centre, "centre", (3,)) - volume.origin) / volume.voxel_size
        if not ((centre >= 0) & (centre <= sides - 1)).all():
            raise InputError(
                f"The centre, voxel {listed(centre)}, is outside the box of {box(volume)}."
            )
        return Density(_name(source, words), volume, centre)

    def _assembly_reader(self) -> Callable[[Source, str], Density]:
        """A function that draws any of the structure files, on one grid that holds them all."""
        if self.centre_voxel is not None:
            raise InputError("An assembly has no voxels; give --centre in Å.")
        atoms = {name: read_assembly(name, self.assembly) for name in map(_name, self.sources)}
        given = None if self.centre is None else as_shaped(self.centre, "centre", (3,))
        centres = {name: each.centre if given is None else given for name, each in atoms.items()}
        reach = max(each.reach(centres[name]) for name, each in atoms.items())
        finest = (self.resolution or math.inf) * _atoms.BAND_LIMIT / 2
        size = self.reading["voxel_size"] or float(min(max(1, reach / _VOXELS_IN_RADIUS), finest))
        half_side = math.ceil(reach / size) + _atoms.MARGIN
        if half_side >= MAX_BALL_RADIUS:
            raise InputError(f"Voxels of {size:g} Å are too fine for a radius of {reach:.0f} Å.")

        def draw(source: Source, words: str) -> Density:
            name, middle = _name(source, words), np.full(3, float(half_side))
            volume = _atoms.draw(atoms[name], centres[name], size, half_side)
            return Density(name, volume, middle, _atoms.BAND_LIMIT, atoms[name].motions[:, :3, :3])

        return draw


def _name(source: Source, words: str = "") -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else words


def _average(one: Density, other: Density) -> Density:
    _check_same_grid(one, other)
    volume = copy.copy(one.map)  # with its header
    object.__setattr__(volume, "data", (one.map.data + other.map.data) / np.float32(2))
    return Density(one.name, volume, one.centre)


def _check_same_grid(first: Density, other: Density) -> None:
    a, b = first.map, other.map
    same_size = math.isclose(a.voxel_size, b.voxel_size, rel_tol=VOXEL_SIZE_TOLERANCE)
    if a.data.shape != b.data.shape or not same_size:
        raise InputError(f"{other.name} has {box(b)}, but {first.name} has {box(a)}.")
    if not np.allclose(a.origin, b.origin, rtol=0, atol=0.01 * a.voxel_size):
        warn(f"{other.name} has another origin than {first.name}; their centres are laid together.")
