"""Puts the question of `map` to the library's search."""

import dataclasses
from argparse import Namespace

import numpy as np

from .._abi import Verdict
from .._arrays import Floats
from .._symmetry import Symmetry, find_symmetry
from .._work import Progress
from ..maps._streams import warn
from .inputs import Inputs, listed
from .limits import choose_limits, given_band_limit, memory_cap
from .question import Question
from .region import Region

# Of the signal, for each copy that a rival has beyond its subgroup's. Chance gives C2 about 0.2.
_NEARLY = 0.1
_NEGLIGIBLE = 0.02  # of the power


def search(
    inputs: Inputs, region: Region, question: Question, arguments: Namespace, progress: Progress
) -> Symmetry:
    """The symmetry of the inputs' average, within the region."""
    first = inputs.first
    voxels = region.masked(_average(inputs, levelled=bool(arguments.mask)))
    noise = None if first.rotations is None else np.zeros_like(voxels)  # atoms have none
    if inputs.halves:
        one, other = (half.without_background() for half in inputs.halves)
        noise = region.masked((one - other) / np.float32(2))

    def find(data: Floats, asked: Question) -> Symmetry:
        return find_symmetry(
            data,
            asked.group,
            keep_frame=asked.keeps_frame,
            mirrors=arguments.mirrors and asked.group is None,
            centre=first.centre if asked.keeps_centre else None,
            noise=noise,
            radius=arguments.radius and max(arguments.radius / first.map.voxel_size, 1),
            band_limit=given_band_limit(first, arguments) or first.band_limit,
            threads=arguments.threads,
            memory_cap=memory_cap(arguments),
            progress=progress,
        )

    found = find(voxels, question)
    parent = broken_parent(found) or found
    if arguments.mask and parent.subgroup.order < parent.group.order and parent.score > 0:
        limits = choose_limits(first, parent.centre, arguments, parent.radius)
        balanced = region.balanced(voxels, parent.group, parent.centre, limits)
        voxels, found = balanced, found if balanced is voxels else find(balanced, question)

    # A pose that is a little off looks like a broken symmetry, until a better one is known.
    is_pinned = question.keeps_frame or question.keeps_centre
    if is_pinned and (question.group is None or _misfit(found) > _NEGLIGIBLE):
        free = find(voxels, Question(question.group, keeps_frame=False, keeps_centre=False))
        if free.fits and free.group.order > 1:
            pinned = found
            if free.group.order > found.group.order:
                pinned = find(voxels, dataclasses.replace(question, group=free.group))
            if (
                pinned.group.symbol == free.group.symbol
                and _misfit(pinned) > _misfit(free) + _NEGLIGIBLE
            ):
                _warn_of_better_pose(free, question)
                return dataclasses.replace(
                    pinned, verdict=Verdict.ABSENT, subgroup=pinned.group, rivals=()
                )
    return found


def _misfit(finding: Symmetry) -> float:
    """The share of noise and asymmetry together."""
    return 1 - finding.score * (1 - finding.noise)


def _warn_of_better_pose(free: Symmetry, question: Question) -> None:
    kept = {"frame": question.keeps_frame, "centre": question.keeps_centre}
    given = " and ".join(name for name in kept if kept[name])
    better = f"the frame {free.group.name}" if free.group.aliases else "another orientation"
    warn(
        f"{free.group.symbol} does not fit with the given {given}, but does in {better} about "
        f"voxel {listed(free.centre)}: give --group {free.group.symbol} alone."
    )


def warn_of_doubt(found: Symmetry, question: Question) -> None:
    """Says on standard error too that the group does not fit, or is in no named frame."""
    if found.verdict == Verdict.ABSENT:
        subject = f"The frame {found.group.name}" if question.keeps_frame else found.group.symbol
        warn(f"{subject} does not fit.")
    elif not found.fits:
        warn("The symmetry cannot be told from this map.")
    elif question.group and not (question.keeps_frame or found.group.aliases):
        warn(
            f"No named frame of {found.group.symbol} fits, so the orientation that was found is "
            "used; --aligned writes the map in a named one."
        )


def _average(inputs: Inputs, *, levelled: bool) -> Floats:
    if len(inputs) == 1:
        return inputs.first.without_background() if levelled else inputs.first.map.data
    total = np.zeros_like(inputs.first.map.data)
    for density in inputs:
        total += density.without_background() / np.float32(len(inputs))
    return total


def broken_parent(found: Symmetry) -> Symmetry | None:
    """The largest group that the map nearly has, but for real asymmetry."""
    # One whose survivor is smaller than the answer's does not contain the answer.
    rivals = (each for each in found.rivals if each.subgroup.order >= found.subgroup.order)
    near = [each for each in (found, *rivals) if _is_broken(each, by_little=each is not found)]
    return max(near, key=lambda each: each.group.order, default=None)


def _is_broken(finding: Symmetry, *, by_little: bool) -> bool:
    copies = finding.group.order / finding.subgroup.order - 1
    if not (copies and finding.score):
        return False
    return not by_little or (finding.fits and 1 / finding.score - 1 < _NEARLY * copies)
