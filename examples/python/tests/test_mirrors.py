"""Groups with mirrors, in the binding and in ''polybasis map''."""

import pickle

import mrcfile
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import assert_refused, blobs, run, run_map, save, turn

from polybasis import Ball, Basis, Group, InputError, Statistics, Status, write_table
from polybasis.maps import rival_frames

BOX = (32, 32, 32)
TILT = turn([1, 2, 3], 40)


def cage(symbol, rotation=None):
    sites = [2, 4, 8.5], [1, 6, 3.5], [-4, 1, 2]
    places = np.concatenate([Group(symbol).rotations @ site for site in sites])
    return blobs(places if rotation is None else places @ rotation.T, shape=BOX, sigma=1.3)


def test_matrices_and_pickles_keep_the_group():
    matrices = TILT @ Group("D3d").rotations @ TILT.T
    group = Group.from_matrices(matrices.round(5))
    assert (group.name, group.has_mirrors, Group("D3").has_mirrors) == ("D3d:custom", True, False)
    assert_array_equal(pickle.loads(pickle.dumps(group)).rotations, group.rotations)
    with pytest.raises(InputError, match="mirror"):
        Group.from_rotations(matrices)


def test_the_statistics_of_td_do_not_pass_for_those_of_o(rng):
    td, o = (Statistics(Basis(symbol, 4)) for symbol in ("Td", "O"))
    td.add(rng.normal(size=(3, 25)))
    assert_array_equal(pickle.loads(pickle.dumps(td)).export_state(), td.export_state())
    with pytest.raises(InputError, match="another group than O, with mirrors") as refusal:
        o.import_state(td.export_state())
    assert refusal.value.status == Status.MISMATCH


@pytest.mark.parametrize(("symbol", "irrep"), [("relion:Td", None), ("C3h", None), ("Ci", "Au")])
def test_any_improper_matrix_acts_on_expansions(rng, symbol, irrep):
    ball, matrix = Ball(Basis(symbol, 7, irrep=irrep), 4, 1), -TILT
    points = rng.uniform(-2, 2, (5, 3))
    for space in (ball.basis, ball):
        coeffs = rng.normal(size=space.size)
        moved = space.evaluate(points) @ space.rotate(coeffs, matrix)
        assert_allclose(moved, space.evaluate(points @ matrix) @ coeffs, rtol=0, atol=1e-13)


def test_one_irrep_is_closed_under_the_elements_alone():
    basis = Basis("Cs", 3, irrep="A''")
    assert_array_equal(basis.rotate(np.ones(6), np.diag([1, 1, -1])), -np.ones(6))
    with pytest.raises(InputError, match="not closed"):
        basis.rotate(np.ones(6), -np.eye(3))


def test_the_half_of_a_pair_is_found_with_any_primes():
    assert Group("C3h").complex_irrep(" 2e″").name == "2E''"


def test_no_table_is_written(tmp_path):
    with pytest.raises(InputError, match="Oh has mirrors"):
        write_table(Basis("Oh", 2), tmp_path / "table.txt")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("symbol", "names"),
    [
        ("Td", ["Td", "relion:Td", "Td:z3"]),
        ("D3d", ["D3d", "D3d:y"]),
        ("D2d", ["D2d"]),
        ("S6", ["S6"]),
        ("Cs", ["Cs"]),
    ],
)
def test_rival_frames(symbol, names):
    assert [each.name for each in rival_frames(symbol)] == names


def test_map_command_keeps_to_rotations_unless_told(tmp_path):
    path = save(tmp_path / "a.mrc", cage("Oh"))
    assert [run_map(path)[key] for key in ("group", "mirrors")] == ["O", False]
    for flags in (["--mirrors"], ["--group", "oh"], ["--group", "Oh", "--no-search"]):
        result = run_map(path, *flags)
        assert (result["frame"], result["fits"], result["mirrors"]) == ("Oh", True, True)
        assert result["share"]["A1g"] == pytest.approx(1, abs=1e-9)
        assert result["warnings"] == []
    assert_refused(run("map", path, "--mirrors", "--group", "O"), "--mirrors is for a search")


def test_map_command_takes_the_frame_of_the_rotations(tmp_path):
    path = save(tmp_path / "a.mrc", cage("relion:Td"))
    result = run_map(path, "--group", "Td", "--frame", "relion:T", "--no-search")
    assert (result["frame"], result["fits"]) == ("relion:Td", True)


@pytest.mark.parametrize(("symbol", "fits"), [("O", False), ("Oh", True)])
def test_map_command_without_a_search_tells_a_hand_from_noise(tmp_path, rng, symbol, fits):
    voxels = cage(symbol)
    path = save(tmp_path / "a.mrc", voxels + 0.3 * voxels.std() * rng.normal(size=BOX))
    result = run_map(path, "--group", "Oh", "--no-search")
    assert (result["fits"], "has a hand" in str(result["warnings"])) == (fits, not fits)


def test_map_command_never_denies_the_plane_of_three_atoms(tmp_path):
    path = tmp_path / "ethanol.pdb"
    atoms = zip("CCO", [[1.19, -0.4, 0], [0, 0.55, 0], [-1.2, -0.22, 0]] @ TILT, strict=True)
    path.write_text(
        "".join(
            f"HETATM{i:5}  {name}   LIG A   1    {x:8.3f}{y:8.3f}{z:8.3f}  1.00  0.00{name:>12}\n"
            for i, (name, (x, y, z)) in enumerate(atoms, 1)
        )
    )
    blurred = run("map", path, "--mirrors").stdout
    assert "it may be Cs" in blurred
    assert "--voxel-size 0.25" in blurred
    result = run_map(path, "--mirrors", "--voxel-size", 0.25)
    assert (result["group"], result["broken"] and result["broken"]["subgroup"]) in [
        ("Cs", None),
        ("Cs", "Cs"),
    ]
    assert abs(np.dot(result["mirror_normal"], TILT[2])) == pytest.approx(1, abs=1e-5)


def test_map_command_splits_off_the_hand_of_a_chiral_cage(tmp_path):
    voxels = cage("O")
    path, hand = save(tmp_path / "a.mrc", voxels), tmp_path / "hand.mrc"
    done = run("map", path, "--group", "Oh", "--part", "A1u", hand)
    assert "O: its rotations, but no mirror" in done.stdout
    inverted = np.roll(np.flip(voxels), 1, axis=(0, 1, 2))
    assert_allclose(mrcfile.read(hand), (voxels - inverted) / 2, rtol=0, atol=2e-3)


@pytest.mark.parametrize(("symbol", "frame"), [("Td", "relion:Td"), ("S4", "S4"), ("Cs", "Cs")])
def test_map_command_aligns_by_a_rotation(tmp_path, symbol, frame):
    path, out = save(tmp_path / "a.mrc", cage(symbol, TILT)), tmp_path / "out.mrc"
    done = run("map", path, "--mirrors", "--aligned", out)
    assert f"symmetry   {symbol} (" in done.stdout, done.stderr
    result = run_map(out, "--frame", frame, "--no-search")
    assert next(iter(result["share"].values())) > 0.99999
