"""Characters, Mulliken's names and subspaces, against MolSym, spgrep and libmsym."""

import re

import libmsym
import numpy as np
import pytest
import spgrep
from molsym.symtext.general_irrep_mats import pg_to_symels
from numpy.testing import assert_allclose

from polybasis import Basis, Group

AXIAL = [f"{kind}{n}{mirror}" for kind, mirror in ("Cv", "Ch", "Dh", "Dd") for n in range(2, 9)]
SYMBOLS = ["Td", "Th", "Oh", "Ih", "Cs", "Ci", *AXIAL, *(f"S{2 * n}" for n in range(2, 9))]
CRYSTAL = [
    *("Td", "Th", "Oh", "Cs", "Ci", "S4", "S6", "D2d", "D3d"),
    *(f"{kind}{n}{mirror}" for kind, mirror in ("Cv", "Ch", "Dh") for n in (2, 3, 4, 6)),
]


# libmsym has no real form of a conjugate pair, and fails on the Ek of D4d, D6d and D8d.
IN_LIBMSYM = [each for each in SYMBOLS if not re.fullmatch(r"Th|S\d+|C[3-8]h|D[468]d", each)]
# MolSym 1.3.0 has its B2 of D2h along x, and its Gg changes sign under the inversion.
MOLSYM_SWAPS = {"D2h": {"B2g": "B3g", "B2u": "B3u"}, "Ih": {"Gg": "Gu"}}


def usual_name(name, symbol):
    """Without the 1 that the peers give to a lone E, and to the A of D2h."""
    if symbol == "D2h":
        return name.replace("A1", "A")
    has_e2 = any(irrep.name.startswith("E2") for irrep in Group(symbol).irreps)
    return name if has_e2 else name.replace("E1", "E")


def characters_by_element(irrep):
    return irrep.characters[irrep.group.classes]


def places_in(group, matrices):
    """The element that each matrix is."""
    distances = np.abs(matrices[:, None] - group.rotations).max(axis=(2, 3))
    assert distances.min(axis=1).max() < 1e-14
    return distances.argmin(axis=1)


def molsym_table(symbol):
    """Its matrices, and its characters by real irrep: the halves E(1) and E(2) are summed."""
    elements, irreps, matrices = pg_to_symels(symbol)
    table = {}
    for irrep in irreps:
        name = usual_name(re.sub(r"\(\d\)|_", "", irrep.symbol), symbol)
        table[name] = table.get(name, 0) + np.trace(matrices[irrep.symbol], axis1=1, axis2=2)
    for one, other in MOLSYM_SWAPS.get(symbol, {}).items():
        table[one], table[other] = table[other], table[one]
    return np.array([each.rrep for each in elements]), table


@pytest.mark.parametrize("symbol", SYMBOLS)
def test_characters_and_names_are_molsyms(symbol):
    matrices, table = molsym_table(symbol)
    group = Group.from_matrices(matrices)
    assert (group.symbol, group.order) == (symbol, len(matrices))
    places = places_in(group, matrices)
    assert sorted(table) == sorted(irrep.name for irrep in group.irreps)
    for irrep in group.irreps:
        assert_allclose(characters_by_element(irrep)[places], table[irrep.name], rtol=0, atol=1e-13)


@pytest.mark.parametrize("symbol", CRYSTAL)
def test_complex_characters_are_spgreps(symbol):
    group = Group(symbol)
    is_hexagonal = symbol[1] in "36"
    lattice = np.array([[1, -0.5, 0], [0, 0.75**0.5, 0], [0, 0, 1]]) if is_hexagonal else np.eye(3)
    whole = np.rint(np.linalg.inv(lattice) @ group.rotations @ lattice).astype(int)
    irreps = spgrep.get_crystallographic_pointgroup_irreps_from_symmetry(whole)
    theirs = np.array([np.trace(each, axis1=1, axis2=2) for each in irreps])
    ours = np.array([characters_by_element(irrep) for irrep in group.complex_irreps])
    nearest = np.abs(ours[:, None] - theirs).max(axis=2).argmin(axis=1)
    assert sorted(nearest) == list(range(len(theirs)))
    assert_allclose(ours, theirs[nearest], rtol=0, atol=1e-13)


def cage(group):
    """Atoms with the group and no more. libmsym finds Ih only from atoms on its axes."""
    sites = (
        [[0, 0, 6.0]]
        if group.symbol == "Ih"
        else [[4.5, 0.9, 6.0], [9.0, 1.7, -3.1], [2.6, -0.7, 1.2]]
    )
    for name, site in zip("CNO", sites, strict=False):
        orbit = group.rotations @ site
        _, distinct = np.unique(orbit.round(9) + 0, axis=0, return_index=True)
        yield from (libmsym.Element(name=name, coordinates=list(x)) for x in orbit[distinct])


def libmsym_projectors(group, degree):
    """By name, for the orbitals of one atom in a cage."""
    centre = libmsym.Element(name="Fe", coordinates=[0, 0, 0])
    orbitals = [
        libmsym.RealSphericalHarmonic(element=centre, n=degree + 1, l=degree, m=m)
        for m in range(-degree, degree + 1)
    ]
    with libmsym.Context(elements=[centre, *cage(group)], basis_functions=orbitals) as context:
        assert context.find_symmetry() == group.symbol
        functions, species, _ = context.salcs
        names = [
            usual_name(each.name, group.symbol) for each in context.character_table.symmetry_species
        ]
    return {
        name: functions[species == i].T @ functions[species == i] for i, name in enumerate(names)
    }


@pytest.mark.parametrize("symbol", IN_LIBMSYM)
def test_subspaces_are_libmsyms(symbol):
    """It picks its own x axis, which may permute the B, but alike at all degrees."""
    basis = Basis(symbol, 12)
    projectors = [libmsym_projectors(basis.group, degree) for degree in range(13)]
    theirs = {
        name: np.concatenate([each[name].ravel() for each in projectors]) for name in projectors[0]
    }
    for irrep in basis.group.irreps:
        rows = (basis.coeffs(degree, irrep).reshape(-1, 2 * degree + 1) for degree in range(13))
        ours = np.concatenate([(each.T @ each).ravel() for each in rows])
        pattern = re.sub(r"B\d", r"B\\d", irrep.name) if symbol[-1] != "d" else irrep.name
        errors = [
            np.abs(ours - theirs[name]).max() for name in theirs if re.fullmatch(pattern, name)
        ]
        assert min(errors) < 1e-13, irrep
