"""The best estimate of each mode from both halves, and what can be said of it."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy.fft
import scipy.ndimage
from numpy.typing import NDArray

from .._arrays import Doubles, Floats
from . import places, volumes
from .confine import Halves, confined
from .passes import Evaluation
from .results import Mode
from .source import Source
from .space import IrrepSpace, ModeSpace, Vectors
from .validation import Pairing

_LOCAL_WIDTH = 1.0  # of the Gaussian over which the halves are compared, in voxels
# An element keeps a combination of a mode's rows if it leaves this cosine with it. That allows for
# a peak that noise has moved off an axis.
_KEPT_COSINE = 0.9


@dataclass(frozen=True)
class Estimate:
    """The modes of one irrep, merged from both halves, with the figures of their tests."""

    space: IrrepSpace
    maps: Floats  # (modes, rows, z, y, x)
    is_real: list[bool]
    agreement: Doubles
    significance: Doubles


def merged(
    space: ModeSpace,
    found: Evaluation,
    pairings: Sequence[Pairing],
    mask: Floats | None,
    mean: Floats | None = None,
    *,
    only_real: bool = False,
) -> list[Estimate]:
    """Averages and filters the halves' modes: the real ones first, each kind by falling variance.

    If the `mean` is given, what looks like a rigid motion of it is taken out of the modes.
    """
    has_real = any(any(each.is_real) for each in pairings)
    sharp = _real_modes(space, found, pairings) if has_real else {}
    maps, noise, kinds = [], [], []
    for irrep, pairing in zip(space.irreps, pairings, strict=True):
        is_real, (one, other) = np.array(pairing.is_real), np.array(pairing.modes)
        if is_real.any():
            one[:, is_real], other[:, is_real] = sharp[irrep]
        gains = np.where(is_real, shell_gains(one, other, irrep.frequencies), 1)
        is_kept = is_real | (not only_real)
        maps += irrep.maps((gains * (one + other) / 2)[:, is_kept])
        noise += irrep.maps((gains * (one - other) / 2)[:, is_real])
        kinds.append(is_kept)
    # The modes have the mask in them already, but the filters have spread them past its edge.
    rows = np.array(maps) if mask is None else np.array(maps) * np.minimum(20 * mask, 1)
    if mean is not None:
        rows = without(rows, rigid_motions(mean))
    parts = list(zip(space.irreps, pairings, kinds, strict=True))
    real = np.concatenate([np.repeat(np.array(p.is_real)[kept], s.dim) for s, p, kept in parts])
    if has_real:
        rows[real] *= local_gains(rows[real], np.array(noise))
    ends = np.cumsum([irrep.dim * kept.sum() for irrep, _, kept in parts])
    return [
        _ordered(irrep, own, pairing, kept)
        for (irrep, pairing, kept), own in zip(parts, np.split(rows, ends), strict=False)
        if len(own)
    ]


def _real_modes(
    space: ModeSpace, found: Evaluation, pairings: Sequence[Pairing]
) -> dict[IrrepSpace, Halves]:
    """Both halves' real modes, estimated without the penalty, which would smooth them."""
    halves, smooth = {}, []
    sharp = map(space.vectors, found.unpenalised)
    for irrep, pairing, *own in zip(space.irreps, pairings, *sharp, strict=True):
        if any(pairing.is_real):
            one, other = (
                v @ r[:, pairing.is_real] for v, r in zip(own, pairing.rotations, strict=True)
            )
            sizes = _sizes((one, other), pairing, irrep.by_coefficient(found.sums.shells()[0]))
            one, other = halves[irrep] = sizes * one, sizes * other
            gains = shell_gains(one, other, irrep.frequencies)
            smooth.append((gains * one, gains * other))
    return dict(
        zip(halves, confined(space.space, list(halves), list(halves.values()), smooth), strict=True)
    )


def _sizes(sharp: Halves, pairing: Pairing, weights: Doubles) -> Doubles:
    """The factors that restore the size of the real modes after the step without the penalty.

    For a weak mode U, that step is an iteration of the power method: it gives the true mode w times
    wᵀU/UᵀU. The product of the result with the other half's U measures the square of this factor,
    free of the step's noise. A strong mode keeps its size, so the correction fades with its
    signal-to-noise ratio s, as the power 1/(1 + s).
    """
    modes = np.array(pairing.modes)[..., pairing.is_real]
    strengths = weights @ np.abs(modes) ** 2
    squares = np.mean(weights @ (modes.conj() * sharp[::-1]).real / strengths, axis=0)
    sizes: Doubles = np.clip(squares, 0.5, 4) ** (-0.5 / (1 + strengths.mean(axis=0)))
    return sizes


def shell_gains(one: Vectors, other: Vectors, frequencies: Doubles) -> Doubles:
    """The filter √(2·FSC/(1 + FSC)) for each coefficient, from the halves' modes in columns.

    It leaves the halves' average with the power that they share in each shell.
    """
    shells = np.rint(frequencies).astype(int)

    def gains(a: Vectors, b: Vectors) -> Doubles:
        terms = (a.conj() * b).real, (np.abs(a) ** 2 + np.abs(b) ** 2) / 2
        shared, total = (np.convolve(np.bincount(shells, t), [1, 2, 1])[1:-1] for t in terms)
        fsc = np.clip(shared / np.maximum(total, 1e-300), 0, 1)
        by_shell = np.sqrt(2 * fsc / (1 + fsc))
        values: Doubles = np.interp(frequencies, np.arange(len(by_shell)), by_shell)
        return values

    return np.transpose(list(map(gains, one.T, other.T)))


def local_gains(maps: Floats, noise: Floats) -> Floats:
    """The gain √(1 - noise/total) at each voxel, from the local power of both sets of maps.

    `maps` has the averages of the halves' maps, and `noise` half of their differences.
    """
    total, error = (np.einsum("mzyx,mzyx->zyx", each, each) for each in (maps, noise))
    total = scipy.ndimage.gaussian_filter(total, _LOCAL_WIDTH)
    # The noise's level varies slowly and is poorly estimated, so it is smoothed more widely.
    error = scipy.ndimage.gaussian_filter(error, 3 * _LOCAL_WIDTH)
    gains: Floats = np.sqrt(np.clip(1 - error / np.maximum(total, 1e-30), 0, 1))
    return gains


def rigid_motions(volume: Floats) -> Floats:
    """A map's derivatives by the three shifts and the three turns."""
    side, spectrum = len(volume), scipy.fft.fftn(volume)
    shapes = [(-1, 1, 1), (-1, 1), (-1,)]
    ramps = (2j * np.pi * np.fft.fftfreq(side).reshape(shape) for shape in shapes)
    slopes = [scipy.fft.ifftn(spectrum * ramp).real for ramp in ramps]
    offsets = [(np.arange(side) - side // 2).reshape(shape) for shape in shapes]
    pairs = itertools.combinations(range(3), 2)
    turns = [offsets[a] * slopes[b] - offsets[b] * slopes[a] for a, b in pairs]
    return np.array(slopes + turns, np.float32) * volumes.soft_ball(side, side / 2, 2)


def without(maps: Floats, directions: Floats) -> Floats:
    """The maps less their least-squares fit by the directions."""
    flat, basis = (each.reshape(len(each), -1) for each in (maps, directions))
    amounts = np.linalg.lstsq(basis.T, flat.T, rcond=1e-4)[0]
    rest: Floats = (flat - amounts.T @ basis).reshape(maps.shape)
    return rest


def _ordered(
    space: IrrepSpace, maps: Floats, pairing: Pairing, kept: NDArray[np.bool_]
) -> Estimate:
    """Rotates the real modes, and apart from them the others, to principal components.

    The agreement and significance of a new mode are averages of the old ones', weighted by the
    squared entries of the rotation.
    """
    is_real, flat = np.array(pairing.is_real)[kept], maps.reshape(len(maps), -1)
    products = space.between_modes((flat @ flat.T).astype(float))
    rotation = np.hstack(
        [
            np.eye(len(kind))[:, kind] @ np.linalg.eigh(products[np.ix_(kind, kind)])[1][:, ::-1]
            for kind in (is_real, ~is_real)
        ]
    )
    # Each mode's product with a fixed, generic map is made positive, so that rounding cannot choose
    # its sign or its phase.
    probe = flat @ np.random.default_rng(0).random(flat.shape[1], np.float32) ** 4
    rows = probe.reshape(-1, space.dim)
    seen = (rows[:, 0] - 1j * rows[:, 1] if space.is_complex else rows.sum(axis=1)) @ rotation
    rotation = rotation * np.conj(seen) / np.maximum(np.abs(seen), 1e-300)
    turned = space.on_rows(rotation).T.astype(np.float32) @ flat
    mixing = np.abs(rotation) ** 2
    return Estimate(
        space,
        turned.reshape(len(is_real), space.dim, *maps.shape[1:]),
        sorted(is_real.tolist(), reverse=True),
        pairing.agreement[kept] @ mixing,
        pairing.significance[kept] @ mixing,
    )


def described(estimate: Estimate, source: Source, mean: Floats, *, trusted: bool) -> Iterator[Mode]:
    """The modes as users get them. Without `trusted`, none is reproducible."""
    irrep, signal = estimate.space.irrep, float(np.square(mean, dtype=float).sum())
    group, matrices = irrep.group, irrep.matrices
    kernel = np.flatnonzero(np.einsum("gaa->g", matrices) > irrep.dim - 1e-6)
    for index, rows in enumerate(estimate.maps):
        variance = np.square(rows).sum(axis=0)
        strongest = rows.reshape(irrep.dim, -1)[:, variance.argmax()].astype(float)
        kept = matrices @ strongest @ strongest >= _KEPT_COSINE * strongest @ strongest
        peak = places.peak(variance)
        x, y, z = (
            group.rotations[places.uppermost(group, peak)] @ peak * source.voxel_size
        ).tolist()
        total = float(variance.sum(dtype=float))
        yield Mode(
            irrep=irrep.name,
            number=index + 1,
            variance=total * source.density_scale,
            reproducible=trusted and estimate.is_real[index],
            agreement=float(estimate.agreement[index]),
            significance=float(estimate.significance[index]),
            maps=rows * np.float32(source.density_scale),
            share=total / max(signal, 1e-300),
            position=(x, y, z),
            subgroup=places.symbol(group, kernel),
            subgroup_at_peak=places.symbol(group, np.flatnonzero(kept)),
        )
