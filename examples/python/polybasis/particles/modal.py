"""The stage with which every fit starts: Gaussian modes, and which of them are real."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from .._files import PathLike
from .._group import Group, IrrepLike
from .._work import Progress, span_of
from .diagnosis import diagnose
from .fit import Evaluation, State
from .job import MOST_MAPS, Job
from .models.gaussian import Gaussian
from .modes import merged
from .results import Quality
from .space import IrrepSpace
from .validation import Pairing, paired_modes

# Once one mode is known to be real, those with this significance help to locate the change.
_HELPFUL_SIGNIFICANCE = 3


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


@dataclass(frozen=True)
class Modal:
    """The fitted modes, and the verdicts on them and on the images."""

    prior: Gaussian
    state: State
    found: Evaluation
    pairings: list[Pairing]
    quality: Quality

    @property
    def has_real_modes(self) -> bool:
        """And no fault that would explain them."""
        return not self.quality.faults and any(any(each.is_real) for each in self.pairings)

    def span(self) -> Floats:
        """The maps of the modes that are real, or likely to be."""
        pairings = [
            replace(each, is_real=list(each.significance >= _HELPFUL_SIGNIFICANCE))
            for each in self.pairings
        ]
        estimates = merged(self.prior, self.state, self.found, pairings, None)
        return np.concatenate([rows for each in estimates for rows in each.maps[each.is_real]])

    def least_strength(self) -> float:
        """The signal-to-noise ratio of one row, in one image, that a real mode needs.

        Both halves must find it, which takes twice the threshold of a spike in their covariance.
        And its significance, about that ratio times √(samples/8), must reach 5.
        """
        space = max(self.prior.spaces, key=lambda each: each.dim)
        metric, samples = self.prior.metric, self.found.imaging.weights.sum() * space.dim
        shares = space.by_coefficient(metric.spectrum * metric.weights)
        unknowns = shares.sum() ** 2 / (shares @ shares)
        return float(max(2 * np.sqrt(2 * unknowns / samples), 5 * np.sqrt(8 / samples)) * 1.5)


def fit_modes(
    job: Job,
    counts: Mapping[int, int],
    passes: int,
    checkpoint: PathLike | None,
    progress: Progress | None,
) -> Modal:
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

    state, found = job.run("modes", prior, first, passes, span_of(progress, 0.1, 0.95))
    quality = diagnose(job.fit, state, found)
    pairings = paired_modes(job.fit, prior, state, found, span_of(progress, 0.95, 1))
    # The verdicts decide what all ranks do next, so rounding must not part them.
    return Modal(prior, state, found, *source.ranks.of_first((pairings, quality)))
