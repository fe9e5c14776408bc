"""Particles from arrays, parts of particles, and their pickles."""

import pickle

import numpy as np
import pytest
import simulated
import starfile
from numpy.testing import assert_allclose, assert_array_equal
from particle_tables import (
    ANGLES,
    ORIGINS,
    SIDE,
    assert_same_records,
    records,
    rows_of,
    write_star,
)
from scipy.spatial.transform import Rotation
from simulated import PIXEL, optics_table, particle_table, star_text, write_mrc
from support import blobs

from polybasis import InputError
from polybasis.particles import Particles, reconstruct
from polybasis.particles.io.writer import Piece

COUNT = 40
ROWS = np.arange(COUNT)
ALL_FIELDS = ("row", "copies", "image", "optics", "subset", "pose", "ctf")
BLANK = np.zeros((COUNT, SIDE, SIDE))


@pytest.fixture
def table(rng):
    return particle_table(rng, COUNT)


def arguments_for(table):
    """With the optics of optics_table()."""
    defoci = table["DefocusU"], table["DefocusV"], table["DefocusAngle"]
    return {
        "poses": np.transpose([table[key] for key in ANGLES]),
        "pixel_size": PIXEL,
        "shifts": np.transpose([table[key] for key in ORIGINS]),
        "ctf": np.transpose(np.broadcast_arrays(*defoci, 300, 2.7, 0.1, 0, 0, 1)),
    }


@pytest.mark.parametrize("form", ["angles", "Rotation", "list", "matrices"])
def test_arrays_mean_what_relions_columns_do(tmp_path, table, form):
    given, halves = arguments_for(table), ROWS % 3 == 0
    turns = Rotation.from_euler("ZYZ", given["poses"], degrees=True).inv()
    forms = {"Rotation": turns, "list": list(turns), "matrices": turns.as_matrix()}
    given["poses"] = forms.get(form, given["poses"])
    particles = Particles.from_arrays(BLANK, **given, halves=halves)
    path = write_star(tmp_path, table | {"RandomSubset": 1 + halves})
    assert_same_records(particles, path, ALL_FIELDS)
    assert_array_equal(particles.halves, halves)


def test_a_point_is_seen_at_its_turned_place_less_the_shift(rng):
    point, count = np.array([3, -2, 1]), 100
    poses, shifts = Rotation.from_quat(rng.normal(size=(count, 4))), rng.normal(size=(count, 2))
    seen = poses.apply(point) - np.c_[shifts, np.zeros(count)]
    images = np.array([blobs(each, 1, [20] * 3, sigma=1.3).sum(axis=0) for each in seen])
    before = images.copy()
    particles = Particles.from_arrays(images, poses, pixel_size=2, shifts=2 * shifts)
    truth = blobs(point, 1, [20] * 3, sigma=1.3)
    assert np.corrcoef(reconstruct(particles, "C1").mean.ravel(), truth.ravel())[0, 1] > 0.99
    assert_array_equal(images, before)


BAD = {
    r"shape \(n, side, side\)": lambda given: {"images": BLANK[:, 1:]},
    "images is complex": lambda given: {"images": 1j * BLANK},
    "one for each image": lambda given: {"poses": given["poses"][1:]},
    "radians": lambda given: {"poses": np.radians(given["poses"])},
    r"poses\[0\] is no rotation": lambda given: {"poses": np.tile(-np.eye(3), (COUNT, 1, 1))},
    r"poses\[1\] is no rotation": lambda given: {"poses": (ROWS + 1)[:, None, None] * np.eye(3)},
    "rlnVoltage.*kV": lambda given: {"ctf": given["ctf"] * [1, 1, 1, 1000, 1, 1, 1, 1, 1]},
    "µm": lambda given: {"ctf": given["ctf"] / [1e4, 1e4, 1, 1, 1, 1, 1, 1, 1]},
    "Index 7: rlnOriginXAngst": lambda given: {
        "shifts": np.where(ROWS[:, None] == 7, np.nan, given["shifts"])
    },
    "shifts must have the shape": lambda given: {"shifts": given["shifts"].T},
    "rlnImagePixelSize": lambda given: {"pixel_size": 0},
    "two values": lambda given: {"halves": ROWS % 3},
    "already given": lambda given: {"columns": {"rlnVoltage": 200}},
}


@pytest.mark.parametrize("words", BAD)
def test_bad_arrays_are_refused(table, words):
    given = arguments_for(table) | {"images": BLANK}
    with pytest.raises(InputError, match=words):
        Particles.from_arrays(**given | BAD[words](given))


def test_an_image_with_nan_is_named(table):
    images = BLANK.copy()
    images[5, 2, 3] = np.nan
    with pytest.raises(InputError, match=r"images\[5\] has NaN"):
        reconstruct(Particles.from_arrays(images, **arguments_for(table)), "C1")


def test_other_images_get_another_checkpoint(table):
    made = (Particles.from_arrays(BLANK + each, **arguments_for(table)) for each in (0, 0, 1))
    one, same, other = (each._fingerprint for each in made)
    assert one == same != other


def test_relion_runs_the_table_of_arrays(tmp_path, table):
    flipped = {"rlnCtfDataArePhaseFlipped": True}
    particles = Particles.from_arrays(
        BLANK, **arguments_for(table), columns=flipped, stack_name="mine.mrcs"
    )[::-2]
    particles._write_star(tmp_path / "b.star", [Piece(len(particles))])
    write_mrc(tmp_path / "mine.mrcs", BLANK)
    assert_same_records(tmp_path / "b.star", particles, ALL_FIELDS)
    assert Particles(tmp_path / "b.star")._imaging.optics[0].is_phase_flipped
    simulated.relion("reconstruct", "--i", "b.star", "--o", "a.mrc", "--ctf", folder=tmp_path)


INDICES = [slice(3, 30, 2), slice(None, None, -1), ROWS % 3 > 0, [9, -1, 4, 9, 20, 1]]


@pytest.mark.parametrize("which", INDICES)
def test_a_part_is_the_table_of_its_rows(tmp_path, table, which):
    """The two optics groups differ in extent, and the first particle's sets the maps' box."""
    table["OpticsGroup"] = 1 + ROWS % 2
    optics = {"OpticsGroup": [1, 2], "ImagePixelSize": [PIXEL, 1.01 * PIXEL]}
    part = Particles(write_star(tmp_path, table, **optics))[which]
    expected = Particles(write_star(tmp_path, rows_of(table, which), "b.star", **optics))
    assert_same_records(part, expected, ALL_FIELDS)
    assert part._imaging.optics == expected._imaging.optics
    assert_array_equal(part.rows, ROWS[which])

    part._write_star(tmp_path / "c.star", [Piece(len(part), {"pbRow": part.rows})])
    written = starfile.read(tmp_path / "c.star")["particles"]
    assert_allclose(written["rlnDefocusU"], table["DefocusU"][which])
    assert_array_equal(written["pbRow"], ROWS[which])


def test_a_part_keeps_the_refinements_halves_and_the_tables_rows(tmp_path, table):
    more = {"RandomSubset": 1 + ROWS // 3 % 2, "ClassNumber": 1 + ROWS % 2}
    particles = Particles(write_star(tmp_path, table | more), class_number=2)
    assert_array_equal(particles[2:][::3].rows, ROWS[1::2][2:][::3])
    assert_array_equal(particles[2:9].halves, particles[2:9].rows // 3 % 2)


@pytest.mark.parametrize(
    ("which", "words"),
    [
        (3, r"particles\[\[i\]\]"),
        ([0.5], "float"),
        ([COUNT], "out of bounds"),
        (np.ones(COUNT - 1, bool), f"There are {COUNT}"),
        (ROWS < 0, "None of"),
        ([], "None of"),
    ],
)
def test_bad_indices_are_refused(tmp_path, table, which, words):
    with pytest.raises(InputError, match=words):
        Particles(write_star(tmp_path, table))[which]


def test_pickled_particles_are_the_same(tmp_path, table, rng, monkeypatch):
    write_star(tmp_path, table)
    monkeypatch.chdir(tmp_path)
    images = rng.normal(size=BLANK.shape)
    in_memory = Particles.from_arrays(images, **arguments_for(table))
    parts = [each[5:][::-3] for each in (Particles("a.star", ctf=False), in_memory)]
    monkeypatch.chdir(tmp_path.parent)
    for part in parts:
        copy = pickle.loads(pickle.dumps(part))
        assert_array_equal(records(copy), records(part))
    assert_allclose(copy._imaging.stacks.all[0].read(copy.rows), images[5:][::-3], rtol=1e-6)


def test_a_table_that_has_changed_is_refused(tmp_path, table):
    particles = Particles(path := write_star(tmp_path, table))
    stored = pickle.dumps(particles)
    path.write_text(star_text(optics=optics_table(SIDE), particles=rows_of(table, ROWS[::-1])))
    with pytest.raises(InputError, match="has changed"):
        pickle.loads(stored)
    with pytest.raises(InputError, match="has changed"):
        particles._write_star(tmp_path / "b.star", [Piece(COUNT)])
    assert not (tmp_path / "b.star").exists()
