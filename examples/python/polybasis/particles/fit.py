"""The one fitting loop. Each half of the particles gets a mean and a change of its own.

polybasis/_fit.py states the model, and explains change, state, corrections and pass. The objective
is the penalised log-likelihood.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Floats
from .._fit import CORRECTIONS, Model
from .._group import Group
from .._work import Options, Progress, part_of
from .mean import half_means
from .passes import Evaluation, evaluate, shared
from .source import Source

_ALIGNING_PASSES = range(4, 16)  # the fewest and the most
# Drawing new corrections changes the log-likelihood at random, by about √images. So they are drawn
# only after a gain of this many times that, which shows that the model has really moved.
_REDRAWING_GAIN = 3
# No image may be an outlier in the first passes. Otherwise those with a large change would be taken
# for outliers before the model had learnt that change.
_TRUSTING_PASSES = 4
_LEAST_PASSES = 8  # since a faint change gains next to nothing until it has been found
# A gain of log-likelihood is negligible below this share of what the change explains, plus what a
# few more parameters would gain by chance.
_TOLERANCE, _CHANCE = 2e-3, 10
_SHORTEST_STEP = 0.2
# The limits of crossed(). A gain of 1/2 is a step of one standard error, and the error that
# Newton's method leaves after such a step is much smaller.
_CROSSED_PASSES, _CROSSED_GAIN = 8, 0.5


@dataclass(frozen=True)
class State:
    """All that one pass hands to the next."""

    model: Model
    corrections: Floats  # of each image
    history: tuple[float, ...] = ()  # the objective, at the start and after each step that was kept
    passes: int = 0
    length: float = 1  # the length of the change's steps, where 1 is a full step of Fisher scoring
    doubts: bool = False  # whether images may be outliers
    redraws: bool = True  # whether the next step also fits the means and draws new corrections
    still: int = 0  # the passes in a row that have gained nothing
    least_passes: int = _LEAST_PASSES

    @property
    def has_converged(self) -> bool:
        """Whether the last two passes have gained nothing, or even short steps lose."""
        is_stuck = self.doubts and self.length < _SHORTEST_STEP
        return bool(is_stuck or (self.passes >= self.least_passes and self.still >= 2))


def rigid_model(source: Source, group: Group, means: Floats) -> Model:
    """A model of identical particles with these half maps, for this source's frequencies."""
    options = Options(source.ranks.threads, source.ranks.memory_cap)
    return Model.rigid(group, source.frequencies, source.n_groups, means, options)


def _redrawing_gain(source: Source) -> float:
    return _REDRAWING_GAIN * math.sqrt(len(source.particles))


def _stepped(source: Source, state: State, found: Evaluation, *, doubts: bool) -> State:
    with source.ranks.together():
        model = found.sums.stepped(state.length, mean=state.redraws, outliers=doubts)
    return replace(
        state,
        model=shared(source, model),
        corrections=found.corrections if state.redraws else state.corrections,
        passes=state.passes + 1,
        doubts=doubts,
    )


def aligned(source: Source, group: Group, progress: Progress | None) -> State:
    """Fits identical particles and each image's corrections. The fit of any change starts here.

    Each pass draws new corrections, so the objective rises only on average.
    """
    steps, last = _ALIGNING_PASSES.stop + 1, -math.inf
    means = np.array(half_means(source, group, part_of(progress, 0, steps)))
    corrections = np.zeros((len(source.particles), CORRECTIONS.stop), np.float32)
    state = State(shared(source, rigid_model(source, group, means)), corrections)
    for count in range(_ALIGNING_PASSES.stop):  # of which the first only surveys the images
        found = evaluate(
            source, state.model, state.corrections, part_of(progress, count + 1, steps)
        )
        state = _stepped(source, state, found, doubts=False)
        if count in _ALIGNING_PASSES and found.objective - last < _redrawing_gain(source):
            break
        last = found.objective
    return replace(state, passes=0)


def run(
    source: Source,
    state: State,
    passes: int,
    keep: Callable[[State], None],
    progress: Progress | None,
) -> tuple[State, Evaluation]:
    """Steps until the fit has converged or has made `passes`. `keep` is given each state.

    A step that lowers the objective is taken back. It is tried again for the change alone, and then
    at half the length.
    """
    steps = max(passes, state.passes) + 1

    def evaluated(tried: State) -> Evaluation:
        part = part_of(progress, tried.passes, steps)
        return evaluate(source, tried.model, tried.corrections, part)

    state = replace(state, model=shared(source, state.model))
    found = evaluated(state)
    state = replace(state, history=(*state.history[:-1], found.objective))
    while True:
        keep(state)
        if state.has_converged or state.passes >= passes:
            return state, found
        doubts = state.doubts or state.passes >= min(_TRUSTING_PASSES, passes // 2)
        trial = _stepped(source, state, found, doubts=doubts)
        outcome = evaluated(trial)
        gain = outcome.objective - found.objective
        nothing = _CHANCE + _TOLERANCE * abs(found.explained)
        still = (state.still + 1) * (abs(gain) <= nothing and not state.redraws)
        if gain < 0:
            length = state.length / (1 if state.redraws else 2)
            state = replace(state, passes=trial.passes, length=length, redraws=False, still=still)
            continue
        history, redraws = (*state.history, outcome.objective), gain > _redrawing_gain(source)
        state, found = replace(trial, history=history, redraws=redraws, still=still), outcome


def crossed(source: Source, state: State, own: Evaluation, progress: Progress | None) -> Evaluation:
    """Fits the prior again, with each half's images under the other half's change.

    A change holds some noise of the images that it was fitted to, and so finds itself in too many
    of them. The other half's change does not.
    """
    found, length = own, 1.0
    for count in range(_CROSSED_PASSES):
        with source.ranks.together():
            model = found.sums.stepped(length, mean=False, outliers=False, cross=count == 0)
        part = part_of(progress, count, _CROSSED_PASSES)
        outcome = evaluate(source, shared(source, model), state.corrections, part)
        gain = outcome.objective - found.objective if count else math.inf
        found, length = (outcome, length) if gain > 0 else (found, length / 2)
        if abs(gain) < _CROSSED_GAIN or (gain < 0 and count > 1):
            break
    return found
