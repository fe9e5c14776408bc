import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import turn

from polybasis import Basis, Grid, Label, Statistics, Status
from polybasis._library import call

POINT = [2, 3, 6]


@pytest.fixture(scope="module")
def basis():
    return Basis("relion:T", 6)


def close(actual, expected):
    assert np.shape(actual) == np.shape(expected)
    assert_allclose(actual, expected, rtol=0, atol=1e-14)


def test_a_known_value():
    basis = Basis("I", 45)
    index = basis.index(45, "H", 6, 1)
    assert basis.evaluate(POINT)[index] == pytest.approx(-0.390437687449, abs=1e-11)
    assert basis.label(index) == Label(45, "H", 6, 1)
    assert basis.labels[index].tolist() == [45, 4, 6, 1]
    assert (len(basis), basis.count(45), basis.irrep) == (46**2, 91, None)
    assert basis.isa in ("avx512", "avx2", "portable")


def test_a_closed_form():
    basis = Basis("O", 5, min_degree=4, irrep="a1")
    assert (basis.min_degree, basis.max_degree, basis.irrep.name) == (4, 5, "A1")
    close(basis.coeffs(4), np.sqrt([[0, 0, 0, 0, 7, 0, 0, 0, 5]]) / 12**0.5)
    on_complex = np.sqrt([[2.5, 0, 0, 0, 7, 0, 0, 0, 2.5]]) / 12**0.5
    close(basis.coeffs(4, harmonics="complex"), on_complex)
    close(basis.projector(4, "A1", 0, 0), basis.coeffs(4).T @ basis.coeffs(4))


def test_empty_bases_and_batches(basis):
    empty = Basis("I", 5, min_degree=1, irrep="A")
    assert empty.evaluate([POINT]).shape == (1, 0)
    assert empty.synthesize([], POINT) == 0
    assert basis.evaluate([]).shape == (0, 49)
    assert basis.synthesize(np.ones((0, 49)), np.ones((4, 3))).shape == (0, 4)


def test_memory_cap():
    needed = Basis.bytes_needed("I", 30)
    assert Basis("I", 30, memory_cap=needed).size == 31**2
    with pytest.raises(MemoryError) as caught:
        Basis("I", 30, memory_cap=needed - 1)
    assert caught.value.status == Status.MEMORY_CAP


def test_angles(basis):
    close(basis.evaluate_angles([np.arccos(6 / 7), np.arctan2(3, 2)]), basis.evaluate(POINT))


def test_complex_irreps(basis):
    pairs = basis.evaluate(POINT)[basis.labels[:, 1] == 1].reshape(-1, 2)
    close(basis.evaluate_complex(POINT, "1E"), pairs @ [1, -1j] / 2**0.5)
    first, second = basis.coeffs(2, "E")
    close(basis.complex_coeffs(2, "2E"), [(first + 1j * second) / 2**0.5])


def test_gradients_match_differences(basis, rng):
    points, coeffs = rng.normal(size=(2, 4, 3)), rng.normal(size=(5, basis.size))
    values, gradients = basis.evaluate_gradient(points)
    steps = 1e-6 * np.eye(3)
    ahead, behind = (basis.evaluate(points[..., None, :] + sign * steps) for sign in (1, -1))
    close(values, basis.evaluate(points))
    assert_allclose(gradients, (ahead - behind) / 2e-6, rtol=0, atol=1e-8)
    close(basis.synthesize_gradient(coeffs, points), np.tensordot(coeffs, gradients, (1, 3)))


def test_synthesis_and_its_adjoint(basis, rng):
    points, coeffs = rng.normal(size=(4, 5, 3)), rng.normal(size=(2, 3, basis.size))
    weights, functions = rng.random((4, 5)), basis.evaluate(points)
    values = basis.synthesize(coeffs, points)
    close(values, np.tensordot(coeffs, functions, (2, 2)))
    close(basis.synthesize_adjoint(values, points), np.tensordot(values, functions))
    weighted = np.tensordot(values * weights, functions)
    close(basis.synthesize_adjoint(values, points, weights), weighted)


def test_rotation(basis, rng):
    coeffs, rotation = rng.normal(size=(2, basis.size)), turn([1, 2, 3], 40)
    turned = basis.synthesize(basis.rotate(coeffs, rotation), rotation @ POINT)
    close(turned, basis.synthesize(coeffs, POINT))
    close(basis.rotate_by_element(coeffs, 7), basis.rotate(coeffs, basis.group.rotations[7]))


def test_power_and_projection(basis, rng):
    coeffs = rng.normal(size=(2, basis.size))
    degrees, irreps = basis.labels.T[:2]
    close(basis.project(coeffs, "E"), coeffs * (irreps == 1))
    close(basis.power(coeffs)[:, 5, 2], coeffs**2 @ ((degrees == 5) & (irreps == 2)))


@pytest.mark.parametrize(("harmonics", "size", "at"), [("real", 49, 2), ("complex", 28, 1)])
def test_plain_harmonics(basis, harmonics, size, at):
    plain = np.eye(size)[at]  # degree 1, m = 0
    coeffs = basis.from_harmonics(plain, harmonics)
    close(basis.synthesize(coeffs, POINT), (3 / 4 / np.pi) ** 0.5 * 6 / 7)
    close(basis.to_harmonics(coeffs, harmonics), plain)


def test_grid(basis, rng):
    grid, coeffs = Grid(basis, n_phi=15), rng.normal(size=(2, 3, basis.size))
    assert grid.shape == (7, 15)
    close(np.cos(grid.thetas), np.polynomial.legendre.leggauss(7)[0][::-1])
    values = grid.synthesize(coeffs)
    close(values, basis.synthesize(coeffs, grid.points))
    close(grid.analyze(values), coeffs)
    close(basis.synthesize_adjoint(values, grid.points, grid.weights), coeffs)


@pytest.mark.parametrize("shells", [(), (2,)])
def test_statistics_are_those_of_all_rotated_copies(basis, rng, shells):
    samples, points = rng.normal(size=(5, *shells, basis.size)), rng.normal(size=(4, 3))
    copies = np.concatenate([basis.rotate(samples, r) for r in basis.group.rotations])
    statistics, rest = Statistics(basis, *shells), Statistics(basis, *shells)
    statistics.add(samples[0])
    rest.add(samples[1:])
    statistics.merge(rest)
    assert statistics.count == 5
    close(statistics.mean(), copies.mean(axis=0))
    close(statistics.variance(points), basis.synthesize(copies, points).var(axis=0))
    first, second = copies[..., basis.labels[:, 1] == 1].reshape(60, -1, 2).T
    symmetric, antisymmetric = statistics.covariance("E")
    close(symmetric, first @ first.T / 60)
    close(antisymmetric, first @ second.T / 60)


def test_work_in_pieces_gives_the_same(basis, rng, small_pieces):
    points, coeffs = rng.normal(size=(90, 3)), rng.normal(size=(70, basis.size))
    values, weights = rng.normal(size=(70, 90)), rng.random(90)

    def results():
        statistics = Statistics(basis, 2)
        statistics.add(coeffs.reshape(35, 2, -1))
        return [
            basis.evaluate(points),
            *basis.evaluate_gradient(points),
            basis.synthesize(coeffs, points),
            basis.synthesize_gradient(coeffs, points),
            basis.synthesize_adjoint(values, points, weights),
            basis.to_harmonics(coeffs, "complex"),
            statistics.variance(points),
        ]

    whole = results()
    small_pieces()
    for actual, expected in zip(results(), whole, strict=True):
        close(actual, expected)


def test_pieces_at_high_degree_are_long_enough_for_the_fast_method(rng):
    basis = Basis("I", 700, irrep="A")
    coeffs, points = rng.normal(size=basis.size) / 100, rng.normal(size=(20_000, 3))
    whole = np.empty(len(points))
    call("pb_synthesize", basis._handle, 1, coeffs, len(points), points, whole, whole.size)
    assert_array_equal(basis.synthesize(coeffs, points), whole)


def test_refusal_in_a_late_piece_counts_from_the_start(basis, small_pieces):
    small_pieces()
    points, out = np.ones((90, 3)), np.zeros((90, basis.size))
    points[77] = 1e-310
    with pytest.raises(ValueError, match="77"):
        basis.evaluate_gradient(points)
    points[77] = np.nan
    with pytest.raises(ValueError, match="77"):
        basis.evaluate(points, out=out)
    assert_array_equal(out, 0)


def test_a_refused_batch_adds_no_sample(basis, small_pieces):
    small_pieces()
    statistics, samples = Statistics(basis), np.ones((90, basis.size))
    samples[-1, 0] = np.inf
    with pytest.raises(ValueError, match="89"):
        statistics.add(samples)
    assert statistics.count == 0
