import io
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from polybasis import Basis, FileError, Status, Table, write_table


def test_the_published_table_of_o(data):
    table = Table("O", data / "tables" / "BasisCoeff_O.txt")
    assert (table.min_degree, table.max_degree) == (0, 45)
    assert table.irrep_numbers == {"A1": 1, "A2": 2, "E": 3, "T2": 4, "T1": 5}
    assert table.repair_count > 0
    assert 0 < table.deviation < 1e-5
    change = table.change_of_basis(12, "T1")
    assert change.dtype == np.float64
    assert_allclose(change @ change.T, np.eye(9), rtol=0, atol=2e-15)


def test_coefficients_of_a_conjugate_pair(data, rng):
    table = Table("T", data / "tables" / "BasisCoeff_T.txt")
    basis = Basis("T", 6, min_degree=6)
    coeffs = rng.normal(size=(2, 3, basis.size))
    theirs = table.from_basis(coeffs, basis)
    assert_allclose(theirs @ table.change_of_basis(6), coeffs, rtol=0, atol=5e-15)
    assert_allclose(table.to_basis(theirs, basis), coeffs, rtol=0, atol=5e-15)


def test_a_written_table_reads_back_and_outlives_its_file(tmp_path):
    path = tmp_path / "table.txt"
    write_table(Basis("I2", 7), path)
    tables = [Table("I2", path), Table("I2", path.read_text().encode("utf-16"))]
    path.unlink()
    for table in pickle.loads(pickle.dumps(tables)):
        assert_allclose(table.change_of_basis(7), np.eye(15), rtol=0, atol=2e-15)
    assert not list(tmp_path.iterdir())


def test_a_streams_exception_comes_through():
    stream = io.BytesIO()
    stream.close()
    with pytest.raises(ValueError, match="closed file"):
        write_table(Basis("T", 3), stream)


def test_a_failed_write_keeps_the_older_file(tmp_path):
    path = tmp_path / "table.txt"
    path.write_text("older")
    with pytest.raises(ValueError, match="no complex irrep"):
        write_table(Basis("T", 3), path, "H")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["older"]


def test_a_missing_file(tmp_path):
    with pytest.raises(FileError, match="absent") as caught:
        Table("I", tmp_path / "absent")
    assert caught.value.status == Status.IO
