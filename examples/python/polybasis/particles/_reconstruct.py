"""The symmetric mean of the particles."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.ndimage

from .._arrays import Doubles, Floats
from .._group import Group, GroupLike, as_group
from .._work import Progress, part_of, span_of
from ..maps._streams import warn
from . import volumes
from .box import cropped_source, side_for
from .frame import check_frame, group_for
from .io.particles import ParticlesLike, as_particles
from .mean import BYTES_A_VOXEL, half_equations, solve
from .ranks import Ranks
from .resampling import Resampled
from .results import Reconstruction
from .source import Source

# A missing cone of 45° about an axis leaves 29% of the directions empty, and smears a map along it.
_TOLERATED_EMPTY_SHARE = 0.2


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
    """The symmetric map that fits the images best, as `polybasis reconstruct` makes it.

    `particles` is a Particles, or the path of a STAR, .cs or .csg file. `group` is the symmetry
    that the refinement imposed; a bare name such as "I" has the frame of the program that wrote the
    file. The images are used to `resolution`, in Å, or by default to Nyquist. With `half_maps`, the
    result has the two half maps and their FSC too.

    `comm` is an mpi4py communicator. All its ranks must make this call; they share the particles,
    and each gets the result. `memory_cap` is in bytes for each rank.
    """
    as_group(group)  # which refuses a bad name before the table is read
    ranks = Ranks(comm, threads, memory_cap)
    with ranks.together():
        table = as_particles(particles)
    symmetry = group_for(group, table)
    if half_maps:
        table._check_halves()

    def bytes_for(side: int) -> int:
        return BYTES_A_VOXEL * min(side, table.side) ** 3

    source = cropped_source(table, ranks, resolution, bytes_for, side_for(table.side / 2))
    if source.side > table.side:  # side_for() adds a margin that only the fits of a change need
        source = Source(table, ranks, table.side, source.radius)
    if resolution is None and source.radius < table.side / 2:
        warn(f"The memory allows {source.resolution:.3g} Å, short of Nyquist; see --memory.")
    check_frame(symmetry, table, ranks)

    mean, halves, fsc = solved(source, symmetry, progress, half_maps=half_maps)
    source.name_absurd_images()
    if progress:
        progress(1)
    maps: dict[str, Any] = {"mean": mean, "half_maps": halves, "fsc": fsc}
    return Reconstruction(symmetry, table.pixel_size, source.resolution, **maps, count=len(table))


def solved(
    source: Source, group: Group, progress: Progress | None, *, half_maps: bool
) -> tuple[Resampled, tuple[Resampled, Resampled] | None, Doubles | None]:
    """The map of all the images in their own box, and perhaps the half maps and their FSC."""
    halves, fsc = None, None
    if half_maps:
        both = [half_equations(source, h, group, part_of(progress, h, 4)) for h in (0, 1)]
        one = solve(source, both[0], span_of(progress, 0.5, 0.65))[0]
        both[0] += both[1]
        other = solve(source, both.pop(), span_of(progress, 0.65, 0.8))[0]
        whole, weights = solve(source, both.pop(), span_of(progress, 0.8, 0.95))
        halves = source.in_images_box(one), source.in_images_box(other)
        del one, other
        fsc = volumes.shell_correlation(*(each.voxels for each in halves))[: int(source.radius) + 1]
    else:
        equations = half_equations(source, None, group, part_of(progress, 0, 2))
        whole, weights = solve(source, equations, span_of(progress, 0.5, 0.95))
    if (empty_share := _empty_share(weights, source.radius)) > _TOLERATED_EMPTY_SHARE:
        warn(
            f"The views leave {empty_share:.0%} of Fourier space nearly empty, so the "
            "map is smeared. A symmetric refinement puts all views in one asymmetric unit, and "
            "its table needs the whole group."
        )
    return source.in_images_box(whole), halves, fsc


def _empty_share(weights: Floats, radius: float) -> float:
    """The share of frequencies in the middle shells with under a tenth of their shell's weight."""
    # Smoothing closes the thin gaps between few views, which are no missing cone.
    weights = scipy.ndimage.uniform_filter(weights, 3, mode=("wrap", "wrap", "mirror"))
    by_shell = volumes.shell_means(weights)[: int(radius) + 1]
    shells = volumes.frequencies(len(weights))
    is_counted = (shells >= 0.4 * len(by_shell)) & (shells < 0.8 * len(by_shell))
    usual = np.interp(shells[is_counted], np.arange(len(by_shell)), by_shell)
    return float(np.mean(weights[is_counted] < 0.1 * usual))
