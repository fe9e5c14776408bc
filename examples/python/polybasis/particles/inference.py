"""What each image says about its particle's state, its corrections and its class.

Whitened, an image is y = P(μ + Σ z·w) + Nη + noise. N has the derivatives by the corrections, and
the step η in them has a Gaussian prior. Integrating η out shrinks the residual r = y - Pμ and the
slices B = Pw along N's columns, by a matrix Q; a flat prior would project those columns out. The
image then enters only through M = BᵀQB and b = BᵀQr:

    log-likelihood = log E_prior exp(bᵀz - zᵀMz/2) + (that of a rigid particle)
    its gradient in B = Q(r E[z]ᵀ - B E[zzᵀ]), and in Pμ = Q(r - B E[z])

The gradients hold N fixed. Each image also has a factor on its noise variance, which divides M, b
and the gradients.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Doubles, Floats
from . import nuisance, outliers
from .forward import CHANGE, MEAN, SPHERE, Projections
from .models import Evidence, Posterior
from .source import Source

Solver = Callable[[Evidence], Posterior]


@dataclass(frozen=True)
class Linearised:
    """Some images' model, about their present corrections."""

    residuals: Floats  # r (n, 2F)
    columns: Floats  # B (n, 2F, maps)
    derivatives: Floats  # N, transposed (n, corrections, 2F)
    corrections: Doubles
    noise_scales: Doubles
    is_used: Floats  # (n, F)
    rows: NDArray[Any]


@dataclass(frozen=True)
class Explanation:
    """Of each image, if it is good."""

    posterior: Posterior
    log_likelihood: Doubles
    noise_scales: Doubles
    corrections: Doubles  # their posterior mean
    covariance: Doubles  # of the corrections
    precisions: Doubles  # their variances if they had no prior: the Cramér-Rao bound
    squares: Floats  # (n, F), of the residual that is left
    freedom: Floats  # (n, F), its degrees of freedom
    gradients: Floats  # (n, 2F, 1 + maps), in Pμ and in B


@dataclass(frozen=True)
class Inference:
    """Of each image."""

    explanation: Explanation
    by_class: Doubles  # the log-likelihoods of the whitened image


def _products(one: Floats, other: Floats) -> Doubles:
    products: Doubles = (one @ other).astype(float)
    return products


def _apply(matrices: Doubles, vectors: Doubles) -> Doubles:
    products: Doubles = np.einsum("iab,ib->ia", matrices, vectors)
    return products


def _dots(one: Doubles | Floats, other: Doubles | Floats) -> Doubles:
    dots: Doubles = np.einsum("ia,ia->i", one, other).astype(float)
    return dots


def _by_frequency(values: Floats) -> Floats:
    sums: Floats = values[:, ::2] + values[:, 1::2]
    return sums


def _ridged_inverse(normal: Doubles, ridge: Doubles | float) -> Doubles:
    # The second term keeps products in single precision from making the matrix singular.
    diagonal = ridge + 1e-6 * np.einsum("iaa->ia", normal)
    inverse: Doubles = np.linalg.inv(normal + diagonal[:, None] * np.eye(normal.shape[1]))
    return inverse


class _RigidFit:
    """The best step η with z at 0. `ridge` is the noise's variance over each correction's."""

    def __init__(
        self, residuals: Floats, derivatives: Floats, corrections: Doubles, ridge: Doubles
    ) -> None:
        self.normal = _products(derivatives, derivatives.swapaxes(1, 2))
        self.inverse = _ridged_inverse(self.normal, ridge)
        pulls = _products(derivatives, residuals[..., None])[..., 0] - ridge * corrections
        self.steps = _apply(self.inverse, pulls)
        self.rest: Floats = residuals - (self.steps[:, None].astype(np.float32) @ derivatives)[:, 0]
        self.squares = _dots(self.rest, self.rest) + np.sum(
            ridge * (corrections + self.steps) ** 2, 1
        )
        self.log_volume = (np.linalg.slogdet(self.inverse)[1] + np.log(ridge).sum(axis=-1)) / 2


def linearise(source: Source, seen: Projections, variances: Doubles) -> Linearised:
    """A first guess at z, with a standard normal prior, gives the particle's own N and noise."""
    residuals, columns = seen.images - seen.slices[..., MEAN], seen.slices[..., CHANGE]
    derivatives = seen.derivatives(source.frequencies)
    rigid = _RigidFit(residuals, derivatives, seen.corrections, 1 / variances)
    squares = rigid.squares
    if columns.size:
        overlaps = _products(derivatives, columns)
        information = _products(columns.swapaxes(1, 2), columns) + np.eye(columns.shape[-1])
        information -= overlaps.swapaxes(1, 2) @ rigid.inverse @ overlaps
        projection = _products(rigid.rest[:, None], columns)[:, 0]
        guess = np.linalg.solve(information, projection[..., None])[..., 0]
        squares = squares - _dots(projection, guess)
        if seen.is_strong.any():
            derivatives = seen.derivatives(source.frequencies, guess.astype(np.float32))
    scales = outliers.noise_scales(squares, 2 * seen.is_used.sum(axis=1))
    return Linearised(
        residuals, columns, derivatives, seen.corrections, scales, seen.is_used, seen.rows
    )


def explain(model: Linearised, solve: Solver, variances: Doubles) -> Explanation:
    """Given the variances of the corrections."""
    scales, derivatives = model.noise_scales, model.derivatives
    ridge, by_scale = scales[:, None] / variances, 1 / scales[:, None, None]
    rigid = _RigidFit(model.residuals, derivatives, model.corrections, ridge)
    duals = rigid.inverse.astype(np.float32) @ derivatives
    overlaps = duals @ model.columns  # the η that each map looks like
    columns = model.columns - derivatives.swapaxes(1, 2) @ overlaps  # QB
    information = _products(columns.swapaxes(1, 2), columns)
    information += overlaps.swapaxes(1, 2) @ (ridge[..., None] * overlaps)
    projection = _products(rigid.rest[:, None], model.columns)
    posterior = solve(Evidence(information * by_scale, (projection * by_scale)[:, 0], model.rows))
    misfit = rigid.squares / scales + 2 * model.is_used.sum(axis=1) * np.log(scales)

    # With the mean as a map whose amount is known to be 1, one expression gives both gradients.
    amounts = np.insert(posterior.mean, 0, 1, axis=1).astype(np.float32)
    spread = np.insert(posterior.covariance, 0, 0, axis=2).astype(np.float32)
    rest = rigid.rest - (columns @ amounts[:, 1:, None])[..., 0]
    gradients = columns @ -spread
    leverages = np.einsum("iaf,iaf->if", duals, derivatives)
    leverages -= np.einsum("ifm,ifm->if", gradients[..., 1:], columns) * by_scale[:, 0]
    gradients += rest[..., None] * amounts[:, None]
    return Explanation(
        posterior,
        posterior.log_evidence + rigid.log_volume - misfit / 2,
        scales,
        model.corrections + rigid.steps - _apply(overlaps.astype(float), posterior.mean),
        rigid.inverse / by_scale + overlaps @ posterior.covariance @ overlaps.swapaxes(1, 2),
        np.einsum("iaa->ia", _ridged_inverse(rigid.normal, 1e-2) / by_scale),
        _by_frequency(np.square(rest)),
        np.maximum(2 * model.is_used - _by_frequency(leverages), 0),
        gradients,
    )


def _unposed_log_likelihood(source: Source, seen: Projections, variances: Doubles) -> Doubles:
    """The image as that of the mean's spherical average, which has no turns."""
    sphere, kept = np.ascontiguousarray(seen.slices[..., SPHERE]), slice(nuisance.TURNS.stop, None)
    variances = (
        variances + outliers.UNPOSED_CONTRAST_VARIANCE * np.eye(nuisance.COUNT)[nuisance.CONTRAST]
    )
    derivatives = np.empty((len(sphere), len(variances[kept]), sphere.shape[1]), np.float32)
    nuisance.plane_derivatives(sphere, source.frequencies, seen.exponents, derivatives)
    fit = _RigidFit(
        seen.images - sphere, derivatives, seen.corrections[:, kept], 1 / variances[kept]
    )
    result: Doubles = fit.log_volume + outliers.scaled_log_likelihood(
        fit.squares, 2 * seen.is_used.sum(axis=1)
    )
    return result


def infer(source: Source, seen: Projections, solve: Solver, variances: Doubles) -> Inference:
    """All that the fit needs."""
    good = explain(linearise(source, seen, variances), solve, variances)
    by_class = np.tile(good.log_likelihood[:, None], outliers.COUNT)
    by_class[:, outliers.UNPOSED] = _unposed_log_likelihood(source, seen, variances)
    by_class[:, outliers.CONTAMINATED] += outliers.contamination_log_ratios(
        good.squares, good.freedom, source.cycles
    )
    return Inference(good, by_class)


def scrutinise(source: Source, seen: Projections, solve: Solver, variances: Doubles) -> Posterior:
    """The posterior for a test. It assumes nothing of the corrections, so their priors are flat.

    The guards' slices join N, so that any amount of them says nothing of z.
    """
    model = linearise(source, seen, variances)
    columns, guards = np.split(model.columns, [model.columns.shape[-1] - seen.n_guards], axis=-1)
    derivatives = np.concatenate([model.derivatives, guards.swapaxes(1, 2)], axis=1)
    flat = replace(
        model, columns=columns, derivatives=derivatives, corrections=np.zeros(derivatives.shape[:2])
    )
    return explain(flat, solve, np.full(derivatives.shape[1], 1e3)).posterior
