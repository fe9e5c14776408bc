"""Draws the cost of I's evaluation and transforms against the degree, beside the peers'.

Usage: cost_plot.py SPHERICART_LIBRARY PICTURE
"""

import ctypes
import sys

import numpy as np
from matplotlib.figure import Figure
from peers import beside_sphericart
from race import HEADER, RESULTS, c_basis
from transforms import Expansions, at_points, on_grid, rotation

import polybasis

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
