"""`relax` and `occupancy` on small boxes. tests/bench/changes.py has them at full size."""

import itertools
import json
import os
import shutil
import subprocess
import tracemalloc

import mrcfile
import numpy as np
import pytest
import simulated
import starfile
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from simulated import PIXEL
from support import assert_refused, blobs, command, run

from polybasis import Group, InputError
from polybasis.maps import MapWarning
from polybasis.particles import occupancy, relax, rivals, variability
from polybasis.particles.sites import Sites

SIDE = 24
ERRORS = {"angle_error": 2, "shift_error": 0.9}
ANGLES = ["rlnAngleRot", "rlnAngleTilt", "rlnAnglePsi"]
PORTAL, TAG = np.array([0, 0, 8.0]), np.array([7.0, -3, -2])  # in voxels


def whole(group):
    return simulated.subunits(f"relion:{group}", SIDE).sum(axis=0)


def lumps(points, weight=1.5, sigma=1.5):
    return blobs(points, weight, [SIDE] * 3, sigma=sigma)


def scene(folder, group, densities, counts, snr=1, **settings):
    rng = np.random.default_rng(1701)
    return simulated.refined_particles(
        folder, rng, f"relion:{group}", densities, counts, snr, **ERRORS | settings
    )


def answer(*arguments):
    done = run(*arguments, "--threads", 1, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def correlation(one, other):
    return np.corrcoef(one.ravel(), other.ravel())[0, 1]


def relions_map(table, source, folder):
    starfile.write(table, folder / "chosen.star")
    text = (folder / "chosen.star").read_text().replace("\ndata_", "\n# version 30001\ndata_")
    (folder / "chosen.star").write_text(text)
    flags = "--i", folder / "chosen.star", "--o", folder / "theirs.mrc", "--ctf"
    simulated.relion("reconstruct", *flags, folder=source.parent)
    return mrcfile.read(folder / "theirs.mrc")


def amount_of(change, volume):
    """The change must have no symmetric part, where RELION's small maps have their own errors."""
    return np.vdot(change, volume) / np.vdot(change, change)


def of_class(table, number):
    return table | {"particles": table["particles"].query(f"rlnClassNumber == {number}")}


@pytest.fixture(scope="module")
def tagged(tmp_path_factory):
    """A tag on one of the six subunits of 60% of the particles, with junk."""
    folder = tmp_path_factory.mktemp("tagged")
    truth = scene(
        folder, "D3", [whole("D3"), whole("D3") + lumps(TAG)], [240, 360], icy=0.04, unposed=0.04
    )
    return truth, answer("relax", truth.path, "--group", "D3", "-o", folder / "out"), folder / "out"


def test_relax_finds_the_place_and_the_share(tagged):
    _, result, out = tagged
    assert (result["found"], result["subgroup"], result["sites"], result["kind"]) == (
        True,
        "C1",
        6,
        "extra",
    )
    assert result["share_error"] == pytest.approx(np.sqrt(0.6 * 0.4 / 552), rel=0.3)
    assert result["share"] == pytest.approx(0.6, abs=2 * result["share_error"])
    place = np.array(result["position"]) / PIXEL
    assert np.linalg.norm(Group("relion:D3").rotations @ TAG - place, axis=1).min() < 0.3
    change = mrcfile.read(out / "change.mrc")
    assert correlation(change, lumps(place)) > 0.95
    assert np.vdot(change, lumps(place)) / np.sum(lumps(place) ** 2) == pytest.approx(1, abs=0.1)
    assert (np.diff(result["log_likelihoods"]) > 0).all()
    assert (out / "relax.png").read_bytes().startswith(b"\x89PNG")
    assert not list(out.glob("*.npz"))


def test_relion_shows_the_change_from_the_table(tagged, tmp_path):
    truth, result, out = tagged
    table, tag = starfile.read(out / "particles.star"), lumps(np.array(result["position"]) / PIXEL)
    calls = (table["particles"].rlnClassNumber == 1) == truth.states
    assert calls[~truth.is_junk].mean() > 0.97
    with_it = relions_map(of_class(table, 1), truth.path, tmp_path)
    copies = Group("relion:D3").rotations @ result["position"] / PIXEL
    asymmetry = tag - lumps(copies) / 6
    assert amount_of(asymmetry, with_it) == pytest.approx(1, abs=0.2)
    assert correlation(mrcfile.read(out / "map.mrc"), whole("D3") + tag) > 0.95


def test_the_half_maps_do_not_share_their_noise(tagged):
    _, result, out = tagged
    particle = whole("D3") + lumps(np.array(result["position"]) / PIXEL)
    one, other = (mrcfile.read(out / f"half{n}.mrc") for n in (1, 2))
    assert simulated.fsc(one, other)[2:5].min() > 0.98
    # The blobs have next to nothing in the last shells.
    assert np.abs(simulated.fsc(one - particle, other - particle)[9:11]).max() < 0.2


def test_variability_names_relax(tagged):
    assert variability(tagged[0].path, "D3").better == "relax"


def test_hints_choose_the_site_and_the_subgroup(tmp_path):
    path = scene(tmp_path, "D3", [whole("D3") + lumps(PORTAL)], [300]).path
    settings = {"checkpoint": tmp_path / "checkpoint.npz"}
    found = relax(path, "D3", **settings)
    assert (found.subgroup, found.sites) == ("C3", 2)
    assert_allclose(found.position, PORTAL * PIXEL, atol=1)
    assert "of the particles have extra density on one 3-fold axis, 24 Å from" in " ".join(
        str(found).split()
    )
    assert_allclose(
        relax(path, "D3", near=[2, 0, -20], **settings).position, -PORTAL * PIXEL, atol=1
    )
    assert relax(path, "D3", subgroup="C1", **settings).sites == 6


def test_a_missing_subunit_in_a_group_with_mirrors(tmp_path):
    path, _, _ = simulated.cage_particles(
        tmp_path, np.random.default_rng(1), "relion:C3h", SIDE, 400, 2
    )
    result = answer("relax", path, "--group", "C3h", "-o", tmp_path / "out")
    assert (result["kind"], result["sites"]) == ("missing", 6)
    theirs = relions_map(starfile.read(tmp_path / "out/particles.star"), path, tmp_path)
    parts = simulated.subunits("relion:C3h", SIDE)
    amounts = [amount_of(parts.mean(axis=0) - part, theirs) for part in parts]
    assert max(amounts) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("is_locked", [True, False])
def test_an_inner_symmetry_comes_out_with_its_lobes(tmp_path, is_locked):
    def ring(phase):
        angles = 2 * np.pi * (np.arange(4) + phase) / 4
        return lumps(np.c_[4 * np.cos(angles), 4 * np.sin(angles), np.full(4, 7)], 1, 1.3)

    phases = [0.2] if is_locked else np.random.default_rng(0).random(12)
    densities = [whole("D3") + ring(phase) for phase in phases]
    path = scene(tmp_path, "D3", densities, [480 // len(phases)] * len(phases)).path
    found = relax(path, "D3", subgroup="C3", inner="auto" if is_locked else "C4")
    assert (found.inner.order, found.inner.locked) == (4, is_locked)
    best = max(
        (ring(phase) for phase in np.arange(0, 1, 0.02)), key=lambda r: correlation(r, found.change)
    )
    assert correlation(best, found.change) > 0.9
    found.save(tmp_path / "out")
    name = "particles.star" if is_locked else "inner.star"
    theirs = relions_map(starfile.read(tmp_path / "out" / name), path, tmp_path)
    lobes = best - np.mean([ring(phase) for phase in np.arange(0, 1, 0.125)], axis=0)
    assert amount_of(lobes, theirs) == pytest.approx(1, abs=0.25)


@pytest.fixture(scope="module")
def bound(tmp_path_factory):
    """Ligands on a C4 ring, with the chance 0.4, and the correlation 0.5 between opposite sites."""
    folder = tmp_path_factory.mktemp("bound")
    states = np.array(list(itertools.product([0, 1], repeat=4)))
    pair = np.array([[0.48, 0.12], [0.12, 0.28]])
    counts = np.rint(700 * pair[states[:, 0], states[:, 2]] * pair[states[:, 1], states[:, 3]])
    sites = Rotation.from_rotvec(np.outer(np.arange(4), [0, 0, np.pi / 2])).apply(TAG)
    densities = [whole("C4") + lumps(sites, 1.5 * state) for state in states]
    truth = scene(folder, "C4", densities, counts.astype(int), 0.5)
    flags = "--group", "C4", "--recentre"
    result = answer("occupancy", truth.path, *flags, "-o", folder / "out")
    return truth, states[truth.states].sum(axis=1), result, flags


def test_occupancy_finds_the_coupling(bound):
    _, totals, result, _ = bound
    assert result["occupancy"] == pytest.approx(0.4, abs=2 * result["occupancy_error"])
    # A pair's mean has the variance 0.24·(1 + 0.5)/2.
    assert result["occupancy_error"] == pytest.approx(np.sqrt(0.18 / 1400), rel=0.3)
    radius = np.hypot(*TAG[:2]) * PIXEL
    for pair, distance, true in zip(result["pairs"], [np.sqrt(2), 2], [0, 0.5], strict=True):
        assert pair["distance"] == pytest.approx(distance * radius, abs=1)
        assert pair["correlation"] == pytest.approx(true, abs=2 * pair["error"])
        assert pair["error"] < 0.04
    assert_allclose(result["counts"], np.bincount(totals) / len(totals), atol=0.02)


def test_the_sites_are_at_the_centre_of_relions_maps(bound, tmp_path):
    truth, totals, _, _ = bound
    table = starfile.read(truth.path.with_name("out") / "sites.star")
    chances = table["particles"].pbOccupied.to_numpy().reshape(-1, 4)
    assert correlation(chances.sum(axis=1), totals) > 0.9
    occupied, empty = (relions_map(of_class(table, n), truth.path, tmp_path) for n in (1, 2))
    ligand = lumps([0, 0, 0])
    assert np.vdot(occupied - empty, ligand) / np.sum(ligand**2) == pytest.approx(1, abs=0.2)


def test_relax_names_occupancy(bound):
    with pytest.warns(MapWarning, match="polybasis occupancy"):
        found = relax(bound[0].path, "C4")
    assert (found.found, found.better, found.share) == (False, "occupancy", None)


def test_two_ranks_give_the_occupancy_of_one(bound, tmp_path):
    if not shutil.which("mpirun"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("There is no mpirun.")
    truth, _, result, flags = bound
    words = command("occupancy", truth.path, *flags, "-o", tmp_path, "--json")
    launch = "mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2"
    done = subprocess.run([*launch, *words], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["occupancy"] == pytest.approx(result["occupancy"], abs=2e-3)


def test_a_faint_change_does_not_find_itself_in_its_own_noise(tmp_path):
    truth = scene(tmp_path, "C3", [whole("C3"), whole("C3") + lumps(TAG)], [700, 300], 0.1)
    found = relax(truth.path, "C3")
    assert found.share == pytest.approx(0.3, abs=2 * found.share_error)
    calls = found.present > 0.5
    expected = np.maximum(found.present, 1 - found.present).mean()
    assert expected == pytest.approx(np.mean(calls == truth.states), abs=0.025)
    assert expected < 0.9


def test_a_motion_is_no_occupancy(tmp_path):
    rng = np.random.default_rng(0)
    sites = Group("relion:C3").rotations @ TAG
    densities = [
        whole("C3") + lumps(sites + np.outer(rng.normal(0, 0.6, 3), [0, 0, 1])) for _ in range(100)
    ]
    with pytest.warns(MapWarning, match="polybasis variability"):
        found = occupancy(scene(tmp_path, "C3", densities, [6] * 100).path, "C3")
    assert (found.found, found.better) == (False, "variability")


def test_nothing_is_found_in_rigid_particles_and_older_files_go(tmp_path):
    path = scene(tmp_path, "D3", [whole("D3")], [400], 0.3, icy=0.05, unposed=0.05).path
    (tmp_path / "out").mkdir()
    (tmp_path / "out/change.mrc").write_text("of an earlier run")
    result = answer("relax", path, "--group", "D3", "-o", tmp_path / "out", "--overwrite")
    assert (result["found"], result["share"], result["position"]) == (False, None, None)
    assert not any("seems to have" in each for each in result["warnings"])
    assert sorted(each.name for each in (tmp_path / "out").iterdir()) == ["mean.mrc", "relax.png"]
    # A change of twice the stated power is seen, and one of an eighth is not.
    weight = 1.5 * np.sqrt(
        result["detection_limit"] * np.sum(whole("D3") ** 2) / np.sum(lumps(TAG) ** 2)
    )
    for factor, is_seen in ((2, True), (1 / 8, False)):
        path = scene(
            tmp_path, "D3", [whole("D3") + lumps(TAG, weight * np.sqrt(factor))], [400], 0.3
        ).path
        assert any(mode.reproducible for mode in variability(path, "D3").modes) == is_seen


def test_too_small_a_group_gets_a_warning(tmp_path):
    path = scene(tmp_path, "D3", [whole("D3")], [400], 0.3).path
    with pytest.warns(MapWarning, match="seems to have the symmetry D3"):
        assert not relax(path, "C3").found


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--subgroup", "C4"], "no subgroup C4"),
        (["--inner", "D6"], "C2 to C60"),
        (["--passes", 0], "one pass"),
    ],
)
def test_bad_hints_are_refused_before_the_table_is_read(tmp_path, flags, words):
    assert_refused(
        run("relax", tmp_path / "absent.star", "--group", "D3", "-o", tmp_path / "out", *flags),
        words,
    )
    assert not list(tmp_path.iterdir())


def test_a_place_outside_the_box_is_refused(tagged, tmp_path):
    done = run(
        "relax", tagged[0].path, "--group", "D3", "-o", tmp_path / "out", "--near", "-36,36,36"
    )
    assert_refused(done, "from the box's centre")
    with pytest.raises(InputError, match="finite"):
        occupancy(tagged[0].path, "D3", near=[0, np.nan, 0])


def test_the_gaussian_rival_gains_what_theory_says_within_its_memory(rng):
    """With M = 1 and amounts of the variance 3, a site gains (3 − log 4)/2 on average."""
    count, sites = 4000, Sites(Group("O"), np.array([0]))
    given = np.tile(np.eye(25, 24), (count, 1, 1))
    given[:, -1] = rng.normal(0, 2, (count, 24))
    tracemalloc.start()
    try:
        gains = rivals.gaussian_gains(sites, given)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert gains.mean() / 24 == pytest.approx((3 - np.log(4)) / 2, rel=0.03)
    assert given.nbytes + peak < rivals.bytes_of_evidence(count, 24)
