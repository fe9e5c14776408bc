"""Times evaluation beside sphericart, and building beside libmsym.

Usage: peers.py GROUP SPHERICART_LIBRARY
"""

import ctypes
import importlib.util
import sys
from pathlib import Path

import numpy as np
from race import HEADER, c_basis, c_call, counted, our_call, race

import polybasis

POINTS = np.random.default_rng(1).normal(size=(10_000, 3))


def beside_sphericart(library, group, degree, irrep=-1, gradients=False):
    library.sphericart_spherical_harmonics_new.restype = ctypes.c_void_p
    peer = ctypes.c_void_p(library.sphericart_spherical_harmonics_new(ctypes.c_size_t(degree)))
    values = np.ones((len(POINTS), (degree + 1) ** 2))
    outputs = (values, np.ones(3 * values.size)) if gradients else (values,)
    their_name = "sphericart_spherical_harmonics_compute_array" + "_with_gradients" * gradients
    name = "pb_eval_gradient" if gradients else "pb_eval"
    with c_basis(group, degree, irrep) as (basis, _):
        race(
            f"`{name}`, {'invariants, ' if irrep == 0 else ''}0–{degree}",
            "sphericart",
            our_call(name, basis, *counted(POINTS), *outputs),
            c_call(library[their_name], peer, POINTS, *outputs),
            len(POINTS),
            " a point",
            rounds=5 + 50_000_000 // values.size // len(outputs) ** 2,
        )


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


def main(group, sphericart):
    print(HEADER)
    if Path(sphericart).exists():
        library = ctypes.CDLL(sphericart)
        for degree in (2, 3, 4, 6, 10, 12, 16, 45, 100):
            beside_sphericart(library, group, degree)
        beside_sphericart(library, group, 100, irrep=0)
        for degree in (16, 45):
            beside_sphericart(library, group, degree, gradients=True)
    else:
        print("| | | sphericart is not built | | |")
    if importlib.util.find_spec("libmsym"):
        beside_libmsym(importlib.import_module("libmsym"), group)
    else:
        print("| | | libmsym is not installed | | |")


if __name__ == "__main__":
    main(*sys.argv[1:])
