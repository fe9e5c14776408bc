"""The one loop over images and ranks."""

import functools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from .._arrays import Doubles, Floats
from .._images import Backprojection
from .._work import Progress
from . import nuisance, outliers
from .forward import Forward, Projections, Whitened
from .inference import Inference, Solver, infer
from .models import Evidence, Moments, Parameters, Prior
from .noise import NoiseSums
from .source import Source

_CACHED_BYTES = 1 << 22
_Part = TypeVar("_Part")


@dataclass(frozen=True)
class Imaging:
    """What the model says of the images apart from the particle. Both halves share it."""

    noise: Doubles  # the spectrum
    weights: Doubles  # the mean PᵀP in each shell of the maps' transform
    corrections: Floats  # of each image
    variances: Doubles  # of the corrections
    shares: Doubles  # of the classes


@dataclass(frozen=True)
class Model:
    """The particle: the mean plus Σ z·map."""

    mean: Floats
    maps: Sequence[Floats]
    solve: Solver  # for z
    least_images: int = 1  # that `solve` should be given at once
    guards: Sequence[Floats] = ()  # for scrutinise()

    @classmethod
    def of(cls, mean: Floats, prior: Prior, parameters: Parameters) -> "Model":
        """With the change that these parameters give."""
        return cls(
            mean,
            prior.maps(parameters),
            functools.partial(prior.posterior, parameters),
            prior.least_images,
        )


def _joined(parts: list[Any]) -> Any:
    """Concatenates all the arrays in dataclasses and dictionaries of the same layout."""
    first = parts[0]
    if isinstance(first, np.ndarray):
        return np.concatenate(parts)
    if isinstance(first, dict):
        return {key: _joined([part[key] for part in parts]) for key in first}
    return type(first)(**_joined(list(map(vars, parts))))


def inferences(
    source: Source,
    model: Model,
    imaging: Imaging,
    half: int | None,
    progress: Progress | None,
    method: Callable[[Source, Projections, Solver, Doubles], _Part],
    step: int = 1,
) -> Iterator[tuple[Whitened, _Part]]:
    """What `method` makes of this rank's share of a half or of all. Use it in Ranks.together()."""
    forward = Forward(source, model.mean, model.maps, imaging.weights, model.guards)

    def work(part: Projections) -> _Part:
        return method(source, part, model.solve, imaging.variances)

    size = max(_CACHED_BYTES // forward.image_bytes, model.least_images)
    with ThreadPoolExecutor(source.ranks.threads) as pool:
        for batch in source.batches(half, progress, forward.batch_size, step):
            corrections = imaging.corrections[batch.rows].astype(float)
            seen = forward.apply(batch, corrections, imaging.noise)
            starts = range(0, len(corrections), size)
            parts = (seen.projections.part(slice(start, start + size)) for start in starts)
            yield seen, _joined(list(pool.map(work, parts)))


class ImagingSums:
    """What a pass over both halves learns of the imaging. `seed` is for the next draws."""

    def __init__(self, source: Source, last: Imaging, seed: int) -> None:
        count, self._source, self._last = len(source.particles), source, last
        self._normals = np.random.default_rng(seed).standard_normal((count, nuisance.COUNT), "f4")
        self.noise = NoiseSums(source)
        self.corrections = np.zeros_like(self._normals)
        self.weights = np.zeros(count, np.float32)  # as the source gives them
        self.log_ratios = np.zeros((count, outliers.COUNT), np.float32)  # to the likeliest class
        self._shell_sums = np.zeros(source.side // 2 + 1)
        # Over the good images: 1, the corrections' posterior means, the squares of those, their
        # gains, the squares of those, and the logarithms of their Cramér-Rao bounds.
        self._moments = np.zeros((6, nuisance.COUNT))

    def add(self, seen: Whitened, found: Inference, weights: Doubles) -> None:
        """With each image's weight in the fit."""
        batch, good = seen.batch, found.explanation
        scaled = weights / good.noise_scales
        self.noise.add(batch, good.squares * seen.variances, good.freedom, scaled)
        squares = scaled.astype(np.float32)[:, None] * np.square(seen.filters)
        self._shell_sums += _shell_sums(self._source, batch.stretches, squares)
        drawn, means, rows = seen.projections.corrections, good.corrections, batch.rows
        self.corrections[rows] = nuisance.redrawn(
            drawn, means, good.covariance, self._normals[rows]
        )
        self.weights[rows] = batch.weights
        self.log_ratios[rows] = found.by_class - found.by_class.max(axis=1, keepdims=True)
        gains = 1 - np.einsum("iaa->ia", good.covariance) / self._last.variances
        terms = np.ones_like(means), means, means**2, gains, gains**2, np.log(good.precisions)
        self._moments += weights @ np.array(terms)

    def add_up(self) -> None:
        """Over the ranks."""
        arrays = self.noise.values, self.corrections, self.weights, self.log_ratios
        self._source.ranks.add_up(*arrays, self._shell_sums, self._moments)

    @property
    def _means(self) -> Doubles:
        means: Doubles = self._moments[1:] / np.maximum(self._moments[0], 1e-9)
        return means

    @property
    def offsets(self) -> Doubles:
        """The mean of the corrections."""
        offsets: Doubles = self._means[0]
        return offsets

    @property
    def precisions(self) -> Doubles:
        """The deviation to which a typical image gives each correction: the Cramér-Rao bound."""
        deviations: Doubles = np.exp(self._means[4] / 2)
        return deviations

    def chances(self, shares: Doubles) -> Doubles:
        """Of each image and class. An absurd image has none."""
        chances: Doubles = outliers.chances(self.log_ratios.astype(float), shares)[0]
        return chances * (self.weights > 0)[:, None]

    def next_imaging(self) -> Imaging:
        """With the same shares. The mean must take over the `offsets` of contrast and damping."""
        means, squares, *gains = self._means[:4]
        centre = np.where(np.arange(nuisance.COUNT) >= nuisance.CONTRAST, means, 0)
        corrections = np.clip(self.corrections - centre, -nuisance.BOUNDS, nuisance.BOUNDS)
        return Imaging(
            self.noise.spectrum(),
            self.shell_weights,
            corrections.astype(np.float32),
            nuisance.next_variances(self._last.variances, squares - centre**2, *gains),
            self._last.shares,
        )

    @property
    def shell_weights(self) -> Doubles:
        """The mean PᵀP in each shell of the maps' transform."""
        return _shell_weights(self._shell_sums / max(self._moments[0, 0], 1e-9), self._source.side)


@dataclass(frozen=True)
class HalfSums:
    """What a pass learns of one half's model."""

    log_likelihood: float
    evidence: float  # the part of it that the change explains
    mean_gradient: Floats
    mean_change: Floats  # Σ z·map, averaged over the images
    moments: Moments


def sweep(
    source: Source,
    mean: Floats,
    prior: Prior,
    parameters: Parameters,
    imaging: Imaging,
    half: int,
    sums: ImagingSums,
    progress: Progress | None,
) -> HalfSums:
    """One pass over one half. It adds this rank's share to `sums`."""
    ranks = source.ranks
    with ranks.together():
        model = Model.of(mean, prior, parameters)
        n_maps = len(model.maps)
        scalars, amounts = np.zeros(3), np.zeros(n_maps)
        # A rank may get no image, and must still have sums of the right shapes.
        none = model.solve(
            Evidence(np.zeros((0, n_maps, n_maps)), np.zeros((0, n_maps)), np.zeros(0, int))
        ).statistics
        statistics = {name: np.zeros(each.shape[1:]) for name, each in none.items()}
        adjoint = Backprojection(
            source.side, 1 + n_maps, threads=ranks.threads, memory_cap=ranks.memory_cap
        )
        for seen, found in inferences(source, model, imaging, half, progress, infer):
            batch, good = seen.batch, found.explanation
            chances, log_likelihoods = outliers.chances(found.by_class, imaging.shares)
            weights = batch.weights * chances[:, outliers.GOOD]
            filters = seen.filters * (weights / good.noise_scales).astype(np.float32)[:, None]
            gradients = good.gradients.reshape(*filters.shape, 2, -1)
            adjoint.add(gradients, seen.poses, source.frequencies, filters)
            sums.add(seen, found, weights)

            log_likelihoods -= np.sum(seen.projections.is_used * np.log(seen.variances), 1, float)
            evidence = weights @ good.posterior.log_evidence
            scalars += batch.weights @ log_likelihoods, evidence, weights.sum()
            amounts += weights @ good.posterior.mean
            for name, values in good.posterior.statistics.items():
                statistics[name] += np.tensordot(weights, values, 1)
        mean_gradient, *maps = adjoint.maps()
        by_parameter = prior.gradients(parameters, maps).items()
        gradient = {name: np.ascontiguousarray(each) for name, each in by_parameter}
    ranks.add_up(scalars, amounts, mean_gradient, *statistics.values(), *gradient.values())
    count, change = max(float(scalars[2]), 1e-6), np.zeros_like(mean)
    for amount, each in zip(amounts / count, model.maps, strict=True):
        change += np.float32(amount) * each
    moments = Moments(count, gradient, statistics)
    return HalfSums(scalars[0], scalars[1], mean_gradient.copy(), change, moments)


def _shell_sums(source: Source, stretches: Doubles, values: Floats) -> Doubles:
    """Over all images, in the shells of the maps' box."""
    sums = np.zeros(source.side // 2 + 1)
    for stretch in np.unique(stretches):
        shells = np.minimum(np.rint(source.cycles * stretch).astype(int), len(sums) - 1)
        sums += np.bincount(shells, values[stretches == stretch].sum(axis=0), len(sums))
    return sums


def _shell_weights(sums: Doubles, side: int) -> Doubles:
    """PᵀP spreads an image's weight in a shell over its 4πs² nodes of the map's FFT."""
    weights = side**3 * sums[1:] / (4 * np.pi * np.arange(1, len(sums)) ** 2)
    # The last shell with images is only partly filled. It and those past it take the weight of the
    # one before, so that they take short steps.
    last = max(int(np.flatnonzero(np.append(1, weights))[-1]) - 1, 1)
    filled = np.pad(weights[:last], (2, len(weights) - last + 1), "edge")
    # A function of the ball reaches the next shells too.
    smooth = np.convolve(filled, [0.25, 0.5, 0.25], "valid")
    result: Doubles = np.maximum(smooth, 0.02 * smooth.max() + 1e-30)
    return result
