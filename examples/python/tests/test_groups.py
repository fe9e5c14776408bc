import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import turn

import polybasis
from polybasis import Basis, Group, InputError, Status
from polybasis.maps import rival_frames


def test_d1_is_one_half_turn_about_x():
    group = Group("relion:D1")
    assert_allclose(group.rotations, [np.eye(3), np.diag([1, -1, -1])], rtol=0, atol=1e-16)
    basis = Basis(group, 9)
    points = np.array([[2, 3, 6], [2, -3, -6]])
    values, turned = basis.evaluate(points)
    assert_allclose(turned, np.where(basis.labels[:, 1] == 0, values, -values), rtol=0, atol=1e-14)
    assert values @ values == pytest.approx(100 / (4 * np.pi), abs=1e-13)


def test_package_and_library_have_one_version():
    assert polybasis.__version__ == polybasis.library_version()


def test_names():
    group = Group("I2")
    assert (group.name, group.symbol, group.order) == ("I:222r", "I", 60)
    assert "relion:I" in group.aliases
    assert group.aliases in polybasis.frames()
    assert {group, Group(" relion:i ")} == {group}
    assert group != Group("I")
    assert repr(group) == "Group('I:222r')"


def test_multiplication_follows_the_matrices():
    group = Group("relion:T")
    rotations = group.rotations
    assert_allclose(rotations[group.product_table], rotations[:, None] @ rotations, atol=1e-14)
    assert group.product(3, 7) == group.product_table[3, 7]
    assert_allclose(rotations[group.inverse(5)], rotations[5].T, rtol=0, atol=1e-15)
    assert_allclose(rotations, group.frame @ Group("T").rotations @ group.frame.T, atol=1e-14)


def test_classes_and_axes():
    group = Group("I")
    assert sorted(np.bincount(group.classes)) == [1, 12, 12, 15, 20]
    assert group.class_count == 5
    assert group.axis_orders.tolist() == [5] * 6 + [3] * 10 + [2] * 15
    for axis, order in zip(group.axes, group.axis_orders, strict=True):
        assert np.isclose(group.rotations @ axis, axis).all(axis=1).sum() == order


def test_irreps():
    group = Group("T")
    assert [(i.name, i.dim) for i in group.irreps] == [("A", 1), ("E", 2), ("T", 3)]
    assert group.irrep("e") == group.irrep(1) == group.irrep(Group("relion:T").irreps[1])
    assert sum(irrep.dim * irrep.multiplicity(45) for irrep in group.irreps) == 91
    assert [i.indicator for i in group.complex_irreps] == [1, 0, 0, 1]
    assert group.complex_irrep("2e").parent == group.irrep("E")
    for irrep in group.irreps + group.complex_irreps:
        matrices = irrep.matrices
        assert_allclose(matrices[group.product_table], matrices[:, None] @ matrices, atol=1e-14)
        assert_allclose(
            irrep.characters[group.classes], matrices.trace(0, 1, 2), rtol=0, atol=1e-14
        )


def test_custom_frames():
    rotation = turn([1, 2, 3], 20)
    group = Group("O").turned(rotation)
    assert (group.name, group.aliases) == ("O:custom", ())
    assert_allclose(group.frame, rotation, rtol=0, atol=1e-14)
    assert Group.from_rotations(Group("I1").rotations.round(4)) == Group("I:222")
    assert Group.from_rotations(turn([0, 0, 1], 72)).name == "C5"


def test_real_form_of_a_disguised_irrep(rng):
    unitary = np.linalg.qr(rng.normal(size=(5, 5)) + 1j * rng.normal(size=(5, 5)))[0]
    matrices = unitary @ Group("I").irrep("H").matrices @ unitary.conj().T
    similarity, real = polybasis.realify(matrices)
    assert polybasis.frobenius_schur(matrices) == 1
    assert_allclose(similarity.conj().T @ matrices @ similarity, real, rtol=0, atol=2e-14)


def test_wigner_matrix_of_degree_one_is_the_rotation():
    rotation, yzx = turn([3, 1, 2], 50), [1, 2, 0]
    assert_allclose(polybasis.wigner_matrix(1, rotation), rotation[yzx][:, yzx], rtol=0, atol=2e-15)


@pytest.mark.parametrize(
    ("symbol", "count"), [("I", 8), ("T", 3), ("O", 1), ("C5", 1), ("D7", 2), ("D4", 1), ("D2", 1)]
)
def test_rival_frames_are_distinct_sets_of_rotations(symbol, count):
    groups = rival_frames(symbol)
    sets = {frozenset(map(bytes, group.rotations.round(6) + 0.0)) for group in groups}
    assert len(groups) == len(sets) == count
    assert_array_equal(groups[0].frame, np.eye(3))


@pytest.mark.parametrize(
    ("action", "status", "words"),
    [
        (lambda: Group("I7"), Status.GROUP_NAME, "I7"),
        (lambda: Group("T").irrep("1E"), Status.COMPLEX_IRREP, "1E"),
        (lambda: Group.from_rotations(-np.eye(3)), Status.NOT_ROTATION, "mirror"),
        (lambda: Basis("I", 5000), Status.ARGUMENT, "5000"),
        (lambda: polybasis.wigner_matrix(10**6, np.eye(3)), Status.ARGUMENT, "1000000"),
        (lambda: Group("I\0T"), None, "NUL"),
        (lambda: Basis("I", 2**32 + 4), None, "does not fit a C int"),
        (lambda: Basis("I", 4, memory_cap=-1), None, "does not fit a C size_t"),
        (lambda: Basis("I", 4, irrep=-1), None, "no irrep -1"),
        (lambda: Group("I").inverse(60), None, "no element 60"),
        (lambda: Group("I").irreps[0].multiplicity(-1), None, "no degree -1"),
        (lambda: Group("I").irrep(Group("O").irrep("E")), None, "E of O"),
        (lambda: Group("T").irrep(Group("T").complex_irrep("2E")), None, "2E of T"),
        (lambda: Group("T").complex_irrep("E"), None, "1E, 2E"),
    ],
)
def test_refusals(action, status, words):
    with pytest.raises(ValueError, match=words) as caught:
        action()
    assert isinstance(caught.value, InputError)
    assert caught.value.status == status


def test_a_fractional_degree_is_not_rounded():
    with pytest.raises(TypeError):
        Basis("I", 4.5)
