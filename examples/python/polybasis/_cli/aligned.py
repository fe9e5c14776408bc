"""The map of --aligned: centred in a cube, and in a named frame."""

from argparse import Namespace
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Doubles
from .._errors import InputError
from .._group import Group
from .._symmetry import move_map
from .._work import Progress
from ..maps import Map, rival_frames
from .inputs import Density
from .limits import memory_cap
from .question import named_frame


@dataclass(frozen=True, eq=False)
class Alignment:
    """Takes voxel x of the input to rotation·(x − centre) + side // 2."""

    frame: Group
    rotation: Doubles
    centre: Doubles
    side: int

    def summary(self, voxel_size: float) -> dict[str, Any]:
        """`shift` is that of the centre; `translation` completes x' = rotation·x + translation."""
        middle = np.full(3, self.side // 2)
        return {
            "frame": self.frame.name,
            "aliases": list(self.frame.aliases[1:]),
            "rotation": self.rotation.tolist(),
            "shift": ((middle - self.centre) * voxel_size).tolist(),
            "shift_voxel": (middle - self.centre).tolist(),
            "translation_voxel": (middle - self.rotation @ self.centre).tolist(),
            "box": self.side,
        }


def plan(group: Group, centre: Doubles, density: Density, frame_name: str | None) -> Alignment:
    """The smallest rotation that takes a group to the named frame."""
    if frame_name is None and len(named := rival_frames(group)) == 1:
        target = named[0]  # RELION's too, where it has the group
    else:
        target = named_frame(frame_name or "relion", group)
    if target.symbol != group.symbol:
        raise InputError(f"--aligned-frame {frame_name} is no frame of {group.symbol}.")
    candidates = (
        target.rotations[np.linalg.det(target.rotations) > 0] @ target.frame @ group.frame.T
    )
    rotation = candidates[np.trace(candidates, axis1=1, axis2=2).round(9).argmax()]
    return Alignment(target, rotation.round(15) + 0, centre, max(density.map.data.shape))


def aligned_map(
    alignment: Alignment, density: Density, arguments: Namespace, progress: Progress
) -> Map:
    """The whole input at its own resolution. What comes from outside the box is background."""
    voxels = move_map(
        density.without_background(),
        alignment.rotation,
        alignment.centre,
        side=alignment.side,
        threads=arguments.threads,
        memory_cap=memory_cap(arguments),
        progress=progress,
    )
    voxels += np.float32(density.background)
    return Map(voxels, density.map.voxel_size)
