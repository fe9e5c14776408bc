import gzip
import re
import tracemalloc

import gemmi
import mrcfile
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import assert_refused, run, run_map, turn

from polybasis import Group, InputError
from polybasis.maps import MapWarning, _atoms
from polybasis.maps._structure import read_assembly

HALF_TURN = """\
REMARK 350 BIOMOLECULE: 1
REMARK 350 APPLY THE FOLLOWING TO CHAINS: A
REMARK 350   BIOMT1   1  1.000000  0.000000  0.000000        0.00000
REMARK 350   BIOMT2   1  0.000000  1.000000  0.000000        0.00000
REMARK 350   BIOMT3   1  0.000000  0.000000  1.000000        0.00000
REMARK 350   BIOMT1   2 -1.000000  0.000000  0.000000       20.00000
REMARK 350   BIOMT2   2  0.000000 -1.000000  0.000000        0.00000
REMARK 350   BIOMT3   2  0.000000  0.000000  1.000000        0.00000
"""
ATOMS = """\
ATOM      1  CA  GLY A   1      14.000   2.000   3.000  0.50 20.00           C
ATOM      2  CA  GLY B   1      50.000  50.000  50.000  1.00 20.00           C
HETATM    3  O   HOH A   2       1.000   1.000   1.000  1.00 20.00           O
"""
DIMER = HALF_TURN + ATOMS


def as_mmcif(pdb_text):
    structure = gemmi.read_pdb_string(pdb_text)
    structure.setup_entities()
    return structure.make_mmcif_document().as_string()


def read(tmp_path, content, *arguments):
    path = tmp_path / "model"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_assembly(path, *arguments)


@pytest.mark.parametrize("convert", [str, as_mmcif])
@pytest.mark.parametrize(
    "encode",
    [
        str.encode,
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
    ],
)
def test_an_assembly_however_it_was_saved(tmp_path, convert, encode):
    assembly = read(tmp_path, encode(convert(DIMER)))
    assert_allclose(assembly.positions, [[14, 2, 3], [6, -2, 3]], rtol=0, atol=1e-14)
    assert_allclose(assembly.weights, [3, 3], rtol=0, atol=1e-14)
    assert_allclose(assembly.centre, [10, 0, 3], rtol=0, atol=1e-14)


def operators(record, matrices, first=1):
    """Rows of BIOMT or MTRIX, for matrices (3, 3) or (3, 4)."""
    start = "REMARK 350   BIOMT" if record == "BIOMT" else "MTRIX"
    return "".join(
        f"{start}{i + 1}{first + n:4}{x:10.6f}{y:10.6f}{z:10.6f}{sum(shift):15.5f}\n"
        for n, matrix in enumerate(matrices)
        for i, (x, y, z, *shift) in enumerate(matrix)
    )


def in_order(positions):
    return sorted(np.round(positions, 3).tolist())


CHAIN_A = ATOMS.splitlines(keepends=True)[0]
BIOMT = HALF_TURN[HALF_TURN.index("REMARK 350   BIOMT") :]
TWO_ROWS = re.sub(r"(?m)^1 1,2 (\S+)$", r"1 1 \1\n1 2 \1", as_mmcif(DIMER))
DIMERS = {
    "BIOMT alone": BIOMT + CHAIN_A,
    "no chain list": HALF_TURN.replace("APPLY THE FOLLOWING TO CHAINS: A", "") + CHAIN_A,
    "no BIOMOLECULE": DIMER.replace("BIOMOLECULE: 1", ""),
    "a continued chain list": DIMER.replace(": A", ": X, Y,\nREMARK 350      AND CHAINS: A"),
    "four digits": re.sub(r"(BIOMT\d)   (\d)", r"\g<1>100\2", DIMER),
    "five digits": re.sub(r"(BIOMT\d)   (\d)", r"\1 1000\2", DIMER),
    "touching numbers": DIMER.replace("0.000000 -1.000000", "0.000000-1.0000000"),
    "a list for each operator": DIMER.replace(
        "REMARK 350   BIOMT1   2",
        "REMARK 350 APPLY THE FOLLOWING TO CHAINS: A\nREMARK 350   BIOMT1   2",
    ),
    "a model that BIOMT builds too": f"{HALF_TURN}MODEL        1\n{CHAIN_A}ENDMDL\nMODEL        2\n"
    + CHAIN_A.replace("14.000   2.000", " 6.000  -2.000")
    + "ENDMDL\n",
    "MTRIX that BIOMT has too": re.sub("REMARK 350   BIOMT", "MTRIX", BIOMT) + DIMER,
    "MTRIX to another particle": operators("MTRIX", [np.c_[turn([1, 2, 3], 70), [90, 0, 0]]])
    + DIMER,
    "spaces": as_mmcif(DIMER).replace(" 1,2", " '( 1 , 2 )'"),
    "line breaks": as_mmcif(DIMER).replace(" 1,2", "\n;1,\n2\n;\n"),
    "a product": as_mmcif(DIMER).replace(" 1,2", " (1)(1-2)"),
    "two rows": TWO_ROWS,
    "no B factors": as_mmcif(DIMER).replace("B_iso_or_equiv", "other"),
}


@pytest.mark.filterwarnings("ignore:.*first of 2 models")
@pytest.mark.parametrize("name", DIMERS)
def test_ways_to_write_one_dimer(tmp_path, name):
    assert DIMERS[name] not in (DIMER, as_mmcif(DIMER))
    assembly = read(tmp_path, DIMERS[name])
    assert_allclose(assembly.positions, [[14, 2, 3], [6, -2, 3]], rtol=0, atol=1e-14)
    assert len(assembly.motions) == 2


@pytest.mark.parametrize(
    "text",
    [
        DIMER.replace("  0.50", " " * 6),
        HALF_TURN + CHAIN_A[:54],
        as_mmcif(DIMER).replace(" 0.5 ", " ? "),
    ],
    ids=["blank", "cut off", "unknown"],
)
def test_a_missing_occupancy_is_1(tmp_path, text):
    assert_allclose(read(tmp_path, text).weights, [6, 6], rtol=0, atol=1e-14)


def test_the_last_list_of_a_product_acts_first(tmp_path):
    quarter, step = turn([0, 0, 1], 90), np.c_[np.eye(3), [1, 0, 0]]
    text = HALF_TURN.replace(BIOMT, operators("BIOMT", [quarter, step])) + CHAIN_A
    assembly = read(tmp_path, as_mmcif(text).replace(" 1,2", " (1)(2)"))
    assert_allclose(assembly.positions, [[-2, 15, 3]], rtol=0, atol=1e-14)


def test_biomt_takes_the_mtrix_copies_if_they_complete_a_group(tmp_path):
    ncs, crystal = Group("C3").rotations, [np.eye(3), turn([1, 0, 0], 180)]
    with pytest.warns(MapWarning, match="MTRIX copies too"):
        assembly = read(tmp_path, operators("BIOMT", crystal) + operators("MTRIX", ncs) + CHAIN_A)
    assert in_order(assembly.positions) == in_order(Group("D3").rotations @ [14, 2, 3])


def test_models_that_are_other_chains_all_get_biomt(tmp_path):
    other = CHAIN_A.replace(" 3.000", "43.000")
    text = f"{BIOMT}MODEL        1\n{CHAIN_A}ENDMDL\nMODEL        2\n{other}ENDMDL\n"
    expected = [[x, y, z] for x, y in ([14, 2], [6, -2]) for z in (3, 43)]
    assert in_order(read(tmp_path, text).positions) == sorted(expected)


def test_the_copies_are_never_held_together(tmp_path, rng):
    sites = rng.normal(size=(2000, 3)) * 8 + [0, 100, 0]
    atoms = "".join(f"{CHAIN_A[:30]}{x:8.3f}{y:8.3f}{z:8.3f}{CHAIN_A[54:]}" for x, y, z in sites)
    text = operators("BIOMT", Group("D150").rotations) + atoms
    tracemalloc.start()
    assembly = read(tmp_path, text)
    reach = assembly.reach(assembly.centre)
    density = _atoms.draw(assembly, assembly.centre, reach / 10, 15)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 300 * sites.nbytes / 2
    assert density.data.sum() * density.voxel_size**3 == pytest.approx(300 * 2000 * 3, rel=2e-5)


def test_models_are_copies_only_if_they_lie_apart(tmp_path):
    def models(second):
        return f"MODEL        1\n{ATOMS}ENDMDL\nMODEL        2\n{second}ENDMDL\n"

    assert len(read(tmp_path, models(ATOMS.replace("50.000", "90.000"))).positions) == 4
    with pytest.warns(MapWarning, match="first of 2 models"):
        assert len(read(tmp_path, models(ATOMS)).positions) == 2


@pytest.mark.parametrize(
    ("text", "assembly", "words"),
    [
        (DIMER, "7", "no assembly '7'; the file has 1"),
        (DIMER.replace("14.000", "14,000"), None, "Line 9"),
        (DIMER[:-40], None, "Line 11"),
        (DIMER.replace("-1.000000", " 0.000000"), None, "not a rigid motion"),
        (DIMER.replace("BIOMT2   2", "BIOMT3   2"), None, "Line 7: BIOMT rows must come in"),
        (DIMER.replace("20.00000", "20,00000"), None, "Line 6 is no BIOMT row"),
        (DIMER.replace("CHAINS: A", "CHAINS: Z"), None, "in its chains, Z"),
        (as_mmcif(DIMER).replace(" 1,2", " 1-3"), None, "operator '3'"),
        (as_mmcif(DIMER).replace(" 1,2", " " + "(1,2)" * 20), None, "1048576 operators"),
        (as_mmcif(DIMER).replace("Cartn_y", "y"), None, "_atom_site.Cartn_y is missing"),
        (as_mmcif(DIMER).replace("vector[2]", "v"), None, r"oper_list.vector\[2\] is missing"),
        (as_mmcif(DIMER).replace("oper_expression", "x"), None, "gen.oper_expression is missing"),
        ("data_x\nloop_\n_a.b\n_a.c\n1", None, "no valid PDB or mmCIF"),
        ("data_particles\nloop_\n_rlnAngleRot #1\n10\n", None, "STAR file .* reconstruct"),
        ("Dear reader,\n", None, "neither"),
    ],
    ids=range(15),
)
def test_refusals(tmp_path, text, assembly, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text, assembly)


@pytest.mark.parametrize("convert", [str, as_mmcif])
def test_ferritin_is_octahedral(data, tmp_path, convert):
    path = tmp_path / "ferritin"
    path.write_text(convert((data / "structures" / "4Y08.pdb").read_text()))
    result = run_map(path, "--group", "O", "--resolution", 12)
    assert (result["frame"], result["warnings"]) == ("O", [])
    assert result["share"]["A1"] > 0.99999


def test_ferritin_without_one_subunit_keeps_its_centre(data, tmp_path):
    lines = (data / "structures" / "4Y08.pdb").read_text().splitlines(keepends=True)
    path = tmp_path / "a.pdb"
    path.write_text("".join(x for x in lines if not (x[13:18] == "BIOMT" and x[19:23] == "  24")))
    result = run_map(path, "--group", "O", "--resolution", 12)
    assert_allclose(result["centre"], 0, rtol=0, atol=1e-13)
    assert 0.5 < result["share"]["A1"] < 23 / 24


def test_a_virus_in_no_named_frame(data):
    result = run_map(data / "structures" / "2BUK.pdb", "--group", "I", "--resolution", 12)
    assert result["frame"] == "I:custom"
    assert result["share"]["A"] > 0.999
    assert "No named frame of I fits" in result["warnings"][0]
    assert_allclose(result["centre"], [74.07, 0, 46.31], rtol=0, atol=1e-4)


def test_a_written_map_overlays_the_atoms(tmp_path):
    path, mean = tmp_path / "a.pdb", tmp_path / "mean.mrc"
    path.write_text(DIMER)
    run_map(path, "--group", "C2", "--mean", mean, "--band-limit", 1)
    with mrcfile.open(mean) as mrc:
        peak = np.unravel_index(mrc.data.argmax(), mrc.data.shape)[::-1]
        position = np.array(mrc.header.origin.item()) + np.array(peak) * mrc.voxel_size.x
        assert position.tolist() in ([14, 2, 3], [6, -2, 3])
        assert mrc.data.sum() == pytest.approx(6, rel=2e-3)
    assert_refused(run("map", path, mean, "--group", "C2"), "one kind")
