"""Times the transforms on a Gauss-Legendre grid beside SHTns and ducc0. Usage: grids.py

A cell has our time for one set, and how many times as fast that is as SHTns and as ducc0. Each
library has the length of ring that suits its FFT, and SHTns its own layout of the values.
"""

import contextlib
import functools

import ducc0
import numpy as np
import shtns
from race import LIBRARY, best_times, c_basis, counted, new_handle, our_call, readable
from transforms import Expansions

# Each degree, and our ring's length: a multiple of 10 whose prime factors are small.
LENGTHS = {100: 210, 300: 630, 1000: 2100}
# The group, the irrep, the sets, and whether the ring has the default length, 2L+2.
ROWS = {
    "C1": ("C1", -1, 1, False),
    "C1, default grid": ("C1", -1, 1, True),
    "I, 8 sets": ("I", -1, 8, False),
    "I, one set": ("I", -1, 1, False),
    "I's invariants": ("I", 0, 1, False),
    "I's invariants, default grid": ("I", 0, 1, True),
}


@functools.cache
def shtns_plan(degree, n_phi):
    """Planned by timing, and with no more error near the poles than ours. It needs even rings."""
    plan = shtns.sht(degree, nthreads=1)
    layout = shtns.sht_gauss | shtns.SHT_THETA_CONTIGUOUS
    plan.set_grid(degree + 2 - degree % 2, n_phi, flags=layout, polar_opt=1e-14)
    return plan


def peers(degree, alms):
    """The synthesis and then the analysis of all sets, by SHTns and by ducc0."""
    n_phi = ducc0.fft.good_size(2 * degree + 1, True)
    plan, settings = shtns_plan(degree, n_phi), {"spin": 0, "geometry": "GL", "nthreads": 1}
    sets = [(alm, alm.copy(), plan.spat_array(), np.empty((1, degree + 1, n_phi))) for alm in alms]

    def on_all(transform):
        return lambda: [transform(*arrays) for arrays in sets]

    def with_ducc(transform, alm, rings):
        transform(alm=alm[None], map=rings, lmax=degree, **settings)

    return (
        on_all(lambda alm, _, spatial, __: plan.SH_to_spat(alm, spatial)),
        on_all(lambda alm, _, __, rings: with_ducc(ducc0.sht.synthesis_2d, alm, rings)),
    ), (
        on_all(lambda _, back, spatial, __: plan.spat_to_SH(spatial, back)),
        on_all(lambda _, back, __, rings: with_ducc(ducc0.sht.analysis_2d, back, rings)),
    )


def cells(basis, size, degree, n_sets, n_phi):
    """Of synthesis and of analysis, which must give the coefficients back."""
    sets, grid = (
        Expansions(basis, size, degree, n_sets),
        new_handle("pb_grid_new", basis, 0, n_phi, None),
    )
    values, back = np.empty((n_sets, degree + 1, n_phi)), np.empty_like(sets.coeffs)
    ours = (
        our_call("pb_grid_synthesize", grid, *counted(sets.coeffs), values),
        our_call("pb_grid_analyze", grid, *counted(values), back),
    )
    made = []
    for own, theirs in zip(ours, peers(degree, sets.alms), strict=True):
        mine, *others = best_times([own, *theirs], 3 + 3000 // degree // n_sets)
        made.append(f"{readable(mine / n_sets)}: " + ", ".join(f"{t / mine:.2f}" for t in others))
    np.testing.assert_allclose(back, sets.coeffs, atol=1e-12)
    LIBRARY.pb_grid_free(grid)
    return made


def main():
    table = {(name, way): [] for name in ROWS for way in ("synthesis", "analysis")}
    for degree, length in LENGTHS.items():
        with contextlib.ExitStack() as stack:
            kinds = dict.fromkeys(row[:2] for row in ROWS.values())
            bases = {kind: stack.enter_context(c_basis(kind[0], degree, kind[1])) for kind in kinds}
            for name, (group, irrep, n_sets, is_default) in ROWS.items():
                n_phi = 2 * degree + 2 if is_default else length
                both = cells(*bases[group, irrep], degree, n_sets, n_phi)
                for way, cell in zip(("synthesis", "analysis"), both, strict=True):
                    table[name, way].append(cell)
    print(f"\n| work | {' | '.join(f'degree {degree}' for degree in LENGTHS)} |")
    print("|---" * (len(LENGTHS) + 1) + "|")
    for (name, way), row in table.items():
        print(f"| {name}, {way} | {' | '.join(row)} |")


if __name__ == "__main__":
    main()
