"""A density that each site has or lacks."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._files import PathLike
from .._group import GroupLike, as_group
from .._work import Progress, span_of
from . import discrete
from .io.particles import ParticlesLike
from .job import MOST_PASSES, Job
from .models.occupancy import EachSite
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
    """Finds such a density, as a ligand is: which sites have it, and whether they cooperate.

    With `recentre`, the table that is written has each site at its image's centre. The rest is as
    for relax().
    """
    named = as_group(group)
    discrete.check_hints(named, subgroup, near, passes)
    job = Job(particles, group, Ranks(comm, threads, memory_cap), named.order, resolution, mask)
    part = span_of(progress, 0, 0.95)
    change, fields = discrete.find("occupancy", job, subgroup, near, passes, checkpoint, part)
    if change is None:
        return Occupancy(**fields)

    law, moments = change.prior.law, [half.moments for half in change.found.halves]
    assert isinstance(law, EachSite)
    (chance, by_values), (correlations, slopes) = (
        law.chance(change.values),
        law.correlations(change.values),
    )
    slopes = np.vstack([by_values, slopes])
    errors = np.sqrt(np.einsum("ia,ab,ib->i", slopes, change.covariance, slopes)).tolist()
    distances = law.sites.distances(change.position)[1:].tolist()
    partners = np.bincount(law.sites.classes[0])[1:].tolist()
    pairs = sorted(zip(distances, correlations.tolist(), errors[1:], partners, strict=True))
    counts = sum(each.statistics["counts"] for each in moments) / sum(
        each.count for each in moments
    )
    return Occupancy(
        **fields,
        occupancy=float(chance),
        occupancy_error=errors[0],
        counts=tuple(np.ravel(counts).tolist()),
        pairs=tuple(Pair(*each) for each in pairs),
        turns=law.sites.turns,
        occupied=change.amounts(job, span_of(progress, 0.95, 1)),
        recentre=recentre,
    )
