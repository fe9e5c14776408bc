"""The named frames that a map can tell apart."""

from __future__ import annotations

from .._group import Group, GroupLike, as_group, frames
from .._symbols import main_order, proper_symbol


def rival_frames(group: GroupLike) -> list[Group]:
    """A Group for each named frame of a group's type, as far as a map can tell them apart.

    Frames with the same elements are listed once: Dn:x and Dn:y are the same rotations if n is
    even.
    """
    symbol = as_group(group).symbol
    proper = proper_symbol(symbol)
    names = (own.replace(f"{proper[0]}n", proper) for own, *_ in frames())
    groups = [Group(name.replace(proper, symbol)) for name in names if proper in name.split(":")]
    return groups[:1] if symbol.startswith("D") and main_order(symbol) % 2 == 0 else groups
