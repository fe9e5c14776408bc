"""Puts the question of `map` to the library's search."""

import dataclasses
from argparse import Namespace

import numpy as np

from .._abi import Verdict
from .._arrays import Floats
from .._symmetry import Symmetry, find_symmetry
from .._work import Progress
from ..maps._streams import warn
from .inputs import Inputs
from .limits import choose_limits, given_band_limit, memory_cap
from .question import Question
from .region import Region

# Of the signal, for each copy that a rival has beyond its subgroup's. Chance gives C2 about 0.2.
_NEARLY = 0.1
_SURELY_IN_FRAME = 0.98  # a score


def search(
    inputs: Inputs, region: Region, question: Question, arguments: Namespace, progress: Progress
) -> Symmetry:
    """The symmetry of the inputs' average, within the region."""
    first = inputs.first
    voxels = region.masked(_average(inputs, levelled=bool(arguments.mask)))
    noise = None
    if inputs.halves:
        one, other = (half.without_background() for half in inputs.halves)
        noise = region.masked((one - other) / np.float32(2))

    def find(data: Floats, *, keep_frame: bool = question.keeps_frame) -> Symmetry:
        return find_symmetry(
            data,
            question.group,
            keep_frame=keep_frame,
            centre=first.centre if question.keeps_centre else None,
            noise=noise,
            radius=arguments.radius and max(arguments.radius / first.map.voxel_size, 1),
            band_limit=given_band_limit(first, arguments) or first.band_limit,
            threads=arguments.threads,
            memory_cap=memory_cap(arguments),
            progress=progress,
        )

    found = find(voxels)
    parent = broken_parent(found) or found
    if arguments.mask and parent.subgroup.order < parent.group.order and parent.score > 0:
        limits = choose_limits(first, parent.centre, arguments)
        balanced = region.balanced(voxels, parent.group, parent.centre, limits)
        voxels, found = balanced, found if balanced is voxels else find(balanced)
    if question.keeps_frame and found.score < _SURELY_IN_FRAME:
        free = find(voxels, keep_frame=False)
        if _is_far_better(free, found):
            better = f"the frame {free.group.name}" if free.group.aliases else "another orientation"
            warn(
                f"The frame {found.group.name} does not fit, but {better} does: "
                f"give --group {free.group.symbol} alone."
            )
            return dataclasses.replace(found, verdict=Verdict.ABSENT, subgroup=found.group)
    _warn_of_doubt(found, question)
    return found


def _is_far_better(free: Symmetry, fixed: Symmetry) -> bool:
    """A frame that is a little off looks like a broken symmetry, until a better one is known."""
    return free.fits and 1 - fixed.score > 2 * (1 - free.score) + 1 - _SURELY_IN_FRAME


def _warn_of_doubt(found: Symmetry, question: Question) -> None:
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
    near = [
        each for each in (found, *found.rivals) if _is_broken(each, by_little=each is not found)
    ]
    return max(near, key=lambda each: each.group.order, default=None)


def _is_broken(finding: Symmetry, *, by_little: bool) -> bool:
    copies = finding.group.order / finding.subgroup.order - 1
    if not (copies and finding.score):
        return False
    return not by_little or (finding.fits and 1 / finding.score - 1 < _NEARLY * copies)
