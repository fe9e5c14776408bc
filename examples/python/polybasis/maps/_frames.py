"""The named frames that a map can tell apart."""

from .._group import Group, GroupLike, as_group, frames


def rival_frames(group: GroupLike) -> list[Group]:
    """The named frames of a group's type, one for each set of rotations.

    Dn:x and Dn:y are the same rotations if n is even, so only the first is listed then.
    """
    symbol = as_group(group).symbol
    names = (own.replace(f"{symbol[0]}n", symbol) for own, *_ in frames())
    groups = (Group(name) for name in names if symbol in name.split(":"))
    # A set of rotations is recognised as the first frame in the list that has it.
    return [each for each in groups if Group.from_rotations(each.rotations) == each]
