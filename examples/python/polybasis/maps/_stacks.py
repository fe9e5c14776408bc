"""Tells a stack of images from a map. Programs write the same header for both."""

import numpy as np

from .._arrays import Floats
from ._header import Header, stored_shape

_THINNEST = 16  # a file is a stack if its sides are this many times its sections
_LEAST_SECTIONS = 6
_SAMPLED_PAIRS = 32


def by_header(header: Header, name: str) -> str | None:
    """Why the name or header shows a stack, or None. Space group 0 alone does not: maps have it."""
    sections, rows, columns = stored_shape(header)
    if name.lower().removesuffix(".gz").removesuffix(".bz2").endswith(".mrcs"):
        return "its name ends in .mrcs"
    if header["ispg"] == 0 and header["mz"] == 1:
        return "space group 0 and mz = 1"
    if min(rows, columns) >= _THINNEST * sections:
        return f"only {sections} sections of {columns} × {rows}"
    return None


def by_content(header: Header, stored: Floats) -> str | None:
    """Why the voxels show a stack, or None.

    In a map, neighbouring sections differ about as little as neighbouring rows do, and the
    difference grows with the distance. In a stack, neighbouring sections already differ fully.
    """
    sections, rows, columns = stored.shape
    if rows != columns or (sections == rows and header["ispg"] != 0):
        return None
    is_continuous = False
    if sections >= _LEAST_SECTIONS:
        # Pairs of neighbouring rows, from all over each section: [section][pair][row][column].
        starts = np.unique(np.linspace(0, rows - 2, _SAMPLED_PAIRS).astype(int))
        sample = stored[:, starts[:, None] + [0, 1]]
        across = _change(sample, 0, 1)
        growth = max(_change(sample, 0, 2), _change(sample, 0, 3)) - across
        jump = across - max(_change(sample, 2, 1), _change(sample, 3, 1))
        chance = 12 * across / np.sqrt(sample.size)
        if jump > max(4 * growth, chance):
            return "its sections do not continue each other"
        is_continuous = growth > chance / 2 or across == 0
    if header["ispg"] == 0 and sections != rows and not is_continuous:
        return f"space group 0, and {sections} sections of {columns} × {rows}"
    return None


def _change(sample: Floats, axis: int, lag: int) -> float:
    """The mean squared difference of voxels that are `lag` apart along an axis."""
    lines = np.moveaxis(sample, axis, 0).astype(float)
    return float(np.mean(np.square(lines[lag:] - lines[:-lag]))) if lag < len(lines) else 0.0
