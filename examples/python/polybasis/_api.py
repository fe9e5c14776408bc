"""The public names, which the package imports at first use."""

from ._abi import MAX_AXIS_ORDER, MAX_BALL_RADIUS, MAX_DEGREE, Status, Verdict
from ._ball import Ball, BallLabel
from ._ball_statistics import BallStatistics
from ._basis import Basis, Label
from ._errors import Error, FileError, InputError, LibraryError, OutOfMemoryError
from ._grid import Grid
from ._group import ComplexIrrep, Group, Irrep, frames
from ._help import publish
from ._images import Backprojection, NormalEquations, Slicer, ctf, poses_from_euler, solve_map
from ._library import available_memory, available_processors, library_version
from ._matrices import frobenius_schur, realify, wigner_matrix
from ._statistics import Statistics
from ._symmetry import Symmetry, find_symmetry, move_map
from ._table import Table, write_table

__all__ = [
    "MAX_AXIS_ORDER",
    "MAX_BALL_RADIUS",
    "MAX_DEGREE",
    "Backprojection",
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
    "NormalEquations",
    "OutOfMemoryError",
    "Slicer",
    "Statistics",
    "Status",
    "Symmetry",
    "Table",
    "Verdict",
    "available_memory",
    "available_processors",
    "ctf",
    "find_symmetry",
    "frames",
    "frobenius_schur",
    "library_version",
    "move_map",
    "poses_from_euler",
    "realify",
    "solve_map",
    "wigner_matrix",
    "write_table",
]

# The generator of _abi.py knows only these enums' names.
Status.__doc__ = "The C library's reason for a failure, as Error.status holds it."
Verdict.__doc__ = """What a map says about a group, as find_symmetry() reports it.

HOLDS: the map has the group. BROKEN: it has the group roughly, and real asymmetry besides.
ABSENT: it does not have the group. UNDECIDED: noise hides the answer, or there is no particle.
ROUND: the map is the same at every angle about an axis, which hides that axis' order.
"""
publish("polybasis", globals(), ("maps", "particles"))
