import gzip

import gemmi
import mrcfile
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import assert_refused, run, run_map

from polybasis import InputError
from polybasis.maps import MapWarning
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
    ],
)
def test_an_assembly_however_it_was_saved(tmp_path, convert, encode):
    assembly = read(tmp_path, encode(convert(DIMER)))
    assert_allclose(assembly.positions, [[14, 2, 3], [6, -2, 3]])
    assert_allclose(assembly.weights, [3, 3])
    assert_allclose(assembly.centre, [10, 0, 3], atol=1e-12)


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
        (as_mmcif(DIMER).replace(" 1,2", " (1,2)(1,2)"), None, "multiplies lists"),
        ("data_x\nloop_\n_a.b\n_a.c\n1", None, "no valid PDB or mmCIF"),
        ("Dear reader,\n", None, "neither"),
    ],
    ids=range(7),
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
    assert_allclose(result["centre"], 0, atol=1e-6)
    assert 0.5 < result["share"]["A1"] < 23 / 24


def test_a_virus_in_no_named_frame(data):
    result = run_map(data / "structures" / "2BUK.pdb", "--group", "I", "--resolution", 12)
    assert result["frame"] == "I:custom"
    assert result["share"]["A"] > 0.999
    assert "No named frame of I fits" in result["warnings"][0]
    assert_allclose(result["centre"], [74.07, 0, 46.31], atol=0.02)


def test_a_written_map_overlays_the_atoms(tmp_path):
    path, mean = tmp_path / "a.pdb", tmp_path / "mean.mrc"
    path.write_text(DIMER)
    run_map(path, "--group", "C2", "--mean", mean, "--band-limit", 1)
    with mrcfile.open(mean) as mrc:
        peak = np.unravel_index(mrc.data.argmax(), mrc.data.shape)[::-1]
        position = np.array(mrc.header.origin.item()) + np.array(peak) * mrc.voxel_size.x
        assert position.tolist() in ([14, 2, 3], [6, -2, 3])
        assert mrc.data.sum() == pytest.approx(6, rel=0.02)
    assert_refused(run("map", path, mean, "--group", "C2"), "one kind")
