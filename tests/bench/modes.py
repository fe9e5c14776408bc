"""The figures of doc/variability.md, on the scenes of particle_scenes.py.

Usage: modes.py FOLDER rigid|scenes|faint|faults|SCENE...

The scenes and their checkpoints are kept in FOLDER. `faint` also runs release 1.1, whose Python
package must be in the folder POLYBASIS_RELEASE_1_1.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import mrcfile
import numpy as np
import particle_scenes
import starfile
from particle_scenes import scenes
from scipy import ndimage
from support import command

import polybasis as pb
from polybasis.maps import MapWarning
from polybasis.particles import variability

TROUBLES = [
    "degrees=0.5+shift=0.1",
    "degrees=5+junk",
    "degrees=3+snr=0.5",
    "junk+refined",
    "degrees=5+shift=0.6",
    "junk",
    "refined",
    "degrees=3+junk+snr=0.5",
    "degrees=5+snr=0.5",
    "degrees=2+snr=0.03",
    "degrees=3+refined+snr=0.3",
    "degrees=0.5+junk+snr=0.3",
    "degrees=4+count=20000",
    "degrees=4+junk+count=20000",
]
RUNS = {"C5": 14, "D7": 12, "O": 9, "I": 5}
RIGID = [
    f"{group}/rigid+{trouble}+seed={100 + seed}{'+count=3000' * (group == 'I')}"
    for seed, trouble in enumerate(TROUBLES)
    for group, runs in RUNS.items()
    if seed < runs
]
SHARED = ["portal", "portal-faint", "portal-some", "ligand", "ligand-pairs", "motion"]
SHARED += ["ligand-all-or-none", "portal+junk", "portal+refined", "rigid+junk", "rigid+refined"]
SCENES = [
    *SHARED,
    "C5/missing+junk",
    "D7/ligand+degrees=3",
    "I/portal+count=3000",
    "O/motion+count=20000",
]
FAINT = [
    f"{scene}+degrees=0+shift=0+snr={snr}"
    for scene, ratios in (
        ("C5/missing", (0.004, 0.005, 0.007)),
        ("D7/portal", (0.003, 0.005, 0.007)),
    )
    for snr in ratios
]


def star_of(root, name):
    """A name without a group is that of a scene of the outside data."""
    if "/" in name:
        return particle_scenes.make(root, name), name.split("/")[0]
    if not (root / name / "particles.star").exists():
        maker = particle_scenes.DATA / "scenes/make"
        subprocess.run([sys.executable, maker, root, name], check=True, capture_output=True)
    return root / name / "particles.star", "O"


def turned(volume, matrix):
    centre, inverse = np.full(3, len(volume) // 2), matrix.T[::-1, ::-1]
    return ndimage.affine_transform(volume, inverse, centre - inverse @ centre)


def true_modes(folder, group):
    """Each irrep's share of the true variance, and its map, less what a rigid motion explains."""
    truth = np.load(folder / "truth.npz")
    body, change = (mrcfile.read(folder / name) for name in ("body.mrc", "change.mrc"))
    elements, amounts = truth["group"], truth["amounts"]
    copies = np.array([turned(change, each).ravel() for each in elements])
    # The covariance over the particles and all their turns by the group.
    moved = np.einsum("gij,hjk,fik->ghf", elements, elements, elements).argmax(axis=2)
    covariance = np.mean([np.cov(amounts[:, row].T) for row in moved], axis=0)
    covariance += np.cov(amounts.mean(axis=0)[moved].T, bias=True)
    mean = body + amounts.mean() * copies.sum(axis=0).reshape(body.shape)
    slopes, places = np.array(np.gradient(mean)), np.indices(mean.shape) - len(mean) // 2
    rigid = np.r_[slopes, np.cross(places, slopes, axis=0)].reshape(6, -1).T
    copies -= (rigid @ np.linalg.lstsq(rigid, copies.T, rcond=1e-4)[0]).T
    values, directions = np.linalg.eigh(covariance)
    maps = ((directions * np.sqrt(np.abs(values))).T @ copies).reshape(-1, *body.shape)
    side = len(body)
    ball = pb.Ball(pb.Basis(f"relion:{group}", int(np.pi * side / 2)), side / 2, 1)
    power = ball.power(ball.analyze(maps)).sum(axis=(0, 1))
    names = [irrep.name for irrep in ball.group.irreps]
    return dict(zip(names, power / max(power.sum(), 1e-30), strict=True)), np.square(maps).sum(
        axis=0
    )


def fitted(star, group):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MapWarning)
        start = time.perf_counter()
        found = variability(star, group, checkpoint=star.with_name("checkpoint.npz"))
    return found, [str(each.message) for each in caught], time.perf_counter() - start


def report(root, name):
    """Whether any mode is reproducible."""
    star, group = star_of(root, name)
    found, messages, seconds = fitted(star, group)
    real, quality = [mode for mode in found.modes if mode.reproducible], found.quality
    rest = max(
        (m for m in found.modes if m not in real), key=lambda m: m.significance, default=None
    )
    print(f"{name}: {found.passes} passes, {seconds:.0f} s; reproducible: ", end="")
    print(" ".join(f"{mode.irrep} ({mode.significance:.0f})" for mode in real) or "none", end="")
    if rest:
        print(f"; next {rest.irrep} ({rest.significance:.1f}, cosine {rest.agreement:.2f})", end="")
    print(
        f"; poses off by {quality.angle_error:.1f}° and {quality.shift_error:.1f} Å, "
        f"precise to {quality.angle_precision:.1f}°; unposed {quality.unposed_share:.3f}, "
        f"contaminated {quality.contaminated_share:.3f}",
        *messages,
        flush=True,
    )
    if "rigid" not in name:
        shares, variance = true_modes(star.parent, group)
        correlation = np.corrcoef(found.variance.ravel(), variance.ravel())[0, 1] if real else 0
        print(
            "    true:",
            *(f"{irrep} ({share:.0%})" for irrep, share in shares.items() if share > 0.002),
            f"; correlation {correlation:.3f}, total {found.variance.sum() / variance.sum():.2f}",
            flush=True,
        )
    return bool(real)


def faint(root, name):
    """With exact poses, since release 1.1 finds modes in any others."""
    report(root, name)
    star, group = star_of(root, name)
    older = os.environ | {"PYTHONPATH": os.environ["POLYBASIS_RELEASE_1_1"]}
    with tempfile.TemporaryDirectory() as folder:
        words = command(
            "variability", star, "--group", group, "-o", folder, "--threads", 1, "--json"
        )
        done = subprocess.run(words, env=older, check=True, capture_output=True, cwd=folder)
    real = (mode for mode in json.loads(done.stdout)["modes"] if mode["reproducible"])
    print(
        "    release 1.1:", *(f"{m['irrep']} ({m['significance']:.0f})" for m in real), flush=True
    )


def with_faults(root, group):
    """Each of these must be named, and give no mode."""
    report(root, f"{group}/rigid+degrees=20+count=3000")
    star, _ = star_of(root, f"{group}/rigid+count=3000")
    table, box = starfile.read(star), particle_scenes.cage(group).box
    rows = table["particles"].assign(
        rlnImageName=lambda t: t.rlnImageName.str.replace("@", f"@{star.parent}/")
    )
    origins = rows[scenes.ORIGINS]
    faults = {
        "no origins": (box, rows.assign(**(0 * origins))),
        "origins of the wrong sign, and twice the size": (box, rows.assign(**(-2 * origins))),
        "said to be flipped": (box, rows.assign(rlnCtfDataArePhaseFlipped=1)),
        "pixels 10% too large": (scenes.Box(box.side, 1.1 * box.pixel), rows),
    }
    for name, (stated, changed) in faults.items():
        with tempfile.TemporaryDirectory() as folder:
            scenes.write_star(Path(folder, "a.star"), stated, changed)
            found, messages, _ = fitted(Path(folder, "a.star"), group)
        print(
            f"{group}, {name}: {sum(m.reproducible for m in found.modes)} modes.",
            *messages,
            flush=True,
        )


if __name__ == "__main__":
    root = Path(sys.argv[1]).resolve()
    for part in sys.argv[2:]:
        if part == "rigid":
            print(f"{sum(report(root, name) for name in RIGID)} of {len(RIGID)} have a false mode")
        elif part == "faint":
            for name in FAINT:
                faint(root, name)
        elif part == "faults":
            for group in ("C5", "O"):
                with_faults(root, group)
        else:
            for name in SCENES if part == "scenes" else [part]:
                report(root, name)
