"""One pass over the images: the expectation step of probabilistic PCA.

An image is P(α·mean + Σ z·map) plus noise, with z ~ N(0, I). Its contrast α is one more
coordinate, so that it cannot pass for a mode. With the noise whitened, B the slices of the maps
and r the residual from the mean, z has the posterior covariance M⁻¹ = (I + BᵀB)⁻¹ and the mean
ẑ = M⁻¹Bᵀr. The log-likelihood has the gradient Pᵀ(r ẑᵀ - B(M⁻¹ + ẑẑᵀ)) in the maps.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from .._arrays import Doubles, Floats
from .._images import Backprojection, Slicer
from .._work import Progress
from .noise import NoiseSums
from .noise import variances as nv
from .source import Batch, Source

CONTRAST_SPREAD = 0.5  # of α's prior
# The columns of B: the contrast's, the residual, and then the modes' maps.
_CONTRAST, _RESIDUAL, _FIRST_MAP = 0, 1, 2
_BATCH_BYTES = 48 << 20
_CACHED_BYTES = 1 << 19


def bytes_needed(side: int, n_maps: int) -> float:
    """Of a pass: two Fourier grids, the maps, their gradients and a batch."""
    return (n_maps + 6) * (36 * (side + 4) ** 3 + 20 * side**3) + _BATCH_BYTES


@dataclass(frozen=True)
class Posterior:
    """Of each image in a batch."""

    contrasts: Doubles
    coordinates: Doubles  # ẑ
    gains: Doubles  # H = I - M⁻¹, which the model expects of ẑẑᵀ
    filters: Floats  # whitened
    gradients: Floats  # (images, frequencies, 2, columns), before Pᵀ
    residual_power: Floats


class Model:
    """A mean and the modes' maps, with a noise spectrum."""

    def __init__(
        self, source: Source, mean: Floats, maps: Sequence[Floats], noise: Doubles
    ) -> None:
        self._stream, self._noise = source, noise
        self.n_columns = _FIRST_MAP + len(maps)
        columns = np.stack([CONTRAST_SPREAD * mean, 0 * mean, *maps])
        ranks = source.ranks
        self._slicer = Slicer(columns, threads=ranks.threads, memory_cap=ranks.memory_cap)
        self._image_bytes = 8 * len(source.shells) * self.n_columns
        self.batch_size = int(np.clip(_BATCH_BYTES // self._image_bytes, 1, 250))

    def posterior(self, batch: Batch) -> Posterior:
        """The expectation step."""
        variances = nv(self._noise, batch)
        whitening: Floats = np.reciprocal(np.sqrt(variances))
        filters = batch.filters * whitening
        slices = self._slicer.apply(batch.poses, self._stream.frequencies, filters)
        images = batch.images * whitening[..., None]
        count, n_maps = len(slices), self.n_columns - _FIRST_MAP
        result = Posterior(
            np.empty(count),
            np.empty((count, n_maps)),
            np.empty((count, n_maps, n_maps)),
            filters,
            slices,
            variances,
        )
        step = max(_CACHED_BYTES // self._image_bytes, 1)
        parts = [slice(start, start + step) for start in range(0, count, step)]
        with ThreadPoolExecutor(self._stream.ranks.threads) as pool:
            list(pool.map(lambda part: _solve(images, result, part), parts))
        return result


def _solve(images: Floats, out: Posterior, part: slice) -> None:
    """Replaces the slices with the gradients, and the noise variances with the residuals' power."""
    slices = out.gradients[part]
    slices[..., _RESIDUAL] = images[part] - slices[..., _CONTRAST] / CONTRAST_SPREAD
    matrices = slices.reshape(len(slices), -1, slices.shape[-1])
    gram = (matrices.transpose(0, 2, 1) @ matrices).astype(float)
    projections = gram[:, :, _RESIDUAL].copy()
    projections[:, _RESIDUAL] = gram[:, _RESIDUAL] = gram[:, :, _RESIDUAL] = 0
    identity = np.eye(gram.shape[1])
    covariances = np.linalg.inv(identity + gram)
    z = np.einsum("iab,ib->ia", covariances, projections)

    # One product gives all gradients, and r - Bẑ, the mean's, in the residual's column.
    mixing = -covariances - z[:, :, None] * z[:, None]
    mixing[:, _RESIDUAL], mixing[:, :, _RESIDUAL] = z, -z
    mixing[:, _RESIDUAL, _RESIDUAL] = 1
    gradients = (matrices @ mixing.astype(np.float32)).reshape(slices.shape)
    # The expectation of |r - Bz|² is 2r·(r - Bẑ) less the sum of all columns times their gradients.
    product = np.einsum("ifp,ifp->if", slices[..., _RESIDUAL], gradients[..., _RESIDUAL])
    flat = (*slices.shape[:2], -1)
    out.residual_power[part] *= (
        product - np.einsum("ifc,ifc->if", slices.reshape(flat), gradients.reshape(flat)) / 2
    )
    slices[...] = gradients
    out.contrasts[part] = 1 + CONTRAST_SPREAD * z[:, _CONTRAST]
    out.coordinates[part] = z[:, _FIRST_MAP:]
    out.gains[part] = (identity - covariances)[:, _FIRST_MAP:, _FIRST_MAP:]


@dataclass(frozen=True)
class Moments:
    """Means over one half's images. The gradients are this rank's share of theirs."""

    observed: Doubles  # of ẑẑᵀ
    expected: Doubles  # of H
    squared_gain: float  # of the sum of H's squared entries
    contrast: float
    weights: Doubles  # of the squared filters' sum in each shell
    mean_gradient: Floats
    gradients: Floats


def moments(
    model: Model, source: Source, half: int, noise: NoiseSums, progress: Progress | None
) -> Moments:
    """The pass. It adds this rank's share to the noise's sums."""
    ranks, n_maps = source.ranks, model.n_columns - _FIRST_MAP
    observed, expected = np.zeros((2, n_maps, n_maps))
    scalars, weights = np.zeros(2), np.zeros(len(source.shells))
    with ranks.together():
        sums = Backprojection(
            source.side, model.n_columns, threads=ranks.threads, memory_cap=ranks.memory_cap
        )
        for batch in source.batches(half, progress, model.batch_size):
            found = model.posterior(batch)
            sums.add(found.gradients, batch.poses, source.frequencies, found.filters)
            noise.add(batch, found.residual_power)
            observed += found.coordinates.T @ found.coordinates
            expected += found.gains.sum(axis=0)
            scalars += np.vdot(found.gains, found.gains), found.contrasts.sum()
            weights += np.einsum("if,if->f", found.filters, found.filters, dtype=float)
            del found  # before the next is made
        gradients = sums.maps()
    ranks.add_up(observed, expected, scalars, weights)
    count = source.particles._half_count(half)
    gradients /= count
    return Moments(
        observed / count,
        expected / count,
        scalars[0] / count,
        scalars[1] / count,
        np.bincount(source.shells, weights) / count,
        gradients[_RESIDUAL],
        gradients[_FIRST_MAP:],
    )
