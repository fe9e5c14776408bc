"""The named frames that a map can tell apart."""

from .._group import Group, GroupLike, as_group, frames


def rival_frames(group: GroupLike) -> list[Group]:
    """The named frames of a group's type, one for each set of rotations.

    Dn:x and Dn:y are the same rotations if n is even, so only the first is listed then.
    """
    symbol = as_group(group).symbol
    names = (own.replace(f"{symbol[0]}n", symbol) for own, *_ in frames())
    groups = [Group(name) for name in names if symbol in name.split(":")]
    return groups[:1] if symbol.startswith("D") and int(symbol[1:]) % 2 == 0 else groups
