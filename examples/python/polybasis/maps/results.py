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

# A 99% interval reaches this many standard errors to either side, so its lower end lies above the
# truth once in 200 times.
CONFIDENCE_ERRORS = 2.576
FSC_THRESHOLD = 0.143  # Rosenthal and Henderson (2003)
# The shares of empty directions in a map's Fourier transform above which the library's search
# allows for a missing wedge, and above which it believes no asymmetry.
WEDGE, MOSTLY_EMPTY = 0.12, 0.33


@dataclass(frozen=True)
class Search:
    """How sure the search is. `polybasis.Symmetry` defines these figures."""

    resolution: float | None  #: How far the search looked, in Å.
    significance: float
    noise: float
    hidden: float
    angle_error: float
    centre_error: float
    bound: float
    bound_of_density: float
    bound_resolution: float | None  #: The resolution to which both bounds hold, in Å.
    anisotropy: float  #: Measured under the group, or else under an undecided rival.
    empty_directions: float


@dataclass(frozen=True, eq=False)
class Broken:
    """A symmetry that the map nearly has, and the subgroup that is left of it."""

    group: Group
    centre_voxel: Doubles
    subgroup: Group
    asymmetry: float  #: The share of the signal that breaks `group`.
    axis: Doubles | None  #: The subgroup's main axis, pointing towards the peak.
    axis_order: int | None  #: The order of that axis in `group`.
    mirror_normal: Doubles | None
    peak: Doubles  #: Where the asymmetry is largest.
    peak_voxel: Doubles


@dataclass(frozen=True, eq=False)
class Rival:
    """A larger group that the search tested. `polybasis.Symmetry` defines its figures."""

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
    """A frame that was tried, and the share of the power that its group leaves unchanged."""

    frame: str
    invariant_share: float


@dataclass(frozen=True)
class Input:
    """One of the maps, with its shares by irrep and its solvent level. An array is "map N"."""

    path: str
    share: dict[str, float]
    background: float


@dataclass(frozen=True)
class Shell:
    """The shell of frequencies from the previous shell's resolution to this one's."""

    resolution: float
    power: float  #: The shell's share of all power.
    invariant_share: float | None
    agreement: float | None  #: The mean correlation of the map with its symmetry copies.


@dataclass(frozen=True)
class Shared:
    """The signal that two half maps share in a shell. Without any, only the FSC is given."""

    resolution: float
    fsc: float
    share: dict[str, float] | None = None  #: Each irrep's share of that signal.
    asymmetry: float | None = None  #: The share that breaks the symmetry.
    asymmetry_error: float | None = None  #: Its standard error.


@dataclass(frozen=True)
class HalfMaps(Shared):
    """The signal that two half maps share over all shells, and in `by_resolution` for each."""

    group: Group = field(kw_only=True)
    by_resolution: tuple[Shared, ...] = field(kw_only=True)
    imposed: Group | None = None  #: A symmetry that the refinement imposed on them.
    is_testable: bool = True  #: `group` is neither C1 nor imposed, and most directions have data.
    is_asymmetric: bool = False  #: True with 99% confidence, and not by anisotropy alone.


@dataclass(frozen=True, eq=False)
class Helix:
    """A screw that takes the map to itself. A positive twist is right-handed."""

    twist: float
    rise: float
    axis: Doubles
    correlation: float


@dataclass(frozen=True, eq=False)
class Alignment:
    """The motion to a named frame: voxel x goes to rotation·x + translation_voxel."""

    frame: str
    aliases: tuple[str, ...]
    rotation: Doubles
    shift: Doubles  #: How far the centre moves.
    shift_voxel: Doubles
    translation_voxel: Doubles
    box: int  #: The side of the aligned cube, in voxels.
    path: str | None = None  #: Where the command wrote the aligned map.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Analysis:
    """What analyze() found. Printing it gives the answer of `polybasis map`.

    The fields are the keys of that command's JSON. Points are (x, y, z). Lengths are in Å unless
    their name says voxel, and angles are in degrees. Without a search, the fields from `verdict` to
    `helix` are None.
    """

    group: Group  #: The point group, in the map's orientation.
    frame: str  #: The name of that orientation, such as "I:222r", or "I:custom" if it has none.
    fits: bool  #: Whether the map has the group, if only roughly.
    share: dict[str, float]  #: Each irrep's share of the power above degree 0.
    verdict: Verdict | None = None  #: Whether the group holds, is broken, is absent, or is open.
    score: float | None = None  #: From 0 to 1, where 1 means no asymmetry beyond the noise.
    search: Search | None = None  #: The search's resolution, errors and bounds on the asymmetry.
    broken: Broken | None = None  #: A group that the map nearly has, and where it is broken.
    rivals: tuple[Rival, ...] | None = None  #: The larger groups that were tested.
    helix: Helix | None = None  #: The twist and rise, if the map looks like a helix.
    frames: tuple[Frame, ...]  #: This frame, and then the other named ones, best first.
    runner_up: Frame | None  #: The second of `frames`.
    aliases: tuple[str, ...]  #: The frame's other names.
    rotation: Doubles  #: The rotation (3, 3) from the standard frame to this one.
    axis: Doubles | None  #: The main axis of rotation, as a unit vector.
    mirrors: bool  #: Whether the group has improper elements.
    mirror_normal: Doubles | None  #: The normal of the mirror, if that is the only symmetry.
    voxel_size: float  #: The first map's voxel size.
    centre: Doubles  #: The centre of symmetry, in the coordinates that a viewer shows.
    centre_voxel: Doubles  #: The same point, in voxels from the first one.
    centre_offset_voxel: Doubles  #: The same point, in voxels from the centre of the box.
    radius: float  #: The radius of the ball in which the maps were expanded.
    resolution: float  #: The finest detail of that expansion.
    band_limit: float  #: The same limit, as a fraction of Nyquist.
    degree: int  #: The highest degree of the expansion.
    files: tuple[Input, ...]  #: Each map's path, shares by irrep, and solvent level.
    by_resolution: tuple[Shell, ...]  #: How symmetric each shell of frequencies is.
    holds_to: float | None  #: The resolution to which the symmetry copies agree.
    half_maps: HalfMaps | None = None  #: The asymmetry that the half maps share, if given.
    aligned: Alignment | None = None  #: The motion to a named frame, if `align` was given.
    warnings: tuple[str, ...] = ()  #: The messages of the MapWarnings that were issued.
    _first: Map
    _ball: Ball
    _coeffs: Doubles  # of the maps' average
    _variance: Floats | None
    _sources: tuple[Path, ...]  # the files that were read
    _title: str  # what was read, in words
    _is_masked: bool
    _is_atoms: bool
    _is_given: bool  # whether the caller gave the group
    _sought_mirrors: bool

    def __repr__(self) -> str:
        return f"<Analysis of {self._title}: {self.frame}{'' if self.fits else ' does not fit'}>"

    def __str__(self) -> str:
        from .reports import words

        return words.text(self)

    def summary(self) -> dict[str, Any]:
        """The result as the dictionary that `polybasis map --json` prints."""
        return dict(_plain(self))

    def part(self, irrep: IrrepLike, *, progress: Progress | None = None) -> Floats:
        """One irrep's part (nz, ny, nx) of the maps' average. Irrep 0 gives the symmetric mean."""
        coeffs, shape = self._ball.project(self._coeffs, irrep), self._first.data.shape
        voxels = self._ball.synthesize(coeffs, shape, self.centre_voxel, progress=progress)
        if self.group.irrep(irrep).index == 0:
            voxels += np.mean([each.background for each in self.files])
        return voxels

    def variance(self) -> Floats:
        """The variance map (nz, ny, nx) of the maps and their symmetry copies.

        It needs analyze(variance=True).
        """
        if self._variance is None:
            raise InputError("There is no variance: give analyze() variance=True.")
        return self._variance

    def aligned_map(self, *, progress: Progress | None = None) -> Map:
        """The whole map, centred and turned into a named frame. It needs analyze(align=True).

        Voxels that come from outside the original box get the solvent level.
        """
        if self.aligned is None:
            raise InputError("There is no alignment: give analyze() align=True.")
        level, motion = self.files[0].background, (self.aligned.rotation, self.centre_voxel)
        options = vars(self._ball._options)
        voxels = move_map(self._first.data - level, *motion, progress=progress, **options)
        voxels += level
        return Map(voxels, self.voxel_size)

    def figure(self) -> Figure:
        """A Matplotlib figure of slices through the map and its asymmetry, and of their power."""
        from .reports import figures

        return figures.figure(self)

    def plot(self, path: PathLike) -> None:
        """Writes figure() as .png, .jpg, .pdf or .svg, whole or not at all."""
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
        """Writes the files that are named, all or none, and returns their paths.

        `path` gets summary() as JSON, and `plot` the figure. `mean`, `variance` and `aligned` get
        those maps as MRC files, and `parts` gives a path for each irrep whose part is wanted. An
        existing file is replaced only with `overwrite`, unless it is the picture.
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
    """A field's value in JSON's types."""
    if is_dataclass(value):
        names = (each.name for each in fields(value) if not each.name.startswith("_"))
        return {name: _plain(getattr(value, name)) for name in names}
    if isinstance(value, tuple | np.ndarray):
        return value.tolist() if isinstance(value, np.ndarray) else list(map(_plain, value))
    if isinstance(value, Group | Verdict):
        return value.symbol if isinstance(value, Group) else value.name.lower()
    return value
