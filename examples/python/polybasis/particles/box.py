"""The working box, to which the images are cropped."""

import math
from collections.abc import Callable

import scipy.fft

from .._errors import InputError, OutOfMemoryError
from ..maps._streams import warn
from .io.particles import Particles
from .ranks import Ranks
from .source import Source

# The ball's functions fit a density's transform only so many shells below their band limit.
MARGIN_SHELLS = 2
_SMALLEST_SIDE = 12
_FIXED_BYTES = 80 << 20  # of the batches


def side_for(radius: float) -> int:
    """The box that holds frequencies up to so many cycles, with a quick FFT."""
    return max(2 * int(scipy.fft.next_fast_len(math.ceil(radius) + MARGIN_SHELLS)), _SMALLEST_SIDE)


def cropped_source(
    particles: Particles,
    ranks: Ranks,
    resolution: float | None,
    bytes_for: Callable[[int], float],
    usual_side: int,
) -> Source:
    """For a resolution in Å, or else the largest box up to the usual one that fits the memory."""
    if particles.side < _SMALLEST_SIDE:
        raise InputError(
            f"The images have {particles.side} pixels a side, and need {_SMALLEST_SIDE}."
        )

    def fits(side: int) -> bool:
        return bytes_for(side) + _FIXED_BYTES <= ranks.memory_cap

    if resolution is None:
        smaller = (side_for(radius) for radius in range(usual_side // 2 - MARGIN_SHELLS, 0, -1))
        sides = [usual_side, *(side for side in smaller if side < usual_side)]
        side = next(filter(fits, sides), _SMALLEST_SIDE)
        radius = side / 2 - MARGIN_SHELLS
    else:
        nyquist, extent = 2 * particles.pixel_size, particles.side * particles.pixel_size
        if not nyquist * (1 - 1e-4) <= resolution <= extent / 3:
            raise InputError(
                f"The resolution must be from Nyquist, {nyquist:g} Å, to {extent / 3:g} Å."
            )
        radius = extent / resolution
        side = side_for(min(radius, particles.side / 2))
    if not fits(side):
        raise OutOfMemoryError(
            f"A box of {side}³ needs {(bytes_for(side) + _FIXED_BYTES) / 2**30:.3g} GiB, and the "
            f"cap is {ranks.memory_cap / 2**30:.3g} GiB."
        )
    radius = min(radius, particles.side / 2)
    particles._check_resolution(particles.side * particles.pixel_size / radius)
    # The maps have the first particle's grid.
    finest = min(optics.pixel_size for optics in particles._model.optics)
    if resolution is None and radius == particles.side / 2 and finest < 0.95 * particles.pixel_size:
        warn(
            f"The maps have the first particle's pixels of {particles.pixel_size:g} Å, so images "
            f"with pixels of {finest:g} Å lose their highest frequencies. List one of those first."
        )
    return Source(particles, ranks, side, radius)
