"""The symmetric map that fits a source's images best. The C library sums and solves."""

from collections.abc import Iterable

from .._arrays import Floats
from .._group import Group
from .._images import NormalEquations, solve_map
from .._work import Progress, part_of
from .source import Batch, Source

# Measured at the peak, when one half's equations are formed beside the other's.
BYTES_A_VOXEL = 54


def summed(source: Source, batches: Iterable[Batch]) -> NormalEquations:
    """The sums of this rank's batches towards the normal equations."""
    ranks = source.ranks
    with ranks.together():
        sums = NormalEquations(source.side, threads=ranks.threads, memory_cap=ranks.memory_cap)
        for batch in batches:
            sums.add(batch.images, batch.poses, source.frequencies, batch.filters)
    return sums


def equations_of(source: Source, sums: NormalEquations, group: Group) -> Floats:
    """The normal equations of all ranks' sums. Those of two halves add up to those of the whole."""
    with source.ranks.together():
        equations = sums.of(group)
    del sums  # frees memory for the ranks' messages, unless the caller has kept the sums
    source.ranks.add_up(equations)
    return equations


def half_equations(
    source: Source, half: int | None, group: Group, progress: Progress | None
) -> Floats:
    """The normal equations of one half, or of all."""
    return equations_of(source, summed(source, source.batches(half, progress)), group)


def solve(
    source: Source, equations: Floats, progress: Progress | None = None
) -> tuple[Floats, Floats]:
    """The map in the working box, and the weight of each frequency of its real FFT."""
    ranks = source.ranks
    with ranks.together():
        return solve_map(
            source.side,
            equations,
            min(source.radius / source.side, 0.5),
            threads=ranks.threads,
            memory_cap=ranks.memory_cap,
            progress=progress,
        )


def half_means(source: Source, group: Group, progress: Progress | None) -> tuple[Floats, Floats]:
    """The two halves' maps, in the working box."""
    one, other = (
        solve(source, half_equations(source, half, group, part_of(progress, half, 2)))[0]
        for half in (0, 1)
    )
    return one, other
