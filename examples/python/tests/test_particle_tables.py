"""Tables as people have them. A warning that a test does not expect fails it."""

import json
import os
import re
import subprocess
import sys
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from particle_tables import (
    ANGLES,
    ORIGINS,
    SIDE,
    alignment,
    assert_same_records,
    cs_fields,
    records,
    rows_of,
    without,
    write_cs,
    write_star,
)
from simulated import PIXEL, particle_table, star_text, write_mrc
from support import run

from polybasis import InputError
from polybasis.maps import MapWarning
from polybasis.particles import Particles
from polybasis.particles.io import star
from polybasis.particles.io.writer import Piece

COUNT = 60
ROWS = np.arange(COUNT)


@pytest.fixture(autouse=True)
def several_pieces(monkeypatch):
    """Each table here is read in pieces, as a large one is."""
    for name in ("star", "particles", "cs_files", "cryosparc"):
        monkeypatch.setattr(f"polybasis.particles.io.{name}.PIECE_ROWS", 41)


@pytest.fixture
def table(rng):
    return particle_table(rng, COUNT)


@pytest.fixture
def clean(tmp_path, table):
    return write_star(tmp_path, table, "clean.star")


def warned(words, path, **settings):
    with pytest.warns(MapWarning, match=words):
        return Particles(path, **settings)


def refused(words, path, **settings):
    with pytest.raises(InputError, match=words) as caught:
        Particles(path, **settings)
    return str(caught.value)


def zeroed(table, keys, rows):
    return table | {key: np.where(rows, 0, table[key]) for key in keys}


def scaled(table, keys, factor):
    return table | {key: factor * table[key] for key in keys}


def test_poses_that_are_no_alignment(tmp_path, table):
    for words, changed in [
        ("rlnAngleTilt.*2-D classes", zeroed(table, ANGLES[:2], True)),
        ("rlnAngleTilt.*2-D classes", table | {"AngleRot": 0, "AngleTilt": 90}),
        ("rlnAngleTilt.*2-D classes", without(table, *ANGLES[:2])),
        ("never aligned", zeroed(table, ANGLES, True)),
        ("rlnAnglePsi.*radians", scaled(table, ANGLES, np.pi / 180)),
        ("of rlnAngleTilt exceeds.*radians", scaled(table, ["AngleTilt"], np.pi / 180)),
    ]:
        refused(words, write_star(tmp_path, changed))
    flat = alignment(table, "alignments2D")
    refused("2-D classes", write_cs(tmp_path / "a.cs", cs_fields(table) | flat))
    degrees = scaled(alignment(table), ["alignments3D/pose"], 180 / np.pi)
    refused("radians", write_cs(tmp_path / "a.cs", cs_fields(table) | degrees))


@pytest.mark.parametrize(
    ("keys", "count"), [(ANGLES + ORIGINS, 2), (ANGLES + ORIGINS, 45), (ANGLES[:2], 20)]
)
def test_rows_that_were_never_aligned_are_left_out(tmp_path, table, clean, keys, count):
    # Their stack is not needed.
    names = np.where(count > ROWS, "1@gone.mrcs", table["ImageName"])
    path = write_star(tmp_path, zeroed(table, keys, count > ROWS) | {"ImageName": names})
    particles = warned(f"{count} of the 60", path)
    assert_same_records(particles, write_star(tmp_path, rows_of(table, ROWS[count:]), "b.star"))
    assert_array_equal(records(particles)["row"], np.arange(len(particles)))
    particles._write_star(tmp_path / "written.star", [Piece(len(particles))])
    assert (tmp_path / "written.star").read_text().count("@") == COUNT - count


def test_unusual_poses_are_kept(tmp_path, table, clean):
    grid = np.reshape(np.meshgrid([0, 120, 240], [0, 45, 90, 135, 180], [0, 90, 180, 270]), (3, -1))
    on_grid = without(table, *ORIGINS) | dict(zip(ANGLES, grid, strict=True))
    for changed in [
        on_grid,
        zeroed(on_grid, ["AngleRot", "AnglePsi"], grid[1] == 0),
        zeroed(table, ANGLES[:2], ROWS < 6),
        zeroed(table, ANGLES + ORIGINS, ROWS < 1),
        zeroed(table, ["AngleTilt"], ROWS < 40),
        table | {"AngleTilt": 90},
        scaled(table, ["AngleRot", "AnglePsi"], 0.01),
        rows_of(zeroed(table, ANGLES, True), ROWS[:2]),
    ]:
        assert len(Particles(write_star(tmp_path, changed))) == len(changed["ImageName"])


def second_names(folder, way):
    """The columns by which the rows from COUNT on list the first rows' images again."""

    def names(stack, start=1):
        return [f"{i + start}@{stack}" for i in ROWS]

    stack = folder / "images.mrcs"
    (folder / "sub").mkdir()
    (folder / "soft.mrc").symlink_to(stack)
    os.link(stack, folder / "hard.mrcs")
    write_mrc(folder / "cut.mrcs", np.zeros((2 * COUNT, SIDE, SIDE)))
    cut = names("cut.mrcs") + names("cut.mrcs", COUNT + 1)
    images, originals = {
        "lost original": (cut, names("old/gone.mrcs") + names("./old//gone.mrcs")),
        "listed original": (names(stack) + cut[:COUNT], names("gone.mrcs") + names("soft.mrc")),
        "own stack": (cut, 2 * cut[:COUNT]),
    }.get(way, (names("images.mrcs") + names(way), "None"))
    return {"ImageName": images, "ImageOriginalName": originals}


@pytest.mark.parametrize(
    "way",
    [
        *("images.mrcs", "sub/../images.mrcs", ">images.mrcs:mrcs", "soft.mrc", "hard.mrcs"),
        *("lost original", "listed original", "own stack"),
    ],
)
def test_an_image_listed_twice_stays_in_one_half(tmp_path, table, clean, way):
    doubled = rows_of(table, np.tile(ROWS, 2)) | second_names(tmp_path, way)
    path = write_star(tmp_path, doubled | {"RandomSubset": np.repeat([1, 2], COUNT)})
    with pytest.raises(InputError, match="60 images are listed more than once"):
        Particles(path, stacks=tmp_path)._check_halves()
    given = write_star(tmp_path, doubled | {"RandomSubset": np.tile(ROWS // 45 + 1, 2)}, "b.star")
    for particles, halves in [
        (Particles(path, ignore=["rlnRandomSubset"]), ROWS % 2),
        (Particles(given), ROWS // 45),
    ]:
        particles._check_halves()
        assert_array_equal(records(particles)["subset"], np.tile(halves, 2))
        assert_array_equal(records(particles)["copies"], 2)
        assert particles._half_count(1) == 2 * halves.sum()


def test_a_stack_that_replaced_its_original_has_no_copies(tmp_path, table):
    table["ImageOriginalName"] = np.roll(table["ImageName"], 1)
    assert_array_equal(records(write_star(tmp_path, table))["copies"], 1)


def test_cryosparcs_subparticles_are_copies(tmp_path, table, clean):
    fields = cs_fields(table) | alignment(table)
    path = write_cs(tmp_path / "a.cs", fields | {"sym_expand/src_uid": fields["uid"][ROWS // 3]})
    assert_array_equal(records(path)["copies"], 3)
    assert_array_equal(records(path)["subset"], ROWS // 3 % 2)


def test_a_helical_tube_stays_in_one_half(tmp_path, table):
    tubes = table | {"HelicalTubeID": ROWS // 5 % 3 + 1, "MicrographName": ROWS // 15}
    filaments = cs_fields(table) | alignment(table) | {"filament/filament_uid": 2**62 + ROWS // 5}
    for path in (write_star(tmp_path, tubes), write_cs(tmp_path / "a.cs", filaments)):
        assert_array_equal(records(path)["subset"], ROWS // 5 % 2)
        assert_array_equal(records(path)["copies"], 1)
    with pytest.warns(MapWarning, match="12 helical tubes"):
        Particles(write_star(tmp_path, tubes | {"RandomSubset": ROWS % 2 + 1}))._check_halves()
    with pytest.raises(InputError, match="cannot be divided"):
        Particles(write_star(tmp_path, table | {"HelicalTubeID": 1}))._check_halves()


def test_wrong_units(tmp_path, table):
    defoci = "DefocusU", "DefocusV"
    refused("rlnDefocusU|µm", write_star(tmp_path, scaled(table, defoci, 1e-4)))
    refused("rlnVoltage.*kV", write_star(tmp_path, table, Voltage=3e5))
    refused("rlnSphericalAberration.*mm", write_star(tmp_path, table, SphericalAberration=2700))
    refused("rlnCtfScalefactor", write_star(tmp_path, table | {"CtfScalefactor": 0}))
    for words, factor in [("nm", 0.1), ("negative", -1), ("µm", np.where(ROWS < 9, 1e-4, 1))]:
        warned(words, write_star(tmp_path, scaled(table, defoci, factor)))
    warned("outside the box", write_star(tmp_path, scaled(table, ORIGINS, 100)))
    phase_plate = scaled(table, defoci, 0.1) | {"PhaseShift": 80}
    assert len(Particles(write_star(tmp_path, phase_plate))) == COUNT
    assert len(Particles(write_star(tmp_path, scaled(table, defoci, 1e-4)), ctf=False)) == COUNT


def test_a_pixel_size_that_the_stack_contradicts(tmp_path, table):
    path = write_star(tmp_path, table, ImagePixelSize=1.5)
    assert warned("1.5 Å.*images.mrcs has 3 Å", path).pixel_size == 1.5
    assert Particles(path, columns={"rlnImagePixelSize": 1.5}).pixel_size == 1.5
    for header in (0, 1, 1 / SIDE, 1.51):
        write_mrc(tmp_path / "images.mrcs", np.zeros((COUNT, SIDE, SIDE)), header)
        assert Particles(path).pixel_size == 1.5


@pytest.mark.parametrize("dose", [2, 30])
def test_a_tilt_series(tmp_path, table, dose):
    b = 4.0 * dose * (ROWS % 4 + 1)
    tilts = table | {"CtfBfactor": -b, "GroupName": [f"TS1_{i // 4:06}" for i in ROWS]}
    path = write_star(tmp_path, tilts)
    for particles in (
        Particles(path, ignore=["rlnCtfBfactor"]),
        Particles(write_star(tmp_path, tilts | {"CtfBfactor": b}, "b.star")),
        warned("rlnCtfBfactor.*damping", path),
    ):
        assert_array_equal(records(particles)["subset"], ROWS // 4 % 2)
        assert_array_equal(records(particles)["copies"], 4)
        with pytest.raises(InputError, match="tilt series"):
            particles._check_single_images()
    assert_array_equal(records(particles)["ctf"][:, 7], b)
    mixed = warned("damping", write_star(tmp_path, tilts | {"RandomSubset": ROWS % 2 + 1}))
    with pytest.raises(InputError, match="15 particles are listed more than once"):
        mixed._check_halves()


def test_tilts_of_unnamed_particles_have_no_halves(tmp_path, table):
    particles = warned("damping", write_star(tmp_path, table | {"CtfBfactor": -60 * (ROWS % 4)}))
    with pytest.raises(InputError, match="rlnGroupName"):
        particles._check_halves()


def test_fitted_b_factors_are_no_tilt_series(tmp_path, table, rng):
    by_micrograph = np.repeat(rng.uniform(-30, 0, 15), 4)
    fitted = [rng.uniform(low, high, COUNT) for low, high in [(-30, 0), (-90, 90), (0, 200)]]
    for b in (by_micrograph, *fitted):
        particles = Particles(
            write_star(tmp_path, table | {"CtfBfactor": b, "GroupName": ROWS // 4})
        )
        particles._check_single_images()
        assert_allclose(records(particles)["ctf"][:, 7], b)
        assert_array_equal(records(particles)["copies"], 1)


def test_one_of_several_classes(tmp_path, table, clean):
    path = write_star(tmp_path, table | {"ClassNumber": ROWS % 3 + 1})
    assert len(warned(r"3 classes.*2 \(20 particles\).*--class", path)) == COUNT
    second = write_star(tmp_path, rows_of(table, ROWS[1::3]), "b.star")
    assert_same_records(Particles(path, class_number=2), second)
    refused("No particle is of class 0", path, class_number=0)
    refused("rlnClassNumber", clean, class_number=1)
    flags = "--group", "C1", "--class", 2, "--json", "-o", tmp_path / "mean.mrc"
    write_mrc(tmp_path / "images.mrcs", np.random.default_rng(0).normal(size=(COUNT, SIDE, SIDE)))
    assert json.loads(run("reconstruct", path, *flags).stdout)["particles"] == 20


@pytest.mark.parametrize("layout", ["refinement", "ab initio", "multi"])
def test_each_particle_has_the_pose_of_its_likeliest_class(tmp_path, table, clean, layout):
    classes, true = ROWS % 3 // 2, alignment(table, "")
    by_class = [
        {key: np.where((classes == k)[:, None], true[key], 1.0) for key in ("/pose", "/shift")}
        | {"/class_posterior": np.where(classes == k, 0.7, 0.3)}
        for k in (0, 1)
    ]
    fields = {
        "refinement": alignment(table) | {"alignments3D/class": classes},
        "ab initio": {
            f"alignments_class_{k}{x}": by_class[k][x] for k in (0, 1) for x in by_class[k]
        },
        "multi": {
            f"alignments3D_multi{key}": np.stack([each[key] for each in by_class], axis=1)
            for key in by_class[0]
        },
    }[layout]
    stale = cs_fields(table) | alignment(rows_of(table, ROWS[::-1]))
    write_cs(tmp_path / "J2_passthrough_particles.cs", stale)
    path = write_cs(tmp_path / "J2_particles.cs", {"uid": stale["uid"]} | fields)
    assert_same_records(warned(r"0 \(40 particles\), 1 \(20", path), clean)
    assert_array_equal(records(Particles(path, class_number=1))["image"], ROWS[2::3])


def test_a_result_group_names_the_file_of_each_slot(tmp_path, table, clean):
    job = tmp_path / "J5"
    job.mkdir()
    fields = cs_fields(table)
    write_cs(job / "J5_004.cs", fields | alignment(table) | {"ctf/df1_A": 9000.0})
    write_cs(job / "other one.cs", rows_of(without(fields, "blob/shape"), ROWS[::-1]))
    slots = {"alignments3D": "'>J5_004.cs'", "blob": "J5/J5_004.cs", "ctf": '">other one.cs"'}
    lines = ["group:", "  name: particles", "  type: particle", "results:"]
    for slot, name in (slots | {"pick_stats": "'>gone.cs'"}).items():
        lines += [f"  {slot}:", "    num_items: 60", f"    metafile: {name}"]
    (job / "J5.csg").write_text("\r\n".join(lines))
    assert_same_records(job / "J5.csg", clean)
    assert job / "other one.cs" in Particles(job / "J5.csg").files
    (job / "J5.csg").write_text("results:\n  map:\n    metafile: '>volume.cs'\n")
    refused("not a result group of particles", job / "J5.csg")


@pytest.mark.parametrize("slots", [["blob"], ["alignments3D"], ["blob", "alignments3D"]])
def test_a_pixel_size_of_0_in_a_cs_file(tmp_path, table, clean, slots):
    fields = cs_fields(table) | alignment(table) | {f"{slot}/psize_A": 0.0 for slot in slots}
    assert_same_records(warned("psize_A", write_cs(tmp_path / "a.cs", fields)), clean)


# Each shifts the phase by one radian at 6 Å, in a box of 48 Å at 300 kV.
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("shift_A", [0.955, 0]),
        ("tilt_A", [0, -88700]),
        ("trefoil_A", [266000, 0]),
        ("tetra_A", [0, 0, 1.08e8, 0]),
        ("anisomag", [0, 0.013, 0.013, 0]),
    ],
)
def test_aberrations_are_refused_only_where_they_matter(tmp_path, table, clean, name, values):
    name, fields = f"ctf/{name}", cs_fields(table) | alignment(table)
    path = write_cs(tmp_path / "a.cs", fields | {name: [values]})
    with pytest.raises(InputError, match=f"up to 5[5-9]°.*--ignore {name}") as caught:
        Particles(path)._check_resolution(6)
    enough = float(re.search(r"--resolution (\S+)", str(caught.value))[1])
    Particles(path)._check_resolution(enough)
    with pytest.raises(InputError, match=name):
        Particles(path)._check_resolution(enough - 0.1)
    Particles(path, ignore=[name])._check_resolution(6)


@pytest.mark.parametrize(
    ("own", "other"), [("run_it025", "run_it025"), ("run", "run"), ("run", "run_it017")]
)
def test_the_optimiser_says_that_phases_are_flipped(tmp_path, table, own, other):
    def is_flipped(**settings):
        return Particles(path, **settings)._imaging.optics[0].is_phase_flipped

    path = write_star(tmp_path, table, f"{own}_data.star")
    text = "data_optimiser_general\n_rlnExperimentalDataStarFile x\n_rlnCtfDataArePhaseFlipped 1\n"
    (tmp_path / "run_ct3_it030_optimiser.star").write_text(text)
    assert not is_flipped()
    (optimiser := tmp_path / f"{other}_optimiser.star").write_text(text)
    assert is_flipped()
    assert not is_flipped(columns={"rlnCtfDataArePhaseFlipped": 0})
    refused("_data.star", optimiser)
    optimiser.write_text(text.replace("1", "0"))
    assert not is_flipped()


LFS = b"version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9\n"


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.cs", b"\x94CSDAT\0\0", "CSDAT.*cryosparc-tools"),
        ("a.cs", LFS, "git lfs pull"),
        ("a.txt", b"C Frealign\nC      PSI   THETA     PHI\n 1 2 3 4\n", "cisTEM"),
        ("a.par", b" 1 20.0 30.0 40.0\n", "cisTEM"),
        ("a.star", b"data_\nloop_\n_cisTEMAnglePsi #1\n3\n", "cisTEM.*Export"),
        ("a.star", b"data_particles\nloop_\n_rlnTomoName\nTS_1\n", "tomography"),
        ("a.lst", b"#LSX\n# a list\n", "EMAN2"),
        ("a.hdf", b"\x89HDF\r\n\x1a\n", "HDF5"),
    ],
)
def test_other_tables_are_named(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    refused(words, tmp_path / name)


def test_other_stacks_are_named(tmp_path, clean):
    refused("an MRC file", tmp_path / "images.mrcs")
    spider = np.zeros(256, "f4")
    spider[[0, 1, 11, 12, 21, 22]] = 1, SIDE, SIDE, 16, 1024, 64
    for content, words in [
        (LFS, "git lfs"),
        (spider, "SPIDER.*e2proc2d"),
        (b"\x89HDF\r\n", "HDF5"),
    ]:
        (tmp_path / "images.mrcs").write_bytes(content)
        refused(words, clean)
    (tmp_path / "images.mrcs").unlink()
    (tmp_path / "images.mrcs").symlink_to("/old/disk.mrcs")
    refused("broken link to /old/disk.mrcs", clean)


def test_no_flag_lets_subtomograms_through(tmp_path, table):
    write_mrc(tmp_path / "one.mrc", np.zeros([SIDE] * 3))
    table |= {"ImageName": ["one.mrc"] * COUNT, "CtfImage": "ctf.mrc", "TomoName": "TS_1"}
    path, ignored = write_star(tmp_path, table, ImageDimensionality=3), []
    for name in ("rlnTomoName", "rlnImageDimensionality", "16 sections"):
        assert "--ignore" not in refused(name, path, ignore=ignored)
        ignored.append(name)


def test_a_ctf_image_matters_only_if_it_is_the_particles_own(tmp_path, table, clean):
    assert_same_records(write_star(tmp_path, table | {"CtfImage": "mic.ctf:mrc"}), clean)
    refused("rlnCtfImage", write_star(tmp_path, table | {"CtfImage": table["ImageName"]}))


def test_checkpoints_of_release_11_still_match(tmp_path):
    """The value is that release's. Right angles keep rounding out of it."""
    for name in ("b.mrcs", "a.mrcs"):
        write_mrc(tmp_path / name, np.zeros((3, SIDE, SIDE)))
        os.utime(tmp_path / name, ns=(0, 10**18 + ord(name[0]) * 10**9))
    table = {
        "ImageName": ["2@b.mrcs", "1@a.mrcs", "1@./b.mrcs", "3@a.mrcs"],
        "AngleRot": [0, 0, 90, 0],
        "AngleTilt": [90, 0, 0, 180],
        "AnglePsi": [0, 90, 0, 0],
        "OriginXAngst": 1.5,
        "DefocusU": 9000,
        "DefocusV": 9500,
        "RandomSubset": [2, 1, 1, 2],
        "Voltage": 300,
        "SphericalAberration": 2,
        "AmplitudeContrast": 0.125,
        "ImagePixelSize": PIXEL,
    }
    (tmp_path / "a.star").write_text(star_text(images=table))
    expected = "47181950cf45e4c38375e3f741edc5ddc297a5b626d5d2bdb4ec379d44e408aa"
    assert Particles(tmp_path / "a.star")._fingerprint == expected


def test_the_outside_cases(data, tmp_path, monkeypatch):
    monkeypatch.undo()
    subprocess.run([sys.executable, data / "cases" / "particles.py", tmp_path], check=True)
    cases = json.loads((tmp_path / "expected.json").read_text())
    del cases["broken_image"]  # whose table is sound; it is tested with the scenes

    def outcome(name, command):
        """The particles or None, and the messages."""
        words = command.split()
        ignored = words[words.index("--ignore") + 1 :] if "--ignore" in words else []
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                particles = Particles(tmp_path / name / words[1], ignore=ignored)
                if "--half-maps" in words:
                    particles._check_halves()
            except InputError as error:
                return None, str(error)
            return particles, " ".join(str(each.message) for each in caught)

    for name, case in cases.items():
        particles, said = outcome(name, case["case"])
        assert (particles is not None) == case["same"], name
        if particles is None:
            assert re.search(case["names"], said), name
        else:
            # The copies of an expanded row are those by the group, so one of them is compared.
            ours = records(particles)[:: records(particles)["copies"][0]]
            expected = records(outcome(name, case["clean"])[0])
            for field in ("image", "subset", "pose", "ctf"):
                assert_allclose(ours[field], expected[field], atol=1e-5, err_msg=name)


def test_fields_keep_their_meaning_when_read_and_written(tmp_path, table):
    """Quotes, a per cent sign, a byte that is not UTF-8, an empty field, and a flag in words."""
    names = ["a b.mrc", "100%25.mrc", "caf\udce9.mrc", "#5.mrc", "007", "it's.mrc"] * (COUNT // 6)
    path = write_star(
        tmp_path,
        table | {"MicrographName": [f"NAME{row}X" for row in ROWS], "HelicalTubeID": 1},
        CtfDataArePhaseFlipped="True",
        OddZernike='""',
        MtfFileName="MTF",
    )
    text = path.read_text().replace("MTF", "k\udce9.star")
    for row, name in enumerate(names):
        text = text.replace(f"NAME{row}X", f'"{name}"')
    path.write_text(text, "utf-8", "surrogateescape")
    particles = Particles(path)
    optics = particles._imaging.optics[0]
    assert (optics.is_phase_flipped, optics.odd_zernike) == (True, ())
    assert_array_equal(particles.halves, ROWS % 2)  # each micrograph is one tube

    particles._write_star(tmp_path / "b.star", [Piece(COUNT)])
    pieces = Particles(tmp_path / "b.star")._table.pieces()
    assert [name for piece in pieces for name in piece["rlnMicrographName"]] == names


def test_a_row_is_split_into_fields_once(tmp_path, table, monkeypatch):
    """Even without an optics table, which is looked for through the whole file."""
    path = write_star(tmp_path, table)
    path.write_text(star_text(particles=table | {"ImagePixelSize": PIXEL}))
    seen, split = [], star._fields
    monkeypatch.setattr(star, "_fields", lambda line: seen.append(line) or split(line))
    assert len(Particles(path, ctf=False)) == COUNT
    assert sum("@" in line for line in seen) == COUNT + 1  # that search needs the first row
