"""Compares the named frames of a group, which is all that is done without a search."""

import contextlib
from dataclasses import dataclass

import numpy as np

from ..._arrays import Doubles
from ..._errors import InputError
from ..._group import Group
from ..._symbols import main_order, proper_symbol
from ..._symmetry import Symmetry
from .._frames import rival_frames
from .._streams import warn
from ..reports.words import listed
from .ensemble import Ensemble
from .inputs import Density
from .limits import regrouped
from .question import Question

_TURNS_ABOUT_Z = 12
_TIE = 1e-3  # frames whose invariant shares differ by less than this fit equally well
# A particle is chiral if the rotations alone keep this much more of its power, beyond noise.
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


def has_placement(found: Symmetry) -> bool:
    """Whether the orientation and centre that were found mean anything.

    They do not if the map has neither the group nor a subgroup of it.
    """
    return found.fits or found.group.order == 1 or (found.score > 0 and found.subgroup.order > 1)


def rank(
    found: Symmetry | None, question: Question, ensemble: Ensemble, first: Density
) -> tuple[list[Trial], bool]:
    """The frames that were tried, with the chosen one first, and whether that one fits."""
    group = ensemble.ball.group
    named = [question.group] if question.group and question.keeps_frame else rival_frames(group)
    trials = sorted((_try(each, ensemble) for each in named), key=lambda trial: -trial.share)
    if found is None:
        if not question.keeps_frame and (own := _assembly_frame(first, trials[0], ensemble)):
            return [own, *trials], True
        fits = _fits(trials[0], question, ensemble, first)
        is_tied = len(trials) > 1 and not _clearly_above(trials[0].share, trials[1].share)
    elif has_placement(found):
        trials = [_try(group, ensemble), *(each for each in trials if each.group != group)]
        fits = found.fits
        is_tied = (
            len(trials) > 1 and bool(group.aliases) and trials[0].share < trials[1].share + _TIE
        )
    else:
        return trials, False
    best = trials[0]
    if fits and is_tied:
        warn(f"{best.group.name} and {trials[1].group.name} fit about equally well.")
    for index, name in enumerate(ensemble.names if fits else ()):
        own = max(trials, key=lambda trial: trial.shares[index])
        if _clearly_above(own.shares[index], best.shares[index]):
            warn(f"{name} is in the frame {own.group.name}, but is taken in {best.group.name}.")
    return trials, fits


def _clearly_above(share: float, other: float) -> bool:
    """Whether `other` leaves 1.5 times as much power unexplained as `share`, and 1% more."""
    return 1 - other > 1.5 * (1 - share) + 0.01


def _try(group: Group, ensemble: Ensemble) -> Trial:
    ball = regrouped(ensemble.ball, group, irrep=None if group == ensemble.ball.group else 0)
    powers = np.array([ball.power(coeffs)[1:, 0].sum() for coeffs in ensemble.coeffs_in(ball)])
    return Trial(group, float(powers.sum() / sum(ensemble.powers)), powers / ensemble.powers)


def _assembly_frame(density: Density, best: Trial, ensemble: Ensemble) -> Trial | None:
    """The frame of an assembly's operators, if they form this group and fit clearly better."""
    symbol, own = best.group.symbol, None
    with contextlib.suppress(InputError):
        own = None if density.rotations is None else Group.from_rotations(density.rotations)
    trial = _try(own, ensemble) if own and own.symbol == symbol else None
    if not (trial and trial.is_symmetric and _clearly_above(trial.share, best.share)):
        return None
    warn(f"No named frame of {symbol} fits; that of the assembly's operators is used.")
    return trial


def _fits(best: Trial, question: Question, ensemble: Ensemble, first: Density) -> bool:
    """Whether the best frame fits. If it does not, a warning names the likely cause."""
    doubt: str | None = _advice(first)
    if best.is_symmetric:
        doubt = _turn_about_z(best, ensemble) or _hand(best, ensemble)
    if doubt:
        subject = f"The frame {best.group.name} does not fit"
        if not question.keeps_frame:
            subject = f"No named frame of {best.group.symbol} fits"
        warn(f"{subject}: the invariant share is only {best.share:.3f}. {doubt}")
    return not doubt


def _advice(density: Density) -> str:
    advice = "The particle may be turned, off centre, of another symmetry, or lost in noise."
    zero = -np.array(density.map.origin) / density.map.voxel_size
    in_middle = np.abs(zero - density.centre) < np.array(density.map.data.shape[::-1]) / 4
    if in_middle.all() and not np.allclose(zero, density.centre, rtol=0, atol=0.05):
        advice += f" The file's origin is at voxel {listed(zero)}: try --centre 0,0,0."
    return advice


def _turn_about_z(best: Trial, ensemble: Ensemble) -> str | None:
    """Says so if a turn about z would fit clearly better.

    A Dn or Cnv particle keeps half its invariant share at any such turn, so it could pass as
    fitting.
    """
    symbol = best.group.symbol
    if not (symbol.startswith("D") or symbol.endswith("v")):
        return None
    ball = regrouped(ensemble.ball, best.group)
    coeffs = next(ensemble.coeffs_in(ball))
    angles = np.pi / main_order(symbol) * (np.arange(_TURNS_ABOUT_Z) / _TURNS_ABOUT_Z - 0.5)
    turns = ([[c, -s, 0], [s, c, 0], [0, 0, 1]] for c, s in np.c_[np.cos(angles), np.sin(angles)])
    shares = [ball.shares(ball.rotate(coeffs, turn))[0] for turn in turns]
    if not _clearly_above(max(shares), best.shares[0]):
        return None
    degrees = np.degrees(angles[np.argmax(shares)])
    return f"Turning the particle by about {degrees:.2g}° about z raises it to {max(shares):.3f}."


def _hand(best: Trial, ensemble: Ensemble) -> str | None:
    """Says so if the particle is chiral, although the group has mirrors.

    A chiral particle keeps half its invariant share under mirrors, so it could pass as fitting.
    """
    if not best.group.has_mirrors or best.group.order == 2:
        return None
    proper = Group(proper_symbol(best.group.symbol)).turned(best.group.frame)
    share = _try(proper, ensemble).share
    from_noise = (1 - share) / (best.group.order - 2)
    if share - best.share <= 2 * from_noise + _LEAST_HAND:
        return None
    return f"The particle has a hand: the rotations alone, {proper.symbol}, keep {share:.3f}."
