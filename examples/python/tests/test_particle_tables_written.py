"""The tables that are written. RELION must run each, and find the map that the images show."""

import mrcfile
import numpy as np
import pytest
import simulated
import starfile
from numpy.testing import assert_allclose, assert_array_equal
from particle_tables import (
    ANGLES,
    ORIGINS,
    alignment,
    assert_same_records,
    cs_fields,
    records,
    without,
    write_cs,
)
from scipy.spatial.transform import Rotation
from simulated import PIXEL, optics_table, particle_table, star_text, write_mrc
from support import blobs

from polybasis import InputError
from polybasis.particles import Particles
from polybasis.particles.io.writer import Piece

SIDE, COUNT = 24, 120
ROWS = np.arange(COUNT)
SITES = SIDE * simulated.SUBUNIT


def density(sites=SITES):
    return blobs(sites, [1, 0.7, 1.2], [SIDE] * 3, sigma=1.5)


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    table = particle_table(np.random.default_rng(1701), COUNT)
    folder = tmp_path_factory.mktemp("scene")
    return simulated.projections(folder, density(), optics_table(SIDE), table), table


@pytest.fixture
def table(tmp_path, scene, monkeypatch):
    monkeypatch.setattr("polybasis.particles.io.writer.PIECE_ROWS", 50)
    write_mrc(tmp_path / "images.mrcs", scene[0])
    return scene[1]


def star(folder, table, **optics):
    (folder / "a.star").write_text(star_text(optics=optics_table(SIDE, **optics), particles=table))
    return folder / "a.star"


def likeness(folder, path, truth):
    """Of RELION's reconstruction, in the project's folder."""
    simulated.relion("reconstruct", "--i", path, "--o", "map.mrc", "--ctf", folder=folder)
    return np.corrcoef(mrcfile.read(folder / "map.mrc").ravel(), truth.ravel())[0, 1]


def from_cryosparc(folder, table):
    """With dark particles in a stack named .mrc, in two exposure groups."""
    write_mrc(folder / "dark.mrc", -mrcfile.read(folder / "images.mrcs"))
    more = {"blob/path": b">dark.mrc", "blob/sign": 1.0, "ctf/exp_group_id": ROWS % 2}
    return Particles(write_cs(folder / "a.cs", cs_fields(table, SIDE) | alignment(table) | more))


def from_relion_30(folder, table):
    old = without(table, "OpticsGroup", *ORIGINS) | {x[:7]: table[x] / PIXEL for x in ORIGINS}
    old |= {"Voltage": 300, "SphericalAberration": np.where(ROWS < 70, 2.7, 2.71)}
    old |= {"DetectorPixelSize": 15, "Magnification": 5e4}
    (folder / "a.star").write_text(star_text(images=old))
    return Particles(folder / "a.star", columns={"rlnAmplitudeContrast": 0.1})


def from_a_moved_project(folder, table):
    (folder / "new disk").mkdir()
    (folder / "images.mrcs").rename(folder / "new disk" / "images.mrcs")
    return Particles(star(folder, table), stacks=folder / "new disk")


def from_an_edited_table(folder, table):
    optics = without(optics_table(SIDE, OpticsGroup=[7, 3, 5], Voltage=1), "ImageSize")
    rows = table | {"OpticsGroup": np.where(ROWS < 70, 5, 7), "CtfScalefactor": 0}
    text = star_text(images=rows, optics=optics).replace("_rlnAngle", "_RLNANGLE")
    (folder / "a.star").write_text(f"data_general\n_rlnTomoSubTomosAre2DStacks 0\n{text}")
    return Particles(folder / "a.star", columns={"rlnVoltage": 300}, ignore=["rlnCtfScalefactor"])


@pytest.mark.parametrize(
    "source", [from_cryosparc, from_relion_30, from_a_moved_project, from_an_edited_table]
)
def test_relion_runs_what_is_written(tmp_path, table, source):
    particles, path = source(tmp_path, table), tmp_path / "out" / "written.star"
    path.parent.mkdir()
    particles._write_star(path, [Piece(COUNT, {"pbContrast": ROWS / 7})])
    assert_same_records(path, particles, ("image", "subset", "pose", "ctf"))
    assert Particles(path)._imaging.optics[0].sign == particles._imaging.optics[0].sign
    assert likeness(tmp_path, path, density()) > 0.97
    flags = "--ref map.mrc --ctf --iter 1 --healpix_order 0 --oversampling 0 --offset_range 1"
    flags += " --particle_diameter 60 --ini_high 20 --dont_check_norm --o out/run"
    simulated.relion("refine", "--i", path, *flags.split(), folder=tmp_path)
    refined = starfile.read(tmp_path / "out" / "run_it001_data.star")["particles"]
    assert len(refined) == COUNT
    if source is from_cryosparc:
        assert sorted(map(int, refined["pbUid"])) == cs_fields(table)["uid"].tolist()


def test_paths_are_kept_only_where_they_lead_to_the_stack(tmp_path, tmp_path_factory, table):
    particles, elsewhere = Particles(star(tmp_path, table)), tmp_path_factory.mktemp("elsewhere")
    write_mrc(elsewhere / "images.mrcs", np.zeros((COUNT, SIDE, SIDE)))
    for folder, stack in [(tmp_path, "images.mrcs"), (elsewhere, tmp_path / "images.mrcs")]:
        particles._write_star(folder / "b.star", [Piece(COUNT)])
        assert starfile.read(folder / "b.star")["particles"]["rlnImageName"][0] == f"000001@{stack}"


def test_columns_are_set_and_replaced_in_their_own_table(tmp_path, table):
    path = star(tmp_path, table | {"ClassNumber": 1, "Old": 5})
    path.write_text(path.read_text().replace("_rlnOld", "_pbOld"))
    particles = Particles(path, columns={"rlnBeamTiltX": 0.5, "rlnPhaseShift": 10})
    columns = {"rlnClassNumber": ROWS % 2 + 1.0, "pbOutlier": ROWS < 3, "pbShare": ROWS / 8}
    particles._write_star(tmp_path / "b.star", [Piece(COUNT, columns)])
    optics, rows = starfile.read(tmp_path / "b.star").values()
    assert (optics["rlnBeamTiltX"][0], rows["rlnPhaseShift"][0]) == (0.5, 10)
    assert not {"rlnBeamTiltX", "pbOld"} & set(rows)
    assert [rows[label].dtype.kind for label in columns] == ["i", "i", "f"]
    assert_array_equal(rows[list(columns)].T, list(columns.values()))


def test_poses_are_turned_and_centred(tmp_path, table):
    turn, point = Rotation.from_rotvec([0.4, -0.9, 0.6]).as_matrix(), np.array([6.0, -3, 4.5])
    particles = Particles(star(tmp_path, table | {"AngleTiltPrior": 90, "OriginXPriorAngst": 0}))
    pieces = [Piece(count, {}, turn, point) for count in (70, COUNT - 70)]
    particles._write_star(tmp_path / "b.star", pieces)
    assert likeness(tmp_path, "b.star", density(SITES @ turn - point / PIXEL)) > 0.97
    rows = starfile.read(tmp_path / "b.star")["particles"]
    assert_array_equal(rows["rlnAngleTiltPrior"], rows["rlnAngleTilt"])
    assert_array_equal(rows["rlnOriginXPriorAngst"], rows["rlnOriginXAngst"])


def test_each_copy_has_its_own_turn_and_values(tmp_path, table):
    """The second copy is a top view, and the third one from below, where rot is arbitrary."""
    views = Rotation.from_euler("ZYZ", np.transpose([table[key] for key in ANGLES]), degrees=True)
    last = Rotation.from_euler("ZYZ", [[0, 0, 30], [50, 180, 0]], degrees=True).as_matrix()
    turns = np.stack([views.as_matrix() @ each for each in (views[0].as_matrix(), *last)], axis=1)
    particles = Particles(star(tmp_path, table))
    columns = {"pbSite": np.tile([1, 2, 3], (COUNT, 1)), "pbParticle": ROWS}
    particles._write_star(tmp_path / "b.star", [Piece(COUNT, columns, turns)])
    written, given = records(tmp_path / "b.star").reshape(COUNT, 3), records(particles)[:, None]
    assert_allclose(written["pose"][..., :3], given["pose"][..., :3] @ turns, atol=1e-6)
    assert (written["copies"] == 3).all()
    assert (written["subset"] == given["subset"]).all()
    rows = starfile.read(tmp_path / "b.star")["particles"]
    assert_array_equal(3 * rows["pbParticle"] + rows["pbSite"] - 1, np.arange(3 * COUNT))


@pytest.mark.parametrize(
    "piece",
    [Piece(COUNT - 1), Piece(COUNT + 1), Piece(COUNT, {"pbA": [1]})],
)
def test_wrong_pieces_leave_no_file(tmp_path, table, piece):
    with pytest.raises(InputError, match="particles"):
        Particles(star(tmp_path, table))._write_star(tmp_path / "b.star", [piece])
    assert not (tmp_path / "b.star").exists()


def test_the_inversion_turns_an_image_by_half_a_turn(tmp_path, table):
    particles = Particles(star(tmp_path, table))
    particles._write_star(tmp_path / "b.star", [Piece(COUNT, {}, -np.eye(3))])
    written, given = (records(each)["pose"][..., :3] for each in (tmp_path / "b.star", particles))
    assert_allclose(written, -given, rtol=0, atol=1e-6)
