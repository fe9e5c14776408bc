"""From particle images to a symmetric mean and what breaks it. This needs the extra `maps`.

`Particles` reads the images of a refinement that imposed a point group. `reconstruct` makes their
mean. Three functions find how the particles differ from it: `variability` for continuous motions,
`relax` for a change at one site such as a portal, and `occupancy` for a density that each site has
or lacks. A site is one of the places that the group makes equivalent.

Maps are indexed [z][y][x], and lengths are in Å. The fits run in a "working box", which covers the
images' box with fewer and larger voxels, as the resolution allows. Only the names that this package
exports are its interface; the modules in it may change in any release.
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
