import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import blobs, turn, voxel_points

from polybasis import Ball, BallLabel, BallStatistics, Basis, InputError

SHAPE, CENTRE = (13, 14, 16), (7.5, 7, 6.25)


@pytest.fixture(scope="module")
def ball():
    return Ball(Basis("relion:T", 5), 6, 0.55)


def test_labels_and_radial_functions(ball):
    assert (ball.radius, ball.band_limit, len(ball)) == (6, 0.55, len(ball.labels))
    assert_allclose(ball.zeros(0), np.pi * np.arange(1, 4), rtol=0, atol=1e-14)
    expected = np.sin(np.pi * np.arange(1, 4) * 2.5 / 6) / 2.5 * (2 / 6) ** 0.5
    assert_allclose(ball.evaluate_radial(0, 2.5), expected, rtol=0, atol=1e-14)
    index = ball.index(2, "E", 0, 1, radial=1)
    assert ball.label(index) == BallLabel(2, "E", 0, 1, 1)
    assert ball.labels[index].tolist() == [2, 1, 0, 1, 1]


def test_transforms_are_sums_over_the_voxels(ball, rng):
    functions = ball.evaluate(voxel_points(SHAPE, CENTRE))
    maps, fractions = rng.normal(size=(2, *SHAPE)).astype(">f8"), []
    coeffs = ball.analyze(maps, CENTRE, progress=fractions.append)
    assert_allclose(coeffs, np.tensordot(maps, functions, 3), rtol=0, atol=2e-5)
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    expected = np.tensordot(coeffs, functions, (1, 3))
    assert_allclose(ball.synthesize(coeffs, SHAPE, CENTRE), expected, rtol=0, atol=1e-5)


def test_a_falsy_callback_gets_the_progress_of_the_whole_batch(ball):
    class Log(list):
        __call__ = list.append

    fractions = Log()
    ball.analyze(np.ones((2, *SHAPE)), progress=fractions)
    assert fractions.index(1) == len(fractions) - 1


def test_the_default_centre(ball):
    voxels = blobs([1, 2, 0], shape=SHAPE)
    assert_array_equal(ball.analyze(voxels), ball.analyze(voxels, (8, 7, 6)))


def test_operations_on_coefficients(ball, rng):
    coeffs, point = rng.normal(size=(2, ball.size)), np.array([2, 3, 6]) / 2
    values, rotation = coeffs @ ball.evaluate(point), turn([1, 2, 3], 40)
    other = Ball(Basis("D3", 5), 6, 0.55)
    assert_allclose(ball.convert(coeffs, other) @ other.evaluate(point), values, rtol=0, atol=1e-14)
    assert_allclose(
        ball.rotate(coeffs, rotation) @ ball.evaluate(rotation @ point), values, rtol=0, atol=1e-14
    )
    shells = ball.shells(coeffs, [1, 3.5])
    assert_allclose(ball.basis.synthesize(shells[:, 1], point), values, rtol=0, atol=5e-15)
    assert_allclose(
        ball.radial_power(coeffs, 3.5), 3.5**2 * ball.basis.power(shells[:, 1]), rtol=0, atol=2e-15
    )
    part = ball.project(coeffs, "E")
    assert_allclose(
        ball.power(coeffs)[..., 1].sum(axis=1), (part**2).sum(axis=1), rtol=0, atol=1e-13
    )
    above_zero = (coeffs**2) @ (ball.labels[:, 0] > 0)
    assert_allclose(
        ball.shares(coeffs)[:, 1], (part**2).sum(axis=1) / above_zero, rtol=0, atol=1e-15
    )


def test_variance_map(ball, rng):
    samples, statistics = rng.normal(size=(3, ball.size)), BallStatistics(ball)
    statistics.add(samples)
    copies = np.concatenate([ball.rotate(samples, r) for r in ball.group.rotations])
    expected = (ball.evaluate(voxel_points(SHAPE, CENTRE)) @ copies.T).var(axis=-1)
    assert_allclose(
        statistics.variance(SHAPE, CENTRE), expected, rtol=0, atol=2e-5 * expected.max()
    )


def test_refusals(ball):
    with pytest.raises(InputError, match="three sides"):
        ball.analyze(np.ones((8, 8)))
    with pytest.raises(InputError, match="three sides"):
        ball.synthesize(np.ones(ball.size), (8, -8, 8))
    with pytest.raises(InputError, match="centre"):
        ball.analyze(np.ones(SHAPE), (4, 4))
