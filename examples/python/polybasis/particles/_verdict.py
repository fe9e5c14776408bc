"""Which modes are real, and their best estimate from both halves.

Modes grow out of noise too. So the halves' modes are paired, and each half's images are asked how
much of the other half's mode they have.
"""

from dataclasses import dataclass

import numpy as np

from .._arrays import Doubles
from .._work import Progress, part_of
from . import _update
from .fit import Fit, State
from .space import IrrepSpace, Vectors

LEAST_AGREEMENT = 0.5
LEAST_SIGNIFICANCE = 5.0


@dataclass(frozen=True)
class Verdict:
    """On the modes of one irrep: the reproducible ones first, and each kind by falling variance."""

    modes: Vectors
    reproducible: list[bool]
    agreement: Doubles  # the cosine between the halves' modes, as the images see them
    significance: Doubles  # of their variance in the other half, in standard errors


def judge(fit: Fit, state: State, progress: Progress | None) -> list[Verdict]:
    """One pass, for all irreps."""
    halves: list[list[Vectors]] = [[], []]
    agreements = []
    for space, one, other in zip(fit.spaces, *state.modes, strict=True):
        root = np.sqrt(fit.weights(state, space))[:, None]
        seen = [root * _masked(fit, space, each) for each in (one, other)]
        left, products, right = _update.pairing(*seen)
        norms = np.linalg.norm(seen[0] @ left, axis=0) * np.linalg.norm(seen[1] @ right, axis=0)
        agreements.append(products / np.maximum(norms, 1e-300))
        halves[0].append(one @ left)
        halves[1].append(other @ right)

    shares, errors = _held_out(fit, state, halves, progress)
    ends = np.cumsum([len(each) for each in agreements])
    significances = np.split(shares / errors, ends[:-1])
    return [
        _ordered(fit, space, _merged(one, other, space.frequencies, fit.source.side), *figures)
        for space, one, other, *figures in zip(
            fit.spaces, *halves, agreements, significances, strict=True
        )
    ]


def _masked(fit: Fit, space: IrrepSpace, vectors: Vectors) -> Vectors:
    if fit.mask is None:
        return vectors
    return space.vectors([each * fit.mask for each in space.maps(vectors)])


def _ordered(
    fit: Fit, space: IrrepSpace, modes: Vectors, agreement: Doubles, significance: Doubles
) -> Verdict:
    """Makes the modes of each kind orthogonal. Their figures mix as their variances do."""
    is_real = (agreement >= LEAST_AGREEMENT) & (significance >= LEAST_SIGNIFICANCE)
    seen, parts = _masked(fit, space, modes), []
    for kind in (is_real, ~is_real):
        _, directions = np.linalg.eigh(seen[:, kind].conj().T @ seen[:, kind])
        parts.append(np.eye(len(kind))[:, kind] @ directions[:, ::-1])
    rotation = np.hstack(parts)
    modes, mixing = modes @ rotation, np.abs(rotation) ** 2
    # The largest entry is made positive, so that rounding cannot choose the sign.
    largest = modes[np.abs(modes).argmax(axis=0), np.arange(len(rotation))]
    modes *= largest.conj() / np.maximum(np.abs(largest), 1e-300)
    return Verdict(modes, sorted(is_real.tolist())[::-1], agreement @ mixing, significance @ mixing)


def _held_out(
    fit: Fit, state: State, halves: list[list[Vectors]], progress: Progress | None
) -> tuple[Doubles, Doubles]:
    """For each mode, the share of its variance that the other half has, and its standard error.

    If that share is ρ, a coordinate's ẑ² has the expectation H + (ρ - 1)H².
    """
    dims = [s.dim for s, each in zip(fit.spaces, halves[0], strict=True) for _ in each.T]
    starts, sums = np.cumsum([0, *dims[:-1]]), np.zeros((3, len(dims)))
    for half in (0, 1):
        model = fit.model(state.means[half], halves[1 - half], state.noise)
        with fit.source.ranks.together():
            for batch in fit.source.batches(half, part_of(progress, half, 2), model.batch_size):
                found = model.posterior(batch)
                gains = np.einsum("iaa->ia", found.gains)
                excess = np.add.reduceat(found.coordinates**2 - gains, starts, axis=1)
                sums += np.sum(
                    [excess, excess**2, np.add.reduceat(gains**2, starts, axis=1)], axis=1
                )
                del found
        del model
    fit.source.ranks.add_up(sums)
    information = np.maximum(sums[2], 1e-300)
    return 1 + sums[0] / information, np.sqrt(sums[1] + 1e-300) / information


def _merged(one: Vectors, other: Vectors, frequencies: Doubles, n_shells: int) -> Vectors:
    """Each mode's mean over the halves, with the power in each shell that they share."""
    merged: Vectors = (one + other) / 2
    for mode in range(one.shape[1]):
        sums = _update.shell_sums(one[:, [mode]], other[:, [mode]], frequencies, n_shells)
        merged[:, mode] *= np.interp(frequencies, np.arange(n_shells), _update.gains(sums))
    return merged
