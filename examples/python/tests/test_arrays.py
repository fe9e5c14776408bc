from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from polybasis import Basis, InputError

POINTS = np.array([[2.0, 3, 6], [1, 0, 0], [0, 5, 1], [7, 7, 1]])


@pytest.fixture(scope="module")
def basis():
    return Basis("O", 3)


def misaligned(array):
    return np.frombuffer(bytearray(b"\0" + array.tobytes()), offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "points",
    [
        POINTS.tolist(),
        [[Fraction(x) for x in point] for point in POINTS],
        np.asfortranarray(POINTS),
        POINTS[::-1].copy()[::-1],
        np.repeat(POINTS, 2, axis=1)[:, ::2],
        np.frombuffer(POINTS.tobytes()).reshape(4, 3),
        misaligned(POINTS),
        memoryview(POINTS),
        np.ma.array(POINTS),
        *(POINTS.astype(dtype) for dtype in (">f8", ">i2", "u1", "f2", "f4", np.longdouble)),
    ],
)
def test_any_array_like(basis, points):
    assert_array_equal(basis.evaluate(points), basis.evaluate(POINTS))


def test_leading_axes_are_kept(basis):
    expected = basis.evaluate(POINTS)
    assert_array_equal(basis.evaluate(POINTS.reshape(2, 1, 2, 3)), expected.reshape(2, 1, 2, 16))
    assert basis.evaluate(POINTS[0]).shape == (16,)


@pytest.mark.parametrize(
    ("points", "words"),
    [
        (POINTS + 1j, "complex"),
        (np.array([np.complex128(1j), 0, 0], object), "complex"),
        (POINTS.T, r"\(\.\.\., 3\), not \(3, 4\)"),
        (1.0, "shape"),
        ([[1, 2, 3], [1, 2]], "not an array of numbers"),
        (["1", "2", "3"], "not an array of numbers"),
        (np.ma.masked_equal(POINTS, 5), "masked"),
    ],
)
def test_refused_points(basis, points, words):
    with pytest.raises(InputError, match=words):
        basis.evaluate(points)


def test_single_precision(basis):
    for compute in (basis.evaluate, lambda *a, **k: basis.synthesize(np.ones(16), *a, **k)):
        single = compute(POINTS, dtype="float32")
        assert single.dtype == np.float32
        assert_array_equal(single, compute(POINTS).astype(np.float32))


@pytest.mark.parametrize(
    "out",
    [
        np.zeros((4, 16)),
        np.zeros((4, 16), np.float32),
        np.zeros((4, 16), ">f8"),
        np.zeros((16, 4)).T,
        np.zeros((4, 32))[:, ::2],
        misaligned(np.zeros((4, 16))),
    ],
)
def test_out(basis, out):
    assert basis.evaluate(POINTS, out=out) is out
    assert_array_equal(out, basis.evaluate(POINTS).astype(out.dtype))


def test_out_may_overlap_the_points(basis, rng):
    out = rng.normal(size=(1000, 16))
    points = out.reshape(-1)[:3000].reshape(1000, 3)
    expected = basis.evaluate(points)
    assert_array_equal(basis.evaluate(points, out=out), expected)


@pytest.mark.parametrize(
    "settings",
    [
        {"out": np.zeros((4, 17))},
        {"out": np.zeros((4, 16), int)},
        {"out": np.broadcast_to(0.0, (4, 16))},
        {"out": np.zeros((4, 16)), "dtype": np.float32},
        {"dtype": np.float16},
    ],
)
def test_refused_outputs(basis, settings):
    with pytest.raises(InputError):
        basis.evaluate(POINTS, **settings)
