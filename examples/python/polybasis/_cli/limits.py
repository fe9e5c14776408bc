"""The ball that `map` works in."""

import math
from argparse import Namespace
from dataclasses import dataclass

import numpy as np

from .._abi import MAX_DEGREE
from .._arrays import Doubles
from .._ball import Ball
from .._basis import Basis
from .._errors import InputError
from .._group import Group
from .._library import available_memory
from .inputs import Density

# By default the band limit is the highest that needs no degree above this.
_DEFAULT_DEGREE = 200
# A particle so much larger than the ball in its box, as in a cropped map, gets a ball of its own.
_CROPPED = 1.3


@dataclass(frozen=True)
class Limits:
    """A ball without its group. The radius is in voxels."""

    radius: float
    band_limit: float
    degree: int
    threads: int
    memory_cap: int

    def ball(self, group: Group, *, invariant: bool = False) -> Ball:
        """All functions, or the invariant ones."""
        basis = Basis(
            group,
            self.degree,
            irrep=0 if invariant else None,
            threads=self.threads,
            memory_cap=self.memory_cap,
        )
        return Ball(basis, self.radius, self.band_limit)


def memory_cap(arguments: Namespace) -> int:
    """In bytes."""
    return int(arguments.memory * 2**30 if arguments.memory else 0.75 * available_memory())


def choose_limits(
    density: Density, centre: Doubles, arguments: Namespace, extent: float = 0
) -> Limits:
    """The flags, and defaults that give an answer in seconds for a box of any size.

    `extent` is the radius of the particle, with a margin, if a search has found it.
    """
    voxel_size = density.map.voxel_size
    to_faces = np.minimum(centre, density.map.data.shape[::-1] - centre - 1)
    radius = float(to_faces.min()) + 1
    if arguments.radius:
        radius = arguments.radius / voxel_size
    elif extent > _CROPPED * radius:
        radius = extent
    usual_degree = max(_DEFAULT_DEGREE, min(arguments.degree or 0, MAX_DEGREE))
    usual = min(density.band_limit, usual_degree / (math.pi * radius))
    band_limit = given_band_limit(density, arguments) or usual
    highest = math.floor(math.pi * band_limit * radius + 1e-9)
    degree = min(highest, MAX_DEGREE if arguments.degree is None else arguments.degree)
    if degree < 1:
        raise InputError("Nothing above degree 0 is within this --degree, --radius and resolution.")
    return Limits(radius, band_limit, degree, arguments.threads, memory_cap(arguments))


def given_band_limit(density: Density, arguments: Namespace) -> float | None:
    """That of --resolution or --band-limit."""
    if not arguments.resolution:
        return None if arguments.band_limit is None else float(arguments.band_limit)
    nyquist = 2 * density.map.voxel_size
    if nyquist / arguments.resolution > 1 + 1e-4:
        raise InputError(f"--resolution cannot be finer than Nyquist, {nyquist:g} Å.")
    return min(float(nyquist / arguments.resolution), 1.0)
