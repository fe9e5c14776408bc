"""The modes by which the particles differ, each of one irrep."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._abi import MAX_ISING_SITES
from .._arrays import Floats
from .._files import PathLike
from .._fit import FOUND_CONTRAST
from .._group import GroupLike, IrrepLike, as_group
from .._work import Progress, span_of
from . import discrete
from .io.particles import ParticlesLike
from .job import MOST_PASSES, Job
from .modal import Modal, fit_modes, mode_counts
from .modes import Estimate, described, merged
from .passes import evaluate, shared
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
    """Finds the modes by which the particles differ, as `polybasis variability` does.

    The modes are the principal components of the particles' covariance, and each belongs to one
    irrep. The poses need be known only up to the group, and only roughly.

    - `particles`, `group` and `comm` are as for reconstruct().
    - `resolution` is in Å. By default it is that of a box of 64³, or what the memory allows.
    - Each of the `irreps`, by default all, gets `modes` modes, by default as many as its dimension.
    - `mask` is a cube of any side that covers the images' box. The modes lie within it and its
      symmetry copies.
    - The fit stops when it has converged, or after `passes` over the images.
    - `checkpoint` is a file in which the fit keeps its state, and from which it goes on.
    """
    named = as_group(group)
    counts = mode_counts(named, irreps, modes, passes)
    n_maps = sum(named.irrep(index).dim * count for index, count in counts.items())
    job = Job(particles, group, Ranks(comm, threads, memory_cap), n_maps, resolution, mask)
    modal = fit_modes(job, counts, passes, checkpoint, span_of(progress, 0, 0.9))
    source, mean = job.source, modal.found.mean * job.ball
    # Rigid motions of the mean are removed from the modes, but not within a mask: there they mean
    # that one part moves against the rest.
    rigid = mean if mask is None else None
    estimates = merged(modal.space, modal.found, modal.pairings, job.mask, rigid)
    listed = [
        m for e in estimates for m in described(e, source, mean, trusted=modal.has_real_modes)
    ]
    real = [row for mode in listed if mode.reproducible for row in mode.maps]
    on_demand: dict[str, Any] = {"variance": sum_of_squares(real, job.particles.side)}
    better = None
    if modal.has_real_modes and irreps is None and job.group.order <= MAX_ISING_SITES:
        better = discrete.better_than_modes(job, modal, span_of(progress, 0.9, 0.95))
    return Variability(
        **job.common_results(modal.state, modal.found, modal.quality),
        **on_demand,
        better=better,
        advice=better and discrete.advice(better),
        mode_voxel_size=source.voxel_size,
        modes=tuple(listed),
        coordinates=_coordinates(job, modal, estimates, span_of(progress, 0.95, 1)),
    )


def _coordinates(
    job: Job, modal: Modal, estimates: list[Estimate], progress: Progress | None
) -> Floats:
    """Each particle's posterior means of z and of its contrast, under the merged modes."""
    change = modal.space.change([each.maps for each in estimates])
    with job.source.ranks.together():
        changes = np.array([change, change])
        model = modal.state.model.with_modes(job.group, modal.space.all_counts, None, changes)
    found = evaluate(job.source, shared(job.source, model), modal.state.corrections, progress)
    return np.column_stack([found.states, found.estimates[:, FOUND_CONTRAST]])
