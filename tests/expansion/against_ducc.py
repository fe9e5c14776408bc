"""Holds the packed layout, rotations and the grid against ducc0. Run by .ci/steps/ducc."""

import ducc0
import numpy as np
import pytest

import polybasis as pb

DEGREE = 41
CASES = [("I", 0, None), ("I2", 0, "A"), ("relion:T", 3, None), ("O", 5, "T2"), ("C5", 0, None)]


@pytest.fixture(params=CASES, ids=str)
def basis(request):
    group, min_degree, irrep = request.param
    return pb.Basis(group, DEGREE, min_degree=min_degree, irrep=irrep)


@pytest.fixture
def rng():
    return np.random.default_rng(4)


def packed(basis, coeffs):
    return basis.to_harmonics(coeffs, "complex")[None]


def test_ducc_gets_the_same_values_at_any_points(basis, rng):
    coeffs = rng.normal(size=basis.size)
    theta, phi = rng.uniform(0, np.pi, 200), rng.uniform(0, 2 * np.pi, 200)
    points = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], 1)
    theirs = ducc0.sht.synthesis_general(
        alm=packed(basis, coeffs), loc=np.stack([theta, phi], 1), spin=0, lmax=DEGREE, epsilon=1e-12
    )
    np.testing.assert_allclose(basis.synthesize(coeffs, points), theirs[0], rtol=0, atol=1e-10)


@pytest.mark.parametrize("shape", [(DEGREE + 1, 2 * DEGREE + 2), (DEGREE + 6, 2 * DEGREE + 1)])
def test_the_grids_agree_in_both_directions(basis, rng, shape):
    grid = pb.Grid(basis, *shape)
    layout = {"spin": 0, "lmax": DEGREE, "geometry": "GL"}
    coeffs = rng.normal(size=basis.size)
    theirs = ducc0.sht.synthesis_2d(
        alm=packed(basis, coeffs), ntheta=shape[0], nphi=shape[1], **layout
    )
    np.testing.assert_allclose(grid.synthesize(coeffs), theirs[0], rtol=0, atol=1e-11)

    values = rng.normal(size=shape)
    alm = ducc0.sht.analysis_2d(map=values[None], **layout)[0]
    expected = basis.from_harmonics(alm, "complex")
    np.testing.assert_allclose(grid.analyze(values), expected, rtol=0, atol=5e-14)
    np.testing.assert_allclose(grid.thetas, ducc0.misc.GL_thetas(shape[0]), rtol=0, atol=1e-15)


def turn_about(axis, angle):
    generator = np.cross(np.eye(3), np.eye(3)[axis])
    return np.eye(3) + np.sin(angle) * generator + (1 - np.cos(angle)) * generator @ generator


def test_rotations_agree(rng):
    basis = pb.Basis("I2", DEGREE)
    coeffs = rng.normal(size=basis.size)
    psi, theta, phi = 0.4, 1.9, -2.6
    rotation = turn_about(2, phi) @ turn_about(1, theta) @ turn_about(2, psi)
    theirs = ducc0.sht.rotate_alm(packed(basis, coeffs)[0], DEGREE, psi, theta, phi)
    np.testing.assert_allclose(
        packed(basis, basis.rotate(coeffs, rotation))[0], theirs, rtol=0, atol=5e-13
    )
