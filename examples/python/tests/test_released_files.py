"""Files that earlier releases wrote, by running released_files.py, open with the same meaning."""

import pickle
import re
import shutil

import numpy as np
import pytest
import tagged_scene
from numpy.testing import assert_allclose
from released_files import (
    GROUPS,
    N_PARTICLES,
    STORED,
    TABLE_COEFFICIENTS,
    TOOL_FILES,
    VARIABILITY,
    accumulators,
)
from support import run

import polybasis as pb
from polybasis.particles import Particles, reconstruct, variability

NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")
each_release = pytest.mark.parametrize("release", GROUPS)
each_accumulator = pytest.mark.parametrize(
    ("release", "group", "kind"),
    [(r, group, kind) for r in GROUPS for group in GROUPS[r] for kind in ("sphere", "ball")],
)


def unpickled(release):
    return pickle.loads((STORED / release / "objects.pickle").read_bytes())


def assert_holds_the_samples(statistics, group, kind):
    fresh = accumulators(group)[kind]
    where, tolerance = ([2, 3, 6], 1e-13) if kind == "sphere" else ((7, 7, 7), 2e-6)
    assert statistics.count == fresh.count == 3
    assert_allclose(statistics.mean(), fresh.mean(), rtol=0, atol=1e-14)
    variance = fresh.variance(where)
    assert variance.max() > 0
    assert_allclose(statistics.variance(where), variance, rtol=0, atol=tolerance * variance.max())


@each_accumulator
def test_exported_statistics_are_imported(release, group, kind):
    state = np.fromfile(STORED / release / f"{group}-{kind}.bin", "<f8")
    assert state[1] == (2 if pb.Group(group).has_mirrors else 1)
    statistics = accumulators(group, filled=False)[kind]
    statistics.import_state(state)
    assert_holds_the_samples(statistics, group, kind)


@each_accumulator
def test_pickled_statistics_open(release, group, kind):
    assert_holds_the_samples(unpickled(release)[group][kind], group, kind)


@each_release
def test_a_pickled_map_opens(release):
    stored = unpickled(release)["map"]
    assert (stored.data[1, 0, 1], stored.voxel_size, stored.origin) == (5, 1.5, (1, 2, 3))


def test_a_pickled_symmetry_opens():
    stored = unpickled("1.1")["symmetry"]
    assert (stored.group.symbol, stored.verdict, stored.fits) == ("C3", pb.Verdict.HOLDS, True)
    assert_allclose(stored.centre[:2], 12, rtol=0, atol=0.01)
    assert "C3" in repr(stored)


@each_release
@pytest.mark.parametrize("name", TOOL_FILES)
def test_the_tool_writes_what_it_wrote(release, name):
    arguments, given = TOOL_FILES[name]
    done = run(*arguments.split(), input=given)
    assert done.returncode == 0, done.stderr
    texts = done.stdout, (STORED / release / name).read_text()
    assert NUMBER.sub("#", texts[0]) == NUMBER.sub("#", texts[1])
    assert_allclose(*(np.float64(NUMBER.findall(text)) for text in texts), rtol=0, atol=1e-13)


@each_release
def test_converted_coefficients_are_converted_back(release):
    files = STORED / release / "BasisCoeff_T.txt", STORED / release / "converted.csv"
    done = run("convert", "T", *files, "--to-table")
    assert done.returncode == 0, done.stderr
    values = [float(line.rpartition(",")[2]) for line in done.stdout.splitlines()[1:]]
    assert_allclose(values, TABLE_COEFFICIENTS, rtol=0, atol=1e-13)


def test_a_table_of_coordinates_opens_and_keeps_its_meaning(tmp_path):
    tagged_scene.write(tmp_path, N_PARTICLES)
    shutil.copy(STORED / "1.1" / "coordinates.star", tmp_path)
    stored, original = (
        Particles(tmp_path / name, ctf=False) for name in ("coordinates.star", "particles.star")
    )
    mean = reconstruct(original, "D3").mean
    assert_allclose(reconstruct(stored, "D3").mean, mean, rtol=0, atol=1e-5 * mean.max())

    variability(stored, **VARIABILITY).write_star(tmp_path / "again.star")
    then, now = (
        tagged_scene.column(tmp_path / name, "pbA2Mode1Row0")
        for name in ("coordinates.star", "again.star")
    )
    # A mode has no sign of its own.
    assert abs(np.corrcoef(then, now)[0, 1]) > 0.9
    assert now.std() == pytest.approx(then.std(), rel=0.2)
