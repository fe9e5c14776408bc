"""For the manual: the search's right answers, and its speed beside RELION's.

Usage: symmetry.py survey [COUNT] | mirrors [COUNT] | speed
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from particles import SHAPES, Particle, element_errors, particle, pose_errors, random_rotation
from support import blobs

from polybasis import Group, Verdict, find_symmetry
from polybasis.maps import Map, read_map, write_map

NOISE = (0, 1, 2, 4, 8, 16)
# Seeds below these were used to set the search's thresholds.
FIRST_SEED, FIRST_MIRROR_SEED = 8000, 8640


def outcome(seed):
    noise = NOISE[seed // len(SHAPES) % len(NOISE)]
    truth = particle(seed, noise)
    found = find_symmetry(truth.voxels)
    if found.verdict != Verdict.HOLDS:
        return noise, truth.shape, "cannot tell", None
    if found.group.symbol != truth.group.symbol:
        return noise, truth.shape, "wrong", None
    errors = pose_errors(truth, found.group, found.centre)
    return noise, truth.shape, "right", errors if found.group.order > 1 else None


def survey(count=432):
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(outcome, range(FIRST_SEED, FIRST_SEED + int(count))))
    print(
        "| noise | right | cannot tell | wrong | angle (°): median, 95%, worst | centre (voxels) |"
    )
    print("|---|---|---|---|---|---|")
    for level in NOISE:
        own = [each for each in outcomes if each[0] == level]
        kinds = Counter(kind for _, _, kind, _ in own)
        errors = np.array([each[3] for each in own if each[3]] or [(np.nan, np.nan)])
        spreads = np.quantile(errors, [0.5, 0.95, 1], axis=0).T
        cells = [", ".join(f"{x:.2g}" for x in spread) for spread in spreads]
        counts = [kinds[kind] for kind in ("right", "cannot tell", "wrong")]
        print("|", " | ".join(map(str, [level, *counts, *cells])), "|")
    for level in NOISE:
        misses = Counter((e[1], e[2]) for e in outcomes if e[0] == level and e[2] != "right")
        print(f"noise {level}:", dict(misses))


def mirror_outcome(seed):
    """Odd seeds have mirrors, and even ones are chiral."""
    noise = NOISE[seed // 24 % len(NOISE)]
    truth = particle(seed // 2, noise, mirrors=seed % 2 == 1)
    found = find_symmetry(truth.voxels, mirrors=True)
    is_open = any(r.verdict == Verdict.UNDECIDED and r.group.has_mirrors for r in found.rivals)
    if found.verdict != Verdict.HOLDS or is_open:
        kind = "cannot tell"
    else:
        kind = "right" if found.group.symbol == truth.group.symbol else "wrong"
    if kind == "wrong":
        print(f"noise {noise}: {truth.shape} {truth.group.symbol} taken for {found.group.symbol}")
    return noise, truth.group.has_mirrors, kind, element_errors(truth, found.group, found.centre)[0]


def mirrors(count=288):
    with ProcessPoolExecutor() as pool:
        seeds = range(FIRST_MIRROR_SEED, FIRST_MIRROR_SEED + int(count))
        outcomes = list(pool.map(mirror_outcome, seeds))
    kinds = ("right", "cannot tell", "wrong")
    print(f"| noise | with mirrors: {', '.join(kinds)} | chiral | worst angle (°) |")
    print("|---|---|---|---|")
    for level in NOISE:
        counts = Counter(each[1:3] for each in outcomes if each[0] == level)
        cells = [", ".join(str(counts[own, kind]) for kind in kinds) for own in (True, False)]
        angles = [each[3] for each in outcomes if each[:3] == (level, True, "right")]
        print("|", level, "|", " | ".join(cells), f"| {max(angles, default=np.nan):.2g} |")


def capsule(symbol, side, rng):
    """A particle of about 600 blobs that fills its box, in a random orientation."""
    group = Group(symbol).turned(random_rotation(rng))
    seeds = rng.normal(size=(600 // group.order, 3))
    seeds *= rng.uniform(0.2, 0.36, (len(seeds), 1)) * side / np.linalg.norm(seeds, axis=1)[:, None]
    sites = np.concatenate([group.rotations @ seed for seed in seeds])
    voxels = blobs(sites, shape=(side,) * 3, sigma=side / 50).astype(np.float32)
    return Particle("", group, np.full(3, side // 2), voxels)


def timed(command, folder):
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    return time.perf_counter() - start, done.stdout


def beside_relion(symbol, folder, rng):
    truth = capsule(symbol, 100, rng)
    write_map(folder / "in.mrc", truth.voxels, Map(truth.voxels, 2.0))
    command = ["relion_align_symmetry", "--i", "in.mrc", "--o", "relion.mrc", "--sym", symbol]
    peer_seconds, _ = timed(command, folder)
    # What RELION leaves is measured by how far its output is from its own frame.
    left = find_symmetry(read_map(folder / "relion.mrc").data, symbol)
    peer_error = pose_errors(
        Particle("", Group(f"relion:{symbol}"), left.centre, None), left.group, left.centre
    )[0]
    cells = [symbol, f"{peer_seconds:.0f} s, {peer_error:.2g}°"]
    for given in (symbol, None):
        start = time.perf_counter()
        find_symmetry(truth.voxels, given)
        search_seconds = time.perf_counter() - start
        flags = ["--threads", "1", "--aligned", "out.mrc", "--overwrite", "--json"]
        flags += ["--group", given] if given else []
        seconds, text = timed([sys.executable, "-m", "polybasis", "map", "in.mrc", *flags], folder)
        result = json.loads(text)
        group = Group(result["group"]).turned(result["rotation"])
        error = pose_errors(truth, group, result["centre_voxel"])[0]
        cells += [f"{peer_seconds / search_seconds:.0f}×", f"{peer_seconds / seconds:.1f}×"]
    print("|", " | ".join([*cells, f"{error:.1g}°"]), "|", flush=True)


def large_map(folder, rng):
    voxels = capsule("I", 512, rng).voxels
    write_map(folder / "large.mrc", voxels, Map(voxels))
    start = time.perf_counter()
    voxels = read_map(folder / "large.mrc").data
    read = time.perf_counter()
    found = find_symmetry(voxels)
    searched = time.perf_counter()
    print(
        f"512³: read in {read - start:.1f} s, {found.group.symbol} found in {searched - read:.1f} s"
    )
    for flags in ([], ["--group", "I", "--no-search"]):
        seconds, _ = timed([sys.executable, "-m", "polybasis", "map", "large.mrc", *flags], folder)
        print(f"512³: {' '.join(['map', *flags])} takes {seconds:.1f} s on all processors")


def speed():
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        if shutil.which("relion_align_symmetry"):
            print(
                "| group | RELION | given: search | command | unknown: search | command | error |"
            )
            print("|---|---|---|---|---|---|---|")
            for symbol in ("C5", "D2", "D7", "O", "I"):
                beside_relion(symbol, Path(folder), rng)
        large_map(Path(folder), rng)


if __name__ == "__main__":
    {"survey": survey, "mirrors": mirrors, "speed": speed}[sys.argv[1]](*sys.argv[2:])
