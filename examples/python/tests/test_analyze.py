"""`maps.analyze`: its result, and the verdicts on maps with the faults of real ones."""

import json
import pickle
import subprocess
import sys
import warnings

import mrcfile
import numpy as np
import pytest
from numpy.testing import assert_allclose
from particles import as_imaged
from scipy import ndimage
from support import blobs, run, run_map, save, turn

from polybasis import Ball, Basis, Group, InputError, Verdict, find_symmetry
from polybasis.maps import Map, MapWarning, analyze, read_map

BOX = (40, 40, 40)
FREQUENCIES = np.stack(np.meshgrid(*map(np.fft.fftfreq, BOX), indexing="ij"), axis=-1)


def orbits(group, *sites):
    places = np.concatenate([group.rotations @ np.array(site, float) for site in sites])
    return blobs(places, shape=BOX, sigma=1.4)


def filtered(voxels, weights):
    return np.fft.ifftn(np.fft.fftn(voxels) * weights).real


CAGE = orbits(Group("O"), [2, 5, 11], [6, 1, 7])


def test_the_cases_that_release_1_1_got_wrong(data, tmp_path):
    subprocess.run([sys.executable, data / "cases" / "verdicts.py", tmp_path], check=True)
    cases = json.loads((tmp_path / "expected.json").read_text())
    assert len(cases) == 6
    for name, case in cases.items():
        assert eval(case["true"], run_map(tmp_path / name, *case["flags"])), name


def test_the_function_gives_what_the_command_prints(tmp_path):
    path = save(tmp_path / "a.mrc", CAGE + blobs([0, 0, 13], 2, BOX))
    found = analyze(path)
    assert json.loads(json.dumps(found.summary())) == run_map(path, "--threads", 1)
    assert f"{found}\n" == run("map", path, "--threads", 1).stdout
    assert (found.group.symbol, found.broken.group.symbol) == ("C4", "O")
    for source in read_map(path), Map(read_map(path).data, found.voxel_size):
        assert analyze(source).share == found.share
    assert find_symmetry(read_map(path)).group == found.group
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


def test_a_result_is_saved_whole_or_not_at_all(tmp_path):
    found, mean = analyze(CAGE + blobs([0, 0, 13], 2, BOX), "O", voxel_size=3), tmp_path / "m.mrc"
    with pytest.raises(InputError, match="variance=True"):
        found.save(tmp_path / "a.json", mean=mean, variance=tmp_path / "v.mrc")
    with pytest.raises(InputError, match="mean="):
        found.save(mean)
    assert not list(tmp_path.iterdir())
    found.save(tmp_path / "a.json", mean=mean, plot=tmp_path / "a.png")
    assert json.loads((tmp_path / "a.json").read_text())["verdict"] == "broken"
    expected = CAGE + orbits(Group("O"), [0, 0, 13]) / 12
    assert np.corrcoef(mrcfile.read(mean).ravel(), expected.ravel())[0, 1] > 0.99
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_picture_shows_the_change_where_it_is():
    figure = analyze(CAGE + blobs([0, 0, 13], 2, BOX), voxel_size=3).figure()
    (panel,) = (each for each in figure.axes if each.get_title() == "breaks O, along z")
    values, (low, high, _, _) = panel.images[0].get_array(), panel.images[0].get_extent()
    row, column = np.unravel_index(values.argmax(), values.shape)
    assert_allclose(np.linspace(low, high, len(values))[[column, row]], [0, 39], atol=1.5)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"maps": np.zeros((4, 4))}, "three axes"),
        ({"maps": np.full(BOX, np.nan)}, "finite|NaN"),
        ({}, "Give a map"),
        ({"maps": CAGE, "half_maps": True}, "pair of maps"),
        ({"maps": CAGE, "radius": -1}, "radius must be positive"),
        ({"maps": CAGE, "search": False}, "give a group"),
    ],
)
def test_bad_arguments_are_named(settings, words):
    with pytest.raises(InputError, match=words):
        analyze(**settings)


@pytest.mark.parametrize("noise", [0, 1, 3, 6, 12])
def test_the_bound_is_above_the_asymmetry_or_nothing_holds(rng, noise):
    """The lump has 3% of the signal."""
    lump = blobs([9, -4, 6], 1, BOX, sigma=1.4)
    ball = Ball(Basis("O", 50), 19, 0.8)
    signal = ball.power(ball.analyze(CAGE))[1:].sum()
    voxels = CAGE + lump * np.sqrt(0.03 * signal / np.square(lump).sum())
    found = find_symmetry(as_imaged(voxels, noise, "", rng), "O")
    assert found.bound > 0.027
    assert found.verdict != Verdict.HOLDS or found.bound <= 0.05
    assert (found.verdict == Verdict.BROKEN) == (noise <= 1)


def test_the_answer_states_its_bound(rng):
    found = analyze(as_imaged(CAGE, 2, "", rng), voxel_size=2)
    assert (found.group.symbol, found.verdict) == ("O", Verdict.HOLDS)
    assert 0.002 < found.search.bound < 0.05
    assert "Any asymmetry is under " in str(found)


@pytest.mark.parametrize("is_broken", [False, True])
def test_a_blur_is_told_from_a_change_of_the_particle(is_broken):
    voxels = CAGE + is_broken * blobs([0, 0, 13], 0.7, BOX)
    along = FREQUENCIES @ turn([1, 2, 3], 40)[0]
    with pytest.warns(MapWarning, match="anisotropic"):
        found = analyze(filtered(voxels, np.exp(-30 * along**2)), "O")
    assert found.verdict == (Verdict.BROKEN if is_broken else Verdict.HOLDS)
    assert found.search.anisotropy > 0.03


@pytest.mark.parametrize("group", [None, "O"])
def test_a_transform_that_is_mostly_empty_proves_no_asymmetry(group):
    along = FREQUENCIES @ turn([1, 2, 3], 40)[0]
    is_seen = np.abs(along) <= 0.2 * np.linalg.norm(FREQUENCIES, axis=-1) + 0.01
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MapWarning)
        found = analyze(filtered(CAGE, is_seen), group)
    assert (found.verdict, found.broken) == (Verdict.UNDECIDED, None)
    assert any("says nothing of the particle" in each for each in found.warnings)


@pytest.mark.parametrize("height", [10, 20, 60])
def test_a_strong_portal_leaves_its_capsid_seen(height):
    group = Group("I2")
    voxels = orbits(group, [2, 4, 11], [5, 1, 8]) + blobs(13 * group.axes[1], height, BOX, sigma=2)
    found = analyze(voxels)
    assert (found.group.symbol, found.broken.group.symbol) == ("C5", "I")
    assert_allclose(found.broken.peak_voxel, 20 + 13 * group.axes[1], atol=1)
    assert_allclose(found.centre_voxel, 20, atol=0.1)


def test_half_maps_with_imposed_symmetry_are_no_test_of_it(rng):
    def symmetrised():
        noise = rng.normal(0, 3 * CAGE.std(), (39, 39, 39))
        turns = [np.rot90(noise, k, (1, 2)) for k in range(4)]
        return CAGE + np.pad(np.mean(turns, axis=0), (1, 0))

    with pytest.warns(MapWarning, match="C4 imposed.*variability"):
        found = analyze(half_maps=[symmetrised(), symmetrised()], group="C4")
    assert (found.half_maps.imposed.symbol, found.half_maps.is_testable) == ("C4", False)
    assert "Of what both halves share" not in str(found)


@pytest.mark.parametrize("height", [0, 2])
def test_the_words_on_half_maps_follow_their_interval(rng, height):
    voxels = CAGE + blobs([9, -4, 6], height, BOX)
    found = analyze(half_maps=[as_imaged(voxels, 2, "", rng) for _ in "AB"], group="O")
    assert (found.half_maps.imposed, found.half_maps.is_asymmetric) == (None, height > 0)
    assert ("share, 0% to" in str(found)) == ("there may be none" in str(found)) == (height == 0)


def test_a_helix_is_named_with_its_screw():
    steps = np.arange(-12, 13)
    unit = np.array([[8.0, 0, 0], [6, 3, 1]])
    sites = np.concatenate([unit @ turn([0, 0, 1], 65 * k).T + [0, 0, 2 * k] for k in steps])
    voxels = ndimage.gaussian_filter(blobs(sites, shape=BOX, sigma=1.4), 0.5)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MapWarning)
        found = analyze(voxels, voxel_size=2)
    assert (found.helix.twist, found.helix.rise) == pytest.approx((65, 4), rel=0.05)
    assert any("helix" in each for each in found.warnings)
    assert analyze(orbits(Group("D7"), [11, 2, 6], [7, -3, 11])).helix is None
