"""The frame that a group's name means for some particles, and whether they are in it."""

import math

import numpy as np
import scipy.ndimage

from .._arrays import Floats
from .._errors import InputError
from .._group import Group, GroupLike, as_group
from .._images import Slicer
from .._symbols import names_frame
from .._symmetry import find_symmetry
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
_LARGEST_SHARE = 0.5
_ROUND_ORDER = 40  # an axis of so many folds leaves a map of _SIDE voxels round
# The mean's noise has the given group and breaks any larger one, so even a true one scores under 1.
_LARGER_GROUP_SCORE = 0.9
_LEAST_CORRELATION = 0.5  # of the half maps, below which their sign is chance


def group_for(group: GroupLike, particles: Particles) -> Group:
    """The group in its frame. A bare symbol has the frame of the program that wrote the file."""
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


def check_frame(group: Group, particles: Particles, ranks: Ranks) -> tuple[str, ...]:
    """Warns if, at low resolution, the density is negative, or is better fitted without symmetry.

    A map without symmetry also fits more noise, so each half's map is judged on the other half's
    images. The warning about the symmetry is also returned, as a fault, unless a real change in the
    particles could explain it.
    """
    if len(particles) < 2:
        return ()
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
        return ()
    given_maps = fitted(group)
    free, given = explained(free_maps), explained(given_maps)
    # For a group with mirrors, try its rotations alone too. They fit less noise than C1 does, and
    # so reveal a fainter chirality.
    chiral = explained(fitted(_rotations_of(group))) if group.has_mirrors else given
    free = max(free, chiral)
    of_round = explained([volumes.spherical_average(each) for each in given_maps])
    signal = free - of_round
    if signal <= 0 or free - given <= _TOLERATED_SHARE * signal:
        return ()
    rivals = {_full_name(each): explained(fitted(each)) for each in rival_frames(group)}
    name, halfway = max(rivals, key=rivals.__getitem__), (free + given) / 2
    share = min((free - given) / signal, 1)
    advice = "Check the group, its frame and the centre: `polybasis map` finds them in a C1 map."
    if rivals[name] > halfway:
        advice = f"It fits the frame {name}."
    elif chiral > halfway:
        advice = f"It has a hand, and fits {_rotations_of(group).symbol}."
    words = f"The mean is not symmetric in the frame {group.name}: {share:.0%} of it is lost."
    warn(f"{words} {advice}")
    # Symmetrising also loses a real change that the poses already line up. But then the group still
    # explains detail beyond a round average, which a wrong group does not.
    if ring := _smooth_ring(group):
        of_round = explained(fitted(ring))
    is_absent = given - of_round < (free - given) / 3
    is_wrong = is_absent or share > _LARGEST_SHARE or max(rivals[name], chiral) > halfway
    return (f"{words} {advice}",) if is_wrong else ()


def check_larger_group(group: Group, mean: Floats) -> None:
    """Warns if the mean has a larger group, which the refinement may have imposed.

    A change then lies at any site of the larger group, and the copies under `group` miss most.
    """
    found = find_symmetry(mean, centre=np.array(mean.shape) // 2)
    near = [each for each in (found, *found.rivals) if each.score >= _LARGER_GROUP_SCORE]
    larger = max((each.group for each in near), key=lambda each: each.order, default=group)
    if larger.order > _rotations_of(group).order:
        warn(
            f"The mean seems to have the symmetry {larger.symbol}. If the refinement imposed that, "
            f"give it as --group: under {group.symbol}, a change can be missed or miscounted."
        )


def _rotations_of(group: Group) -> Group:
    return Group.from_rotations(group.rotations[np.linalg.det(group.rotations) > 0])


def _smooth_ring(group: Group) -> Group | None:
    """A group of the same family, Cn or Dn, that keeps only what is round about its axis."""
    rotations = _rotations_of(group)
    if rotations.order == 1 or (letter := rotations.symbol[0]) not in "CD":
        return None
    n = int(rotations.axis_orders.max())
    return Group(f"{letter}{n * math.ceil(_ROUND_ORDER / n)}").turned(rotations.frame)


def _full_name(group: Group) -> str:
    """A name that means this frame in any program's file, as a bare symbol does not."""
    return next(filter(names_frame, group.aliases), group.name)


def _explained(source: Source, volume: Floats, batches: list[Batch]) -> float:
    """How much a map lowers the squared residual of all ranks' images."""
    slicer, gain = Slicer(volume), 0.0
    for batch in batches:
        slices = slicer.apply(batch.poses, source.frequencies, batch.filters)[..., 0].astype(float)
        gain += float(np.vdot(slices, 2 * batch.images - slices))
    return sum(source.ranks.each(gain))


def _check_sign(one: Floats, other: Floats) -> None:
    """Warns of inverted contrast. A particle is denser than the solvent, so Σ density³ > 0."""
    one, other = (scipy.ndimage.gaussian_filter(each.astype(float), 1) for each in (one, other))
    if np.vdot(one, other) <= _LEAST_CORRELATION * np.linalg.norm(one) * np.linalg.norm(other):
        return
    cubes = (one + other) ** 3
    if cubes.sum() < -0.5 * np.abs(cubes).sum():
        warn(
            "The contrast seems inverted: the particle comes out as negative density. If the "
            "images show it dark, give --set pbDataSign=-1, or 1 if the table has -1."
        )
