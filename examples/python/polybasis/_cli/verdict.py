"""Which frame the inputs of `map` are in."""

import contextlib
from argparse import Namespace
from dataclasses import dataclass

import numpy as np

from .._arrays import Doubles
from .._errors import InputError
from .._group import Group
from ..maps import rival_frames
from ..maps._streams import warn
from .ensemble import Ensemble
from .inputs import Density, listed
from .limits import Limits

_TURNS_ABOUT_Z = 12


@dataclass(frozen=True, eq=False)
class Trial:
    """The invariant share in one frame, of all inputs together and of each."""

    group: Group
    share: float
    shares: Doubles

    @property
    def is_symmetric(self) -> bool:
        """Whether the share is nearer to 1 than to 1/order, which noise would get."""
        return self.share >= (1 + 1 / self.group.order) / 2 - 1e-9


@dataclass(frozen=True)
class Verdict:
    """The frames that were tried, best first."""

    trials: list[Trial]
    fits: bool


def _clearly_above(share: float, other: float) -> bool:
    """Whether the other share leaves half as much again unexplained, and more than a trace."""
    return 1 - other > 1.5 * (1 - share) + 0.01


def candidates(arguments: Namespace) -> list[Group]:
    """The frames that the flags leave open."""
    if arguments.group is None:
        return [Group(arguments.frame)]
    group = Group(arguments.group)
    if arguments.frame is None:
        return rival_frames(group) if _searches(arguments) else [group]
    try:
        frame = Group(f"{group.symbol}:{arguments.frame}")
    except InputError:
        frame = Group(arguments.frame)
    if frame.symbol != group.symbol or not (_is_bare(arguments.group) or frame == group):
        raise InputError(f"--frame {arguments.frame} contradicts --group {arguments.group}.")
    return [frame]


def _is_bare(name: str) -> bool:
    return name.strip().upper() == Group(name).symbol


def _searches(arguments: Namespace) -> bool:
    return arguments.frame is None and _is_bare(arguments.group)


def judge(
    groups: list[Group], ensemble: Ensemble, limits: Limits, first: Density, arguments: Namespace
) -> Verdict:
    """Ranks the frames, and warns of whatever puts the best in doubt."""
    trials = sorted((_try(group, ensemble, limits) for group in groups), key=lambda t: -t.share)
    best = trials[0]
    if _searches(arguments) and (own := _assembly_frame(first, best.group.symbol)):
        trial = _try(own, ensemble, limits)
        if trial.is_symmetric and _clearly_above(trial.share, best.share):
            warn(f"No named frame of {own.symbol} fits; that of the assembly's operators is used.")
            return Verdict([trial, *trials], fits=True)
    doubt = _turn_about_z(best, ensemble, limits) if best.is_symmetric else _advice(first)
    if doubt:
        subject = f"The frame {best.group.name} does not fit"
        if _searches(arguments):
            subject = f"No named frame of {best.group.symbol} fits"
        warn(f"{subject}: the invariant share is only {best.share:.3f}. {doubt}")
    else:
        _warn_of_rivals(trials, arguments)
    return Verdict(trials, fits=not doubt)


def _try(group: Group, ensemble: Ensemble, limits: Limits) -> Trial:
    ball = limits.ball(group, invariant=True)
    shares = np.array([ball.power(c).sum() for c in ensemble.coeffs_in(ball)]) / ensemble.powers
    return Trial(group, float(ensemble.pooled(shares)), shares)


def _assembly_frame(density: Density, symbol: str) -> Group | None:
    """The group of an assembly's operators, if it is of this type."""
    if density.rotations is not None:
        with contextlib.suppress(InputError):
            group = Group.from_rotations(density.rotations)
            return group if group.symbol == symbol else None
    return None


def _advice(density: Density) -> str:
    advice = "The particle may be turned, off centre, of another symmetry, or lost in noise."
    zero = -np.array(density.map.origin) / density.map.voxel_size
    in_middle = np.abs(zero - density.centre) < np.array(density.map.data.shape[::-1]) / 4
    if in_middle.all() and not np.allclose(zero, density.centre, rtol=0, atol=0.05):
        advice += f" The file's origin is at voxel {listed(zero)}: try --centre 0,0,0."
    return advice


def _turn_about_z(best: Trial, ensemble: Ensemble, limits: Limits) -> str | None:
    """A Dn particle keeps half its invariant share or more when turned about z; so look there."""
    if not best.group.symbol.startswith("D"):
        return None
    ball = limits.ball(best.group)
    coeffs = next(ensemble.coeffs_in(ball))
    angles = np.pi / (best.group.order // 2) * (np.arange(_TURNS_ABOUT_Z) / _TURNS_ABOUT_Z - 0.5)
    turns = ([[c, -s, 0], [s, c, 0], [0, 0, 1]] for c, s in np.c_[np.cos(angles), np.sin(angles)])
    shares = [ball.shares(ball.rotate(coeffs, turn))[0] for turn in turns]
    if not _clearly_above(max(shares), best.shares[0]):
        return None
    degrees = np.degrees(angles[np.argmax(shares)])
    return f"Turning the particle by about {degrees:.2g}° about z raises it to {max(shares):.3f}."


def _warn_of_rivals(trials: list[Trial], arguments: Namespace) -> None:
    best = trials[0]
    if len(trials) > 1 and not _clearly_above(best.share, trials[1].share):
        warn(f"{best.group.name} and {trials[1].group.name} fit about equally well.")
    for index, path in enumerate(arguments.files):
        own = max(trials, key=lambda trial: trial.shares[index])
        if _clearly_above(own.shares[index], best.shares[index]):
            warn(f"{path} is in the frame {own.group.name}, but is taken in {best.group.name}.")
