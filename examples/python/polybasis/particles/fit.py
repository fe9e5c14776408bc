"""The one fitting loop. Each half of the particles gets a mean and a change of its own.

The halves share only what does not depend on the change: the noise spectrum, the variances of the
corrections, the shares of the outliers, and the metric. So either half can judge the other's.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Floats
from .._group import Group
from .._work import Progress, part_of
from . import nuisance, outliers, volumes
from .mean import equations_of, solve, summed
from .metric import Metric, anisotropy, expected_spectrum
from .models import Parameters, Prior
from .models.gaussian import Gaussian
from .noise import NoiseSums
from .passes import HalfSums, Imaging, ImagingSums, sweep
from .source import Batch, Source
from .space import IrrepSpace, Vectors

_ALIGNING_PASSES = range(4, 16)  # the fewest and the most
# New draws of the corrections move the log-likelihood by about √images. They are made only after
# a gain of so many times that, which shows that the model has moved away from the last ones.
_REDRAWING_GAIN = 3
# No image is doubted in the first passes, or those with a large change would be taken for outliers
# before the model had learnt that change.
_TRUSTING_PASSES = 4
_LEAST_PASSES = 8  # since a faint change gains next to nothing until it has been found
# A gain of log-likelihood is nothing if it is below this share of what the change explains, plus
# what a few more parameters would gain by chance.
_TOLERANCE, _CHANCE = 2e-3, 10
_LEAST_DAMPING = 0.2
# The mean's coefficients may have so many times the power that they have at the start, when the
# errors of the poses still blur it.
_SHARPENING = 4


@dataclass(frozen=True)
class State:
    """All that one pass hands to the next."""

    means: tuple[Vectors, Vectors]
    changes: tuple[Parameters, Parameters]
    imaging: Imaging
    history: tuple[float, ...] = ()  # the objective, at the start and after each step that was kept
    passes: int = 0
    draws: int = 0  # of the corrections so far, which seeds the next
    damping: float = 1
    redraws: bool = True  # whether the next step fits all, or the change alone
    still: int = 0  # the passes in a row that have gained nothing
    least_passes: int = _LEAST_PASSES

    @property
    def doubts(self) -> bool:
        """Whether images may be outliers."""
        return bool(self.imaging.shares[outliers.GOOD] < 1)

    @property
    def has_converged(self) -> bool:
        """Whether the last two passes have gained nothing, or even short steps lose."""
        is_stuck = self.doubts and self.damping < _LEAST_DAMPING
        return bool(is_stuck or (self.passes >= self.least_passes and self.still >= 2))


@dataclass(frozen=True)
class Evaluation:
    """What a pass finds at a state."""

    objective: float  # the log-likelihood less the penalties
    halves: tuple[HalfSums, HalfSums]
    imaging: ImagingSums


class Fit:
    """What stays the same through the passes."""

    def __init__(self, source: Source, invariants: IrrepSpace, metric: Metric) -> None:
        self.source, self.invariants, self.metric = source, invariants, metric
        self.ball = volumes.soft_ball(source.side, source.side / 2, 2)
        power = _SHARPENING * invariants.by_coefficient(metric.spectrum)
        self._mean_precisions = ((invariants.degrees > 0) / power)[:, None]

    @property
    def group(self) -> Group:
        """That of the refinement."""
        return self.invariants.irrep.group

    def mean(self, state: State, half: int | None = None) -> Floats:
        """The map of one half's mean, or of their average."""
        vectors = (state.means[0] + state.means[1]) / 2 if half is None else state.means[half]
        return self.invariants.maps(vectors)[0]

    def evaluate(self, prior: Prior, state: State, progress: Progress | None) -> Evaluation:
        """One pass over both halves."""
        sums = ImagingSums(self.source, state.imaging, state.draws)
        one, other = (
            sweep(
                self.source,
                self.mean(state, half),
                prior,
                state.changes[half],
                state.imaging,
                half,
                sums,
                part_of(progress, half, 2),
            )
            for half in (0, 1)
        )
        sums.add_up()
        penalty = sum(map(prior.penalty, state.changes))
        penalty += sum(np.vdot(each, self._mean_precisions * each) for each in state.means) / 2
        objective = float(one.log_likelihood + other.log_likelihood - penalty)
        # The first rank's value stands for all, whose rounding could differ.
        return Evaluation(self.source.ranks.of_first(objective), (one, other), sums)

    def stepped(self, prior: Prior, state: State, found: Evaluation, *, doubt: bool) -> State:
        """The next state. With `doubt`, images may be outliers in it."""
        weights, imaging, means = found.imaging.shell_weights, state.imaging, state.means
        one, other = (
            prior.stepped(change, sums.moments, weights, state.damping)
            for change, sums in zip(state.changes, found.halves, strict=True)
        )
        if state.redraws:
            imaging = found.imaging.next_imaging()
            means = self._stepped_mean(state, found, 0), self._stepped_mean(state, found, 1)
        if doubt:
            shares = outliers.best_shares(found.imaging.log_ratios, found.imaging.weights)
            imaging = replace(imaging, shares=shares)
        trial = replace(state, means=means, changes=(one, other), imaging=imaging)
        return self.source.ranks.of_first(
            replace(trial, passes=state.passes + 1, draws=state.draws + state.redraws)
        )

    def _stepped_mean(self, state: State, found: Evaluation, half: int) -> Vectors:
        """Newton's step. The mean also takes over the images' average z, contrast and damping."""
        space, sums, mean = self.invariants, found.halves[half], state.means[half]
        evened = self.metric.evened(sums.mean_gradient * self.ball, 1)
        gradient, drift = space.vectors([evened, sums.mean_change]).T[..., None]
        curvature = sums.moments.count * space.by_coefficient(found.imaging.shell_weights)[:, None]
        step = (gradient - self._mean_precisions * mean) / (curvature + self._mean_precisions)
        contrast, damping = found.imaging.offsets[nuisance.CONTRAST :]
        envelope = np.exp(contrast - damping * np.square(space.frequencies / self.source.radius))
        stepped: Vectors = envelope[:, None] * (mean + step + drift)
        return stepped

    def run(
        self,
        prior: Prior,
        state: State,
        passes: int,
        keep: Callable[[State], None],
        progress: Progress | None,
    ) -> tuple[State, Evaluation]:
        """Until it has converged or has made so many passes. `keep` is given each state.

        A step that lowers the objective is taken back. It is tried again for the change alone, and
        then at half the length.
        """
        steps = max(passes, state.passes) + 1
        found = self.evaluate(prior, state, part_of(progress, state.passes, steps))
        state = replace(state, history=(*state.history[:-1], found.objective))
        while True:
            keep(state)
            if state.has_converged or state.passes >= passes:
                return state, found
            doubt = state.doubts or state.passes >= min(_TRUSTING_PASSES, passes // 2)
            trial = self.stepped(prior, state, found, doubt=doubt)
            outcome = self.evaluate(prior, trial, part_of(progress, trial.passes, steps))
            gain = outcome.objective - found.objective
            nothing = _CHANCE + _TOLERANCE * abs(sum(each.evidence for each in found.halves))
            still = (state.still + 1) * (abs(gain) <= nothing and not state.redraws)
            if gain < 0:
                damping = state.damping / (1 if state.redraws else 2)
                state = replace(
                    state, passes=trial.passes, damping=damping, redraws=False, still=still
                )
                continue
            history, redraws = (*state.history, outcome.objective), gain > self._redrawing_gain
            state, found = replace(trial, history=history, redraws=redraws, still=still), outcome

    @property
    def _redrawing_gain(self) -> float:
        return _REDRAWING_GAIN * float(np.sqrt(len(self.source.particles)))


def aligned(source: Source, invariants: IrrepSpace, progress: Progress | None) -> tuple[Fit, State]:
    """The fit of rigid particles, from which that of any change starts.

    Each pass draws new corrections, so the objective rises only on average.
    """
    steps = _ALIGNING_PASSES.stop
    metric, state = _least_squares(source, invariants, part_of(progress, 0, steps))
    fit, last = Fit(source, invariants, metric), -np.inf
    rigid = Gaussian([], metric, fit.ball)
    for count in range(1, steps):
        found = fit.evaluate(rigid, state, part_of(progress, count, steps))
        state = fit.stepped(rigid, state, found, doubt=False)
        if count in _ALIGNING_PASSES and found.objective - last < fit._redrawing_gain:
            break
        last = found.objective
    metric = replace(metric, weights=state.imaging.weights)
    return Fit(source, invariants, metric), replace(state, passes=0)


def _least_squares(
    source: Source, invariants: IrrepSpace, progress: Progress | None
) -> tuple[Metric, State]:
    """The means at the table's poses. All of the images' power is taken for noise."""
    noise, n_shells = NoiseSums(source), source.side // 2 + 1

    def measured(half: int) -> Iterator[Batch]:
        for batch in source.batches(half, part_of(progress, half, 2)):
            freedom = 2 * (batch.filters != 0).astype(np.float32)
            noise.add(batch, np.square(batch.images).sum(axis=-1), freedom, batch.weights)
            yield batch

    group, ranks = invariants.irrep.group, source.ranks
    sums = (summed(source, measured(half)) for half in (0, 1))
    solutions = [solve(source, equations_of(source, each, group)) for each in sums]
    ranks.add_up(noise.values)
    one, other = (invariants.vectors([mean]) for mean, _ in solutions)
    metric = Metric(
        len(source.particles) / 2,
        anisotropy(solutions[0][1] + solutions[1][1]),
        np.zeros(n_shells),
        expected_spectrum(invariants, one, other, n_shells),
    )
    corrections = np.zeros((len(source.particles), nuisance.COUNT), np.float32)
    imaging = Imaging(
        noise.spectrum(), metric.weights, corrections, nuisance.FIRST_VARIANCES, outliers.ALL_GOOD
    )
    return ranks.of_first((metric, State((one, other), ({}, {}), imaging)))
