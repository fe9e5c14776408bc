"""What is real. A change grows out of noise too, so each half's is tried on the other's images."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Doubles
from .._work import Progress, part_of
from ..maps._streams import warn
from . import outliers
from .fit import Evaluation, Fit, State
from .guards import guards
from .inference import scrutinise
from .models import Parameters, Posterior
from .models.gaussian import Gaussian
from .passes import Model, inferences
from .space import IrrepSpace, Vectors

# The two directions of the test see partly the same chance likeness of the halves, which can widen
# their sum by √2. So 5 standard errors are at least 3.5 true ones: a false alarm in 4000 modes.
LEAST_SIGNIFICANCE = 5.0
# A misfit of the noise raises the significance of any mode. It does not make two halves find the
# same one. At this cosine, half of the power of each half's mode is common to both.
LEAST_AGREEMENT = 0.5
_PLAIN_AGREEMENT = 0.85


@dataclass(frozen=True)
class Pairing:
    """The modes of one irrep, rotated in each half so that they pair off."""

    rotations: tuple[Vectors, Vectors]
    agreement: Doubles  # the cosine between the halves' modes, as the images see them
    significance: Doubles  # of their gain of likelihood in the other half, in standard errors
    is_real: list[bool]


def paired_modes(
    fit: Fit, prior: Gaussian, state: State, found: Evaluation, progress: Progress | None
) -> list[Pairing]:
    """For each irrep. It takes one pass."""
    rotations, agreements, shared = [], [], []
    seen = [_as_seen(prior, change, state.imaging.weights) for change in state.changes]
    for one, other in zip(*seen, strict=True):
        left, products, right = np.linalg.svd(one.conj().T @ other)
        rotations.append((left, right.conj().T))
        norms = np.linalg.norm(one @ left, axis=0) * np.linalg.norm(other @ right.conj().T, axis=0)
        shared.append(products)
        agreements.append(products / np.maximum(norms, 1e-300))
    names = [space.irrep.name for space in prior.spaces]
    changes = [
        {name: change[name] @ pair[half] for name, pair in zip(names, rotations, strict=True)}
        for half, change in enumerate(state.changes)
    ]
    ends = np.cumsum(list(map(len, agreements)))[:-1]
    significances = np.split(_held_out(fit, prior, state, found, changes, progress), ends)
    for space, *figures in zip(prior.spaces, agreements, shared, significances, strict=True):
        _warn_of_wrong_poses(space, found.imaging.weights.sum(), *figures)
    return [
        Pairing(
            pair,
            cosines,
            each,
            ((cosines >= LEAST_AGREEMENT) & (each >= LEAST_SIGNIFICANCE)).tolist(),
        )
        for pair, cosines, each in zip(rotations, agreements, significances, strict=True)
    ]


def _warn_of_wrong_poses(
    space: IrrepSpace, count: float, cosines: Doubles, strengths: Doubles, significances: Doubles
) -> None:
    """A mode that is plain in both halves fails the test only if nuisance can stand in for it."""
    expected = strengths / (1 + strengths) * np.sqrt(count * space.dim / 2)
    is_plain = (cosines > _PLAIN_AGREEMENT) & (expected > 4 * LEAST_SIGNIFICANCE)
    if np.any(is_plain & (significances < LEAST_SIGNIFICANCE)):
        warn(
            f"Both halves have a mode of {space.irrep.name} that is just what wrong poses would "
            "make, so it is not called reproducible. The alignment may have failed for many "
            "images, as when they are upside down or turned about the main axis."
        )


def _as_seen(prior: Gaussian, change: Parameters, weights: Doubles) -> list[Vectors]:
    """Each irrep's modes within their support, in units in which the mean PᵀP is the identity."""

    def seen(space: IrrepSpace) -> Vectors:
        maps = [each * prior.support for each in space.maps(change[space.irrep.name])]
        vectors: Vectors = np.sqrt(space.by_coefficient(weights))[:, None] * space.vectors(maps)
        return vectors

    return list(map(seen, prior.spaces))


def excess_evidence(posterior: Posterior, rows: slice) -> Doubles:
    """What each image says of the mode that has these entries of z, given all other modes.

    With ẑ and C the mode's posterior mean and covariance, it adds (ẑᵀC⁻¹ẑ + log det C)/2 to the
    log-likelihood. If the particles lack the mode, ẑᵀC⁻¹ẑ has the expectation tr(I - C). This is
    the excess over that.
    """
    mean, covariance = posterior.mean[:, rows], posterior.covariance[:, rows, rows]
    square = np.einsum("ia,iab,ib->i", mean, np.linalg.inv(covariance), mean)
    excess: Doubles = square - mean.shape[1] + np.einsum("iaa->i", covariance)
    return excess


def _held_out(
    fit: Fit,
    prior: Gaussian,
    state: State,
    found: Evaluation,
    changes: Sequence[Parameters],
    progress: Progress | None,
) -> Doubles:
    """Each mode's significance."""
    source, places = fit.source, prior.columns(changes[0])
    modes = [
        slice(start, start + space.dim)
        for space, part in zip(prior.spaces, places, strict=True)
        for start in range(part.start, part.stop, space.dim)
    ]
    # An image keeps the chance of being good that its own half gave it.
    good = found.imaging.chances(state.imaging.shares)[:, outliers.GOOD]
    sums = np.zeros((2, len(modes)))
    for half in (0, 1):
        with source.ranks.together():
            mean = fit.mean(state, half)
            model = replace(
                Model.of(mean, prior, changes[1 - half]), guards=guards(mean, fit.group)
            )
            part = part_of(progress, half, 2)
            for seen, posterior in inferences(source, model, state.imaging, half, part, scrutinise):
                terms = [excess_evidence(posterior, rows) for rows in modes]
                excess = good[seen.batch.rows] * np.array(terms)
                # The copies of an image have the same error, so their squares add up as they do.
                sums += np.array([excess, excess**2]) @ seen.batch.weights
    source.ranks.add_up(sums)
    significances: Doubles = sums[0] / np.sqrt(sums[1] + 1e-300)
    return significances
