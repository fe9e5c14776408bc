"""Runs the library's search on the inputs, and again where masks or half maps require it."""

from dataclasses import replace

import numpy as np

from ..._abi import Verdict
from ..._arrays import Floats
from ..._symmetry import Symmetry, find_symmetry
from ..._work import Progress
from .._streams import warn
from ..reports.words import listed
from .findings import broken_parent
from .halves import imposed_symmetry
from .inputs import Inputs
from .limits import Limits
from .question import Question
from .region import Region

_NEGLIGIBLE = 0.02  # of the power


def find(
    inputs: Inputs, region: Region, question: Question, limits: Limits, progress: Progress | None
) -> Symmetry:
    """The symmetry of the inputs' average, within the region."""
    first, voxels = inputs.first, inputs.first.map.data
    if len(inputs) > 1 or inputs.mask is not None:
        voxels = np.zeros_like(voxels)
        for density in inputs:
            voxels += region.masked(density.without_background()) / np.float32(len(inputs))
    noise = None if first.rotations is None else np.zeros_like(voxels)  # atoms have none
    if inputs.halves:
        one, other = (half.without_background() for half in inputs.halves)
        noise = region.masked((one - other) / np.float32(2))

    def ask(data: Floats, asked: Question) -> Symmetry:
        return find_symmetry(
            data,
            asked.group,
            keep_frame=asked.keeps_frame,
            mirrors=question.mirrors and asked.group is None,
            centre=first.centre if asked.keeps_centre else None,
            noise=noise,
            radius=limits.radius and max(limits.radius / first.map.voxel_size, 1),
            band_limit=limits.given_band_limit() or first.band_limit,
            threads=limits.threads,
            memory_cap=limits.memory_cap,
            progress=progress,
        )

    found = ask(voxels, question)
    if inputs.halves:
        parent = broken_parent(found) or found
        ball = limits.ball(parent.group, parent.centre, parent.radius)
        if imposed_symmetry(inputs, ball, parent.centre):
            noise = None  # a symmetrised difference lacks the noise that could pass for asymmetry
            found = ask(voxels, question)
    parent = broken_parent(found) or found
    if inputs.mask is not None and parent.subgroup.order < parent.group.order and parent.score > 0:
        ball = limits.ball(parent.group, parent.centre, parent.radius)
        if (balanced := region.balanced(voxels, ball, parent.centre)) is not voxels:
            voxels, found = balanced, ask(balanced, question)

    # A given frame or centre that is a little off looks like a broken symmetry. So search again
    # without them, and if that fits clearly better, report the given placement as not fitting.
    is_pinned = question.keeps_frame or question.keeps_centre
    if is_pinned and (question.group is None or _misfit(found) > _NEGLIGIBLE):
        free, pinned = ask(voxels, Question(question.group)), found
        if free.fits and free.group.order > 1:
            if free.group.order > found.group.order:
                pinned = ask(voxels, replace(question, group=free.group))
            is_worse = _misfit(pinned) > _misfit(free) + _NEGLIGIBLE
            if is_worse and pinned.group.symbol == free.group.symbol:
                _warn_of_better_placement(free, question)
                return replace(pinned, verdict=Verdict.ABSENT, subgroup=pinned.group, rivals=())
    return found


def _misfit(finding: Symmetry) -> float:
    """The share of noise and asymmetry together."""
    return 1 - finding.score * (1 - finding.noise)


def _warn_of_better_placement(free: Symmetry, question: Question) -> None:
    kept = {"frame": question.keeps_frame, "centre": question.keeps_centre}
    given = " and ".join(name for name in kept if kept[name])
    better = f"the frame {free.group.name}" if free.group.aliases else "another orientation"
    warn(
        f"{free.group.symbol} does not fit with the given {given}, but does in {better} about "
        f"voxel {listed(free.centre)}: give --group {free.group.symbol} alone."
    )


def warn_of_doubt(found: Symmetry, question: Question) -> None:
    """Warns if the group does not fit, cannot be told, or is in no named frame."""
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
