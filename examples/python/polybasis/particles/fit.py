"""Fits a mean and modes to each half of the particles.

The halves share only the noise spectrum and, as in a gold-standard refinement, filters from their
correlation, by frequency and by radius. Without these the modes would fit noise.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from .._arrays import Doubles, Floats
from .._group import Group
from .._work import Progress, part_of
from ..maps._streams import warn
from . import _update, volumes
from ._posterior import Model, Moments, moments
from .mean import NormalEquations, Sums, backprojected
from .noise import OUTLIER_POWER, NoiseSums, count_outliers
from .source import Batch, Source
from .space import IrrepSpace, Vectors

_OPEN_SHELLS = 6  # that the filter always passes, so that modes can be found
_FIRST_STRENGTH = 0.05  # a random mode's signal-to-noise ratio
_LEAST_PASSES = 8
_TOLERANCE = 0.01
_CHANCE = 10  # a change of χ² that says nothing
_MOST_REAL_SHARE = 0.9
_LEAST_RADIAL_GAIN = 0.3


@dataclass
class State:
    """All that one pass hands to the next."""

    mean_map: Floats  # of all particles
    anisotropy: Floats  # the weight of each frequency, over that of its shell
    noise: Doubles
    rigid_noise: Doubles  # if the particles had no modes
    means: list[Vectors]  # of each half
    modes: list[list[Vectors]]  # of each half and irrep
    weights: Doubles  # the mean PᵀP in each shell
    history: list[float]  # after each pass, the χ² of what the halves share

    def has_converged(self) -> bool:
        """Whether two passes have changed that by under 1%, or by what chance would."""
        last = np.array(self.history[-3:])
        is_still = np.abs(np.diff(last)) <= _TOLERANCE * last[1:] + _CHANCE
        return len(self.history) >= _LEAST_PASSES and bool(is_still.all())

    def damping(self) -> float:
        """Steps overshoot if few directions are seen, so each swing of the χ² shortens them."""
        changes = np.diff(self.history)
        is_large = np.abs(changes[1:]) > 3 * _TOLERANCE * np.array(self.history[2:])
        return 0.7 ** int(np.sum((changes[1:] * changes[:-1] < 0) & is_large))


class Fit:
    """What stays the same through the passes."""

    def __init__(
        self, source: Source, group: Group, spaces: Sequence[IrrepSpace], mask: Floats | None
    ) -> None:
        self.source, self.group, self.spaces, self.mask = source, group, spaces, mask
        self._invariants = IrrepSpace(group.irrep(0), source.side, source.ranks.threads)
        self._ball = volumes.soft_ball(source.side, source.side / 2, 2)

    def maps(self, modes: Sequence[Vectors]) -> list[Floats]:
        """Of all irreps in turn."""
        maps = [
            m for space, each in zip(self.spaces, modes, strict=False) for m in space.maps(each)
        ]
        return maps if self.mask is None else [each * self.mask for each in maps]

    def model(self, mean: Vectors, modes: Sequence[Vectors], noise: Doubles) -> Model:
        """Ready for a pass."""
        with self.source.ranks.together():
            return Model(self.source, self._invariants.maps(mean)[0], self.maps(modes), noise)

    def columns(self, modes: Sequence[Vectors]) -> list[slice]:
        """The places of each irrep among the maps."""
        counts = (
            space.dim * each.shape[1] for space, each in zip(self.spaces, modes, strict=False)
        )
        ends = itertools.accumulate(counts, initial=0)
        return [slice(*pair) for pair in itertools.pairwise(ends)]

    def start(self, counts: Sequence[int], progress: Progress | None) -> State:
        """The means by least squares, the noise about them, and random modes."""
        source, noise, outliers = self.source, NoiseSums(self.source), np.zeros(1, int)

        def sums_of(half: int) -> Sums:
            def measured() -> Iterator[Batch]:
                for batch in source.batches(half, part_of(progress, half, 4)):
                    power = np.square(batch.images).mean(axis=-1)
                    noise.add(batch, power)
                    outliers[0] += count_outliers(batch, power)
                    yield batch

            return backprojected(source, measured()).symmetrised(self.group, source.ranks)

        halves = [sums_of(0), sums_of(1)]
        source.ranks.add_up(noise.values, outliers)
        if outliers[0]:
            warn(
                f"{outliers[0]} of the images have over {OUTLIER_POWER} times the usual power, as "
                "from hot pixels or ice. They can hide modes, so leave them out."
            )
        means = [self._invariants.vectors([NormalEquations(s, source).solve()]) for s in halves]
        whole = NormalEquations(halves[0] + halves[1], source)
        anisotropy = _anisotropy(whole.local_weights)
        power = noise.spectrum()
        state = State(whole.solve(), anisotropy, power, power, means, [[], []], np.ones(0), [])
        self.advance(state, part_of(progress, 1, 2))
        state.modes = [self._random_modes(state, half, counts) for half in (0, 1)]
        return state

    def _random_modes(self, state: State, half: int, counts: Sequence[int]) -> list[Vectors]:
        """Smooth noise where the mean has density, which is where particles differ."""
        random, side = np.random.default_rng(half), self.source.side
        envelope = np.abs(self._invariants.maps(state.means[half])[0])
        envelope += 0.05 * envelope.max() + 1e-30
        modes = []
        for space, count in zip(self.spaces, counts, strict=True):
            noise = random.standard_normal((count * space.dim, side, side, side), np.float32)
            vectors = space.vectors(noise * envelope) * _always_passed(space.frequencies)[:, None]
            lengths = np.sqrt(self.weights(state, space) @ np.abs(vectors) ** 2)
            modes.append(vectors * np.sqrt(_FIRST_STRENGTH) / lengths)
        return modes

    def advance(self, state: State, progress: Progress | None) -> None:
        """One pass over both halves."""
        noise = NoiseSums(self.source)
        for half in (0, 1):
            model = self.model(state.means[half], state.modes[half], state.noise)
            found = moments(model, self.source, half, noise, part_of(progress, half, 2))
            del model
            self._step(state, half, found)
        self.source.ranks.add_up(noise.values)
        if not state.modes[0]:
            state.noise = state.rigid_noise = noise.spectrum()
            return
        # The noise gives up what the modes explain only as far as they are real. Otherwise the two
        # could trade power without end at the lowest frequencies.
        real_share = min(self._filter(state), _MOST_REAL_SHARE)
        state.noise = state.rigid_noise + real_share * (noise.spectrum() - state.rigid_noise)

    def weights(self, state: State, space: IrrepSpace) -> Doubles:
        """The mean PᵀP of each coefficient."""
        weights: Doubles = np.interp(
            space.frequencies, np.arange(len(state.weights)), state.weights
        )
        return weights

    def _gradient(self, state: State, space: IrrepSpace, maps: Floats) -> Vectors:
        """Over all ranks, and evened out between the directions that are seen more and less."""
        threads = self.source.ranks.threads
        spectra = scipy.fft.rfftn(maps * self._ball, axes=(1, 2, 3), workers=threads)
        spectra /= state.anisotropy
        evened = scipy.fft.irfftn(spectra, maps.shape[1:], workers=threads)
        gradient: NDArray[Any] = np.ascontiguousarray(space.vectors(evened))
        self.source.ranks.add_up(gradient)
        return gradient

    def _step(self, state: State, half: int, found: Moments) -> None:
        state.weights = _shell_weights(found.weights, self.source.side)
        gradient = self._gradient(state, self._invariants, found.mean_gradient[None])
        weights = self.weights(state, self._invariants)[:, None]
        mean = found.contrast * state.means[half] + state.damping() * gradient / weights
        state.means[half] = mean
        # Modes that overlap in the images share their information, which shortens the step.
        step = (
            state.damping()
            * np.vdot(found.expected, found.expected)
            / max(found.squared_gain, 1e-30)
        )
        modes = state.modes[half]
        for index, part in enumerate(self.columns(modes)):
            space, maps = self.spaces[index], found.gradients[part]
            gradient = self._gradient(state, space, maps if self.mask is None else maps * self.mask)
            observed, expected = (
                space.between_modes(each[part, part]) for each in (found.observed, found.expected)
            )
            modes[index] = _update.scored(
                modes[index], gradient, observed, expected, self.weights(state, space), float(step)
            )
            if space.irrep.index == 0 and self.mask is None:
                # The mean's own direction is contrast.
                dual = (weights * mean).T
                modes[index] -= mean @ (dual @ modes[index]) / max((dual @ mean).item(), 1e-30)

    def _filter(self, state: State) -> float:
        """Gives the share of the modes' power that the halves have in common."""
        side, shared = self.source.side, 0.0
        by_shell, by_radius = np.zeros((2, side // 2 + 1)), np.zeros((2, side))
        for space, one, other in zip(self.spaces, *state.modes, strict=True):
            root = np.sqrt(self.weights(state, space))[:, None]
            left, products, right = _update.pairing(root * one, root * other)
            pair = root * one @ left, root * other @ right
            by_shell += space.dim * _update.shell_sums(*pair, space.frequencies, side // 2 + 1)
            by_radius += space.dim * _update.sphere_sums(*map(space.on_spheres, pair))
            shared += space.dim * float(products @ products)
        state.history.append(len(self.source.particles) * shared / 2)
        of_shells, of_radii = _update.gains(by_shell), _update.gains(by_radius)
        of_radii = np.maximum(of_radii / max(of_radii.max(), 1e-30), _LEAST_RADIAL_GAIN)
        for modes in state.modes:
            for space, vectors in zip(self.spaces, modes, strict=True):
                space.scale_spheres(vectors, of_radii)
                gains = np.interp(space.frequencies, np.arange(len(of_shells)), of_shells)
                vectors *= np.maximum(gains, _always_passed(space.frequencies))[:, None]
        return float(by_shell[0].sum() / by_shell[1].sum())


def _always_passed(frequencies: Doubles) -> Doubles:
    return 1 / (1 + (frequencies / _OPEN_SHELLS) ** 4)


def _shell_weights(sums: Doubles, side: int) -> Doubles:
    """PᵀP spreads an image's weight in a shell over its 4πs² nodes of the map's FFT."""
    weights = side**3 * sums[1:] / (4 * np.pi * np.arange(1, len(sums)) ** 2)
    # A function of the ball reaches the next shells too. The last shell is only partly filled.
    smooth = np.convolve(np.pad(weights[:-1], (2, 1), "edge"), [0.25, 0.5, 0.25], "valid")
    result: Doubles = np.maximum(smooth, 0.02 * smooth.max() + 1e-30)
    return result


def _anisotropy(weights: Floats) -> Floats:
    by_shell = volumes.shell_means(weights)
    typical = np.interp(volumes.frequencies(len(weights)), np.arange(len(by_shell)), by_shell)
    return np.maximum(weights / np.maximum(typical, 1e-30), 0.5).astype(np.float32)
