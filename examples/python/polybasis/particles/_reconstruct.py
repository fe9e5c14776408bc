"""The symmetric mean of the particles."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._arrays import Doubles, Floats
from .._group import Group, GroupLike
from .._work import Progress, part_of
from ..maps._streams import warn
from . import volumes
from .box import cropped_source, side_for
from .frame import check_frame, group_for
from .io.particles import ParticlesLike, as_particles
from .mean import BYTES_A_VOXEL, NormalEquations, Sums, backprojected
from .ranks import Ranks
from .source import Source

FSC_THRESHOLD = 0.143


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """Maps [z][y][x] in the images' box, on the scale of relion_project. Lengths are in Å."""

    group: Group
    voxel_size: float
    resolution: float  # to which the images were used
    mean: Floats = field(repr=False)
    half_maps: tuple[Floats, Floats] | None = field(repr=False)
    fsc: Doubles | None = field(repr=False)  # of the half maps, in shells of one cycle a box

    @property
    def fsc_resolution(self) -> float | None:
        """That of the last shell before the FSC falls below 0.143, if there is one."""
        if self.fsc is None:
            return None
        shell = int(np.argmax(np.append(self.fsc[1:], 0) < FSC_THRESHOLD))
        return len(self.mean) * self.voxel_size / shell if shell else None


def in_images_box(volume: Floats, source: Source) -> Floats:
    """A map of the working box, as the user gets it."""
    return volumes.resampled(volume * np.float32(source.density_scale), source.particles.side)


def reconstruct(
    particles: ParticlesLike,
    group: GroupLike,
    *,
    half_maps: bool = False,
    resolution: float | None = None,
    threads: int = 1,
    memory_cap: int | None = None,
    progress: Progress | None = None,
    comm: Any = None,
) -> Reconstruction:
    """The invariant map that fits the images best, to Nyquist or to `resolution`.

    A bare name such as "I" has the frame of the file's program. With mpi4py's `comm`, all its
    ranks make this call, share the particles, and get the result.
    """
    ranks = Ranks(comm, threads, memory_cap)
    with ranks.together():
        table = as_particles(particles)
    symmetry = group_for(group, table)
    if half_maps:
        table._check_halves()
    source = cropped_source(
        table,
        ranks,
        resolution,
        lambda side: BYTES_A_VOXEL * side**3 + 24 * table.side**3,
        side_for(table.side / 2),
    )
    reached = table.side * table.pixel_size / source.radius
    if resolution is None and source.radius < table.side / 2:
        warn(f"The memory allows {reached:.3g} Å, short of Nyquist; see --memory.")
    check_frame(symmetry, table, ranks)

    parts = (0, 1) if half_maps else (None,)
    sums = []
    for index, half in enumerate(parts):
        batches = source.batches(half, part_of(progress, index, len(parts) + 1))
        sums.append(backprojected(source, batches).symmetrised(symmetry, ranks))

    def solved(some: Sums) -> Floats:
        return in_images_box(NormalEquations(some, source).solve(), source)

    halves, fsc = None, None
    if half_maps:
        halves = solved(sums[0]), solved(sums[1])
        fsc = volumes.shell_correlation(*halves)[: int(source.radius) + 1]
        sums = [sums[0] + sums[1]]
    mean = solved(sums[0])
    if progress:
        progress(1)
    return Reconstruction(symmetry, table.pixel_size, reached, mean, halves, fsc)
