"""Which of the group, its frame and its centre the caller has fixed."""

import contextlib
from dataclasses import dataclass

from ..._errors import InputError
from ..._group import Group, GroupLike, as_group, frames
from ..._symbols import names_frame, proper_symbol


@dataclass(frozen=True)
class Question:
    """What the search must keep. `group` is None if even the type is to be found."""

    group: Group | None
    keeps_frame: bool = False
    keeps_centre: bool = False
    mirrors: bool = False


def read_question(
    group: GroupLike | None, frame: str | None, *, mirrors: bool, keeps_centre: bool
) -> Question:
    """A bare symbol such as "I" fixes only the type. A Group or a frame's name fixes the frame."""
    given = None if group is None else as_group(group)
    is_bare = group is None or (isinstance(group, str) and not names_frame(group))
    if frame is None:
        return Question(given, not is_bare, keeps_centre, mirrors)
    named = named_frame(frame, given)
    if given and (named.symbol != given.symbol or not (is_bare or named == given)):
        raise InputError(f"--frame {frame} contradicts --group {group}.")
    return Question(named, True, keeps_centre)


def named_frame(name: str, group: Group | None) -> Group:
    """The Group that a frame's name means. Beside a `group`, "222r" or "cryosparc" will do.

    For a group with mirrors, the name may be that of a frame of its rotations.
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
