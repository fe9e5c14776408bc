"""Cropped images that a source keeps in memory, and the halves' means."""

import numpy as np
import pytest
import simulated
from numpy.testing import assert_allclose, assert_array_equal

from polybasis import Error, Group
from polybasis.particles import Particles, source
from polybasis.particles.mean import half_means
from polybasis.particles.placed import Placed
from polybasis.particles.ranks import Ranks

SIDE, COUNT, CAP = 24, 200, 1 << 30


@pytest.fixture
def scene(tmp_path, rng):
    path, truth, _ = simulated.cage_particles(tmp_path, rng, "D3", SIDE, COUNT, 2, whole=True)
    return Particles(path), truth


def source_of(particles, threads=1):
    return source.Source(particles, Ranks(None, threads, CAP), SIDE, SIDE / 2 - 2)


def contents(images, half=None, most=1000):
    batches = list(images.batches(half, None, most))
    return [np.concatenate([getattr(b, name) for b in batches]) for name in ("images", "filters")]


def assert_same(actual, expected):
    for one, other in zip(actual, expected, strict=True):
        assert_allclose(one, other, rtol=0, atol=1e-6 * np.abs(other).max())


def test_kept_images_are_not_read_again_nor_changed(scene, tmp_path):
    images = source_of(scene[0])
    expected = contents(images)
    images.keep_images(0)
    blanked = Placed(images, np.tile(np.eye(3), (COUNT, 1, 1)), np.zeros(COUNT, bool))
    for half in (0, 1, 0):
        assert_array_equal(contents(blanked, half, 7)[0], 0)
    (tmp_path / "images.mrcs").unlink()
    assert_same(contents(images, most=30), expected)


def test_only_the_images_that_fit_the_cap_are_kept(scene, tmp_path):
    images = source_of(scene[0])
    expected = contents(images)
    half_of_them = sum(each.nbytes for each in expected) // 2
    images.keep_images(CAP - source._BATCH_BYTES - half_of_them)
    for most in (13, 30):
        assert_same(contents(images, most=most), expected)
    (tmp_path / "images.mrcs").unlink()
    batches = images.batches(None, None, COUNT // 2 - 5)
    assert len(next(batches).rows) == COUNT // 2 - 5
    with pytest.raises(Error, match=r"images\.mrcs"):
        next(batches)


def test_threads_read_the_same_images(scene, monkeypatch):
    expected = contents(source_of(scene[0]))
    monkeypatch.setattr(source, "_READ_PIXELS", 9 * SIDE**2)
    assert_same(contents(source_of(scene[0], threads=3)), expected)


def test_the_half_means_are_the_truth_with_noise_of_their_own(scene):
    particles, truth = scene
    one, other = (each - truth for each in half_means(source_of(particles), Group("D3"), None))
    assert max(np.linalg.norm(one), np.linalg.norm(other)) < 0.15 * np.linalg.norm(truth)
    assert np.corrcoef(one.ravel(), other.ravel())[0, 1] < 0.5
