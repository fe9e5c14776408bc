"""STAR and .cs files. A model is right if RELION's images give RELION's map back."""

import gzip
import re

import numpy as np
import pytest
import simulated
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation
from simulated import PIXEL, optics_table, particle_table, star_text, write_mrc, write_particles

import polybasis as pb
from polybasis.maps import MapWarning, read_map
from polybasis.particles import Particles, reconstruct, variability
from polybasis.particles.io.writer import Piece
from polybasis.particles.ranks import Ranks
from polybasis.particles.source import Source

SIDE, COUNT = 32, 12
RELIONS_ERROR = 0.03  # of its interpolation, in so small a box


def loaded(path, side=SIDE, **settings):
    particles = Particles(path, **settings)
    source = Source(particles, Ranks(None, 1, None), side, side / 2 - 1)
    return source, source.load(next(particles._batches(len(particles))))


def misfit(density, path, **settings):
    """Of the images, from those that the file's model gives."""
    source, batch = loaded(path, len(density), **settings)
    model = pb.Slicer(density).apply(batch.poses, source.frequencies, batch.filters)[..., 0]
    return np.linalg.norm(model - batch.images) / np.linalg.norm(batch.images)


def assert_same(path, other, tolerance=0, **settings):
    _, ours = loaded(path, **settings)
    _, expected = loaded(other)
    for name in ("images", "filters", "poses"):
        assert_allclose(getattr(ours, name), getattr(expected, name), rtol=0, atol=tolerance)
    assert ours.records["subset"].tolist() == expected.records["subset"].tolist()


@pytest.fixture(scope="module")
def density():
    return simulated.subunits("C1", SIDE)[0]


@pytest.fixture
def table(rng):
    return particle_table(rng, COUNT, RandomSubset=np.arange(COUNT) // 3 % 2 + 1)


@pytest.fixture
def star(tmp_path, rng, table):
    return write_particles(
        tmp_path, rng.normal(size=(COUNT, SIDE, SIDE)), optics_table(SIDE), table
    )


MAGNIFIED = {"MagMat00": 1.03, "MagMat01": 0.04, "MagMat10": -0.01, "MagMat11": 0.98}


@pytest.mark.parametrize(
    "column", [{"PhaseShift": 50}, {"CtfBfactor": 300}, {"CtfScalefactor": 0.6}]
)
def test_columns_that_relion_project_applies(tmp_path, density, table, column):
    images = simulated.projections(tmp_path, density, optics_table(SIDE), table | column)
    path = write_particles(tmp_path, images, optics_table(SIDE), table | column)
    assert misfit(density, path) < RELIONS_ERROR
    assert misfit(density, path, ignore=[f"rln{name}" for name in column]) > 3 * RELIONS_ERROR


@pytest.mark.parametrize(
    "columns",
    [
        {"BeamTiltX": 20, "BeamTiltY": -15},
        {"OddZernike": "[5,-4,900,3,-2,1200]"},
        {"EvenZernike": "[0.3,100,-40,80,3000,-20,30,10,-3000]"},
        MAGNIFIED,
        {"OddZernike": "[0,0,900,0,0,1200]", "BeamTiltX": 15, "BeamTiltY": 5} | MAGNIFIED,
        {"CtfDataAreCtfPremultiplied": 1},
    ],
)
def test_relion_reconstructs_the_images_of_our_model(tmp_path, rng, density, columns):
    table, optics = particle_table(rng, 300), optics_table(SIDE, **columns)
    # An image of one pixel shows what reading does to each frequency.
    images = np.zeros((300, SIDE, SIDE))
    images[:, 0, 0] = 1
    source, batch = loaded(write_particles(tmp_path, images, optics, table))
    slices = pb.Slicer(density).apply(batch.poses, source.frequencies, batch.filters)[..., 0]
    factors = batch.images @ [1, 1j]
    x, y = np.rint(SIDE * source.frequencies).astype(int).T
    planes = np.zeros(images.shape, complex)
    planes[:, y, x] = slices @ [1, 1j] / np.where(factors == 0, np.inf, factors)
    planes[:, -y, -x] = planes[:, y, x].conj()

    def worst_fsc(optics):
        path = write_particles(tmp_path, np.fft.ifft2(planes).real, optics, table)
        simulated.relion("reconstruct", "--i", path, "--ctf", "--o", "theirs.mrc", folder=tmp_path)
        return simulated.fsc(read_map(tmp_path / "theirs.mrc").data, density)[3:10].min()

    assert worst_fsc(optics) > 0.99 > worst_fsc(optics_table(SIDE))


def test_flipped_phases(tmp_path, density, table):
    optics = optics_table(SIDE, CtfDataArePhaseFlipped=1)
    write_mrc(tmp_path / "truth.mrc", density)
    (tmp_path / "a.star").write_text(star_text(optics=optics_table(SIDE), particles=table))
    flags = "--i", "truth.mrc", "--ang", "a.star", "--o", "images", "--ctf", "--ctf_phase_flip"
    simulated.relion("project", *flags, "--angpix", PIXEL, folder=tmp_path)
    (tmp_path / "a.star").write_text(star_text(optics=optics, particles=table))
    assert misfit(density, tmp_path / "a.star") < RELIONS_ERROR


def test_optics_groups_of_other_boxes_and_pixels(tmp_path, table):
    """The same particle, of the same density, on three grids."""
    sides, pixels = [SIDE, 45, 28], [PIXEL, 2.5, 3.3]
    sites = SIDE * PIXEL * simulated.SUBUNIT
    maps = [
        simulated.blobs(sites / pixel, pixel / PIXEL, [side] * 3, sigma=5.5 / pixel)
        for side, pixel in zip(sides, pixels, strict=True)
    ]
    for index, (side, pixel) in enumerate(zip(sides, pixels, strict=True)):
        y, x = np.mgrid[:side, :side] - side // 2
        rotations = Rotation.from_euler(
            "ZYZ", np.c_[table["AngleRot"], table["AngleTilt"], table["AnglePsi"]], True
        )
        seen = (sites @ rotations.as_matrix())[..., :2] - np.c_[
            table["OriginXAngst"], table["OriginYAngst"]
        ][:, None]
        squares = (pixel * x - seen[..., :1, None]) ** 2 + (pixel * y - seen[..., 1:, None]) ** 2
        images = np.sqrt(2 * np.pi) * 5.5 / PIXEL * np.exp(-squares / (2 * 5.5**2)).sum(axis=1)
        write_mrc(tmp_path / f"{index}.mrcs", images.astype("f2" if index else "f4"), pixel)
    optics = optics_table(sides, OpticsGroup=[4, 2, 9], ImagePixelSize=pixels)
    names = [f"{i + 1}@{i % 3}.mrcs" for i in range(COUNT)]
    particles = table | {"ImageName": names, "OpticsGroup": np.tile([4, 2, 9], COUNT // 3)}
    (tmp_path / "a.star").write_text(star_text(optics=optics, particles=particles))
    assert misfit(maps[0], tmp_path / "a.star", ctf=False) < 0.01


EDITS = {
    "windows": lambda text: ("\ufeff" + text.replace("\n", "\r\n")).encode(),
    "utf16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "mac": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t ").replace("\n", " \n  ").rstrip().encode(),
    "blank lines": lambda text: text.replace("\n", "\n\n").encode(),
    "comments": lambda text: text.replace("\n", " # it's 5 Å\n#\n").encode("latin-1"),
    "letter case": lambda text: re.sub(
        r"(?m)^(_\w+|loop_|data_)", lambda m: m[0].upper(), text
    ).encode(),
    "quotes": lambda text: re.sub(r"\d+@\S+", r"'\g<0>'", text).encode(),
    "backslashes": lambda text: text.replace("@", "@.\\").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "optics last": lambda text: "#".join(text.split("# version 30001")[::-1]).encode(),
    "general block": lambda text: f"data_general\n_rlnTomoSubTomosAre2DStacks 0\n{text}".encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_file_reads_as_the_clean_one(star, edit):
    star.with_name("edited.star").write_bytes(EDITS[edit](star.read_text()))
    assert_same(star.with_name("edited.star"), star)


def test_relion_30(star, table):
    old = {key: value for key, value in table.items() if "Angst" not in key and "Optics" not in key}
    old |= {f"Origin{axis}": table[f"Origin{axis}Angst"] / PIXEL for axis in "XY"}
    old |= {
        "Voltage": 300,
        "SphericalAberration": 2.7,
        "DetectorPixelSize": 15,
        "Magnification": 5e4,
    }
    star.with_name("old.star").write_text(star_text(images=old))
    with pytest.warns(MapWarning, match="amplitude contrast"):
        assert_same(star.with_name("old.star"), star, 1e-14)
    assert_same(star.with_name("old.star"), star, 1e-14, columns={"rlnAmplitudeContrast": 0.1})


def test_stacks_that_have_moved(star, tmp_path):
    job = tmp_path / "Refine3D" / "job7"
    job.mkdir(parents=True)
    (job / "run.star").write_text(star.read_text())
    assert_same(job / "run.star", star)
    (job / "run.star").write_text(
        re.sub(r"(\d+@)(\S+)", r'"\1/old disk/Anne\'s/\2"', star.read_text())
    )
    assert_same(job / "run.star", star, stacks=tmp_path)
    assert_same(job / "run.star", star, stacks=tmp_path / "images.mrcs")
    (job / "run.star").write_text(star.read_text().replace("3@", "3@other/"))
    with pytest.raises(pb.InputError, match="would both be"):
        Particles(job / "run.star", stacks=tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("_rlnAngleTilt", "_rlnAngleTiltPrior", "no column rlnAngleTilt"),
        ("000012@", "000013@", "Line 44: rlnImageName .* past the end of a stack of 12"),
        ("000001@", "0@", "counts from 0"),
        ("000002@", "two@", "not of the form"),
        ("000003@images", "3@absent", "absent.mrcs is missing.*--stacks"),
        ("000004@images.mrcs ", "", "Line 36 has 10 fields, but data_particles has 11"),
        (" 300 ", " nan ", "Line 15: rlnVoltage .* not a finite number"),
        (" 2.7 ", " 2,7 ", "rlnSphericalAberration is '2,7'"),
        (" 0.1 ", " 10 ", "rlnAmplitudeContrast .* outside"),
        (" 32 2", " 64 2", "rlnImageSize .* the stack's, 32"),
        (" 32 2", " 32 3", "rlnImageDimensionality"),
        ("1 first", "2 first", "not in the optics table"),
        ("_rlnVoltage", "_rlnVolts", "--set rlnVoltage"),
        ("_rlnDefocusU", "_rlnCtfImage", "rlnCtfImage.*Subtomograms"),
        ("_rlnRandomSubset", "_rlnDefocusU", "repeats"),
        ("_rlnOpticsGroupName", "_rlnOddZernike", "rlnOddZernike"),
        ("_rlnRandomSubset", "_rlnMtfFileName", "rlnMtfFileName"),
        ("_rlnImageName", "_rlnMicrographName", "no table of particles"),
    ],
)
def test_faults_are_named_before_any_image_is_read(star, old, new, words):
    assert old in star.read_text()
    star.write_text(star.read_text().replace(old, new))
    with pytest.raises(pb.InputError, match=words):
        Particles(star)


def test_a_repeated_image_cannot_be_in_halves(star):
    star.write_text(star.read_text().replace("000004@", "000001@"))
    with pytest.raises(pb.InputError, match="more than once"):
        variability(star, "C2")


@pytest.mark.filterwarnings("ignore:The (modes have not converged|alignment has|origins are off)")
def test_a_hot_pixel_is_reported(star, rng):
    """The images are only noise, so their poses are doubted too."""
    images = rng.normal(size=(COUNT, SIDE, SIDE))
    images[3, 5, 7] = 500
    write_mrc(star.with_name("images.mrcs"), images)
    with pytest.warns(MapWarning, match="1 of the images"):
        variability(star, "C1", resolution=30, passes=1)


def test_the_written_table_is_the_one_that_was_used(star):
    columns = {"rlnImagePixelSize": 3.03, "rlnPhaseShift": 30}
    first, second = star.with_name("first.star"), star.with_name("second.star")
    ones = np.ones(COUNT)
    Particles(star, columns=columns)._write_star(first, [Piece(COUNT, {"pbAMode1Row0": ones})])
    assert_same(star, first, columns=columns)
    Particles(first)._write_star(second, [Piece(COUNT, {"pbBMode1Row0": ones})])
    assert re.findall(r"_pb\w+", second.read_text()) == ["_pbBMode1Row0"]
    assert_array_equal(loaded(star, columns={"rlnOriginX": 3})[1].poses[:, 0, 3], -3)


def test_damaged_stacks(star, tmp_path):
    stack = tmp_path / "images.mrcs"
    whole = stack.read_bytes()
    stack.write_bytes(whole[:-4])
    with pytest.raises(pb.InputError, match="11 of 12 images"):
        Particles(star)
    stack.write_bytes(whole[:-4] + np.float32("nan").tobytes())
    with pytest.raises(pb.InputError, match="Image 12 has NaN"):
        reconstruct(star, "C1")


def save_cs(path, fields, rows=slice(None)):
    columns = {name: np.asarray(value) for name, value in fields.items()}
    array = np.zeros(COUNT, [(name, each.dtype, each.shape[1:]) for name, each in columns.items()])
    for name, each in columns.items():
        array[name] = each
    with open(path, "wb") as file:
        np.save(file, array[rows])
    return path


def test_cryosparc_with_its_passthrough_file(star, tmp_path, table):
    angles = np.c_[table["AngleRot"], table["AngleTilt"], table["AnglePsi"]]
    uids = {"uid": np.arange(COUNT, dtype="u8") + 2**63}
    refined = uids | {
        "alignments3D/pose": Rotation.from_euler("ZYZ", angles, True).as_rotvec(),
        "alignments3D/shift": np.c_[table["OriginXAngst"], table["OriginYAngst"]] / 1.5,
        "alignments3D/psize_A": 1.5,
        "alignments3D/split": table["RandomSubset"] - 1,
    }
    passed = uids | {
        "blob/path": b">images.mrcs",
        "blob/idx": np.arange(COUNT),
        "blob/shape": [[SIDE, SIDE]],
        "blob/psize_A": PIXEL,
        "blob/sign": -1.0,
        "ctf/accel_kv": 300.0,
        "ctf/cs_mm": 2.7,
        "ctf/amp_contrast": 0.1,
        "ctf/df1_A": table["DefocusU"],
        "ctf/df2_A": table["DefocusV"],
        "ctf/df_angle_rad": np.radians(table["DefocusAngle"]),
        "ctf/scale": 0.0,
    }
    main = save_cs(tmp_path / "J9_particles.cs", refined)
    with pytest.raises(pb.InputError, match=r"blob/path.*--passthrough"):
        Particles(main)
    second = save_cs(tmp_path / "J9_passthrough_particles.cs", passed, slice(None, None, -1))
    assert_same(main, star, 1e-7)
    with pytest.raises(pb.InputError, match="not established"):
        reconstruct(main, "I")
    assert reconstruct(main, "D3").group.name == "D3:y"

    converted = star.with_name("converted.star")
    Particles(main)._write_star(converted, [Piece(COUNT)])
    assert_same(converted, main)
    with pytest.raises(pb.InputError, match="no field ctf/typo"):
        Particles(main, ignore=["ctf/typo"])
    save_cs(second, passed | {"blob/sign": 1.0, "blob/path": "images.mrcs"})
    assert_array_equal(loaded(main)[1].images, -loaded(star)[1].images)
    save_cs(second, passed, slice(1, None))
    with pytest.raises(pb.InputError, match="uid"):
        Particles(main)
    save_cs(tmp_path / "J10_passthrough_particles.cs", passed)
    assert_same(main, star, 1e-7)
    save_cs(second, passed)
    with pytest.raises(pb.InputError, match="several passthrough"):
        Particles(main)


def test_real_images_correlate_with_their_map(data):
    folder = data / "particles"
    density = read_map(folder / "trpv1_volume.mrc").data
    path, stacks = folder / "trpv1_small_stack.star", folder / "trpv1_small_stack.mrcs"
    source, batch = loaded(path, 48, stacks=stacks)
    model = pb.Slicer(density).apply(batch.poses, source.frequencies, batch.filters)
    pairs = zip(model, batch.images, strict=True)
    assert min(np.corrcoef(ours.ravel(), real.ravel())[0, 1] for ours, real in pairs) > 0.1


@pytest.mark.parametrize(
    "name",
    [
        "relion30.star",
        "relion31.6opticsgroups.star",
        "relion5.star",
        "cryosparc_P12_J24_001_particles.cs",
    ],
)
@pytest.mark.filterwarnings("ignore:There is no amplitude contrast")
def test_real_tables_are_read_up_to_their_stacks(data, tmp_path, name):
    """Their stacks are made as sparse files."""
    path, side = data / "particles" / name, {"relion31": 196, "relion5.": 448}.get(name[:8], 180)
    text = path.read_bytes().decode("latin-1")
    for stack in set(re.findall(r"(?:@|(?=J19/extract))/?([\w./-]+\.mrcs?)", text)):
        (tmp_path / stack).parent.mkdir(parents=True, exist_ok=True)
        simulated.mrcfile.new_mmap(tmp_path / stack, (1000, side, side), 0).close()
    assert len(Particles(path, stacks=tmp_path)) >= 5
