"""What the images of one optics group share, with RELION's model of the aberrations."""

import math
from dataclasses import dataclass

import numpy as np

from ..._arrays import Doubles

Numbers = tuple[float, ...]


@dataclass(frozen=True)
class Optics:
    """The box, aberrations and flags of some images. Lengths are in Å, and frequencies in 1/Å."""

    group: int  # the optics group, from 0, whose images share a noise spectrum
    side: int
    pixel_size: float
    magnification: Numbers  # a matrix, row by row, on the frequencies
    odd_zernike: Numbers
    even_zernike: Numbers
    coma: Numbers  # c of the phase k²(c·k), from a tilted beam
    is_premultiplied: bool
    is_phase_flipped: bool
    sign: float

    @property
    def extent(self) -> float:
        """The side of the box, in Å."""
        return self.side * self.pixel_size

    def frequencies(self, indices: Doubles) -> Doubles:
        """The frequencies (n, 2) in the specimen, at these indices of the image's FFT."""
        k: Doubles = indices @ np.reshape(self.magnification, (2, 2)).T / self.extent
        return k

    def even_phases(self, k: Doubles) -> Doubles | None:
        """The phases that even aberrations add in ctf(), whose sign is opposite to RELION's."""
        return -_zernike_sum(self.even_zernike, 0, k) if any(self.even_zernike) else None

    def odd_phases(self, k: Doubles) -> Doubles:
        """The phases that multiply the image."""
        phases: Doubles = _zernike_sum(self.odd_zernike, 1, k) + (k**2).sum(1) * (k @ self.coma)
        return phases


def coma(tilt_x: float, tilt_y: float, kilovolts: float, cs: float) -> Numbers:
    """-2π Cs λ² times the beam's tilt, from milliradians and millimetres."""
    if not (tilt_x or tilt_y):
        return 0, 0
    volts = 1000 * kilovolts
    factor = -2 * math.pi * 1e4 * cs * 12.2643247**2 / (volts * (1 + 0.978466e-6 * volts))
    return factor * tilt_x, factor * tilt_y


def _zernike_sum(coeffs: Numbers, lowest_order: int, k: Doubles) -> Doubles:
    """Σ coeffs·Z(n, m), over every second n from `lowest_order`, and m = -n, 2 - n, … n."""
    radius, angle = np.hypot(*k.T), np.arctan2(k[:, 1], k[:, 0])
    total, n, m = np.zeros(len(k)), lowest_order, -lowest_order
    for coeff in coeffs:
        half = (n - abs(m)) // 2
        radial = sum(
            (-1) ** i * math.comb(n - i, i) * math.comb(n - 2 * i, half - i) * radius ** (n - 2 * i)
            for i in range(half + 1)
        )
        total += coeff * radial * (np.cos(m * angle) if m >= 0 else np.sin(-m * angle))
        n, m = (n, m + 2) if m < n else (n + 2, -n - 2)
    return total
