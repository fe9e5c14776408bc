"""Checkpoints of this release and of others."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from simulated import optics_table, with_noise, write_particles
from support import blobs

from polybasis import Group, InputError
from polybasis.maps import MapWarning
from polybasis.particles import Particles, fit, variability
from polybasis.particles.passes import evaluate
from polybasis.particles.space import ModeSpace, Space

# Release 1.1 wrote it, in variability(two_fold(folder), **SETTINGS, checkpoint=STORED).
STORED = Path(__file__).with_name("stored") / "1.1-checkpoint.npz"
SETTINGS = {"group": "C2", "irreps": ["B"]}
# The sines and cosines of these angles are within 0.15 of a last digit from a double, so every
# library rounds them alike.
ROTS, TILTS = [22, 44, 68, 111, 135, 160, 200, 234, 235, 280, 316, 330], [22, 44, 68, 111, 129, 151]
SIDE, COUNT = 12, 2 * len(ROTS) * len(TILTS)
SITES = np.array([[2.5, 0.5, 1], [-2.5, -0.5, 1], [0.5, 2, -1.5], [-0.5, -2, -1.5], [0, 0, 3]])
CHANGE = np.array([0.3, -0.3, 0, 0, 0])  # in the weights of the sites


def two_fold(folder):
    """The key of a checkpoint has the stack's size and time and the poses' bytes, but no pixel.

    With ψ at 0, each entry of a pose is a single product, and so the same on every machine.
    """
    rng, rows = np.random.default_rng(1701), np.arange(COUNT)
    angles = np.array(2 * [(rot, tilt, 0) for rot in ROTS for tilt in TILTS])
    seen = SITES @ Rotation.from_euler("ZYZ", angles, degrees=True).as_matrix()
    weights = 1 + np.outer(rng.normal(size=COUNT), CHANGE)
    maps = [blobs(*pair, [SIDE] * 3, sigma=1.2) for pair in zip(seen, weights, strict=True)]
    table = {
        "ImageName": [f"{row + 1}@images.mrcs" for row in rows],
        **dict(zip(("AngleRot", "AngleTilt", "AnglePsi"), angles.T, strict=True)),
        "OriginXAngst": 0,
        "OriginYAngst": 0,
        "RandomSubset": 1 + rows // (COUNT // 2),
        "OpticsGroup": 1,
    }
    images = with_noise(rng, np.sum(maps, axis=1), 10)
    path = write_particles(folder, images, optics_table(SIDE), table)
    os.utime(folder / "images.mrcs", ns=(0, 10**18))
    return Particles(path, ctf=False)


@pytest.fixture(scope="module")
def particles(tmp_path_factory):
    return two_fold(tmp_path_factory.mktemp("two_fold"))


@pytest.fixture(scope="module")
def finished(particles, tmp_path_factory):
    """A run that nothing disturbed, and its checkpoint."""
    path = tmp_path_factory.mktemp("finished") / "checkpoint.npz"
    return variability(particles, **SETTINGS, checkpoint=path), path


def test_the_modes_of_release_11_are_the_start(particles, tmp_path, monkeypatch):
    starts, run = [], fit.run

    def watched(source, state, *more):
        starts.append(evaluate(source, state.model, state.corrections, None).changes)
        return run(source, state, *more)

    monkeypatch.setattr(fit, "run", watched)
    path = shutil.copy(STORED, tmp_path)
    assert variability(particles, **SETTINGS, checkpoint=path).modes[0].reproducible
    space, truth = (
        ModeSpace(Space(Group("C2"), SIDE, 1), {1: 1}),
        blobs(SITES, CHANGE, [SIDE] * 3, sigma=1.2),
    )
    with np.load(STORED) as stored:
        for change, older in zip(*starts, stored["modes0"], strict=True):
            # The model's maps fade at the ball's edge.
            assert np.linalg.norm(space.vectors(change)[0] - older) < 0.3 * np.linalg.norm(older)
            # The numbers still stand for the same maps.
            assert abs(np.corrcoef(change.ravel(), truth.ravel())[0, 1]) > 0.7


def test_a_checkpoint_of_release_11_serves_no_other_settings(particles, tmp_path):
    with pytest.warns(MapWarning, match="other particles or settings"):
        variability(particles, **SETTINGS, modes=2, checkpoint=shutil.copy(STORED, tmp_path))


@pytest.mark.parametrize("passes", [0, 1, 5])
def test_a_stopped_fit_goes_on_to_the_same_result(
    particles, finished, tmp_path, monkeypatch, passes
):
    stepped = fit._stepped

    def stopping(source, state, *more, **settings):
        if state.history and state.passes == passes:
            raise InterruptedError
        return stepped(source, state, *more, **settings)

    monkeypatch.setattr(fit, "_stepped", stopping)
    with pytest.raises(InterruptedError):
        variability(particles, **SETTINGS, checkpoint=tmp_path / "a.npz")
    monkeypatch.undo()
    found = variability(particles, **SETTINGS, checkpoint=tmp_path / "a.npz")
    assert found.log_likelihoods == finished[0].log_likelihoods


def without_array(name):
    def damage(path):
        with np.load(path) as stored:
            arrays = {key: stored[key] for key in stored if key != name}
        np.savez(path, **arrays)

    return damage


def overwrite_the_middle(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 4 : len(content) // 2] = bytes(len(content) // 2 - len(content) // 4)
    path.write_bytes(content)


DAMAGES = {
    "empty": lambda path: path.write_bytes(b""),
    "text": lambda path: path.write_text("no archive"),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-100]),
    "overwritten": overwrite_the_middle,
    "no corrections": without_array("modes/corrections"),
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_checkpoint_starts_the_work_anew(particles, finished, tmp_path, damage):
    path = Path(shutil.copy(finished[1], tmp_path))
    DAMAGES[damage](path)
    with pytest.warns(MapWarning, match="is damaged"):
        found = variability(particles, **SETTINGS, checkpoint=path)
    assert found.log_likelihoods == finished[0].log_likelihoods


def test_a_later_releases_checkpoint_is_refused_and_kept(particles, finished, tmp_path):
    path = tmp_path / "later.npz"
    with np.load(finished[1]) as stored:
        np.savez(path, **dict(stored) | {"version": stored["version"] + 1})
    before = path.read_bytes()
    with pytest.raises(InputError, match="later release"):
        variability(particles, **SETTINGS, checkpoint=path)
    assert path.read_bytes() == before
