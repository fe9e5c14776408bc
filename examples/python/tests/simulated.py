"""Particle images made by RELION, from cages of Gaussian blobs."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import mrcfile
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import blobs

from polybasis import Group

PIXEL = 3.0
# In sides of the box.
SUBUNIT = np.array([[0.21, 0.08, 0.13], [0.15, 0.15, 0.19], [0.25, 0.02, 0.05]])


def relion(program, *arguments, folder):
    if not shutil.which(f"relion_{program}"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("RELION is not installed")
    words = [f"relion_{program}", *map(str, arguments)]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def subunits(group, side):
    """A map of each."""
    copies = side * SUBUNIT @ Group(group).rotations.transpose(0, 2, 1)
    return np.array([blobs(each, [1, 0.7, 1.2], [side] * 3, sigma=1.5) for each in copies], "f4")


def write_mrc(path, data, pixel=PIXEL):
    with mrcfile.new(path, overwrite=True) as mrc:
        mrc.set_data(data if data.dtype == np.float16 else data.astype(np.float32))
        mrc.voxel_size = pixel


def star_text(**tables):
    """Each table maps labels, without "rln", to columns or to single values."""
    text = ""
    for name, table in tables.items():
        text += f"\n# version 30001\n\ndata_{name}\n\nloop_\n"
        text += "".join(f"_rln{label} #{i}\n" for i, label in enumerate(table, 1))
        columns = np.broadcast_arrays(*map(np.atleast_1d, table.values()))
        text += "".join(" ".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))
    return text


def optics_table(side, **more):
    return {
        "OpticsGroup": 1,
        "OpticsGroupName": "first",
        "Voltage": 300,
        "SphericalAberration": 2.7,
        "AmplitudeContrast": 0.1,
        "ImagePixelSize": PIXEL,
        "ImageSize": side,
        "ImageDimensionality": 2,
    } | more


def angle_columns(rotations):
    angles = rotations.as_euler("ZYZ", degrees=True).T.round(5)
    return dict(zip(("AngleRot", "AngleTilt", "AnglePsi"), angles, strict=True))


def particle_table(rng, count, rotations=None, **more):
    rotations = Rotation.from_quat(rng.normal(size=(count, 4))) if rotations is None else rotations
    defocus = rng.uniform(8000, 22000, count).round()
    return {
        "ImageName": [f"{i:06}@images.mrcs" for i in range(1, count + 1)],
        **angle_columns(rotations),
        "OriginXAngst": rng.normal(0, PIXEL, count).round(4),
        "OriginYAngst": rng.normal(0, PIXEL, count).round(4),
        "DefocusU": defocus,
        "DefocusV": defocus + 600,
        "DefocusAngle": rng.uniform(0, 180, count).round(2),
        "OpticsGroup": 1,
    } | more


def projections(folder, density, optics, particles, *more):
    """By relion_project, with the CTF."""
    write_mrc(folder / "truth.mrc", density)
    (folder / "true.star").write_text(star_text(optics=optics, particles=particles))
    flags = "--i", "truth.mrc", "--ang", "true.star", "--o", "clean", "--ctf", "--angpix", PIXEL
    relion("project", *flags, *more, folder=folder)
    return np.array(mrcfile.read(folder / "clean.mrcs"))


def with_noise(rng, images, snr, coloured=False):
    """Coloured noise is a hundred times as strong at low frequencies as at high ones."""
    noise = rng.standard_normal(images.shape, np.float32)
    if coloured:
        side = images.shape[-1]
        k = np.hypot(np.fft.fftfreq(side)[:, None], np.fft.rfftfreq(side))
        noise = np.fft.irfft2(np.fft.rfft2(noise) * (0.1 + np.exp(-k / 0.1)), (side, side))
    return images + noise * (images.std() / noise.std() / np.sqrt(snr))


def write_particles(folder, images, optics, particles):
    write_mrc(folder / "images.mrcs", images)
    (folder / "particles.star").write_text(star_text(optics=optics, particles=particles))
    return folder / "particles.star"


def cage_particles(folder, rng, group, side, count, snr, *, whole=False, rough=False):
    """The STAR file of a cage that lacks a subunit, with the true mean and variance.

    Each pose is off by an element of the group. Rough images have coloured noise and any contrast.
    """
    parts = subunits(group, side)
    density = parts[0 if whole else 1 :].sum(axis=0)
    views = Rotation.from_quat(rng.normal(size=(count, 4)))
    matrices = Group(group).rotations[rng.integers(len(parts), size=count)]
    # The inversion only rotates an image by 180°.
    half_turns = Rotation.from_rotvec(np.outer(np.linalg.det(matrices) < 0, [0, 0, np.pi]))
    elements = Rotation.from_matrix(matrices * np.linalg.det(matrices)[:, None, None])
    optics, table = optics_table(side), particle_table(rng, count, elements * views * half_turns)
    images = projections(folder, density, optics, table)
    if rough:
        images *= rng.uniform(0.6, 1.4, (count, 1, 1))
    images = with_noise(rng, images, snr, rough) if snr else images
    path = write_particles(folder, images, optics, table | angle_columns(views))
    if whole:
        return path, density, 0 * density
    return path, parts.sum(axis=0) - parts.mean(axis=0), parts.var(axis=0)


@dataclass(frozen=True)
class Scene:
    """A STAR file, and the truth about each of its images."""

    path: Path
    states: np.ndarray
    is_icy: np.ndarray
    is_unposed: np.ndarray

    @property
    def is_junk(self):
        return self.is_icy | self.is_unposed


def ice(rng, count, side):
    """Smooth lumps of unit variance."""
    k = np.hypot(np.fft.fftfreq(side)[:, None], np.fft.rfftfreq(side)) * side
    spectra = np.fft.rfft2(rng.normal(size=(count, side, side))) * np.exp(-((k / 3) ** 2))
    lumps = np.fft.irfft2(spectra, (side, side))
    return lumps / lumps.std()


def refined_particles(
    folder,
    rng,
    group,
    densities,
    counts,
    snr,
    *,
    angle_error=0,
    shift_error=0,
    icy=0,
    unposed=0,
    origin_spread=PIXEL,
    flags=(),
):
    """So many images of each density, with a table as a refinement in a chiral group leaves it.

    The errors are standard deviations about or along each axis, in degrees and in Å. The shares
    `icy` and `unposed` of the images lie under ice, or have a random pose in the table. The flags
    are relion_project's.
    """
    count, side, optics = sum(counts), len(densities[0]), optics_table(len(densities[0]))
    states = rng.permutation(np.repeat(np.arange(len(counts)), counts))
    views = Rotation.from_quat(rng.normal(size=(count, 4)))
    elements = Group(group).rotations[rng.integers(Group(group).order, size=count)]
    origins = rng.normal(0, origin_spread, (2, count))

    def placed(rotations, origins):
        x, y = origins.round(4)
        return angle_columns(rotations) | {"OriginXAngst": x, "OriginYAngst": y}

    table = particle_table(rng, count) | placed(Rotation.from_matrix(elements) * views, origins)
    images = np.empty((count, side, side))
    for state, density in enumerate(densities):
        rows = {key: np.broadcast_to(each, count)[states == state] for key, each in table.items()}
        images[states == state] = projections(folder, density, optics, rows, *flags)
    images = with_noise(rng, images, snr)

    ranks = rng.permutation(count) / count
    is_icy, is_unposed = ranks < icy, ranks >= 1 - unposed
    images += 2 * images.std() * is_icy[:, None, None] * ice(rng, count, side)
    errors = Rotation.from_rotvec(rng.normal(0, angle_error, (count, 3)), degrees=True)
    quaternions = (errors * views).as_quat()
    quaternions[is_unposed] = rng.normal(size=(is_unposed.sum(), 4))
    origins += rng.normal(0, shift_error, origins.shape)
    table |= placed(Rotation.from_quat(quaternions), origins)
    return Scene(write_particles(folder, images, optics, table), states, is_icy, is_unposed)


def shell_sums(one, other):
    """Of the products of two maps' transforms."""
    k = np.fft.fftfreq(len(one), 1 / len(one))
    shells = np.rint(np.sqrt(k[:, None, None] ** 2 + k[:, None] ** 2 + k**2)).astype(int)
    product = (np.fft.fftn(one.astype(float)) * np.fft.fftn(other.astype(float)).conj()).real
    return np.bincount(shells.ravel(), product.ravel())[: len(one) // 2 + 1]


def fsc(one, other):
    return shell_sums(one, other) / np.sqrt(shell_sums(one, one) * shell_sums(other, other))
