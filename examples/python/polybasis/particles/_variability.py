"""The modes by which the particles differ, each of one irrep."""

import functools
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats
from .._files import PathLike
from .._group import GroupLike, IrrepLike, as_group
from .._work import Progress, span_of
from . import discrete, nuisance
from .fit import State
from .inference import infer
from .io.particles import ParticlesLike
from .job import MOST_PASSES, Job
from .modal import fit_modes, mode_counts
from .models.occupancy import MOST_SITES
from .modes import described, merged
from .passes import Model, inferences
from .ranks import Ranks
from .resampling import sum_of_squares
from .results import Mode as Mode  # where a pickle of release 1.1 looks for it
from .results import Variability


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
    modal = fit_modes(job, counts, passes, checkpoint, span_of(progress, 0, 0.9))
    source, state, mean = job.source, modal.state, job.fit.mean(modal.state) * job.fit.ball
    # Within a mask, a shift of the mean is no rigid motion.
    estimates = merged(
        modal.prior, state, modal.found, modal.pairings, mean if mask is None else None
    )
    listed = [
        m for e in estimates for m in described(e, source, mean, trusted=modal.has_real_modes)
    ]
    real = [row for mode in listed if mode.reproducible for row in mode.maps]
    on_demand: dict[str, Any] = {"variance": sum_of_squares(real, job.particles.side)}
    maps = [row for each in estimates for rows in each.maps for row in rows]
    model = Model(mean, maps, functools.partial(modal.prior.posterior, {}))
    better = None
    if modal.has_real_modes and irreps is None and job.group.order <= MOST_SITES:
        better = discrete.better_than_modes(job, modal, span_of(progress, 0.9, 0.95))
    return Variability(
        **job.common_results(state, modal.quality),
        **on_demand,
        better=better,
        advice=better and discrete.advice(better),
        mode_voxel_size=source.voxel_size,
        modes=tuple(listed),
        coordinates=_coordinates(job, model, state, span_of(progress, 0.95, 1)),
    )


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
