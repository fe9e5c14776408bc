"""What the commands make of particles as a refinement leaves them: with errors, junk and faults."""

import json
import re
import subprocess
import sys
import warnings

import mrcfile
import numpy as np
import pytest
import simulated
import starfile
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from simulated import PIXEL, optics_table, particle_table, star_text, write_mrc, write_particles
from support import blobs, run

from polybasis import Group
from polybasis.maps import MapWarning
from polybasis.particles import Particles, reconstruct, variability

SIDE = 24
ERRORS = {"angle_error": 3, "shift_error": 1.2}
JUNK = {"icy": 0.05, "unposed": 0.05}
QUICK = {"irreps": ["A1"], "passes": 4}
PORTAL_HEIGHT, PORTAL_SHARE = 8, 0.3  # in voxels, and of the particles

pytestmark = pytest.mark.filterwarnings("ignore:The modes have not converged")


def whole(group):
    return simulated.subunits(f"relion:{group}", SIDE).sum(axis=0)


def scene(folder, group, densities, counts, snr=2, **settings):
    rng = np.random.default_rng(1701)
    return simulated.refined_particles(
        folder, rng, f"relion:{group}", densities, counts, snr, **settings
    )


def rigid_scene(folder, count=300, snr=2, **settings):
    return scene(folder, "D3", [whole("D3")], [count], snr, **settings)


def misfit(one, other):
    return np.linalg.norm(one - other) / np.linalg.norm(other)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return rigid_scene(tmp_path_factory.mktemp("clean")).path


@pytest.fixture(scope="module")
def rigid(tmp_path_factory):
    """The truth, the command's answer, and the table that it wrote."""
    folder = tmp_path_factory.mktemp("rigid")
    truth = rigid_scene(folder, 600, 0.3, **ERRORS, **JUNK)
    flags = "--group", "D3", "--threads", 1, "--json", "-o", folder / "out"
    done = run("variability", truth.path, *flags)
    assert done.returncode == 0, done.stderr
    table = starfile.read(folder / "out" / "coordinates.star")["particles"]
    return truth, json.loads(done.stdout), table


@pytest.fixture(scope="module")
def portal(tmp_path_factory):
    """Some tetrahedral cages have a blob on one of their four vertices."""
    cage, places = whole("T"), Group("relion:T").rotations @ [0, 0, PORTAL_HEIGHT]
    copies = np.array([blobs(place, 2, [SIDE] * 3, sigma=1.5) for place in places])
    counts = [round(600 * share) for share in (1 - PORTAL_SHARE, PORTAL_SHARE)]
    folder = tmp_path_factory.mktemp("portal")
    truth = scene(folder, "T", [cage, cage + copies[0]], counts, **ERRORS, **JUNK)
    return truth, copies, variability(truth.path, "T")


def test_errors_and_junk_make_no_mode(rigid):
    _, result, _ = rigid
    assert (result["converged"], result["faults"], result["warnings"]) == (True, [], [])
    assert [mode["reproducible"] for mode in result["modes"]] == [False] * 4


def test_errors_and_junk_make_no_mode_in_a_strong_signal(tmp_path):
    """Release 1.1 finds one of A2 and one of E, at 13 and 18 standard errors."""
    found = variability(rigid_scene(tmp_path, 600, **ERRORS, **JUNK).path, "D3")
    assert [mode.reproducible for mode in found.modes] == [False] * 4


def test_the_likelihood_rises(rigid, portal):
    for values in (rigid[1]["log_likelihoods"], portal[2].log_likelihoods):
        assert len(values) > 4
        assert np.diff(values).min() > 0


def test_the_planted_errors_are_found(rigid):
    poses = rigid[1]["poses"]
    assert {name: poses[name] for name in ERRORS} == pytest.approx(ERRORS, rel=0.15)


def test_exact_poses_have_less_error_than_an_image_can_show(clean):
    quality = variability(clean, "D3", **QUICK).quality
    assert quality.angle_error < quality.angle_precision / 3
    assert quality.shift_error < quality.shift_precision / 3
    assert (quality.outliers, quality.faults) == (0, ())


def test_the_planted_junk_is_marked(rigid):
    truth, result, table = rigid
    is_marked = table["pbOutlier"].to_numpy() > 0.5
    assert is_marked[truth.is_icy].all()
    # Some random poses are close to the true one or to a copy of it.
    assert is_marked[truth.is_unposed].mean() > 0.7
    assert is_marked[~truth.is_junk].mean() < 0.005
    assert result["outliers"]["count"] == is_marked.sum()
    shares = [result["outliers"][f"{kind}_share"] for kind in ("contaminated", "unposed")]
    assert shares == pytest.approx([JUNK["icy"], JUNK["unposed"]], abs=0.03)


def real_modes(found):
    return [mode for mode in found.modes if mode.reproducible]


def test_a_change_beside_junk_gives_its_irreps_and_keeps_its_particles(portal):
    truth, copies, found = portal
    # The four vertices carry A and T.
    assert [mode.irrep for mode in real_modes(found)] == ["A", "T"]
    variance = PORTAL_SHARE * (copies**2).mean(axis=0) - (PORTAL_SHARE * copies.mean(axis=0)) ** 2
    assert np.corrcoef(found.variance.ravel(), variance.ravel())[0, 1] > 0.95
    is_marked = found.quality.outlier_chances > 0.5
    assert is_marked[truth.is_icy].all()
    assert is_marked[~truth.is_junk & (truth.states == 1)].mean() < 0.01


def test_a_change_on_an_axis_is_placed(portal):
    found = portal[2]
    modes = real_modes(found)
    assert [(m.subgroup, m.subgroup_at_peak) for m in modes] == [("T", "T"), ("C1", "C3")]
    assert_allclose([m.position for m in modes], [[0, 0, PORTAL_HEIGHT * PIXEL]] * 2, atol=1)
    listed = found.summary()["modes"]
    assert [each["axis_order"] for each in listed if each["reproducible"]] == [3, 3]


def test_a_modes_share_is_its_variance_over_the_means_power(portal):
    _, copies, found = portal
    average = copies.mean(axis=0)
    variances = (1 - PORTAL_SHARE) * np.sum(average**2), copies.var(axis=0).sum()
    shares = PORTAL_SHARE * np.array(variances) / np.sum((whole("T") + PORTAL_SHARE * average) ** 2)
    assert [mode.share for mode in real_modes(found)] == pytest.approx(shares, rel=0.2)


FAULTS = {
    "poses": ({"angle_error": 20}, {}, r"alignment has failed.* off by (1[789]|2[0-3])°"),
    "flips": (
        {"flags": ["--ctf_phase_flip"]},
        {},
        "phases seem to have been flipped.*PhaseFlipped=1",
    ),
    "no flips": ({}, {"rlnCtfDataArePhaseFlipped": 1}, "not to have been flipped.*Flipped=0"),
    "origins": (
        {"origin_spread": 3 * PIXEL},
        {"rlnOriginXAngst": 0, "rlnOriginYAngst": 0},
        "origins are off.*may be missing",
    ),
    "pixels": ({}, {"rlnImagePixelSize": 3.6}, r"pixel size of about (2\.9\d|3|3\.0\d) Å, not 3.6"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named(tmp_path, fault):
    settings, columns, words = FAULTS[fault]
    particles = Particles(rigid_scene(tmp_path, **settings).path, columns=columns)
    with pytest.warns(MapWarning, match=f"{words}.*nothing that is found can be trusted"):
        found = variability(particles, "D3", **QUICK)
    (named,) = found.quality.faults
    assert re.search(words, named)


def test_a_fault_makes_a_true_mode_untrusted(portal):
    particles = Particles(portal[0].path, columns={"rlnImagePixelSize": 3.6})
    with pytest.warns(MapWarning, match="pixel size"):
        (mode,) = variability(particles, "T", irreps=["T"], modes=1, passes=5).modes
    assert mode.significance > 5
    assert mode.agreement > 0.5
    assert not mode.reproducible


def test_small_missing_origins_are_named_and_corrected(clean):
    particles = Particles(clean, columns={"rlnOriginXAngst": 0, "rlnOriginYAngst": 0})
    with pytest.warns(MapWarning, match="origins are off.*corrected here"):
        found = variability(particles, "D3", **QUICK)
    assert found.quality.shift_error == pytest.approx(PIXEL, rel=0.1)
    assert misfit(found.mean, whole("D3")) < 0.06


def with_images(path, folder, images):
    """The same table beside another stack."""
    write_mrc(folder / "images.mrcs", images)
    (folder / path.name).write_text(path.read_text())
    return folder / path.name


MEANS = {
    "reconstruct": lambda particles: reconstruct(particles, "D3").mean,
    "variability": lambda particles: variability(particles, "D3", **QUICK).mean,
}


@pytest.fixture(scope="module", params=MEANS)
def mean_of(request, clean):
    """A command's mean as a function of the particles, and its value for the clean ones."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The modes have not converged")
        return MEANS[request.param], MEANS[request.param](clean)


def test_inverted_contrast_is_named_with_its_cure(clean, mean_of, tmp_path):
    function, expected = mean_of
    path = with_images(clean, tmp_path, -mrcfile.read(clean.with_name("images.mrcs")))
    with pytest.warns(MapWarning, match="contrast seems inverted.*pbDataSign=-1"):
        function(path)
    assert misfit(function(Particles(path, columns={"pbDataSign": -1})), expected) == 0


def test_an_absurd_image_is_named_and_changes_nothing(clean, mean_of, tmp_path):
    function, expected = mean_of
    means = []
    for factor in (0, 1e3, 1e30):
        images = np.array(mrcfile.read(clean.with_name("images.mrcs")))
        images[7] *= factor
        with np.errstate(over="ignore"):  # in the header's statistics
            path = with_images(clean, tmp_path, images)
        with pytest.warns(MapWarning, match=r"1 of the images is left out.*: 8@\S*images.mrcs"):
            means.append(function(path))
    assert_allclose(means[1:], [means[0]] * 2, rtol=0, atol=1e-6 * expected.max())
    # One image of 300 has √(1/300) of the map's noise.
    assert misfit(means[0], expected) < 3 * misfit(expected, whole("D3")) / np.sqrt(300)


def test_views_in_one_asymmetric_unit_need_their_group(tmp_path, rng):
    rotations, views = Group("relion:O").rotations, Rotation.from_quat(rng.normal(size=(300, 4)))
    nearness = (rotations @ views.as_matrix()[:, None, :, 2:])[..., 0] @ [0.4, 0.2, 1]
    folded = Rotation.from_matrix(rotations[nearness.argmax(axis=1)]) * views

    def particles(poses):
        optics, table = optics_table(SIDE), particle_table(rng, 300, poses)
        images = simulated.projections(tmp_path, whole("O"), optics, table)
        return write_particles(tmp_path, simulated.with_noise(rng, images, 2), optics, table)

    # Any warning that is not expected is an error.
    assert misfit(reconstruct(particles(views), "C1").mean, whole("O")) < 0.25
    path = particles(folded)
    assert misfit(reconstruct(path, "O").mean, whole("O")) < 0.06
    with pytest.warns(MapWarning, match="Fourier space nearly empty.*asymmetric unit"):
        reconstruct(path, "C1")


def test_a_wider_box_keeps_its_high_frequencies(tmp_path, rng):
    """The first image sets the maps' box, and all the others have one that is twice as wide."""
    sites = SIDE * simulated.SUBUNIT @ Group("D3").rotations.transpose(0, 2, 1)
    table = particle_table(rng, 200)
    for side in (SIDE, 2 * SIDE):
        density = blobs(sites, 1, [side] * 3, sigma=0.9)
        images = simulated.projections(tmp_path, density, optics_table(side), table)
        write_mrc(tmp_path / f"{side}.mrcs", images)
    groups = np.minimum(np.arange(1, 201), 2)
    names = [f"{row}@{SIDE * group}.mrcs" for row, group in enumerate(groups, 1)]
    optics = optics_table([SIDE, 2 * SIDE], OpticsGroup=[1, 2], OpticsGroupName=["small", "wide"])
    table |= {"ImageName": names, "OpticsGroup": groups}
    (tmp_path / "a.star").write_text(star_text(optics=optics, particles=table))
    truth, mean = (
        blobs(sites, 1, [SIDE] * 3, sigma=0.9),
        reconstruct(tmp_path / "a.star", "D3").mean,
    )
    scales = simulated.shell_sums(mean, truth) / simulated.shell_sums(truth, truth)
    assert_allclose(scales[1:-1], 1, atol=0.03)


def test_an_expanded_table_is_no_more_significant(tmp_path, rng):
    """Copies that counted as images would raise the significance by √3."""
    path, _, _ = simulated.cage_particles(tmp_path, rng, "C3", SIDE, 300, 0.3)
    blocks = starfile.read(path)
    rows = blocks["particles"].assign(rlnRandomSubset=np.arange(300) % 2 + 1)
    copies = rows.loc[rows.index.repeat(3)]
    copies = copies.assign(rlnAngleRot=copies["rlnAngleRot"] + np.tile([0, 120, 240], 300))
    significances = []
    for table in (rows, copies):
        starfile.write(blocks | {"particles": table}, path)
        (mode,) = variability(path, "C3", irreps=["E"], modes=1).modes
        significances.append(mode.significance)
    assert significances[0] > 5
    assert significances[1] == pytest.approx(significances[0], rel=0.15)


def test_the_outside_case_of_a_broken_image(data, tmp_path):
    """The other cases have faults in their tables, and are tested with those."""
    subprocess.run([sys.executable, data / "cases" / "particles.py", tmp_path], check=True)
    case = json.loads((tmp_path / "expected.json").read_text())["broken_image"]
    folder = tmp_path / "broken_image"
    broken, sound = (run(*case[kind].split(), cwd=folder) for kind in ("case", "clean"))
    assert (broken.returncode, sound.returncode, sound.stderr) == (0, 0, "")
    assert re.search(case["names"], broken.stderr)
    assert misfit(*(mrcfile.read(folder / f"{kind}.mrc") for kind in ("case", "clean"))) < 0.01
