"""Reads the assembly of a PDB or mmCIF file."""

import os
import re
from dataclasses import dataclass
from typing import Any

import gemmi
import numpy as np

from .._arrays import Doubles
from .._errors import InputError
from .._files import PathLike
from ._streams import opened, read_ascii, warn

# In Å: models with centroids this far apart are copies, not conformations of one molecule.
_COPY_DISTANCE = 5.0
# In Å: how far a point group's operators, as files round them, may move its centre.
_CENTRE_TOLERANCE = 1.0
_NUMBER = re.compile(r" *[-+]?(\d+\.?\d*|\.\d+) *")


@dataclass(frozen=True, eq=False)
class Assembly:
    """Atoms in Å with their electrons, and the motions (n, 4, 4) from one copy to the others."""

    positions: Doubles
    weights: Doubles
    motions: Doubles

    @property
    def centre(self) -> Doubles:
        """The point nearest the centroid that the motions fix, or else the centroid."""
        centroid: Doubles = np.average(self.positions, axis=0, weights=self.weights)
        moves = (self.motions - np.eye(4))[:, :3].reshape(-1, 4)
        # The absolute floor keeps rounding from picking a point along the axis of Cn.
        if np.abs(moves[:, :3]).max() < 1e-3:
            return centroid
        fixed: Doubles = centroid - np.linalg.pinv(moves[:, :3], 1e-3) @ (moves @ [*centroid, 1])
        return fixed if np.abs(moves @ [*fixed, 1]).max() < _CENTRE_TOLERANCE else centroid


def read_assembly(path: PathLike, assembly_name: str | None = None) -> Assembly:
    """The named assembly, or the first, without water and hydrogen."""
    name = os.fspath(path)
    with opened(path) as stream:
        structure, products = _parse(read_ascii(stream), name)
        structure.remove_waters()
        structure.remove_hydrogens()
        if len(structure) == 0 or structure[0].count_atom_sites() == 0:
            raise InputError("This is neither an MRC map nor a PDB or mmCIF file with atoms.")
        if assembly_name is None and _models_are_copies(structure):
            return _assemble([(_atoms(model), [np.eye(4)]) for model in structure])
        if len(structure) > 1:
            warn(f"{name}: Only the first of {len(structure)} models is used.")
        if assembly_name is None and not structure.assemblies:
            copies = [_matrix(operator.tr) for operator in structure.ncs if not operator.given]
            return _assemble([(_atoms(structure[0]), [np.eye(4), *copies])])
        assembly = _find_assembly(structure, assembly_name)
        if assembly.name in products:
            raise InputError(
                f"Assembly {assembly.name} multiplies lists of operators, which is not supported; "
                "use a file in which the assembly is expanded."
            )
        return _assemble(
            [
                (_atoms(structure[0], part), [_matrix(op.transform) for op in part.operators])
                for part in assembly.generators
            ]
        )


def _parse(text: str, name: str) -> tuple[gemmi.Structure, set[str]]:
    """The structure, and the assemblies such as (1-60)(61-88), of which gemmi reads only part."""
    try:
        if not re.search(r"^\s*data_", text, re.MULTILINE | re.IGNORECASE):
            _check_pdb(text, name)
            return gemmi.read_pdb_string(text, max_line_length=80), set()
        block = gemmi.cif.read_string(text)[0]
        rows = block.find("_pdbx_struct_assembly_gen.", ["assembly_id", "oper_expression"])
        products = {row.str(0) for row in rows if re.search(r"\)\s*\(", row[1])}
        return gemmi.make_structure_from_block(block), products
    except (RuntimeError, ValueError, IndexError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"This is no valid PDB or mmCIF file: {error}") from None


def _check_pdb(text: str, name: str) -> None:
    """gemmi skips an indented record, and reads what it can of a misplaced number."""
    for number, line in enumerate(text.split("\n"), 1):
        if re.match(r"\s*(ATOM\s+\d|HETATM)", line):
            fields = [line[start : start + 8] for start in (30, 38, 46)]
            if line[0].isspace() or len(line) < 54 or not all(map(_NUMBER.fullmatch, fields)):
                raise InputError(f"Line {number} has no coordinates in columns 31 to 54.")
    if text.startswith("HEADER") and not re.search(r"^END\b", text, re.MULTILINE):
        warn(f"{name}: There is no END record, so the file may be truncated.")


def _find_assembly(structure: gemmi.Structure, name: str | None) -> gemmi.Assembly:
    for assembly in structure.assemblies:
        if name in (None, assembly.name):
            return assembly
    names = ", ".join(assembly.name for assembly in structure.assemblies) or "none"
    raise InputError(f"There is no assembly {name!r}; the file has {names}.")


def _models_are_copies(structure: gemmi.Structure) -> bool:
    centroids = np.array([model.calculate_center_of_mass().tolist() for model in structure])
    return bool(np.ptp(centroids, axis=0).max() > _COPY_DISTANCE)


def _matrix(transform: gemmi.Transform) -> Doubles:
    return np.vstack([np.c_[transform.mat.tolist(), transform.vec.tolist()], [0, 0, 0, 1]])


def _atoms(model: gemmi.Model, part: Any = None) -> Doubles:
    """(x, y, z, electrons) for the atoms of a model, or those in one generator of an assembly."""
    chains, subchains = (set(part.chains), set(part.subchains)) if part else (set(), set())
    rows = [
        (*atom.pos.tolist(), atom.occ * atom.element.atomic_number)
        for chain in model
        for residue in chain
        if part is None or chain.name in chains or residue.subchain in subchains
        for atom in residue
    ]
    return np.array(rows).reshape(-1, 4)


def _assemble(parts: list[tuple[Doubles, list[Doubles]]]) -> Assembly:
    copies = [
        np.c_[atoms[:, :3] @ operator[:3, :3].T + operator[:3, 3], atoms[:, 3]]
        for atoms, operators in parts
        for operator in operators
    ]
    atoms = np.concatenate([np.empty((0, 4)), *copies])
    if not np.isfinite(atoms).all():
        raise InputError("A coordinate, an occupancy or an operator is not a number.")
    if atoms[:, 3].sum() <= 0:
        raise InputError("The assembly has no atom with a known element and an occupancy above 0.")
    operators = np.array(max((operators for _, operators in parts), key=len))
    if not np.allclose(np.abs(np.linalg.det(operators)), 1, atol=1e-2):
        raise InputError("An operator of the assembly is not a rigid motion.")
    return Assembly(atoms[:, :3], atoms[:, 3], operators @ np.linalg.inv(operators[0]))
