"""Lifetimes, pickling, threads, interruption, and loading the library."""

import io
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import turn

from polybasis import (
    Ball,
    BallStatistics,
    Basis,
    Grid,
    Group,
    Statistics,
    Status,
    _work,
    write_table,
)

CUSTOM = turn([1, 2, 3], 20)


def repickled(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize(
    "make",
    [
        lambda: Group("I2"),
        lambda: Group("D7").turned(CUSTOM).turned(CUSTOM.round(5)),
        lambda: Group.from_rotations((CUSTOM @ Group("T").rotations @ CUSTOM.T).round(4)),
    ],
)
def test_pickled_bases_are_the_same_to_the_bit(make):
    basis = Basis(make(), 9, min_degree=2, irrep=1, threads=2)
    copy = repickled(Grid(basis, 12, 21))
    assert (copy.shape, copy.basis.irrep) == ((12, 21), basis.irrep)
    assert_array_equal(copy.basis.evaluate([2, 3, 6]), basis.evaluate([2, 3, 6]))


@pytest.mark.parametrize("in_ball", [False, True])
@pytest.mark.parametrize("count", [0, 3])
def test_pickled_accumulators_go_on(rng, in_ball, count):
    basis = Basis(Group("T").turned(CUSTOM), 4)
    space = Ball(basis, 5, 0.6) if in_ball else basis
    statistics = BallStatistics(space) if in_ball else Statistics(space)
    samples = rng.normal(size=(4, space.size))
    statistics.add(samples[:count])
    copy = repickled(statistics)
    copy.add(samples[count:])
    statistics.merge(copy)
    assert (copy.count, statistics.count) == (4, 4 + count)
    assert_allclose(copy.mean(), space.project(samples.mean(axis=0), 0), rtol=0, atol=1e-14)


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_multiprocessing(method):
    basis = Basis("I2", 8, threads=2)
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        values = pool.submit(basis.evaluate, [2, 3, 6]).result()
        error = pool.submit(Basis, "I", 300, memory_cap=1).exception()
    assert_array_equal(values, basis.evaluate([2, 3, 6]))
    assert isinstance(error, MemoryError)
    assert error.status == Status.MEMORY_CAP


def test_handles_are_freed_without_the_garbage_collector():
    def resident_bytes():
        with open("/proc/self/statm") as file:
            return int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    handle = weakref.ref(Basis("O", 100)._handle)
    assert handle() is None
    before = resident_bytes()
    for _ in range(50):
        Basis("O", 100)
    assert resident_bytes() - before < 10 * Basis.bytes_needed("O", 100)


def test_threads_share_an_accumulator_and_keep_their_own_errors(rng):
    basis = Basis("C3", 12)
    statistics, samples = Statistics(basis), rng.normal(size=(200, basis.size))

    def work(index):
        statistics.add(samples[index])
        with pytest.raises(ValueError, match=f"X{index}X"):
            Group(f"X{index}X")

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(200)))
    assert statistics.count == 200
    assert_allclose(statistics.mean(), basis.project(samples.mean(axis=0), 0), rtol=0, atol=2e-14)


def test_progress_rises_on_the_callers_thread():
    seen = []
    Basis("I", 40, threads=2, progress=lambda f: seen.append((f, threading.get_ident())))
    fractions, threads = zip(*seen, strict=True)
    assert list(fractions) == sorted(fractions)
    assert fractions[-1] == 1
    assert set(threads) == {threading.get_ident()}


@pytest.mark.parametrize(
    ("stop", "exception"),
    [(lambda _: 1 / 0, ZeroDivisionError), (lambda _: signal.raise_signal(2), KeyboardInterrupt)],
)
def test_an_exception_cancels_the_c_call(monkeypatch, stop, exception):
    statuses, call = [], _work.call

    def construct(*arguments):
        try:
            call(*arguments)
        except Exception as error:
            statuses.append(error.status)
            raise

    monkeypatch.setattr("polybasis._library.call", construct)
    with pytest.raises(exception):
        Basis("I", 900, progress=stop)
    assert statuses == [Status.CANCELLED]


def test_ctrl_c_stops_evaluation_halfway():
    basis = Basis("I", 600, irrep="A")
    points = np.ones((10_000_000, 3))
    out = np.zeros(len(points))

    def interrupt_once_begun():
        while out[0] == 0:
            pass
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt_once_begun, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        basis.synthesize(np.ones(basis.size), points, out=out)
    assert out[-1] == 0


@pytest.mark.parametrize("name", ["synthesize", "synthesize_adjoint", "rotate", "grid"])
def test_ctrl_c_cancels_the_transform_of_one_expansion(monkeypatch, name):
    basis = Basis("C1", 1500)
    coeffs, points = np.ones(basis.size), np.ones((5000, 3))
    grid, statuses, call = Grid(basis), [], _work.call

    def interrupted_call(*arguments):
        os.kill(os.getpid(), signal.SIGINT)
        try:
            call(*arguments)
        except Exception as error:
            statuses.append(error.status)
            raise

    monkeypatch.setattr(_work, "call", interrupted_call)
    with pytest.raises(KeyboardInterrupt):
        {
            "synthesize": lambda: basis.synthesize(coeffs, points),
            "synthesize_adjoint": lambda: basis.synthesize_adjoint(points[:, 0], points),
            "rotate": lambda: basis.rotate(coeffs, [[1, 0, 0], [0, 0.6, -0.8], [0, 0.8, 0.6]]),
            "grid": lambda: grid.synthesize(coeffs),
        }[name]()
    assert statuses == [Status.CANCELLED]


def python(code, **environment):
    arguments = [sys.executable, "-c", code]
    return subprocess.run(arguments, capture_output=True, text=True, env=os.environ | environment)


def test_a_missing_library_says_how_to_install_it(tmp_path):
    code = "import polybasis; print('imported'); polybasis.Group('I')"
    done = python(code, POLYBASIS_LIBRARY=str(tmp_path / "absent.so"))
    assert done.stdout == "imported\n"
    assert all(words in done.stderr for words in ("LibraryError", "absent.so", "meson install"))


def test_the_binding_needs_numpy_alone():
    done = python("import sys, polybasis; polybasis.Basis('I', 6); print(*sys.modules)")
    assert "numpy" in done.stdout.split()
    assert not {"mrcfile", "gemmi", "matplotlib", "tqdm"} & set(done.stdout.split())


def test_one_kind_of_handle_is_not_taken_for_another():
    basis = Basis("T", 2)
    ball = Ball(basis, 3, 0.8)
    for misuse in (
        lambda: Grid(ball),
        lambda: Statistics("T"),
        lambda: Ball(basis.group, 3, 0.8),
        lambda: BallStatistics(basis),
        lambda: ball.convert(np.ones(ball.size), basis),
        lambda: write_table(ball, io.BytesIO()),
    ):
        with pytest.raises(TypeError, match="must be a Ba"):
            misuse()
