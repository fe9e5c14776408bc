"""How the coefficients of a change become its maps, and how large they are expected to be."""

from dataclasses import dataclass

import numpy as np
import scipy.fft

from .._arrays import Doubles, Floats
from . import volumes
from .space import IrrepSpace, Vectors

_LEAST_POWER = 1e-5  # as a share of the strongest shell's


@dataclass(frozen=True)
class Ridge:
    """The penalty (ν/2)·log det(I + Q/ν) on vectors U, where Q = Uᴴ·diag(precisions)·U.

    For weak vectors it is a Gaussian prior. Its tail is Student's, so strong ones keep their size.
    """

    precisions: Doubles  # (coefficients, 1)
    freedom: float  # ν

    def _slack(self, vectors: Vectors) -> Vectors:
        squares = vectors.conj().T @ (self.precisions * vectors)
        slack: Vectors = np.eye(len(squares)) + squares / self.freedom
        return slack

    def penalty(self, vectors: Vectors) -> float:
        """Its value."""
        return self.freedom / 2 * float(np.linalg.slogdet(self._slack(vectors))[1])

    def gradient(self, vectors: Vectors) -> Vectors:
        """In U."""
        gradient: Vectors = self.precisions * vectors @ np.linalg.inv(self._slack(vectors))
        return gradient

    def curvature(self, vectors: Vectors) -> Doubles:
        """Of each coefficient, roughly."""
        curvature: Doubles = self.precisions * np.diag(np.linalg.inv(self._slack(vectors))).real
        return curvature


@dataclass(frozen=True)
class Metric:
    """It is set before the change is fitted, and then stays as it is."""

    count: float  # of the images in a half
    anisotropy: Floats  # the weight of each frequency in the images, over that of its shell
    weights: Doubles  # the mean PᵀP in each shell
    spectrum: Doubles  # the power of a coefficient of the mean in each shell

    def evened(self, volume: Floats, power: float = 0.5) -> Floats:
        """Scales the directions that are seen more or less, so that all converge alike."""
        spectrum = scipy.fft.rfftn(volume) / self.anisotropy**power
        evened: Floats = scipy.fft.irfftn(spectrum, volume.shape)
        return evened

    def ridge(self, frequencies: Doubles, dim: int) -> Ridge:
        """The penalty on coefficients of these frequencies, which `dim` maps share.

        A change is made of the same stuff as the mean, so its spectrum should fall alike. The
        prior is as wide as a mode that can just be found. If t is each coefficient's share of an
        image's signal-to-noise ratio, that is where count·dim·Σt² = 1: the threshold of Baik, Ben
        Arous and Péché for a spike in a covariance.
        """
        shells = np.arange(len(self.weights))
        power, weights = (np.interp(frequencies, shells, s) for s in (self.spectrum, self.weights))
        norm = np.linalg.norm(power * weights)
        # Noise gains up to half a unit for each coefficient, and must not reach the ridge's tail.
        return Ridge(np.sqrt(self.count * dim) * norm / power[:, None], len(frequencies) / 2)


def anisotropy(weights: Floats) -> Floats:
    """From the weight of each frequency in the images."""
    by_shell = volumes.shell_means(weights)
    typical = np.interp(volumes.frequencies(len(weights)), np.arange(len(by_shell)), by_shell)
    return np.maximum(weights / np.maximum(typical, 1e-30), 0.5).astype(np.float32)


def expected_spectrum(space: IrrepSpace, one: Vectors, other: Vectors, n_shells: int) -> Doubles:
    """The power that two halves' means share in a coefficient above degree 0, made to fall."""
    is_kept = space.degrees > 0
    shells = np.minimum(np.rint(space.frequencies[is_kept]).astype(int), n_shells - 1)
    counts = np.maximum(np.bincount(shells, None, n_shells), 1)
    shared, total = (np.bincount(shells, (one * v)[is_kept, 0], n_shells) for v in (other, one))
    falling = np.maximum.accumulate((shared / counts)[::-1])[::-1]
    spectrum: Doubles = np.maximum(falling, _LEAST_POWER * (total / counts).max() + 1e-300)
    return spectrum
