"""The figures of doc/particles.md and the rows on images of doc/speed.md, beside RELION.

Usage: images.py project|reconstruct|memory|ranks|GROUP...
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mrcfile
import numpy as np
import scipy.fft
import simulated
from race import HEADER, race
from scipy.spatial.transform import Rotation
from simulated import PIXEL, optics_table, particle_table, relion, star_text
from support import blobs, command

import polybasis as pb
from polybasis.particles import variability

RANDOM = np.random.default_rng(1)
# Sixty subunits stay apart only on a wider shell.
WIDE_SUBUNIT = np.array([[0.30, 0.07, 0.15], [0.28, 0.10, 0.19], [0.33, 0.04, 0.13]])


def relion_project(folder, side, count):
    """Prepares a run of it, with the CTF."""
    simulated.write_mrc(folder / "map.mrc", simulated.subunits("C1", side)[0])
    text = star_text(optics=optics_table(side), particles=particle_table(RANDOM, count))
    (folder / "views.star").write_text(text)
    flags = "--i", "map.mrc", "--ang", "views.star", "--o", "out", "--ctf", "--angpix", PIXEL
    return lambda: relion("project", *flags, folder=folder)


def project(folder, side=128, count=3000):
    """Ours starts from the maps, and makes the CTFs. For one map it also writes real images."""
    y, x = np.meshgrid(np.fft.fftfreq(side), np.fft.rfftfreq(side), indexing="ij")
    inside = np.hypot(x, y) <= 0.5
    k = np.c_[x[inside], y[inside]]
    poses = np.dstack([Rotation.random(count).as_matrix()[:, :2], RANDOM.normal(size=(count, 2))])
    microscopes = np.tile([15000, 14000, 30, 300, 2.7, 0.1, 0, 0, 1], (150, 1))
    density = simulated.subunits("C1", side)

    def ours(n_maps, writes):
        slicer = pb.Slicer(np.repeat(density, n_maps, axis=0))
        planes = np.zeros((150, *inside.shape), np.complex64)
        with open(folder / "ours.raw", "wb") as file:
            for some in np.split(poses, count // 150):
                images = slicer.apply(some, k, pb.ctf(microscopes, k / PIXEL))
                if writes:
                    planes.reshape(150, -1)[:, inside.ravel()] = images[..., 0].view("c8")[..., 0]
                    scipy.fft.irfft2(planes).tofile(file)

    print(HEADER)
    theirs = relion_project(folder, side, count)
    race("images of 128² in a file", "RELION", lambda: ours(1, True), theirs, count, rounds=3)
    race("slices of 128²", "RELION", lambda: ours(1, False), theirs, count, rounds=3)
    race("of 16 maps, all", "RELION, one", lambda: ours(16, False), theirs, count, rounds=1)


def reconstruct(folder, side=100, count=5000):
    sites = side * np.clip(RANDOM.normal([0.2, 0.08, 0.12], 0.06, (60, 3)), -0.26, 0.26)
    for group in ("C1", "D7", "I"):
        copies = sites @ pb.Group(f"relion:{group}").rotations.transpose(0, 2, 1)
        truth = blobs(copies, 1, [side] * 3, sigma=0.9)
        optics, table = optics_table(side), particle_table(RANDOM, count)
        images = simulated.with_noise(
            RANDOM, simulated.projections(folder, truth, optics, table), 0.1
        )
        path = simulated.write_particles(folder, images, optics, table)
        flags = "--group", group, "--threads", 1, "--overwrite", "-o", folder / "ours.mrc"
        ours = command("reconstruct", path, *flags)
        theirs = "--i", path, "--o", "theirs.mrc", "--ctf", "--sym", group
        race(
            f"`reconstruct`, {group}",
            "RELION",
            lambda ours=ours: subprocess.run(ours, check=True, stdout=subprocess.DEVNULL),
            lambda theirs=theirs: relion("reconstruct", *theirs, folder=folder),
            rounds=1,
        )
        maps = [mrcfile.read(folder / f"{name}.mrc") for name in ("ours", "theirs")]
        lead = np.subtract(*(simulated.fsc(each, truth) for each in maps))[1:]
        scales = [np.vdot(each, truth) / np.vdot(truth, truth) for each in maps]
        print(
            f"FSC less RELION's: mean {lead.mean():.4f}, least {lead[:-1].min():.4f}, "
            f"at Nyquist {lead[-1]:.3f}. Scales {scales[0]:.3f} and {scales[1]:.3f}."
        )


def cage(folder, group, side=48, count=8000):
    sites = WIDE_SUBUNIT if group == "I" else simulated.SUBUNIT
    for whole in (False, True):
        path, _, truth = simulated.cage_particles(
            folder, RANDOM, f"relion:{group}", side, count, 0.5, whole=whole, sites=sites
        )
        start = time.perf_counter()
        found = variability(path, group)
        seconds = time.perf_counter() - start
        real = sum(mode.reproducible for mode in found.modes)
        print(
            f"{group}: {real} of {len(found.modes)} modes, {found.passes} passes, {seconds:.0f} s"
        )
        if not whole:
            correlation = np.corrcoef(found.variance.ravel(), truth.ravel())[0, 1]
            print(f"correlation {correlation:.3f}, total {found.variance.sum() / truth.sum():.2f}")
            start = time.perf_counter()
            relion(
                "project",
                "--i",
                "truth.mrc",
                "--ang",
                path,
                "--o",
                "out",
                "--ctf",
                "--angpix",
                PIXEL,
                folder=folder,
            )
            expanded = (time.perf_counter() - start) * found.group.order
            # Three more passes start the fit, judge the modes and place the particles.
            ratio = expanded / (seconds / (found.passes + 3))
            print(f"a pass is {ratio:.1f} times as fast as projecting the expanded set", flush=True)


def memory(folder, side=32):
    for count in (10_000, 100_000):
        images = RANDOM.standard_normal((count, side, side), np.float32).astype(np.float16)
        table = particle_table(RANDOM, count)
        path = simulated.write_particles(folder, images, optics_table(side), table)
        del images, table
        for verb, *flags in (("reconstruct",), ("variability", "--passes", 1)):
            words = command(verb, path, "--group", "C3", "--overwrite", "-o", folder / verb, *flags)
            # A child that this large process starts would inherit its peak.
            report = (
                "import os, sys; print(os.wait4(os.spawnv(1, sys.argv[1], sys.argv[1:]), 0)[2][2])"
            )
            done = subprocess.run([sys.executable, "-c", report, *words], capture_output=True)
            print(
                f"{verb}, {count:,} images: {int(done.stdout.split()[-1]) / 1024:.0f} MiB",
                flush=True,
            )


def ranks(folder, side=256, counts=(200, 2200)):
    """The parts of a pass of O in the usual box: for each image, for each rank, and between two."""
    seconds = []
    for count in counts:
        images = RANDOM.standard_normal((count, side, side), np.float32)
        table = particle_table(RANDOM, count)
        path = simulated.write_particles(folder, images, optics_table(side), table)
        ends = {}

        def note(fraction, ends=ends):
            ends[round(6 * fraction, 6)] = time.perf_counter()

        variability(path, "O", passes=3, checkpoint=folder / f"{count}.npz", progress=note)
        seconds.append((ends[4] - ends[2]) / 2)
    each = np.diff(seconds).item() / np.diff(counts).item()
    print(f"{1e3 * each:.2f} ms an image, and {seconds[0] - counts[0] * each:.1f} s on each rank")
    # A pass reduces gradients as large as the state, and then broadcasts that.
    size = (folder / f"{counts[0]}.npz").stat().st_size
    reduction = (
        "from mpi4py import MPI; import numpy, timeit; world = MPI.COMM_WORLD; "
        f"a, b = numpy.ones((2, {size // 8})); "
        "best = min(timeit.repeat(lambda: (world.Allreduce(a, b), world.bcast(b)), number=1)); "
        f"world.rank or print(f'{size / 1e6:.1f} MB between two ranks take {{1e3 * best:.1f}} ms')"
    )
    launch = "mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2"
    subprocess.run([*launch, sys.executable, "-c", reduction], check=True)


if __name__ == "__main__":
    for part in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as name:
            if part in ("project", "reconstruct", "memory", "ranks"):
                globals()[part](Path(name))
            else:
                cage(Path(name), part)
