"""The symmetric mean of the particles."""

from typing import Any

from .._arrays import Doubles
from .._group import GroupLike, as_group
from .._work import Progress, part_of
from ..maps._streams import warn
from . import volumes
from .box import cropped_source, side_for
from .frame import check_frame, group_for
from .io.particles import ParticlesLike, as_particles
from .mean import BYTES_A_VOXEL, NormalEquations, Sums, backprojected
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
    """The invariant map that fits the images best, to Nyquist or to `resolution`.

    A bare name such as "I" has the frame of the file's program. With mpi4py's `comm`, all its
    ranks make this call, share the particles, and get the result.
    """
    as_group(group)  # which refuses a bad name before the table is read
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
        lambda side: BYTES_A_VOXEL * side**3,
        side_for(table.side / 2),
    )
    if resolution is None and source.radius < table.side / 2:
        warn(f"The memory allows {source.resolution:.3g} Å, short of Nyquist; see --memory.")
    check_frame(symmetry, table, ranks)

    parts = (0, 1) if half_maps else (None,)
    sums = []
    for index, half in enumerate(parts):
        batches = source.batches(half, part_of(progress, index, len(parts) + 1))
        sums.append(backprojected(source, batches).symmetrised(symmetry, ranks))
    source.name_absurd_images()
    mean, halves, fsc = solved(source, sums)
    if progress:
        progress(1)
    maps: dict[str, Any] = {"mean": mean, "half_maps": halves, "fsc": fsc}
    return Reconstruction(symmetry, table.pixel_size, source.resolution, **maps, count=len(table))


def solved(
    source: Source, sums: list[Sums]
) -> tuple[Resampled, tuple[Resampled, Resampled] | None, Doubles | None]:
    """The map of all the sums; and if they are two, the half maps and their FSC."""
    halves, fsc = None, None
    if len(sums) == 2:
        one, other = (source.in_images_box(NormalEquations(each, source).solve()) for each in sums)
        halves = one, other
        fsc = volumes.shell_correlation(one.voxels, other.voxels)[: int(source.radius) + 1]
        sums[:] = [sums[0] + sums[1]]  # in place, which frees the halves' memory
    equations = NormalEquations(sums[0], source)
    if equations.empty_share > _TOLERATED_EMPTY_SHARE:
        warn(
            f"The views leave {equations.empty_share:.0%} of Fourier space nearly empty, so the "
            "map is smeared. A symmetric refinement puts all views in one asymmetric unit, and "
            "its table needs the whole group."
        )
    return source.in_images_box(equations.solve()), halves, fsc
