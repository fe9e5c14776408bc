"""Reads PDB files. gemmi reads the atoms; BIOMT is read here, as programs vary its layout."""

import re
from dataclasses import dataclass, field

import gemmi
import numpy as np

from .._arrays import Doubles
from .._errors import InputError
from ._contents import WATERS, Atoms, Generator, Structure, as_operator, choose_assembly
from ._streams import warn

_DECIMAL = r"[-+]?(?:\d+\.\d*|\.\d+|\d+(?![\d.]))(?:[eE][-+]?\d+)?"
_NUMBER = re.compile(rf" *{_DECIMAL} *")
# The row, a serial number of any width, four numbers that may touch, and MTRIX's "given" flag.
_ROW = re.compile(
    r"([123])\s*[\w*]+" + rf"(?:\s+|(?=-))({_DECIMAL})" * 4 + r"(\s+1(?!\S))?(?:\s.*)?"
)
_ATOM = re.compile(r"\s*(ATOM\s+[\d*]|ATOM  \S|ATOM\d|HETATM)")
_OCCUPANCY = slice(54, 60)


@dataclass
class _Operators:
    """Matrices that arrive a row at a time."""

    record: str
    matrices: list[Doubles] = field(default_factory=list)
    rows: list[list[float]] = field(default_factory=list)

    def add_row(self, text: str, number: int) -> None:
        found = _ROW.fullmatch(text.rstrip())
        if not found:
            raise InputError(f"Line {number} is no {self.record} row of a serial and four numbers.")
        if int(found[1]) != len(self.rows) + 1:
            raise InputError(f"Line {number}: {self.record} rows must come in the order 1, 2, 3.")
        self.rows.append([float(each) for each in found.groups()[1:5]])
        if len(self.rows) == 3:
            if not (found[6] and self.record == "MTRIX"):
                self.matrices.append(as_operator(self.rows))
            self.rows = []

    def finished(self) -> list[Doubles]:
        if self.rows:
            raise InputError(f"A {self.record} operator lacks a row.")
        return self.matrices


def read(text: str, name: str, assembly: str | None) -> Structure:
    """The models, and the operators of the named assembly or the first."""
    lines = text.split("\n")
    ncs = _Operators("MTRIX")
    kept = []
    for number, line in enumerate(lines, 1):
        if _ATOM.match(line):
            kept.append(_checked_atom(line, number))
        elif line.lstrip().startswith("MTRIX"):
            ncs.add_row(line.lstrip()[5:], number)
        elif line.startswith(("MODEL", "ENDMDL", "TER")):
            kept.append(line)
    if text.startswith("HEADER") and not re.search(r"^END\b", text, re.MULTILINE):
        warn(f"{name}: There is no END record, so the file may be truncated.")
    models = [
        _atoms_of(each) for each in gemmi.read_pdb_string("\n".join(kept), max_line_length=80)
    ]
    return Structure(models, _generators(lines, assembly), ncs.finished())


def _checked_atom(line: str, number: int) -> str:
    """Refuses or mends an atom record that gemmi would silently misread.

    gemmi skips an indented record, reads what it can of a misplaced number, and takes a blank
    occupancy for 0.
    """
    fields = [line[start : start + 8] for start in (30, 38, 46)]
    if line[0].isspace() or len(line) < 54 or not all(map(_NUMBER.fullmatch, fields)):
        raise InputError(f"Line {number} has no coordinates in columns 31 to 54.")
    if not line[_OCCUPANCY].strip():
        return f"{line[: _OCCUPANCY.start]}  1.00{line[_OCCUPANCY.stop :]}"
    if not _NUMBER.fullmatch(line[_OCCUPANCY]):
        raise InputError(f"Line {number} has no occupancy in columns 55 to 60.")
    return line


def _atoms_of(model: gemmi.Model) -> Atoms:
    rows, chains = [], []
    for chain in model:
        for residue in chain:
            for atom in residue if residue.name not in WATERS else ():
                if not atom.is_hydrogen():
                    rows.append((*atom.pos.tolist(), atom.element.atomic_number, atom.occ))
                    chains.append(chain.name)
    table = np.array(rows, float).reshape(-1, 5)
    return Atoms(table[:, :3], table[:, 3], table[:, 4], np.array(chains, str))


def _generators(lines: list[str], wanted: str | None) -> list[Generator]:
    """BIOMT without a BIOMOLECULE line is assembly 1; without a list, it copies all chains."""
    blocks: list[tuple[str, set[str], _Operators]] = []
    assembly, is_open = "1", False
    for number, line in enumerate(lines, 1):
        remark = re.match(r"\s*(?:REMARK\s*350\s*|(?=BIOMT))(.*)", line, re.IGNORECASE)
        text = remark[1] if remark else ""
        chains = re.match(r"(APPLY|AND)\b.*CHAINS?\s*:(.*)", text, re.IGNORECASE)
        if text.upper().startswith("BIOMOLECULE"):
            assembly, is_open = text.partition(":")[2].strip() or assembly, False
        elif chains or re.match(r"BIOMT\d", text, re.IGNORECASE):
            if not is_open or (chains and blocks[-1][2].matrices):
                blocks.append((assembly, set(), _Operators("BIOMT")))
                is_open = True
            if chains:
                blocks[-1][1].update(set(re.findall(r"[^\s,;]+", chains[2])) - {"NULL"})
            else:
                blocks[-1][2].add_row(text[5:], number)
    blocks = [block for block in blocks if block[2].finished()]
    chosen = choose_assembly([name for name, _, _ in blocks], wanted)
    return [
        Generator(frozenset(listed) or None, np.array(operators.matrices))
        for name, listed, operators in blocks
        if name == chosen
    ]
