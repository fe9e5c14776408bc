"""The search, on generated particles and on experimental maps in random placements."""

import pickle

import mrcfile
import numpy as np
import pytest
from particles import (
    SHAPES,
    Particle,
    as_imaged,
    directions,
    element_errors,
    particle,
    pose_errors,
    random_rotation,
)
from scipy import ndimage
from support import blobs

from polybasis import Group, Verdict, find_symmetry, move_map

MAPS = {"betaGal.mrc": ("D2", [50, 50, 50]), "EMD-1997.map": ("C7", [50, 49, 50])}


def assert_found(truth, degrees, voxels, **settings):
    found = find_symmetry(truth.voxels, threads=2, **settings)
    assert (found.group.symbol, found.verdict) == (truth.group.symbol, Verdict.HOLDS)
    assert found.subgroup == found.group
    angle, distance = pose_errors(truth, found.group, found.centre)
    assert angle < degrees
    assert distance < voxels
    return found


def posed(data, name, rng):
    """By SciPy's interpolation, not ours."""
    symbol, centre = MAPS[name]
    with mrcfile.open(data / "maps" / name, permissive=True) as mrc:
        voxels = mrc.data.astype(float)
    rotation, target = random_rotation(rng), 50 + rng.uniform(-3, 3, 3)
    matrix = rotation.T[::-1, ::-1]
    offset = np.array(centre[::-1]) - matrix @ target[::-1]
    moved = ndimage.affine_transform(voxels, matrix, offset, cval=np.median(voxels[0]))
    return Particle(name, Group(symbol).turned(rotation), target, moved)


@pytest.mark.parametrize("seed", range(len(SHAPES)), ids=SHAPES)
def test_clean_particles(seed):
    assert_found(particle(seed), 0.05, 0.02)


@pytest.mark.parametrize("seed", range(len(SHAPES)), ids=SHAPES)
def test_noisy_particles(seed):
    assert_found(particle(seed, noise=2), 0.5, 0.1)


@pytest.mark.parametrize("seed", range(3))
def test_under_heavy_noise_it_does_not_guess(seed):
    found = find_symmetry(particle(seed, noise=40).voxels, threads=2)
    assert (found.group.symbol, found.verdict, found.fits) == ("C1", Verdict.UNDECIDED, False)


@pytest.mark.parametrize("name", MAPS)
@pytest.mark.parametrize(("noise", "degrees", "voxels"), [(0, 0.05, 0.02), (2, 0.5, 0.1)])
def test_experimental_maps(data, rng, name, noise, degrees, voxels):
    truth = posed(data, name, rng)
    truth.voxels += noise * truth.voxels.std() * rng.normal(size=truth.voxels.shape)
    assert_found(truth, degrees, voxels)


@pytest.mark.parametrize("kind", ["smooth", "masked"])
def test_noise_that_is_not_white_is_no_asymmetry(data, rng, kind):
    truth = posed(data, "betaGal.mrc", rng)
    noise, deviation = rng.normal(size=truth.voxels.shape), truth.voxels.std()
    if kind == "smooth":
        noise = ndimage.gaussian_filter(noise, 1.5)
        truth.voxels += deviation * noise / noise.std()
    else:
        inside = ndimage.gaussian_filter(truth.voxels, 1.5) > truth.voxels.mean() + deviation
        mask = ndimage.gaussian_filter(1.0 * ndimage.binary_dilation(inside, iterations=3), 1.5)
        truth.voxels = mask * (truth.voxels + 2 * deviation * noise)
    assert_found(truth, 0.5, 0.1)


def imaged(seed, noise, faults):
    truth = particle(seed)
    truth.voxels = as_imaged(truth.voxels, noise, faults, np.random.default_rng([seed, 1]))
    return truth


@pytest.mark.parametrize(
    ("seed", "noise", "faults", "is_given"),
    [
        pytest.param(16707, 0, "blur", False, id="a blur's two-fold hides an eight-fold"),
        pytest.param(15916, 0, "blur mask", False, id="a blur hides what a broken cage keeps"),
        pytest.param(17986, 4, "mask", False, id="noise favours a smaller part of a cage"),
        pytest.param(15202, 1, "blur", True, id="a blur favours the wrong axis of a cage"),
        pytest.param(16708, 0, "blur", True, id="a blur passes for noise"),
    ],
)
def test_the_whole_group_is_found_in_spite_of(seed, noise, faults, is_given):
    truth = imaged(seed, noise, faults)
    assert_found(truth, 2, 0.3, group=truth.group.symbol if is_given else None)


@pytest.mark.parametrize(
    ("seed", "noise", "faults"),
    [(18738, 4, "blur mask"), (15714, 4, "blur mask"), (15258, 16, ""), (22866, 1, "wedge")],
)
def test_a_faint_blur_a_faint_signal_or_a_wedge_refutes_no_true_group(seed, noise, faults):
    truth = imaged(seed, noise, faults)
    found = find_symmetry(truth.voxels, truth.group.symbol)
    assert found.verdict in (Verdict.HOLDS, Verdict.UNDECIDED)


def test_a_blurred_ring_does_not_get_the_two_fold_axis_of_its_outline():
    found = find_symmetry(imaged(19957, 2, "blur").voxels)
    assert not found.fits or found.group.symbol == "D13"


@pytest.mark.parametrize("seed", range(4))
def test_a_weak_subunit_does_not_draw_the_search_from_the_axis(seed):
    rng = np.random.default_rng(seed)
    sites = 18 * directions(rng, 3)
    sites = np.concatenate([sites, sites * [-1, -1, 1]]) @ random_rotation(rng)
    voxels = blobs(sites, [0.5, 1, 1, 1, 1, 1], (56,) * 3, [30, 26, 30], 1.3)
    found = find_symmetry(voxels, "C2")
    # Half a blob is missing, of which C2 leaves out half: 1/8 of a blob's power, among 5 1/4.
    assert found.verdict == Verdict.BROKEN
    assert 1 - found.score == pytest.approx(1 / 42, rel=0.15)


def test_contrast_scale_and_offset_change_nothing():
    truth = particle(0)
    truth.voxels = np.float32(-1e30) * (truth.voxels + 3)
    assert_found(truth, 0.05, 0.02)


def test_a_small_particle_in_a_large_box(rng):
    group, centre = Group("D3").turned(random_rotation(rng)), np.array([70.3, 95.1, 41.6])
    sites = np.concatenate([group.rotations @ site for site in ([7, 2, 3], [3, 4, -6])])
    voxels = blobs(sites, shape=(110, 150, 180), centre=centre, sigma=1.5)
    assert_found(Particle("", group, centre, voxels), 0.05, 0.02)


def test_fifty_subunits(rng):
    group, centre = Group("C50").turned(random_rotation(rng)), np.array([47.2, 48.9, 48.4])
    seeds = [[36, 0, 0], [31, 1, 4]] @ group.frame.T
    sites = np.concatenate([group.rotations @ seed for seed in seeds])
    voxels = blobs(sites, shape=(96, 96, 96), centre=centre, sigma=1.3)
    assert_found(Particle("", group, centre, voxels), 0.05, 0.02)


def test_threads_change_no_bit_and_findings_can_be_pickled():
    voxels = particle(0, noise=1).voxels
    one, two = (find_symmetry(voxels, band_limit=0.4, threads=count) for count in (1, 2))
    two = pickle.loads(pickle.dumps(two))
    assert (one.group, one.score, *one.centre) == (two.group, two.score, *two.centre)


def test_moving_a_map_takes_x_to_the_rotation_of_x(rng):
    rotation, site = random_rotation(rng), np.array([5, -3, 2])
    voxels = blobs(site, shape=(30, 34, 40), centre=(19.5, 16, 14.2))
    moved = move_map(voxels, rotation, (19.5, 16, 14.2))
    np.testing.assert_allclose(moved, blobs(rotation @ site), atol=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_mirrors_are_found_where_they_are_and_nowhere_else(seed):
    for truth in (particle(seed, noise=0.5, mirrors=True), particle(seed, noise=0.5)):
        found = find_symmetry(truth.voxels, mirrors=True, threads=2)
        assert (found.group.symbol, found.verdict) == (truth.group.symbol, Verdict.HOLDS)
        assert max(element_errors(truth, found.group, found.centre)) < 0.2


@pytest.mark.parametrize(
    ("seed", "noise", "mirrors", "symbols"),
    [(336, 7, True, ("C6v", "C6", "C6v")), (4136, 2, False, ("D4", "D4", "D4h"))],
)
def test_noise_that_could_hide_a_hand_leaves_the_mirrors_open(seed, noise, mirrors, symbols):
    """The second is a nearly round barrel, whose hand has 6% of the signal."""
    truth = particle(seed, noise, mirrors=mirrors)
    found = find_symmetry(truth.voxels, mirrors=True, threads=2)
    rival = next(each for each in found.rivals if each.group.has_mirrors)
    assert (truth.group.symbol, found.group.symbol, rival.group.symbol) == symbols
    assert rival.verdict == Verdict.UNDECIDED


def test_the_inversion_of_a_noisy_shell_is_not_taken_for_rotations(monkeypatch):
    monkeypatch.setattr("particles.choose_mirror_group", lambda *_: "Ci")
    found = find_symmetry(particle(1030, 3, "shell", mirrors=True).voxels, mirrors=True, threads=2)
    assert (found.group.symbol, found.verdict) == ("C1", Verdict.UNDECIDED)


@pytest.mark.parametrize("seed", [2, 5])
def test_three_blobs_keep_their_plane_after_rotations_were_tried_about_other_centres(seed):
    clean = blobs([[3, 7, -4], [12, -3, -1], [1, 2, 6]], [0.7, 1, 1.3], sigma=1.8)
    a, b = clean + 0.7 * clean.std() * np.random.default_rng(seed).normal(size=(2, *clean.shape))
    found = find_symmetry((a + b) / 2, mirrors=True, noise=(a - b) / 2, threads=2)
    assert found.group.symbol == "Cs"


@pytest.mark.parametrize(("mirrors", "symbols"), [(False, ["C4", "O"]), (True, ["C4v", "Oh"])])
def test_one_heavier_ligand_leaves_an_octahedron_its_four_fold_axis(rng, mirrors, symbols):
    """T is broken further, to C2, but that says nothing of C4."""
    for _ in range(2):
        atoms = np.r_[10 * np.eye(3), -10 * np.eye(3), np.zeros((1, 3))] @ random_rotation(rng)
        voxels = blobs(atoms, [1.5, 1, 1, 1, 1, 1, 1], sigma=1.8)
        found = find_symmetry(voxels, mirrors=mirrors, threads=2)
        assert [found.group.symbol, found.rivals[0].group.symbol] == symbols
        assert found.rivals[0].subgroup.symbol == symbols[0]


def test_a_protein_has_no_mirror(data):
    with mrcfile.open(data / "maps" / "betaGal.mrc", permissive=True) as mrc:
        found = find_symmetry(mrc.data, mirrors=True, threads=2)
    assert found.group.name == "D2"
    assert all(rival.verdict != Verdict.UNDECIDED for rival in found.rivals)
