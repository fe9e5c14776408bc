"""The installed tool's formats as NumPy reads them, and `convert` on the published tables."""

import csv
import io
import json
import os
import pty
import re
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

POINTS = np.random.default_rng(1).normal(size=(40, 3))


def run(*words, text=""):
    command = ["polybasis", *map(str, words)]
    return subprocess.run(command, input=text.encode(), stdout=subprocess.PIPE, check=True).stdout


def as_npy(*words, text=""):
    return np.load(io.BytesIO(run(*words, "--format", "npy", text=text)))


def as_json(*words, text=""):
    return json.loads(run(*words, "--format", "json", text=text))


def as_csv(*words, text=""):
    return list(csv.reader(run(*words, "--format", "csv", text=text).decode().splitlines()))


def as_text(rows):
    return "".join(" ".join(map(repr, row)) + "\n" for row in np.asarray(rows).tolist())


def numbers(nested, is_complex):
    array = np.array(nested, dtype=float)
    return array[..., 0] + 1j * array[..., 1] if is_complex else array


def entry(fields):
    return complex(*map(float, fields))


def in_braces(line):
    """All the numbers of a line of the table format."""
    return [
        complex(word) for word in re.findall(r"[^{},\s]+", re.sub(" ", "", line.replace("i", "j")))
    ]


def blocks(text):
    lines = text.splitlines()
    for start in range(0, len(lines), 3):
        yield int(lines[start]), int(lines[start + 1]), np.array(in_braces(lines[start + 2]))


@pytest.mark.parametrize("group", ["T", "I2", "C5"])
@pytest.mark.parametrize("form", ["--real", "--complex"])
def test_irreps_are_the_same_in_every_format_and_multiply(group, form):
    padded = as_npy("irreps", group, form)
    document = as_json("irreps", group, form)
    names = [irrep["name"] for irrep in document["irreps"]]
    from_csv = np.zeros_like(padded, dtype=complex)
    for name, element, row, column, *value in as_csv("irreps", group, form)[1:]:
        from_csv[names.index(name), int(element), int(row), int(column)] = entry(value)
    assert_array_equal(from_csv, padded)
    rotations = np.array(document["rotations"])
    product = np.abs(rotations - rotations[2] @ rotations[-1]).sum(axis=(1, 2)).argmin()
    for irrep, matrices in zip(document["irreps"], padded, strict=True):
        gamma = numbers(irrep["matrices"], document["complex"])
        assert_array_equal(gamma, matrices[:, : irrep["dim"], : irrep["dim"]])
        assert_allclose(gamma[2] @ gamma[-1], gamma[product], rtol=0, atol=1e-14)


@pytest.mark.parametrize("choice", [["I2"], ["O", "--irrep", "E"], ["T", "--irrep", "1E"]])
@pytest.mark.parametrize("form", ["--real", "--complex"])
def test_coeffs_are_the_same_in_every_format(choice, form):
    top = 12
    words = ["coeffs", *choice, form, "--min-degree", 2, "--max-degree", top]
    padded = as_npy(*words)
    document = as_json(*words)
    table = list(blocks(run(*words).decode().replace("real harmonics\n", "")))
    labels = []
    for block, (degree, _, printed) in zip(document["blocks"], table, strict=True):
        coeffs = numbers(block["coeffs"], document["complex"])
        rows = padded[len(labels) :][: coeffs[..., 0].size, top - degree : top + degree + 1]
        assert_array_equal(coeffs.ravel(), printed)
        assert_array_equal(rows.ravel(), printed)
        assert_allclose(rows @ rows.conj().T, np.eye(len(rows)), rtol=0, atol=1e-14)
        labels += [(degree, block["irrep"], *place) for place in np.ndindex(coeffs.shape[:2])]
    from_csv = np.zeros_like(padded, dtype=complex)
    for degree, irrep, copy, row, m, *value in as_csv(*words)[1:]:
        index = labels.index((int(degree), irrep, int(copy), int(row)))
        from_csv[index, top + int(m)] = entry(value)
    assert_array_equal(from_csv, padded)


@pytest.mark.parametrize("choice", [["I"], ["T", "--irrep", "2E"]])
def test_values_are_the_same_in_every_format(choice):
    words = ["eval", *choice, "--max-degree", 9, "-"]
    text = as_text(POINTS)
    values = as_npy(*words, text=text)
    document = as_json(*words, text=text)
    header, *rows = as_csv(*words, text=text)
    assert values.shape == (len(POINTS), len(document["labels"]))
    assert len(set(header)) == len(rows[0])
    assert_array_equal(numbers(document["values"], document["complex"]), values)
    assert_array_equal(np.array(rows, dtype=float), values.view(float))
    table = blocks(run(*words, "--format", "table", text=text).decode())
    assert_array_equal(np.concatenate([block[2:] for _, _, block in table]), values.ravel())


@pytest.mark.parametrize("half", ["1E", "2E"])
def test_complex_values_are_the_sums_of_their_coeffs(half):
    degree = ["--min-degree", 8, "--max-degree", 8]
    text = as_text(POINTS)
    harmonics = as_npy("eval", "C1", *degree, "-", text=text) @ as_npy("coeffs", "C1", *degree)
    coeffs = as_npy("coeffs", "T", "--irrep", half, *degree)
    values = as_npy("eval", "T", "--irrep", half, *degree, "-", text=text)
    assert_allclose(values, harmonics @ coeffs.T, rtol=0, atol=1e-13)


@pytest.mark.parametrize("group", ["T", "O", "I"])
def test_converted_coefficients_give_the_published_values(group):
    """One random set for each block, summed at that block's point."""
    folder = Path(os.environ["POLYBASIS_TEST_DATA"]) / "tables"
    published = list(blocks((folder / f"RealBasisTest_{group}.txt").read_text()))
    owners = np.concatenate([[i] * (len(block) - 2) for i, (_, _, block) in enumerate(published)])
    stored = np.random.default_rng(2).normal(size=len(owners))
    stored = stored * (owners == np.arange(len(published))[:, None])
    stored /= np.linalg.norm(stored, axis=1, keepdims=True)
    expected = stored @ np.concatenate([block[2:] for _, _, block in published])

    convert = ["convert", group, folder / f"BasisCoeff_{group}.txt", "-"]
    words = [*convert, "--max-degree", 45]
    coeffs = as_npy(*words, text=as_text(stored.T))
    document = as_json(*words, "--transpose", text=as_text(stored))
    assert_array_equal(numbers(document["coeffs"], document["complex"]), coeffs)
    angles = np.array([block[:2].real for _, _, block in published])

    def sums(points):
        values = as_npy("eval", group, "--max-degree", 45, "-", text=as_text(points))
        return (values * coeffs).sum(axis=1)

    # The values have six digits, and so have the angles, whose rounding moves them.
    actual = sums(angles)
    slack = sum(np.abs(sums(angles + step) - actual) for step in 5e-6 * np.eye(2))
    assert np.all(np.abs(actual - expected) <= 1e-5 + slack)

    labelled = run(*words, text=as_text(stored.T)).decode()
    assert_allclose(as_npy(*convert, "--to-table", text=labelled), stored, rtol=0, atol=1e-14)


def peak_megabytes(*words, stdin=None):
    """By GNU time, since a child of this large process would inherit its peak."""
    command = ["time", "-f", "%M", "polybasis", *map(str, words), "-o", os.devnull]
    return int(subprocess.run(command, stdin=stdin, capture_output=True, check=True).stderr) / 1024


def test_degree_1000_takes_little_memory():
    assert peak_megabytes("coeffs", "I", "--min-degree", 996, "--max-degree", 1000) < 100


@pytest.mark.parametrize("form", ["csv", "npy"])
def test_points_are_not_kept_in_memory(form, tmp_path):
    peaks = []
    for count in [1, 2_000_000]:
        (tmp_path / "points").write_text("1 2 3\n" * count)
        peaks.append(
            peak_megabytes("eval", "I", "--max-degree", 1, "--format", form, tmp_path / "points")
        )
    assert peaks[1] < peaks[0] + 8


@pytest.mark.parametrize("options", [[], ["--no-progress"]])
def test_long_work_shows_progress_on_a_terminal(options):
    ours, theirs = pty.openpty()
    command = ["polybasis", "eval", "I", "--max-degree", "1", "-", "-o", os.devnull, *options]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=theirs) as tool:
        tool.stdin.write(b"1 2 3\n" * 100_000)  # More than a pipe holds, so the tool has started.
        time.sleep(0.7)
        tool.communicate(b"1 2 3\n")
    os.write(theirs, b"end")
    shown = b""
    while not shown.endswith(b"end"):
        shown += os.read(ours, 4096)
    assert (
        (b"Evaluating" in shown and shown.endswith(b" \rend")) if not options else shown == b"end"
    )
