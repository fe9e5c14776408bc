"""Draws the cost of I's evaluation and transforms against the degree, beside the peers'.

Usage: cost_plot.py SPHERICART_LIBRARY PICTURE
"""

import ctypes
import sys

import ducc0
import numpy as np
from matplotlib.figure import Figure
from peers import beside_sphericart
from race import HEADER, LIBRARY, RESULTS, c_basis, counted, new_handle, our_call
from transforms import Expansions, at_points, rotation

import polybasis


def on_grid(sets):
    """Both have a length of ring that suits an FFT."""
    degree = sets.degree
    values = np.empty((1, degree + 1, 10 * ducc0.fft.good_size(degree // 5 + 1, True)))
    grid = new_handle("pb_grid_new", sets.basis, 0, values.shape[2], None)
    settings = {"spin": 0, "lmax": degree, "geometry": "GL", "nthreads": 1}
    ours = our_call("pb_grid_synthesize", grid, *counted(sets.coeffs), values)
    sets.race(
        "pb_grid_synthesize",
        "",
        ours,
        lambda: ducc0.sht.synthesis_2d(alm=sets.alms, map=values, **settings),
    )
    LIBRARY.pb_grid_free(grid)


EVAL_DEGREES = (2, 4, 6, 10, 16, 30, 45, 70, 100)
TRANSFORM_DEGREES = (16, 45, 100, 200, 300, 600, 1000)
TRANSFORMS = {
    "pb_synthesize, 300,000 points": lambda sets: at_points(sets, 300_000),
    "pb_grid_synthesize": on_grid,
    "pb_rotate": rotation,
}


def first_race(run, *arguments):
    start = len(RESULTS)
    run(*arguments)
    return RESULTS[start]


def time_transform(run, degree, irrep=-1):
    with c_basis("I", degree, irrep) as (basis, size):
        return first_race(run, Expansions(basis, size, degree))


def draw(axes, title, peer, degrees, complete, invariant):
    ours, theirs = np.transpose(complete)
    axes.loglog(degrees, theirs, "s--", color="0.45", label=peer)
    axes.loglog(degrees, ours, "o-", label="I, all irreps")
    if invariant:
        axes.loglog(degrees, np.transpose(invariant)[0], "^-", label="I, invariants")
    axes.set(title=title, xlabel="highest degree", ylabel="seconds")
    axes.grid(alpha=0.3)
    axes.legend()


def main(sphericart, picture):
    print(HEADER)
    figure = Figure(figsize=(9, 6.5), layout="constrained")
    figure.suptitle(f"One thread, {polybasis.Basis('I', 0).isa.upper()}; lower is faster")
    first, *others = figure.subplots(2, 2).flat
    library = ctypes.CDLL(sphericart)
    complete, invariant = (
        [first_race(beside_sphericart, library, "I", degree, irrep) for degree in EVAL_DEGREES]
        for irrep in (-1, 0)
    )
    draw(first, "pb_eval, one of 10,000 points", "sphericart", EVAL_DEGREES, complete, invariant)
    for axes, (title, run) in zip(others, TRANSFORMS.items(), strict=True):
        complete = [time_transform(run, degree) for degree in TRANSFORM_DEGREES]
        # A rotation takes the invariants out of their span.
        degrees = () if run is rotation else TRANSFORM_DEGREES
        invariant = [time_transform(run, degree, 0) for degree in degrees]
        draw(axes, title, "ducc0", TRANSFORM_DEGREES, complete, invariant)
    figure.savefig(picture, dpi=90)


if __name__ == "__main__":
    main(*sys.argv[1:])
