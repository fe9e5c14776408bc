"""The noise spectrum: a + b·CTF² at each frequency of each optics group.

The detector's noise has no CTF, and that of the ice has. A residual lacks the degrees of freedom
that were fitted to its image, so its power is divided by the freedom that is left.
"""

import numpy as np

from .._arrays import Doubles, Floats
from .source import Batch, Source

_POOLED_SAMPLES = 40  # that a frequency borrows from its shell in all groups
_LEAST_FLAT_SHARE = 0.2
# The least noise, as shares of the images' power at the frequency and in the whole plane. Below it,
# the errors of interpolation in clean images would pass for variability.
_LOCAL_FLOOR = 2e-2
_PLANE_FLOOR = 2e-3


def variances(spectrum: Doubles, batch: Batch) -> Floats:
    """Of a real or an imaginary part, for each image and frequency."""
    used, places = np.unique(batch.groups, return_inverse=True)
    flat, slope = spectrum[:, used].astype(np.float32)[:, places]
    result: Floats = flat + slope * np.square(batch.filters)
    return result


class NoiseSums:
    """The sums of a regression of the residuals' power on CTF²."""

    def __init__(self, source: Source) -> None:
        self._shells = source.shells
        self.values = np.zeros((6, source.n_groups, len(source.shells)))

    def add(self, batch: Batch, squares: Floats, freedom: Floats, weights: Doubles) -> None:
        """The residuals' squares and their freedom are sums over the real and imaginary parts."""
        ctf_squares = np.square(batch.filters)
        weighted = freedom * ctf_squares
        power = freedom * np.einsum("ifp,ifp->if", batch.images, batch.images) / 2
        terms = freedom, weighted, weighted * ctf_squares, squares, squares * ctf_squares, power
        for group in np.unique(batch.groups):
            members = (weights * (batch.groups == group)).astype(np.float32)
            for sums, term in zip(self.values[:, group], terms, strict=True):
                sums += members @ term

    def spectrum(self) -> Doubles:
        """(a and b, group, frequency)."""
        by_shell = np.array([np.bincount(self._shells, each) for each in self.values.sum(axis=1)])
        pooled = by_shell[:, None, self._shells]
        sums = self.values + _POOLED_SAMPLES * pooled / np.maximum(pooled[0], 1)
        square, fourth, power, product, total = sums[1:] / np.maximum(sums[0], 1)
        slope = (product - power * square) / (fourth - square**2 + 1e-2 * square**2 + 1e-30)
        slope = np.clip(slope, 0, (1 - _LEAST_FLAT_SHARE) * np.abs(power) / (square + 1e-30))
        plane = by_shell[5].sum() / max(by_shell[0].sum(), 1)
        floor = _LOCAL_FLOOR * total + _PLANE_FLOOR * plane + 1e-30
        return np.stack([np.maximum(power - slope * square, floor), slope])
