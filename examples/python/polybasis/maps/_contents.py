"""What a structure file says, before its assembly is built."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._arrays import Doubles
from .._errors import InputError

WATERS = ("HOH", "DOD", "WAT", "H2O")


@dataclass(frozen=True, eq=False)
class Atoms:
    """The atoms of one model in a file, in Å, without water and hydrogen."""

    positions: Doubles
    electrons: Doubles
    occupancies: Doubles
    chains: NDArray[np.str_]


@dataclass(frozen=True, eq=False)
class Generator:
    """Operators (n, 4, 4), and the chains that they copy; None for all."""

    chains: frozenset[str] | None
    operators: Doubles


@dataclass(frozen=True, eq=False)
class Structure:
    """A file's models, and the `generators` of one assembly.

    `ncs` has the MTRIX operators whose copies the file does not list as atoms.
    """

    models: list[Atoms]
    generators: list[Generator]
    ncs: list[Doubles]


def as_operator(rows: list[list[float]]) -> Doubles:
    """The matrix (4, 4) of three rows, each of a rotation's three entries and a shift."""
    return np.array([*rows, [0, 0, 0, 1]], float)


def choose_assembly(names: list[str], wanted: str | None) -> str | None:
    """The name of the assembly that was asked for, or of the first; None if the file has none."""
    if wanted is not None and wanted not in names:
        listed = ", ".join(dict.fromkeys(names)) or "none"
        raise InputError(f"There is no assembly {wanted!r}; the file has {listed}.")
    return wanted or next(iter(names), None)
