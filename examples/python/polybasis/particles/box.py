"""The working box, to which the images are cropped."""

import math
from collections.abc import Callable

import scipy.fft

from .._errors import InputError, OutOfMemoryError
from ..maps._streams import warn
from .io.particles import Particles
from .ranks import Ranks
from .source import Source

# The ball's functions represent a density's transform well only up to this many shells below their
# band limit, so the box gets that margin.
MARGIN_SHELLS = 2
_SMALLEST_SIDE = 12
_FIXED_BYTES = 80 << 20  # of the batches


def side_for(radius: float) -> int:
    """The side of a box that holds frequencies up to `radius` cycles, and has a quick FFT."""
    return max(2 * int(scipy.fft.next_fast_len(math.ceil(radius) + MARGIN_SHELLS)), _SMALLEST_SIDE)


def _rounded_up(value: float) -> str:
    """A number as text, rounded up to three digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return f"{math.ceil(value / unit * (1 + 1e-9)) * unit:g}"


def _refusal(particles: Particles, ranks: Ranks, side: int, needed: Callable[[int], float]) -> str:
    """The message for a box that does not fit the memory, with only such advice as would work."""
    size, cures = _rounded_up(needed(side) / 2**30), []
    radii = range(side // 2 - MARGIN_SHELLS, 3, -1)
    if radius := next((r for r in radii if needed(side_for(r)) <= ranks.memory_cap), None):
        resolution = _rounded_up(particles.side * particles.pixel_size / radius)
        cures.append(f"--resolution {resolution} fits.")
    if needed(side) <= ranks.usual_cap:
        cures.append(f"--memory {size} lifts the cap far enough.")
    elif not cures:
        fewer = "fewer ranks on a machine, " * (ranks.size > 1)
        cures.append(
            f"No resolution fits, and --memory cannot add to what the process is allowed. It takes "
            f"{fewer}fewer particles, or more memory from the scheduler or ulimit."
        )
    return (
        f"A box of {side}³ needs {size} GiB{' on each rank' * (ranks.size > 1)}, and the cap is "
        f"{ranks.memory_cap / 2**30:.3g} GiB. {' '.join(cures)}"
    )


def cropped_source(
    particles: Particles,
    ranks: Ranks,
    resolution: float | None,
    bytes_for: Callable[[int], float],
    usual_side: int,
) -> Source:
    """The images, cropped to `resolution` in Å.

    Without one, the box is the largest up to `usual_side` that fits the memory. bytes_for(side) is
    what the caller's work needs.
    """
    if particles.side < _SMALLEST_SIDE:
        raise InputError(
            f"The images have {particles.side} pixels a side, and need {_SMALLEST_SIDE}."
        )

    def needed(side: int) -> float:
        return bytes_for(side) + _FIXED_BYTES

    def fits(side: int) -> bool:
        return needed(side) <= ranks.memory_cap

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
        raise OutOfMemoryError(_refusal(particles, ranks, side, needed))
    radius = min(radius, particles.side / 2)
    particles._check_resolution(particles.side * particles.pixel_size / radius)
    # The maps have the first particle's grid.
    finest = min(optics.pixel_size for optics in particles._imaging.optics)
    if resolution is None and radius == particles.side / 2 and finest < 0.95 * particles.pixel_size:
        warn(
            f"The maps have the first particle's pixels of {particles.pixel_size:g} Å, so images "
            f"with pixels of {finest:g} Å lose their highest frequencies. List one of those first."
        )
    return Source(particles, ranks, side, radius)
