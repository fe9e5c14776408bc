#!/usr/bin/env python3
"""helices.py [COUNT]: how often `analyze` hints at a helix, on helices and on other particles.

All are made of Gaussian blobs, in a random pose, with noise of up to twice the map's deviation.
"""

import itertools
import sys
import warnings

import numpy as np
from scipy.spatial.transform import Rotation

from polybasis import Group
from polybasis.maps import MapWarning, analyze

SIDE = 64
# twist in degrees, rise and radius in voxels, and the point group
HELICES = [
    (-166.7, 5.5, 6, "C1"),  # as actin
    (22.0, 0.6, 16, "C1"),  # as tobacco mosaic virus
    (65.4, 2.0, 11, "C1"),  # as a flagellum
    (-27.7, 1.6, 19, "C1"),
    (100.0, 3.0, 9, "D1"),
    (-40.0, 4.0, 10, "C2"),
    (33.0, 5.0, 12, "D3"),
    (17.0, 5.0, 14, "C6"),  # as a phage's tail
    (-2.0, 1.0, 7, "C2"),  # as an amyloid, whose layers are not resolved
]


def subunit(rng, radius, height=2.0):
    return rng.normal([radius, 0, 0], [2, 2, height], (4, 3))


def copies(points, turns):
    return np.concatenate([points @ turn.T for turn in turns])


def about_z(degrees):
    return Rotation.from_euler("z", degrees, degrees=True).as_matrix()


def helix(rng, twist, rise, radius, symbol):
    unit = copies(subunit(rng, radius, min(2, rise)), Group(symbol).rotations)
    steps = range(-int(SIDE / rise), int(SIDE / rise) + 1)
    return np.concatenate([unit @ about_z(k * twist).T + [0, 0, k * rise] for k in steps])


def others(rng):
    n, radius = rng.integers(3, 13), rng.uniform(9, 16)
    ring, both = Group(f"C{n}").rotations, Group(f"D{n}").rotations
    unit, heights = subunit(rng, radius), np.linspace(-12, 12, 13)
    yield "ring", copies(unit, ring)
    yield "double ring", copies(subunit(rng, radius, 4) + np.array([0, 0, 8]), both)
    upper = unit @ about_z(rng.uniform(0, 360)).T + [0, 0, 15]
    yield "four rings", copies(np.r_[unit + np.array([0, 0, 5]), upper], both)
    slant = rng.uniform(0, 3)
    yield "barrel", copies(np.array([about_z(slant * z) @ [radius, 0, z] for z in heights]), ring)
    yield "cage", copies(subunit(rng, 18), Group(rng.choice(["T", "O", "I"])).rotations)
    yield "lump", rng.normal(0, [5, 6, 8], (60, 3))
    yield "rod", np.array([[x, 0, z] for x in (-3, 0, 3) for z in 2 * heights])
    yield "noise", rng.uniform(-SIDE, SIDE, (8000, 3))


def drawn(rng, points, noise, half_length=np.inf):
    """The map, masked to a stretch of its axis, and that axis."""
    turn, centre = Rotation.random(random_state=rng).as_matrix(), SIDE // 2 + rng.uniform(-2, 2, 3)
    offsets = np.arange(SIDE) - (points @ turn.T + centre).T[..., None]
    x, y, z = np.exp(-(offsets**2) / (2 * 1.5**2))
    voxels = np.stack([(y.T * plane) @ x for plane in z.T])
    along = (np.moveaxis(np.indices(voxels.shape)[::-1], 0, -1) - centre) @ turn[:, 2]
    mask = np.clip((half_length - np.abs(along)) / 4 + 0.5, 0, 1)
    return mask * (voxels + noise * voxels.std() * rng.normal(size=voxels.shape)), turn[:, 2]


def is_screw_of(found, twist, rise, symbol):
    """To 3° and 10% of the rise for each step. Steps that are not resolved may be cut anywhere."""
    steps, period = found.rise / rise, 360 / int(symbol[1])
    steps = steps if abs(twist) < 5 else max(round(steps), 1)
    miss = (found.twist - steps * twist + period / 2) % period - period / 2
    return abs(miss) < 3 * steps and abs(found.rise / steps / rise - 1) < 0.1


def main():
    warnings.simplefilter("ignore", MapWarning)
    rng, count = np.random.default_rng(100), int(sys.argv[1]) if len(sys.argv) > 1 else 3
    hints, false_hints = [], []
    for noise in np.resize([0, 1, 2], count):
        for (twist, rise, radius, symbol), half_length in itertools.product(HELICES, (np.inf, 18)):
            voxels, _ = drawn(rng, helix(rng, twist, rise, radius, symbol), noise, half_length)
            found = analyze(voxels).helix
            hints.append((bool(found), bool(found) and is_screw_of(found, twist, rise, symbol)))
            print(f"noise {noise}, twist {twist}, rise {rise}, {symbol}:", *hints[-1], flush=True)
        for kind, points in others(rng):
            false_hints.append(analyze(drawn(rng, points, noise)[0]).helix is not None)
            print(f"noise {noise}, {kind}:", false_hints[-1], flush=True)
    hinted, right = np.sum(hints, axis=0)
    print(f"{hinted} of {len(hints)} helices get the hint, {right} with the right screw;")
    print(f"so do {sum(false_hints)} of {len(false_hints)} other particles.")


if __name__ == "__main__":
    main()
