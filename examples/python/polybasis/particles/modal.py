"""The stage with which every fit starts: Gaussian modes, and which of them are real."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from .._abi import MAX_STATES
from .._arrays import Floats
from .._errors import InputError
from .._files import PathLike
from .._group import Group, IrrepLike
from .._work import Progress, span_of
from .diagnosis import diagnose
from .fit import State
from .frame import check_larger_group
from .job import Job
from .modes import merged
from .passes import Evaluation
from .results import Quality
from .space import IrrepSpace, ModeSpace, Vectors
from .validation import Pairing, paired_modes

# Once one mode is known to be real, those with this significance help to locate the change.
_HELPFUL_SIGNIFICANCE = 3


def mode_counts(
    group: Group, irreps: Iterable[IrrepLike] | None, modes: int | None, passes: int
) -> dict[int, int]:
    """The number of modes to fit for each chosen irrep, by the irrep's index."""
    listed = [irreps] if isinstance(irreps, str) else irreps
    chosen = group.irreps if listed is None else {group.irrep(each) for each in listed}
    if not chosen or passes < 1 or (modes is not None and modes < 1):
        raise InputError("There must be at least one irrep, one mode and one pass.")
    if (n_maps := sum(irrep.dim * (modes or irrep.dim) for irrep in chosen)) > MAX_STATES:
        raise InputError(f"These modes have {n_maps} maps, and the most is {MAX_STATES}.")
    return {irrep.index: modes or irrep.dim for irrep in group.irreps if irrep in chosen}


@dataclass(frozen=True)
class Modal:
    """The fitted modes, the tests of which are real, and the quality of the images."""

    space: ModeSpace
    state: State
    found: Evaluation
    pairings: list[Pairing]
    quality: Quality
    mask: Floats | None

    @property
    def has_real_modes(self) -> bool:
        """Whether some mode is real, and no fault of the images could have made it."""
        return not self.quality.faults and any(any(each.is_real) for each in self.pairings)

    def span(self) -> Floats:
        """The maps of the modes that are real, or likely to be."""
        pairings = [
            replace(each, is_real=list(each.significance >= _HELPFUL_SIGNIFICANCE))
            for each in self.pairings
        ]
        estimates = merged(self.space, self.found, pairings, self.mask, only_real=True)
        return np.concatenate([rows for each in estimates for rows in each.maps])

    def least_strength(self) -> float:
        """The signal-to-noise ratio of one row, in one image, that a mode needs to be found.

        Each half must find the mode, which takes twice the threshold √(unknowns/samples) at which a
        spike stands out of a sample covariance. And its significance, about the ratio times
        √(samples/8), must reach 5. The larger of the two is returned, with a margin of a half.
        """
        space = max(self.space.irreps, key=lambda each: each.dim)
        samples = self.found.weights.sum() * space.dim
        shares = space.by_coefficient(self.found.sums.shells().prod(axis=0))
        unknowns = shares.sum() ** 2 / (shares @ shares)
        return float(max(2 * np.sqrt(2 * unknowns / samples), 5 * np.sqrt(8 / samples)) * 1.5)


def fit_modes(
    job: Job,
    counts: dict[int, int],
    passes: int,
    checkpoint: PathLike | None,
    progress: Progress | None,
) -> Modal:
    """Starts the job, and fits counts[i] modes of each irrep i that has enough functions."""
    source, space = job.source, ModeSpace(job.space, counts)
    if not space.irreps:
        raise InputError("At this resolution the irreps have too few functions for so many modes.")
    indices = [each.irrep.index for each in space.irreps]
    job.start(checkpoint, (indices, space.counts), span_of(progress, 0, 0.1))
    with source.ranks.together():
        start = _older_change(space, job.checkpoint.older_modes)
        model = job.rigid.model.with_modes(job.group, space.all_counts, job.mask, start)
    first = replace(job.rigid, model=model)
    state, found = job.run("modes", first, passes, span_of(progress, 0.1, 0.95))
    quality = diagnose(source, state, found)
    quality = replace(quality, faults=(*job.faults, *quality.faults))
    if not quality.faults:
        check_larger_group(job.group, found.mean * job.ball)
    pairings = paired_modes(source, space, state, found, span_of(progress, 0.95, 1))
    # These tests decide what all ranks do next, so all take rank 0's, whatever their own rounding.
    return Modal(space, state, found, *source.ranks.of_first((pairings, quality)), job.mask)


def _older_change(space: ModeSpace, older: list[Vectors]) -> Floats | None:
    """A starting change from the modes in a checkpoint of release 1.1, if there is one."""

    def maps(irrep: IrrepSpace, vectors: Vectors) -> Floats:
        return np.reshape(irrep.maps(vectors), (-1, irrep.dim, *[space.space.side] * 3))

    halves = (list(map(maps, space.irreps, half)) for half in zip(*older, strict=True))
    return np.array(list(map(space.change, halves))) if older else None
