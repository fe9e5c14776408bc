"""The frame that a group's name means for some particles, and whether they are in it."""

import math

import numpy as np
import scipy.ndimage

from .._arrays import Floats
from .._errors import InputError
from .._group import Group, GroupLike, as_group
from .._images import Slicer
from .._symbols import names_frame
from ..maps._frames import rival_frames
from ..maps._streams import warn
from . import volumes
from .box import MARGIN_SHELLS
from .io.particles import Particles
from .mean import equations_of, solve, summed
from .ranks import Ranks
from .source import Batch, Source

_SIDE = 24
_IMAGES_A_HALF = 1000
_TOLERATED_SHARE = 0.02
_LEAST_CORRELATION = 0.5  # of the half maps, below which their sign is chance


def group_for(group: GroupLike, particles: Particles) -> Group:
    """A bare symbol has the frame of the program whose format the file has."""
    named = as_group(group)
    if not isinstance(group, str) or names_frame(group):
        return named
    try:
        return Group(f"{particles.program}:{named.symbol}")
    except InputError:
        rivals = rival_frames(named)
        if len(rivals) == 1:
            return named
        names = ", ".join(each.name for each in rivals)
        raise InputError(
            f"The frame that cryoSPARC means by {named.symbol} is not established, so name one: "
            f"{names}. `polybasis map` finds that of the refinement's map."
        ) from None


def check_frame(group: Group, particles: Particles, ranks: Ranks) -> None:
    """Warns if, at low resolution, the density is negative, or is better fitted without symmetry.

    A map without symmetry also fits more noise. So each half's is judged on the other's images.
    """
    if len(particles) < 2:
        return
    side = min(_SIDE, particles.side)
    source = Source(particles, ranks, side, side / 2 - MARGIN_SHELLS)
    step = math.ceil(len(particles) / (2 * _IMAGES_A_HALF))
    with ranks.together():
        halves = [list(source.batches(half, None, step=step)) for half in (0, 1)]
    sums = [summed(source, batches) for batches in halves]

    def fitted(imposed: Group) -> list[Floats]:
        return [solve(source, equations_of(source, each, imposed))[0] for each in sums]

    def explained(maps: list[Floats]) -> float:
        return sum(_explained(source, *pair) for pair in zip(maps, reversed(halves), strict=True))

    free_maps = fitted(Group("C1"))
    _check_sign(*free_maps)
    if group.order == 1:
        return
    given_maps = fitted(group)
    free, given = explained(free_maps), explained(given_maps)
    signal = free - explained([volumes.spherical_average(each) for each in given_maps])
    if signal <= 0 or free - given <= _TOLERATED_SHARE * signal:
        return
    best, name = max((explained(fitted(each)), each.name) for each in rival_frames(group))
    advice = "Check the group, its frame and the centre: `polybasis map` finds them in a C1 map."
    if best - given > (free - given) / 2:
        advice = f"It fits the frame {name}."
    share = min((free - given) / signal, 1)
    warn(
        f"The mean is not symmetric in the frame {group.name}: {share:.0%} of it is lost. {advice}"
    )


def _explained(source: Source, volume: Floats, batches: list[Batch]) -> float:
    """How much a map lowers the squared residual of all ranks' images."""
    slicer, gain = Slicer(volume), 0.0
    for batch in batches:
        model = slicer.apply(batch.poses, source.frequencies, batch.filters)[..., 0].astype(float)
        gain += float(np.vdot(model, 2 * batch.images - model))
    return sum(source.ranks.each(gain))


def _check_sign(one: Floats, other: Floats) -> None:
    """A particle is denser than the solvent, which is at 0, so its cubes add up to over 0."""
    one, other = (scipy.ndimage.gaussian_filter(each.astype(float), 1) for each in (one, other))
    if np.vdot(one, other) <= _LEAST_CORRELATION * np.linalg.norm(one) * np.linalg.norm(other):
        return
    cubes = (one + other) ** 3
    if cubes.sum() < -0.5 * np.abs(cubes).sum():
        warn(
            "The contrast seems inverted: the particle comes out as negative density. If the "
            "images show it dark, give --set pbDataSign=-1, or 1 if the table has -1."
        )
