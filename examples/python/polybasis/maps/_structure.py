"""Builds the assembly of a PDB or mmCIF file."""

import os
import re

import numpy as np

from .._arrays import Doubles
from .._errors import InputError
from .._files import PathLike
from . import _mmcif, _pdb
from ._assembly import ROTATION_TOLERANCE, Assembly, Part, fixed_point, relative
from ._contents import Atoms, Generator, Structure
from ._streams import opened, read_ascii, warn

# In Å: models with centroids this far apart are copies, not conformations of one molecule.
_COPY_DISTANCE = 5.0
_LARGEST_ORDER = 200  # of a group that MTRIX and BIOMT build together
_IDENTITY = np.eye(4)[None]


def read_assembly(path: PathLike, assembly_name: str | None = None) -> Assembly:
    """The named assembly, or the first, without water and hydrogen."""
    name = os.fspath(path)
    with opened(path) as stream:
        structure = _parse(read_ascii(stream), name, assembly_name)
        models = [model for model in structure.models if len(model.positions)]
        if not models:
            raise InputError("This is neither an MRC map nor a PDB or mmCIF file with atoms.")
        generators = _merged(structure.generators or [Generator(None, _IDENTITY)])
        _check_operators([*(each.operators for each in generators), *structure.ncs])
        if structure.ncs:
            generators = _with_ncs(generators, structure, name)
        distinct = _distinct_models(models, generators)
        if len(distinct) < len(models):
            taken = "first" if len(distinct) == 1 else f"{len(distinct)} that lie apart"
            verb = "is" if len(distinct) == 1 else "are"
            warn(f"{name}: Only the {taken} of {len(models)} models {verb} used.")
        return _assemble(distinct, generators, name)


def _parse(text: str, name: str, assembly_name: str | None) -> Structure:
    try:
        if start := re.search(r"^[ \t]*data_", text, re.MULTILINE | re.IGNORECASE):
            # Lines before the first block are blanked, so that messages still count them.
            title_lines = "\n" * text.count("\n", 0, start.start())
            return _mmcif.read(title_lines + text[start.start() :], assembly_name)
        return _pdb.read(text, name, assembly_name)
    except (RuntimeError, ValueError, IndexError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"This is no valid PDB or mmCIF file: {error}") from None


def _check_operators(stacks: list[Doubles]) -> None:
    operators = np.concatenate([each.reshape(-1, 4, 4) for each in stacks])
    if not np.isfinite(operators).all():
        raise InputError("An operator of the assembly is not a number.")
    squares = operators[:, :3, :3] @ operators[:, :3, :3].swapaxes(1, 2)
    if not np.allclose(squares, np.eye(3), rtol=0, atol=3 * ROTATION_TOLERANCE):
        raise InputError("An operator of the assembly is not a rigid motion.")


def _merged(generators: list[Generator]) -> list[Generator]:
    """One generator for each set of chains with the same operators, however the file lists them."""
    named = {chain for each in generators for chain in each.chains or ()}
    if not named or any(each.chains is None for each in generators):
        groups = {
            each.chains: [g for g in generators if g.chains == each.chains] for each in generators
        }
    else:
        by_rows: dict[tuple[Generator, ...], set[str]] = {}
        for chain in sorted(named):
            rows = tuple(each for each in generators if chain in (each.chains or ()))
            by_rows.setdefault(rows, set()).add(chain)
        groups = {frozenset(chains): list(rows) for rows, chains in by_rows.items()}
    return [
        Generator(chains, np.concatenate([each.operators for each in rows]))
        for chains, rows in groups.items()
    ]


def _with_ncs(generators: list[Generator], structure: Structure, name: str) -> list[Generator]:
    """Combines MTRIX, which builds the crystal's asymmetric unit, with BIOMT.

    Usually BIOMT acts on the listed atoms and already includes the MTRIX copies. But if BIOMT is a
    point group and its products with MTRIX form a larger one, it was meant for the whole unit, and
    the products are used.
    """
    ncs = _without_repeats(np.concatenate([_IDENTITY, structure.ncs]))
    if not structure.generators:
        return [Generator(None, ncs)]
    combined = []
    for each in generators:
        products = _without_repeats((each.operators[:, None] @ ncs).reshape(-1, 4, 4))
        is_larger = len(products) > len(each.operators) and all(
            _is_point_group(relative(operators)) for operators in (each.operators, products)
        )
        if is_larger:
            warn(f"{name}: BIOMT is applied to the MTRIX copies too, as they form one point group.")
        combined.append(Generator(each.chains, products) if is_larger else each)
    return combined


def _matches(operators: Doubles, operator: Doubles) -> bool:
    """Whether one of the operators is this one, to a file's rounding."""
    differences = np.abs(operators - operator)[:, :3]
    limits = [ROTATION_TOLERANCE] * 3 + [_COPY_DISTANCE]
    return bool((differences < limits).all(axis=(1, 2)).any())


def _without_repeats(operators: Doubles) -> Doubles:
    kept, count = np.empty_like(operators), 0
    for each in operators:
        if not _matches(kept[:count], each):
            kept[count], count = each, count + 1
    return kept[:count]


def _is_point_group(motions: Doubles) -> bool:
    return (
        len(motions) <= _LARGEST_ORDER
        and fixed_point(motions, np.zeros(3)) is not None
        and all(_matches(motions, left @ right) for left in motions for right in motions)
    )


def _distinct_models(models: list[Atoms], generators: list[Generator]) -> list[Atoms]:
    """Leaves out other conformations of a model, and models that its operators build anyway."""
    operators = np.concatenate([each.operators for each in generators])
    centroids = np.array([[*model.positions.mean(axis=0), 1] for model in models])
    if np.allclose(operators, _IDENTITY):
        return models if np.ptp(centroids, axis=0).max() > _COPY_DISTANCE else models[:1]
    kept: list[int] = []
    for index, centroid in enumerate(centroids):
        built = np.concatenate([centroids[kept], *(operators @ centroids[i] for i in kept)])
        if not (np.linalg.norm(built - centroid, axis=1) < _COPY_DISTANCE).any():
            kept.append(index)
    return [models[index] for index in kept]


def _assemble(models: list[Atoms], generators: list[Generator], name: str) -> Assembly:
    has_occupancies = any(model.occupancies.any() for model in models)
    if not has_occupancies:
        warn(f"{name}: All occupancies are 0, and are taken as 1.")
    parts = []
    for model in models:
        weights = model.electrons * model.occupancies if has_occupancies else model.electrons
        if not (np.isfinite(model.positions).all() and np.isfinite(weights).all()):
            raise InputError("A coordinate or an occupancy is not a number.")
        for each in generators:
            chosen = weights > 0
            if each.chains is not None:
                chosen &= np.isin(model.chains, list(each.chains))
            if chosen.any():
                parts.append(Part(model.positions[chosen], weights[chosen], each.operators))
    if not parts:
        listed = sorted({chain for each in generators for chain in each.chains or ()})
        where = f" in its chains, {', '.join(listed)}" if listed else ""
        raise InputError(f"The assembly has no atom of a known element{where}.")
    return Assembly(parts)
