"""The figures of doc/particles.md and the rows on images of doc/speed.md, beside RELION.

Usage: images.py project|reconstruct|memory|box...
"""

import subprocess
import sys
import tempfile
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

RANDOM = np.random.default_rng(1)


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


def memory(folder, side=32):
    for count in (10_000, 100_000):
        images = RANDOM.standard_normal((count, side, side), np.float32).astype(np.float16)
        table = particle_table(RANDOM, count)
        path = simulated.write_particles(folder, images, optics_table(side), table)
        del images, table
        for verb, *flags in (("reconstruct",), ("variability", "--passes", 1)):
            words = command(verb, path, "--group", "C3", "--overwrite", "-o", folder / verb, *flags)
            print(f"{verb}, {count:,} images: {peak_bytes(words) / 2**20:.0f} MiB", flush=True)


def box(folder, side=256, count=400):
    """The peak of `reconstruct` with half maps, Python included."""
    images = RANDOM.standard_normal((count, side, side), np.float32).astype(np.float16)
    table = particle_table(RANDOM, count)
    path = simulated.write_particles(folder, images, optics_table(side), table)
    flags = "-o", folder / "whole.mrc", "--half-maps", folder / "a.mrc", folder / "b.mrc"
    peak = peak_bytes(command("reconstruct", path, "--group", "D7", "--threads", 1, *flags))
    print(f"reconstruct, {side}³ with half maps: {peak / side**3:.1f} bytes a voxel")


def peak_bytes(words):
    # A child that this large process starts would inherit its peak.
    report = "import os, sys; print(os.wait4(os.spawnv(1, sys.argv[1], sys.argv[1:]), 0)[2][2])"
    done = subprocess.run([sys.executable, "-c", report, *words], capture_output=True)
    return 1024 * int(done.stdout.split()[-1])


if __name__ == "__main__":
    for part in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as name:
            parts = {"project": project, "reconstruct": reconstruct, "memory": memory, "box": box}
            parts[part](Path(name))
