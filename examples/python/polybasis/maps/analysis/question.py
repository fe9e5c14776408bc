"""What the caller has fixed of the answer."""

import contextlib
from dataclasses import dataclass

from ..._errors import InputError
from ..._group import Group, GroupLike, as_group, frames
from ..._symbols import names_frame, proper_symbol


@dataclass(frozen=True)
class Question:
    """`group` is None if the type is open."""

    group: Group | None
    keeps_frame: bool = False
    keeps_centre: bool = False
    mirrors: bool = False


def read_question(
    group: GroupLike | None, frame: str | None, *, mirrors: bool, keeps_centre: bool
) -> Question:
    """A bare symbol leaves the orientation open. A Group has its frame."""
    given = None if group is None else as_group(group)
    is_bare = group is None or (isinstance(group, str) and not names_frame(group))
    if frame is None:
        return Question(given, not is_bare, keeps_centre, mirrors)
    named = named_frame(frame, given)
    if given and (named.symbol != given.symbol or not (is_bare or named == given)):
        raise InputError(f"--frame {frame} contradicts --group {group}.")
    return Question(named, True, keeps_centre)


def named_frame(name: str, group: Group | None) -> Group:
    """A whole name, or with a group also a part of one, such as 222r or cryosparc.

    For a group with mirrors, it may be the name of its rotations' frame.
    """
    if group is None:
        return Group(name)
    prefix = f"{name.strip().lower()}:"
    if any(each.startswith(prefix) for names in frames() for each in names):
        return Group(prefix + group.symbol)  # only programs have names in small letters
    with contextlib.suppress(InputError):
        return Group(f"{group.symbol}:{name}")
    frame = Group(name)
    if group.has_mirrors and frame.symbol == proper_symbol(group.symbol):
        return Group(group.symbol).turned(frame.frame)
    return frame
