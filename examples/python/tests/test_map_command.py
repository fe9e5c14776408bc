import os
import resource
import signal
import subprocess
import time

import mrcfile
import numpy as np
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose
from support import LAYOUTS, assert_refused, blobs, command, run, run_map, save, turn

from polybasis import Group

SITE = np.array([3.0, 5.5, 9.0])


def particle(group, **settings):
    return blobs(Group(group).rotations @ SITE, **settings)


@pytest.fixture
def octahedral(tmp_path):
    return save(tmp_path / "o.mrc", particle("O"))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("name", "frame"), [("I2", "I:222r"), ("T", "relion:T")])
def test_relions_maps_under_all_axis_orders(data, tmp_path, name, frame, layout):
    voxels = mrcfile.read(data / "relion" / f"{name}.mrc")
    result = run_map(save(tmp_path / "a.mrc", voxels, layout=layout), "--group", name[0])
    assert (result["frame"], result["fits"], result["warnings"]) == (frame, True, [])
    assert result["share"]["A"] > 0.99
    assert sum(result["share"].values()) == pytest.approx(1, abs=1e-14)
    assert result["runner_up"]["invariant_share"] < 0.5


def test_the_text_report(data):
    done = run("map", data / "relion" / "I2.mrc", "--group", "i")
    words = {line.split()[0]: line.split()[1] for line in done.stdout.splitlines() if line}
    assert (words["frame"], done.stderr) == ("I:222r", "")
    assert float(words["A"]) > 0.99
    assert {"runner-up", "T1", "T2", "G", "H"} < set(words)


@pytest.mark.parametrize(("name", "irrep"), [("I2", "G"), ("relion:T", "E")])
def test_a_breaking_part_is_recovered_in_its_irrep(tmp_path, name, irrep):
    group = Group(name)
    # Blobs on an orbit, weighted by one matrix entry of an irrep, lie in that irrep alone.
    part = blobs(group.rotations @ [8, -2, 5], 0.4 * group.irrep(irrep).matrices[:, 0, 0])
    path = save(tmp_path / "a.mrc", particle(name) + part, layout="yzx", start=(1, 2, 3))
    outputs = ["--part", irrep, tmp_path / "part.mrc", "--part", "a", tmp_path / "rest.mrc"]
    result = run_map(path, "--group", group.symbol, *outputs)
    assert result["frame"] == group.name
    assert result["share"][irrep] > 0.01
    assert result["share"]["A"] + result["share"][irrep] == pytest.approx(1, abs=5e-11)
    for output, expected in [("part.mrc", part), ("rest.mrc", particle(name))]:
        written = np.einsum("xzy->zyx", mrcfile.read(tmp_path / output))
        assert np.linalg.norm(written - expected) < 3e-4 * np.linalg.norm(expected)


def test_shares_leave_out_degree_zero_and_the_background(tmp_path):
    # A lone blob far from its copies has |G| equal parts, so an irrep gets d²/|G| of them.
    voxels = blobs([7, 8, 9], sigma=1.5)
    plain = run_map(save(tmp_path / "a.mrc", voxels), "--group", "D2")
    voxels += 5 * blobs([0, 0, 0], sigma=3) + 1000
    raised = run_map(save(tmp_path / "b.mrc", voxels), "--group", "D2")
    assert raised["share"] == pytest.approx(plain["share"], abs=1e-4)
    assert plain["share"]["B1"] == pytest.approx(plain["share"]["B3"], abs=1e-7)
    assert plain["share"]["A"] < 0.25 < plain["share"]["B1"] < 0.26
    assert raised["files"][0]["background"] == pytest.approx(1000, abs=1e-4)


def test_mean_and_variance_of_several_maps(tmp_path):
    rotations, bumps = Group("D3").rotations, [([6, 1, -4], 0.5), ([-3, 7, 2], -0.3)]
    copies = np.array(
        [[7 + particle("D3") + blobs(r @ at, height) for r in rotations] for at, height in bumps]
    )
    paths = [save(tmp_path / f"{i}.mrc", own[0]) for i, own in enumerate(copies)]
    mean, variance, plot = (tmp_path / name for name in ("mean.mrc", "var.mrc", "power.png"))
    result = run_map(
        *paths, "--group", "D3", "--mean", mean, "--variance", variance, "--plot", plot
    )
    assert_allclose(mrcfile.read(mean), copies.mean(axis=(0, 1)), atol=3e-3)
    assert_allclose(mrcfile.read(variance), copies.var(axis=(0, 1)), rtol=0, atol=1e-6)
    low, high = (file["share"]["A1"] for file in result["files"])
    assert low < result["share"]["A1"] < high
    assert imread(plot)[..., :3].std() > 0.1


@pytest.mark.parametrize(
    ("flags", "frame", "fits"),
    [
        (["--group", "I", "--frame", "I1"], "I:222", True),
        (["--group", "I", "--frame", "222"], "I:222", True),
        (["--group", "I2"], "I:222r", False),
        (["--frame", "I"], "I", False),
    ],
)
def test_a_fixed_frame(tmp_path, flags, frame, fits):
    result = run_map(save(tmp_path / "a.mrc", particle("I1", sigma=1.2)), *flags)
    assert (result["frame"], result["fits"], result["runner_up"]) == (frame, fits, None)


@pytest.mark.parametrize(
    ("symbol", "rotation", "words"),
    [("T", turn([1, 2, 0], 25), "turned"), ("D4", turn([0, 0, 1], 11.25), "-11° about z")],
)
def test_a_warning_when_no_frame_fits(tmp_path, symbol, rotation, words):
    voxels = blobs(Group(symbol).rotations @ SITE @ rotation.T, sigma=1.2)
    result = run_map(save(tmp_path / "a.mrc", voxels), "--group", symbol, "--no-search")
    (warning,) = result["warnings"]
    assert not result["fits"]
    assert warning.startswith(f"No named frame of {symbol} fits")
    assert words in warning


@pytest.mark.parametrize(("name", "frame", "count"), [("D5:y", "D5:y", 2), ("D4:y", "D4", 1)])
def test_dihedral_frames(tmp_path, name, frame, count):
    result = run_map(save(tmp_path / "a.mrc", particle(name)), "--group", name[:2])
    assert (result["frame"], len(result["frames"]), result["warnings"]) == (frame, count, [])


def test_a_warning_when_frames_tie(tmp_path):
    result = run_map(save(tmp_path / "a.mrc", particle("D6")), "--group", "D3")
    assert "equally well" in result["warnings"][0]


def test_a_warning_when_one_map_is_in_another_frame(tmp_path):
    names = ["T", "T", "T", "relion:T"]
    paths = [save(tmp_path / f"{i}.mrc", particle(name)) for i, name in enumerate(names)]
    result = run_map(*paths, "--group", "T")
    assert result["warnings"] == [f"{paths[3]} is in the frame relion:T, but is taken in T."]


def test_the_origin_moves_the_centre_only_on_request(tmp_path):
    voxels = particle("O", shape=(41, 44, 48), centre=(21, 24, 19.5), sigma=1.5)
    path = save(tmp_path / "a.mrc", voxels, origin=(-42, -48, -39))
    default = run_map(path, "--group", "O", "--no-search")
    assert (default["centre_voxel"], default["centre"]) == ([24, 22, 20], [6, -4, 1])
    assert "try --centre 0,0,0" in default["warnings"][0]
    for flags in (["--centre", "0,0,0"], ["--centre-voxel", "21,24,19.5"]):
        assert run_map(path, "--group", "O", *flags)["share"]["A1"] > 0.9999


def test_limits(octahedral):
    result = run_map(octahedral, "--group", "O", "--radius", 30, "--resolution", 10, "--degree", 9)
    assert [result[key] for key in ("radius", "band_limit", "degree")] == [30, 0.4, 9]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--no-search"], "--group is required"),
        (["--aligned-frame", "O"], "needs --aligned"),
        (["--aligned", "x.mrc", "--aligned-frame", "I2"], "no frame of O"),
        (["--group", "I", "--aligned", "x.mrc"], "nothing to align"),
        (["--half-maps", "o.mrc", "o.mrc"], "the same map"),
        (["--mask", "o.mrc", "--mean", "o.mrc", "--overwrite"], "is an input"),
        (["--part", "H", "h.mrc"], "H"),
        (["--group", "Q"], "Q"),
        (["--group", "O", "--frame", "I2"], "contradicts"),
        (["--group", "O", "--part", "H", "h.mrc"], "H"),
        (["--group", "O", "--centre-voxel", "1,2"], "three numbers"),
        (["--group", "O", "--centre-voxel", "1,2,40"], "outside the box"),
        (["--group", "O", "--resolution", "3"], "Nyquist"),
        (["--group", "O", "--degree", "0"], "degree 0"),
        (["--group", "O", "--radius", "nan"], "finite"),
        (["--group", "O", "--memory", "1e-5"], "--memory"),
        (["--group", "O", "--plot", "power.mrc"], ".png"),
        (["--group", "O", "--mean", "absent/mean.mrc"], "Cannot write absent/mean.mrc"),
        (["--group", "O", "--mean", "x.mrc", "--variance", "./x.mrc"], "two outputs"),
        (["--group", "O", "--mean", "o.mrc", "--overwrite"], "is an input"),
        (["absent.mrc", "--group", "O", "--mean", "x.mrc"], "Cannot read absent.mrc"),
    ],
)
def test_errors_are_one_line_and_leave_no_file(octahedral, flags, words):
    before = octahedral.read_bytes()
    assert_refused(run("map", octahedral, *flags, "--json", cwd=octahedral.parent), words)
    assert [file.read_bytes() for file in octahedral.parent.iterdir()] == [before]


def test_maps_that_cannot_be_used(octahedral, tmp_path):
    small = save(tmp_path / "small.mrc", np.ones((8, 8, 8)))
    assert_refused(run("map", small, "--group", "O"), "blank")
    assert_refused(run("map", octahedral, small, "--group", "O"), "8 × 8 × 8 voxels")


def test_older_maps_are_replaced_only_on_request(octahedral, tmp_path):
    older, link = save(tmp_path / "older.mrc", np.ones((4, 4, 4))), tmp_path / "link.mrc"
    os.link(octahedral, link)
    start = ["map", octahedral, "--group", "O", "--mean"]
    assert_refused(run(*start, link, "--overwrite"), "is an input")
    assert_refused(run(*start, older), "--overwrite")
    assert run(*start, older, "--overwrite").returncode == 0
    assert mrcfile.read(older).shape == (40, 40, 40)


def test_a_full_disk_leaves_no_file(octahedral, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    done = run("map", octahedral, "--group", "O", "--mean", tmp_path / "m.mrc", preexec_fn=limit)
    assert_refused(done, "m.mrc")
    assert list(tmp_path.iterdir()) == [octahedral]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_file(octahedral, tmp_path, number):
    arguments = command("map", *[octahedral] * 500, "--group", "O", "--mean", tmp_path / "m.mrc")
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        while len(list(tmp_path.iterdir())) == 1 and process.poll() is None:
            time.sleep(0.1)
        time.sleep(0.1)
        process.send_signal(number)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 128 + number
    assert list(tmp_path.iterdir()) == [octahedral]
