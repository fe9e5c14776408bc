"""Times sums at few points, or of low degree, beside release 1.0. Usage: direct_sums.py LIBRARY

A cell has the least and the largest ratio of 1.0's time to ours, over 1 to 30,000 points.
"""

import ctypes
import itertools
import sys

import numpy as np
from race import LIBRARY, best_times, c_basis, c_call, counted, library_function

DEGREES = (2, 6, 12, 20, 45, 100)
RANDOM = np.random.default_rng(1)


def ratio(bases, name, n_sets, n_points):
    coeffs = RANDOM.normal(size=(n_sets, next(iter(bases.values()))[1]))
    points = RANDOM.normal(size=(n_points, 3))
    values = RANDOM.normal(size=(n_sets, n_points, 3 if name.endswith("gradient") else 1))
    arguments = (*counted(coeffs), *counted(points), values)
    if name.endswith("adjoint"):
        arguments = (*counted(values), *counted(points), None, coeffs)
    calls = [
        c_call(library_function(name, library), basis, *arguments)
        for library, (basis, _) in bases.items()
    ]
    ours, theirs = best_times(calls, 5 + 3000 // (n_points + 30))
    return theirs / ours


def main(path):
    release = ctypes.CDLL(path)
    print(f"\n| work | {' | '.join(map(str, DEGREES))} |\n" + "|---" * (len(DEGREES) + 1) + "|")
    names = ("pb_synthesize", "pb_synthesize_adjoint", "pb_synthesize_gradient")
    for name, irrep, n_sets in itertools.product(names, (-1, 0), (1, 8)):
        cells = []
        for degree in DEGREES:
            with c_basis("I", degree, irrep) as ours, c_basis("I", degree, irrep, release) as old:
                bases = {LIBRARY: ours, release: old}
                ratios = [ratio(bases, name, n_sets, count) for count in (1, 30, 1000, 30_000)]
            cells.append(f"{min(ratios):.2f}–{max(ratios):.2f}")
        kind = "invariants" if irrep == 0 else "all irreps"
        print(f"| `{name}`, {kind}, {n_sets} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
