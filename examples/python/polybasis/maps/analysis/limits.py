"""The ball that the analysis works in."""

import math
from dataclasses import dataclass

from ..._abi import MAX_DEGREE
from ..._arrays import Doubles, Floats
from ..._ball import Ball
from ..._basis import Basis
from ..._errors import InputError
from ..._group import Group
from .inputs import Density

# By default the band limit is the highest that needs no degree above this.
_DEFAULT_DEGREE = 200
# If the particle is this many times larger than the largest ball within the box, as in a cropped
# map, the ball gets the particle's radius instead.
_CROPPED = 1.3


@dataclass(frozen=True)
class Limits:
    """The limits that the caller gave, or None for each default. Lengths are in Å."""

    density: Density  # the first input, whose grid all share
    radius: float | None
    resolution: float | None
    band_limit: float | None
    degree: int | None
    threads: int
    memory_cap: int

    def given_band_limit(self) -> float | None:
        """The fraction of Nyquist that --resolution or --band-limit asks for, if either does."""
        if not self.resolution:
            return self.band_limit
        nyquist = 2 * self.density.map.voxel_size
        if nyquist / self.resolution > 1 + 1e-4:
            raise InputError(f"--resolution cannot be finer than Nyquist, {nyquist:g} Å.")
        return min(nyquist / self.resolution, 1.0)

    def chosen(self, centre: Doubles, extent: float = 0) -> tuple[int, float, float]:
        """The degree, the radius in voxels, and the band limit, with defaults filled in.

        The defaults keep the work to seconds for a box of any size. `extent` is the radius of the
        particle, with a margin, if a search has found it.
        """
        radius = float(min(*(centre + 1), *(self.density.map.data.shape[::-1] - centre)))
        if self.radius:
            radius = self.radius / self.density.map.voxel_size
        elif extent > _CROPPED * radius:
            radius = extent
        usual_degree = max(_DEFAULT_DEGREE, min(self.degree or 0, MAX_DEGREE))
        usual = min(self.density.band_limit, usual_degree / (math.pi * radius))
        band_limit = self.given_band_limit() or usual
        highest = math.floor(math.pi * band_limit * radius + 1e-9)
        degree = min(highest, MAX_DEGREE if self.degree is None else self.degree)
        if degree < 1:
            raise InputError(
                "Nothing above degree 0 is within this --degree, --radius and resolution."
            )
        return degree, radius, band_limit

    def ball(self, group: Group, centre: Doubles, extent: float) -> Ball:
        """A ball for `group`, with the limits from chosen()."""
        degree, *size = self.chosen(centre, extent)
        return Ball(Basis(group, degree, threads=self.threads, memory_cap=self.memory_cap), *size)


def regrouped(ball: Ball, group: Group, degree: int = MAX_DEGREE, irrep: int | None = None) -> Ball:
    """A ball of this radius for another group or one irrep, with its band limit cut to `degree`."""
    if group == ball.group and degree >= ball.basis.max_degree and irrep is None:
        return ball
    band_limit = ball.band_limit * min(degree / ball.basis.max_degree, 1)
    basis = Basis(group, min(degree, ball.basis.max_degree), irrep=irrep, **vars(ball._options))
    return Ball(basis, ball.radius, band_limit)


def on_own_grid(ball: Ball, coeffs: Doubles) -> Floats:
    """Densities in a cube about the centre, whose Nyquist frequency is the ball's band limit."""
    radius = ball.radius * ball.band_limit
    return Ball(ball.basis, radius, 1).synthesize(coeffs, [2 * math.ceil(radius)] * 3)
