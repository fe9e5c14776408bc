"""Results that are built by hand: their maps on demand, files, pictures and pickles."""

import io
import pickle
import tracemalloc
from pathlib import Path

import mrcfile
import numpy as np
import pytest
import starfile
from numpy.testing import assert_allclose, assert_array_equal
from particle_tables import write_star
from scipy.spatial.transform import Rotation
from simulated import particle_table

from polybasis import Error, Group, InputError
from polybasis.particles import (
    Mode,
    Occupancy,
    Pair,
    Particles,
    Quality,
    Reconstruction,
    Relaxation,
    Variability,
    resampling,
)
from polybasis.particles.resampling import Resampled, in_box, resampled, sum_of_squares

COUNT, WORKING = 10, 12
KINDS = [Variability, Relaxation, Occupancy]


def waves(side, cycles=(5, -2, 3)):
    """A density without high frequencies, which is known at any voxel of any box."""
    z, y, x = (np.indices([side] * 3) - side // 2) * 2 * np.pi / side
    return (0.5 + np.cos(cycles[0] * x + cycles[1] * y + cycles[2] * z + 1) + np.sin(z)).astype(
        "f4"
    )


def other_waves(side):
    return waves(side, (1, 4, -5)) - 1


def result(kind, side, particles):
    mean, change = (Resampled(each(WORKING), side) for each in (waves, other_waves))
    group, chances = Group("C2"), np.linspace(0, 1, COUNT, dtype="f4")
    common = {"group": group, "voxel_size": 1.5, "resolution": 9.0, "mean": mean, "count": COUNT}
    if kind is Reconstruction:
        return kind(**common, half_maps=(mean, change), fsc=np.linspace(1, 0, 5))
    quality = Quality(1, 1, 1, 1, 0.1, 0, 0, (), 0 * chances)
    common |= {"passes": 3, "converged": True, "log_likelihoods": (1.0,), "quality": quality}
    common["_particles"] = particles
    if kind is Variability:
        return kind(
            **common,
            mode_voxel_size=1.5 * side / WORKING,
            modes=(Mode("B", 1, 1.0, True, 0.9, 9.0, change.voxels[None]),),
            variance=sum_of_squares([change.voxels], side),
            coordinates=np.c_[chances, chances],
        )
    common |= {"found": True, "subgroup": "C1", "sites": 2, "position": (3, 0, 0), "change": change}
    if kind is Relaxation:
        return kind(
            **common,
            share=0.5,
            share_error=0.1,
            expected_accuracy=0.9,
            map=mean,
            half_maps=(mean, change),
            fsc=np.linspace(1, 0, 5),
            turns=group.rotations[np.arange(COUNT) % 2],
            present=chances,
            site_chances=chances,
        )
    return kind(
        **common,
        occupancy=0.25,
        occupancy_error=0.1,
        counts=(0.5, 0.5, 0),
        pairs=(Pair(6, 0, 0.1, 1),),
        turns=group.rotations,
        occupied=np.c_[chances, chances],
    )


@pytest.fixture
def in_memory(rng):
    poses = Rotation.from_quat(rng.normal(size=(COUNT, 4)))
    return Particles.from_arrays(rng.normal(size=(COUNT, 200, 200)), poses, pixel_size=1.5)


@pytest.fixture
def thin_slabs(monkeypatch):
    monkeypatch.setattr(resampling, "_SLAB_VOXELS", 2000)


@pytest.mark.parametrize(("old", "new"), [(12, 30), (12, 25), (13, 20), (30, 12), (25, 11)])
def test_waves_are_resampled_exactly(thin_slabs, old, new):
    assert_allclose(resampled(waves(old), new), waves(new), rtol=0, atol=1e-5)
    assert len(in_box(waves(old), new).voxels) == min(old, new)


@pytest.mark.parametrize("side", [12, 18, 41])
def test_a_variance_is_the_square_of_the_resampled_maps(side):
    variance = sum_of_squares([waves(WORKING), other_waves(WORKING)], side).whole()
    assert_allclose(variance, waves(side) ** 2 + other_waves(side) ** 2, rtol=0, atol=3e-5)
    assert (
        sum_of_squares([waves(WORKING, (0, 0, 0)) - waves(1, (0, 0, 0))], side).whole().min() >= 0
    )
    assert_array_equal(sum_of_squares([], side).whole(), np.zeros([side] * 3))


def test_attributes_are_arrays_of_the_images_box(in_memory):
    found = result(Occupancy, 30, in_memory)
    before, change = found.summary(), other_waves(30)
    assert before["signal_share"] == pytest.approx(np.sum(change**2) / np.sum(waves(30) ** 2))
    assert (before["box"], before["kind"]) == (30, "missing")
    assert_allclose(found.mean, waves(30), rtol=0, atol=1e-5)
    assert found.mean is found.mean
    assert_allclose(found.site_map(occupied=True), waves(30) + 0.75 * change, rtol=0, atol=1e-5)
    assert found.summary()["signal_share"] == pytest.approx(before["signal_share"])
    assert_allclose(result(Relaxation, 30, in_memory).half_maps[1], change, rtol=0, atol=1e-5)


@pytest.mark.parametrize("suffix", [".mrc", ".mrc.gz", ".mrc.bz2"])
def test_a_map_that_is_written_in_slabs_is_valid(tmp_path, thin_slabs, suffix):
    names = [tmp_path / f"{name}{suffix}" for name in ("mean", "a", "b")]
    assert result(Reconstruction, 25, None).save(names[0], half_maps=names[1:]) == names
    assert mrcfile.validate(names[2], io.StringIO())
    with mrcfile.open(names[2]) as mrc:
        assert_allclose(mrc.data, other_waves(25), rtol=0, atol=1e-5)
        assert mrc.voxel_size.tolist() == (1.5, 1.5, 1.5)
        assert mrc.header.rms == pytest.approx(mrc.data.std(), rel=1e-5)
        assert mrc.is_volume()
    assert names[2].read_bytes().startswith(b"\x19\0\0\0") == (suffix == ".mrc")


def test_a_reconstruction_is_saved_whole_or_not_at_all(tmp_path):
    found, mean = result(Reconstruction, 16, None), tmp_path / "mean.mrc"
    for settings, words in [
        ({"half_maps": [tmp_path / "a.mrc", mean]}, "two outputs"),
        ({"half_maps": "ab"}, "two files"),
        ({"plot": tmp_path / "fsc.txt"}, "must end in"),
    ]:
        with pytest.raises(InputError, match=words):
            found.save(mean, **settings)
    assert not list(tmp_path.iterdir())
    found.save(mean)
    with pytest.raises(InputError, match="exists"):
        found.save(mean)
    found.plot(tmp_path / "fsc.pdf")
    assert (tmp_path / "fsc.pdf").read_bytes().startswith(b"%PDF")


def test_no_array_of_the_images_box_is_made(tmp_path, in_memory, monkeypatch):
    side = 256
    monkeypatch.setattr(resampling, "_SLAB_VOXELS", side**2)
    found = result(Occupancy, side, in_memory)
    found.figure()  # whose imports and fonts take memory once
    tracemalloc.start()
    try:
        found.save(tmp_path)
        sizes = len(str(found)), len(repr(found)), len(pickle.dumps(found))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 4 * side**3
    assert max(sizes) < 4 * COUNT * in_memory.side**2 / 10
    assert (tmp_path / "empty.mrc").stat().st_size == 1024 + 4 * side**3


@pytest.mark.parametrize("kind", KINDS)
def test_a_pickled_result_writes_the_same_table(tmp_path, in_memory, kind):
    found = result(kind, 16, in_memory[::-1])
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(found))))
    assert copy.summary() == found.summary()
    found.write_star(tmp_path / "a.star")
    copy.write_star(tmp_path / "b.star")
    assert (tmp_path / "a.star").read_text() == (tmp_path / "b.star").read_text()
    assert starfile.read(tmp_path / "b.star")["particles"]["rlnImageName"][0] == "10@in-memory.mrcs"


def test_a_pickled_result_needs_its_table_only_to_write_one(tmp_path, rng):
    path = write_star(tmp_path, particle_table(rng, COUNT))
    stored = pickle.dumps(result(Relaxation, 16, Particles(path)))
    path.rename(tmp_path / "moved.star")
    found = pickle.loads(stored)
    assert_allclose(found.change, other_waves(16), rtol=0, atol=1e-5)
    with pytest.raises(Error, match=r"a\.star"):
        found.save(tmp_path / "out")
    assert not (tmp_path / "out").exists()
    (tmp_path / "moved.star").rename(path)
    assert tmp_path / "out" / "particles.star" in found.save(tmp_path / "out")


def test_the_pickles_of_release_11_open(tmp_path):
    """That release could pickle a Reconstruction and a Mode. These hold the sines of 0 to 63."""
    stored = pickle.loads((Path(__file__).parent / "stored" / "1.1-particles.pickle").read_bytes())
    found, mode = stored["reconstruction"], stored["mode"]
    sines = np.sin(np.arange(64)).reshape(4, 4, 4)
    found.save(tmp_path / "mean.mrc")
    assert_allclose(mrcfile.read(tmp_path / "mean.mrc"), sines, rtol=0, atol=1e-6)
    assert_allclose(found.half_maps, [sines + 1, sines - 1], rtol=0, atol=1e-6)
    assert (found.group, found.summary()["fsc_resolution"]) == (Group("D3"), 6)
    assert_allclose(mode.maps, [sines, -sines], rtol=0, atol=1e-6)
    assert mode.labels == ["pbEMode1Row0", "pbEMode1Row1"]
