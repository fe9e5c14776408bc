"""What `relax` and `occupancy` share: from the modes to one change, its law, and a verdict."""

import hashlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Doubles, Floats, as_shaped
from .._errors import InputError
from .._files import PathLike
from .._group import Group
from .._work import Progress, span_of
from ..maps._streams import warn
from . import locate, outliers, places, rivals
from .diagnosis import measure
from .fit import Evaluation, State
from .inference import infer
from .job import Job
from .modal import Modal, fit_modes, mode_counts
from .models import laws
from .models.copies import Copies, Turner
from .models.occupancy import MOST_SITES
from .modes import local_gains, shell_gains
from .passes import Model, inferences

_IMAGES_TO_START, _IMAGES_TO_JUDGE = 3000, 20000
_ADVICE = {
    "variability": "The particles differ by degrees, as in a motion: see `polybasis variability`.",
    "relax": "A particle has this change at one site at most: see `polybasis relax`.",
    "occupancy": "Each site has or lacks this change: see `polybasis occupancy`.",
}
_UNDECIDED = (
    "The particles differ, but these images do not show whether a site has all of the change or "
    "none of it: see `polybasis variability`."
)


def advice(command: str) -> str:
    """Why another command suits the images better."""
    return _ADVICE[command]


def check_hints(group: Group, subgroup: str | None, near: ArrayLike | None, passes: int) -> None:
    """Refuses what can be refused without the particles."""
    mode_counts(group, None, None, passes)
    if subgroup is not None:
        locate.subgroups_of_type(group, subgroup)
    if near is not None and not np.isfinite(as_shaped(near, "near", (3,))).all():
        raise InputError("The place to look near must be three finite numbers.")


def _located(
    job: Job, modal: Modal, turner: Turner, focus: Floats | None, subgroup: str | None
) -> locate.Located:
    found = locate.locate(
        turner, job.group, modal.span(), modal.state.imaging.weights, focus, subgroup
    )
    change = found.change * np.float32(np.sign(np.sum(found.change.astype(float) ** 3)))
    # Any size will do as a start. This one has the signal-to-noise ratio 1.
    weights = np.interp(
        turner.frequencies, np.arange(len(modal.state.imaging.weights)), modal.state.imaging.weights
    )
    change /= np.float32(np.sqrt(weights @ turner.coeffs(change) ** 2))
    return job.source.ranks.of_first(
        replace(found, change=change, support=found.support * job.support)
    )


def better_than_modes(job: Job, modal: Modal, progress: Progress | None) -> str | None:
    """The command whose discrete prior explains the strongest change better, if there is one."""
    turner = Turner(job.group, job.source.side, job.source.ranks.threads)
    start = _located(job, modal, turner, None, None)
    maps = turner.copies(start.change, start.sites.turns)
    evidence = rivals.collect(
        job.fit, modal.state, modal.found, [maps, maps], _IMAGES_TO_START, progress
    )
    winner = job.source.ranks.of_first(rivals.Contest(start.sites, evidence, {}).winner())
    return None if winner == "variability" else winner


@dataclass(frozen=True)
class Change:
    """A discrete change that the images uphold."""

    prior: Copies
    state: State
    found: Evaluation
    values: Doubles  # of the law, from both halves
    covariance: Doubles  # of those
    map: Floats  # in the working box
    position: Doubles  # in Å

    def amounts(self, job: Job, progress: Progress | None) -> Floats:
        """Each particle's chance at each site, by its own half's model alone."""
        source, law, imaging = job.source, self.prior.law, self.state.imaging
        amounts = np.zeros((len(job.particles), len(law.sites)), np.float32)
        for half, parameters in enumerate(self.state.changes):
            chance, spread = law.chance(parameters["values"])[0], self.prior.spread(parameters)
            part = span_of(progress, half / 2, (half + 1) / 2)
            with source.ranks.together():
                model = Model.of(job.fit.mean(self.state, half), self.prior, parameters)
                for seen, found in inferences(source, model, imaging, half, part, infer):
                    # An unposed image says nothing of its sites.
                    chances = outliers.chances(found.by_class, imaging.shares)[0]
                    posed = 1 - chances[:, [outliers.UNPOSED]]
                    amounts[seen.batch.rows] = (
                        chance + posed * spread * found.explanation.posterior.mean
                    )
        source.ranks.add_up(amounts)
        return np.clip(amounts, 0, 1)


def find(
    command: str,
    job: Job,
    subgroup: str | None,
    near: ArrayLike | None,
    passes: int,
    checkpoint: PathLike | None,
    progress: Progress | None,
) -> tuple[Change | None, dict[str, Any]]:
    """The change, if there is one for this command, and the fields of any Finding."""
    source, focus = job.source, job.region
    if near is not None:
        point = np.asarray(near, float) / source.voxel_size
        if np.linalg.norm(point) > source.side / 2:
            raise InputError(
                f"The place to look near is outside the box's ball, of the radius "
                f"{source.side * source.voxel_size / 2:g} Å. It counts from the box's centre."
            )
        focus = locate.around(source.side, point) * (1 if focus is None else focus)
    counts = mode_counts(job.group, None, None, passes)
    modal = fit_modes(job, counts, passes, checkpoint, span_of(progress, 0, 0.5))
    if not modal.has_real_modes:
        limit = None if modal.quality.faults else _detection_limit(command, job, modal)
        return None, job.common_results(modal.state, modal.quality) | {"detection_limit": limit}

    turner = Turner(job.group, source.side, source.ranks.threads)
    start = _located(job, modal, turner, focus, subgroup)
    prior, state, found = _fit_change(
        command, job, modal, turner, start, passes, span_of(progress, 0.5, 0.9)
    )
    quality = measure(job.fit, state, found)
    values = np.mean([each["values"] for each in state.changes], axis=0)
    maps = [turner.copies(prior.change(each), start.sites.turns) for each in state.changes]
    evidence = rivals.collect(
        job.fit, state, found, maps, _IMAGES_TO_JUDGE, span_of(progress, 0.9, 1)
    )
    contest = source.ranks.of_first(rivals.Contest(start.sites, evidence, {command: values}))
    winner, is_upheld = contest.winner(), contest.upholds(command)
    fields = job.common_results(state, quality)
    if winner != command and not (is_upheld and len(start.sites) == 1):
        is_sure = winner != "variability" or contest.leads(winner, command)
        fields |= {"better": winner, "advice": advice(winner) if is_sure else _UNDECIDED}
        warn(fields["advice"])
    if not is_upheld:
        return None, fields

    one, other = (laws.covariance(prior.law, each.moments.statistics) for each in found.halves)
    change = _merged(prior, state, found, start.support)
    position = locate.centre_of(change, start.sites) * source.voxel_size
    return Change(prior, state, found, values, (one + other) / 4, change, position), fields | {
        "found": True,
        "subgroup": places.symbol(job.group, start.sites.subgroup),
        "sites": len(start.sites),
        "position": tuple(position.tolist()),
        "change": source.in_images_box(change),
    }


def _fit_change(
    command: str,
    job: Job,
    modal: Modal,
    turner: Turner,
    start: locate.Located,
    passes: int,
    progress: Progress | None,
) -> tuple[Copies, State, Evaluation]:
    sites, laws_by_command = start.sites, rivals.laws_for(start.sites)
    if command not in laws_by_command:
        raise InputError(f"The change has {len(sites)} sites, and the most is {MOST_SITES}.")
    law, maps = laws_by_command[command], turner.copies(start.change, sites.turns)
    evidence = rivals.collect(
        job.fit, modal.state, modal.found, [maps, maps], _IMAGES_TO_START, None
    )
    tuned = rivals.tune(law, evidence, rivals.signs_for(command, sites))
    tuned = job.source.ranks.of_first(tuned)
    change = np.float32(tuned.size) * start.change
    prior = Copies(law, turner, job.fit.metric, start.support, change)
    parameters = prior.parameters(change, tuned.values)
    first = State(
        modal.state.means,
        (parameters, parameters),
        modal.state.imaging,
        draws=modal.state.draws,
        least_passes=1,
    )
    # A stored state serves only the same start.
    place = np.rint(locate.centre_of(change, sites)).astype(int).tolist()
    name = repr((command, modal.state.passes, sites.subgroup.tolist(), place))
    stage = hashlib.sha256(name.encode()).hexdigest()[:16]
    return prior, *job.run(stage, prior, lambda: first, passes, progress)


def _merged(prior: Copies, state: State, found: Evaluation, support: Floats) -> Floats:
    """The change from both halves, anywhere in the ball, filtered by how well they agree."""
    turner = prior.turner
    one, other = (
        prior.unconfined(parameters, sums.moments, state.imaging.weights)
        for parameters, sums in zip(state.changes, found.halves, strict=True)
    )
    # The change is small, so the halves are compared where it is.
    within = [turner.coeffs(turner.map(each) * support)[:, None] for each in (one, other)]
    gains = shell_gains(within[0], within[1], turner.frequencies)[:, 0]
    average, noise = (turner.map(gains * (one + sign * other) / 2) for sign in (1, -1))
    # Elsewhere only what stands well above the noise is kept, or the noise of all the ball's voxels
    # would outweigh the change.
    inside, outside = (local_gains(average[None], factor * noise[None]) for factor in (1, 2))
    merged: Floats = average * (support * inside + (1 - support) * outside)
    return merged


def _detection_limit(command: str, job: Job, modal: Modal) -> float:
    """The sum of squares of a change that would have been found, over that of the mean.

    It is for a change of the mean's spectrum that keeps no symmetry: at one site in each particle
    for `relax`, and at half of the sites for `occupancy`.
    """
    metric, space = job.fit.metric, max(modal.prior.spaces, key=lambda each: each.dim)
    power, weights = (space.by_coefficient(each) for each in (metric.spectrum, metric.weights))
    variance = min(1 / job.group.order, 1 / 4) if command == "relax" else 1 / 4
    squares = modal.least_strength() / variance * power.sum() / (power @ weights)
    return float(squares / np.square(job.fit.mean(modal.state), dtype=float).sum())
