"""Times the library beside sphericart, ducc0 and libmsym. Usage: peers.py [GROUP]

Work at points goes straight to the C libraries, so that neither side pays for Python.
"""

import ctypes
import importlib
import os
import sys
import time
from pathlib import Path

import numpy as np

import polybasis

N_POINTS = 10_000
RANDOM = np.random.default_rng(1)
POINTS = RANDOM.normal(size=(N_POINTS, 3))
X, Y, Z = POINTS.T
ANGLES = np.stack([np.arctan2(np.hypot(X, Y), Z), np.arctan2(Y, X) % (2 * np.pi)], axis=1)
DUCC_POINTS = {"spin": 0, "loc": ANGLES, "epsilon": 1e-10, "nthreads": 1}


def race(work, peer, ours, theirs, units=1, unit="", rounds=15):
    """Prints the best time of each. They take turns, so that a busy spell hits both alike."""
    best = [np.inf, np.inf]
    for _ in range(rounds):
        for side, run in enumerate((ours, theirs)):
            start = time.perf_counter()
            run()
            best[side] = min(best[side], time.perf_counter() - start)
    times = [readable(seconds / units) + unit for seconds in best]
    print(f"| {work} | {times[0]} | {peer} | {times[1]} | {best[1] / best[0]:.2f} |", flush=True)


def readable(seconds):
    for name, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.3g} {name}"
    return f"{seconds * 1e9:.3g} ns"


def c_call(function, *arguments):
    """Each array becomes a pointer and a length."""
    flat = []
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            flat += [ctypes.c_void_p(argument.ctypes.data), ctypes.c_size_t(argument.size)]
        else:
            flat.append(argument)
    return lambda: function(*flat)


def refuse_failure(status, *_):
    if status != 0:
        sys.exit(f"polybasis failed with status {status}.")


def our_call(name, group, degree, irrep, *arguments):
    """The C function on a new basis."""
    library = ctypes.CDLL(os.environ["POLYBASIS_LIBRARY"])
    call = library[name]
    for function in (library.pb_group_new, library.pb_basis_new, call):
        function.errcheck = refuse_failure
    handles = ctypes.c_void_p(), ctypes.c_void_p()
    library.pb_group_new(group.encode(), ctypes.byref(handles[0]))
    library.pb_basis_new(handles[0], 0, degree, irrep, None, ctypes.byref(handles[1]))
    return c_call(call, handles[1], *arguments)


def counted(array):
    """An input as the library takes it: the count of its lines, then its address."""
    return ctypes.c_size_t(len(array)), ctypes.c_void_p(array.ctypes.data)


def our_evaluation(group, degree, irrep, *outputs):
    name = "pb_eval" if len(outputs) == 1 else "pb_eval_gradient"
    return our_call(name, group, degree, irrep, *counted(POINTS), *outputs)


def beside_sphericart(sphericart, group):
    library = ctypes.CDLL(str(next(Path(sphericart.__file__).parent.glob("lib*/libsphericart.so"))))
    library.sphericart_spherical_harmonics_new.restype = ctypes.c_void_p
    plain = library.sphericart_spherical_harmonics_compute_array
    with_gradients = library.sphericart_spherical_harmonics_compute_array_with_gradients
    for degree in (16, 45, 100):
        peer = ctypes.c_void_p(library.sphericart_spherical_harmonics_new(ctypes.c_size_t(degree)))
        values = np.ones((N_POINTS, (degree + 1) ** 2))
        theirs = c_call(plain, peer, POINTS, values)
        if degree == 100:
            ours = our_evaluation(group, degree, 0, values)
            race(
                f"`pb_eval`, {group}, invariants, 0–100",
                "sphericart, all harmonics",
                ours,
                theirs,
                N_POINTS,
                " a point",
                5,
            )
            continue
        ours = our_evaluation(group, degree, -1, values)
        race(f"`pb_eval`, {group}, 0–{degree}", "sphericart", ours, theirs, values.size, " a value")
        gradients = np.ones(3 * values.size)
        ours = our_evaluation(group, degree, -1, values, gradients)
        theirs = c_call(with_gradients, peer, POINTS, values, gradients)
        race(
            f"`pb_eval_gradient`, {group}, 0–{degree}",
            "sphericart",
            ours,
            theirs,
            values.size,
            " a value",
            7,
        )


def synthesis_beside_ducc(ducc0, group, degree, irrep):
    basis = polybasis.Basis(group, degree, irrep=irrep)
    coeffs = RANDOM.normal(size=basis.size)
    alm = basis.to_harmonics(coeffs, "complex")[None]

    def theirs():
        return ducc0.sht.synthesis_general(alm=alm, lmax=degree, **DUCC_POINTS)

    values = np.empty(N_POINTS)
    arguments = *counted(coeffs[None]), *counted(POINTS), values
    ours = our_call("pb_synthesize", group, degree, -1 if irrep is None else irrep, *arguments)
    ours()
    np.testing.assert_allclose(values, theirs()[0], atol=1e-6)
    work = f"`pb_synthesize`, {group}, {'general' if irrep is None else 'invariant'}, 0–{degree}"
    race(
        work,
        "ducc0, ε = 1e-10",
        ours,
        theirs,
        N_POINTS,
        " a point",
    )


def adjoint_beside_ducc(ducc0, group, degree):
    basis = polybasis.Basis(group, degree)
    values, coeffs = RANDOM.normal(size=(1, N_POINTS)), np.empty(basis.size)

    def theirs():
        return ducc0.sht.adjoint_synthesis_general(map=values, lmax=degree, **DUCC_POINTS)

    arguments = *counted(values), *counted(POINTS), None, coeffs
    ours = our_call("pb_synthesize_adjoint", group, degree, -1, *arguments)
    ours()
    np.testing.assert_allclose(coeffs, basis.from_harmonics(theirs()[0], "complex"), atol=1e-6)
    work = f"`pb_synthesize_adjoint`, {group}, general, 0–{degree}"
    race(work, "ducc0, ε = 1e-10", ours, theirs, N_POINTS, " a point")


def grid_beside_ducc(ducc0, group, degree=100, n_sets=64):
    basis = polybasis.Basis(group, degree)
    grid = polybasis.Grid(basis)
    coeffs = RANDOM.normal(size=(n_sets, basis.size))
    alms = basis.to_harmonics(coeffs, "complex")[:, None]
    values = grid.synthesize(coeffs)
    # ducc picks its own ring length, since 2L+2 = 2·101 is a slow one for an FFT.
    maps = np.ones((n_sets, 1, degree + 1, ducc0.fft.good_size(2 * degree + 1, True)))
    settings = {"spin": 0, "lmax": degree, "geometry": "GL", "nthreads": 1}
    for name, ours, transform in (
        ("synthesize", lambda: grid.synthesize(coeffs), ducc0.sht.synthesis_2d),
        ("analyze", lambda: grid.analyze(values), ducc0.sht.analysis_2d),
    ):

        def theirs(transform=transform):
            for alm, rings in zip(alms, maps, strict=True):
                transform(alm=alm, map=rings, **settings)

        race(
            f"`pb_grid_{name}`, {group}, 0–{degree}, {n_sets} sets",
            "ducc0",
            ours,
            theirs,
            n_sets,
            " a set",
        )


def beside_ducc(ducc0, group):
    for degree, irrep in ((45, 0), (45, None), (100, 0), (100, None)):
        synthesis_beside_ducc(ducc0, group, degree, irrep)
    for degree in (45, 100):
        adjoint_beside_ducc(ducc0, group, degree)
    grid_beside_ducc(ducc0, group)


def beside_libmsym(msym, group, degree=45):
    """libmsym adapts functions on the atoms of a molecule: here on one atom, inside a cage."""
    if group == "T":
        return  # libmsym refuses its complex characters
    # A point well off the mirror planes, so that the cage has rotations alone.
    cage = polybasis.Group(group).rotations @ np.array([1.5, 0.5, 6.0])

    def theirs():
        centre = msym.Element(name="Fe", coordinates=[0, 0, 0])
        atoms = [centre] + [msym.Element(name="C", coordinates=list(x)) for x in cage]
        functions = [
            msym.RealSphericalHarmonic(element=centre, n=degree + 1, l=degree, m=m)
            for m in range(-degree, degree + 1)
        ]
        with msym.Context(elements=atoms, basis_functions=functions) as context:
            found = context.find_symmetry()
            assert found == group, found
            assert context.subrepresentation_spaces

    def ours():
        polybasis.Basis(group, degree, min_degree=degree)

    race(f"group and basis, {group}, degree {degree}", "libmsym", ours, theirs, rounds=3)


def main(group):
    print("\n| work | polybasis | peer | peer's time | times as fast |\n|---|---|---|---|---|")
    for name, compare in (
        ("sphericart", beside_sphericart),
        ("ducc0", beside_ducc),
        ("libmsym", beside_libmsym),
    ):
        try:
            peer = importlib.import_module(name)
        except ImportError:
            print(f"| | | {name} is not installed | | |")
        else:
            compare(peer, group)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "I")
