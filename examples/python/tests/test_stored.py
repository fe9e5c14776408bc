"""Pickles that earlier releases wrote. Each holds what examples() gave then."""

import io
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import turn

import polybasis as pb


def examples():
    tilt = turn([1, 2, 3], 40)
    found = pb.Group.from_rotations(pb.Group("T").turned(tilt).rotations.round(5))
    basis = pb.Basis(found, 3, min_degree=1, threads=2)
    ball = pb.Ball(pb.Basis(pb.Group("D3").turned(tilt), 2, irrep=0), 3, 0.8)
    statistics, ball_statistics = pb.Statistics(basis), pb.BallStatistics(ball)
    statistics.add(np.sin(np.arange(3 * basis.size)).reshape(3, -1))
    ball_statistics.add(np.sin(np.arange(3 * ball.size)).reshape(3, -1))
    text = io.BytesIO()
    pb.write_table(pb.Basis("T", 1), text)
    return {
        "irrep": pb.Group("I2").irreps[3],
        "complex_irrep": pb.Group("T").complex_irreps[1],
        "label": basis.label(4),
        "grid": pb.Grid(basis, 5, 9),
        "statistics": statistics,
        "ball_statistics": ball_statistics,
        "table": pb.Table("T", text.getvalue()),
    }


MEANINGS = {
    "irrep": lambda irrep: irrep.matrices,
    "complex_irrep": lambda irrep: irrep.matrices,
    "label": lambda label: pb.Basis("T", 3).index(*label),
    "grid": lambda grid: grid.synthesize(np.cos(np.arange(grid.basis.size))),
    "statistics": lambda statistics: statistics.variance([2, 3, 6]),
    "ball_statistics": lambda statistics: statistics.variance((7, 7, 7)),
    "table": lambda table: table.change_of_basis(1),
}


@pytest.mark.parametrize("release", ["1.0"])
@pytest.mark.parametrize("name", MEANINGS)
def test_a_stored_pickle_keeps_its_meaning(release, name):
    stored = pickle.loads((Path(__file__).parent / "stored" / f"{release}.pickle").read_bytes())
    expected = np.array(MEANINGS[name](examples()[name]))
    assert expected.any()
    tolerance = 20 * np.finfo(np.result_type(expected, 1.0)).eps * abs(expected).max()
    assert_allclose(MEANINGS[name](stored[name]), expected, rtol=0, atol=tolerance)
