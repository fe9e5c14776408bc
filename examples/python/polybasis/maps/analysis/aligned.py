"""The motion of --aligned, which centres a map in a cube and takes it to a named frame."""

import numpy as np

from ..._errors import InputError
from .._frames import rival_frames
from ..reports.words import no_symmetry
from ..results import Alignment, Analysis
from .question import named_frame


def alignment(found: Analysis, frame_name: str | None) -> Alignment:
    """The motion to the named frame, or to RELION's, by the smallest rotation that reaches it."""
    group, side = found.group, max(found._first.data.shape)
    if not found.fits or (group.order == 1 and not found._is_given):
        cause = f"{group.name} does not fit" if group.order > 1 else no_symmetry(found)
        raise InputError(
            f"There is nothing to align the map by: {cause}. Run without --aligned to see why. "
            "--group gives the type, and --aligned-frame the frame to write."
        )
    if frame_name is None and len(named := rival_frames(group)) == 1:
        target = named[0]  # the only named frame, and so RELION's if that has the group
    else:
        target = named_frame(frame_name or "relion", group)
    if target.symbol != group.symbol:
        raise InputError(f"--aligned-frame {frame_name} is no frame of {group.symbol}.")
    turns = target.rotations[np.linalg.det(target.rotations) > 0] @ target.frame @ group.frame.T
    turn = turns[np.trace(turns, axis1=1, axis2=2).round(9).argmax()].round(15) + 0
    shift, translation = side // 2 - found.centre_voxel, side // 2 - turn @ found.centre_voxel
    return Alignment(
        target.name, target.aliases[1:], turn, shift * found.voxel_size, shift, translation, side
    )
