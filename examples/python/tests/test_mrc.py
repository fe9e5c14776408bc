import bz2
import gzip
import struct

import mrcfile
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import LAYOUTS, MODES, blobs, mrc_bytes, save, turn

from polybasis import FileError, InputError
from polybasis.maps import Map, MapWarning, read_map, write_map

DATA = np.arange(120.0).reshape(4, 5, 6)
PLAIN = mrc_bytes(DATA)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "input.mrc"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_axis_orders(path, layout):
    start = tuple({"x": -3, "y": 1, "z": 7}[axis] for axis in layout)
    density = read_map(save(path, DATA, layout=layout, start=start))
    assert_array_equal(density.data, DATA)
    assert (density.voxel_size, density.origin) == (2, (-6, 2, 14))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("stamp", [b"DA\0\0", b"\x11\x11\0\0", b""])
def test_modes_and_byte_orders_whatever_the_stamp(path, mode, order, stamp):
    data = DATA + 40000 if mode == 6 else DATA - 60
    save(path, data, mode=mode, order=order, stamp=stamp, mark=b"MAP " if stamp else b"")
    assert_array_equal(read_map(path).data, data)


@pytest.mark.parametrize(
    ("fields", "offset"),
    [
        ({"extremes": (100, 219)}, 100),
        ({"imod": (1146047817, 0)}, 100),
        ({"imod": (1146047817, 1), "extremes": (100, 219)}, -60),
    ],
)
def test_bytes_with_and_without_sign(path, fields, offset):
    data = (DATA + offset).astype(int)
    assert_array_equal(read_map(save(path, data, mode=0, **fields)).data, data)


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(PLAIN),
        bz2.compress(PLAIN),
        mrc_bytes(DATA, extension=83),
        mrc_bytes(DATA, axes=(0, 0, 0), angles=(0, 0, 0), intervals=(0, 0, 0)),
        mrc_bytes(DATA, intervals=(100, 100, 100), cell=(200, 200, 200)),
        mrc_bytes(DATA, space_group=401),
        mrc_bytes(DATA, space_group=0),
    ],
    ids=["gzip", "bzip2", "extended", "unset", "cut from a cell", "one of a stack", "group 0"],
)
def test_other_valid_files(path, content):
    path.write_bytes(content)
    density = read_map(path)
    assert_array_equal(density.data, DATA)
    assert density.voxel_size == 2


def test_the_origin_field_goes_before_the_start(path):
    assert read_map(save(path, DATA, start=(1, 1, 1), origin=(5, 0, -2))).origin == (5, 0, -2)


def test_voxel_size_zero(path):
    with pytest.warns(MapWarning, match="voxel size is 0"):
        assert read_map(save(path, DATA, voxel_size=0)).voxel_size == 1
    assert read_map(path, voxel_size=1.5).voxel_size == 1.5


def test_bytes_after_the_voxels(path):
    path.write_bytes(PLAIN + bytes(8))
    with pytest.warns(MapWarning, match="longer than its header"):
        assert_array_equal(read_map(path).data, DATA)


def test_an_extended_header_that_is_not_there(path):
    path.write_bytes(mrc_bytes(DATA, extension=80)[:1024] + PLAIN[1024:])
    with pytest.warns(MapWarning, match="not there"):
        assert_array_equal(read_map(path).data, DATA)


@pytest.mark.parametrize(
    ("fields", "origin"),
    [
        ({"origin": (1.7e28, 0, 3), "start": (1, 2, 3)}, (2, 4, 6)),
        ({"origin": (0, 4.6e-41, 0)}, (0, 0, 0)),
        ({"origin": (np.nan, 0, 0)}, (0, 0, 0)),
        ({"start": (-(2**31), 7, 0)}, (0, 0, 0)),
    ],
)
def test_a_junk_placement_is_neither_used_nor_copied(path, fields, origin):
    with pytest.warns(MapWarning, match="not a position"):
        density = read_map(save(path, DATA, **fields))
    write_map(path, DATA, density)
    assert density.origin == read_map(path).origin == origin


@pytest.mark.parametrize("fields", [{}, {"voxel_size": 0}, {"intervals": (0, 0, 0)}])
def test_a_given_voxel_size_is_written(path, fields):
    write_map(path, DATA, read_map(save(path, DATA, layout="zxy", **fields), voxel_size=1.25))
    assert read_map(path).voxel_size == 1.25


def test_chimeras_rotation_is_named_and_kept(path):
    label = b"Chimera rotation:   0.00000000   0.00000000   1.00000000  30.00000000"
    save(path, DATA, label=label)
    for _ in range(2):
        with pytest.warns(MapWarning, match="1.00000000 30.00000000"):
            density = read_map(path)
        write_map(path, DATA, density)
    assert read_map(save(path, DATA, label=label.replace(b"30.", b" 0."))).origin == (0, 0, 0)


@pytest.mark.parametrize("space_group", [0, 1])
@pytest.mark.parametrize("noise", [0, 2])
def test_a_stack_is_told_from_a_cropped_map_by_its_content(path, rng, space_group, noise):
    def noisy(data):
        return data + noise * data.std() * rng.normal(size=data.shape)

    sites = rng.normal(size=(30, 3)) * [9, 9, 3]
    cropped = noisy(blobs(sites, shape=(24, 64, 64)))
    assert read_map(save(path, cropped, space_group=space_group)).data.shape == (24, 64, 64)
    turns = (turn(rng.normal(size=3), 90) for _ in range(24))
    images = noisy(np.array([blobs(sites @ r, shape=(64, 64, 64)).sum(axis=0) for r in turns]))
    with pytest.raises(InputError, match="image stack"):
        read_map(save(path, images, space_group=space_group))


def test_a_flat_particle_at_one_end_is_no_stack(path):
    flat = blobs([[9, 0, -27], [-9, 3, -27]], shape=(64, 60, 60), sigma=1.2)
    assert read_map(save(path, flat)).data.shape == flat.shape


def test_a_few_wide_sections_are_a_stack(path):
    with pytest.raises(InputError, match="7 sections of 320 × 320"):
        read_map(save(path, np.ones((7, 320, 320))))


def spider_bytes(order):
    header = np.zeros(258)
    header[[0, 1, 4, 11, 12, 21, 22]] = 4, 5, 3, 6, 43, 43 * 24, 24
    return np.r_[header, DATA.ravel()].astype(f"{order}f4").tobytes()


REFUSALS = [
    (mrc_bytes(np.where(DATA == 45, np.nan, DATA), layout="zxy"), "NaN at voxel x=3, y=2, z=1"),
    (mrc_bytes(np.where(DATA == 0, np.inf, DATA)), "infinity"),
    (mrc_bytes(DATA, cell=(12, 10, 9)), "voxel sizes are unequal"),
    (mrc_bytes(DATA, cell=(np.nan, 10, 8)), "no valid voxel size"),
    (mrc_bytes(DATA, angles=(90, 90, 120)), "skewed"),
    (mrc_bytes(DATA, space_group=0, intervals=(6, 5, 1)), "image stack"),
    (mrc_bytes(DATA[..., :5], space_group=0), "image stack"),
    (mrc_bytes(DATA, space_group=401, intervals=(6, 5, 2)), "stack of volumes"),
    (mrc_bytes(DATA[:1]), "single image"),
    (mrc_bytes(DATA, mode=4), "complex"),
    (mrc_bytes(DATA, mode=7), "mode 7"),
    (mrc_bytes(DATA, axes=(1, 1, 3)), "axis order"),
    (mrc_bytes(DATA, extension=-4), "negative length"),
    (mrc_bytes(DATA, sides=(10**5,) * 3), "truncated"),
    (mrc_bytes(DATA, extension=80)[:1060], "truncated within its extended header"),
    (PLAIN[:-1], "truncated"),
    (PLAIN[:500], "truncated"),
    (gzip.compress(PLAIN)[:-20], "truncated"),
    (gzip.compress(PLAIN)[:-8] + bytes(8), "corrupt"),
    (b"\x89PNG" * 400, "no MRC map"),
    (spider_bytes("<"), "SPIDER .*relion_image_handler"),
    (spider_bytes(">"), "SPIDER .*e2proc3d"),
    (bytes([6, 0, 0, 5]) + struct.pack("<3i", 6, 5, 4) + bytes(976), "EM file .*e2proc3d"),
    (b"\x83\xa7version\xa50.3.0\xa7encoder", "BinaryCIF .*mmCIF"),
    (b"\x89HDF\r\n\x1a\n" + bytes(2000), "HDF5"),
]


@pytest.mark.parametrize(("content", "words"), REFUSALS, ids=[words for _, words in REFUSALS])
def test_refusals_name_the_file_and_the_cause(path, content, words):
    path.write_bytes(content)
    with pytest.raises(InputError, match=f"input.mrc: .*{words}"):
        read_map(path)


def test_refusals_can_be_overridden(tmp_path):
    path = save(tmp_path / "a.mrcs", np.where(DATA == 0, np.nan, DATA), cell=(12, 10, 9))
    with pytest.raises(InputError, match="image stack"):
        read_map(path)
    assert_array_equal(read_map(path, voxel_size=2, fill_nan=0, volume=True).data, DATA)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", ["out.mrc", "out.map.gz"])
def test_written_maps_overlay_their_input(path, layout, name):
    fields = {"start": (-3, 1, 7), "origin": (4, 5, 6), "intervals": (9, 9, 9), "cell": (18,) * 3}
    save(path, DATA, layout=layout, order=">", mode=1, extension=80, **fields)
    write_map(path.with_name(name), -DATA, read_map(path))
    with mrcfile.open(path) as source, mrcfile.open(path.with_name(name)) as written:
        assert_array_equal(written.data, -source.data)
        counts = ("nxstart", "nystart", "nzstart", "mx", "my", "mz", "mapc", "mapr", "maps")
        for field in (*counts, "cella", "cellb", "origin"):
            assert written.header[field].item() == source.header[field].item()
    assert mrcfile.validate(str(path.with_name(name)))


def test_a_map_without_a_file(path):
    write_map(path, DATA, Map(DATA, 1.5, (1, 2, 3)))
    density = read_map(path)
    assert_array_equal(density.data, DATA)
    assert (density.voxel_size, density.origin) == (1.5, (1, 2, 3))


def test_writing_follows_a_link_and_keeps_permissions(path):
    path.touch(mode=0o600)
    link = path.with_name("link.mrc")
    link.symlink_to(path)
    write_map(link, DATA, Map(DATA))
    assert_array_equal(read_map(path).data, DATA)
    assert path.stat().st_mode & 0o777 == 0o600
    with pytest.raises(FileError, match="not a regular file"):
        write_map(path.parent, DATA, Map(DATA))
