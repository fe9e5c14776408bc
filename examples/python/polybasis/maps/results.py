"""What `analyze` finds, as plain data. The fields are the keys of `polybasis map --json`.

Points are (x, y, z). Lengths are in Å unless their name says voxel, and angles in degrees.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._abi import Verdict
from .._arrays import Doubles, Floats
from .._ball import Ball
from .._errors import InputError
from .._files import PathLike
from .._group import Group, IrrepLike
from .._outputs import Outputs
from .._symmetry import move_map
from .._work import Progress
from ._mrc import Map

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The standard errors on either side of a 99% interval. It lies above the truth once in 200 times.
CONFIDENCE_ERRORS = 2.576
FSC_THRESHOLD = 0.143  # Rosenthal and Henderson (2003)
# Shares of empty directions, from which the library's search allows for a wedge, and gives up.
WEDGE, MOSTLY_EMPTY = 0.12, 0.33


@dataclass(frozen=True)
class Search:
    """How sure the search is. See `Symmetry`."""

    resolution: float | None
    significance: float
    noise: float
    hidden: float
    angle_error: float
    centre_error: float
    bound: float  # any asymmetry is a smaller share of the signal,
    bound_of_density: float  # and of all the symmetric density,
    bound_resolution: float | None  # to this resolution
    anisotropy: float  # under this group, or else under a rival that is left open
    empty_directions: float


@dataclass(frozen=True, eq=False)
class Broken:
    """A symmetry that the map nearly has, and the subgroup that is left of it."""

    group: Group
    centre_voxel: Doubles
    subgroup: Group
    asymmetry: float  # as a share of the signal
    axis: Doubles | None  # the subgroup's main one, towards the peak
    axis_order: int | None  # in the group
    mirror_normal: Doubles | None
    peak: Doubles  # where the asymmetry is largest
    peak_voxel: Doubles


@dataclass(frozen=True, eq=False)
class Rival:
    """A larger group that was tested."""

    group: Group
    frame: str
    rotation: Doubles
    centre_voxel: Doubles
    score: float
    verdict: Verdict
    subgroup: Group
    bound: float


@dataclass(frozen=True)
class Frame:
    """A frame that was tried."""

    frame: str
    invariant_share: float


@dataclass(frozen=True)
class Input:
    """One of the maps. An array has words in place of a path."""

    path: str
    share: dict[str, float]
    background: float


@dataclass(frozen=True)
class Shell:
    """The frequencies from the shell before to this resolution."""

    resolution: float
    power: float  # as a share of all shells'
    invariant_share: float | None
    agreement: float | None  # the mean correlation of the map with its copies


@dataclass(frozen=True)
class Shared:
    """What two half maps share to a resolution. Without a signal, the last three are None."""

    resolution: float
    fsc: float
    share: dict[str, float] | None = None  # by irrep
    asymmetry: float | None = None
    asymmetry_error: float | None = None  # a standard error


@dataclass(frozen=True)
class HalfMaps(Shared):
    """That for all shells together, and for each."""

    group: Group = field(kw_only=True)
    by_resolution: tuple[Shared, ...] = field(kw_only=True)
    imposed: Group | None = None  # the symmetry that their difference has too
    is_testable: bool = True  # `group` is neither C1 nor imposed, and most directions were seen
    is_asymmetric: bool = False  # by more than CONFIDENCE_ERRORS, and not by anisotropy alone


@dataclass(frozen=True, eq=False)
class Helix:
    """A screw that takes the map to itself. A positive twist is right-handed."""

    twist: float
    rise: float
    axis: Doubles
    correlation: float


@dataclass(frozen=True, eq=False)
class Alignment:
    """Takes voxel x to rotation·x + translation_voxel, in a cube with the side `box`."""

    frame: str
    aliases: tuple[str, ...]
    rotation: Doubles
    shift: Doubles  # of the centre
    shift_voxel: Doubles
    translation_voxel: Doubles
    box: int
    path: str | None = None  # where the map was written


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Analysis:
    """Printing one gives the command's answer."""

    group: Group  # in the map's frame
    frame: str
    fits: bool
    share: dict[str, float]  # of the power above degree 0, by irrep
    verdict: Verdict | None = None  # None without a search, like the next five
    score: float | None = None
    search: Search | None = None
    broken: Broken | None = None
    rivals: tuple[Rival, ...] | None = None
    helix: Helix | None = None
    frames: tuple[Frame, ...]  # this one, and then the other named ones, best first
    runner_up: Frame | None
    aliases: tuple[str, ...]
    rotation: Doubles
    axis: Doubles | None
    mirrors: bool
    mirror_normal: Doubles | None
    voxel_size: float
    centre: Doubles
    centre_voxel: Doubles
    centre_offset_voxel: Doubles  # from the box's
    radius: float
    resolution: float
    band_limit: float
    degree: int
    files: tuple[Input, ...]
    by_resolution: tuple[Shell, ...]
    holds_to: float | None
    half_maps: HalfMaps | None = None
    aligned: Alignment | None = None
    warnings: tuple[str, ...] = ()
    _first: Map
    _ball: Ball
    _coeffs: Doubles  # of the maps' average
    _variance: Floats | None
    _sources: tuple[Path, ...]  # the files that were read
    _title: str  # what was read, in words
    _is_masked: bool
    _is_atoms: bool
    _is_given: bool  # the group
    _sought_mirrors: bool

    def __repr__(self) -> str:
        return f"<Analysis of {self._title}: {self.frame}{'' if self.fits else ' does not fit'}>"

    def __str__(self) -> str:
        from .reports import words

        return words.text(self)

    def summary(self) -> dict[str, Any]:
        """What the command prints with --json."""
        return dict(_plain(self))

    def part(self, irrep: IrrepLike, *, progress: Progress | None = None) -> Floats:
        """An irrep's part of the maps' average, in their box. Irrep 0 gives the symmetric mean."""
        coeffs, shape = self._ball.project(self._coeffs, irrep), self._first.data.shape
        voxels = self._ball.synthesize(coeffs, shape, self.centre_voxel, progress=progress)
        if self.group.irrep(irrep).index == 0:
            voxels += np.mean([each.background for each in self.files])
        return voxels

    def variance(self) -> Floats:
        """That of the maps and their symmetry copies."""
        if self._variance is None:
            raise InputError("There is no variance: give analyze() variance=True.")
        return self._variance

    def aligned_map(self, *, progress: Progress | None = None) -> Map:
        """The whole map, moved as `aligned` says. What comes from outside the box is background."""
        if self.aligned is None:
            raise InputError("There is no alignment: give analyze() align=True.")
        level, motion = self.files[0].background, (self.aligned.rotation, self.centre_voxel)
        options = vars(self._ball._options)
        voxels = move_map(self._first.data - level, *motion, progress=progress, **options)
        voxels += level
        return Map(voxels, self.voxel_size)

    def figure(self) -> Figure:
        """The command's picture."""
        from .reports import figures

        return figures.figure(self)

    def plot(self, path: PathLike) -> None:
        """Writes that picture as .png, .jpg, .pdf or .svg, whole or not at all."""
        self.save(plot=path)

    def save(
        self,
        path: PathLike | None = None,
        *,
        mean: PathLike | None = None,
        variance: PathLike | None = None,
        aligned: PathLike | None = None,
        parts: Mapping[str, PathLike] | None = None,
        plot: PathLike | None = None,
        overwrite: bool = False,
    ) -> list[Path]:
        """Writes the JSON to `path`, and what the command's flags of these names do.

        It writes all or none, and returns their paths. A picture is replaced without `overwrite`.
        """
        from .reports import files

        if path is not None and Path(path).suffix.lower() != ".json":
            raise InputError(f"{path} would get JSON. Name it .json, or give it as mean= or plot=.")
        named = {"mean": mean, "variance": variance, "aligned": aligned, "plot": plot, "json": path}
        with Outputs(self._sources) as outputs:
            wanted = files.claim(outputs, named, (parts or {}).items(), overwrite=overwrite)
            files.write(self, outputs, wanted)
        return list(wanted)


def _plain(value: Any) -> Any:
    """As JSON has it."""
    if is_dataclass(value):
        names = (each.name for each in fields(value) if not each.name.startswith("_"))
        return {name: _plain(getattr(value, name)) for name in names}
    if isinstance(value, tuple | np.ndarray):
        return value.tolist() if isinstance(value, np.ndarray) else list(map(_plain, value))
    if isinstance(value, Group | Verdict):
        return value.symbol if isinstance(value, Group) else value.name.lower()
    return value
