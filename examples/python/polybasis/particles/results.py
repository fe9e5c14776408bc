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
    """What all functions on particles return. Printing one gives the command's answer."""

    group: Group  #: The symmetry, in the particles' frame.
    voxel_size: float  #: The voxel size of the maps, which is the images' pixel size, in Å.
    resolution: float  #: The resolution to which the images were used, in Å.
    #: The symmetric mean (side, side, side), on the scale that relion_project takes.
    mean: Floats = field(repr=False)
    count: int = field(default=0, kw_only=True)  #: The number of particles.

    @property
    def side(self) -> int:
        """The side of the images' box, and so of the maps, in pixels."""
        return held(self, "mean")[0].side

    def __str__(self) -> str:
        from .reports import words

        return words.text(self.summary())

    def summary(self) -> dict[str, Any]:
        """The dictionary that the command prints with --json, without its files and warnings."""
        from .reports import summaries

        return summaries.summary(self)

    def figure(self) -> Figure:
        """The command's picture, as a Matplotlib figure."""
        from .reports import figures

        return figures.figure(self)

    def plot(self, path: PathLike) -> None:
        """Writes figure() as .png, .jpg, .pdf or .svg, whole or not at all."""
        from .reports import files

        files.save_picture(self, Path(path))


def _fsc_resolution(found: Result, fsc: Doubles | None) -> float | None:
    shell = 0 if fsc is None else int(np.argmax(np.append(fsc[1:], 0) < FSC_THRESHOLD))
    return found.side * found.voxel_size / shell if shell else None


@on_demand("half_maps")
@dataclass(frozen=True, eq=False)
class Reconstruction(Result):
    """What reconstruct() returns: the symmetric mean, and perhaps half maps and their FSC."""

    #: The map of each half, if they were asked for.
    half_maps: tuple[Floats, Floats] | None = field(repr=False)
    #: The half maps' Fourier shell correlation. Entry s is at s/(side·voxel_size) per Å.
    fsc: Doubles | None = field(repr=False)

    @property
    def fsc_resolution(self) -> float | None:
        """The resolution, in Å, of the last shell before the FSC falls below 0.143, or None."""
        return _fsc_resolution(self, self.fsc)

    def save(
        self,
        path: PathLike,
        *,
        half_maps: Sequence[PathLike] | None = None,
        plot: PathLike | None = None,
        overwrite: bool = False,
    ) -> list[Path]:
        """Writes the mean to `path` as an MRC file, and returns the paths of all that it wrote.

        `half_maps` names two more MRC files, and `plot` a picture of the FSC. It writes all or
        none. An existing file is replaced only with `overwrite`, unless it is the picture.
        """
        from .reports import files

        return files.save_reconstruction(self, path, half_maps, plot, overwrite=overwrite)


@dataclass(frozen=True, eq=False)
class Quality:
    """How good the poses and the images are.

    Errors and precisions are standard deviations, about or along one axis.
    """

    #: The error of the table's angles, as far as the images show it, in degrees.
    angle_error: float
    #: How well one image determines its angles, in degrees. No refinement can do better.
    angle_precision: float
    shift_error: float  #: The error of the table's origins, in Å.
    shift_precision: float  #: How well one image determines its origin, in Å.
    contrast_spread: float  #: The relative standard deviation of the images' contrast.
    unposed_share: float  #: The share of the images that show no particle at their pose.
    contaminated_share: float  #: The share of the images that show ice or the like.
    faults: tuple[str, ...]  #: Reasons why nothing that was found can be trusted; usually none.
    outlier_chances: Floats = field(repr=False)  #: Each image's chance of being junk (count,).

    @property
    def outliers(self) -> int:
        """The number of images that are more likely junk than not."""
        return int(np.count_nonzero(self.outlier_chances > 0.5))


@dataclass(frozen=True, eq=False, kw_only=True)
class Fitted(Result):
    """What variability(), relax() and occupancy() all return."""

    passes: int  #: The number of passes over the images in the fit's last stage.
    converged: bool  #: Whether that stage converged before the limit on passes.
    #: The penalised log-likelihood at the start, and after each step that was kept.
    log_likelihoods: tuple[float, ...] = field(repr=False)
    quality: Quality = field(repr=False)  #: The errors of the poses, the outliers, and any faults.
    better: str | None = None  #: The name of another command that explains the images better.
    advice: str | None = None  #: A sentence that says why that command is better.
    _particles: Particles | Recipe = field(repr=False)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle has no images, and opens without the table. Only writing a table reads that."""
        return vars(self) | {"_particles": self._recipe.without_pixels()}

    @property
    def _recipe(self) -> Recipe:
        return self._particles if isinstance(self._particles, Recipe) else self._particles._recipe

    def write_star(self, path: PathLike) -> None:
        """Writes the particles as a STAR file, with new columns for what was found in each.

        The file appears whole or not at all. The original table must be unchanged since it was
        read.
        """
        from .reports import tables

        tables.write(self, path)

    def save(self, folder: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Writes the command's maps, tables and picture in `folder`, and returns their paths.

        It writes all or none. Existing files are replaced only with `overwrite`.
        """
        from .reports import files

        return files.save(self, Path(folder), overwrite=overwrite)


@dataclass(frozen=True, eq=False)
class Mode:
    """One way in which the particles differ from their mean.

    A mode has one map for each row of its irrep. It adds Σ z[row]·maps[row] to a particle, where
    the coordinates z differ between particles, and each has the variance 1.
    """

    irrep: str  #: The symbol of its irrep.
    number: int  #: Its number within the irrep, from 1.
    variance: float  #: Its variance, summed over the voxels of the images' box.
    reproducible: bool  #: Whether both halves have it, and no fault could have made it.
    agreement: float  #: The cosine between the two halves' estimates of it.
    #: How clearly each half's estimate shows in the other half's images, in standard errors.
    significance: float
    #: Its maps (rows, z, y, x), with voxels of Variability.mode_voxel_size.
    maps: Floats = field(repr=False)
    share: float = 0  #: Its variance over the mean's sum of squares.
    position: Point = (0, 0, 0)  #: Where it is largest, as (x, y, z) in Å from the box's centre.
    subgroup: str = "C1"  #: The symmetry that a particle keeps, whatever its z.
    subgroup_at_peak: str = "C1"  #: The symmetry left by the z that changes `position` most.

    @property
    def plain_irrep(self) -> str:
        """The irrep's symbol as in the names of files and columns, with a p for each prime."""
        return self.irrep.replace("'", "p")

    @property
    def labels(self) -> list[str]:
        """The names of the STAR file's columns that hold its coordinates, one for each row."""
        return [f"pb{self.plain_irrep}Mode{self.number}Row{row}" for row in range(len(self.maps))]


@on_demand("variance")
@dataclass(frozen=True, eq=False, kw_only=True)
class Variability(Fitted):
    """What variability() returns: the modes by which the particles differ."""

    mode_voxel_size: float  #: The voxel size of the modes' maps, in Å.
    modes: tuple[Mode, ...]  #: All modes, irrep by irrep, with the reproducible ones first.
    #: The variance map (side, side, side) of the reproducible modes.
    variance: Floats = field(repr=False)
    #: Each particle's z and contrast, as posterior means (count, len(labels)).
    coordinates: Floats = field(repr=False)

    @property
    def labels(self) -> list[str]:
        """The names of the columns of `coordinates`: each mode's rows, and last the contrast."""
        return [*(label for mode in self.modes for label in mode.labels), "pbContrast"]


@on_demand("change")
@dataclass(frozen=True, eq=False, kw_only=True)
class Finding(Fitted):
    """A change that a site has or lacks. Unless it is `found`, all that describes it is None."""

    #: Whether there is such a change. If not, the fields that describe it are None.
    found: bool = False
    #: If nothing varies: the sum of squares of a change that would have been found, over the
    #: mean's sum of squares.
    detection_limit: float | None = None
    subgroup: str | None = None  #: The symmetry that the change keeps, such as "C5".
    sites: int | None = None  #: The number of places at which the change can be.
    #: The site at which the maps show the change, as (x, y, z) in Å from the box's centre.
    position: Point | None = None
    #: The density (side, side, side) that the change adds at that site.
    change: Floats | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Inner:
    """A second symmetry about a change's axis, as of a 12-fold portal on a 5-fold vertex."""

    order: int  #: The number of lobes about the axis.
    #: Whether the lobes have fixed places on the particle. If so, Relaxation.turns lines them up.
    locked: bool
    axis: Point  #: The axis, as a unit vector (x, y, z).
    #: The further turn about the axis of each particle's lobes (count,), in degrees.
    angles: Doubles = field(repr=False)


@on_demand("map", "half_maps")
@dataclass(frozen=True, eq=False, kw_only=True)
class Relaxation(Finding):
    """What relax() returns: a change that a particle has at one site, or at none."""

    share: float | None = None  #: The share of the particles that have the change.
    share_error: float | None = None  #: The standard error of `share`.
    #: Of the particles that have the change, the share whose site is expected to be right.
    expected_accuracy: float | None = None
    inner: Inner | None = None  #: The second symmetry, if one was asked for and found.
    #: For each particle, the matrix (count, 3, 3) that takes `position` to its likeliest site.
    turns: Doubles | None = field(default=None, repr=False)
    #: Each particle's chance of having the change (count,).
    present: Floats | None = field(default=None, repr=False)
    #: The chance (count,) that a particle's site is right, if it has the change.
    site_chances: Floats | None = field(default=None, repr=False)
    #: The map (side, side, side) of the particles that have the change, with it at `position`.
    map: Floats | None = field(default=None, repr=False)
    #: That map from each half of the particles.
    half_maps: tuple[Floats, Floats] | None = field(default=None, repr=False)
    #: The half maps' Fourier shell correlation. Entry s is at s/(side·voxel_size) per Å.
    fsc: Doubles | None = field(default=None, repr=False)

    @property
    def fsc_resolution(self) -> float | None:
        """The resolution, in Å, of the last shell before the FSC falls below 0.143, or None."""
        return _fsc_resolution(self, self.fsc)


@dataclass(frozen=True)
class Pair:
    """All pairs of sites that the symmetry makes equivalent, and how they are coupled."""

    distance: float  #: The distance between the two sites, in Å.
    correlation: float  #: The correlation between their being occupied.
    error: float  #: The standard error of `correlation`.
    partners: int  #: How many such partners one site has.


@dataclass(frozen=True, eq=False, kw_only=True)
class Occupancy(Finding):
    """What occupancy() returns: a density that each site has or lacks."""

    occupancy: float | None = None  #: The chance that a site has the density.
    occupancy_error: float | None = None  #: The standard error of `occupancy`.
    #: The shares of the particles with 0, 1, 2… occupied sites.
    counts: tuple[float, ...] | None = None
    #: The correlations between sites, nearest first.
    pairs: tuple[Pair, ...] | None = field(default=None, repr=False)
    #: The matrices (sites, 3, 3) that take `position` to each site.
    turns: Doubles | None = field(default=None, repr=False)
    #: The chance that each site of each particle is occupied (count, sites).
    occupied: Floats | None = field(default=None, repr=False)
    recentre: bool = False  #: Whether write_star() shifts each row's origin to its site.

    def site_map(self, *, occupied: bool) -> Floats | None:
        """The mean (side, side, side) with the site at `position` occupied or empty, if found."""
        found = self._site_map(occupied)
        return None if found is None else found.whole()

    def _site_map(self, occupied: bool) -> Resampled | None:
        if not (change := held(self, "change")) or self.occupancy is None:
            return None
        return held(self, "mean")[0].plus(occupied - self.occupancy, change[0])
