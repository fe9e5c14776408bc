"""The library in one process with the OpenBLAS that NumPy's wheel brings.

Without arguments, this runs itself once for each order of loading.
"""

import ctypes
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SONAME = "libpolybasis.so.1"
ORDERS = ["numpy-first", "library-first", "library-first-and-global"]
DONE = "All checks passed."


def check_blas_files():
    maps = Path("/proc/self/maps").read_text().splitlines()
    files = {line.split()[-1] for line in maps if "blas" in line}
    assert any("numpy.libs" in file for file in files), files
    assert any("numpy.libs" not in file for file in files), files


def check_laws(basis, seed):
    """Each law has the library's BLAS or LAPACK on one side, and NumPy's on the other."""
    import numpy as np

    import polybasis

    random = np.random.default_rng(seed)
    coeffs = random.normal(size=(20, basis.size))
    points = random.normal(size=(200, 3))
    rotation, _ = np.linalg.qr(random.normal(size=(3, 3)))
    rotation *= np.linalg.det(rotation)
    turned = basis.rotate(coeffs, rotation) @ basis.evaluate(points).T
    assert abs(turned - coeffs @ basis.evaluate(points @ rotation).T).max() < 1e-11

    grid = polybasis.Grid(basis)
    on_grid = grid.synthesize(coeffs).reshape(len(coeffs), -1)
    assert abs(on_grid - coeffs @ basis.evaluate(grid.points.reshape(-1, 3)).T).max() < 1e-11

    unitary, _ = np.linalg.qr(random.normal(size=(5, 5)) + 1j * random.normal(size=(5, 5)))
    irrep = unitary @ basis.group.irrep("H").matrices @ unitary.conj().T
    similarity, real = polybasis.realify(irrep)
    assert abs(similarity.conj().T @ irrep @ similarity - real).max() < 5e-14


def check_order(order):
    if order != "numpy-first":
        ctypes.CDLL(SONAME, ctypes.RTLD_GLOBAL if order.endswith("global") else ctypes.RTLD_LOCAL)
    import polybasis

    basis = polybasis.Basis("I2", 30, threads=2)
    check_blas_files()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(check_laws, [basis] * 4, range(4)))

    child = os.fork()
    check_laws(basis, 4)
    if child == 0:
        print("The child's checks passed.", flush=True)
        os._exit(0)
    os.waitpid(child, 0)
    print(DONE)


def main():
    for order in ORDERS:
        run = subprocess.run(
            [sys.executable, __file__, order],
            env={**os.environ, "OPENBLAS_NUM_THREADS": "2"},
            stdout=subprocess.PIPE,
            text=True,
            timeout=300,
            check=True,
        )
        # Reference LAPACK can end a process with status 0.
        assert run.stdout.splitlines() == ["The child's checks passed.", DONE], run.stdout
        print(f"{order}: {DONE}")


if __name__ == "__main__":
    check_order(sys.argv[1]) if len(sys.argv) > 1 else main()
