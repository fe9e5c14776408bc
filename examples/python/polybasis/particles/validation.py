"""Tests which modes are real. Noise gives modes too, so each half's are tried on the other half."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from .._arrays import Doubles
from .._work import Progress
from ..maps._streams import warn
from .fit import State
from .passes import Evaluation, evidence
from .source import Source
from .space import IrrepSpace, ModeSpace, Vectors

# Half 1 tests half 2's modes and the reverse. Both see the same chance likeness of the halves,
# which can widen the spread of their sum by √2. So 5 standard errors are at least 3.5 true ones: a
# false alarm in 4000 modes.
LEAST_SIGNIFICANCE = 5.0
# A wrong noise model raises the significance of any mode, but does not make two halves find the
# same one. So their modes must also have this cosine, at which half of each one's power is common
# to both.
LEAST_AGREEMENT = 0.5
_PLAIN_AGREEMENT = 0.85


@dataclass(frozen=True)
class Pairing:
    """The modes of one irrep, rotated in each half so that they pair off."""

    rotations: tuple[Vectors, Vectors]
    modes: tuple[Vectors, Vectors]  # each half's modes after its rotation
    agreement: Doubles  # the cosine between the halves' modes, as the images see them
    significance: Doubles  # of their gain of likelihood in the other half, in standard errors
    is_real: list[bool]


def paired_modes(
    source: Source, space: ModeSpace, state: State, found: Evaluation, progress: Progress | None
) -> list[Pairing]:
    """Pairs and tests the halves' modes of each irrep. It takes one pass over the images."""
    by_shell, rotations, figures = found.sums.shells()[0], [], []
    for irrep, one, other in zip(space.irreps, *map(space.vectors, found.changes), strict=True):
        weights = irrep.by_coefficient(by_shell)
        left, shared, right = np.linalg.svd(one.conj().T * weights @ other)
        rotations.append((left, right.conj().T))
        modes = one @ left, other @ right.conj().T
        norms = np.sqrt((weights @ np.abs(modes[0]) ** 2) * (weights @ np.abs(modes[1]) ** 2))
        figures.append((modes, shared / np.maximum(norms, 1e-300), shared))
    # The ranks' rounding could turn modes of equal strength differently.
    rotations, figures = source.ranks.of_first((rotations, figures))
    significances = _held_out(source, space, state, found, rotations, progress)
    pairings = []
    for irrep, pair, (modes, cosines, shared), each in zip(
        space.irreps, rotations, figures, significances, strict=True
    ):
        _warn_of_wrong_poses(irrep, float(found.weights.sum()), cosines, shared, each)
        is_real = (cosines >= LEAST_AGREEMENT) & (each >= LEAST_SIGNIFICANCE)
        pairings.append(Pairing(pair, modes, cosines, each, is_real.tolist()))
    return pairings


def _warn_of_wrong_poses(
    space: IrrepSpace, count: float, cosines: Doubles, strengths: Doubles, significances: Doubles
) -> None:
    """Warns of a mode that is strong in both halves, yet fails the held-out test.

    That happens only if errors of the poses can mimic it, since the test leaves those out.
    """
    expected = strengths / (1 + strengths) * np.sqrt(count * space.dim / 2)
    is_plain = (cosines > _PLAIN_AGREEMENT) & (expected > 4 * LEAST_SIGNIFICANCE)
    if np.any(is_plain & (significances < LEAST_SIGNIFICANCE)):
        warn(
            f"Both halves have a mode of {space.irrep.name} that is just what wrong poses would "
            "make, so it is not called reproducible. The alignment may have failed for many "
            "images, as when they are upside down or turned about the main axis."
        )


def excess_evidence(given: Doubles, rotation: Doubles, modes: Sequence[slice]) -> Doubles:
    """What each image says of each mode, given all others, where z is turned by the rotation.

    With ẑ and C the mode's posterior mean and covariance, it adds (ẑᵀC⁻¹ẑ + log det C)/2 to the
    log-likelihood. If the particles lack the mode, ẑᵀC⁻¹ẑ has the expectation tr(I - C). This is
    the excess over that.
    """
    given = given @ rotation
    covariances = np.linalg.inv(np.eye(len(rotation)) + rotation.T @ given[:, :-1])
    means = np.einsum("iab,ib->ia", covariances, given[:, -1])

    def excess(rows: slice) -> Doubles:
        mean, covariance = means[:, rows], covariances[:, rows, rows]
        square = np.einsum("ia,ia->i", mean, np.linalg.solve(covariance, mean[..., None])[..., 0])
        result: Doubles = square - mean.shape[1] + np.einsum("iaa->i", covariance)
        return result

    return np.array(list(map(excess, modes)))


def _held_out(
    source: Source,
    space: ModeSpace,
    state: State,
    found: Evaluation,
    rotations: Sequence[tuple[Vectors, Vectors]],
    progress: Progress | None,
) -> list[Doubles]:
    """For each irrep, the significance of each mode in the images of the other half."""
    modes = [
        slice(start, start + irrep.dim)
        for irrep, part in zip(space.irreps, space.columns, strict=True)
        for start in range(part.start, part.stop, irrep.dim)
    ]
    turns = [
        scipy.linalg.block_diag(*map(IrrepSpace.on_rows, space.irreps, of_half))
        for of_half in zip(*rotations, strict=True)
    ]
    sums = np.zeros((2, len(modes)))
    with source.ranks.together():
        for half, batch, given in evidence(source, state.model, state.corrections, progress):
            # An image keeps the chance of being good that its own half gave it.
            excess = found.good[batch.rows] * excess_evidence(given, turns[1 - half], modes)
            # The copies of an image have the same error, so their squares add up as they do.
            sums += np.array([excess, excess**2]) @ batch.weights
    source.ranks.add_up(sums)
    return np.split(sums[0] / np.sqrt(sums[1] + 1e-300), np.cumsum(space.counts)[:-1])
