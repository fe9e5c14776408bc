"""`polybasis map` with its search: verdicts, half maps, masks and aligned maps."""

import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import mrcfile
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import assert_refused, blobs, run, run_map, save, turn, voxel_points

from polybasis import Group

BOX = (48, 48, 48)
VERTEX = Group("I2").axes[2]


def orbits(group, *sites, **settings):
    places = np.concatenate([group.rotations @ np.array(site, float) for site in sites])
    return blobs(places, shape=BOX, **settings)


CAPSID = orbits(Group("I2"), [2, 5, 14], [6, 1, 11], sigma=1.5)
PORTAL = blobs(-15 * VERTEX, 4, BOX, sigma=1.5)


def test_the_cases_that_release_1_0_got_wrong(data, tmp_path):
    subprocess.run([sys.executable, data / "cases" / "make", tmp_path], check=True)
    cases = json.loads((tmp_path / "expected.json").read_text())
    with ThreadPoolExecutor(2) as pool:
        results = pool.map(lambda case: run_map(tmp_path / case["file"], *case["flags"]), cases)
    assert cases
    for case, result in zip(cases, results, strict=True):
        assert all(result[key] == case[key] for key in {"group", "frame", "fits"} & set(case)), case
        assert next(iter(result["share"].values())) >= case.get("least", 0), case
        if "centre_voxel" in case:
            assert_allclose(result["centre_voxel"], case["centre_voxel"], rtol=0, atol=5e-5)


def test_groel_is_c7_off_centre_and_nearly_d7(data):
    path = data / "maps" / "EMD-1997.map"
    result = run_map(path, "--resolution", 8)
    assert (result["frame"], result["centre_voxel"]) == ("C7", [50, 49, 50])
    assert result["share"]["A"] > 0.9998
    assert (result["rivals"][0]["group"], result["rivals"][0]["subgroup"]) == ("D7", "C7")
    assert 0.9 < result["rivals"][0]["score"] < 0.98
    assert "not the centre of the box" in run("map", path, "--resolution", 12).stdout
    too_large = run_map(path, "--group", "D14", "--resolution", 8)
    assert (too_large["fits"], too_large["warnings"]) == (False, ["D14 does not fit."])


@pytest.mark.parametrize("flags", [[], ["--group", "I"]])
def test_a_portal_breaks_a_capsid_to_c5_about_its_vertex(tmp_path, flags):
    path = save(tmp_path / "a.mrc", CAPSID + PORTAL)
    result = run_map(path, *flags)
    assert (result["group"], result["fits"]) == ("I" if flags else "C5", True)
    assert (result["broken"]["group"], result["broken"]["subgroup"]) == ("I", "C5")
    assert_allclose(result["broken"]["axis"], -VERTEX, rtol=0, atol=5e-8)
    assert_allclose(result["broken"]["peak_voxel"], 24 - 15 * VERTEX, atol=1)
    assert "I, broken to C5 about the vertex" in run("map", path, *flags).stdout


def test_a_frame_that_is_a_little_off_does_not_fit(tmp_path):
    voxels = orbits(Group("O").turned(turn([1, 2, 3], 5)), [3, 6, 12])
    result = run_map(save(tmp_path / "a.mrc", voxels), "--frame", "O")
    assert (result["fits"], result["broken"]) == (False, None)
    assert "another orientation" in result["warnings"][0]


@pytest.mark.parametrize("flags", [[], ["--group", "C7"]])
def test_a_given_centre_that_is_off_invents_no_other_symmetry(data, flags):
    path = data / "maps" / "EMD-1997.map"
    result = run_map(path, "--centre-voxel", "50,50,50", "--resolution", 12, *flags)
    assert (result["group"], result["fits"], result["broken"]) == ("C7", False, None)
    assert "about voxel 50,49,50" in result["warnings"][0]


@pytest.mark.parametrize(("entry", "symbol"), [("4Y08", "O"), ("2BUK", "I")])
def test_a_cage_without_one_subunit_is_broken_to_nothing(data, tmp_path, entry, symbol):
    lines = (data / "structures" / f"{entry}.pdb").read_text().splitlines(keepends=True)
    path, mean = tmp_path / "a.pdb", tmp_path / "mean.mrc"
    path.write_text("".join(x for x in lines if not (x[13:18] == "BIOMT" and x[19:23] == "   2")))
    result = run_map(path, "--mean", mean)
    assert (result["group"], result["verdict"]) == ("C1", "holds")
    assert (result["broken"]["group"], result["broken"]["subgroup"]) == (symbol, "C1")
    assert f"try --group {symbol}" in result["warnings"][-1]


def test_half_maps_of_a_particle_with_nothing_exact_use_its_broken_group(tmp_path, rng):
    voxels = orbits(Group("C5"), [11, 2, 3], [6, 5, -5]) + blobs([2, -9, 9], 1, BOX)
    noisy = (voxels + voxels.std() * rng.normal(size=BOX) for _ in range(2))
    paths = [save(tmp_path / f"{i}.mrc", half) for i, half in enumerate(noisy)]
    result = run_map("--half-maps", *paths)
    assert (result["group"], result["half_maps"]["group"]) == ("C1", "C5")
    assert result["half_maps"]["asymmetry"] > 10 * result["half_maps"]["asymmetry_error"]


def test_the_ball_holds_a_flat_particle_in_a_flat_box(tmp_path):
    sites = np.concatenate([Group("C6").rotations @ site for site in ([18, 0, 1], [13, 4, -1])])
    voxels, mean = blobs(sites, shape=(14, 56, 56), sigma=1.5), tmp_path / "mean.mrc"
    assert run_map(save(tmp_path / "a.mrc", voxels), "--mean", mean)["group"] == "C6"
    assert_allclose(mrcfile.read(mean), voxels, rtol=0, atol=1e-3)


def test_a_given_centre_stays(tmp_path):
    result = run_map(save(tmp_path / "a.mrc", CAPSID), "--centre-voxel", "24,24.1,24")
    assert result["centre_voxel"] == [24, 24.1, 24]


def test_the_symmetry_holds_until_the_asymmetric_detail_starts(tmp_path, rng):
    # Detail that is all finer than 5 voxels, or 10 Å, and far stronger than the capsid's there.
    frequencies = np.sqrt(sum(k**2 for k in np.meshgrid(*[np.fft.fftfreq(48)] * 3)))
    detail = np.fft.ifftn(np.fft.fftn(rng.normal(size=BOX)) * (frequencies > 1 / 5)).real
    result = run_map(save(tmp_path / "a.mrc", CAPSID + 10 * CAPSID.std() * detail), "--group", "I")
    assert 10 <= result["holds_to"] <= 15
    rows = result["by_resolution"]
    assert all(row["invariant_share"] > 0.9 for row in rows[1:] if row["resolution"] > 14)
    # About 700 invariants, so the mean has a standard error of 5%.
    fine = [row["invariant_share"] for row in rows if row["resolution"] < 8]
    assert np.mean(fine) == pytest.approx(1 / 60, rel=0.15)
    assert sum(row["power"] for row in rows) == pytest.approx(1, abs=1e-14)


@pytest.mark.parametrize("height", [0, 0.3])
def test_half_maps_give_the_asymmetry_without_the_noise(tmp_path, rng, height):
    group = Group("O")
    part = blobs(group.rotations @ [9, -3, 6], height * group.irrep("E").matrices[:, 0, 0], BOX)
    voxels = orbits(group, [3, 6, 12]) + part
    clean = run_map(save(tmp_path / "clean.mrc", voxels), "--frame", "O", "--no-search")
    noisy = (voxels + 2 * voxels.std() * rng.normal(size=BOX) for _ in range(2))
    paths = [save(tmp_path / f"{i}.mrc", half) for i, half in enumerate(noisy)]
    result = run_map("--half-maps", *paths, "--group", "O")
    halves = result["half_maps"]
    assert result["share"]["A1"] < 0.6
    assert halves["asymmetry_error"] < 0.02
    assert halves["share"] == pytest.approx(clean["share"], abs=4 * halves["asymmetry_error"])
    assert result["verdict"] == ("broken" if height else "holds")
    assert halves["by_resolution"][2]["fsc"] > 0.8
    assert halves["by_resolution"][-1]["share"] is None


@pytest.mark.parametrize("flags", [[], ["--group", "I"]])
@pytest.mark.parametrize("region", ["shell", "all but a vertex"])
def test_a_mask_leaves_out_what_breaks_the_symmetry(tmp_path, flags, region):
    points = voxel_points(BOX)
    if region == "shell":
        intruder, distance = blobs([2, 1, -1], 20, BOX, sigma=1), np.linalg.norm(points, axis=-1)
    else:
        intruder, distance = PORTAL, np.linalg.norm(points + 15 * VERTEX, axis=-1)
    mask = save(tmp_path / "mask.mrc", np.clip((distance - 6) / 3, 0, 1))
    result = run_map(save(tmp_path / "a.mrc", CAPSID + intruder), "--mask", mask, *flags)
    assert (result["frame"], result["verdict"], result["broken"]) == ("I:222r", "holds", None)
    assert result["share"]["A"] > 0.999


def test_a_mask_around_one_vertex_finds_its_axis(tmp_path):
    distance = np.linalg.norm(voxel_points(BOX) - 13 * VERTEX, axis=-1)
    mask = save(tmp_path / "mask.mrc", np.clip((11 - distance) / 3, 0, 1))
    result = run_map(save(tmp_path / "a.mrc", CAPSID), "--mask", mask)
    assert result["group"] == "C5"
    assert abs(np.dot(result["axis"], VERTEX)) > np.cos(np.radians(0.1))


@pytest.mark.parametrize(
    ("mask", "words"),
    [(np.ones((8, 8, 8)), "8 × 8 × 8"), (0 * CAPSID, "empty"), (CAPSID - 1, "no mask")],
    ids=["size", "empty", "negative"],
)
def test_masks_that_cannot_be_used(tmp_path, mask, words):
    paths = save(tmp_path / "a.mrc", CAPSID), save(tmp_path / "mask.mrc", mask)
    assert_refused(run("map", paths[0], "--mask", paths[1]), words)


def aligned(tmp_path, symbol, *flags):
    """A particle in an odd orientation, position and box, and what --aligned makes of it."""
    group, centre = Group(symbol).turned(turn([1, -2, 2], 50)), np.array([25.3, 20.4, 22.1])
    sites = np.concatenate([group.rotations @ site for site in ([3, 6, 11], [8, -1, 2])])
    path = save(tmp_path / "a.mrc", 5 + blobs(sites, 1, (44, 46, 48), centre), layout="yzx")
    result = run_map(path, "--aligned", tmp_path / "out.mrc", *flags)
    return result["aligned"], centre + sites, mrcfile.read(tmp_path / "out.mrc")


@pytest.mark.parametrize(
    ("symbol", "flags", "frame"),
    [("I", ["--aligned-frame", "I1"], "I:222"), ("D3", ["--aligned-frame", "cryosparc"], "D3:y")],
)
def test_the_aligned_map_is_the_one_that_the_answer_describes(tmp_path, symbol, flags, frame):
    answer, sites, voxels = aligned(tmp_path, symbol, *flags)
    moved = sites @ np.transpose(answer["rotation"]) + answer["translation_voxel"] - 24
    assert answer["frame"] == frame
    assert_allclose(voxels, 5 + blobs(moved, shape=BOX), atol=1e-3)
    for rotation in Group(frame).rotations:
        distances = np.linalg.norm((moved @ rotation.T)[:, None] - moved, axis=-1)
        assert distances.min(axis=1).max() < 2e-4


def test_a_frame_that_is_not_established_is_refused_as_such(tmp_path):
    flags = "--aligned", tmp_path / "out.mrc", "--aligned-frame", "cryosparc"
    done = run("map", save(tmp_path / "a.mrc", CAPSID), *flags)
    assert done.returncode == 1
    assert "not established" in done.stderr


@pytest.mark.parametrize("symbol", ["C5", "D7", "T", "O", "I"])
def test_relion_finds_the_aligned_map_symmetric(tmp_path, symbol):
    if not shutil.which("relion_image_handler"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("RELION is not installed")
    _, _, voxels = aligned(tmp_path, symbol)
    command = ["relion_image_handler", "--i", "out.mrc", "--o", "sym.mrc", "--sym", symbol]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    inside = np.linalg.norm(voxel_points(BOX), axis=-1) < 22
    symmetrised = mrcfile.read(tmp_path / "sym.mrc")
    # RELION interpolates linearly, which blurs these blobs by about this much.
    assert np.corrcoef(voxels[inside], symmetrised[inside])[0, 1] > 0.999
