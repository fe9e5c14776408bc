"""From particle images to a symmetric mean and its modes. This needs the extra `maps`.

The names here are the interface. The modules below may change in any release.
"""

from ._reconstruct import reconstruct
from ._variability import variability
from .io.particles import Particles
from .results import Mode, Quality, Reconstruction, Variability

__all__ = [
    "Mode",
    "Particles",
    "Quality",
    "Reconstruction",
    "Variability",
    "reconstruct",
    "variability",
]
