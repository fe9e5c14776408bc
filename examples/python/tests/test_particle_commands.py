"""`reconstruct` and `variability` on small boxes. tests/bench/images.py has them at full size."""

import json
import os
import re
import shutil
import signal
import subprocess
import time

import mrcfile
import numpy as np
import pytest
import simulated
import starfile
from numpy.testing import assert_allclose
from support import assert_refused, command, run

from polybasis import Group, InputError
from polybasis.maps import MapWarning
from polybasis.particles import reconstruct, variability

SIDE = 24
QUICK = "--group", "C5", "--threads", 1, "--passes", 3, "--json"


def cage(folder, group, count, snr=2, **settings):
    rng = np.random.default_rng(1701)
    return simulated.cage_particles(folder, rng, f"relion:{group}", SIDE, count, snr, **settings)


def answer(*arguments):
    done = run(*arguments)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def correlation(one, other):
    return np.corrcoef(one.ravel(), other.ravel())[0, 1]


@pytest.fixture(scope="module")
def ring(tmp_path_factory):
    """The images of a ring that lacks a subunit, the truth, and the command's answer."""
    folder = tmp_path_factory.mktemp("ring")
    path, mean, variance = cage(folder, "C5", 600)
    return path, mean, variance, answer("variability", path, *QUICK, "-o", folder / "out")


@pytest.mark.parametrize("group", ["D7", "T"])
def test_the_mean_is_as_good_as_relions(tmp_path, group):
    path, truth, _ = cage(tmp_path, group, 300, whole=True)
    names = [tmp_path / name for name in ("mean.mrc", "a.mrc", "b.mrc", "fsc.png")]
    flags = "-o", names[0], "--half-maps", *names[1:3], "--plot", names[3], "--json"
    result = answer("reconstruct", path, "--group", group, *flags)
    assert f"relion:{group}" in [result["frame"], *result["aliases"]]
    assert (result["warnings"], result["files"]) == ([], list(map(str, names)))

    flags = "--i", path, "--o", "theirs.mrc", "--ctf", "--sym", group
    simulated.relion("reconstruct", *flags, folder=tmp_path)
    ours, theirs, a, b = map(mrcfile.read, (names[0], tmp_path / "theirs.mrc", *names[1:3]))
    limit = SIDE // 3  # beyond it the blobs have next to nothing
    assert (simulated.fsc(ours, truth) - simulated.fsc(theirs, truth))[:limit].min() > -1e-3
    assert np.vdot(ours, truth) / np.vdot(truth, truth) == pytest.approx(1, abs=0.02)
    reported = [row["fsc"] for row in result["fsc"]]
    assert_allclose(reported[:-1], simulated.fsc(a, b)[1:-1], rtol=0, atol=1e-5)


def test_ten_real_images_give_no_worse_a_map_than_relion_does(data, tmp_path):
    folder = data / "particles"
    (tmp_path / "batch_0_restacked.mrcs").symlink_to(folder / "trpv1_small_stack.mrcs")
    text = (folder / "trpv1_small_stack.star").read_text().replace(".mrc ", ".mrcs ")
    (tmp_path / "a.star").write_text(text.replace("data_", "# version 30001\ndata_"))
    flags = "--i", "a.star", "--o", "theirs.mrc", "--ctf", "--sym", "C4"
    simulated.relion("reconstruct", *flags, folder=tmp_path)
    maps = reconstruct(tmp_path / "a.star", "C4").mean, mrcfile.read(tmp_path / "theirs.mrc")
    ours, theirs = (simulated.fsc(m, mrcfile.read(folder / "trpv1_volume.mrc")) for m in maps)
    assert ours[1:].mean() > theirs[1:].mean() > 0.1


def test_a_constant_in_the_images_changes_nothing(tmp_path):
    path, _, _ = cage(tmp_path, "C3", 100, whole=True)
    expected, images = reconstruct(path, "C3").mean, mrcfile.read(tmp_path / "images.mrcs")
    simulated.write_mrc(tmp_path / "images.mrcs", images + 10 * images.std())
    assert_allclose(reconstruct(path, "C3").mean, expected, rtol=0, atol=1e-4 * expected.max())


def test_a_wrong_frame_is_named(tmp_path):
    path, _, _ = cage(tmp_path, "T", 300, whole=True)
    with pytest.warns(MapWarning, match="not symmetric in the frame T:.*fits the frame relion:T"):
        reconstruct(path, "T:222", resolution=16)
    with pytest.warns(MapWarning, match="not symmetric in the frame C4"):
        reconstruct(path, "C4", resolution=16)


@pytest.mark.parametrize(
    ("true", "given", "words"),
    [
        ("T", "D7", "Check the group"),
        ("C5", "C6", "Check the group"),
        ("O", "T", "fits the frame T:222"),
        ("C3", "C3h", "a hand"),
    ],
)
def test_nothing_is_found_under_a_wrong_group(tmp_path, true, given, words):
    path, _, _ = cage(tmp_path, true, 300)
    with pytest.warns(MapWarning):
        found = variability(path, given, resolution=16, passes=3)
    assert words in found.quality.faults[0]
    assert not any(mode.reproducible for mode in found.modes)


@pytest.mark.parametrize("group", ["C5", "D3", "T", "C3h"])
def test_a_missing_subunit_gives_its_variance(tmp_path, group):
    path, mean, variance = cage(tmp_path, group, 1000, rough=group == "D3")
    found = variability(path, group)
    assert correlation(found.mean, mean) > 0.98
    assert correlation(found.variance, variance) > 0.95
    assert found.variance.sum() == pytest.approx(variance.sum(), rel=0.3)
    # Every particle lacks one subunit, so their invariant parts are the same.
    assert not found.modes[0].reproducible
    real = [mode for mode in found.modes if mode.reproducible]
    assert sum(len(mode.maps) for mode in real) == found.group.order - 1
    assert_allclose(sum((mode.maps**2).sum(axis=0) for mode in real), found.variance, 0, 1e-6)


@pytest.mark.parametrize("snr", [0, 0.5])
def test_a_rigid_particle_has_no_mode_despite_contrast_and_coloured_noise(tmp_path, snr):
    found = variability(cage(tmp_path, "C5", 600, snr, whole=True, rough=True)[0], "C5")
    assert not any(mode.reproducible for mode in found.modes)
    assert not found.variance.any()
    assert found.coordinates[:, -1].std() == pytest.approx(0.4 / np.sqrt(3), rel=0.3)


def test_modes_keep_to_the_irreps_and_the_mask(ring):
    x, y = np.mgrid[:SIDE, :SIDE] - SIDE // 2
    upper = (np.arange(SIDE) >= SIDE // 2 + 3)[:, None, None] * (np.hypot(x, y) < 11)
    with pytest.warns(MapWarning, match="not converged"):
        found = variability(ring[0], "C5", irreps=["E2"], modes=1, mask=upper, passes=4)
    assert [(mode.irrep, mode.reproducible) for mode in found.modes] == [("E2", True)]
    assert found.variance[: SIDE // 2 + 3].max() < 1e-6 * found.variance.max()


def test_a_mask_gets_its_mirror_image_and_names_get_no_primes(tmp_path):
    # A lone subunit is flat, so its mirror image would pass for the subunit at a wrong pose.
    path, _, _ = cage(tmp_path, "Cs", 100, whole=True)
    mask = np.zeros([SIDE] * 3)
    mask[SIDE // 2 + 2 : SIDE // 2 + 6, 10:18, 13:20] = 1
    with pytest.warns(MapWarning, match="not converged"):
        (mode,) = variability(path, "Cs", irreps=["A''"], mask=mask, passes=2).modes
    assert mode.labels == ["pbAppMode1Row0"]
    levels = np.flatnonzero(np.abs(mode.maps[0]).max(axis=(1, 2)) > 1e-3 * mode.maps.max())
    assert list(levels - SIDE // 2) == [-5, -4, -3, -2, 2, 3, 4, 5]


def test_relion_has_the_operators_of_its_names_with_mirrors(tmp_path):
    def operators(name):
        flags = "--sym", name, "--print_symmetry_ops", "--i", "none", "--o", "none"
        text = simulated.relion("refine", *flags, folder=tmp_path)
        blocks = re.findall(r"R\(\d+\)= \n((?:.*\n){3})", text)
        return Group.from_matrices(np.array([b.split() for b in blocks], float).reshape(-1, 3, 3))

    axial = ["Cs", "Ci", "C3v", "C4v", "C3h", "C4h", "S6", "D3h", "D4h", "D3v"]
    for name in [*axial, "Td", "Th", "Oh", "Ih", "I1h", "I2h", "I3h", "I4h"]:
        assert operators(name) == Group(f"relion:{name}")
    assert [operators(name).name for name in ("S4", "D2v")] == ["C2h", "D2h"]


def test_the_files_of_variability(ring):
    path, _, _, result = ring
    out = path.with_name("out")
    assert [mode["irrep"] for mode in result["modes"]] == ["A", "E1", "E1", "E2", "E2"]
    assert mrcfile.read(out / "variance.mrc").sum() == pytest.approx(result["variance"], rel=1e-5)
    for mode in result["modes"]:
        total = sum(np.sum(mrcfile.read(name) ** 2) for name in mode["files"])
        assert total == pytest.approx(mode["variance"], rel=1e-5)
    assert (out / "variability.png").read_bytes().startswith(b"\x89PNG")

    # Five subunits can be missing, so the coordinates of E1 lie on a circle of the variance 2.
    table = starfile.read(out / "coordinates.star")["particles"]
    radii = np.hypot(*table[result["modes"][1]["columns"]].to_numpy().T)
    assert np.median(radii) == pytest.approx(np.sqrt(2), rel=0.2)
    flags = "--i", out / "coordinates.star", "--o", "again.mrc", "--ctf"
    simulated.relion("reconstruct", *flags, folder=path.parent)


def test_the_json_keeps_the_keys_of_release_11(ring, tmp_path):
    common = "particles box voxel_size group frame aliases resolution files warnings"
    assert set(ring[3]) >= set(f"{common} passes converged variance modes".split())
    of_mode = "irrep number variance reproducible agreement significance files columns"
    assert set(ring[3]["modes"][0]) >= set(of_mode.split())
    flags = "-o", tmp_path / "mean.mrc", "--half-maps", tmp_path / "a.mrc", tmp_path / "b.mrc"
    result = answer("reconstruct", ring[0], "--group", "C5", *flags, "--json")
    assert set(result) >= set(f"{common} fsc fsc_resolution".split())
    assert set(result["fsc"][0]) >= {"resolution", "fsc"}


def assert_same_result(folder, other):
    for name in ("mean.mrc", "variance.mrc", "mode_E1_1_row0.mrc"):
        expected = mrcfile.read(other / name)
        assert_allclose(mrcfile.read(folder / name), expected, rtol=0, atol=1e-4 * expected.max())
    ours, theirs = (
        starfile.read(each / "coordinates.star")["particles"] for each in (folder, other)
    )
    assert_allclose(ours["pbE1Mode1Row0"], theirs["pbE1Mode1Row0"], rtol=0, atol=1e-3)


def checkpoint_in(folder):
    path = folder / "polybasis-checkpoint.npz"
    if not path.exists():
        return {}
    with np.load(path) as stored:
        return dict(stored)


def test_a_killed_run_leaves_no_result_and_goes_on(ring, tmp_path):
    arguments = "variability", ring[0], *QUICK, "-o", tmp_path
    with subprocess.Popen(command(*arguments)) as child:
        while child.poll() is None and "modes/history" not in checkpoint_in(tmp_path):
            time.sleep(0.005)
        child.send_signal(signal.SIGKILL)
    assert [each.name for each in tmp_path.glob("[!.]*")] == ["polybasis-checkpoint.npz"]
    # A mark in the checkpoint shows that it is used.
    stored = checkpoint_in(tmp_path)
    stored["modes/history"] = np.append(-1e9, stored["modes/history"])
    np.savez(tmp_path / "polybasis-checkpoint.npz", **stored)
    result = answer(*arguments)
    assert result["warnings"] == ring[3]["warnings"]
    assert result["log_likelihoods"] == pytest.approx([-1e9, *ring[3]["log_likelihoods"]])
    assert_same_result(tmp_path, ring[0].with_name("out"))

    # It has not converged, so the same command with more passes may replace its files.
    assert "--passes" in result["warnings"][0]
    assert_refused(run(*arguments), "--overwrite")
    assert_refused(run(*arguments, "--passes", 4, "--modes", 1), "--overwrite")
    further = answer(*arguments, "--passes", 4)
    assert (further["passes"], further["log_likelihoods"][0]) == (4, -1e9)
    (tmp_path / "mean.mrc").write_text("The user's own.")
    assert_refused(run(*arguments, "--passes", 5), "mean.mrc exists")

    other = answer(*arguments, "--overwrite", "--irreps", "E2", "--modes", 1, "--passes", 1)
    assert "other particles or settings" in other["warnings"][0]
    assert len(list(tmp_path.glob("mode_*"))) == 2


def test_two_ranks_give_the_result_of_one(ring, tmp_path):
    if not shutil.which("mpirun"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("There is no mpirun.")
    allowed = {f"OMPI_{name}": "1" for name in ("ALLOW_RUN_AS_ROOT", "ALLOW_RUN_AS_ROOT_CONFIRM")}
    settings = {"env": os.environ | allowed, "capture_output": True, "text": True, "timeout": 300}

    def on_two(*arguments):
        return subprocess.run(
            ["mpirun", "--oversubscribe", "-n", "2", *command(*arguments)], **settings
        )

    done = on_two("variability", ring[0], *QUICK, "-o", tmp_path)
    assert json.loads(done.stdout)["passes"] == 3, done.stderr
    assert_same_result(tmp_path, ring[0].with_name("out"))

    flags = "reconstruct", ring[0], "--group", "C5", "-o", tmp_path / "two.mrc"
    assert on_two(*flags).returncode == 0
    expected = reconstruct(ring[0], "C5").mean
    assert_allclose(mrcfile.read(flags[-1]), expected, rtol=0, atol=1e-4 * expected.max())
    refused = on_two(*flags)
    assert refused.returncode != 0
    assert "--overwrite" in refused.stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--resolution", 5], "Nyquist"),
        (["--memory", 0.01], "--memory"),
        (["--irreps", "H"], "H"),
        (["--set", "rlnDefocus=1"], "rlnDefocus"),
    ],
)
def test_refusals_leave_nothing(ring, tmp_path, flags, words):
    assert_refused(run("variability", ring[0], *QUICK, "-o", tmp_path / "out", *flags), words)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "flags", "words"),
    [
        ("reconstruct", ["--group", "Q7"], "Q7"),
        ("variability", ["--group", "Q7"], "Q7"),
        ("variability", ["--group", "C5", "--irreps", "T2"], "T2"),
    ],
)
def test_a_bad_name_is_refused_before_the_table_is_read(tmp_path, name, flags, words):
    """Reading this table would fail with other words."""
    (tmp_path / "a.star").write_text("no table")
    assert_refused(run(name, "a.star", *flags, "-o", "out.mrc", cwd=tmp_path), words)


def test_python_refuses_a_bad_name_before_the_table_is_read(tmp_path):
    for function in (reconstruct, variability):
        with pytest.raises(InputError, match="Q7"):
            function(tmp_path / "absent.star", "Q7")
    with pytest.raises(InputError, match="T2"):
        variability(tmp_path / "absent.star", "C5", irreps=["T2"])
