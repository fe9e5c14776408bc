"""The symmetry of a map: its group, centre and orientation."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ._abi import Measure, Verdict
from ._arrays import Doubles, Floats, RotationLike, as_array, as_rotation, as_shaped, filled
from ._ball import as_box
from ._errors import InputError
from ._group import Group, GroupLike, as_group
from ._library import Handle, call, get, get_int, get_text
from ._work import Options, Progress


@dataclass(frozen=True, eq=False)
class Symmetry:
    """What find_symmetry() found for one group. Points are (x, y, z), in voxels.

    S is the power of the signal that the group leaves unchanged, without the round part that says
    nothing for this group. A is the power of the real asymmetry, and N that of the noise.

    - `group` is the Group in the map's orientation, and `centre` (3,) is its fixed point.
    - `verdict` says whether the group holds, is broken or is absent. It is UNDECIDED if noise hides
      the answer, and ROUND if the map is the same at all angles about an axis.
    - `score` is S/(S + A), so 1 without real asymmetry, and `noise` is N/(S + A + N).
    - `significance` is how far S lies above chance, in standard deviations.
    - `hidden` is the A/(S + A) that the noise could hide.
    - `subgroup` is the largest subgroup that shows no asymmetry.
    - `peak` (3,) is where the asymmetry is strongest.
    - `angle_error`, in radians, and `centre_error` are standard errors.
    - `radius` and `band_limit`, a fraction of Nyquist, say how far the search looked.
    - `rivals` has a Symmetry for each larger group that the map nearly has.
    - `bound` is an upper confidence limit for A/(S + A), or 1 if there is none. `bound_of_density`
      is that limit with the round part counted in S. Both hold up to `bound_band_limit`, a fraction
      of Nyquist.
    - `anisotropy` is the share of the signal that a directional blur or a missing wedge explains.
    - `empty_directions` is the share of directions in which the map's Fourier transform is empty.
    """

    group: Group
    centre: Doubles
    verdict: Verdict
    score: float
    significance: float
    noise: float
    hidden: float
    subgroup: Group
    peak: Doubles
    angle_error: float
    centre_error: float
    radius: float
    band_limit: float
    rivals: tuple[Symmetry, ...] = field(default=(), repr=False)
    bound: float = 1
    bound_of_density: float = 1
    bound_band_limit: float = 0
    anisotropy: float = 0
    empty_directions: float = 0

    @property
    def fits(self) -> bool:
        """Whether the map has the group, if only roughly."""
        return self.verdict in (Verdict.HOLDS, Verdict.BROKEN)


def find_symmetry(
    voxels: ArrayLike,
    group: GroupLike | None = None,
    *,
    keep_frame: bool = False,
    mirrors: bool = False,
    centre: ArrayLike | None = None,
    noise: ArrayLike | None = None,
    radius: float | None = None,
    band_limit: float = 1.0,
    threads: int = 1,
    memory_cap: int | None = None,
    progress: Progress | None = None,
) -> Symmetry:
    """Finds the largest point group of a map (nz, ny, nx), with its orientation and centre.

    Without a `group`, the search is among groups of rotations, or among all if `mirrors` is set.
    `group` fixes the type, and with `keep_frame` its orientation too. `centre` fixes the centre, as
    (x, y, z) in voxels. `noise` is a map of the noise alone, such as half the difference of two
    half maps; by default the noise is estimated. The search keeps within `radius` voxels of the
    centre, and below `band_limit`, a fraction of Nyquist.
    """
    if mirrors and (group is not None or keep_frame):
        raise InputError("mirrors is for a search without a group; a given one has its own.")
    data = as_array(voxels, "voxels", np.float32)
    sides, box = as_box(data.shape, centre)
    noise_data = None if noise is None else as_shaped(noise, "noise", sides, np.float32)
    given = None if group is None else as_group(group)
    function = "pb_symmetry_find_with_mirrors" if mirrors else "pb_symmetry_find"
    fixed = () if mirrors else (given and given._handle, bool(keep_frame))
    question = (*box, data, noise_data, *fixed, radius or 0, band_limit)
    handle = Options(threads, memory_cap).run(
        lambda options: Handle(function, *question, options), progress
    )
    rivals = (_finding(handle, i) for i in range(1, get_int("pb_symmetry_count", handle)))
    return _finding(handle, 0, tuple(rivals), given if keep_frame else None)


def _finding(
    handle: Handle, index: int, rivals: tuple[Symmetry, ...] = (), kept: Group | None = None
) -> Symmetry:
    def measure(which: Measure, length: int) -> Doubles:
        return filled((length,), np.float64, "pb_symmetry_measure", handle, index, which)

    def number(which: Measure) -> float:
        return float(measure(which, 1)[0])

    return Symmetry(
        group=kept or _copied(get("pb_symmetry_group", handle, index)),
        centre=measure(Measure.CENTRE, 3),
        verdict=Verdict(get_int("pb_symmetry_verdict", handle, index)),
        score=number(Measure.SCORE),
        significance=number(Measure.SIGNIFICANCE),
        noise=number(Measure.NOISE),
        hidden=number(Measure.HIDDEN),
        subgroup=_copied(get("pb_symmetry_subgroup", handle, index)),
        peak=measure(Measure.PEAK, 3),
        angle_error=number(Measure.ANGLE_ERROR),
        centre_error=number(Measure.CENTRE_ERROR),
        radius=number(Measure.RADIUS),
        band_limit=number(Measure.BAND_LIMIT),
        rivals=rivals,
        bound=number(Measure.BOUND),
        bound_of_density=number(Measure.BOUND_OF_DENSITY),
        bound_band_limit=number(Measure.BOUND_BAND_LIMIT),
        anisotropy=number(Measure.ANISOTROPY),
        empty_directions=number(Measure.EMPTY_DIRECTIONS),
    )


def _copied(borrowed: object) -> Group:
    """A Group of its own for a pb_group that lives only as long as the findings."""
    if name := get_text("pb_group_alias", borrowed, 0):
        return Group(name)
    frame = filled((3, 3), np.float64, "pb_group_frame", borrowed)
    return Group(get_text("pb_group_symbol", borrowed)).turned(frame)


def move_map(
    voxels: ArrayLike,
    rotation: RotationLike,
    centre: ArrayLike | None = None,
    *,
    side: int | None = None,
    threads: int = 1,
    memory_cap: int | None = None,
    progress: Progress | None = None,
) -> Floats:
    """Rotates a map (nz, ny, nx) about `centre`, and puts that point in the middle of a cube.

    `centre` is (x, y, z) in voxels, by default voxel N // 2. The result (side, side, side) has by
    default the map's longest side, and is 0 where it comes from outside the map. The interpolation
    is by B-splines of degree 5.
    """
    data = as_array(voxels, "voxels", np.float32)
    sides, box = as_box(data.shape, centre)
    cube, _ = as_box([max(sides) if side is None else side] * 3, None)
    out = np.empty(cube, np.float32)
    arguments = (*box, data, as_rotation(rotation), cube[0])
    Options(threads, memory_cap).run(
        lambda options: call("pb_map_move", *arguments, options, out, out.size), progress
    )
    return out
