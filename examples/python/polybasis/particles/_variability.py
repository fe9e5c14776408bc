"""The modes by which the particles differ, each of one irrep."""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats
from .._errors import InputError
from .._files import PathLike
from .._group import Group, GroupLike, IrrepLike, as_group
from .._work import Progress, span_of
from ..maps._streams import warn
from . import nuisance
from .diagnosis import diagnose
from .fit import Evaluation, State
from .inference import infer
from .io.particles import ParticlesLike
from .job import MOST_MAPS, MOST_PASSES, Job
from .models.gaussian import Gaussian
from .modes import described, merged
from .passes import Model, inferences
from .ranks import Ranks
from .results import Variability
from .space import IrrepSpace
from .validation import paired_modes


def variability(
    particles: ParticlesLike,
    group: GroupLike,
    *,
    resolution: float | None = None,
    modes: int | None = None,
    irreps: Iterable[IrrepLike] | None = None,
    mask: ArrayLike | None = None,
    passes: int = MOST_PASSES,
    checkpoint: PathLike | None = None,
    threads: int = 1,
    memory_cap: int | None = None,
    progress: Progress | None = None,
    comm: Any = None,
) -> Variability:
    """The covariance of particles whose poses are known only up to the group, and only roughly.

    Each of the `irreps` gets `modes` modes, by default as many as its dimension. They lie within
    `mask`, a cube of the images' extent, and its symmetry copies. The fit stops when it has
    converged, or after `passes`. It keeps its state in the file `checkpoint`, and goes on from
    there. `group` and `comm` are as for reconstruct().
    """
    named = as_group(group)
    counts = mode_counts(named, irreps, modes, passes)
    n_maps = sum(named.irrep(index).dim * count for index, count in counts.items())
    job = Job(particles, group, Ranks(comm, threads, memory_cap), n_maps, resolution, mask)
    prior, state, found = fit_modes(job, counts, passes, checkpoint, span_of(progress, 0, 0.9))
    if not state.has_converged:
        warn(f"The modes have not converged in {passes} passes; see --passes.")
    fit, source = job.fit, job.source
    quality, mean = diagnose(fit, state, found), fit.mean(state) * fit.ball
    pairings = paired_modes(fit, prior, state, found, span_of(progress, 0.9, 0.95))
    # Within a mask, a shift of the mean is no rigid motion.
    estimates = merged(prior, state, found, pairings, mean if mask is None else None)
    listed = [m for e in estimates for m in described(e, source, mean, trusted=not quality.faults)]
    variance = np.zeros([job.particles.side] * 3, np.float32)
    for row in (row for mode in listed if mode.reproducible for row in mode.maps):
        variance += np.square(source.in_images_box(row / np.float32(source.density_scale)))
    maps = [row for each in estimates for rows in each.maps for row in rows]
    model = Model(mean, maps, functools.partial(prior.posterior, {}))
    return Variability(
        **job.common_results(state, quality),
        mode_voxel_size=source.voxel_size,
        modes=tuple(listed),
        variance=variance,
        coordinates=_coordinates(job, model, state, span_of(progress, 0.95, 1)),
    )


def mode_counts(
    group: Group, irreps: Iterable[IrrepLike] | None, modes: int | None, passes: int
) -> dict[int, int]:
    """For the number of each chosen irrep, that of its modes."""
    listed = [irreps] if isinstance(irreps, str) else irreps
    chosen = group.irreps if listed is None else {group.irrep(each) for each in listed}
    if not chosen or passes < 1 or (modes is not None and modes < 1):
        raise InputError("There must be at least one irrep, one mode and one pass.")
    if (n_maps := sum(irrep.dim * (modes or irrep.dim) for irrep in chosen)) > MOST_MAPS:
        raise InputError(f"These modes have {n_maps} maps, and the most is {MOST_MAPS}.")
    return {irrep.index: modes or irrep.dim for irrep in group.irreps if irrep in chosen}


def fit_modes(
    job: Job,
    counts: Mapping[int, int],
    passes: int,
    checkpoint: PathLike | None,
    progress: Progress | None,
) -> tuple[Gaussian, State, Evaluation]:
    """Starts the job, and fits so many modes of each irrep that has enough functions for them."""
    source = job.source
    spaces = [IrrepSpace(job.group.irrep(i), source.side, source.ranks.threads) for i in counts]
    spaces = [space for space in spaces if len(space) >= 2 * counts[space.irrep.index]]
    if not spaces:
        raise InputError("At this resolution the irreps have too few functions for so many modes.")
    indices = [space.irrep.index for space in spaces]
    kept = [counts[index] for index in indices]
    job.start(checkpoint, (indices, kept), span_of(progress, 0, 0.1))
    prior = Gaussian(spaces, job.fit.metric, job.support)

    def first() -> State:
        one, other = (prior.random(kept, half) for half in (0, 1))
        for space, older in zip(spaces, job.checkpoint.older_modes, strict=False):
            one[space.irrep.name], other[space.irrep.name] = older
        return replace(job.rigid, changes=(one, other))

    return prior, *job.run("modes", prior, first, passes, span_of(progress, 0.1, 1))


def _coordinates(job: Job, model: Model, state: State, progress: Progress | None) -> Floats:
    """Each particle's posterior means of z and of its contrast."""
    values = np.zeros((len(job.particles), len(model.maps) + 1), np.float32)
    with job.source.ranks.together():
        for seen, found in inferences(job.source, model, state.imaging, None, progress, infer):
            good = found.explanation
            contrasts = np.exp(good.corrections[:, nuisance.CONTRAST])
            values[seen.batch.rows] = np.c_[good.posterior.mean, contrasts]
    job.source.ranks.add_up(values)
    return values
