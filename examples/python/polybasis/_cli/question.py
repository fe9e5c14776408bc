"""What the flags of `map` fix of the answer."""

from argparse import Namespace
from dataclasses import dataclass

from .._errors import InputError
from .._group import Group
from .._symbols import names_frame, proper_symbol
from ..maps import rival_frames


@dataclass(frozen=True)
class Question:
    """`group` is None if the type is open."""

    group: Group | None
    keeps_frame: bool
    keeps_centre: bool

    def frames(self, group: Group) -> list[Group]:
        """The named frames that are left open, for a group of the type that was found."""
        return [self.group] if self.group and self.keeps_frame else rival_frames(group)


def read_question(arguments: Namespace) -> Question:
    """A bare --group leaves the orientation open."""
    keeps_centre = bool(arguments.centre or arguments.centre_voxel)
    group = None if arguments.group is None else Group(arguments.group)
    is_bare = group is not None and not names_frame(arguments.group)
    if arguments.frame is None:
        return Question(group, group is not None and not is_bare, keeps_centre)
    frame = named_frame(arguments.frame, group)
    if group and (frame.symbol != group.symbol or not (is_bare or frame == group)):
        raise InputError(f"--frame {arguments.frame} contradicts --group {arguments.group}.")
    return Question(frame, True, keeps_centre)


def named_frame(name: str, group: Group | None) -> Group:
    """A whole name, or with a group also a part of one, such as 222r or cryosparc.

    For a group with mirrors, it may be the name of its rotations' frame.
    """
    if group is None:
        return Group(name)
    for spelling in () if ":" in name else (f"{group.symbol}:{name}", f"{name}:{group.symbol}"):
        try:
            return Group(spelling)
        except InputError as error:
            if "not established" in str(error):
                raise
    frame = Group(name)
    if group.has_mirrors and frame.symbol == proper_symbol(group.symbol):
        return Group(group.symbol).turned(frame.frame)
    return frame
