"""Real, orthonormal functions that transform as the irreps of a rotational point group.

This is a binding of the C library libpolybasis, which is loaded at first use.
"""

from ._abi import MAX_AXIS_ORDER, MAX_BALL_RADIUS, MAX_DEGREE, Status
from ._ball import Ball, BallLabel
from ._ball_statistics import BallStatistics
from ._basis import Basis, Label
from ._errors import Error, FileError, InputError, LibraryError, OutOfMemoryError
from ._grid import Grid
from ._group import ComplexIrrep, Group, Irrep, frames
from ._library import library_version
from ._matrices import frobenius_schur, realify, wigner_matrix
from ._statistics import Statistics
from ._table import Table, write_table

__version__ = "1.0.0"
__all__ = [
    "MAX_AXIS_ORDER",
    "MAX_BALL_RADIUS",
    "MAX_DEGREE",
    "Ball",
    "BallLabel",
    "BallStatistics",
    "Basis",
    "ComplexIrrep",
    "Error",
    "FileError",
    "Grid",
    "Group",
    "InputError",
    "Irrep",
    "Label",
    "LibraryError",
    "OutOfMemoryError",
    "Statistics",
    "Status",
    "Table",
    "frames",
    "frobenius_schur",
    "library_version",
    "realify",
    "wigner_matrix",
    "write_table",
]
