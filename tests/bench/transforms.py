"""Times the transforms beside ducc0, and checks that both agree. Usage: transforms.py [GROUP]"""

import ctypes
import sys

import ducc0
import numpy as np
from race import HEADER, LIBRARY, c_basis, counted, new_handle, our_call, race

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


def at_points(sets, n_points, kind=""):
    points = RANDOM.normal(size=(n_points, 3))
    settings = {"spin": 0, "lmax": sets.degree, "epsilon": 1e-12, "nthreads": 1}
    settings["loc"] = ducc0.healpix.vec2ang(points)
    values, back = np.empty((1, n_points)), np.empty_like(sets.coeffs)
    detail = f"{kind}{n_points:,} points, "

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


def on_grid(sets):
    degree, n_sets = sets.degree, len(sets.coeffs)
    grid = new_handle("pb_grid_new", sets.basis, 0, 0, None)
    values, back = np.empty((n_sets, degree + 1, 2 * degree + 2)), np.empty_like(sets.coeffs)
    # ducc gets a ring length that suits its FFT, while ours is the default 2L+2.
    maps = np.ones((n_sets, 1, degree + 1, ducc0.fft.good_size(2 * degree + 1, True)))
    settings = {"spin": 0, "lmax": degree, "geometry": "GL", "nthreads": 1}
    for name, source, target, transform in (
        ("pb_grid_synthesize", sets.coeffs, values, ducc0.sht.synthesis_2d),
        ("pb_grid_analyze", values, back, ducc0.sht.analysis_2d),
    ):

        def theirs(transform=transform):
            for alm, rings in zip(sets.alms, maps, strict=True):
                transform(alm=alm[None], map=rings, **settings)

        detail = f"{n_sets} sets, " if n_sets > 1 else ""
        sets.race(name, detail, our_call(name, grid, *counted(source), target), theirs)
    np.testing.assert_allclose(back, sets.coeffs, atol=1e-12)
    LIBRARY.pb_grid_free(grid)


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
            on_grid(sets)
            rotation(sets)
            if degree == 100:
                on_grid(Expansions(basis, size, degree, 64))
    for degree in (45, 100, 300):
        with c_basis(group, degree, 0) as (basis, size):
            for n_points in (10_000, 300_000):
                at_points(Expansions(basis, size, degree), n_points, "invariant, ")


if __name__ == "__main__":
    main(*sys.argv[1:])
