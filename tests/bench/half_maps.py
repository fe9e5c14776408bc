#!/usr/bin/env python3
"""half_maps.py [COUNT]: whether the half maps' asymmetry scatters by the error that is stated.

Each line has COUNT pairs with independent noise. The truth is what the same halves give without it.
"""

import itertools
import sys
import warnings

import numpy as np

from polybasis import Group
from polybasis.maps import MapWarning, analyze
from polybasis.maps.results import CONFIDENCE_ERRORS

SIDE = 32
POINTS = np.moveaxis(np.indices((SIDE,) * 3)[::-1], 0, -1) - SIDE // 2
KZ, KY, KX = np.meshgrid(*[np.fft.fftfreq(SIDE)] * 3, indexing="ij")
SPECTRA = {
    "white": 1.0,
    "coloured": np.exp(-40 * (KX**2 + KY**2 + KZ**2)),
    "wedge": np.abs(KZ) <= np.abs(KX),
}
MASK = np.clip((10.5 - np.linalg.norm(POINTS, axis=-1)) / 3, 0, 1)


def blobs(sites):
    return sum(np.exp(-((POINTS - site) ** 2).sum(axis=-1) / 3) for site in sites)


def noise(rng, spectrum, deviation):
    voxels = np.fft.ifftn(np.fft.fftn(rng.normal(size=MASK.shape)) * spectrum).real
    return voxels * deviation / voxels.std()


def deviations(rng, symbol, height, spectrum, masking, count):
    """Of the estimates from the truth, in their stated errors; and how many were called imposed."""
    group = Group(symbol)
    voxels = blobs(group.rotations @ [2, 4, 5]) + height * blobs([[-5, 1, 2]])
    settings = {"search": False, "mask": MASK if masking == "given" else None}
    envelope = MASK if masking == "applied" else 1

    def compared(level):
        halves = [envelope * (voxels + noise(rng, spectrum, level * voxels.std())) for _ in "AB"]
        return analyze(half_maps=halves, group=group, **settings).half_maps

    truth, trials = compared(1e-4).asymmetry, [compared(2) for _ in range(count)]
    scores = [(t.asymmetry - truth) / t.asymmetry_error for t in trials if t.share]
    return np.array(scores), sum(t.imposed is not None for t in trials)


def main():
    warnings.simplefilter("ignore", MapWarning)
    rng, count = np.random.default_rng(1), int(sys.argv[1]) if len(sys.argv) > 1 else 100
    print(
        "| group | noise | mask | scatter / error | above | below | imposed |\n" + "|---" * 7 + "|"
    )
    for symbol, colour, masking in itertools.product(
        ("C2", "D3", "O"), SPECTRA, ("none", "given", "applied")
    ):
        runs = [
            deviations(rng, symbol, height, SPECTRA[colour], masking, count) for height in (0, 1)
        ]
        scatter = ", ".join(f"{np.sqrt(np.mean(scores**2)):.2f}" for scores, _ in runs)
        scores = np.concatenate([scores for scores, _ in runs])
        misses = (np.count_nonzero(sign * scores > CONFIDENCE_ERRORS) for sign in (1, -1))
        cells = symbol, colour, masking, scatter, *misses, sum(imposed for _, imposed in runs)
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
