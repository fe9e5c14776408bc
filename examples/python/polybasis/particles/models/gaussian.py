"""Probabilistic PCA: z is standard normal, and the maps are modes, each of one irrep."""

import itertools
from collections.abc import Sequence

import numpy as np

from ..._arrays import Doubles, Floats
from .. import volumes
from ..metric import Metric
from ..space import IrrepSpace, Vectors
from . import Evidence, Moments, Parameters, Posterior

_FIRST_STRENGTH = 0.05  # a random mode's signal-to-noise ratio in one image
_FAINTEST = 1e-4  # that ratio for a mode that has died away, so that it can grow again


def _adjoint(matrix: Vectors) -> Vectors:
    return matrix.conj().T


class Gaussian:
    """The parameters are each irrep's vectors, under its name. With no irreps it is rigid."""

    least_images = 1

    def __init__(self, spaces: Sequence[IrrepSpace], metric: Metric, support: Floats) -> None:
        """The maps are multiplied by `support`."""
        self.spaces, self.metric, self.support = spaces, metric, support
        # A small support leaves fewer unknowns, so each of them may be larger.
        filled = (
            np.square(support).sum()
            / np.square(volumes.soft_ball(len(support), len(support) / 2, 2)).sum()
        )
        self._ridges = [metric.ridge(each.frequencies, each.dim * filled) for each in spaces]

    def random(self, counts: Sequence[int], seed: int) -> Parameters:
        """So many faint modes of each irrep, drawn as the penalty expects them."""
        random, parameters = np.random.default_rng(seed), {}
        for space, count, ridge in zip(self.spaces, counts, self._ridges, strict=True):
            draws = random.standard_normal((len(space), count, 2)) @ [1, 1j]
            vectors = (draws if space.is_complex else draws.real) / np.sqrt(ridge.precisions)
            strengths = space.by_coefficient(self.metric.weights) @ np.abs(vectors) ** 2
            parameters[space.irrep.name] = vectors * np.sqrt(_FIRST_STRENGTH / strengths)
        return parameters

    def columns(self, parameters: Parameters) -> list[slice]:
        """The places of each irrep in z."""
        counts = (space.dim * parameters[space.irrep.name].shape[1] for space in self.spaces)
        ends = itertools.accumulate(counts, initial=0)
        return [slice(*pair) for pair in itertools.pairwise(ends)]

    def maps(self, parameters: Parameters) -> list[Floats]:
        """Irrep by irrep, mode by mode, and row by row."""
        plain = (m for space in self.spaces for m in space.maps(parameters[space.irrep.name]))
        return [self.metric.evened(each) * self.support for each in plain]

    def gradients(self, parameters: Parameters, maps: Sequence[Floats]) -> Parameters:
        """The adjoint of maps()."""
        return {
            space.irrep.name: space.dim
            * space.vectors([self.metric.evened(each * self.support) for each in maps[part]])
            for space, part in zip(self.spaces, self.columns(parameters), strict=True)
        }

    def posterior(self, parameters: Parameters, evidence: Evidence) -> Posterior:
        """The covariance is C = (I + M)⁻¹, and the mean ẑ = Cb. The model expects ẑẑᵀ = I - C."""
        information, projection = evidence.information, evidence.projection
        identity = np.eye(projection.shape[1])
        covariance = np.linalg.inv(identity + information).astype(float, copy=False)
        mean: Doubles = np.einsum("iab,ib->ia", covariance, projection)
        log_determinant = np.linalg.slogdet(identity + information)[1]
        log_evidence = (np.einsum("ia,ia->i", mean, projection) - log_determinant) / 2
        gains = identity - covariance
        statistics = {"gains": gains, "squared_gains": np.einsum("iab,iab->i", gains, gains)}
        return Posterior(mean, covariance, log_evidence, statistics)

    def penalty(self, parameters: Parameters) -> float:
        """That of each irrep's ridge."""
        pairs = zip(self.spaces, self._ridges, strict=True)
        return sum(ridge.penalty(parameters[space.irrep.name]) for space, ridge in pairs)

    def stepped(
        self, parameters: Parameters, moments: Moments, weights: Doubles, damping: float
    ) -> Parameters:
        """A step of Fisher scoring for each irrep."""
        gains = moments.statistics["gains"] / moments.count
        # Modes that overlap in the images share their information, which shortens the step.
        squared = moments.statistics["squared_gains"] / moments.count
        damping *= np.vdot(gains, gains) / max(float(squared), 1e-30)
        stepped = {}
        parts = zip(self.spaces, self.columns(parameters), self._ridges, strict=True)
        for space, part, ridge in parts:
            name, samples = space.irrep.name, moments.count * space.dim
            root, modes = np.sqrt(space.by_coefficient(weights))[:, None], parameters[name]
            gradient = (moments.gradients[name] - ridge.gradient(modes)) / (samples * root)
            # In the eigenvectors of the gains, Newton's step divides each coefficient by a number.
            own = space.between_modes(gains[part, part])
            values, directions = np.linalg.eigh(own)
            curvature = np.abs(values) + ridge.curvature(modes @ directions) / (samples * root**2)
            newton = gradient @ directions / curvature @ _adjoint(directions)
            stepped[name] = _scored(root * modes, damping * newton, damping * gradient, own) / root
        return stepped

    def unpenalised(self, parameters: Parameters, moments: Moments, weights: Doubles) -> Parameters:
        """The modes that fit best for the present posteriors: noisier, but not smoothed."""
        gains, result = moments.statistics["gains"], {}
        for space, part in zip(self.spaces, self.columns(parameters), strict=True):
            name, own = space.irrep.name, space.by_coefficient(weights)[:, None]
            inverse = np.linalg.pinv(space.between_modes(gains[part, part]), 1e-9, hermitian=True)
            step = moments.gradients[name] @ inverse / (space.dim * own)
            # The ridge shrinks a strong mode, and z grows to make up for it. Uᴴ·gradient is the sum
            # of E[zzᵀ] - I, so this gives z the variance 1 again.
            excess = _adjoint(parameters[name]) @ moments.gradients[name]
            excess = (excess + _adjoint(excess)) / (2 * moments.count * space.dim)
            values, directions = np.linalg.eigh(np.eye(len(excess)) + excess)
            root = directions * np.sqrt(np.abs(values)) @ _adjoint(directions)
            result[name] = (parameters[name] + step) @ root
        return result


def _scored(modes: Vectors, newton: Vectors, gradient: Vectors, gains: Vectors) -> Vectors:
    """The next modes U, strongest first, in units in which the mean PᵀP is the identity.

    Expectation-maximisation crawls when an image says little about a mode, as is usual. This is
    Newton's step Z for U, applied to the covariance UUᴴ, which is then cut back to its rank. For a
    faint mode that is a step of the power method with its Rayleigh-Ritz projection.
    """
    along = np.linalg.lstsq(modes, newton, rcond=None)[0]
    # The likelihood is far flatter along a strong mode than across it, since z makes up for its
    # size. The second term is the scoring step for that size, faded out for weak modes.
    growth = along + gains @ (_adjoint(modes) @ gradient) @ gains
    count, identity = len(gains), np.eye(len(gains))
    covariance = np.block(
        [[identity + (growth + _adjoint(growth)) / 2, identity], [identity, 0 * identity]]
    )
    frame, triangle = np.linalg.qr(np.hstack([modes, newton - modes @ along]))
    values, directions = np.linalg.eigh(triangle @ covariance @ _adjoint(triangle))
    strongest = slice(None, -count - 1, -1)
    lengths = np.sqrt(np.maximum(values[strongest], _FAINTEST))
    result: Vectors = frame @ directions[:, strongest] * lengths
    return result
