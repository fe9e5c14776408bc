"""What each release is asked to store, for test_released_files.py to open.

    python released_files.py TOOL

writes the folder stored/VERSION. Run it with that release's package, library and C tool, and with
the oldest NumPy that is supported, since NumPy 1.24 cannot open the pickles of NumPy 2.
"""

import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import tagged_scene
from support import blobs, turn

import polybasis as pb

STORED = Path(__file__).with_name("stored")
# Groups of rotations export their statistics in version 1, and groups with mirrors in version 2.
GROUPS = {"1.0": ["T"], "1.1": ["T", "C3h"]}
POINTS = "2 3 6\n-1 4 0.5\n"
# Each file, with the tool's arguments and its standard input.
TOOL_FILES = {
    "BasisCoeff_T.txt": ("coeffs T --max-degree 3", ""),
    "RealIrreps_T.txt": ("irreps T", ""),
    "RealBasisTest_O.txt": ("eval O --max-degree 4 --format table -", POINTS),
    "coeffs.csv": ("coeffs relion:I --max-degree 3 --format csv", ""),
    "coeffs.json": ("coeffs D3 --max-degree 2 --format json", ""),
    "eval.csv": ("eval C5 --max-degree 3 --format csv -", POINTS),
}
TABLE_COEFFICIENTS = np.arange(1.0, 8)  # of T's three-dimensional irrep, to degree 2, and of A
VARIABILITY = {"group": "D3", "irreps": ["A2"]}
N_PARTICLES = 200


def accumulators(group, filled=True):
    """Statistics on the sphere and in the ball, in a frame that has no name."""
    basis = pb.Basis(pb.Group(group).turned(turn([1, 2, 3], 40)), 3)
    ball = pb.Ball(basis, 3, 0.8)
    made = {"sphere": pb.Statistics(basis), "ball": pb.BallStatistics(ball)}
    for statistics, size in zip(made.values(), (basis.size, ball.size), strict=True):
        if filled:
            statistics.add(np.sin(np.arange(3 * size) ** 2).reshape(3, -1))
    return made


def write_objects(folder, groups):
    from polybasis.maps import Map

    objects = {"map": Map(np.float32(np.arange(8).reshape(2, 2, 2)), 1.5, (1, 2, 3))}
    for group in groups:
        objects[group] = accumulators(group)
        for kind, statistics in objects[group].items():
            statistics.export_state().astype("<f8").tofile(folder / f"{group}-{kind}.bin")
    if hasattr(pb, "find_symmetry"):
        sites = np.array([[5, 1, 2], [2, 4, -3]]) @ pb.Group("C3").rotations.transpose(0, 2, 1)
        objects["symmetry"] = pb.find_symmetry(blobs(sites, 1, [24] * 3, sigma=1.5))
    (folder / "objects.pickle").write_bytes(pickle.dumps(objects))


def write_tool_files(folder, tool):
    def run(name, arguments, given):
        command = [tool, *arguments.split(), "-o", name]
        subprocess.run(command, input=given, text=True, cwd=folder, check=True)

    for name, (arguments, given) in TOOL_FILES.items():
        run(name, arguments, given)
    column = "\n".join(map(str, TABLE_COEFFICIENTS))
    run("converted.csv", "convert T BasisCoeff_T.txt - --max-degree 2 --irrep A,T", column)


def write_coordinates(folder):
    from polybasis.particles import Particles, variability

    with tempfile.TemporaryDirectory() as scene:
        tagged_scene.write(Path(scene), N_PARTICLES)
        found = variability(Particles(Path(scene, "particles.star"), ctf=False), **VARIABILITY)
        found.write_star(Path(scene, "coordinates.star"))
        (folder / "coordinates.star").write_bytes(Path(scene, "coordinates.star").read_bytes())


if __name__ == "__main__":
    release = pb.__version__.rpartition(".")[0]
    assert pb.library_version() == pb.__version__
    assert pb.__version__ in subprocess.check_output([sys.argv[1], "--version"], text=True)
    (STORED / release).mkdir()
    write_objects(STORED / release, GROUPS[release])
    write_tool_files(STORED / release, sys.argv[1])
    if release != "1.0":
        write_coordinates(STORED / release)
