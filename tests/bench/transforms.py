"""Times sums at points and rotations beside ducc0, and checks that both agree.

Usage: transforms.py [GROUP]
"""

import ctypes
import sys

import ducc0
import numpy as np
from race import HEADER, c_basis, counted, our_call, race

RANDOM = np.random.default_rng(1)
COMPLEX = 1
EULER_ANGLES = 0.3, 0.7, 1.1  # about z, then y, then z


class Expansions:
    """Random sets of norm 1, as coefficients and as ducc's a(l,m)."""

    def __init__(self, basis, size, degree, n_sets=1):
        self.basis, self.degree = basis, degree
        self.coeffs = RANDOM.normal(size=(n_sets, size)) / np.sqrt(size)
        self.alms = self.to_alms(self.coeffs)
        self.rounds = 5 if degree > 300 else 11

    def to_alms(self, coeffs):
        pairs = np.empty((len(coeffs), (self.degree + 1) * (self.degree + 2)))
        our_call("pb_to_harmonics", self.basis, COMPLEX, *counted(coeffs), pairs)()
        return pairs.view(complex)

    def race(self, name, detail, ours, theirs):
        race(f"`{name}`, {detail}0–{self.degree}", "ducc0", ours, theirs, rounds=self.rounds)


def at_points(sets, n_points):
    points = RANDOM.normal(size=(n_points, 3))
    settings = {"spin": 0, "lmax": sets.degree, "epsilon": 1e-12, "nthreads": 1}
    settings["loc"] = ducc0.healpix.vec2ang(points)
    values, back = np.empty((1, n_points)), np.empty_like(sets.coeffs)
    detail = f"{n_points:,} points, "

    def forward():
        return ducc0.sht.synthesis_general(alm=sets.alms, **settings)

    def backward():
        return ducc0.sht.adjoint_synthesis_general(map=values, **settings)

    ours = our_call("pb_synthesize", sets.basis, *counted(sets.coeffs), *counted(points), values)
    sets.race("pb_synthesize", detail, ours, forward)
    np.testing.assert_allclose(values, forward(), atol=1e-10)
    arguments = *counted(values), *counted(points), None, back
    ours = our_call("pb_synthesize_adjoint", sets.basis, *arguments)
    sets.race("pb_synthesize_adjoint", detail, ours, backward)
    np.testing.assert_allclose(np.vdot(back, sets.coeffs), np.vdot(values, values), rtol=1e-10)


def beside_all_irreps(invariants, complete, n_points):
    points, values = RANDOM.normal(size=(n_points, 3)), np.empty(n_points)
    calls = (
        our_call("pb_synthesize", each.basis, *counted(each.coeffs), *counted(points), values)
        for each in (invariants, complete)
    )
    work = f"`pb_synthesize`, invariant, {n_points:,} points, 0–{complete.degree}"
    race(work, "all irreps", *calls, rounds=complete.rounds)


def about(axis, angle):
    first, second = (axis + 1) % 3, (axis + 2) % 3
    matrix = np.eye(3)
    matrix[first, first] = matrix[second, second] = np.cos(angle)
    matrix[second, first], matrix[first, second] = np.sin(angle), -np.sin(angle)
    return matrix


def rotation(sets):
    first, tilt, last = EULER_ANGLES
    matrix, out = about(2, last) @ about(1, tilt) @ about(2, first), np.empty_like(sets.coeffs)

    def theirs():
        return ducc0.sht.rotate_alm(sets.alms[0], sets.degree, *EULER_ANGLES, nthreads=1)

    address = ctypes.c_void_p(matrix.ctypes.data)
    ours = our_call("pb_rotate", sets.basis, address, *counted(sets.coeffs), out)
    sets.race("pb_rotate", "", ours, theirs)
    np.testing.assert_allclose(sets.to_alms(out)[0], theirs(), atol=1e-12)


def main(group="I"):
    print(HEADER)
    for degree in (100, 300, 1000):
        with c_basis(group, degree) as (basis, size):
            sets = Expansions(basis, size, degree)
            for n_points in (300_000, 3_000_000) if degree == 300 else (300_000,):
                at_points(sets, n_points)
            rotation(sets)
            with c_basis(group, degree, 0) as invariants:
                for n_points in (10_000, 300_000):
                    beside_all_irreps(Expansions(*invariants, degree), sets, n_points)


if __name__ == "__main__":
    main(*sys.argv[1:])
