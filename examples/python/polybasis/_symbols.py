"""What Schoenflies' symbol says of a group."""

import re


def main_order(symbol: str) -> int:
    """The n of an axial group: the order of its proper rotations about z."""
    number = int(re.sub(r"\D", "", symbol) or 1)
    return number // 2 if symbol[0] == "S" else number


def proper_symbol(symbol: str) -> str:
    """The symbol of the group's subgroup of rotations."""
    if symbol[0] in "TOI":
        return symbol[0]
    return f"{'D' if symbol[0] == 'D' else 'C'}{main_order(symbol)}"


def is_polar(symbol: str) -> bool:
    """Whether the group is Cn or Cnv, which never exchange the ends of their axis."""
    return re.fullmatch(r"C\d+v?", symbol) is not None


def names_frame(name: str) -> bool:
    """Whether a group's name fixes a frame, as "I2" and "relion:T" do, and not only a type."""
    return re.search(r":|I\d", name.upper()) is not None
