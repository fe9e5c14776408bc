"""The ball that `map` works in."""

import math
from argparse import Namespace
from dataclasses import dataclass

import numpy as np

from .._abi import MAX_DEGREE
from .._ball import Ball
from .._basis import Basis
from .._errors import InputError
from .._group import Group
from .._library import available_memory
from .inputs import Density

# By default the band limit is the highest that needs no degree above this.
_DEFAULT_DEGREE = 200


@dataclass(frozen=True)
class Limits:
    """A ball without its group. The radius is in voxels."""

    radius: float
    band_limit: float
    degree: int
    threads: int
    memory_cap: int

    def ball(self, group: Group, *, invariant: bool = False) -> Ball:
        """All functions, or the invariant ones above degree 0."""
        basis = Basis(
            group,
            self.degree,
            min_degree=1 if invariant else 0,
            irrep=0 if invariant else None,
            threads=self.threads,
            memory_cap=self.memory_cap,
        )
        return Ball(basis, self.radius, self.band_limit)


def choose_limits(density: Density, arguments: Namespace) -> Limits:
    """The flags, and defaults that give an answer in seconds for a box of any size."""
    voxel_size = density.map.voxel_size
    to_faces = np.minimum(density.centre, density.map.data.shape[::-1] - density.centre - 1)
    radius = arguments.radius / voxel_size if arguments.radius else float(to_faces.min()) + 1
    band_limit = _band_limit(density, radius, arguments)
    highest = math.floor(math.pi * band_limit * radius + 1e-9)
    degree = min(highest, MAX_DEGREE if arguments.degree is None else arguments.degree)
    if degree < 1:
        raise InputError("Nothing above degree 0 is within this --degree, --radius and resolution.")
    memory_cap = arguments.memory * 2**30 if arguments.memory else 0.75 * available_memory()
    return Limits(radius, band_limit, degree, arguments.threads, int(memory_cap))


def _band_limit(density: Density, radius: float, arguments: Namespace) -> float:
    voxel_size = density.map.voxel_size
    if arguments.resolution:
        band_limit: float = 2 * voxel_size / arguments.resolution
        if band_limit > 1 + 1e-4:
            raise InputError(f"--resolution cannot be finer than Nyquist, {2 * voxel_size:g} Å.")
        return min(band_limit, 1.0)
    degree = max(_DEFAULT_DEGREE, min(arguments.degree or 0, MAX_DEGREE))
    return float(arguments.band_limit or min(density.band_limit, degree / (math.pi * radius)))
