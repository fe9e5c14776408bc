"""Reads mmCIF files. gemmi parses them, but cannot expand all expressions of operators."""

import functools
import math
import re

import gemmi
import numpy as np

from .._arrays import Doubles
from .._errors import InputError
from ._contents import WATERS, Atoms, Generator, Structure, as_operator, choose_assembly

MOST_OPERATORS = 1_000_000
_ATOMS = "_atom_site"
_GENERATORS = "_pdbx_struct_assembly_gen"
_OPERATORS = "_pdbx_struct_oper_list"
_NCS = "_struct_ncs_oper"


class _Tables:
    """The columns of a block, by category and name."""

    def __init__(self, block: gemmi.cif.Block) -> None:
        self._block = block

    def has(self, category: str) -> bool:
        return len(self._block.find_mmcif_category(f"{category}.")) > 0

    def raw(self, category: str, *names: str) -> list[str]:
        """The first of these columns that exists, with its quotes."""
        for name in names:
            if values := list(self._block.find_values(f"{category}.{name}")):
                return values
        raise InputError(f"The column {category}.{names[0]} is missing.")

    def text(self, category: str, *names: str) -> list[str]:
        return [gemmi.cif.as_string(each) for each in self.raw(category, *names)]

    def optional(self, category: str, count: int, *names: str) -> list[str]:
        """As text(), with "" for a value or a column that is left out."""
        try:
            return self.text(category, *names)
        except InputError:
            return [""] * count

    def numbers(self, category: str, name: str) -> Doubles:
        return _numbers(self.text(category, name), f"{category}.{name}")

    def operators(self, category: str) -> list[Doubles]:
        names = [[*(f"matrix[{i}][{j}]" for j in "123"), f"vector[{i}]"] for i in "123"]
        entries = np.array([[self.numbers(category, name) for name in row] for row in names])
        return [as_operator(each.tolist()) for each in np.moveaxis(entries, -1, 0)]


def _numbers(values: list[str], column: str) -> Doubles:
    numbers = np.array([gemmi.cif.as_number(each) for each in values])
    if np.isnan(numbers).any():
        raise InputError(f"Row {np.isnan(numbers).argmax() + 1} of {column} is not a number.")
    return numbers


def read(text: str, assembly: str | None) -> Structure:
    """The first block with atoms, with the operators of the named assembly or the first."""
    blocks = (_Tables(block) for block in gemmi.cif.read_string(text))
    tables = next((each for each in blocks if each.has(_ATOMS)), None)
    if tables is None and re.search(r"^\s*_rln", text, re.MULTILINE):
        raise InputError(
            "This is a STAR file of RELION, and no map or model. A table of particles goes to "
            "reconstruct, relax, occupancy or variability."
        )
    if tables is None:
        raise InputError(f"This is no mmCIF file with atoms: the table {_ATOMS} is missing.")
    generators = _generators(tables, assembly)
    ncs = tables.operators(_NCS) if tables.has(_NCS) else []
    codes = tables.optional(_NCS, len(ncs), "code")
    ncs = [operator for operator, code in zip(ncs, codes, strict=True) if code != "given"]
    return Structure(_models(tables, needs_chains=bool(generators)), generators, ncs)


def _models(tables: _Tables, *, needs_chains: bool) -> list[Atoms]:
    positions = np.stack([tables.numbers(_ATOMS, f"Cartn_{axis}") for axis in "xyz"], axis=1)
    count = len(positions)
    symbols, kinds = np.unique(tables.text(_ATOMS, "type_symbol"), return_inverse=True)
    electrons = np.array([gemmi.Element(str(each)).atomic_number for each in symbols], float)[kinds]
    given = tables.optional(_ATOMS, count, "occupancy")
    occupancies = _numbers([each or "1" for each in given], f"{_ATOMS}.occupancy")
    chains = np.array(tables.text(_ATOMS, "label_asym_id") if needs_chains else [""] * count)
    residues = tables.optional(_ATOMS, count, "label_comp_id", "auth_comp_id")
    is_kept = (electrons != 1) & ~np.isin(residues, WATERS)
    numbers = np.array(tables.optional(_ATOMS, count, "pdbx_PDB_model_num"))
    members = (is_kept & (numbers == number) for number in dict.fromkeys(numbers.tolist()))
    return [Atoms(positions[m], electrons[m], occupancies[m], chains[m]) for m in members]


def _generators(tables: _Tables, wanted: str | None) -> list[Generator]:
    names = tables.text(_GENERATORS, "assembly_id") if tables.has(_GENERATORS) else []
    chosen = choose_assembly(names, wanted)
    if chosen is None:
        return []
    known = dict(zip(tables.text(_OPERATORS, "id"), tables.operators(_OPERATORS), strict=True))
    columns = (tables.text(_GENERATORS, name) for name in ("asym_id_list", "oper_expression"))
    return [
        Generator(frozenset(re.findall(r"[^\s,]+", chains)) or None, _product(expression, known))
        for name, chains, expression in zip(names, *columns, strict=True)
        if name == chosen
    ]


def _product(expression: str, known: dict[str, Doubles]) -> Doubles:
    """The operators of an expression such as (1-60)(61-88), whose last list acts first."""
    text = re.sub(r"\s*([-,()])\s*", r"\1", expression.strip())
    lists = re.findall(r"\(([^()]*)\)", text) if re.fullmatch(r"(\([^()]*\))+", text) else [text]
    factors = [[known[name] for name in _names(each, known)] for each in lists]
    count = math.prod(map(len, factors))
    if not 0 < count <= MOST_OPERATORS:
        raise InputError(f"{text!r} is {count} operators; 1 to {MOST_OPERATORS} are allowed.")
    product: Doubles = functools.reduce(
        lambda left, right: (left[:, None] @ right).reshape(-1, 4, 4), map(np.array, factors)
    )
    return product


def _names(listed: str, known: dict[str, Doubles]) -> list[str]:
    names = []
    for item in re.findall(r"[^\s,]+", listed):
        span = re.fullmatch(r"(\d+)-(\d+)", item) if item not in known else None
        if span and int(span[1]) > int(span[2]):
            raise InputError(f"The range of operators {item} runs backward.")
        for name in map(str, range(int(span[1]), int(span[2]) + 1)) if span else [item]:
            if name not in known:
                raise InputError(f"The assembly uses operator {name!r}, which {_OPERATORS} lacks.")
            names.append(name)
    return names
