"""A small scene with a known answer, to try an installed `polybasis relax` on.

    python tagged_scene.py COMMAND

runs that `polybasis` command in a temporary folder, and fails unless its answer is the truth.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import mrcfile
import numpy as np
from scipy.spatial.transform import Rotation

SIDE, PIXEL = 24, 4.0
D3 = Rotation.create_group("D3").as_matrix()
TAG = np.array([7.0, 1, 4])  # in voxels


def write(folder, count=400):
    """D3 particles, of which 60% have a tag on one subunit. Gives which ones they are."""
    rng = np.random.default_rng(0)
    views = Rotation.from_quat(rng.normal(size=(count, 4)))
    y, x = np.indices((SIDE, SIDE)) - SIDE // 2

    def copies(point):
        """A blob at each symmetry copy of the point, as [image][copy][y][x]."""
        seen = D3 @ point @ views.as_matrix()
        return np.exp(-((x - seen[..., :1, None]) ** 2 + (y - seen[..., 1:2, None]) ** 2) / 4)

    is_tagged = rng.permutation(count) < 0.6 * count
    tags = copies(TAG)[np.arange(count), rng.integers(len(D3), size=count)]
    images = (copies([5, 0, 2]) + copies([2, 3, 4])).sum(axis=1) + tags * is_tagged[:, None, None]
    images += rng.normal(0, 0.25, images.shape)
    mrcfile.write(folder / "images.mrcs", np.float32(images), voxel_size=PIXEL)
    labels = "ImageName", "AngleRot", "AngleTilt", "AnglePsi", "ImagePixelSize"
    with open(folder / "particles.star", "w") as star:
        print("data_", "loop_", *(f"_rln{label}" for label in labels), sep="\n", file=star)
        for number, angles in enumerate(views.as_euler("ZYZ", degrees=True), 1):
            print(f"{number}@images.mrcs", *angles.round(3), PIXEL, file=star)
    return is_tagged


def column(path, label):
    """The numbers of one column in the last table of a STAR file."""
    lines = [line.split() for line in path.read_text().rpartition("loop_")[2].splitlines() if line]
    labels = [line[0] for line in lines if line[0].startswith("_")]
    return np.array([float(row[labels.index(f"_{label}")]) for row in lines[len(labels) :]])


def check_relax(command, folder):
    is_tagged = write(folder)
    arguments = ["relax", "particles.star", "--group", "D3", "--no-ctf", "-o", "out", "--json"]
    answer = json.loads(subprocess.check_output([command, *arguments], cwd=folder))
    assert (answer["found"], answer["kind"], answer["sites"]) == (True, "extra", 6), answer
    assert abs(answer["share"] - 0.6) < 0.03, answer
    miss = np.linalg.norm(D3 @ TAG - np.array(answer["position"]) / PIXEL, axis=1).min()
    assert miss < 0.3, answer
    agreement = np.mean((column(folder / "out/particles.star", "pbPresent") > 0.5) == is_tagged)
    assert agreement > 0.97, agreement
    assert mrcfile.read(folder / "out/change.mrc").shape == (SIDE, SIDE, SIDE)
    assert (folder / "out/relax.png").read_bytes().startswith(b"\x89PNG")
    print(
        f"relax: share {answer['share']:.3f} for 0.6, place off by {miss:.2f} voxels, "
        f"{agreement:.1%} of the particles called rightly"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        check_relax(sys.argv[1], Path(temporary))
