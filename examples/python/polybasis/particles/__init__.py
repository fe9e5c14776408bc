"""From particle images to a symmetric mean and what breaks it. This needs the extra `maps`.

The names here are the interface. The modules below may change in any release.
"""

from .._help import publish
from ._occupancy import occupancy
from ._reconstruct import reconstruct
from ._relax import relax
from ._variability import variability
from .io.particles import Particles
from .results import Inner, Mode, Occupancy, Pair, Quality, Reconstruction, Relaxation, Variability

__all__ = [
    "Inner",
    "Mode",
    "Occupancy",
    "Pair",
    "Particles",
    "Quality",
    "Reconstruction",
    "Relaxation",
    "Variability",
    "occupancy",
    "reconstruct",
    "relax",
    "variability",
]
publish(__name__, globals())
