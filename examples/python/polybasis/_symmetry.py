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
    """What a map says about one group. Points are (x, y, z) in voxels. See polybasis.h."""

    group: Group  # in the map's frame
    centre: Doubles
    verdict: Verdict
    score: float  # 1 without real asymmetry
    significance: float  # in standard deviations
    noise: float
    hidden: float  # the asymmetry that the noise could hide
    subgroup: Group  # the largest that shows no asymmetry
    peak: Doubles  # where the asymmetry is strongest
    angle_error: float  # in radians
    centre_error: float
    radius: float  # of a ball about the centre that holds all that was searched
    band_limit: float  # how far the search looked, as a fraction of Nyquist
    rivals: tuple[Symmetry, ...] = field(default=(), repr=False)
    bound: float = 1  # any asymmetry is a smaller share of the signal,
    bound_of_density: float = 1  # and of all the symmetric density,
    bound_band_limit: float = 0  # up to this fraction of Nyquist
    anisotropy: float = 0  # the share that a blur in one direction or a missing wedge explains
    empty_directions: float = 0  # the share of them in which the map's transform is empty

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
    """The largest group that a map [z][y][x] has, with larger ones that it nearly has as rivals.

    `group` fixes the type, `keep_frame` its orientation too, and `centre` the centre. `noise` is a
    map of the noise alone, such as half the difference of two half maps. The search keeps
    within `radius` and `band_limit`, as a Ball does. Without a `group`, it keeps to rotations
    unless `mirrors` is set.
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
    """A map rotated about `centre`, which goes to the middle of a cube, by default of its size."""
    data = as_array(voxels, "voxels", np.float32)
    sides, box = as_box(data.shape, centre)
    cube, _ = as_box([max(sides) if side is None else side] * 3, None)
    out = np.empty(cube, np.float32)
    arguments = (*box, data, as_rotation(rotation), cube[0])
    Options(threads, memory_cap).run(
        lambda options: call("pb_map_move", *arguments, options, out, out.size), progress
    )
    return out
