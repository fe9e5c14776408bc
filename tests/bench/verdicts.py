"""For the manual: how often the search's verdicts are right, and its bounds hold.

Usage: verdicts.py [COUNT [FIRST_SEED]]

Each particle gets one level of noise and one set of faults, and is searched three times: with no
group, with its own, and with its own after it has been damaged.
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
from particles import SHAPES, as_imaged, directions, particle
from support import blobs

from polybasis import Ball, Basis, Verdict, find_symmetry
from polybasis.maps.analysis.findings import broken_parent

NOISE = (0, 1, 2, 4, 8, 16)
FAULTS = ("", "mask", "blur", "", "blur mask", "wedge")
KINDS = ("right", "cannot tell", "wrong")
FIRST_SEED = 20_520  # those below were used to set the thresholds
TOLERATED = 0.05  # a group holds with less


def asymmetry(truth, band_limit=2 / np.pi):
    """A/(S + A) of the clean map, as polybasis.h defines it."""
    radius = len(truth.voxels) / 2 - 3
    ball = Ball(Basis(truth.group, int(np.pi * band_limit * radius)), radius, band_limit)
    squares = ball.analyze(truth.voxels, truth.centre) ** 2
    degrees, irreps, copies = ball.labels.T[:3]
    is_round = {"C": copies == 0, "D": (copies == 0) & (degrees % 2 == 0)}
    counts = (irreps > 0) | ~is_round.get(truth.group.symbol[0], degrees == 0)
    return squares[irreps > 0].sum() / squares[counts].sum()


def damaged(truth, rng):
    """With 1 to 4 blobs more or less, which have 1% to 20% of the signal."""
    dense = np.argwhere(truth.voxels > 0.3 * truth.voxels.max())[:, ::-1]
    sites = rng.choice(dense, rng.integers(1, 5))
    sites = sites + 2 * directions(rng, len(sites))
    change = blobs(sites, rng.choice([-1, 1], len(sites)), truth.voxels.shape, np.zeros(3), 1.7)
    share = asymmetry(replace(truth, voxels=truth.voxels + np.float32(change)))
    height = np.sqrt(np.exp(rng.uniform(np.log(0.01), np.log(0.2))) * (1 - share) / share)
    return replace(truth, voxels=truth.voxels + np.float32(height * change))


def trials(seed):
    """(question, noise, faults, outcome, figure) for each search of one particle."""
    noise = NOISE[seed // len(SHAPES) % len(NOISE)]
    faults = FAULTS[seed // len(SHAPES) // len(NOISE) % len(FAULTS)]
    truth, rng = particle(seed), np.random.default_rng([seed, 1])
    voxels, symbol, rows = as_imaged(truth.voxels, noise, faults, rng), truth.group.symbol, []

    def add(question, found, is_right, figure=None):
        is_open = found.verdict in (Verdict.UNDECIDED, Verdict.ROUND)
        kind = "cannot tell" if is_open else "right" if is_right else "wrong"
        rows.append((question, noise, faults, kind, figure))
        if kind == "wrong":
            print(
                f"{seed}, {question}: {truth.shape} {symbol} with noise {noise} {faults}:", end=" "
            )
            print(found.group.symbol, found.verdict.name, figure or "", flush=True)

    found = find_symmetry(voxels)
    # Only a pseudo-symmetric particle has a cage that is broken.
    parent = broken_parent(found)
    is_invented = truth.shape != "pseudo" and parent is not None and parent.group.symbol in "TOI"
    is_right = symbol in (found.group.symbol, found.subgroup.symbol) and not is_invented
    add("no group", found, is_right)
    if symbol != "C1":
        found = find_symmetry(voxels, symbol)
        add("its group", found, found.verdict == Verdict.HOLDS)
        truth = damaged(truth, rng)
        found = find_symmetry(as_imaged(truth.voxels, noise, faults, rng), symbol)
        share, bound = asymmetry(truth, found.bound_band_limit or 2 / np.pi), found.bound
        is_right = found.verdict == Verdict.BROKEN or (found.fits and share < max(bound, TOLERATED))
        add("damaged", found, is_right, (share, bound, found.verdict))
    return rows


def table(rows, column, title):
    questions = list(dict.fromkeys(row[0] for row in rows))
    print(f"\n| {title} | {' | '.join(questions)} | bounds that hold |")
    print("|---" * (len(questions) + 2) + "|")
    for value in dict.fromkeys(row[column] for row in rows):
        own = [row for row in rows if row[column] == value]
        counts = Counter((row[0], row[3]) for row in own)
        cells = [", ".join(str(counts[each, kind]) for kind in KINDS) for each in questions]
        bounds = [row[4] for row in own if row[0] == "damaged" and row[4][1] < 1]
        stated = [share <= bound for share, bound, verdict in bounds if verdict != Verdict.BROKEN]
        print(f"| {value} | {' | '.join(cells)} | {sum(stated)} of {len(stated)} |")


def survey(count=3456, first=FIRST_SEED):
    with ProcessPoolExecutor() as pool:
        rows = [row for some in pool.map(trials, range(first, first + count)) for row in some]
    table(sorted(rows, key=lambda row: row[1]), 1, "noise")
    table([row for row in rows if row[1] <= 2], 2, "faults, with noise up to 2")


if __name__ == "__main__":
    survey(*map(int, sys.argv[1:]))
