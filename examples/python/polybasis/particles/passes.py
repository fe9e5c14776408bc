"""The one loop over images and ranks."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._arrays import Doubles, Floats
from .._fit import CORRECTIONS, GOOD, STATES, Images, Model, Pass
from .._work import Progress, part_of
from .source import Batch, Source

# A half is cut into this many batches for the ranks to share, within these limits on a batch's
# size.
_BATCHES, _BATCH_SIZES = 8, (64, 1024)
_EVIDENCE_ENTRIES = 1 << 22  # the most entries of evidence in one batch


@dataclass(frozen=True)
class Evaluation:
    """What a pass finds at a model."""

    sums: Pass
    objective: float  # the log-likelihood less the penalties
    explained: float  # the part of it that the change explains
    estimates: Floats  # a row for each image, from Pass.add()
    weights: Floats  # each image's Batch.weights
    halves: Floats  # each image's half, 0 or 1

    @property
    def corrections(self) -> Floats:
        """Each image's corrections for the next pass, drawn from their posterior."""
        return np.ascontiguousarray(self.estimates[:, CORRECTIONS])

    @property
    def good(self) -> Floats:
        """Each image's chance of being no outlier."""
        return self.estimates[:, GOOD]

    @property
    def states(self) -> Floats:
        """Each image's z, or its chance at each site, by its own half's model."""
        return self.estimates[:, STATES]

    @functools.cached_property
    def means(self) -> Floats:
        """Each half's mean map."""
        return self.sums.means()

    @property
    def mean(self) -> Floats:
        """The average of the two halves' means."""
        average: Floats = self.means.mean(axis=0)
        return average

    @functools.cached_property
    def changes(self) -> Floats:
        """The maps of each half's change."""
        return self.sums.changes()

    @functools.cached_property
    def unpenalised(self) -> Floats:
        """The changes after a step without the penalty: noisier, but not smoothed."""
        return self.sums.changes(penalised=False)


def _images(half: int, batch: Batch, corrections: Floats) -> Images:
    own = corrections[batch.rows]
    return Images(half, batch.poses, batch.filters, batch.images, batch.groups, own)


def evaluate(
    source: Source, model: Model, corrections: Floats, progress: Progress | None
) -> Evaluation:
    """One pass over both halves."""
    ranks, count = source.ranks, len(source.particles)
    estimates = np.zeros((count, STATES.start + model.n_states), np.float32)
    weights, halves = np.zeros((2, count), np.float32)
    with ranks.together():
        sums = Pass(model)
        for half in (0, 1):
            size = np.clip(-(-source.particles._half_count(half) // _BATCHES), *_BATCH_SIZES)
            for batch in source.batches(half, part_of(progress, half, 2), int(size)):
                estimates[batch.rows] = sums.add(_images(half, batch, corrections), batch.weights)
                weights[batch.rows], halves[batch.rows] = batch.weights, half
        header, own = sums.exported() if ranks.size > 1 else np.zeros((2, 0))
    if ranks.size > 1:
        total = own.copy()
        ranks.add_up(estimates, weights, halves, total)
        with ranks.together():
            sums.add_exported(header, total - own)
    # The first rank's values stand for all, whose rounding could differ.
    objective, explained = ranks.of_first(sums.likelihood().tolist())
    return Evaluation(sums, objective, explained, estimates, weights, halves)


def shared(source: Source, model: Model) -> Model:
    """Rank 0's model on every rank. Passes add up only if their models agree to the last bit."""
    if source.ranks.size == 1:
        return model
    return model.imported(source.ranks.of_first(model.exported()))


def evidence(
    source: Source, model: Model, corrections: Floats, progress: Progress | None, step: int = 1
) -> Iterator[tuple[int, Batch, Doubles]]:
    """Yields the half, the batch and Model.evidence() for every `step`-th image of this rank.

    Call it within Ranks.together().
    """
    size = max(_EVIDENCE_ENTRIES // model.n_states**2, 1)
    for half in (0, 1):
        for batch in source.batches(half, part_of(progress, half, 2), size, step):
            yield half, batch, model.evidence(_images(half, batch, corrections))
