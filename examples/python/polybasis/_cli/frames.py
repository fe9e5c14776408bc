"""Compares the named frames of a group, which is all that `map --no-search` does."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._arrays import Doubles
from .._errors import InputError
from .._group import Group
from .._symbols import main_order, proper_symbol
from .._symmetry import Symmetry
from ..maps._streams import warn
from .ensemble import Ensemble
from .inputs import Density, listed
from .limits import Limits
from .question import Question

_TURNS_ABOUT_Z = 12
_TIE = 1e-3  # of the power
_LEAST_HAND = 0.02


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
class Ranking:
    """The frames that were tried, with the chosen one first and then the best."""

    trials: list[Trial]
    fits: bool


def _clearly_above(share: float, other: float) -> bool:
    """Whether the other share leaves half as much again unexplained, and more than a trace."""
    return 1 - other > 1.5 * (1 - share) + 0.01


def beside_named_frames(
    found: Symmetry, question: Question, ensemble: Ensemble, limits: Limits, paths: list[Path]
) -> Ranking:
    """The frame that a search found, and the named ones."""
    others = (group for group in question.frames(found.group) if group != found.group)
    trials = [_try(found.group, ensemble, limits), *_ranked(others, ensemble, limits)]
    if found.fits and len(trials) > 1:
        if found.group.aliases and trials[0].share - trials[1].share < _TIE:
            warn(f"{found.group.name} and {trials[1].group.name} fit about equally well.")
        _warn_of_strays(trials, paths)
    return Ranking(trials, found.fits)


def _ranked(groups: Iterable[Group], ensemble: Ensemble, limits: Limits) -> list[Trial]:
    return sorted((_try(group, ensemble, limits) for group in groups), key=lambda t: -t.share)


def best_named_frame(question: Question, ensemble: Ensemble, limits: Limits) -> Ranking:
    """For a group that the search has found nowhere."""
    return Ranking(_ranked(question.frames(ensemble.ball.group), ensemble, limits), fits=False)


def without_search(
    question: Question, ensemble: Ensemble, limits: Limits, first: Density, paths: list[Path]
) -> Ranking:
    """Ranks the frames, and warns of whatever puts the best in doubt."""
    trials = best_named_frame(question, ensemble, limits).trials
    best = trials[0]
    if not question.keeps_frame and (own := _assembly_frame(first, best.group.symbol)):
        trial = _try(own, ensemble, limits)
        if trial.is_symmetric and _clearly_above(trial.share, best.share):
            warn(f"No named frame of {own.symbol} fits; that of the assembly's operators is used.")
            return Ranking([trial, *trials], fits=True)
    if best.is_symmetric:
        doubt = _turn_about_z(best, ensemble, limits) or _hand(best, ensemble, limits)
    else:
        doubt = _advice(first)
    if doubt:
        subject = f"The frame {best.group.name} does not fit"
        if not question.keeps_frame:
            subject = f"No named frame of {best.group.symbol} fits"
        warn(f"{subject}: the invariant share is only {best.share:.3f}. {doubt}")
    else:
        if len(trials) > 1 and not _clearly_above(best.share, trials[1].share):
            warn(f"{best.group.name} and {trials[1].group.name} fit about equally well.")
        _warn_of_strays(trials, paths)
    return Ranking(trials, fits=not doubt)


def _try(group: Group, ensemble: Ensemble, limits: Limits) -> Trial:
    is_own = group == ensemble.ball.group
    ball = ensemble.ball if is_own else limits.ball(group, invariant=True)
    powers = [ball.power(coeffs)[1:, 0].sum() for coeffs in ensemble.coeffs_in(ball)]
    shares = np.array(powers) / ensemble.powers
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
    """A Dn or Cnv particle keeps half its invariant share or more when turned about z."""
    symbol = best.group.symbol
    if not (symbol.startswith("D") or symbol.endswith("v")):
        return None
    ball = limits.ball(best.group)
    coeffs = next(ensemble.coeffs_in(ball))
    angles = np.pi / main_order(symbol) * (np.arange(_TURNS_ABOUT_Z) / _TURNS_ABOUT_Z - 0.5)
    turns = ([[c, -s, 0], [s, c, 0], [0, 0, 1]] for c, s in np.c_[np.cos(angles), np.sin(angles)])
    shares = [ball.shares(ball.rotate(coeffs, turn))[0] for turn in turns]
    if not _clearly_above(max(shares), best.shares[0]):
        return None
    degrees = np.degrees(angles[np.argmax(shares)])
    return f"Turning the particle by about {degrees:.2g}° about z raises it to {max(shares):.3f}."


def _hand(best: Trial, ensemble: Ensemble, limits: Limits) -> str | None:
    """A chiral particle keeps half its invariant share or more under mirrors."""
    if not best.group.has_mirrors or best.group.order == 2:
        return None
    proper = Group(proper_symbol(best.group.symbol)).turned(best.group.frame)
    share = _try(proper, ensemble, limits).share
    from_noise = (1 - share) / (best.group.order - 2)
    if share - best.share <= 2 * from_noise + _LEAST_HAND:
        return None
    return f"The particle has a hand: the rotations alone, {proper.symbol}, keep {share:.3f}."


def _warn_of_strays(trials: list[Trial], paths: list[Path]) -> None:
    best = trials[0]
    for index, path in enumerate(paths[: len(best.shares)]):
        own = max(trials, key=lambda trial: trial.shares[index])
        if _clearly_above(own.shares[index], best.shares[index]):
            warn(f"{path} is in the frame {own.group.name}, but is taken in {best.group.name}.")
