"""Line breaks, as the languages' formatters make them."""

from collections.abc import Sequence

WIDTH = 100
INDENT = "    "


def call(opening: str, arguments: Sequence[str], closing: str, depth: int = 0) -> list[str]:
    """One line if it fits, and otherwise a line for each argument."""
    margin = INDENT * depth
    line = f"{margin}{opening}{', '.join(arguments)}{closing}"
    if len(line) <= WIDTH:
        return [line]
    return [margin + opening, *(f"{margin}{INDENT}{each}," for each in arguments), margin + closing]
