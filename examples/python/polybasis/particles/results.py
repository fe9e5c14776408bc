"""What the commands on particles find, as plain data. Maps are [z][y][x], and lengths are in Å.

A map of the images' box is made from that of the working box when it is first read. Printing,
plotting, saving and pickling read none, so they cost what the working resolution costs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arrays import Doubles, Floats
from .._files import PathLike
from .._group import Group
from ..maps.results import FSC_THRESHOLD
from .io.particles import Particles
from .io.recipe import Recipe
from .on_demand import held, on_demand
from .resampling import Resampled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Point = tuple[float, float, float]  # (x, y, z), from the box's centre


@on_demand("mean")
@dataclass(frozen=True, eq=False)
class Result:
    """Printing one gives the command's answer."""

    group: Group
    voxel_size: float
    resolution: float  # to which the images were used
    mean: Floats = field(repr=False)  # in the images' box, on the scale of relion_project
    count: int = field(default=0, kw_only=True)  # of the particles

    @property
    def side(self) -> int:
        """Of the images' box, which the maps have too."""
        return held(self, "mean")[0].side

    def __str__(self) -> str:
        from .reports import words

        return words.text(self.summary())

    def summary(self) -> dict[str, Any]:
        """What the command prints with --json, but for its files and warnings."""
        from .reports import summaries

        return summaries.summary(self)

    def figure(self) -> Figure:
        """The command's picture."""
        from .reports import figures

        return figures.figure(self)

    def plot(self, path: PathLike) -> None:
        """Writes that picture as .png, .jpg, .pdf or .svg, whole or not at all."""
        from .reports import files

        files.save_picture(self, Path(path))


def _fsc_resolution(found: Result, fsc: Doubles | None) -> float | None:
    shell = 0 if fsc is None else int(np.argmax(np.append(fsc[1:], 0) < FSC_THRESHOLD))
    return found.side * found.voxel_size / shell if shell else None


@on_demand("half_maps")
@dataclass(frozen=True, eq=False)
class Reconstruction(Result):
    """The symmetric mean."""

    half_maps: tuple[Floats, Floats] | None = field(repr=False)
    fsc: Doubles | None = field(repr=False)  # of the half maps, in shells of one cycle a box

    @property
    def fsc_resolution(self) -> float | None:
        """That of the last shell before the FSC falls below 0.143, if there is one."""
        return _fsc_resolution(self, self.fsc)

    def save(
        self,
        path: PathLike,
        *,
        half_maps: Sequence[PathLike] | None = None,
        plot: PathLike | None = None,
        overwrite: bool = False,
    ) -> list[Path]:
        """Writes the mean, and if they are named the two half maps and the picture of their FSC.

        It writes all or none, and returns their paths. A picture is replaced without `overwrite`.
        """
        from .reports import files

        return files.save_reconstruction(self, path, half_maps, plot, overwrite=overwrite)


@dataclass(frozen=True, eq=False)
class Quality:
    """Of the poses and the images. Errors are standard deviations about each axis, or along it."""

    angle_error: float  # of the table's poses, in degrees, as far as the images show it
    angle_precision: float  # to which one image can give its pose, which no refinement can beat
    shift_error: float
    shift_precision: float
    contrast_spread: float
    unposed_share: float  # of the images: those that show no particle at their pose
    contaminated_share: float  # those with ice or the like
    faults: tuple[str, ...]  # why nothing that was found can be trusted, if that is so
    outlier_chances: Floats = field(repr=False)  # of each image

    @property
    def outliers(self) -> int:
        """The number of images that are more likely junk than not."""
        return int(np.count_nonzero(self.outlier_chances > 0.5))


@dataclass(frozen=True, eq=False, kw_only=True)
class Fitted(Result):
    """What the fit of any change gives."""

    passes: int
    converged: bool
    log_likelihoods: tuple[float, ...] = field(
        repr=False
    )  # penalised; after each step that was kept
    quality: Quality = field(repr=False)
    better: str | None = None  # the command whose prior explains the images better
    advice: str | None = None  # that in words
    _particles: Particles | Recipe = field(repr=False)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle has no images, and opens without the table. Only writing a table reads that."""
        return vars(self) | {"_particles": self._recipe.without_pixels()}

    @property
    def _recipe(self) -> Recipe:
        return self._particles if isinstance(self._particles, Recipe) else self._particles._recipe

    def write_star(self, path: PathLike) -> None:
        """Writes the user's table with what was found for each particle, whole or not at all."""
        from .reports import tables

        tables.write(self, path)

    def save(self, folder: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Writes the command's files, all or none, and returns their paths."""
        from .reports import files

        return files.save(self, Path(folder), overwrite=overwrite)


@dataclass(frozen=True, eq=False)
class Mode:
    """A particle has Σ z[row]·maps[row] of it, where each z has the variance 1."""

    irrep: str
    number: int  # within the irrep, from 1
    variance: float  # summed over the voxels of the images' box
    reproducible: bool
    agreement: float  # the cosine between the halves' estimates
    significance: float  # of each half's mode in the other's images, in standard errors
    maps: Floats = field(repr=False)  # (rows, z, y, x), in the working box
    share: float = 0  # its variance over the mean's sum of squares
    position: Point = (0, 0, 0)  # where it is largest
    subgroup: str = "C1"  # that a particle keeps, whatever its z
    subgroup_at_peak: str = "C1"  # that it keeps with the z that changes `position` most

    @property
    def plain_irrep(self) -> str:
        """The irrep as files and columns have it, with a p for each prime."""
        return self.irrep.replace("'", "p")

    @property
    def labels(self) -> list[str]:
        """The STAR file's columns of its coordinates."""
        return [f"pb{self.plain_irrep}Mode{self.number}Row{row}" for row in range(len(self.maps))]


@on_demand("variance")
@dataclass(frozen=True, eq=False, kw_only=True)
class Variability(Fitted):
    """The modes by which the particles differ."""

    mode_voxel_size: float
    modes: tuple[Mode, ...]
    variance: Floats = field(repr=False)  # of the reproducible modes, in the images' box
    coordinates: Floats = field(repr=False)  # each particle's posterior means (particles, labels)

    @property
    def labels(self) -> list[str]:
        """The columns of the coordinates: each mode's rows in turn, and last the contrast."""
        return [*(label for mode in self.modes for label in mode.labels), "pbContrast"]


@on_demand("change")
@dataclass(frozen=True, eq=False, kw_only=True)
class Finding(Fitted):
    """A change that a site has or lacks. Unless it is `found`, all that describes it is None."""

    found: bool = False
    # If nothing varies: the sum of squares of a change that would have been found, over the mean's.
    detection_limit: float | None = None
    subgroup: str | None = None  # that the change keeps
    sites: int | None = None
    position: Point | None = None  # of the site at which the maps have it
    change: Floats | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Inner:
    """A second symmetry about a change's axis."""

    order: int
    locked: bool  # whether its lobes keep their place on the particle; the turns then include that
    axis: Point  # a unit vector
    angles: Doubles = field(repr=False)  # the further turn of each particle's lobes, in degrees


@on_demand("map", "half_maps")
@dataclass(frozen=True, eq=False, kw_only=True)
class Relaxation(Finding):
    """A change that a particle has at one site, or at none."""

    share: float | None = None  # of the particles that have it
    share_error: float | None = None
    expected_accuracy: float | None = None  # the share of those that are placed rightly
    inner: Inner | None = None
    # For each particle: the element R that takes `position` to its likeliest site, the chance that
    # it has the change, and the chance that R is right if it has.
    turns: Doubles | None = field(default=None, repr=False)
    present: Floats | None = field(default=None, repr=False)
    placements: Floats | None = field(default=None, repr=False)
    map: Floats | None = field(default=None, repr=False)  # of the particles that have it
    half_maps: tuple[Floats, Floats] | None = field(default=None, repr=False)
    fsc: Doubles | None = field(default=None, repr=False)

    @property
    def fsc_resolution(self) -> float | None:
        """That of the last shell before the FSC falls below 0.143, if there is one."""
        return _fsc_resolution(self, self.fsc)


@dataclass(frozen=True)
class Pair:
    """A class of pairs of sites."""

    distance: float
    correlation: float  # between their occupancies
    error: float
    partners: int  # that a site has in this class


@dataclass(frozen=True, eq=False, kw_only=True)
class Occupancy(Finding):
    """A density that each site has or lacks."""

    occupancy: float | None = None
    occupancy_error: float | None = None
    counts: tuple[float, ...] | None = None  # the share of the particles with 0, 1, 2… bound
    pairs: tuple[Pair, ...] | None = field(default=None, repr=False)  # nearest first
    turns: Doubles | None = field(default=None, repr=False)  # from `position` to each site
    occupied: Floats | None = field(default=None, repr=False)  # the chances (particles, sites)
    recentre: bool = False

    def site_map(self, *, occupied: bool) -> Floats | None:
        """The mean particle, but with the site at `position` occupied or empty."""
        found = self._site_map(occupied)
        return None if found is None else found.whole()

    def _site_map(self, occupied: bool) -> Resampled | None:
        if not (change := held(self, "change")) or self.occupancy is None:
            return None
        return held(self, "mean")[0].plus(occupied - self.occupancy, change[0])
