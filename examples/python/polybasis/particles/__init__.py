"""From particle images to a symmetric mean and its modes. This needs the extra `maps`."""

from ._reconstruct import Reconstruction, reconstruct
from ._variability import Mode, Variability, variability
from .io.particles import Particles

__all__ = ["Mode", "Particles", "Reconstruction", "Variability", "reconstruct", "variability"]
