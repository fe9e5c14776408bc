"""Writes the files that the manual's commands take a reader to have, into the working folder."""

import os
import shutil
from pathlib import Path

import mrcfile
import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

import polybasis as pb

SIDE = 32
VOXELS = np.moveaxis(np.indices((SIDE, SIDE, SIDE))[::-1], 0, -1) - SIDE // 2
RANDOM = np.random.default_rng(0)


def write(name: str, values: NDArray[np.float64], noise: float) -> None:
    noisy = values + RANDOM.normal(0, noise, values.shape)
    mrcfile.write(name, noisy.astype(np.float32), voxel_size=4)


def sites_of(group: str) -> NDArray[np.float64]:
    return np.concatenate([pb.Group(group).rotations @ point for point in ([9, 2, 4], [3, 6, 2])])


def write_map(name: str, group: str) -> None:
    blobs = [np.exp(-((VOXELS - site) ** 2).sum(axis=-1) / 4) for site in sites_of(group)]
    write(name, np.sum(blobs, axis=0), noise=0.02)


def write_particles(count: int = 200) -> None:
    views = Rotation.from_quat(RANDOM.normal(size=(count, 4)))
    seen = (sites_of("D7") @ views.as_matrix())[..., None, None, :2]
    blobs = np.exp(-((VOXELS[0, ..., :2] - seen) ** 2).sum(axis=-1) / 4)
    write("stack.mrcs", blobs.sum(axis=1), noise=0.2)
    labels = ["ImageName", "ImagePixelSize", "AngleRot", "AngleTilt", "AnglePsi"]
    with open("particles.star", "w") as star:
        print("data_", "loop_", *(f"_rln{label}" for label in labels), sep="\n", file=star)
        for number, angles in enumerate(views.as_euler("ZYZ", degrees=True), 1):
            print(f"{number}@stack.mrcs", 4, *angles, file=star)


def main() -> None:
    for name in ("particle.mrc", "half1.mrc", "half2.mrc"):
        write_map(name, "D3")
    write_map("cage.mrc", "O")
    write_map("cluster.mrc", "C3v")
    write_particles()
    np.savetxt("old.txt", RANDOM.normal(size=21**2))
    for name in ("maps/EMD-1997.map", "tables/BasisCoeff_O.txt"):
        shutil.copyfile(Path(os.environ["POLYBASIS_TEST_DATA"], name), Path(name).name)


if __name__ == "__main__":
    main()
