import numpy as np
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose
from support import assert_refused, run

from polybasis import Basis
from polybasis._cli.surface import Surface


def test_the_surface_of_degree_one(rng):
    basis = Basis("O", 1, min_degree=1)
    directions = rng.normal(size=(20, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    radii, normals = Surface(basis, basis.index(1, "T1", row=2)).at(directions)
    z = directions[:, 2:]
    assert_allclose(radii, 0.75 + 0.25 * z[:, 0], rtol=0, atol=1e-7)
    along_meridian = 0.25 * (1 - z**2) * directions + radii[:, None] * ([0, 0, 1] - z * directions)
    assert_allclose((normals * along_meridian).sum(axis=1), 0, rtol=0, atol=1e-7)


@pytest.mark.parametrize(
    ("arguments", "name", "count"),
    [
        (["I2", "--degree", 6], "I-222r_6.png", 4),  # A, T1, G and H
        (["T", "--degree", 2, "--irrep", "E", "--all-rows", "-o", "e.png"], "e.png", 2),
        (["O", "--degree", 0], "O_0.png", 1),
        (["Oh", "--degree", 3], "Oh_3.png", 3),  # A2u, T1u and T2u
        (["-43m", "--degree", 3], "Td_3.png", 3),  # A1, T1 and T2
    ],
)
def test_one_surface_for_each_function(tmp_path, arguments, name, count):
    done = run("plot", *arguments, cwd=tmp_path)
    assert (done.stdout, done.stderr) == (f"{name}\n", "")
    picture = imread(tmp_path / name)[..., :3]
    coloured = (np.ptp(picture, axis=2) > 0.02).any(axis=0)
    assert np.count_nonzero(np.diff(coloured, prepend=False, append=False)) == 2 * count


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["I", "--degree", 5, "--irrep", "A"], "at degree 5"),
        (["I", "--degree", 4000], "the most is"),
        (["C300", "--degree", 100], "--irrep"),
        (["I", "--degree", 6, "-o", "a.txt"], ".png"),
        (["I"], "--degree"),
    ],
)
def test_refusals(tmp_path, arguments, words):
    assert_refused(run("plot", *arguments, cwd=tmp_path), words)
    assert not list(tmp_path.iterdir())
