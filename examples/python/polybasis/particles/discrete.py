"""What `relax` and `occupancy` share: finding one change that a site has or lacks.

Gaussian modes are fitted first, and give a starting map of the change. That map is refined under
the command's prior. The change is reported only if that prior explains the images better than its
rivals do.
"""

import hashlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._abi import MAX_ISING_SITES
from .._arrays import Doubles, Floats, as_shaped
from .._errors import InputError
from .._files import PathLike
from .._fit import Model
from .._group import Group
from .._work import Progress, span_of
from ..maps._streams import warn
from . import locate, places, rivals
from .diagnosis import measure
from .fit import State, crossed
from .job import Job
from .modal import Modal, fit_modes, mode_counts
from .modes import local_gains, shell_gains
from .passes import Evaluation
from .sites import Sites
from .space import Space

_IMAGES_TO_START = 3000
# An image whose pose is far off, but which is not recognised as an outlier, seems to lack the
# change. With junk or with a refinement's poses, the benchmark finds the share too low by about
# this fraction, which is added to its error.
_SYSTEMATIC_ERROR = 0.01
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
    """Refuses a bad subgroup, point or number of passes, before the particles are read."""
    mode_counts(group, None, None, passes)
    if subgroup is not None:
        locate.subgroups_of_type(group, subgroup)
    if near is not None and not np.isfinite(as_shaped(near, "near", (3,))).all():
        raise InputError("The place to look near must be three finite numbers.")


def _located(job: Job, modal: Modal, focus: Floats | None, subgroup: str | None) -> locate.Located:
    """A starting map of the change from the modes, with a sign that makes it extra density."""
    space, by_shell = job.space, modal.found.sums.shells()[0]
    found = locate.locate(space, modal.span(), by_shell, focus, subgroup)
    change = found.change * np.float32(np.sign(np.sum(found.change.astype(float) ** 3)))
    # Any size will do as a start. This one has the signal-to-noise ratio 1.
    weights = np.interp(space.frequencies, np.arange(len(by_shell)), by_shell)
    change /= np.float32(np.sqrt(weights @ space.coeffs(change) ** 2))
    support = found.support if job.mask is None else found.support * job.mask
    return job.source.ranks.of_first(replace(found, change=change, support=support))


def _models(job: Job, modal: Modal, start: locate.Located) -> dict[str, Model]:
    """A model with the starting change for each command whose prior allows so many sites."""
    changes, subgroup = np.array([start.change] * 2), start.sites.subgroup
    with job.source.ranks.together():
        return {
            command: modal.state.model.with_sites(prior, subgroup, start.support, changes)
            for command, prior in rivals.priors_for(start.sites).items()
        }


def better_than_modes(job: Job, modal: Modal, progress: Progress | None) -> str | None:
    """The command whose discrete prior explains the strongest change better, if there is one."""
    start = _located(job, modal, None, None)
    models = _models(job, modal, start)
    state = replace(modal.state, model=models["relax"])
    evidence = rivals.collect(job.source, state, modal.found, _IMAGES_TO_START, progress)
    winner = job.source.ranks.of_first(rivals.Contest(start.sites, evidence, models).winner())
    return None if winner == "variability" else winner


@dataclass(frozen=True)
class Change:
    """A discrete change that the images uphold."""

    sites: Sites
    own: Evaluation  # with each half's images under that half's change
    found: Evaluation  # with each half's images under the other half's change
    map: Floats  # in the working box
    position: Doubles  # in Å

    def figures(self) -> Doubles:
        """As Pass.sites(), with the systematic error added to that of a site's chance."""
        figures = self.found.sums.sites()
        figures[0, 1] = np.hypot(figures[0, 1], _SYSTEMATIC_ERROR * figures[0, 0])
        return figures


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
        fields = job.common_results(modal.state, modal.found, modal.quality)
        return None, fields | {"detection_limit": limit}

    start = _located(job, modal, focus, subgroup)
    models = _models(job, modal, start)
    if command not in models:
        raise InputError(
            f"The change has {len(start.sites)} sites, and the most is {MAX_ISING_SITES}."
        )
    state, found = _fit_change(
        command, job, modal, models[command], start, passes, span_of(progress, 0.5, 0.8)
    )
    evidence = rivals.collect(
        source, state, found, rivals.MOST_IMAGES, span_of(progress, 0.8, 0.85)
    )
    models[command] = state.model
    contest = source.ranks.of_first(rivals.Contest(start.sites, evidence, models))
    winner, is_upheld = contest.winner(), contest.upholds(command)
    fields = job.common_results(state, found, measure(source, found))
    if winner != command and not (is_upheld and len(start.sites) == 1):
        is_sure = winner != "variability" or contest.leads(winner, command)
        fields |= {"better": winner, "advice": advice(winner) if is_sure else _UNDECIDED}
        warn(fields["advice"])
    if not is_upheld:
        return None, fields

    change = _merged(job.space, found, start.support)
    position = locate.centre_of(change, start.sites) * source.voxel_size
    held_out = crossed(source, state, found, span_of(progress, 0.85, 1))
    return Change(start.sites, found, held_out, change, position), fields | {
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
    model: Model,
    start: locate.Located,
    passes: int,
    progress: Progress | None,
) -> tuple[State, Evaluation]:
    """Scales the starting change to the images, and then fits it under the command's prior."""
    first = State(model, modal.state.corrections, doubts=modal.state.doubts, least_passes=1)
    evidence = rivals.collect(job.source, first, modal.found, _IMAGES_TO_START, None)
    with job.source.ranks.together():
        first = replace(first, model=model.tuned(evidence)[0])
    # The stage is named by a hash of its start, so that a checkpoint of another start is not used.
    place = np.rint(locate.centre_of(start.change, start.sites)).astype(int).tolist()
    name = repr((command, modal.state.passes, start.sites.subgroup.tolist(), place))
    return job.run(hashlib.sha256(name.encode()).hexdigest()[:16], first, passes, progress)


def _merged(space: Space, found: Evaluation, support: Floats) -> Floats:
    """The change from both halves, anywhere in the ball, filtered by how well they agree."""
    halves = found.unpenalised[:, 0]
    one, other = space.coeffs(halves)
    # The change is small, so the halves are compared where it is.
    within = space.coeffs(halves * support)[..., None]
    gains = shell_gains(within[0], within[1], space.frequencies)[:, 0]
    average, noise = (space.map(gains * (one + sign * other) / 2) for sign in (1, -1))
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
    space = max(modal.space.irreps, key=lambda each: each.dim)
    weights, power = map(space.by_coefficient, modal.found.sums.shells())
    variance = min(1 / job.group.order, 1 / 4) if command == "relax" else 1 / 4
    squares = modal.least_strength() / variance * power.sum() / (power @ weights)
    return float(squares / np.square(modal.found.mean, dtype=float).sum())
