"""Applies a mask to the maps, without adding the mask's own asymmetry to theirs."""

import numpy as np

from ..._arrays import Doubles, Floats
from ..._ball import Ball
from ..._errors import InputError
from ..._work import Progress
from .._mrc import Map, Source, as_map
from ..reports.words import box
from .inputs import Density

# The mask is corrected for if the invariant share of its power lies between these two.
_SYMMETRIC = 0.9995
_MOSTLY_SYMMETRIC = 0.7
_FAINT = 0.05  # the symmetrised mask is not divided by where it is below this


class Region:
    """A mask m, and what it makes of a density f.

    The product m·f has no more symmetry than m. So where a group nearly keeps the mask, as if that
    leaves out one vertex, the symmetric part f̄ of f goes under the symmetrised mask m̄ instead:
    m·(f − f̄) + m̄·f̄. Its asymmetry is then that of f within the mask, and none is the mask's own.
    """

    def __init__(self, source: Source | None, like: Map) -> None:
        self._mask = None if source is None else _read_mask(source, like)

    def masked(self, voxels: Floats) -> Floats:
        """The product m·f, or f if there is no mask."""
        return voxels if self._mask is None else self._mask * voxels

    def analyze(
        self, density: Density, ball: Ball, centre: Doubles, progress: Progress | None = None
    ) -> Doubles:
        """The coefficients of what the region holds of a density, without its background."""
        voxels = self.balanced(self.masked(density.without_background()), ball, centre)
        return ball.analyze(voxels, centre, progress=progress)

    def balanced(self, masked: Floats, ball: Ball, centre: Doubles) -> Floats:
        """Turns m·f into m·(f − f̄) + m̄·f̄. If that does not apply, it returns `masked` itself."""
        if self._mask is None or ball.group.order == 1:
            return masked
        coeffs = ball.analyze(self._mask, centre)
        invariant = ball.project(coeffs, 0)
        if not _MOSTLY_SYMMETRIC < invariant @ invariant / (coeffs @ coeffs or 1) < _SYMMETRIC:
            return masked
        mean_mask = ball.synthesize(invariant, masked.shape, centre)
        mean = ball.synthesize(ball.project(ball.analyze(masked, centre), 0), masked.shape, centre)
        mean *= mean_mask / np.maximum(mean_mask * mean_mask, np.float32(_FAINT**2))
        mended: Floats = masked + (mean_mask - self._mask) * mean
        return mended


def _read_mask(source: Source, like: Map) -> Floats:
    """The mask, scaled to run from 0 to 1. Its voxel size is not read, as masks often lack one."""
    mask = as_map(source, "mask", voxel_size=like.voxel_size, volume=True)
    if mask.data.shape != like.data.shape:
        raise InputError(f"The mask has {box(mask)}, but the map has {box(like)}.")
    low, high = float(mask.data.min()), float(mask.data.max())
    if high <= 0:
        raise InputError("The mask is empty.")
    if low < -0.05 * high:
        raise InputError(f"--mask is no mask: it runs from {low:.3g} to {high:.3g}, not from 0.")
    return np.asarray(np.maximum(mask.data, 0) / high, np.float32)
