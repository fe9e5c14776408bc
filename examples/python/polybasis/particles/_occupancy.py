"""A density that each site has or lacks."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._files import PathLike
from .._group import GroupLike, as_group
from .._work import Progress
from . import discrete
from .io.particles import ParticlesLike
from .job import MOST_PASSES, Job
from .ranks import Ranks
from .results import Occupancy, Pair


def occupancy(
    particles: ParticlesLike,
    group: GroupLike,
    *,
    resolution: float | None = None,
    mask: ArrayLike | None = None,
    subgroup: str | None = None,
    near: ArrayLike | None = None,
    recentre: bool = False,
    passes: int = MOST_PASSES,
    checkpoint: PathLike | None = None,
    threads: int = 1,
    memory_cap: int | None = None,
    progress: Progress | None = None,
    comm: Any = None,
) -> Occupancy:
    """Finds a density that each site has or lacks, such as a ligand, as `polybasis occupancy` does.

    The result says which sites of each particle have it, and whether the sites cooperate. With
    `recentre`, the table that the result writes has each site at its image's centre. The other
    arguments are as for relax().
    """
    named = as_group(group)
    discrete.check_hints(named, subgroup, near, passes)
    job = Job(particles, group, Ranks(comm, threads, memory_cap), named.order, resolution, mask)
    change, fields = discrete.find("occupancy", job, subgroup, near, passes, checkpoint, progress)
    if change is None:
        return Occupancy(**fields)

    sites = change.sites
    # Pick one site from each class of pairs with site 0. The first class is site 0 itself.
    _, typical, partners = np.unique(sites.classes[0], return_index=True, return_counts=True)
    (chance, error), *correlations = change.figures()[typical].tolist()
    distances = sites.distances(change.position)[1:].tolist()
    pairs = sorted(zip(distances, correlations, partners[1:].tolist(), strict=True))
    return Occupancy(
        **fields,
        occupancy=chance,
        occupancy_error=error,
        counts=tuple(change.found.sums.counts().tolist()),
        pairs=tuple(Pair(length, value, spread, n) for length, (value, spread), n in pairs),
        turns=sites.turns,
        occupied=np.ascontiguousarray(change.found.states),
        recentre=recentre,
    )
